"""Sets up one action, with no code."""

from __future__ import annotations

import json
import shlex
from collections.abc import Collection, Iterable
from typing import Any

from PySide6.QtWidgets import QCheckBox, QComboBox, QDialog, QDoubleSpinBox, QPushButton, QWidget

from wordtutor import Action, Command, TutorError

from ..core.wording import as_sentence, quoted
from ..kit import files
from ..kit.parts import button, choice, column, label, row

# For each field of an action: its name here, a hint, and some choices.
_KINDS = {
    "keys": (
        "Press keys",
        "Choose, or type keys such as ctrl+t",
        "right left space enter esc page_down alt+tab ctrl+z",
    ),
    "text": ("Type text", "It is typed as it stands; {word} is what was said", ""),
    "run": (
        "Run a program",
        "A program and its arguments; {word} is what was said",
        "",
    ),
    "url": ("Call a web address", "http://…; it is sent what was said, as JSON", ""),
    "play": ("Play a sound", "An audio file", ""),
}


def described(action: Action, command: Command | None = None) -> str:
    """For a `command`, with its slots filled in."""
    kind, target = _kind_of(action), action.shown_url or _target_of(action)
    target = action.filled(target, command.words, command.slots) if command else target
    when = " (always heard)" if action.always else f" (after {quoted(action.confirm)})" if action.confirm else ""
    return f"{_KINDS[kind][0]}: {target}{when}"


def _kind_of(action: Action) -> str:
    return next(kind for kind in _KINDS if getattr(action, kind))


def _target_of(action: Action) -> str:
    return action.keys or action.text or action.url or action.play or shlex.join(action.run)


def _editable(name: str, choices: Iterable[str]) -> QComboBox:
    made = choice(name)
    made.setEditable(True)
    made.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
    made.addItems(list(choices))
    made.setEditText("")
    return made


class ActionDialog(QDialog):
    def __init__(
        self,
        parent: QWidget,
        words: Collection[str],
        groups: Iterable[str],
        old: Action | None,
        intent: str = "",
        slots: Collection[str] = (),
    ) -> None:
        """For an `intent`, what is said is settled already, and the action may use its `slots`."""
        super().__init__(parent)
        self._intent, self._slots = intent or (old.intent if old else ""), slots or (old.slots if old else ())
        self._knows_its_slots = bool(intent)
        self._timeout = old.timeout if old else None
        self._phrases = {word for word in words if " " in word}
        self.action: Action | None = None
        self.setWindowTitle("When I say this, do that")
        self.said, self.target = _editable("What I say", words), _editable("The keys, program, address or sound", ())
        self.is_sentence = QCheckBox("It is a sentence with choices, such as: volume (up | down)")
        self.group = choice("Put a group into the sentence", 16)
        self.group.addItems(["Any word of a group…", *groups])
        self.group.setVisible(self.group.count() > 1)
        self.group.activated.connect(self._insert_group)
        self.always = QCheckBox("Always hear it: with no wake word, and amid other speech")
        self.confirm = _editable("The word that confirms it", words)
        self.kind, self.method = choice("What to do"), choice("How to call it", 4)
        for kind, (title, *_) in _KINDS.items():
            self.kind.addItem(title, kind)
        self.method.addItems(["POST", "GET", "PUT"])
        self.hold = QDoubleSpinBox(prefix="Hold for ", suffix=" s", singleStep=0.5, maximum=10)
        self.hold.setSpecialValueText("Tap")
        self.hold.setAccessibleName("How long the keys stay down")
        self._browse, self.hint = button("Choose…", self._choose_file), label(role="muted")
        self.save, cancel = QPushButton("Save", default=True), button("Cancel", self.reject)
        self.save.setProperty("role", "primary")
        self.save.clicked.connect(self.accept)
        deed = row(self.kind, self.target, self.hold, self.method, self._browse)
        deed.setStretchFactor(self.target, 1)
        said = row(self.said, self.group)
        said.setStretchFactor(self.said, 1)
        confirming = row(label("Wait until I confirm it with the word", wrap=False), self.confirm, None)
        subject = f"When I give the command {quoted(self._intent)}" if self._intent else "When I say"
        top = label(subject, "heading"), said, self.is_sentence, label("do this", "heading")
        for part in (self.said, self.group, self.is_sentence) if self._intent else ():
            part.hide()
        self.setLayout(column(*top, deed, self.hint, self.always, confirming, None, row(None, cancel, self.save)))
        self.resize(2 * parent.width() // 3, 0)
        self.kind.setCurrentIndex(self.kind.findData(_kind_of(old) if old else "keys"))
        self._change_kind()
        if old:
            self.said.setEditText(old.word or old.sentence)
            self.is_sentence.setChecked(bool(old.sentence))
            self.target.setEditText(_target_of(old))
            self.method.setCurrentText(old.method)
            self.hold.setValue(old.hold or 0)
            self.always.setChecked(old.always)
            self.confirm.setEditText(old.confirm)
        self.kind.currentIndexChanged.connect(self._change_kind)
        edits = self.said.editTextChanged, self.target.editTextChanged, self.method.currentTextChanged
        self.hold.valueChanged.connect(self._check)
        for signal in (*edits, self.is_sentence.toggled, self.always.toggled, self.confirm.editTextChanged):
            signal.connect(self._check)
        self._check()

    def _insert_group(self, at: int) -> None:
        if at:
            said = self.said.currentText().strip()
            if not self.is_sentence.isChecked() and said in self._phrases:
                said = json.dumps(said, ensure_ascii=False)
            self.is_sentence.setChecked(True)
            self.said.setEditText(f"{said} {{{self.group.itemText(at)}}}".strip())
            self.group.setCurrentIndex(0)

    def _change_kind(self) -> None:
        kind = self.kind.currentData()
        self.target.clear()
        self.target.addItems(_KINDS[kind][2].split())
        self.target.setEditText("")
        self.hold.setVisible(kind == "keys")
        self.method.setVisible(kind == "url")
        self._browse.setVisible(kind in ("run", "play"))
        self._check()

    def _choose_file(self) -> None:
        sound = self.kind.currentData() == "play"
        if path := files.existing_file(self, "Choose a sound" if sound else "Choose a program", files.AUDIO * sound):
            self.target.setEditText(str(path) if sound else shlex.quote(str(path)))

    def _check(self) -> None:
        kind, said, target = self.kind.currentData(), self.said.currentText(), self.target.currentText()
        fields: dict[str, Any] = {"sentence" if self.is_sentence.isChecked() else "word": said, kind: target}
        if self._intent:
            fields = {"intent": (said := self._intent), kind: target}
        fields |= {"always": self.always.isChecked(), "confirm": self.confirm.currentText()}
        fields["hold"] = (self.hold.value() or None) if kind == "keys" else None
        self.action, hint = None, _KINDS[kind][1] if said.strip() else "Choose one of your words, or type a new one."
        marks = ", ".join(f"{{{slot}}}" for slot in self._slots)
        if self._intent and marks and kind in ("text", "run", "url"):
            hint += f". You may put in {marks}."
        if said.strip() and target.strip():
            try:
                action = Action(**fields, method=self.method.currentText(), timeout=self._timeout)
                if self._knows_its_slots and (strays := [slot for slot in action.slots if slot not in self._slots]):
                    raise TutorError(f"{{{strays[0]}}} is no part of this command; it has {marks or 'none'}")
                self.action = action
            except TutorError as error:
                hint = as_sentence(error)
        self.hint.setText(hint)
        self.save.setEnabled(self.action is not None)
