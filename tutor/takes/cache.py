"""Keeps the frames of takes and sentences at hand, so that relearning a word need not make them again."""

from __future__ import annotations

import functools
from collections.abc import Iterable
from dataclasses import replace

from ..audio.recording import Recording
from ..learning.features.pitch import contour_of
from ..learning.features.utterance import Clip, Extractor, Utterance
from ..learning.matching.stretches import Sentence
from ..learning.models.generic import GenericModel
from ..storage.database import Database
from ..vocabulary.take_keys import digest_of
from .take import Take, saved_take

_MOST_TAKES, _MOST_SENTENCES = 1500, 60


class TakeCache:
    def __init__(self, database: Database, generic: GenericModel, extractor: Extractor) -> None:
        self._database, self._generic, self._extractor = database, generic, extractor
        self._takes: dict[str, Take] = {}
        self._sentences: dict[str, Sentence] = {}
        self._unsaved: dict[str, Recording] = {}

    def add(self, recordings: Iterable[Recording], takes: Iterable[Take]) -> None:
        """For the change that is about to save these recordings. Also lets the oldest frames go."""
        whole = (
            take for take in takes if take.utterance.second_pass or not self._extractor.verifier
        )  # it may have just arrived
        self._takes = dict(list(self._takes.items())[-_MOST_TAKES:]) | {t.key: self._with_pitch(t) for t in whole}
        self._sentences = dict(list(self._sentences.items())[-_MOST_SENTENCES:])
        self._unsaved = {recording.digest: recording for recording in recordings}

    def take(self, key: str) -> Take:
        if (take := self._takes.get(key)) is None:
            take = self._takes[key] = self._with_pitch(saved_take(key, self.recording(key), self._extractor))
        return take

    def _with_pitch(self, take: Take) -> Take:
        key, said, step = take.key, take.utterance, self._generic.front_end.frame_seconds
        span = (said.offset + said.start) * step, (said.offset + said.stop) * step
        return replace(take, contour=functools.cache(lambda: contour_of(self.recording(key).resampled(), *span)))

    def sentence(self, key: str, clip: Clip | None = None) -> Sentence:
        """All of a take's recording. `clip` saves making that again."""
        if (sentence := self._sentences.get(digest := digest_of(key))) is None:
            clip = clip or Clip(self.recording(key).resampled(), *self._extractor)
            sentence = self._sentences[digest] = self.as_sentence(clip.all_sound())
        return sentence

    def as_sentence(self, utterance: Utterance) -> Sentence:
        return Sentence.of(utterance, self._generic.front_end.frame_seconds, self._generic.silence.state_means[0])

    def recording(self, key: str) -> Recording:
        return self._unsaved.get(digest_of(key)) or self._database.recording(key)
