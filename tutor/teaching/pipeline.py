"""The teaching pipeline, from a word's frames to a lexicon that holds it."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

import numpy as np

from ..bootstrap.starts import Start, first_model
from ..learning.features.utterance import Utterance
from ..learning.matching.likeness import likeness
from ..learning.training.floor import VarianceFloor, shipped_curve
from ..learning.training.ordinary_fit import ordinary_fit
from ..learning.training.reestimation import Trained, Trainer
from ..results import TeachReport
from ..vocabulary.lexicon import Lexicon
from ..vocabulary.take_keys import is_synthetic, span_of
from ..vocabulary.word import Word
from .refinement import Refinement

STAGES = ("features", "prune", "align", "re-estimate", "margin", "grammar")

TakeFrames = Callable[[str], Utterance]
"""Gives the frames of the take with a key."""


def learn(
    lexicon: Lexicon,
    key: int,
    name: str,
    keys: Sequence[str],
    frames_of: TakeFrames,
    stage: Callable[[str], None] = lambda name: None,
    left_out: Collection[int] = (),
    way: int = 0,
) -> Lexicon:
    """`lexicon` with the word learned afresh. `stage` is called often with the stage in hand, and may raise to stop."""
    lexicon = _learned(lexicon, lexicon.by_key.get(key), key, name, keys, frames_of, stage, left_out)
    if way:
        lexicon = lexicon.with_words([replace(lexicon.by_key[key], way=way)])
    if lexicon.verifying:
        lexicon = learn_for_verifier(lexicon, key, frames_of, lambda _: stage("margin"))
    stage("grammar")
    return lexicon


def learn_for_verifier(
    lexicon: Lexicon, key: int, frames_of: TakeFrames, stage: Callable[[str], None] = lambda name: None
) -> Lexicon:
    """Puts a known word through every stage on the verifier's frames, among the words that have been through them."""
    word, before = lexicon.by_key[key], lexicon.verified
    after = _learned(before, word.second, key, word.name, word.used, lambda take: frames_of(take).verified, stage, ())
    changed = (second for second in after.entries if second is not before.by_key.get(second.key))
    return lexicon.with_words(replace(lexicon.by_key[second.key], second=second) for second in changed)


def _learned(
    lexicon: Lexicon,
    known: Word | None,
    key: int,
    name: str,
    keys: Sequence[str],
    frames_of: TakeFrames,
    stage: Callable[[str], None],
    left_out: Collection[int],
) -> Lexicon:
    generic, settings = lexicon.generic, lexicon.settings
    takes = [frames_of(take) for at, take in enumerate(keys) if at not in left_out]
    spoken = [take.spoken(generic.front_end.context) for take in takes]
    floor = VarianceFloor(generic, settings, len(takes), np.concatenate(spoken))
    others = [frames_of(keys[at]).spoken(generic.front_end.context) for at in sorted(left_out)]
    start = first_model(generic, spoken, floor, settings, stage, others)
    trainer = Trainer(takes, lexicon.background.silence, floor, settings)
    trained = trainer.train(start.model, lambda: stage("re-estimate"))

    alike = likeness([replace(take, second_pass=None) for take in takes])  # on this model's own frames
    agreement = float(alike[np.triu_indices(len(takes), 1)].mean()) if len(takes) > 1 else None
    recorded = [frames_of(take) for at, take in enumerate(keys) if at not in left_out and not is_synthetic(take)]
    model, report = trained.model, _report(lexicon, name, keys, frames_of, left_out, start, trained)
    weight = np.maximum(trained.counts, 1) * (1 + settings.map_weight / len(takes))
    word = Word(
        generic=generic,
        key=key,
        name=name,
        takes=tuple(keys),
        trained=model,
        refined=model,
        weight=weight,
        floor=trained.floor,
        silence=trained.silence,
        agreement=agreement,
        voice=np.mean([take.voice for take in recorded or takes], axis=0),
        levels=trained.levels,
        ordinary=ordinary_fit(model, generic),
        report=report,
        second=known and known.second,
        sensitivity=known.sensitivity if known else None,
    )
    if known and known.adaptation:
        word = replace(word, adaptation=known.adaptation.carried(known.trained, model))
    stage("margin")
    changed, margins = Refinement(lexicon, word, frames_of).run(lambda: stage("margin"))
    changed[key] = replace(changed[key], report=replace(report, margins=margins))
    return lexicon.with_words(changed.values())


def _report(
    lexicon: Lexicon,
    name: str,
    keys: Sequence[str],
    frames_of: TakeFrames,
    left_out: Collection[int],
    start: Start,
    trained: Trained,
) -> TeachReport:
    front_end, model, takes = lexicon.generic.front_end, trained.model, [frames_of(key) for key in keys]

    def seconds(take: Utterance, frames: Sequence[int]) -> list[float]:
        return [round(float(take.offset + frame) * front_end.frame_seconds, 3) for frame in frames]

    paths = [model.align(lexicon.background.log_ratios(model.mixtures, take.frames))[1] for take in takes]
    starts = [np.searchsorted(path, np.arange(model.states + 1)).tolist() for path in paths]
    spans = [span_of(key) or seconds(take, (take.start, take.stop)) for key, take in zip(keys, takes, strict=True)]
    factors = shipped_curve(front_end.tuning.fitted_on).floor_factor(np.arange(1, max(10, len(takes)) + 1))
    used = tuple(at for at in range(len(keys)) if at not in left_out)
    decoded = dict(zip((*used, *sorted(left_out)), start.decoded, strict=False))
    return TeachReport(
        word=name,
        takes=len(takes),
        spans=tuple((begin, end) for begin, end in spans),
        occupancy=tuple(start.occupancy),
        kept_states=tuple(start.kept),
        decoded=tuple(tuple(decoded[at]) for at in sorted(decoded)),
        merged=tuple(start.merged),
        states=model.states,
        components=len(model.mixtures.weights),
        state_starts=tuple(tuple(seconds(take, frames)) for take, frames in zip(takes, starts, strict=True)),
        log_likelihoods=tuple(trained.log_likelihoods),
        floor=float(trained.floor.mean()),
        floor_factors=tuple((factors**lexicon.settings.gompertz).tolist()),
        left_out=tuple(sorted(left_out)),
        sentences=tuple(at for at, key in enumerate(keys) if span_of(key)),
        ways=(used,),
    )
