"""My words: the taught words, whether each is ready, and their takes."""

from __future__ import annotations

from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QKeySequence, QShortcut
from PySide6.QtWidgets import QHeaderView, QInputDialog, QStackedWidget, QTreeWidgetItem

from wordtutor import Health

from ..core.cards import cards_of, delete_saved
from ..core.session import Session, WordDetails
from ..core.wording import counted, listed, quoted, searchable
from ..kit.cards import Cards
from ..kit.parts import Page, TextBox, button, column, elided, label, literal, panel, row, small_button, table
from ..kit.theme import colours
from .groups import Groups
from .ignored_sounds import IgnoredSounds
from .remedies import readiness, remedy_for
from .sensitivity import OwnSensitivity


class WordsPage(Page):
    def __init__(
        self,
        session: Session,
        *,
        add_takes: Callable[[str], None],
        mend: Callable[[Health], None],
        explain: Callable[[str], None],
        check_up: Callable[[], None],
        open_demo: Callable[[], None],
    ) -> None:
        super().__init__(session)
        self._mend = mend
        self.search, self.count = TextBox(session, "Search the words", "Search"), label(role="muted", wrap=False)
        self.search.textChanged.connect(self._filter)
        self.search.returnPressed.connect(self.setFocus)
        self.table = table("Taught words", "Word", "Takes", "State")
        self.table.header().setSectionResizeMode(1, QHeaderView.ResizeMode.ResizeToContents)
        self.table.currentItemChanged.connect(self._select)
        self._items: dict[str, QTreeWidgetItem] = {}
        self._wanted = ""
        self.name, self.summary = label(role="title"), label(role="muted")
        self.cards = Cards(session, 1, lambda card: delete_saved(session, card))
        self.remedy = button("", self._apply_remedy, "primary")
        self.add = button("Add takes", lambda: add_takes(self.selected))
        self.rename = small_button("Rename…", "Rename this word", self.ask_for_name)
        self.forget = small_button("Forget", "Forget this word", self._forget)
        self.explain = small_button("How it learned", "How it learned this word", lambda: explain(self.selected))
        others = row(self.rename, self.forget, self.explain, None)
        others.setSpacing(0)
        self.sensitivity = OwnSensitivity(session)
        details = column(
            self.name, self.summary, row(self.remedy, self.add, None), self.sensitivity, others, self.cards
        )
        details.setSpacing(4)
        self._details = panel(details, "", 0)
        self.demo, empty = button("Try the demo words", open_demo), label("No words yet.", "muted")
        empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.ignored = small_button("", "Ignored sounds", lambda: IgnoredSounds(self, session).exec())
        groups = button("&Groups…", lambda: Groups(self, session).exec())
        both = row(
            column(
                row(self.search, groups, button("&Check-up", check_up)), self.table, row(self.count, None, self.ignored)
            ),
            self._details,
        )
        both.setSpacing(16)
        both.setStretch(0, 5)
        both.setStretch(1, 4)
        self._body = QStackedWidget()
        self._body.addWidget(panel(both, "", 0))
        self._body.addWidget(panel(column(None, empty, row(None, self.demo, None), None), ""))
        self.fill(self._body)
        for key, action in (("Delete", self._forget), ("F2", self.ask_for_name), ("Alt+R", self._apply_remedy)):
            shortcut = QShortcut(QKeySequence(key), self)
            shortcut.setAutoRepeat(False)  # a key held a little long must not run down the list
            shortcut.activated.connect(action)
        self.setFocusProxy(self.table)
        session.words_changed.subscribe(self.redraw)
        session.health_changed.subscribe(self._health_changed)
        session.renamed.subscribe(lambda name: setattr(self, "_wanted", name))
        self.redraw()

    @property
    def selected(self) -> str:
        item = self.table.currentItem()
        return item.text(0) if item else ""

    def select(self, word: str) -> None:
        self.table.setCurrentItem(self._items[word])

    def showEvent(self, event: object) -> None:
        self._select()

    def resizeEvent(self, event: object) -> None:
        self.table.setColumnWidth(0, self.width() // 6)

    def redraw(self) -> None:
        wanted, self._wanted = self._wanted or self.selected, ""
        self.table.blockSignals(True)
        self.table.clear()
        self._items = {}
        for word in sorted(self.session.reports, key=searchable):
            self._items[word] = QTreeWidgetItem(self.table, [word, str(self.session.reports[word].takes or "typed")])
            self._show_state(word)
        if self._items:
            self.select(wanted if wanted in self._items else next(iter(self._items)))
        self.table.blockSignals(False)
        self._body.setCurrentIndex(0 if self._items else 1)
        self.count.setText(readiness(self.session))
        self.ignored.setText(f"{counted(len(self.session.ignored), 'sound')} that I ignore…")
        self.ignored.setVisible(bool(self.session.ignored))
        self._filter()
        self._select()

    def _health_changed(self, word: str) -> None:
        self._show_state(word)
        self.count.setText(readiness(self.session))
        if word == self.selected:
            self._select()

    def _show_state(self, word: str) -> None:
        if (item := self._items.get(word)) and (health := self.session.health.get(word)):
            item.setText(2, f"{'✓' if health.ready else '⚠'} {remedy_for(health).state}")
            item.setForeground(2, QColor(colours().muted if health.ready else colours().warning))

    def _filter(self) -> None:
        for word, item in self._items.items():
            item.setHidden(searchable(self.search.text()) not in searchable(word))
        shown = [word for word, item in self._items.items() if not item.isHidden()]
        self._details.setEnabled(bool(shown))
        if shown and self.selected not in shown:
            self.select(shown[0])

    def _select(self) -> None:
        if self.cards.cards and self.cards.cards[0].word != self.selected:
            self.cards.show_cards([])
            self.summary.clear()
        self.name.setText(self.selected)
        self.sensitivity.show_word(self.selected)
        health = self.session.health.get(self.selected)
        remedy = remedy_for(health).button if health else ""
        self.remedy.setText(literal(elided(self.remedy, remedy, self.width() // 4)))
        self.remedy.setVisible(bool(remedy))
        self.add.setVisible(remedy != self.add.text())
        if self.selected and self.isVisible():
            self.session.details(self.selected, self._show_details)

    def _show_details(self, details: WordDetails) -> None:
        if details.report.word != self.selected:
            return
        health = self.session.health.get(self.selected)
        advice = health.advice if health else details.report.warnings
        adapted = f", adapted to {counted(details.adaptations, 'example')}" if details.adaptations else ""
        near = [word for word in details.confusions if word not in (each.other_word for each in advice)]
        parts = [f"{counted(details.report.takes, 'take') if details.takes else 'No takes'}{adapted}."]
        if spelling := self.session.spellings.get(self.selected):
            misfit = "" if spelling.fits else ", which does not sound like them and so does not count"
            parts.append(f"Spelled {quoted(spelling.text)} [{spelling.language}]{misfit}.")
        parts += [each.message for each in advice[:1] if each.take is None]
        self.summary.setText(" ".join(parts + ([f"It is close to {listed(near[:3])}."] if near else [])))
        self.cards.show_cards(cards_of(details, advice))

    def _apply_remedy(self) -> None:
        if self._details.isEnabled() and (health := self.session.health.get(self.selected)) and health.advice:
            self._mend(health)

    def ask_for_name(self) -> None:
        if self._details.isEnabled() and (word := self.selected):
            name, chosen = QInputDialog.getText(self, "Rename", "New name:", text=word)
            if chosen and name != word:
                self.session.rename(word, name)

    def _forget(self) -> None:
        if self.selected and self._details.isEnabled():
            self.session.forget(self.selected)
