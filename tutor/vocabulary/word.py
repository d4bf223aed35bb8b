"""One way of saying a taught word, or one sound to ignore, as the engine holds it."""

from __future__ import annotations

from dataclasses import astuple, dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from ..audio.synthesiser import is_english
from ..learning.arrays import Array, pack, unpack
from ..learning.features.cues import VOICE_DIMENSIONS
from ..learning.features.frontend import VERIFIER
from ..learning.features.utterance import Utterance
from ..learning.models.gaussians import Statistics
from ..learning.models.generic import GenericModel, shipped_generic
from ..learning.models.word_model import WordModel
from ..learning.training.adaptation import Adaptation, adapted
from ..results import Spelling, TeachReport, of_first_takes, report_as_json, report_from_json
from .take_keys import is_synthetic, span_of

_FAINT_DB, _LEAST_SECONDS = 25.0, 0.04
# Nineteen English takes in twenty have less regret than this.
LEGIBLE_NATS = 5.0


def saved_sensitivity(facts: dict[str, Any]) -> float | None:
    """Raises ValueError or TypeError if it is damaged."""
    if (sensitivity := facts.get("sensitivity")) is not None and not 0 <= sensitivity <= 1:
        raise ValueError(f"a sensitivity of {sensitivity}")
    return None if sensitivity is None else float(sensitivity)


def saved_spelling(facts: dict[str, Any]) -> Spelling | None:
    """Raises ValueError or TypeError if it is damaged."""
    if "spelling" not in facts:
        return None
    text, language, fits = facts["spelling"]
    return Spelling(str(text), str(language), bool(fits))


def saved_mistake(facts: dict[str, Any]) -> tuple[str, str] | None:
    """Raises ValueError or TypeError if it is damaged."""
    word, heard = facts.get("mistake", ("", ""))
    return (str(word), str(heard)) if word else None


