"""What the API returns."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

from .learning.arrays import Array


class Candidate(NamedTuple):
    word: str
    confidence: float


Cause = Literal[
    "too-quiet", "no-speech", "ignored", "outside-grammar", "strict", "clipped", "amid-speech", "too-noisy",
    "too-like-another", "near-twin", "only-part", "like-nothing",
]  # fmt: skip
_MESSAGES: dict[Cause, str] = {
    "too-quiet": "It was too quiet. Come closer, or turn the input up.",
    "no-speech": "There was only steady noise or a tone.",
    "ignored": "It is more like a sound to ignore than like “{word}”. If it was the word, stop ignoring that sound.",
    "outside-grammar": "“{word}” was heard, but not as part of a sentence that is listened for.",
    "strict": "It was probably “{word}”, but not surely enough for the sensitivity. Raise that, or add a take.",
    "clipped": "It was too loud, and distorted. Move back, or turn the input down.",
    "amid-speech": "It ran into other speech. Pause before and after “{word}”, or teach it from sentences.",
    "too-noisy": "There was too much other sound. Come closer, or turn that down.",
    "too-like-another": "It could have been “{word}” or “{other}”. Add takes of both, or teach one as another sound.",
    "near-twin": "It was nearly “{word}”, but with a sound changed or added. If it was that word, add it as a take.",
    "only-part": "Only part of it was like “{word}”. Say all of that, or teach this as a word of its own.",
    "like-nothing": "It is like no taught word. If it was “{word}”, add it as a take.",
}


@dataclass(frozen=True)
class Refusal:
    """Why a sound was not taken for the word that it came closest to."""

    word: str
    start: float
    end: float
    """Seconds from the start of the audio or stream."""
    confidence: float
    threshold: float
    """The confidence that the word needed."""
    cause: Cause
    other_word: str | None = None
    """For `too-like-another`, the rival."""
    ignored_sound: int | None = None
    """For `ignored`, that sound's number."""

    @property
    def message(self) -> str:
        """The cause in plain words, with what would mend it."""
        return _MESSAGES[self.cause].format(word=self.word, other=self.other_word)


@dataclass(frozen=True)
class Recognition:
    word: str | None
    """`best`, or None if the sound is no taught word."""
    best: str
    confidence: float
    """The chance that `best` was said, from 0 to 1."""
    ranking: tuple[Candidate, ...]
    """Every word considered, closest first."""
    refusal: Refusal | None = field(default=None, compare=False)
    """Why `word` is None."""


@dataclass(frozen=True)
class Detection:
    word: str
    start: float
    end: float
    """Seconds from the start of the audio or stream."""
    confidence: float


CommandCause = Literal[
    "unknown-word", "unsure-slot", "unsure-word", "extra-speech", "incomplete", "no-command", "no-speech", "asleep",
    "too-long",
]  # fmt: skip


@dataclass(frozen=True)
class Doubt:
    """The one slot that kept a command from being understood."""

    intent: str
    """The one that it nearly was."""
    slots: dict[str, Any]
    """The others, which were heard."""
    slot: str
    group: str
    rivals: tuple[str, ...]
    """The group's words that it could have been, the closest first. None of them, for an unknown word."""
    start: float
    end: float
    sound: tuple[Array, int] = field(compare=False, repr=False)
    """Of that stretch, to be played or taught."""
    suggestion: str | None = None
    """What the decoder would write for it, as a name to offer."""
    _listed: Collection[str] = field(default=(), compare=False, repr=False)
    """The values that the set itself has for the slot."""


@dataclass(frozen=True)
class Stretch:
    """A word of a command that was heard by its takes, or that the decoder would have written otherwise."""

    word: str
    slot: str | None
    heard: str | None
    """What the decoder would have written. None for a word that was heard by its takes."""
    start: float
    end: float
    confidence: float
    sound: tuple[Array, int] = field(compare=False, repr=False)


@dataclass(frozen=True)
class Command:
    """An utterance from pause to pause."""

    intent: str | None
    """None if it was not understood."""
    slots: dict[str, Any]
    words: tuple[str, ...]
    start: float
    end: float
    """Seconds from the start of the audio or stream."""
    confidence: float
    """That of its least sure word; 0 if it was not understood."""
    sound: tuple[Array, int] = field(compare=False, repr=False)
    cause: CommandCause | None = None
    reason: str | None = None
    """The cause in plain words."""
    doubt: Doubt | None = None
    other_sound: tuple[Array, int] | None = field(default=None, compare=False, repr=False)
    """The longest stretch that stood for `...`; or, if it was not understood, that was no taught word."""
    slot_values: dict[str, list[Any]] = field(default_factory=dict, compare=False, repr=False)
    """Each slot's values apart, in the order said."""
    stretches: tuple[Stretch, ...] = field(default=(), compare=False, repr=False)
    """What `Tutor.confirm` and `Tutor.reject` learn from, the least sure first."""
    heard: str | None = field(default=None, compare=False)
    """What the decoder would write for the whole utterance, with no set to guide it; or the text that was typed."""


