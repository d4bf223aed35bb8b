"""Check-up: would a robot get these words right, and keep still otherwise?"""

from __future__ import annotations

from collections.abc import Callable

from PySide6.QtWidgets import QTreeWidgetItem

from ..core.session import Session
from ..core.sound import Sound
from ..core.wording import NO_WORD, quoted
from ..kit.parts import Page, button, column, label, panel, row, small_button, strip, table
from ..kit.sound_views import LiveWaveform
from .checkup import CheckUp


class CheckUpPage(Page):
    def __init__(self, session: Session, checkup: CheckUp, back: Callable[[], None]) -> None:
        super().__init__(session)
        self._checkup = checkup
        self.ask = button("&Ask me each word", checkup.ask_words, "primary")
        self.room = button("Listen to the &room for a minute", checkup.listen_to_room)
        self.stop, self.skip = button("Stop", checkup.stop, "primary"), button("&Skip this word", checkup.skip)
        self.ignore, self.suggestion = button(NO_WORD, checkup.ignore_alarms), label()
        use = small_button("Use it", "Use the suggested sensitivity", checkup.use_suggestions)
        self._suggesting = strip(self.suggestion, "notice", use)
        self.headline, self.detail, self.live = label(role="answer"), label(role="guidance"), LiveWaveform()
        self.results = table("Results; choose one to play it", "Word", "What happened (choose a line to play it)")
        self.results.setColumnWidth(0, 200)
        self.results.itemClicked.connect(self._play)
        self.results.itemActivated.connect(self._play)
        self._lines: list[tuple[str, str]] = []
        self._sounds: list[Sound | None] = []
        layout = self.fill(
            row(
                small_button("‹ My words", "Back to my words", back),
                self.ask,
                self.room,
                self.stop,
                self.skip,
                None,
                self.ignore,
            ),
            panel(column(self.headline, self.detail, self.live)),
            self._suggesting,
            self.results,
        )
        layout.setStretchFactor(self.results, 1)
        session.sound.heard.subscribe(lambda chunk, rate: self.live.add(chunk, rate) if checkup.running else None)
        session.health_changed.subscribe(lambda _: self._refresh())
        for event in (checkup.changed, session.words_changed, session.microphones_changed, session.sensitivity_changed):
            event.subscribe(self._refresh)
        self._refresh()

    def space_pressed(self) -> None:
        (self.stop if self._checkup.running else self.ask).click()

    def _play(self, item: QTreeWidgetItem) -> None:
        if sound := self._sounds[self.results.indexOfTopLevelItem(item)]:
            self.session.sound.play(sound)

    def _refresh(self) -> None:
        checkup = self._checkup
        for start in (self.ask, self.room):
            start.setVisible(not checkup.running)
            start.setEnabled(bool(self.session.reports) and not self.session.microphone_problem)
        self.stop.setVisible(checkup.running)
        self.skip.setVisible(bool(checkup.prompt))
        self.ignore.setVisible(checkup.can_ignore)
        suggested = [f"{value:g} for {quoted(word)}" for word, value in checkup.suggestions.items()]
        self.suggestion.setText(f"From what I heard, I suggest a sensitivity of {', '.join(suggested)}.")
        self._suggesting.setVisible(bool(suggested))
        for part, text in zip((self.headline, self.detail), checkup.texts, strict=True):
            part.setText(text)
        if not checkup.running:
            self.live.clear()
        newest_first = checkup.results[::-1]
        self._sounds = [result.sound for result in newest_first]
        if (lines := [(result.word, result.text) for result in newest_first]) != self._lines:
            self._lines = lines
            self.results.clear()
            self.results.addTopLevelItems([QTreeWidgetItem(list(line)) for line in lines])
