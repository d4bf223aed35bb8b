"""One taught word, as the engine holds it."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field, replace
from functools import cached_property

from ..learning.arrays import Array, pack, unpack
from ..learning.models.gaussians import Statistics
from ..learning.models.generic import GenericModel
from ..learning.models.word_model import WordModel
from ..learning.training.adaptation import Adaptation, adapted
from ..results import TeachReport, report_from_json


@dataclass(frozen=True, eq=False, kw_only=True)
class Word:
    generic: GenericModel
    key: int
    """Never reused and unchanged by renaming."""
    name: str
    takes: tuple[str, ...]
    """The digests of its recordings."""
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
    """The mean frame of its takes."""
    report: TeachReport
    rivals: dict[int, float] = field(default_factory=dict)
    """The keys of the words it is closest to, with the least margin against each."""
    adaptation: Adaptation | None = None

    @cached_property
    def model(self) -> WordModel:
        """What recognition uses."""
        return (
            self.adaptation.applied(self.refined, self.weight, self.floor, self.generic)
            if self.adaptation
            else self.refined
        )

    def adapted_to(self, frames: Array) -> Word:
        return replace(self, adaptation=adapted(self.adaptation, self.model, self.weight, self.floor, frames))

    def to_bytes(self) -> bytes:
        arrays = {"weight": self.weight, "floor": self.floor, "voice": self.voice, **self.silence.arrays("silence")}
        facts = {"agreement": self.agreement, "rivals": list(self.rivals.items()), "report": asdict(self.report)}
        for name, model in (("trained", self.trained), ("refined", self.refined)):
            model_arrays, model_facts = model.saved(name)
            arrays, facts = arrays | model_arrays, facts | model_facts
        if self.adaptation:
            arrays, facts = (
                arrays | self.adaptation.seen.arrays("adaptation"),
                facts | {"examples": self.adaptation.examples},
            )
        return pack(arrays, facts)

    @staticmethod
    def from_bytes(key: int, name: str, takes: tuple[str, ...], data: bytes, generic: GenericModel) -> Word:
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
                int(facts["examples"]), Statistics.from_arrays(arrays, "adaptation", refined.mixtures)
            )
        if (
            not takes
            or min(weight.min(), floor.min()) <= 0
            or refined.mixtures.variances.shape != trained.mixtures.variances.shape
        ):
            raise ValueError(f"the parts of {name!r} do not fit together")
        return Word(
            generic=generic,
            key=key,
            name=name,
            takes=takes,
            trained=trained,
            refined=refined,
            weight=weight,
            floor=floor,
            silence=Statistics.from_arrays(arrays, "silence", generic.silence),
            agreement=None if facts["agreement"] is None else float(facts["agreement"]),
            voice=arrays["voice"].reshape(floor.shape),
            report=report_from_json(facts["report"]),
            rivals={int(other): float(lead) for other, lead in facts["rivals"]},
            adaptation=adaptation,
        )
