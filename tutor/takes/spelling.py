"""A word's spelling as synthetic takes, and how many of them its model should hold."""

from __future__ import annotations

import unicodedata
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ..audio import synthesiser
from ..audio.recording import WORD_SECONDS, Recording
from ..learning.errors import TutorError
from ..learning.features.reader import READ_MARGIN, TIGHT_MARGIN, Reader
from ..learning.features.tuning import Tuning
from ..learning.features.utterance import Extractor
from ..learning.networks.tokenizer import whisper_language
from ..learning.networks.whisper import FRAME
from ..learning.sound.spectrum import RATE
from ..results import Spelling
from ..vocabulary.lexicon import Lexicon
from ..vocabulary.names import clean_name
from ..vocabulary.take_keys import span_of, synthetic_key
from ..vocabulary.word import LEGIBLE_NATS, Word
from .sameness import BARS, sameness
from .take import Take, saved_take

# The synthesiser's silence is perfect, and no microphone's is.
_PAUSE_SECONDS, _HISS = 0.3, 3e-4
_GAIN = 0.5
# So many real takes leave no synthetic one in the model.
_PLENTY_OF_TAKES = 6
_MOST_READ = 3

RegretOf = Callable[[Spelling, Sequence[Take]], float | None]
"""Gives the decoder's regret for a spelling in real takes; None if there is no decoder for it."""


class Spelled(NamedTuple):
    spelling: Spelling
    takes: Sequence[str]
    """The keys of its synthetic takes."""


def checked_spelling(text: object, language: object) -> Spelling:
    cleaned = clean_name(text, "spelling")
    if not any(unicodedata.category(character)[0] in "LNS" for character in cleaned):
        raise _nothing_to_say(cleaned)
    return Spelling(cleaned, synthesiser.checked_language(language))


def check_readable(spelling: Spelling) -> None:
    """For a spelling that must stand alone. Beside real takes, one that is gibberish merely does not fit them."""
    if not synthesiser.can_read(spelling.text, spelling.language):
        name = synthesiser.typing_languages()[spelling.language]
        raise TutorError(
            f"the synthesiser's {name} cannot read {spelling.text!r}, and would only name its letters. Choose the "
            "word's own language, give a spelling as it sounds (kana for kanji), or teach it by voice"
        )


def pronounced(spelling: Spelling) -> list[Recording]:
    """In 16 bits, which is half as much to save."""
    recordings, rng = [], np.random.default_rng(0)
    for voice in synthesiser.spoken(spelling.text, spelling.language):
        if not len(voice.samples):
            raise _nothing_to_say(spelling.text)
        if len(voice.samples) > WORD_SECONDS[1] * voice.rate:
            raise TutorError(f"a word may last {WORD_SECONDS[1]:g} s, and {voice.label} takes longer to say")
        samples = np.pad(_GAIN * voice.resampled(), round(_PAUSE_SECONDS * RATE))
        rounded = np.rint((samples + rng.normal(0, _HISS, len(samples))) * 2**15).astype(np.int16)
        recordings.append(Recording(rounded / np.float32(2**15), RATE, voice.label))
    return recordings


def synthetic_takes(spelling: Spelling, extractor: Extractor) -> list[tuple[Recording, Take]]:
    return [(each, saved_take(synthetic_key(each.digest), each, extractor)) for each in pronounced(spelling)]


def fit_of(
    spelling: Spelling, synthetic: Sequence[Take], real: Sequence[Take], tuning: Tuning, regret_of: RegretOf
) -> tuple[bool, float | None]:
    """Whether it fits, and the decoder's regret if that was asked. The sound alone lets wrong spellings through."""
    if not real:
        return True, None
    same = float(sameness(tuning, real, synthetic).mean())
    if same <= BARS.other_word:
        return False, None
    if (regret := regret_of(spelling, real)) is None:
        return same > BARS.doubtful, None
    return regret < LEGIBLE_NATS or same > BARS.same_word, regret


def still_needed(synthetic: int, real: int) -> int:
    """How many synthetic takes stay in a model beside so many real ones."""
    return min(synthetic, max(0, _PLENTY_OF_TAKES - real))


def unread(lexicon: Lexicon) -> list[Word]:
    """Those that were spelled beside their takes before the decoder came."""
    return [word for word in lexicon.words if word.is_spelled and not word.is_only_typed and word.own_regret is None]


def own_regret(
    reader: Reader, spelling: Spelling, takes: Sequence[Take], recording_of: Callable[[str], Recording]
) -> float | None:
    """Later readings are set against it, so an accent, a homophone or a poorly read language costs little."""
    if not reader.knows(language := whisper_language(spelling.language)):
        return None
    regrets = []
    for take in takes[-_MOST_READ:]:
        said, margin = take.utterance, round((TIGHT_MARGIN + READ_MARGIN) * RATE)
        lead = round(TIGHT_MARGIN * RATE) if span_of(take.key) else margin
        first, last = max(0, (said.offset + said.start) * FRAME - lead), (said.offset + said.stop) * FRAME + margin
        samples = np.pad(recording_of(take.key).resampled(), (0, 2 * margin))[first:last]
        regrets.append(reader.readings(samples, language, [spelling.text], to_the_end=True)[0].regret)
    return float(np.median(regrets))


def _nothing_to_say(text: str) -> TutorError:
    return TutorError(f"there is nothing to pronounce in {text!r}; spell the word with letters or digits")
