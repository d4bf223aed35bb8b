"""A hands-free lesson at the window: its takes as cards, judged off the window's thread."""

from __future__ import annotations

from collections.abc import Callable

from wordtutor import Doubt, Lesson, Tutor, TutorError

from .capture import GETTING_READY, SENTENCE_PAUSE, WORD_PAUSE, TakeEar
from .cards import Card
from .history import Step
from .misses import still_missed
from .session import Session
from .sound import Sound
from .wording import Notice, counted, quoted

TAKES_AT_A_TIME = 3


class Recording:
    """Listens from when it is made. `finished` is called once the last sound has been judged."""

    def __init__(
        self,
        session: Session,
        word: str,
        sentences: bool,
        wanted: int,
        changed: Callable[[], None],
        finished: Callable[[Recording], None],
    ) -> None:
        self._session, self.word, self.sentences, self.wanted = session, word, sentences, wanted
        self._changed, self._finished = changed, finished
        self._lesson: Lesson | None = None
        self._heard: list[Card] = []
        self.cards: list[Card] = []
        self.passed_over, self.in_doubt = 0, False
        self._taught_word: str | None = None
        self.listening, self.cancelled = True, False
        self._reserved: dict[str, Callable[[], None]] = {}
        self._ear = TakeEar(session, SENTENCE_PAUSE if sentences else WORD_PAUSE, self.add, self._ended)

    def prompt(self, subject: str = "") -> str:
        """`subject` is what to say, if not just the word."""
        if not self._session.sound.ready:
            return GETTING_READY
        left, more = max(1, self.wanted - len(self.cards)), "more " * bool(self.cards)
        pauses, subject = ", with a pause after each" * (left > 1), subject or quoted(self.word)
        passed = f" I passed over {counted(self.passed_over, 'other sound')}." * bool(self.passed_over)
        if self._taught_word:
            passed = f" That was {quoted(self._taught_word)}, which I know already, so it is no take."
        if self.sentences:
            return f"Say {counted(left, f'{more}sentence')} with {subject}{pauses}.{passed}"
        return f"Say {subject} {'once' if left == 1 and not more else counted(left, f'{more}time')}{pauses}.{passed}"

    def reserve(self, word: str, heard: Callable[[], None]) -> None:
        """That word is no take. Call this before the first sound."""
        self._reserved[word] = heard

    def stop(self, cancelled: bool = False) -> None:
        self.cancelled |= cancelled
        if self.listening:
            self.listening = False
            self._session.sound.stop_listening()
            self._changed()

    def drop(self, card: Card) -> None:
        self._heard, self.cards = ([other for other in some if other is not card] for some in (self._heard, self.cards))
        self._session.worker.run(lambda: self._lesson.remove(card.sound) if self._lesson else None)

    def add(self, sound: Sound) -> None:
        def judge(tutor: Tutor) -> tuple[list[Sound], int, bool, bool, str | None]:
            lesson = self._lesson = self._lesson or Lesson(
                tutor, self.word, sound[1], self.wanted, sentences=self.sentences, reserved=self._reserved
            )
            if word := lesson.add(sound):
                self._session.worker.post(self._reserved[word])
            return lesson.takes, lesson.passed_over, lesson.in_doubt, lesson.over, lesson.taught_word

        def failed(error: TutorError) -> None:
            self.stop(cancelled=True)
            self._session.report(error)

        self._heard.append(Card(sound, self.word, self.sentences))
        self._session.with_tutor(judge, lambda judged: self._keep(*judged), failed)

    def _keep(self, takes: list[Sound], passed_over: int, in_doubt: bool, over: bool, taught_word: str | None) -> None:
        self.cards = [card for card in self._heard if any(card.sound is take for take in takes)]
        self.passed_over, self.in_doubt, self._taught_word = passed_over, in_doubt, taught_word
        self._changed()
        if over:
            self.stop()

    def _ended(self) -> None:
        self.listening = False
        if not self.cancelled and len(self.cards) < self.wanted:
            for sound in self._ear.unfinished():
                self.add(sound)
        self._session.worker.run(lambda: None, lambda _: self._finished(self))
        self._changed()


def learn_meant(
    session: Session,
    word: str,
    sounds: list[Sound],
    ended: Callable[[bool], None],
    group: str | None = None,
    doubt: Doubt | None = None,
) -> None:
    """For a word that the tutor picked by its meaning, so that another way of saying it needs no question.

    With a `doubt`, its stretch is the one sound. `ended` is told whether any of the sounds was used.
    """
    used = False

    def teach(tutor: Tutor) -> Notice:
        nonlocal used
        known = tutor.report(word).takes if word in tutor.words else 0
        report = tutor.teach_in_passing(doubt, word) if doubt else tutor.teach(word, sounds)
        if len(report.ways) > 1:
            report = tutor.keep_ways(word)
        if group:
            tutor.add_to_group(group, word)
        used = not set(range(known, report.takes)) <= set(report.left_out)
        warnings = [advice.message for advice in report.warnings if advice.take is None or advice.take >= known]
        if used and len(sounds) == 1:  # a correction
            warnings += filter(None, [still_missed(tutor, word, sounds[0], session.sensitivity)])
        outcome = f"Learned {quoted(word)}." if used else f"That is saved under {quoted(word)}, but not used."
        return Notice(" ".join([outcome, *dict.fromkeys(warnings)]), is_problem=bool(warnings) or not used)

    def failed(error: TutorError) -> None:
        session.report(error)
        ended(False)

    session.change(Step(f"learning {quoted(word)}"), teach, lambda: ended(used), failed)
