"""Runs studies over a corpus. All work lands in a cache, so a second run picks up where the first stopped."""

from __future__ import annotations

import contextlib
import dataclasses
import importlib.metadata
import json
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..audio.files import AudioFile
from ..audio.recording import RECORDING_SECONDS, load
from ..bootstrap.generic_training import train_generic
from ..learning.arrays import Array
from ..learning.errors import TutorError
from ..learning.features.frontend import FULL_BAND, VERIFIER, WITH_GENERIC, front_end_named
from ..learning.models.generic import shipped_generic
from ..learning.sound.spectrum import RATE
from ..storage.folders import audio_files
from ..verifier.files import Choice, VerifierSource
from .acceptance import SENSITIVITIES, taught_half
from .convergence import convergence
from .corpora.corpus import Corpus, Item
from .features import Place, chunks_of, digest, signature, write_whole
from .folds import Fold, Protocol, make_folds
from .studies import STUDIES, Variant
from .trial import Test, Trial
from .workers import Workers

_GENERIC_SECONDS = 300
_WITH_FILES = ("product", "acceptance")


@dataclass(frozen=True)
class Entry:
    """One row of a study's table."""

    study: str
    name: str
    table: str
    """The front end that the whole table is for, if there is one."""
    variant: Variant

    @property
    def front_end(self) -> str:
        return self.variant.front_end or self.table


def entries_of(studies: Sequence[str], front_ends: Sequence[str], full_band: bool) -> list[Entry]:
    """The thesis limits no band, so its tables use all of it where the corpus has it."""

    def usual(study: str) -> str:
        return FULL_BAND if full_band and STUDIES[study].front_end == "rasta-plp" else STUDIES[study].front_end

    for name in front_ends:
        front_end_named(name)
    return [
        Entry(study, name, table, variant)
        for study in studies
        for table in ((front_ends or [usual(study)]) if STUDIES[study].front_end else [""])
        for name, variant in STUDIES[study].variants.items()
    ]


def _has_full_band(items: Sequence[Item]) -> bool:
    """Judged on one file of each speaker."""
    for path in {item.speaker: item.path for item in items}.values():
        with contextlib.suppress(TutorError), AudioFile(path) as file:  # it is named when its features are made
            if file.rate < RATE:
                return False
    return True


@dataclass(frozen=True)
class _GenericJob:
    path: Path
    front_end: str
    speech: tuple[Path, ...]

    def compute(self) -> None:
        shipped = self.front_end in WITH_GENERIC
        model = (
            shipped_generic(self.front_end)
            if shipped
            else train_generic(front_end_named(self.front_end), self._recordings())
        )
        write_whole(self.path, model.to_bytes())

    def _recordings(self) -> Iterator[Array]:
        heard = 0
        for at in np.random.default_rng(0).permutation(len(self.speech)):
            with contextlib.suppress(TutorError):  # a corpus's unreadable files are named when their features are made
                samples = load(self.speech[at], RECORDING_SECONDS).resampled()
                yield samples
                if (heard := heard + len(samples)) > _GENERIC_SECONDS * RATE:
                    return


