"""Relearns a word that other frames made, and carries over what its takes do not hold, such as its adaptation."""

from __future__ import annotations

import functools
import logging
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..learning.arrays import Array, unit_length, unpack
from ..learning.models import format_one
from ..learning.models.gaussians import Statistics
from ..learning.models.generic import GenericModel
from ..learning.models.recursions import onward_viterbi
from ..learning.models.word_model import WordModel
from ..learning.training.adaptation import Adaptation
from ..storage.rows import Row
from ..takes.grouping import Groups
from ..takes.screening import Screening, told
from ..takes.spelling import Spelled
from ..takes.take import TakeOf
from ..teaching import pipeline
from ..teaching.feedback import with_feedback
from ..teaching.ways import first_way
from ..vocabulary.lexicon import Lexicon
from ..vocabulary.take_keys import is_synthetic
from ..vocabulary.word import Word, saved_mistake, saved_sensitivity, saved_spelling

# Of the mean of a few examples' frames, as a share of one frame's.
_EXAMPLE_LENGTH = 0.9


class Taught(NamedTuple):
    """What the tutor has settled about a word."""

    takes: tuple[str, ...]
    ways: Groups
    kept: frozenset[str]
    spelled: Spelled | None


def as_taught(old: Row) -> Taught:
    """Raises as `with_carried_over` does."""
    facts, takes = unpack(old.model)[1], tuple(take for take in old.takes if not is_synthetic(take))
    ways = tuple(tuple(int(at) for at in way if at < len(takes)) for way in facts["report"]["ways"])
    spelled = Spelled(spelling, old.takes[len(takes) :]) if (spelling := saved_spelling(facts)) else None
    return Taught(takes, ways, frozenset(facts.get("kept", ())), spelled)


def relearned(lexicon: Lexicon, old: Row, taught: Taught, take_of: TakeOf) -> Lexicon:
    """Each way has a row, and comes by itself, so the takes are not grouped afresh."""
    if old.way or not old.name:
        return pipeline.learn(lexicon, old.key, old.name, old.takes, lambda take: take_of(take).utterance, way=old.way)
    takes, ways, kept, spelled = taught
    found = Screening([at for at in range(len(takes)) if not any(at in way for way in ways)], [], ways)
    lexicon = first_way(lexicon, old.key, old.name, takes, kept, found, take_of, spelled=spelled)
    return with_feedback(lexicon, old.name, take_of, told(found, takes, kept))


def with_carried_over(word: Word, old: Row) -> Word:
    """Raises ValueError, KeyError or TypeError if the old model cannot be read."""
    arrays, facts = unpack(old.model)
    word = replace(word, sensitivity=saved_sensitivity(facts), mistake=saved_mistake(facts))
    if "examples" not in facts:
        return word
    if (to_new := _frame_map(word.generic, old.fingerprint)) is None:
        logging.getLogger("wordtutor").warning(
            "The adaptation of %r is from unreleased frames; it is reset.", word.name
        )
        return word
    trained = WordModel.restored(arrays, facts, "trained", len(to_new))
    seen = Statistics.from_arrays(arrays, "adaptation", trained.mixtures)
    voice = arrays.get("adaptation.voice", word.voice).reshape(word.voice.shape)
    return replace(word, adaptation=Adaptation(int(facts["examples"]), _carried(seen, trained, word, to_new), voice))


@functools.lru_cache(4)
def _format_one_map(own_generic: bytes | None) -> Array:
    return format_one.frame_map(unpack(own_generic)[0]["projection"] if own_generic else None)


def _frame_map(generic: GenericModel, fingerprint: str) -> Array | None:
    if fingerprint.startswith("embedding/1/"):
        return _format_one_map(generic.saved_as)
    edition = generic.front_end.edition
    return np.eye(generic.space.dimensions) if not edition or f"/{edition}/" in fingerprint else None


def _carried(seen: Statistics, old: WordModel, word: Word, to_new: Array) -> Statistics:
    """What is carried is how the examples differed from the takes: the map is only a guess, and the takes are known."""
    new, places = word.trained, [np.linspace(0, 1, model.states) for model in (old, word.trained)]
    alike = unit_length(old.mixtures.state_means @ to_new) @ new.directions.T
    # Where the sounds leave it open, a state keeps its place in the word.
    heirs = onward_viterbi(alike - np.abs(np.subtract.outer(*places)))[1][old.mixtures.owners]
    amounts = (new.mixtures.owners[:, None] == heirs) * new.mixtures.weights[:, None]
    counts = amounts @ seen.counts
    shifts = amounts @ (seen.sums - seen.counts[:, None] * old.mixtures.means) / np.maximum(counts, 1e-9)[:, None]
    means = new.mixtures.means + shifts @ to_new
    if to_new.shape[0] != to_new.shape[1]:
        # A least-squares guess falls short of a real frame's length, and would pass for a vaguer sound.
        means = unit_length(means + new.mixtures.means / 2) * _EXAMPLE_LENGTH * np.sqrt(means.shape[1])
    return replace(new.mixtures, means=means).as_statistics(counts)
