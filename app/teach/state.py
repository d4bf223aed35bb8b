"""The word being taught: its takes, recording, and learning."""

from __future__ import annotations

import functools
import threading
from pathlib import Path

import wordtutor
from wordtutor import Cancelled, TeachReport, Tutor, TutorError

from ..core.capture import STRING_PAUSE
from ..core.cards import Card, cards_of, delete_saved, remove_from
from ..core.events import Event
from ..core.history import Step
from ..core.recording import TAKES_AT_A_TIME, Recording
from ..core.session import Session, WordDetails
from ..core.sound import Sound
from ..core.wording import Notice, as_sentence, counted, names_in, quoted, tidied
from .typing import Typing

_STAGE_WORDS = {
    "features": "Listening to the takes",
    "prune": "Picking out the word's sounds",
    "align": "Putting the sounds in order",
    "re-estimate": "Fitting the model",
    "margin": "Telling it from other words",
    "grammar": "Adding it to the vocabulary",
}


class Teaching:
    def __init__(self, session: Session) -> None:
        self._session = session
        self.name = ""
        self.by_sentences = False
        self.waiting: list[Card] = []
        """Takes of any word that are not learned yet. Each stays with the word that it was recorded for."""
        self.progress: tuple[str, float] | None = None
        self.changed: Event[[]] = Event()
        self.typing = Typing(session, lambda: self.word)
        self.typing.changed.subscribe(self.changed)
        self._learning: list[Card] = []
        self._saved: list[Card] = []
        self._shown: TeachReport | None = None
        self._recording: Recording | None = None
        self._cancel = threading.Event()
        self._outcome = self._request = ""
        self._next_words: list[str] = []
        self._replaced: Card | None = None
        self._needs_another = False
        session.words_changed.subscribe(self._load_saved)
        session.opened.subscribe(self._start_afresh)
        session.sound.became_ready.subscribe(self.changed)

    @property
    def word(self) -> str:
        return tidied(self.name)

    @property
    def several(self) -> list[str]:
        """The words in the box, if it holds a list of them."""
        return names if len(names := names_in(self.name)) > 1 and self.word not in self._session.reports else []

    @property
    def recording(self) -> bool:
        return bool(self._recording and self._recording.listening)

    @property
    def busy(self) -> bool:
        """Whether takes are on their way to being learned."""
        return bool(self._recording or self._learning)

    @property
    def new_cards(self) -> list[Card]:
        return [card for card in self.waiting if card.word in ("", self.word)]

    @property
    def cards(self) -> list[Card]:
        under_way = self._learning + (self._recording.cards if self._recording else [])
        return self._saved + self.new_cards + [card for card in under_way if card.word == self.word]

    @property
    def set_aside(self) -> list[Card]:
        """The waiting takes of one other word."""
        others = [card for card in self.waiting if card.word not in ("", self.word)]
        return [card for card in others if card.word == others[-1].word]

    @property
    def can_learn(self) -> bool:
        return bool(self.word and self.new_cards and not self._recording and not self.several)

    @property
    def guidance(self) -> str:
        if self.recording and self._recording:
            return f"{self._request} {self._recording.prompt()}".strip()
        if self.progress:
            return f"{self.progress[0]}…"
        if self.several and not self.typing.busy:
            how = "learn them all" if self.typing.chosen else "teach them one after another"
            return f"That is {len(self.several)} words. Press Enter to {how}, or leave out the commas for one phrase."
        if self.typing.chosen:
            return self.typing.guidance
        if self._outcome:
            return self._outcome
        if self.word not in self._session.reports and (known := self._session.spelling_of(self.word)) != self.word:
            return f"I already know {quoted(known)}. Spelled like this, it would be a separate word."
        if self.new_cards:
            return "Press Learn when you have enough." if self.word else "Type the word that these takes say."
        if self._session.microphone_problem:
            return self._session.microphone_problem
        if not self.word:
            return "Type a word or a short phrase, in any language."
        if self._saved and not self.by_sentences:
            return "I know this word. More takes, above all from other people, make me better at it."
        return (
            f"Press Enter, then say {'three different sentences with it' if self.by_sentences else 'it three times'}."
        )

    def set_name(self, name: str) -> None:
        word, self.name = self.word, name
        if word != self.word:
            self._start_afresh()
            self._load_saved()
        self.changed()

    def put_away(self) -> None:
        """A word that is done with leaves the box, so that the next is not typed onto its end."""
        if not (self.new_cards or self.recording):
            self._next_words = []
            self.set_name("")

    def _start_afresh(self) -> None:
        self._outcome, self._request, self._replaced, self._needs_another = "", "", None, False

    def set_by_sentences(self, by_sentences: bool) -> None:
        self.by_sentences, self._outcome, self._needs_another = by_sentences, "", False
        self.typing.chosen = False
        for card in self.new_cards:
            card.sentence = by_sentences
        self.changed()

    def _load_saved(self) -> None:
        word, report = self.word, self._session.reports.get(self.word)
        if report == self._shown:
            return
        if report is None or self._shown is None or self._shown.word != word:
            self._saved, self._shown = [], None
            self.changed()
        if report:
            self._session.details(word, self._show_saved)

    def _show_saved(self, details: WordDetails) -> None:
        if details.report.word == self.word:
            self._saved, self._shown = cards_of(details, details.report.warnings), details.report
            self.changed()

    def go_on(self) -> None:
        """What Enter does."""
        if self.typing.chosen:
            self.typing.learn(self.several)
        elif self.can_learn and not self._needs_another:
            self.learn()
        else:
            self.toggle_recording()

    def toggle_recording(self) -> None:
        if self.several and not self._recording:
            first, *self._next_words = self.several
            self.set_name(first)
        if self._recording:
            self._recording.stop()
        elif self.word and not self._session.microphone_problem:
            self._name_new_cards()
            wanted = 1 if self._replaced or self._needs_another else TAKES_AT_A_TIME
            self._outcome, self.typing.chosen = "", False
            self._recording = Recording(
                self._session, self.word, self.by_sentences, wanted, self.changed, self._recorded
            )
        self.changed()

    def ask_for(self, word: str, request: str, sentences: bool, replaced: Card | None = None) -> None:
        """Starts recording for a known word. `replaced` goes once the new take is learned."""
        self.set_name(word)
        self.by_sentences, self._request, self._replaced = sentences, request, replaced
        self.toggle_recording()

    def _name_new_cards(self) -> None:
        for card in self.new_cards:
            card.word = self.word

    def _recorded(self, recording: Recording) -> None:
        self._recording, self._request = None, ""
        self.waiting += recording.cards
        if recording.cancelled:
            self._replaced = None
        elif recording.in_doubt:
            self._outcome = "I heard several sounds but no word twice. Play this take, and press Learn if it is right."
        elif recording.cards:
            self._learn(recording.word)
        self.changed()

    def add_files(self, paths: list[Path]) -> None:
        word, sentence = "" if self.several else self.word, self.by_sentences
        for path in paths:
            read = functools.partial(_takes_in, path, sentence)
            self._session.with_tutor(read, lambda sounds: self._add([Card(sound, word, sentence) for sound in sounds]))

    def start_from(self, sound: Sound) -> None:
        """Begin a new word with this take."""
        self.set_name("")
        self.by_sentences = False
        self._add([Card(sound, "")])

    def _add(self, cards: list[Card]) -> None:
        self.waiting, self._outcome, self._needs_another = self.waiting + cards, "", False
        self.typing.chosen = False
        self.changed()

    def _take_away(self, cards: list[Card]) -> None:
        self.waiting, self._outcome = [card for card in self.waiting if card not in cards], ""
        self.changed()

    def adopt_set_aside(self) -> None:
        """They were this word's after all, as when its spelling is put right."""
        for card in self.set_aside:
            card.word = self.word
        self.changed()

    def remove(self, card: Card) -> None:
        self._outcome = ""
        if card.saved_as is not None:
            delete_saved(self._session, card)
        elif self._recording and card in self._recording.cards:
            self._recording.drop(card)
            self.discard([card])
        elif card in self.waiting:
            self.discard([card])

    def discard(self, cards: list[Card]) -> None:
        self._take_away(cards)
        what = counted(len(cards), "new take")
        step = Step(f"deleting {what}", None, lambda: self._add(cards), lambda: self._take_away(cards))
        self._session.record_step(step, f"Deleted {what}.")

    def learn(self) -> None:
        if self.can_learn:
            self._name_new_cards()
            self._learn(self.word)

    @property
    def unsaved(self) -> list[Card]:
        """The waiting takes, but for those whose learning was undone on purpose."""
        return [card for card in self.waiting if not card.undone]

    def learn_unsaved(self) -> None:
        self.waiting = self.unsaved
        self._name_new_cards()
        for word in dict.fromkeys(card.word for card in self.waiting if card.word):
            self._learn(word)

    def _learn(self, word: str) -> None:
        cards, cancel = [card for card in self.waiting if card.word == word], self._cancel
        replaced, learned = self._replaced if word == self.word else None, list[WordDetails]()
        self._learning, self.progress = self._learning + cards, (f"Learning {quoted(word)}", 0.0)
        self._take_away(cards)

        def advance(stage: str, share: float) -> None:
            self._session.worker.post(lambda: self._set_progress((_STAGE_WORDS.get(stage, stage), share)))

        def teach(tutor: Tutor) -> Notice:
            for sentences, method in ((False, tutor.teach), (True, tutor.teach_from_sentences)):
                if sounds := [card.sound for card in cards if card.sentence == sentences]:
                    method(word, sounds, progress=advance, cancel=cancel)
            if replaced:
                remove_from(tutor, replaced)
            learned.append(WordDetails.of(tutor, word))
            return Notice(f"Learned {quoted(word)} from {counted(len(learned[0].used), 'take')}.")

        def done() -> None:
            if word == self.word:
                self._start_afresh()
                self._outcome = _outcome(learned[0].report)
            self._end_learning(cards)
            self._show_saved(learned[0])
            if word == self.word and self._next_words:
                self.set_name(self._next_words.pop(0))

        def undone() -> None:
            for card in cards:
                card.undone = True
            self._add(cards)

        step = Step(f"learning {quoted(word)}", None, undone, lambda: self._take_away(cards))
        self._session.change(step, teach, done, lambda error: self._failed(cards, error))

    def _failed(self, cards: list[Card], error: TutorError) -> None:
        for card in cards:
            card.undone = False
        self.waiting = cards + self.waiting
        if isinstance(error, Cancelled):
            self._outcome = "Cancelled. The takes are still here."
        elif cards[0].word == self.word and any(card.sentence for card in cards):
            self._outcome, self._needs_another = f"{as_sentence(error)} Press Enter to say one more.", True
        else:
            self._session.report(error)
        self._end_learning(cards)

    def _end_learning(self, cards: list[Card]) -> None:
        self._learning = [card for card in self._learning if card not in cards]
        self._set_progress(self.progress if self._learning else None)

    def _set_progress(self, progress: tuple[str, float] | None) -> None:
        self.progress = progress
        self.changed()

    def cancel(self) -> None:
        """Stops recording, or else learning. The takes are kept."""
        if self._recording:
            self._recording.stop(cancelled=True)
        else:
            self._cancel.set()
            self._cancel = threading.Event()


def _takes_in(path: Path, sentence: bool, tutor: Tutor) -> list[Sound]:
    """A file is one take, unless it holds repetitions with clear pauses."""
    if not sentence:
        if len(repetitions := wordtutor.split_takes(path, STRING_PAUSE)) > 1:
            return repetitions
        tutor.check_take(path)
    return [wordtutor.read_audio(path)]


def _outcome(report: TeachReport) -> str:
    parts = [f"I know {quoted(report.word)} now.", *(each.message for each in report.warnings if each.take is None)]
    if any(each.kind == "two-ways" for each in report.warnings):
        return f"The takes of {quoted(report.word)} sound like two different words. Keep both ways, or drop one."
    if report.sentences:
        parts.append("The marks show where I found it.")
    more = report.another_take_would_help
    return " ".join([*parts, "Another take would help." if more else "Try it under Listen, or type the next word."])