class Experiment:
    def __init__(
        self,
        corpus: Corpus,
        protocol: Protocol,
        out: Path,
        workers: Workers,
        unlabelled: Path | None = None,
        verifier: Choice = None,
    ) -> None:
        self._verifier = VerifierSource(verifier)
        self._corpus, self._protocol, self._workers = corpus, protocol, workers
        self._cache, self._version = out.absolute() / "cache", importlib.metadata.version("wordtutor")
        self._speech = tuple(
            audio_files(unlabelled.absolute())
            if unlabelled
            else sorted({i.path for i in corpus.items if i.part != "test"})
        )
        self._generics: dict[str, Path | None] = {"lpcc": None}
        self._places: dict[tuple[str, str], dict[Item, Place]] = {}
        self._tests: dict[tuple[int, str, str], tuple[dict[str, list[Test]], str]] = {}

    def run(self, studies: Sequence[str], front_ends: Sequence[str]) -> dict[str, Any]:
        """What results.json holds."""
        entries = list(map(self._as_run, entries_of(studies, front_ends, _has_full_band(self._corpus.items))))
        make_folds(self._corpus, self._protocol)  # refuse an impossible protocol before any slow work
        self._cache.mkdir(parents=True, exist_ok=True)
        self._make_generics(sorted({entry.front_end for entry in entries} - {"lpcc"}))
        folds = self._make_features(entries)
        cases = [(entry, fold, takes) for entry in entries for takes in self._protocol.takes for fold in folds]
        cases = [case for case in cases if self._lessons(*case)]
        trials = [self._trial(*case) for case in cases]
        distinct = {trial.result: trial for trial in trials}
        waiting = [trial for path, trial in distinct.items() if not path.exists()]
        self._workers.run("Trials", waiting, len(distinct) - len(waiting))
        results = [
            {
                "study": entry.study,
                "table": entry.table,
                "variant": entry.name,
                "takes": takes,
                "fold": fold.number + 1,
                "test": test,
            }
            | _with_files(scores, fold.tests[test])
            for (entry, fold, takes), trial in zip(cases, trials, strict=True)
            for test, scores in json.loads(trial.result.read_bytes()).items()
        ]
        return {
            "version": self._version,
            "verifier": any(entry.variant.verifier for entry in entries),
            "corpus": {name: getattr(self._corpus, name) for name in ("name", "kind", "warnings", "left_out")},
            **dataclasses.asdict(self._protocol),
            "variants": [
                {"study": e.study, "table": e.table, "variant": e.name}
                | dataclasses.asdict(e.variant)
                | {"front_end": e.front_end}
                for e in entries
            ],
            "speakers": [_speakers(fold) for fold in folds],
            "results": [row for row in results if "wer" in row],
            "sensitivities": SENSITIVITIES,
            "acceptance": [row for row in results if "missed" in row],
            "convergence": convergence(self._protocol.seed) if "convergence" in studies else [],
        }

    def _as_run(self, entry: Entry) -> Entry:
        """With `verifier` saying whether it is in fact used beside the small network."""
        if (entry.front_end == VERIFIER or entry.study == "verifier") and not self._verifier.get():
            raise TutorError("measuring the verifier needs it on this machine, and on; `wordtutor download` fetches it")
        if entry.variant.habit and entry.front_end == VERIFIER:
            raise TutorError(f"the study {entry.study} needs a listener, and the verifier's frames alone cannot stream")
        verifiable = not entry.variant.discrete and front_end_named(entry.front_end).verifiable
        used = entry.variant.verifier and verifiable and bool(self._verifier.get())
        return replace(entry, variant=replace(entry.variant, verifier=used))

    def _make_generics(self, front_ends: list[str]) -> None:
        jobs = []
        for name in front_ends:
            source = shipped_generic(name).fingerprint if name in WITH_GENERIC else (name, signature(self._speech))
            self._generics[name] = path = self._cache / f"{digest(self._version, source)}.generic"
            if not path.exists():
                jobs.append(_GenericJob(path, name, self._speech))
        self._workers.run("Generic models", jobs, len(front_ends) - len(jobs))

    def _make_features(self, entries: list[Entry]) -> list[Fold]:
        """The folds, of readable items only. Leaving a file out changes the folds, which may then need other files."""
        kinds = sorted({(e.front_end, place) for e in entries for place in (e.variant.taught_in, e.variant.tested_in)})
        verified = {VERIFIER, *(entry.front_end for entry in entries if entry.variant.verifier)}
        verifiers = dict.fromkeys(verified, self._verifier.place)
        tried: set[Item] = set()
        while True:
            folds = make_folds(self._corpus, self._protocol)
            used = {item for fold in folds for items in (*fold.teach.values(), *fold.tests.values()) for item in items}
            if any(entry.variant.accepting == "one teacher" for entry in entries):
                used |= {item for fold in folds for items in fold.one_teacher.values() for item in items}
            if not (new := [item for item in self._corpus.items if item in used and item not in tried]):
                return folds
            tried.update(new)
            chunks = {
                kind: list(
                    chunks_of(new, self._cache, self._version, self._generics[kind[0]], kind[1], verifiers.get(kind[0]))
                )
                for kind in kinds
            }
            every = [chunk for some in chunks.values() for chunk in some]
            waiting = [chunk for chunk in every if not chunk.path.exists()]
            self._workers.run("Features", waiting, len(every) - len(waiting))
            unreadable: set[Item] = set()
            for kind, some in chunks.items():
                for chunk in some:
                    readable, problems = chunk.outcome()
                    self._places.setdefault(kind, {}).update(
                        (item, (chunk.path, at)) for at, item in enumerate(chunk.items)
                    )
                    self._corpus.left_out |= problems
                    unreadable |= set(chunk.items) - set(readable)
            self._corpus.items = [item for item in self._corpus.items if item not in unreadable]

    def _lessons(self, entry: Entry, fold: Fold, takes: int) -> dict[str, list[Item]]:
        """Empty where the corpus cannot give them, such as five takes from a teacher who has three."""
        accepting = entry.variant.accepting
        if accepting == "no":
            return {word: items[:takes] for word, items in fold.teach.items()}
        if accepting == "several teachers" and (takes == 1 or self._protocol.same_speaker):
            return {}
        said = fold.one_teacher if accepting == "one teacher" else fold.teach
        words = taught_half((word for word in said if len(said[word]) >= takes), self._protocol.seed, fold.number)
        return {word: said[word][:takes] for word in words}

    def _trial(self, entry: Entry, fold: Fold, takes: int) -> Trial:
        variant = replace(entry.variant, front_end=entry.front_end)
        taught, tested = (self._places[entry.front_end, place] for place in (variant.taught_in, variant.tested_in))
        teach = {word: [taught[item] for item in items] for word, items in self._lessons(entry, fold, takes).items()}
        key = fold.number, entry.front_end, variant.tested_in
        if key not in self._tests:  # shared between trials: TIDIGITS has thousands a fold
            tests = {name: [(item.words, tested[item]) for item in items] for name, items in fold.tests.items()}
            self._tests[key] = tests, digest(tests, fold.sentences)
        tests, tests_digest = self._tests[key]
        keeps_files = entry.study in _WITH_FILES
        result = self._cache / f"{digest(variant, teach, tests_digest, keeps_files)}.json"
        recordings: dict[str, list[tuple[tuple[str, ...], Path]]] = {
            name: [(item.words, item.path) for item in items if len(item.words) == 1 and not item.span]
            for name, items in (fold.tests.items() if variant.habit else ())
        }
        sentences, generic = fold.sentences if variant.bigram else [], self._generics[entry.front_end]
        return Trial(result, variant, generic, teach, tests, sentences, recordings, self._verifier.place, keeps_files)


def _with_files(scores: dict[str, Any], items: Sequence[Item]) -> dict[str, Any]:
    """A trial knows only frames."""
    named = (
        {
            "file": str(item.path),
            "start": item.span and item.span[0],
            "speaker": item.speaker,
            "said": " ".join(item.words),
        }
        for item in items
    )
    return scores | {"files": [own | file for own, file in zip(named, scores.get("files", ()), strict=False)]}


def _speakers(fold: Fold) -> dict[str, Any]:
    return {
        "fold": fold.number + 1,
        "teach": sorted({item.speaker for items in fold.teach.values() for item in items}),
        "test": {name: sorted({item.speaker for item in items}) for name, items in fold.tests.items()},
    }
