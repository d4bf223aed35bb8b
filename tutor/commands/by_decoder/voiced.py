"""The word models' part in a written sentence: where a word that was taught by voice lies, and how sure that is."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ...hearing.networks import free_loop
from ...hearing.recognizer import Recognizer
from ...hearing.segment import Segment
from ...learning.arrays import Array
from ...learning.networks.whisper import FRAME
from ...learning.sound.spectrum import RATE
from ...sets.letters import letters_of
from ...vocabulary.word import LEGIBLE_NATS
from ...written.decoding import Decoding
from ...written.gaps import Spotted
from ...written.letter_head import letters_heard
from ..planning.legibility import Voiced

_STEP = FRAME / RATE
_SURE = 4.0
"""In log odds. Only a sure word beats a written value."""
_LEAST_HEARD = 0.25
"""Of the written letters."""
_ALIKE_NATS = 2.0
"""The decoder cannot tell a take from a text for which it has less regret."""


class VoicedWords:
    """In one utterance."""

    def __init__(self, voiced: Voiced, recognizer: Recognizer, segment: Segment) -> None:
        """The segment has just the sound that the decoder hears."""
        self._voiced, self._recognizer, self._segment = voiced, recognizer, segment

    def spotted(self) -> list[Spotted]:
        """None is tried at another pace, which could stretch it over its neighbours."""
        if not self._voiced.spellings:
            return []
        network, spellings = free_loop(self._recognizer.lexicon), self._voiced.spellings
        bins = self._recognizer.bins(self._segment, network)
        heard = self._recognizer.weighed(self._segment, bins, network._replace(in_a_slot=True))
        if any(each.accepted and each.verdict.features.scene.isolated for each in heard):
            heard = self._recognizer.weighed(self._segment, bins, network)  # no sentence around it speaks for it
        return [
            Spotted(
                each.word,
                spellings[each.word],
                self._frame_at(each.start),
                self._frame_at(each.end),
                each.verdict.log_odds,
            )
            for each in heard
            if each.accepted and each.word in spellings
        ]

    def _frame_at(self, seconds: float) -> int:
        return round((seconds - self._segment.origin) / _STEP)

    def twins_in(self, decoding: Decoding) -> list[Spotted]:
        """The words of its best sentence in whose place the decoder has read another, and can tell the two apart.

        The word models often accept a near twin. But they must win where the decoder misreads the tutor's takes too.
        """
        (best, *_, texts), twins = decoding.forced[0], []
        for (word, *_), place, text in zip(best.hypothesis.gaps, best.gaps, texts, strict=True):
            if letters_of(text) in (b"", letters_of(word.spelling)):
                continue
            own = max(self._voiced.regrets(word.name, word.spelling), default=math.inf)
            is_listed = decoding.automaton.parse(best.text[: place.start] + text + best.text[place.stop :])
            if is_listed or own < LEGIBLE_NATS:
                other = min(self._voiced.regrets(word.name, text), default=0)
                is_unlike = other > _ALIKE_NATS + (0 if is_listed else own)
                twins += [word] * bool(is_unlike or (is_listed and word.log_odds < _SURE))
        return twins


def writes_over(decoding: Decoding, spotted: Sequence[Spotted]) -> bool:
    """Whether the best sentence has, in the place of a sure word, something that the decoder itself did not hear."""
    best, heard = decoding.forced[0].candidate, letters_of(decoding.free_text)
    used = [gap.word for gap in best.hypothesis.gaps]
    for word in (word for word in spotted if word.log_odds >= _SURE and word not in used):
        for part in (part for meaning in best.row for part in meaning.parts if part.phrases):
            start, stop = decoding.frames_of(best.text, part.start, part.stop)
            if start < (word.start + word.stop) / 2 < stop and letters_of(word.spelling) not in letters_of(part.text):
                return not any(form in heard for phrase in part.phrases for form in phrase.letters)
    return False


def lacks_its_rest(decoding: Decoding) -> bool:
    """Whether next to nothing was said beside the gaps. The judge has met few sentences that are all gap."""
    best = decoding.forced[0].candidate
    within = sum(letters_heard(decoding.letters[max(0, w.start - 1) : w.stop]) for w, *_ in best.hypothesis.gaps)
    return bool(best.gaps) and max(0, letters_heard(decoding.letters) - within) < _LEAST_HEARD * len(
        letters_of(best.said)
    )


def silenced(samples: Array, spotted: Sequence[Spotted]) -> Array:
    gains = np.ones(len(samples), np.float32)
    for word in spotted:
        gains[word.start * FRAME : word.stop * FRAME] = 0
    return np.asarray(samples * np.convolve(gains, np.ones(FRAME // 2) / (FRAME // 2), "same"), np.float32)
