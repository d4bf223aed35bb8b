"""Test: say something, and see what was heard."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QInputDialog, QProgressBar, QSlider

from ..state.session import Session
from ..state.sound import Sound
from ..state.testing import Testing
from .parts import Page, button, choose_audio, column, label, panel, row
from .sound_views import LiveSpectrogram

_ALTERNATIVES = 4


class TestPage(Page):
    def __init__(self, session: Session, testing: Testing, teach_from: Callable[[Sound], None]) -> None:
        super().__init__(session)
        self._testing = testing
        self.say = button("Say a word", self.space_pressed, "primary")
        self.live = button("Listen live", lambda: testing.toggle("live"))
        for toggle in (self.say, self.live):
            toggle.setCheckable(True)
        self.open_file = button("Open a file…", lambda: self.take_files(choose_audio(self)))
        self.sensitivity = QSlider(Qt.Orientation.Horizontal)
        self.sensitivity.setRange(0, 100)
        self.sensitivity.setFixedWidth(140)
        self.sensitivity.setValue(round(100 * testing.sensitivity))
        self.sensitivity.setAccessibleName("Sensitivity")
        self.sensitivity.setToolTip("Higher misses fewer words, and mishears more")
        self.sensitivity.valueChanged.connect(lambda value: testing.set_sensitivity(value / 100))
        self.answer, self.detail = label(role="answer"), label(role="muted")
        self.play = button("&Play", lambda: session.sound.play(testing.sound) if testing.sound else None)
        self.right = button("That's &right", testing.confirm)
        self.wrong = button("That was &wrong, I said…", self._ask_what_was_said)
        self.teach = button(
            "&Teach it from this recording", lambda: teach_from(testing.sound) if testing.sound else None
        )
        self.demo = button("Try the demo words", session.teach_demo)
        self.spectrogram, ranking = LiveSpectrogram(), QGridLayout()
        self.alternatives = [
            (label(wrap=False), QProgressBar(), label(role="muted", wrap=False)) for _ in range(_ALTERNATIVES)
        ]
        for place, (name, bar, share) in enumerate(self.alternatives):
            name.setFixedWidth(110)
            bar.setTextVisible(False)
            bar.setAccessibleName(f"Confidence of alternative {place + 1}")
            for at, part in enumerate((name, bar, share)):
                ranking.addWidget(part, place, at)
        self._ranking = panel(column(label("Closest words", "heading"), ranking, None))
        self._ranking.setFixedWidth(260)
        result = panel(
            column(
                None,
                self.answer,
                self.detail,
                None,
                row(self.play, self.right, self.teach, self.wrong, self.demo, None),
            ),
            margin=16,
        )
        result.setMinimumHeight(200)
        picture = panel(column(self.spectrogram), margin=8)
        layout = self.fill(
            label("Test", "title"),
            row(self.say, self.live, self.open_file, None, label("Sensitivity", "muted", wrap=False), self.sensitivity),
            row(result, self._ranking),
            picture,
        )
        layout.setStretchFactor(picture, 1)
        self.setAcceptDrops(True)
        self.setFocusProxy(self.say)
        session.sound.heard.subscribe(
            lambda chunk, rate: self.spectrogram.add(chunk, rate) if testing.mode != "idle" else None
        )
        testing.detected.subscribe(self.spectrogram.mark)
        for event in (testing.changed, session.words_changed, session.microphones_changed):
            event.subscribe(self._refresh)
        self._shown: tuple[str, Sound | None] = ("idle", None)
        self._refresh()

    def take_files(self, paths: list[Path]) -> None:
        if paths:
            self.session.sound.stop_listening()
            self._testing.try_audio(paths[0])

    def space_pressed(self) -> None:
        if self.say.isEnabled():
            self._testing.toggle("once")

    def _ask_what_was_said(self) -> None:
        self.session.sound.stop_listening()  # or a later word could replace the recording in question
        result = self._testing.result
        words = [other.word for other in result.ranking if other.word != result.word] if result else []
        word, chosen = QInputDialog.getItem(
            self, "What did you say?", "Choose the word, or type a new one:", words or [""]
        )
        if chosen and word.strip():
            self._testing.correct(word)

    def _texts(self) -> tuple[str, str]:
        result, mode = self._testing.result, self._testing.mode
        if result and result.word:
            return result.word, f"{result.confidence:.0%} sure"
        if result:
            return "I don't know that one", "It is not close enough to any word that I have been taught."
        if not self.session.reports:
            return "No words yet", "Teach one first, or start with the demo."
        if mode != "idle":
            return (
                "Listening…",
                "Say one of your words." if mode == "once" else "Talk as you like. I will mark the words that I know.",
            )
        return "Ready", self.session.microphone_problem or "Press Space and say a word, or drop a recording here."

    def _refresh(self) -> None:
        testing, result, has_words = self._testing, self._testing.result, bool(self.session.reports)
        for toggle, mode, text in ((self.say, "once", "Say a word"), (self.live, "live", "Listen live")):
            toggle.setChecked(testing.mode == mode)
            toggle.setText("Stop" if testing.mode == mode else text)
            toggle.setEnabled(testing.mode == mode or (has_words and not self.session.microphone_problem))
        self.open_file.setEnabled(has_words)
        for part, text in zip((self.answer, self.detail), self._texts(), strict=True):
            part.setText(text)
        asking, known = result is not None and not testing.answered, bool(result and result.word)
        self.play.setVisible(result is not None)
        self.right.setVisible(asking and known)
        self.wrong.setVisible(asking)
        self.wrong.setText("That was &wrong, I said…" if known else "I &said…")
        self.teach.setVisible(asking and not known)
        self.demo.setVisible(not has_words)
        self._show_ranking()
        if testing.mode != "idle" and testing.mode != self._shown[0]:
            self.spectrogram.clear()
        elif testing.mode == "idle" and testing.sound and testing.sound is not self._shown[1]:
            self.spectrogram.show_whole(*testing.sound)
        self._shown = testing.mode, testing.sound

    def _show_ranking(self) -> None:
        ranking = self._testing.result.ranking if self._testing.result else ()
        self._ranking.setVisible(bool(ranking))
        for place, (name, bar, share) in enumerate(self.alternatives):
            for part in (name, bar, share):
                part.setVisible(place < len(ranking))
            if place < len(ranking):
                name.setText(
                    name.fontMetrics().elidedText(ranking[place].word, Qt.TextElideMode.ElideRight, name.width())
                )
                bar.setValue(round(100 * ranking[place].confidence))
                share.setText(f"{ranking[place].confidence:.0%}")
