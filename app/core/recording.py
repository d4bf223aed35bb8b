"""One hands-free recording: sounds are cut until there are enough of the word."""

from __future__ import annotations

from collections.abc import Callable

from wordtutor import Tutor, TutorError

from .cards import Card
from .ears import SENTENCE_PAUSE, WORD_PAUSE, TakeEar
from .session import Session
from .sound import Sound

_MOST_SOUNDS = 20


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
        self._sounds: list[Card] = []
        self.cards: list[Card] = []
        """Only the near, repeated word. Other talk or a beep is no take, and no fault of the user's."""
        self.listening, self.cancelled = True, False
        self._ear = TakeEar(session, SENTENCE_PAUSE if sentences else WORD_PAUSE, self._heard, self._ended)

    @property
    def in_doubt(self) -> bool:
        """Among several sounds, one that nothing matches is no more the word than the others are."""
        return not self.sentences and len(self.cards) == 1 < min(len(self._sounds), self.wanted)

    def stop(self, cancelled: bool = False) -> None:
        self.cancelled |= cancelled
        if self.listening:
            self.listening = False
            self._session.sound.stop_listening()
            self._changed()

    def drop(self, card: Card) -> None:
        self._sounds, self.cards = (
            [other for other in some if other is not card] for some in (self._sounds, self.cards)
        )

    def _heard(self, sound: Sound) -> None:
        self._sounds.append(Card(sound, self.word, self.sentences))
        sounds = list(self._sounds)

        def judge(tutor: Tutor) -> list[Card]:
            if self.sentences:
                return [card for card in sounds if is_speech(tutor, card.sound)]
            return [sounds[at] for at in tutor.matching_takes([card.sound for card in sounds])]

        self._session.with_tutor(judge, self._keep)

    def _keep(self, cards: list[Card]) -> None:
        self.cards = [card for card in cards if card in self._sounds]
        self._changed()
        if len(self.cards) >= self.wanted or len(self._sounds) >= _MOST_SOUNDS:
            self.stop()

    def _ended(self) -> None:
        self.listening = False
        if not self.cancelled and len(self.cards) < self.wanted:
            for sound in self._ear.unfinished():
                self._heard(sound)
        self._session.worker.run(lambda: None, lambda _: self._finished(self))
        self._changed()


def is_speech(tutor: Tutor, sound: Sound) -> bool:
    try:
        tutor.check_take(sound)
    except TutorError:
        return False
    return True
