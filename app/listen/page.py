"""Test: say something, and see what was heard."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSlider

from ..core.ears import GETTING_READY
from ..core.session import Session
from ..core.sound import Sound
from ..core.wording import quoted
from ..kit.parts import Page, TextBox, button, choose_audio, column, label, panel, row
from ..kit.sound_views import LiveSpectrogram
from .correction import Correction
from .heard_views import Closest, HeardList
from .state import Heard, Testing

_LONGEST_ANSWER = 70


class TestPage(Page):
    def __init__(
        self, session: Session, testing: Testing, teach_from: Callable[[Sound], None], open_demo: Callable[[], None]
    ) -> None:
        super().__init__(session)
        self._testing = testing
        self.say = button("Say something", self.space_pressed, "primary")
        self.live = button("Listen live", lambda: testing.toggle("live"))
        for toggle in (self.say, self.live):
            toggle.setCheckable(True)
            toggle.setMinimumWidth(132)
        self.open_file = button("Open a file…", lambda: self.take_files(choose_audio(self)))
        self.sensitivity = self._slider()
        self.grammar = TextBox(
            session, "A grammar to try", "A grammar, if you like, such as: (bring | drop) cup [please]"
        )
        self.grammar.textEdited.connect(testing.set_grammar)
        self.grammar.returnPressed.connect(self.setFocus)
        self.grammar_problem = label(role="warning")
        self.answer, self.detail = label(role="answer"), label(role="muted")
        self.play = button("&Play", self._with_shown(lambda heard: session.sound.play(heard.sound)))
        self.right = button("That's &right", self._with_shown(testing.confirm))
        self.yes = button("&Yes", self._with_shown(lambda heard: testing.correct(heard, heard.near_miss)))
        self.wrong = button("", self._with_shown(self._ask_what_was_said))
        self.teach = button("&Teach it as a new word", self._with_shown(lambda heard: teach_from(heard.sound)))
        self.demo = button("Try the demo words", open_demo)
        self.spectrogram, self.closest, self.history = LiveSpectrogram(), Closest(), HeardList(testing)
        answers = row(self.play, self.right, self.yes, self.wrong, self.teach, self.demo, None)
        result = panel(column(None, self.answer, self.detail, None, answers))
        result.setMinimumHeight(150)
        picture, side = panel(column(self.spectrogram), margin=8), panel(column(self.closest, self.history), "", 0)
        side.setFixedWidth(230)
        main = column(self.grammar, self.grammar_problem, result, picture)
        main.setStretchFactor(picture, 1)
        self.fill(
            row(self.say, self.live, self.open_file, None, label("Sensitivity", "muted", wrap=False), self.sensitivity),
            row(main, side),
        )
        self.setAcceptDrops(True)
        session.sound.heard.subscribe(
            lambda chunk, rate: self.spectrogram.add(chunk, rate) if testing.mode != "idle" else None
        )
        testing.detected.subscribe(self.spectrogram.mark)
        for event in (testing.changed, session.words_changed, session.microphones_changed):
            event.subscribe(self._refresh)
        self._pictured: str | Heard | None = None
        self._refresh()

    def _slider(self) -> QSlider:
        slider, session = QSlider(Qt.Orientation.Horizontal), self.session
        slider.setRange(0, 100)
        slider.setFixedWidth(140)
        slider.setValue(round(100 * session.sensitivity))
        slider.setAccessibleName("Sensitivity")
        slider.setToolTip("Higher misses fewer words, and mishears more")
        slider.valueChanged.connect(lambda value: session.set_sensitivity(value / 100))
        session.sensitivity_changed.subscribe(lambda: slider.setValue(round(100 * session.sensitivity)))
        return slider

    def _with_shown(self, action: Callable[[Heard], object]) -> Callable[[], object]:
        return lambda: self._testing.shown and action(self._testing.shown)

    def take_files(self, paths: list[Path]) -> None:
        for path in paths:
            self._testing.try_audio(path)

    def space_pressed(self) -> None:
        if self._testing.mode != "idle":
            self._testing.stop()
        elif self.say.isEnabled():
            self._testing.toggle("once")

    def _ask_what_was_said(self, heard: Heard) -> None:
        closest_first = dict.fromkeys([*(other.word for other in heard.ranking), *self.session.reports])
        dialog = Correction(self, self.session, [word for word in closest_first if word not in heard.words])
        if (result := dialog.exec()) == Correction.NONE:
            self._testing.ignore(heard)
        elif result:
            self._testing.correct(heard, dialog.word)
        dialog.deleteLater()

    def _texts(self) -> tuple[str, str]:
        testing = self._testing
        if heard := testing.shown:
            return _told(heard)
        if not self.session.reports:
            return "No words yet", "Teach one first, or start with the demo."
        if testing.mode == "idle":
            return "Ready", self.session.microphone_problem or "Press Space and speak, or drop a recording here."
        if not self.session.sound.ready:
            return "One moment…", GETTING_READY
        if testing.mode == "once":
            return "Listening…", "Say one of your words, or a string of them."
        return "Listening…", "Talk as you like. I will mark the words that I know. Esc stops."

    def _refresh(self) -> None:
        testing, has_words = self._testing, bool(self.session.reports)
        for toggle, mode, text in ((self.say, "once", "Say something"), (self.live, "live", "Listen live")):
            toggle.setChecked(testing.mode == mode)
            toggle.setText("Stop" if testing.mode == mode else text)
            toggle.setEnabled(testing.mode == mode or (has_words and not self.session.microphone_problem))
        self.open_file.setEnabled(has_words)
        self.demo.setVisible(not has_words)
        if self.grammar.text().strip() != testing.grammar:
            self.grammar.setText(testing.grammar)
        self.grammar_problem.setText(f"{testing.grammar_problem} It is not in use.")
        self.grammar_problem.setVisible(bool(testing.grammar_problem))
        for part, text in zip((self.answer, self.detail), self._texts(), strict=True):
            part.setText(text)
        self._offer_answers(testing.shown)
        self.closest.show_ranking(testing.shown.ranking if testing.shown else ())
        self._picture(testing.shown if testing.mode == "idle" else testing.mode)

    def _offer_answers(self, heard: Heard | None) -> None:
        """A string is no take of any one word, so it can only be taught as a new phrase."""
        asking, count = bool(heard and not heard.answer), len(heard.words) if heard else 0
        near = bool(heard and heard.near_miss)
        self.play.setVisible(heard is not None)
        self.right.setVisible(asking and count == 1)
        self.yes.setVisible(asking and near)
        self.wrong.setVisible(asking and count <= 1)
        self.wrong.setText("That was &wrong, I said…" if count else "No, I &said…" if near else "I &said…")
        self.teach.setVisible(asking and count != 1)

    def _picture(self, subject: str | Heard | None) -> None:
        if subject != self._pictured:
            self._pictured = subject
            if isinstance(subject, Heard):
                self.spectrogram.show_whole(subject.sound, subject.marks)
            else:
                self.spectrogram.clear()


def _told(heard: Heard) -> tuple[str, str]:
    said = " ".join(heard.words)
    if heard.answer:
        return heard.answer, "You confirmed it." if heard.answer == said else "You told me so."
    if said:
        sure = f"{len(heard.words)} words, " * (len(heard.words) > 1) + f"{heard.confidence:.0%} sure"
        return said if len(said) <= _LONGEST_ANSWER else f"{said[:_LONGEST_ANSWER]}…", sure
    if heard.near_miss:
        return f"Did you mean {quoted(heard.near_miss)}?", "It was not close enough for a robot to act on."
    if not heard.ranking:
        return "I don't know that one", "It is not a sentence of the grammar."
    return "I don't know that one", "It is not close enough to any word that I have been taught."
