"""Vocabulary: the taught words and their takes."""

from __future__ import annotations

import unicodedata
from collections.abc import Callable

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QHeaderView, QInputDialog, QLineEdit, QStackedWidget, QTreeWidget, QTreeWidgetItem

from ..state.session import Session, WordDetails, counted
from ..state.teaching import cards_of, remove_saved_take
from .cards import Cards
from .parts import Page, button, column, label, panel, row, small_button


def _searchable(text: str) -> str:
    """Without case or accents."""
    return "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))


class WordsPage(Page):
    def __init__(self, session: Session, add_takes: Callable[[str], None], explain: Callable[[str], None]) -> None:
        super().__init__(session)
        self.search = QLineEdit()
        self.search.setPlaceholderText("Search")
        self.search.setAccessibleName("Search the words")
        self.search.textChanged.connect(self._filter)
        self.table = QTreeWidget()
        self.table.setAccessibleName("Taught words")
        self.table.setHeaderLabels(["Word", "Takes", "Easily confused with"])
        self.table.setRootIsDecorated(False)
        self.table.setColumnWidth(0, 140)
        self.table.header().setSectionResizeMode(1, QHeaderView.ResizeMode.ResizeToContents)
        self.table.currentItemChanged.connect(self._select)
        self._items: dict[str, QTreeWidgetItem] = {}
        self._wanted = ""
        self.name, self.summary, self._count = label(role="title"), label(role="muted"), label(role="muted", wrap=False)
        self.cards = Cards(1, session.sound.play, lambda card: remove_saved_take(session, self.selected, card))
        self.add = button("Add takes", lambda: add_takes(self.selected))
        self.rename, self.forget = button("Rename…", self._rename), button("Forget", self._forget)
        self.reset = small_button("Reset adaptation", "Reset adaptation", self._reset)
        self.explain = small_button("How it learned", "How it learned this word", lambda: explain(self.selected))
        actions = row(self.add, self.rename, self.forget, None)
        self._details = panel(
            column(self.name, self.summary, actions, row(self.explain, self.reset, None), self.cards), "", 0
        )
        self._details.setFixedWidth(340)
        self.demo, empty = (
            button("Try the demo words", session.teach_demo),
            label("No words yet. Those you teach are listed here.", "muted"),
        )
        empty.setAlignment(Qt.AlignmentFlag.AlignCenter)
        both = row(column(self.search, self.table), self._details)
        both.setSpacing(18)
        self._body = QStackedWidget()
        self._body.addWidget(panel(both, "", 0))
        self._body.addWidget(panel(column(None, empty, row(None, self.demo, None), None), ""))
        self.fill(row(label("Vocabulary", "title", wrap=False), None, self._count), self._body)
        for key, action in ((Qt.Key.Key_Delete, self._forget), (Qt.Key.Key_F2, self._rename)):
            QShortcut(QKeySequence(key), self).activated.connect(action)
        self.setFocusProxy(self.table)
        session.words_changed.subscribe(self._refresh)
        session.confusions_changed.subscribe(self._show_confusions)
        session.renamed.subscribe(lambda old, new: setattr(self, "_wanted", new))
        self._refresh()

    @property
    def selected(self) -> str:
        item = self.table.currentItem()
        return item.text(0) if item else ""

    def select(self, word: str) -> None:
        self.table.setCurrentItem(self._items[word])

    def showEvent(self, event: object) -> None:
        self._select()

    def _refresh(self) -> None:
        wanted, self._wanted = self._wanted or self.selected, ""
        self.table.blockSignals(True)
        self.table.clear()
        self._items = {}
        for word in sorted(self.session.reports, key=_searchable):
            self._items[word] = QTreeWidgetItem(self.table, [word, str(self.session.reports[word].takes)])
            self._show_confusions(word)
        if self._items:
            self.select(wanted if wanted in self._items else next(iter(self._items)))
        self.table.blockSignals(False)
        self._body.setCurrentIndex(0 if self._items else 1)
        self._count.setText(counted(len(self._items), "word") if self._items else "")
        self._filter()
        self._select()

    def _show_confusions(self, word: str) -> None:
        if item := self._items.get(word):
            item.setText(
                2, ", ".join(other for other in self.session.confusions.get(word, ()) if other in self.session.reports)
            )

    def _filter(self) -> None:
        for word, item in self._items.items():
            item.setHidden(_searchable(self.search.text().strip()) not in _searchable(word))
        shown = [word for word, item in self._items.items() if not item.isHidden()]
        self._details.setEnabled(bool(shown))
        if shown and self.selected not in shown:
            self.select(shown[0])

    def _select(self) -> None:
        if self.name.text() != self.selected:
            self.cards.show_cards([])
        self.name.setText(self.selected)
        if self.selected and self.isVisible():
            self.session.details(self.selected, self._show_details)

    def _show_details(self, details: WordDetails) -> None:
        if details.report.word == self.selected:
            adapted = f", adapted to {counted(details.adaptations, 'example')}" if details.adaptations else ""
            advice = " Another take would help." if details.report.another_take_would_help else ""
            self.summary.setText(f"{counted(details.report.takes, 'take')}{adapted}.{advice}")
            self.reset.setVisible(bool(details.adaptations))
            self.cards.show_cards(cards_of(details))

    def _rename(self) -> None:
        if word := self.selected:
            name, chosen = QInputDialog.getText(self, "Rename", "New name:", text=word)
            if chosen and name != word:
                self.session.rename(word, name)

    def _forget(self) -> None:
        if self.selected and self._details.isEnabled():
            self.session.forget(self.selected)

    def _reset(self) -> None:
        word = self.selected
        self.session.change(lambda tutor: tutor.reset_adaptation(word), lambda _: self._select())
