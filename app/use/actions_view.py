"""When I say this, do that: the list of actions."""

from __future__ import annotations

import functools

from PySide6.QtWidgets import QHeaderView, QMenu, QProgressBar, QPushButton, QTreeWidgetItem, QWidget

from wordtutor import Action

from ..core.session import Session
from ..core.wording import Notice, counted, quoted
from ..kit.parts import button, choice, column, elided, label, literal, row, small_button, strip, table
from .action_dialog import ActionDialog, described
from .state import STARTER_SETS, Acting


class ActionsView(QWidget):
    def __init__(self, session: Session, acting: Acting) -> None:
        super().__init__()
        self._session, self._acting = session, acting
        self.start = button("Start &listening", lambda: acting.set_mode("on"), "primary")
        self.starters, menu = QPushButton("Add a starter set"), QMenu(self)
        for name, words in STARTER_SETS.items():
            chosen = menu.addAction(f"{name}: {', '.join(words)}")
            chosen.triggered.connect(functools.partial(lambda name, *_: acting.add_starter_set(name), name))
        self.starters.setMenu(menu)
        self.table = table("Actions", "When I say", "I do this")
        self.table.header().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.table.itemActivated.connect(lambda: self._edit(self._chosen))
        self._listed: tuple[object, ...] = ()
        self._for_one = (
            small_button("Change…", "Change this action", lambda: self._edit(self._chosen)),
            small_button("Remove", "Remove this action", lambda: acting.put([], self._chosen)),
        )
        self.wake = choice("The wake word")
        self.wake.activated.connect(lambda at: acting.set_wake_word(self.wake.itemText(at) if at else ""))
        self.guidance, self.teach = label(role="guidance"), button("", acting.teach_next)
        self.type_all, self.progress = button("", acting.type_untaught), QProgressBar()
        self.progress.setTextVisible(False)
        self.progress.setAccessibleName("Typing progress")
        where = small_button("Where is the file?", "Where the actions are kept", self._name_the_file)
        layout = column(
            row(button("&Add an action…", lambda: self._edit(None)), self.starters, None, self.start),
            strip(self.guidance, "card", self.progress, self.type_all, self.teach),
            self.table,
            row(*self._for_one, where, None, label("Wake word, to say before each", wrap=False), self.wake),
        )
        layout.setContentsMargins(0, 0, 0, 0)
        self.setLayout(layout)
        for event in (acting.changed, session.words_changed, session.microphones_changed):
            event.subscribe(self._refresh)
        self._refresh()

    @property
    def _chosen(self) -> Action:
        return self._acting.actions.actions[self.table.currentIndex().row()]

    def _name_the_file(self) -> None:
        text = f"They are kept in {self._acting.path}, which you may edit too. `wordtutor act` obeys it with no window."
        self._session.noticed(Notice(text, topic="actions"))

    def _edit(self, old: Action | None) -> None:
        dialog = ActionDialog(self, self._session.reports, self._session.groups, old)
        if dialog.exec() and dialog.action:
            self._acting.put([dialog.action], old)
        dialog.deleteLater()

    def _guidance(self) -> str:
        acting = self._acting
        if acting.recording:
            return acting.recording.prompt(f"your word for {quoted(acting.recording.word)}")
        if acting.typing:
            return f"Learning {quoted(acting.typing[0])} from its spelling…"
        if not acting.actions.actions:
            return (
                acting.problem
                or "Make a word or a command press keys, run a program, call a web address or play a sound."
            )
        if acting.actions.intents and not acting.problem and not self._session.microphone_problem:
            return "Press Start listening, and say one. No word needs a recording." * (acting.mode == "off")
        untaught = f"{counted(len(acting.untaught), 'word')} to teach, in any language." * bool(acting.untaught)
        if not untaught and (empty := acting.empty_groups):
            untaught = f"The group {quoted(empty[0])} has no words. Give it some under My words ▸ Groups."
        return acting.problem or self._session.microphone_problem or untaught or "All of their words are taught."

    def _refresh(self) -> None:
        acting, session = self._acting, self._session
        actions, untaught = acting.actions.actions, acting.untaught
        self.guidance.setText(self._guidance())
        self.teach.setVisible(bool(untaught) and not session.microphone_problem and not acting.typing)
        self.type_all.setVisible(bool(acting.typing or (untaught and not acting.recording)))
        self.type_all.setText("Cancel" if acting.typing else "T&ype them all")
        self.progress.setVisible(bool(acting.typing))
        self.progress.setValue(round(100 * acting.typing[1]) if acting.typing else 0)
        name = literal(quoted(elided(self.teach, untaught[0], 200))) if untaught else ""
        self.teach.setText("Stop" if acting.recording else f"&Teach {name}")
        self.start.setVisible(acting.mode == "off")
        self.start.setEnabled(bool(actions) and not session.microphone_problem and not acting.problem)
        for each in self._for_one:
            each.setEnabled(bool(actions))
        if (listed := (acting.actions, *session.reports)) != self._listed:
            self._listed, at = listed, max(0, self.table.currentIndex().row())
            self.table.clear()
            for place, action in enumerate(actions):
                mark = "  (not taught yet)" * bool(set(action.words) & set(untaught))
                said = action.word or action.sentence or f"the command {quoted(action.intent)}"
                item = QTreeWidgetItem(self.table, [said + mark, described(action)])
                if place <= at:
                    self.table.setCurrentItem(item)
            words = [word for word in dict.fromkeys([*session.reports, acting.actions.wake_word]) if word]
            self.wake.clear()
            self.wake.addItems(["(none)", *words])
            self.wake.setCurrentIndex(1 + words.index(word) if (word := acting.actions.wake_word) else 0)