@dataclass(frozen=True, eq=False, kw_only=True)
class Word:
    generic: GenericModel
    key: int
    """Never reused and unchanged by renaming."""
    name: str
    """Empty for a sound to ignore."""
    way: int = 0
    """Its place among the ways that share the name."""
    takes: tuple[str, ...]
    """The keys of its takes. The first way holds all of the word's, also those that are left out of every model.

    The synthetic ones come last.
    """
    spelling: Spelling | None = None
    """What those were made from. Only the first way has one."""
    own_regret: float | None = None
    """The decoder's, for that spelling in the tutor's takes, once it has heard them."""
    kept: frozenset[str] = frozenset()
    """Those that the tutor has vouched for, however unlike the rest they are."""
    sensitivity: float | None = None
    """The word's own, in place of the caller's. The first way's counts."""
    mistake: tuple[str, str] | None = None
    """For a sound to ignore: the written word that it was taken for, and what the decoder would have written."""
    trained: WordModel
    """As re-estimated. Margin training always starts from this, so its widening cannot pile up."""
    refined: WordModel
    weight: Array
    """How many frames each component counts for, against adaptation examples."""
    floor: Array
    silence: Statistics
    agreement: float | None
    """The mean likeness between its takes; None with one take."""
    voice: Array
    """The mean of its takes' voices."""
    levels: Array
    """(states, 2): how loud and how hissing each was taught, in decibels against the whole word."""
    ordinary: float
    """How well ordinary speech fits it."""
    report: TeachReport
    rivals: dict[int, float] = field(default_factory=dict)
    """The keys of the words it is closest to, with the least margin against each."""
    adaptation: Adaptation | None = None
    second: Word | None = None
    """The same word on the verifier's frames. Where there is no verifier it is only kept, and may fall behind."""

    @cached_property
    def verified(self) -> Word | None:
        """`second`, if that is made of the takes that this is."""
        return self.second if self.second and self.second.takes == self.used else None

    @property
    def second_lacks_examples(self) -> bool:
        """Whether it missed most of them. Adaptation keeps no audio, so it cannot catch up."""
        heard = self.second.adaptation.examples if self.second and self.second.adaptation else 0
        return self.adaptation is not None and 2 * heard < self.adaptation.examples

    @cached_property
    def model(self) -> WordModel:
        """What recognition uses."""
        return (
            self.adaptation.applied(self.refined, self.weight, self.floor, self.generic)
            if self.adaptation
            else self.refined
        )

    @cached_property
    def used(self) -> tuple[str, ...]:
        """The takes that the model is made of."""
        return tuple(self.takes[at] for at in self.report.ways[0])

    @cached_property
    def recorded(self) -> tuple[str, ...]:
        """The takes that are the tutor's."""
        return tuple(take for take in self.takes if not is_synthetic(take))

    @cached_property
    def tutors_report(self) -> TeachReport:
        return of_first_takes(self.report, len(self.recorded)) if self.spelling else self.report

    @cached_property
    def used_in_any_way(self) -> tuple[str, ...]:
        """Of the tutor's."""
        return tuple(take for at, take in enumerate(self.recorded) if at not in self.report.left_out)

    @property
    def is_spelled(self) -> bool:
        """Whether it has a spelling that counts."""
        return bool(self.spelling and self.spelling.fits)

    @cached_property
    def is_legible(self) -> bool:
        """Whether the decoder is known to read it, so that a poor reading may count against it."""
        if self.own_regret is None:
            return bool(self.spelling and self.is_only_typed and is_english(self.spelling.text, self.spelling.language))
        return self.own_regret < LEGIBLE_NATS

    @property
    def is_only_typed(self) -> bool:
        return is_synthetic(self.used[0])

    def newest(self, count: int) -> list[str]:
        """Of the takes that the model is made of. Synthetic ones only make up the number."""
        return sorted(self.used, key=lambda take: not is_synthetic(take))[-count:]

    @cached_property
    def takes_heard(self) -> int:
        """How many takes it is as good as. All of the synthetic ones say no more of a real voice than one would."""
        return max(1, sum(not is_synthetic(take) for take in self.used))

    @cached_property
    def from_sentences(self) -> float:
        """The share of those that were found in sentences."""
        return sum(span_of(take) is not None for take in self.used) / len(self.used)

    @cached_property
    def seconds(self) -> float:
        """How long its takes were, from the first state that is not faint to the last."""
        loudness = self.levels.max(axis=1)
        audible = np.flatnonzero(loudness >= loudness.max() - _FAINT_DB)
        takes = (self.report.state_starts[at] for at in self.report.ways[0])
        return max(float(np.median([starts[audible[-1] + 1] - starts[audible[0]] for starts in takes])), _LEAST_SECONDS)

    @cached_property
    def known_voice(self) -> Array:
        """That of the takes and the examples, each by its share in the model."""
        if not self.adaptation:
            return self.voice
        return np.asarray(self.voice + self.adaptation.share(self.weight) * (self.adaptation.voice - self.voice))

    def moved(self, key: int, name: str) -> Word:
        second = self.second and self.second.moved(key, name)
        return replace(self, key=key, name=name, report=replace(self.report, word=name), second=second)

    def adapted_to(self, example: Utterance) -> Word:
        heard = example.spoken(self.generic.front_end.context), example.voice
        adaptation = adapted(self.adaptation, self.model, self.weight, self.floor, *heard)
        second = self.second.adapted_to(example.verified) if self.second and example.second_pass else self.second
        return replace(self, adaptation=adaptation, second=second)

    def unadapted(self) -> Word:
        return (
            replace(self, adaptation=None, second=self.second and self.second.unadapted()) if self.adaptation else self
        )

    def to_bytes(self) -> bytes:
        arrays = {"weight": self.weight, "floor": self.floor, "voice": self.voice, **self.silence.arrays("silence")}
        facts: dict[str, object] = {
            "agreement": self.agreement,
            "rivals": list(self.rivals.items()),
            "report": report_as_json(self.report),
        }
        arrays["levels"], facts["ordinary"] = self.levels, self.ordinary
        if self.kept:
            facts["kept"] = sorted(self.kept)
        if self.sensitivity is not None:
            facts["sensitivity"] = self.sensitivity
        if self.spelling:
            facts["spelling"] = astuple(self.spelling)
        if self.mistake:
            facts["mistake"] = self.mistake
        if self.own_regret is not None:
            facts["own_regret"] = self.own_regret
        for name, model in (("trained", self.trained), ("refined", self.refined)):
            model_arrays, model_facts = model.saved(name)
            arrays, facts = arrays | model_arrays, facts | model_facts
        if self.adaptation:
            arrays, facts = (
                arrays | self.adaptation.seen.arrays("adaptation") | {"adaptation.voice": self.adaptation.voice},
                facts | {"examples": self.adaptation.examples},
            )
        if self.second:
            arrays["second"] = np.frombuffer(self.second.to_bytes(), np.uint8)
            facts["second"] = {"fingerprint": self.second.generic.fingerprint, "takes": self.second.takes}
        return pack(arrays, facts)

    @staticmethod
    def from_bytes(
        key: int, name: str, takes: tuple[str, ...], data: bytes, generic: GenericModel, way: int = 0
    ) -> Word:
        """Raises ValueError, KeyError or TypeError for anything that `to_bytes` did not make."""
        arrays, facts = unpack(data)
        trained, refined = (
            WordModel.restored(arrays, facts, part, generic.space.dimensions) for part in ("trained", "refined")
        )
        weight, floor = (
            arrays["weight"].reshape(trained.mixtures.weights.shape),
            arrays["floor"].reshape(generic.variance.shape),
        )
        adaptation = None
        if "examples" in facts:
            adaptation = Adaptation(
                int(facts["examples"]),
                Statistics.from_arrays(arrays, "adaptation", refined.mixtures),
                arrays["adaptation.voice"].reshape(VOICE_DIMENSIONS),
            )
        second = None
        if "second" in facts and facts["second"]["fingerprint"] == (verifier := shipped_generic(VERIFIER)).fingerprint:
            second = Word.from_bytes(key, name, tuple(facts["second"]["takes"]), arrays["second"].tobytes(), verifier)
        report = report_from_json(facts["report"])
        if (
            not all(places and set(places) <= set(range(len(takes))) for places in report.ways)
            or abs(facts["ordinary"]) > 2
            or (np.abs(arrays["levels"]) > 200).any()
            or min(weight.min(), floor.min()) <= 0
            or refined.mixtures.variances.shape != trained.mixtures.variances.shape
        ):
            raise ValueError(f"the parts of {name!r} do not fit together")
        return Word(
            generic=generic,
            key=key,
            name=name,
            way=way,
            takes=takes,
            spelling=saved_spelling(facts),
            own_regret=max(0.0, float(facts["own_regret"])) if "own_regret" in facts else None,
            mistake=saved_mistake(facts),
            kept=frozenset(facts.get("kept", ())),
            sensitivity=saved_sensitivity(facts),
            trained=trained,
            refined=refined,
            weight=weight,
            floor=floor,
            silence=Statistics.from_arrays(arrays, "silence", generic.silence),
            agreement=None if facts["agreement"] is None else float(facts["agreement"]),
            voice=arrays["voice"].reshape(VOICE_DIMENSIONS),
            levels=arrays["levels"].reshape(trained.states, 2),
            ordinary=float(facts["ordinary"]),
            report=report,
            rivals={int(other): float(lead) for other, lead in facts["rivals"]},
            adaptation=adaptation,
            second=second,
        )
