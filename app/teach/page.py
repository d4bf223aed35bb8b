"""Teach: type a word and say it."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QProgressBar, QStackedWidget

from ..core.session import Session
from ..core.wording import counted, quoted
from ..kit.cards import Cards
from ..kit.files import AUDIO, existing_files
from ..kit.parts import Page, TextBox, button, column, label, panel, row, small_button, strip
from ..kit.sound_views import LiveWaveform
from .spelling_view import SpellingView
from .state import Teaching

_SAID = "Each time that you say it is a “take”, and appears here.\nYou can also drop audio files on this page."
_TYPED = "A typed word is learned from a synthesiser. Takes of your own can join it later."


class TeachPage(Page):
    def __init__(self, session: Session, teaching: Teaching, open_demo: Callable[[], None]) -> None:
        super().__init__(session)
        self._teaching = teaching
        self.name = TextBox(session, "The word to teach", "The word")
        self.name.setProperty("role", "word")
        self.name.textEdited.connect(teaching.set_name)
        self.name.returnPressed.connect(teaching.go_on)
        self.record = button("Record", teaching.toggle_recording, "primary")
        self.record.setMinimumWidth(110)
        self.open_files = button("Open files…", lambda: self.take_files(existing_files(self, "Open recordings", AUDIO)))
        self.alone = button("Say it &alone", lambda: teaching.set_by_sentences(False), "choice")
        self.in_sentences = button("Say it in &sentences", lambda: teaching.set_by_sentences(True), "choice")
        self.typed = button("T&ype it", lambda: teaching.typing.choose(True), "choice")
        self.learn_typed, self.spelling = (
            button("Learn it", teaching.go_on, "primary"),
            SpellingView(session, teaching.typing),
        )
        for toggle in (self.record, self.alone, self.in_sentences, self.typed):
            toggle.setCheckable(True)
        self.progress = QProgressBar()
        self.progress.setTextVisible(False)
        self.progress.setAccessibleName("Learning progress")
        self.learn, self.cancel = button("Learn", teaching.learn, "primary"), button("Cancel", teaching.cancel)
        self.guidance, self.live = label(role="guidance"), LiveWaveform()
        self._aside_text = label()
        self.go_back = small_button("Go back to it", "Go back to that word", self._go_back)
        self.adopt = small_button("Use for this word", "Use those takes for this word", teaching.adopt_set_aside)
        self.discard = small_button("Discard", "Discard those takes", lambda: teaching.discard(teaching.set_aside))
        self.aside = strip(self._aside_text, "doubtful", self.go_back, self.adopt, self.discard)
        self.cards = Cards(session, 3, teaching.remove)
        self.demo = button("Try the demo words", open_demo)
        self._lower, self._welcome = QStackedWidget(), label(role="muted")
        self._welcome.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._lower.addWidget(self.cards)
        self._lower.addWidget(panel(column(None, self._welcome, row(None, self.demo, None), None), "", 0))
        layout = self.fill(
            row(self.name, self.record, self.learn_typed, self.open_files),
            row(self.alone, self.in_sentences, self.typed, None, self.progress, self.cancel, self.learn),
            self.spelling,
            panel(column(self.guidance, self.live)),
            self.aside,
            self._lower,
        )
        layout.setStretchFactor(self._lower, 1)
        self.setAcceptDrops(True)
        self.setFocusProxy(self.name)
        session.sound.heard.subscribe(lambda chunk, rate: self.live.add(chunk, rate) if teaching.recording else None)
        for event in (teaching.changed, session.words_changed, session.microphones_changed, session.languages_changed):
            event.subscribe(self._refresh)
        self._handed_over = False
        self._refresh()

    def left(self) -> None:
        self._teaching.put_away()

    def take_files(self, paths: list[Path]) -> None:
        self._teaching.add_files(paths)

    def space_pressed(self) -> None:
        if not self._teaching.typing.chosen:
            self._teaching.toggle_recording()

    def _go_back(self) -> None:
        self._teaching.set_name(self._teaching.set_aside[0].word)

    def _refresh(self) -> None:
        teaching, learning = self._teaching, self._teaching.progress is not None
        self._show_name()
        self.record.setChecked(teaching.recording)
        self.record.setText("Stop" if teaching.recording else "Record")
        self.record.setEnabled(teaching.recording or not self.session.microphone_problem)
        way = self.typed if teaching.typing.chosen else self.in_sentences if teaching.by_sentences else self.alone
        for choice in (self.alone, self.in_sentences, self.typed):
            choice.setChecked(choice is way)
            choice.setEnabled(choice is way or not teaching.recording)
        for spoken in (self.record, self.open_files, self.live):
            spoken.setVisible(way is not self.typed)
        self.learn_typed.setVisible(way is self.typed)
        self.learn_typed.setEnabled(teaching.typing.can_learn)
        self.spelling.refresh()
        self.guidance.setText(teaching.guidance)
        self.progress.setVisible(learning)
        self.progress.setValue(round(100 * teaching.progress[1]) if teaching.progress else 0)
        self.cancel.setVisible(learning)
        self.learn.setVisible(bool(teaching.new_cards) and not teaching.recording and way is not self.typed)
        self.learn.setEnabled(teaching.can_learn)
        if not teaching.recording:
            self.live.clear()
        self._show_takes()

    def _show_name(self) -> None:
        teaching = self._teaching
        if self.name.text() != teaching.name:
            self.name.setText(teaching.name)
        self.name.setReadOnly(teaching.recording)
        was_handed_over = self._handed_over
        self._handed_over = (teaching.busy and not teaching.recording) or teaching.typing.busy
        if self._handed_over and not was_handed_over:  # the next word can be typed at once
            self.name.selectAll()

    def _show_takes(self) -> None:
        teaching, fresh = self._teaching, not self.session.reports
        self.cards.show_cards(teaching.cards)
        self._lower.setCurrentIndex(0 if teaching.cards else 1)
        self._welcome.setText(
            (_TYPED if teaching.typing.chosen else _SAID)
            + fresh * "\nNew here? Five words in synthetic voices are ready to try."
        )
        self.demo.setVisible(fresh and not teaching.busy)
        aside = [] if teaching.recording else teaching.set_aside
        self.aside.setVisible(bool(aside))
        self.adopt.setVisible(bool(teaching.word))
        if aside:
            self._aside_text.setText(f"Not learned yet: {counted(len(aside), 'take')} of {quoted(aside[0].word)}.")
