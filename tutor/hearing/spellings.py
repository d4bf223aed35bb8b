"""Has Whisper's decoder read the hypotheses of spelled words."""

from __future__ import annotations

from ..learning.features.reader import READ_MARGIN, TIGHT_MARGIN, Reader
from ..learning.networks.tokenizer import whisper_language
from ..vocabulary.lexicon import Lexicon
from .decoding import Bin, is_plausible
from .segment import Segment


def with_readings(lexicon: Lexicon, segment: Segment, found: Bin, reader: Reader) -> Bin:
    """They are read with the sound around them, which may show that it is only part of a longer word."""
    words = ((each, lexicon.words[each.word]) for each in found.hypotheses if each.second)
    spelled = [(each, word.spelling) for each, word in words if word.spelling and word.is_spelled]
    if not any(is_plausible(lexicon, each.word, each.first.fit) for each, _ in spelled):
        return found
    if not reader.knows(language := whisper_language(spelled[0][1].language)):
        return found
    texts = {each.word: own.text for each, own in spelled if whisper_language(own.language) == language}
    start, stop = min(each.first.start for each, _ in spelled), max(each.first.stop for each, _ in spelled)
    margin, tight = (round(seconds / segment.step) for seconds in (READ_MARGIN, TIGHT_MARGIN))
    before, after = segment.foreground.take([start - margin, stop + margin], mode="clip").tolist()
    edges = start - tight - margin * (not before), stop + tight + margin * (1 + after)
    samples = segment.sound_in((segment.seconds_at(edges[0]), segment.seconds_at(edges[1])), 0)[0]
    readings = dict(zip(texts, reader.readings(samples, language, list(texts.values()), not after), strict=True))
    return found._replace(hypotheses=[each._replace(reading=readings.get(each.word)) for each in found.hypotheses])
