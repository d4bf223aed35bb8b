"""Say or type something, and see what it would do."""

from __future__ import annotations

from PySide6.QtWidgets import QFrame, QInputDialog

from wordtutor import Command

from ..core.capture import GETTING_READY
from ..core.session import Session
from ..core.wording import quoted
from ..kit.parts import TextBox, button, choice, column, elided, label, literal, restyle, row, small_button
from ..use.action_dialog import described
from .trying import Attempt, Trying, mend_for
from .writing import Writing


class TryView(QFrame):
    def __init__(self, session: Session, writing: Writing, trying: Trying) -> None:
        super().__init__()
        self._session, self._writing, self._trying = session, writing, trying
        self._shown: Attempt | None = None
        self.typed = TextBox(session, "A command to try", "Type a command to try, and press Enter")
        self.typed.returnPressed.connect(lambda: trying.hear(self.typed.text()) if self.typed.text().strip() else None)
        self.say, self.answer, self.detail = button("", trying.toggle), label(role="heading"), label(role="muted")
        self.say.setCheckable(True)
        self.mend, self.intent = button("", self._mend, "primary"), choice("The command to add it to", 8)
        self.by_voice = small_button("Teach it by voice…", "Teach that word by voice", self._teach)
        self.keep = small_button("Keep as a test…", "Keep that recording as a test", self._keep)
        told = column(self.answer, self.detail)
        told.setSpacing(2)
        outcome = row(told, self.mend, self.intent)
        outcome.setStretch(0, 1)
        self.setLayout(layout := column(row(self.typed, self.say, self.by_voice, self.keep), outcome))
        layout.setContentsMargins(10, 10, 10, 8)
        layout.setSpacing(6)
        self.setProperty("role", "card")
        for event in (trying.changed, session.microphones_changed):
            event.subscribe(self._refresh)
        self._refresh()

    def _mend(self) -> None:
        if not (mend := self._trying.attempt and mend_for(self._trying.attempt)):
            return
        if mend.kind == "wording":
            self._trying.add_wording(self.intent.currentText())
        elif mend.kind == "value":
            self._trying.add_value(mend.word)
        elif mend.word:
            self._trying.teach(mend.word)
        else:
            self._teach()

    def _teach(self) -> None:
        mend = self._trying.attempt and mend_for(self._trying.attempt)
        name, chosen = QInputDialog.getText(self, "Teach a word", "What is it called?", text=mend.word if mend else "")
        if chosen:
            self._trying.teach(name)

    def _keep(self) -> None:
        asked = "What did you say? The test is that it is heard so, or refused if that is no command."
        if attempt := self._trying.attempt:
            text, chosen = QInputDialog.getText(self, "Keep as a test", asked, text=attempt.text)
            if chosen:
                self._trying.keep(text)

    def _told(self) -> tuple[str, str]:
        trying = self._trying
        if trying.recording:
            return trying.recording.prompt(), ""
        if trying.listening:
            return "Say a command. It needs no wake word here." if self._session.sound.ready else GETTING_READY, ""
        if trying.thinking or not (attempt := trying.attempt):
            return "Let me think…" * trying.thinking, "Nothing is run here: I only show what I would do."
        if miss := attempt.miss:
            heard = attempt.text and not isinstance(attempt.said, str)
            return f"I heard {quoted(attempt.text[:120])}, and refused it." if heard else "Refused.", str(miss.reason)
        return ", then ".join(map(_meaning, attempt.commands)), " ".join(map(self._deed, attempt.commands))

    def _deed(self, command: Command) -> str:
        deeds = "; ".join(described(action, command) for action in self._writing.actions_for(command.intent))
        return f"It would do this. {deeds}" if deeds else "It has no action yet, so only a program would be told of it."

    def _refresh(self) -> None:
        trying = self._trying
        attempt = None if trying.listening or trying.thinking else trying.attempt
        for shown, text in zip((self.answer, self.detail), self._told(), strict=True):
            shown.setText(text)
            shown.setVisible(bool(text))
        restyle(self, "doubtful" if attempt and attempt.miss else "card")
        self.say.setText("Stop" if trying.listening else "&Say it")
        self.say.setChecked(trying.listening)
        self.say.setEnabled(not self._session.microphone_problem)
        mend, was_said = attempt and mend_for(attempt), bool(attempt and not isinstance(attempt.said, str))
        self.keep.setVisible(was_said)
        self.by_voice.setVisible(bool(mend and mend.kind == "value" and was_said))
        self.mend.setVisible(bool(mend))
        self.intent.setVisible(bool(mend and mend.kind == "wording"))
        if attempt and mend and attempt is not self._shown:
            self._shown, word = attempt, literal(quoted(elided(self.mend, mend.word, 140)))
            by_voice = f"Teach {word} by voice" if mend.word else "Teach the word by voice…"
            self.mend.setText(
                {"wording": "Add this wording to", "value": f"Add {word} to the list"}.get(mend.kind, by_voice)
            )
            self.intent.clear()
            self.intent.addItems(list(attempt.wordings))


def _meaning(command: Command) -> str:
    slots = ", ".join(f"{slot} = {quoted(str(value))}" for slot, value in command.slots.items())
    return f"Command {quoted(str(command.intent))}" + f", with {slots}" * bool(slots)