@dataclass(frozen=True)
class Advice:
    """Something the tutor may want to put right."""

    kind: Literal[
        "odd-take",
        "two-ways",
        "sounds-like",
        "clipping",
        "noise",
        "repeated",
        "same-opening",
        "spelling",
        "few-takes",
        "one-voice",
        "unconfirmed",
    ]
    message: str
    take: int | None = None
    """Its index among all the word's takes, oldest first."""
    other_word: str | None = None


@dataclass(frozen=True)
class Spelling:
    """How a word is written, for the synthesiser to say."""

    text: str
    language: str
    fits: bool = True
    """Whether it sounds like the word's takes, if there are any. One that does not is kept, and counts for nothing."""


@dataclass(frozen=True)
class Health:
    word: str
    ready: bool
    """Whether nothing is wrong with it. It may still know only one voice."""
    advice: tuple[Advice, ...]
    """The most pressing first."""


@dataclass(frozen=True)
class Margin:
    """The least lead of a word's takes over a rival, in nats a frame, before and after the margin is optimised."""

    word: str
    rival: str
    before: float
    after: float


@dataclass(frozen=True)
class TeachReport:
    """What each stage made of the tutor's takes. States are numbered as in the generic model."""

    word: str
    takes: int
    spans: tuple[tuple[float, float], ...]
    """Where the word was found in each take, in seconds."""
    occupancy: tuple[float, ...]
    kept_states: tuple[int, ...]
    decoded: tuple[tuple[int, ...], ...]
    """For each take, the kept states that it passes through."""
    merged: tuple[int, ...]
    states: int
    components: int
    state_starts: tuple[tuple[float, ...], ...]
    """For each take: when each left-to-right state begins, then when the last ends, in seconds."""
    log_likelihoods: tuple[float, ...]
    floor: float
    """The variance floor's mean over the dimensions."""
    floor_factors: tuple[float, ...]
    """The Gompertz factor on the floor for 1, 2, 3, ... takes."""
    margins: tuple[Margin, ...] = ()
    warnings: tuple[Advice, ...] = ()
    another_take_would_help: bool = False
    left_out: tuple[int, ...] = ()
    """The takes that are saved but not in the model, because they are not the word. `warnings` says why."""
    sentences: tuple[int, ...] = ()
    """The takes that are whole sentences. One that lacks the word has the span (0, 0)."""
    ways: tuple[tuple[int, ...], ...] = ()
    """The takes of each way in which the word is said. What the stages made is told of the first."""


@dataclass(frozen=True)
class IgnoredSound:
    number: int
    """It stays the same while other sounds come and go."""
    seconds: float
    closest_word: str | None
    """None if no word is taught."""


@dataclass(frozen=True)
class RoomReport:
    """What `Tutor.learn_room` did."""

    ignored: tuple[IgnoredSound, ...]
    passed_over: tuple[Detection, ...]
    """What was plainly a taught word, and so is not ignored."""
    checked_seconds: float
    alarms_before: int
    alarms_after: int
    """In the last `checked_seconds` of the sound, which it did not learn from."""


@dataclass(frozen=True)
class ImportReport:
    taught: tuple[TeachReport, ...]
    unchanged: tuple[str, ...]
    """The words that had all of their takes already."""
    ignored: int
    """How many sounds to ignore were added."""
    problems: dict[str, str]
    """Why each of the other words was not taught."""


def described(found: Detection) -> dict[str, Any]:
    """The fields that the commands and the ROS node give as JSON."""
    return {"word": found.word, "start": found.start, "end": found.end, "confidence": round(found.confidence, 4)}


def described_refusal(refusal: Refusal) -> dict[str, Any]:
    rounded = {"confidence": round(refusal.confidence, 4), "threshold": round(refusal.threshold, 4)}
    return vars(refusal) | rounded | {"message": refusal.message}


def described_command(command: Command) -> dict[str, Any]:
    def soundless(found: Command | Doubt) -> dict[str, Any]:
        return {name: value for name, value in vars(found).items() if not re.search("^_|sound$|^stretches$", name)}

    doubt = command.doubt and soundless(command.doubt)
    return soundless(command) | {"confidence": round(command.confidence, 4), "doubt": doubt}


def of_first_takes(report: TeachReport, count: int) -> TeachReport:
    """Without a word of the rest."""

    def among(places: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(at for at in places if at < count)

    return replace(
        report,
        takes=count,
        spans=report.spans[:count],
        decoded=report.decoded[:count],
        state_starts=report.state_starts[:count],
        left_out=among(report.left_out),
        ways=tuple(map(among, report.ways)),
    )


def report_as_json(report: TeachReport) -> dict[str, Any]:
    """`dataclasses.asdict` would copy every number, which takes a tenth of the time of teaching."""
    return vars(report) | {name: [vars(part) for part in getattr(report, name)] for name in ("margins", "warnings")}


def report_from_json(fields: dict[str, Any]) -> TeachReport:
    """The reverse of `report_as_json`, after a trip through JSON."""

    def frozen(value: Any) -> Any:
        return tuple(map(frozen, value)) if isinstance(value, list) else value

    parts = {name: frozen(value) for name, value in fields.items()}
    parts["margins"] = tuple(Margin(**margin) for margin in fields["margins"])
    parts["warnings"] = tuple(Advice(**advice) for advice in fields["warnings"])
    return TeachReport(**parts)
