"""One lesson by voice alone: sound goes in until the word is learned."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any

from .api import Tutor
from .audio.blocks import Blocks
from .audio.cutter import TakeCutter
from .learning.arrays import Array
from .learning.errors import TutorError
from .learning.settings import checked_number
from .results import TeachReport
from .vocabulary.groups import clean_group
from .vocabulary.names import clean_name

SENTENCE_PAUSE_SECONDS = 0.8
_HINT_SECONDS, _PATIENCE_SECONDS = 8, 20
_SPARE_SOUNDS, _SPARE_SENTENCES = 15, 3
_Sound = tuple[Array, int]


class Lesson:
    """Call it from one thread at a time."""

    def __init__(
        self,
        tutor: Tutor,
        word: str,
        rate: int,
        takes: int = 3,
        *,
        sentences: bool = False,
        tell: Callable[[int, str], object] = lambda have, message: None,
        group: str | None = None,
        reserved: Iterable[str] = (),
        language: str | None = None,
        spelling: str | None = None,
    ) -> None:
        """`tell` is given how many takes are in hand, and a message for the person who speaks.

        The word joins the `group`. A sound that holds one of the `reserved` words, such as "stop", is never a take.
        `language` and `spelling` are as for `Tutor.teach`.
        """
        if isinstance(reserved, str) or not isinstance(reserved, Iterable):
            raise TutorError(f"reserved must be a list of taught words; got {reserved!r}")
        self._spelled = language, spelling
        if self._spelled != (None, None):  # now, and not once the takes have been said
            tutor.pronounce(word if spelling is None else spelling, language)
        self._group = None if group is None else clean_group(group)
        self._reserved = set(map(clean_name, reserved)) - {clean_name(word)}
        self._tutor, self._sentences, self._tell, self._blocks = tutor, sentences, tell, Blocks(rate)
        self.word, self._wanted = clean_name(word), int(checked_number("takes", takes, 1, 50, whole=True))
        self._cutter = TakeCutter(rate, SENTENCE_PAUSE_SECONDS) if sentences else TakeCutter(rate)
        self._sounds: list[_Sound] = []
        self.takes: list[_Sound] = []
        """The sounds that are the near, repeated word; or the sentences."""
        self.taught_word: str | None = None
        """The word that the last sound was, if it is no take for that reason."""
        self._waited, self._report = 0.0, list[TeachReport]()
        if sentences:
            tell(0, f"Say {takes} different sentences with “{self.word}” in them, with a pause after each.")
        else:
            tell(0, f"Say “{self.word}” {takes} time{'s' * (takes > 1)}, with a short pause after each.")

    @property
    def passed_over(self) -> int:
        """How many sounds were not the word."""
        return len(self._sounds) - len(self.takes)

    @property
    def in_doubt(self) -> bool:
        """Among several sounds, one that nothing matches is no more the word than the others are."""
        return not self._sentences and len(self.takes) == 1 < min(len(self._sounds), self._wanted)

    @property
    def over(self) -> bool:
        """Whether it has enough takes, or has heard too many other sounds to go on."""
        return len(self.takes) >= self._wanted or self.passed_over >= _SPARE_SOUNDS

    def feed(self, samples: Any) -> TeachReport | None:
        """The report, once the word is learned. Raises TutorError on giving up."""
        for block in self._blocks.feed(samples):
            if not self._report:
                self._hear(block)
        return self._report[0] if self._report else None

    def add(self, sound: _Sound) -> str | None:
        """For a sound that is cut already. This learns nothing, and returns any reserved word that it holds."""
        self.taught_word = word = self._reserved_in(sound)
        if word:
            self._tell(len(self.takes), f"(that was “{word}”, so it is no take)")
            return word
        sounds, before = [*self._sounds, sound], self.takes
        if self._sentences:
            takes = [*before, sound] if self._is_speech(sound) else before
        else:
            takes = [sounds[at] for at in self._tutor.matching_takes(sounds, self.word)]
        self._sounds, self.takes = sounds, takes
        if not takes or takes[-1] is not sound:
            self._tell(len(takes), self._what_else(sound))
        elif len(takes) <= len(before):
            self._tell(len(takes), "(that replaces the sound before, which was something else)")
        else:
            self._tell(len(takes), f"{'sentence' if self._sentences else 'take'} {len(takes)}")
        return None

    def _what_else(self, sound: _Sound) -> str:
        heard = self._tutor.recognize(sound).word if self._tutor.words else None
        if heard in (None, self.word):
            return "(some other sound)"
        self.taught_word = heard
        return f"(that was the taught word “{heard}”, so it is no take)"

    def _reserved_in(self, sound: _Sound) -> str | None:
        if not (taught := self._reserved & set(self._tutor.words)):
            return None
        listener = self._tutor.listener(sound[1], words=taught)
        return next((found.word for found in listener.feed(sound[0]) + listener.flush()), None)

    def remove(self, take: _Sound) -> None:
        self._sounds, self.takes = ([each for each in some if each is not take] for some in (self._sounds, self.takes))

    def learn(self) -> TeachReport:
        """From the takes so far, as when the microphone fails."""
        if not self._report:
            if not self.takes or self.in_doubt:
                raise TutorError(f"heard {len(self._sounds)} sounds, but no word twice")
            teach = self._tutor.teach_from_sentences if self._sentences else self._tutor.teach
            language, spelling = self._spelled
            self._report.append(teach(self.word, self.takes, language=language, spelling=spelling))
            if self._group:
                self._tutor.add_to_group(self._group, self.word)
        return self._report[0]

    def _is_speech(self, sound: _Sound) -> bool:
        try:
            self._tutor.check_take(sound)
        except TutorError:  # a beep is no sentence
            return False
        return True

    def _hear(self, block: Array) -> None:
        before, self._waited = self._waited, self._waited + len(block) / self._cutter.rate
        for sound in self._cutter.feed(block):
            self._waited, had = 0.0, len(self.takes)
            self.add(sound)
            if self.passed_over >= _SPARE_SOUNDS and len(self.takes) < self._wanted:
                raise TutorError(
                    f"heard {len(self._sounds)} sounds, but no word {self._wanted} times; is other talk too loud?"
                )
            if self.over and len(self.takes) > had:
                self._try_to_learn()
        if before <= _HINT_SECONDS < self._waited:
            self._tell(len(self.takes), "I hear no word. Is the microphone muted, or too far away?")
        if self._waited > _PATIENCE_SECONDS:
            if self.passed_over:
                raise TutorError(
                    f"heard {len(self._sounds)} sounds, but no word {self._wanted} times, and then no more"
                )
            raise TutorError(f"heard no word for {_PATIENCE_SECONDS} s; is the microphone muted?")

    def _try_to_learn(self) -> None:
        try:
            self.learn()
        except TutorError as error:
            if not self._sentences or len(self.takes) >= self._wanted + _SPARE_SENTENCES:
                raise
            self._tell(len(self.takes), f"Not yet: {error}. Say one more.")
