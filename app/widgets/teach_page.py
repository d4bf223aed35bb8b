"""Teach: type a word and say it."""

from __future__ import annotations

from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import QLineEdit, QProgressBar, QStackedWidget

from ..state.session import Session
from ..state.teaching import Teaching
from .cards import Cards
from .parts import Page, button, choose_audio, column, label, panel, row
from .sound_views import LiveWaveform


class TeachPage(Page):
    def __init__(self, session: Session, teaching: Teaching) -> None:
        super().__init__(session)
        self._teaching = teaching
        self.name = QLineEdit()
        self.name.setPlaceholderText("The word")
        self.name.setAccessibleName("The word to teach")
        self.name.setProperty("role", "word")
        self.name.setAcceptDrops(False)
        self.name.textEdited.connect(teaching.set_name)
        self.name.returnPressed.connect(self._enter_pressed)
        self.record = button("Record", self.space_pressed, "primary")
        self.record.setCheckable(True)
        self.record.setMinimumSize(110, 40)
        self.open_files = button("Open files…", lambda: self.take_files(choose_audio(self)))
        self.open_files.setMinimumHeight(40)
        self.guidance, self.live = label(role="guidance"), LiveWaveform()
        self.progress = QProgressBar()
        self.progress.setTextVisible(False)
        self.progress.setAccessibleName("Learning progress")
        self.cards = Cards(3, session.sound.play, teaching.remove)
        self.demo = button("Try the demo words", session.teach_demo)
        self.learn, self.cancel = button("Learn", teaching.learn, "primary"), button("Cancel", teaching.cancel)
        self._lower, self._welcome = QStackedWidget(), label(role="muted")
        self._welcome.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._lower.addWidget(self.cards)
        self._lower.addWidget(panel(column(None, self._welcome, row(None, self.demo, None), None), ""))
        layout = self.fill(
            label("Teach a word", "title"),
            row(self.name, self.record, self.open_files),
            panel(column(self.guidance, self.live)),
            self._lower,
            row(self.progress, None, self.cancel, self.learn),
        )
        layout.setStretchFactor(self._lower, 1)
        QShortcut(QKeySequence.StandardKey.Cancel, self).activated.connect(teaching.cancel)
        self.setAcceptDrops(True)
        self.setFocusProxy(self.name)
        session.sound.heard.subscribe(lambda chunk, rate: self.live.add(chunk, rate) if teaching.recording else None)
        for event in (teaching.changed, session.words_changed, session.microphones_changed):
            event.subscribe(self._refresh)
        self._was_learning = False
        self._refresh()

    def take_files(self, paths: list[Path]) -> None:
        self._teaching.add_files(paths)

    def space_pressed(self) -> None:
        self._teaching.toggle_recording()
        self._refresh()
        (self.record if self._teaching.word else self.name).setFocus()

    def _enter_pressed(self) -> None:
        if self._teaching.new_cards:
            self._teaching.learn()
        else:
            self.space_pressed()

    def _refresh(self) -> None:
        teaching, learning = self._teaching, self._teaching.progress is not None
        if self.name.text() != teaching.name:
            self.name.setText(teaching.name)
        self.name.setReadOnly(teaching.recording or learning)
        self.record.setChecked(teaching.recording)
        self.record.setText("Stop" if teaching.recording else "Record")
        self.record.setEnabled(not learning and not self.session.microphone_problem)
        self.guidance.setText(teaching.guidance)
        self.cards.show_cards(teaching.cards)
        self._lower.setCurrentIndex(0 if teaching.cards else 1)
        fresh = not self.session.reports
        self._welcome.setText(
            "Your takes will appear here. You can also drop audio files on this page."
            + fresh * "\nNew here? Five words in synthetic voices are ready to try."
        )
        self.demo.setVisible(fresh)
        self.progress.setVisible(learning)
        self.progress.setValue(round(100 * teaching.progress[1]) if teaching.progress else 0)
        self.cancel.setVisible(learning)
        self.learn.setVisible(bool(teaching.new_cards) and not learning and not teaching.recording)
        self.learn.setEnabled(teaching.can_learn)
        if not teaching.recording:
            self.live.clear()
        if self._was_learning and not learning and self.isVisible():  # ready for the next word to be typed
            self.name.setFocus()
            self.name.selectAll()
        self._was_learning = learning
