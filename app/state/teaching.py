"""The word being taught: its takes, recording, and learning."""

from __future__ import annotations

import functools
import threading
import unicodedata
from dataclasses import dataclass
from pathlib import Path

import wordtutor
from wordtutor import Cancelled, TakeCutter, TeachReport, Tutor, TutorError

from .events import Event
from .session import Session, WordDetails, counted, quoted
from .sound import Hearer, Samples, Sound

TAKES_AT_A_TIME = 3
_MOST_SOUNDS = 20
_STAGE_WORDS = {
    "features": "Listening to the takes",
    "prune": "Picking out the word's sounds",
    "align": "Putting the sounds in order",
    "re-estimate": "Fitting the model",
    "margin": "Telling it from other words",
    "grammar": "Adding it to the vocabulary",
}


@dataclass(frozen=True, eq=False)
class Card:
    sound: Sound
    saved_as: int | None
    """Its index among the word's takes; None until it is learned."""
    notes: tuple[str, ...] = ()


def cards_of(details: WordDetails) -> list[Card]:
    warnings = details.report.warnings
    return [
        Card(sound, at, tuple(w.message for w in warnings if w.take == at)) for at, sound in enumerate(details.takes)
    ]


class Teaching:
    def __init__(self, session: Session) -> None:
        self._session = session
        self.name = ""
        self.new_cards: list[Card] = []
        self._saved_cards: list[Card] = []
        self._shown: TeachReport | None = None
        self.recording = False
        self.progress: tuple[str, float] | None = None
        self.outcome = ""
        self.changed: Event[[]] = Event()
        self._cancel, self._recorded = threading.Event(), 0
        self._cut: list[Card] = []
        """Every sound of this recording, the word or not."""
        self._in_doubt = self._cancelled = False
        self._cutter: TakeCutter | None = None
        self._cutting = threading.Lock()
        session.words_changed.subscribe(self._load_saved)
        session.opened.subscribe(lambda: self._set_progress(None))

    @property
    def word(self) -> str:
        return " ".join(unicodedata.normalize("NFC", self.name).split())

    @property
    def cards(self) -> list[Card]:
        return self._saved_cards + self.new_cards

    @property
    def can_learn(self) -> bool:
        return bool(self.word and self.new_cards and not self.progress)

    @property
    def guidance(self) -> str:
        if self.progress:
            return f"{self.progress[0]}…"
        if self.recording:
            left = TAKES_AT_A_TIME - self._recorded
            times = counted(left, "more time" if self._recorded else "time")
            return f"Say {quoted(self.word)} {times}, with a short pause after each."
        if self.outcome:
            return self.outcome
        if self.new_cards:
            return (
                "Press Learn when you have the takes you want." if self.word else "Type the word that these takes say."
            )
        if self._session.microphone_problem:
            return self._session.microphone_problem
        if self._saved_cards:
            return "I know this word. More takes, above all from other people, make me better at it."
        return (
            "Press Enter or Record, then say it three times."
            if self.word
            else "Type a word or a short phrase, in any language."
        )

    def set_name(self, name: str) -> None:
        if name != self.name:
            self.name, self.outcome = name, ""
            self._load_saved()
            self.changed()

    def _load_saved(self) -> None:
        word, report = self.word, self._session.reports.get(self.word)
        if report == self._shown:
            return
        if report is None or self._shown is None or self._shown.word != word:
            self._saved_cards, self._shown = [], None
            self.changed()
        if report:
            self._session.details(word, self._show_saved)

    def _show_saved(self, details: WordDetails) -> None:
        if details.report.word == self.word:
            self._saved_cards, self._shown = cards_of(details), details.report
            self.changed()

    def toggle_recording(self) -> None:
        if self.recording:
            self._session.sound.stop_listening()
        elif self.word and not self.progress:
            self._session.sound.listen(self._begin, self._recording_ended)
            self.recording, self._recorded, self.outcome = True, 0, ""
            self._cut, self._in_doubt, self._cancelled = [], False, False
            self.changed()

    def _begin(self, rate: int) -> Hearer:
        self._cutter = cutter = TakeCutter(rate)

        def hear(chunk: Samples | None) -> None:
            with self._cutting:
                takes = cutter.feed(chunk) if chunk is not None and cutter is self._cutter else []
            if takes:
                self._session.worker.post(lambda: self._heard(takes))

        return hear

    def _heard(self, sounds: list[Sound]) -> None:
        """Only the near, repeated word gets cards. Other talk or a beep is no take, and no fault of the user's."""
        if not sounds:
            return
        self._cut += [Card(sound, None) for sound in sounds]
        cut = list(self._cut)

        def accept(matching: list[int]) -> None:
            if cut[0] not in self._cut:  # a new recording has begun
                return
            kept = [cut[at] for at in matching]
            self.new_cards = [card for card in self.new_cards if card not in cut] + kept
            self._recorded, self.outcome = len(kept), ""
            self._in_doubt = len(kept) == 1 < len(cut)
            self.changed()
            if self.recording and (self._recorded >= TAKES_AT_A_TIME or len(cut) >= _MOST_SOUNDS):
                self._session.sound.stop_listening()

        self._session.with_tutor(lambda tutor: tutor.matching_takes([card.sound for card in cut]), accept)

    def _recording_ended(self) -> None:
        with self._cutting:
            cutter, self._cutter = self._cutter, None
        self.recording = False
        if cutter and self._recorded < TAKES_AT_A_TIME:
            self._heard(cutter.flush())
        self._session.worker.run(lambda: None, lambda _: self._learn_recorded())  # once the last take is checked
        self.changed()

    def _learn_recorded(self) -> None:
        if self._cancelled or not self._recorded:
            return
        if self._in_doubt:
            self.outcome = "I heard several sounds but no word twice. Play this take, and press Learn if it is right."
            self.changed()
        else:
            self.learn()

    def add_files(self, paths: list[Path]) -> None:
        for path in paths:
            self._session.with_tutor(functools.partial(_takes_in, path), self._add)

    def start_from(self, sound: Sound) -> None:
        """Begin a new word with this take."""
        self.set_name("")
        self._add([sound])

    def _add(self, sounds: list[Sound]) -> None:
        self.new_cards, self.outcome = self.new_cards + [Card(sound, None) for sound in sounds], ""
        self.changed()

    def remove(self, card: Card) -> None:
        self.outcome = ""
        if card.saved_as is None:
            self.new_cards, self._cut = (
                [other for other in some if other is not card] for some in (self.new_cards, self._cut)
            )
            self.changed()
        else:
            remove_saved_take(self._session, self.word, card)

    def learn(self) -> None:
        if not self.can_learn:
            return
        word, cards, cancel = self.word, self.new_cards, threading.Event()
        self._cancel, self.progress, self.outcome = cancel, ("Getting ready", 0.0), ""

        def advance(stage: str, share: float) -> None:
            self._session.worker.post(lambda: self._set_progress((_STAGE_WORDS.get(stage, stage), share)))

        def teach(tutor: Tutor) -> WordDetails:
            report = tutor.teach(word, [card.sound for card in cards], progress=advance, cancel=cancel)
            return WordDetails(report, tutor.takes(word), 0)

        def learned(details: WordDetails) -> None:
            self.new_cards = [card for card in self.new_cards if card not in cards]
            self.outcome, self.progress = _outcome(details.report), None
            self._show_saved(details)
            self.changed()

        def failed(error: TutorError) -> None:
            if isinstance(error, Cancelled):
                self.outcome = "Cancelled. The takes are still here."
            else:
                self._session.report(error)
            self._set_progress(None)

        self._session.with_tutor(teach, learned, failed)
        self._session.refresh()
        self.changed()

    def _set_progress(self, progress: tuple[str, float] | None) -> None:
        self.progress = progress
        self.changed()

    def cancel(self) -> None:
        """Stops recording or learning. The takes are kept."""
        self._cancel.set()
        if self.recording:
            self._cancelled, self._cutter = True, None
            self._session.sound.stop_listening()


def remove_saved_take(session: Session, word: str, card: Card) -> None:
    def remove(tutor: Tutor) -> None:
        # By content: an earlier deletion, still in hand when this card was clicked, has shifted the indices.
        same = [at for at, (samples, _) in enumerate(tutor.takes(word)) if samples.tobytes() == card.sound[0].tobytes()]
        if same:
            tutor.remove_take(word, same[0])

    session.change(remove)


def _takes_in(path: Path, tutor: Tutor) -> list[Sound]:
    """A file is one take, unless it holds repetitions with clear pauses."""
    if len(repetitions := wordtutor.split_takes(path, pause=0.6)) > 1:
        return repetitions
    tutor.check_take(path)
    return [wordtutor.read_audio(path)]


def _outcome(report: TeachReport) -> str:
    parts = [f"Learned {quoted(report.word)} from {counted(report.takes - len(report.left_out), 'take')}."]
    parts += [advice.message for advice in report.warnings if advice.take is None]
    parts.append(
        "Another take would help." if report.another_take_would_help else "Try it under Test, or type the next word."
    )
    return " ".join(parts)
