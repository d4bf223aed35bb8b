"""Who teaches and who is tested in each fold (thesis 3.5.2)."""

from __future__ import annotations

import collections
import itertools
import zlib
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..learning.errors import TutorError
from .corpora.corpus import Corpus, Item

_THESIS_SETS = ("isolated men", "isolated women", "connected men")
_HELD_OUT_SHARE = 0.3


@dataclass(frozen=True)
class Protocol:
    takes: tuple[int, ...]
    folds: int
    seed: int = 0
    same_speaker: bool = False
    most_tests: int | None = None


@dataclass(frozen=True)
class Fold:
    number: int
    teach: dict[str, list[Item]]
    """For each word, the most takes asked for. Fewer takes are the first of these."""
    tests: dict[str, list[Item]]
    sentences: list[tuple[str, ...]]
    """What speakers outside the tests said, to learn a bigram from."""
    one_teacher: dict[str, list[Item]]
    """As `teach`, from the one teacher who has most takes to give. Some words may have too few."""


def make_folds(corpus: Corpus, protocol: Protocol) -> list[Fold]:
    takes = [item for item in corpus.items if len(item.words) == 1 and item.part != "test"]
    if protocol.same_speaker:
        takes = [item for item in corpus.items if len(item.words) == 1]
    if not takes:
        raise TutorError("the corpus has no readable recordings of single words to teach from")
    make = _same_speaker if protocol.same_speaker else _other_speakers
    return [make(corpus, takes, protocol, number) for number in range(protocol.folds)]


def _shuffled(things: Iterable[str], *seed: int) -> list[str]:
    ordered = sorted(set(things))
    return [ordered[at] for at in np.random.default_rng(seed).permutation(len(ordered))]


def _by_word(takes: list[Item], speakers: list[str], protocol: Protocol, number: int) -> dict[str, list[Item]]:
    """Each word's takes in a seeded order that goes round the speakers, so that all words have the same teachers."""
    said: dict[str, dict[str, list[Item]]] = collections.defaultdict(lambda: collections.defaultdict(list))
    for at in np.random.default_rng((protocol.seed, number, 1)).permutation(len(takes)):
        said[takes[at].words[0]][takes[at].speaker].append(takes[at])
    rounds = {word: itertools.zip_longest(*(said[word][speaker] for speaker in speakers)) for word in sorted(said)}
    return {
        word: [item for items in turns for item in items if item][: max(protocol.takes)]
        for word, turns in rounds.items()
    }


def _other_speakers(corpus: Corpus, takes: list[Item], protocol: Protocol, number: int) -> Fold:
    groups = collections.Counter(group for group, _ in sorted({(item.group, item.speaker) for item in takes}))
    group = groups.most_common(1)[0][0] if corpus.teachers is None else corpus.teachers
    speakers = _shuffled((item.speaker for item in takes if item.group == group), protocol.seed, number)
    if not speakers:
        raise TutorError(f"no speaker of the group {group!r} can teach; the groups are: {', '.join(map(repr, groups))}")
    given_split = any(item.part == "train" for item in corpus.items)
    if not given_split:
        if len(speakers) < 2:
            raise TutorError("testing on new speakers needs two or more named speakers; for one, use --same-speaker")
        speakers = speakers[max(1, round(_HELD_OUT_SHARE * len(speakers))) :]
    teach = _by_word(takes, speakers, protocol, number)
    for word, items in teach.items():
        if len(items) < max(protocol.takes):
            raise TutorError(
                f"{max(protocol.takes)} takes were asked for, "
                f"but the teachers of fold {number + 1} say {word!r} {len(items)} times"
            )
    counts = collections.Counter((item.speaker, item.words[0]) for item in takes)
    ablest = max(speakers, key=lambda speaker: sum(min(counts[speaker, word], max(protocol.takes)) for word in teach))
    teachers = set(speakers)
    tested = [item for item in corpus.items if item.speaker not in teachers and item.part != "train"]
    sentences = [
        item.words
        for item in corpus.items
        if len(item.words) > 1 and (item.part == "train" or item.speaker in teachers)
    ]
    return Fold(
        number,
        teach,
        _test_sets(corpus, tested, protocol, number),
        sentences,
        _by_word(takes, [ablest], protocol, number),
    )


def _same_speaker(corpus: Corpus, takes: list[Item], protocol: Protocol, number: int) -> Fold:
    words, counts = (
        {item.words[0] for item in takes},
        collections.Counter((item.speaker, item.words[0]) for item in takes),
    )
    fewest = {speaker: min(counts[speaker, word] for word in words) for speaker in {item.speaker for item in takes}}
    able = _shuffled((speaker for speaker, count in fewest.items() if count > max(protocol.takes)), protocol.seed)
    if not able:
        raise TutorError(
            f"teaching from {max(protocol.takes)} takes and testing the same speaker "
            f"needs {max(protocol.takes) + 1} of every word from one speaker; the most is {max(fewest.values())}"
        )
    speaker = able[number % len(able)]
    teach = _by_word(takes, [speaker], protocol, number)
    used = {item for items in teach.values() for item in items}
    tested = [item for item in corpus.items if item.speaker == speaker and item not in used]
    return Fold(number, teach, _test_sets(corpus, tested, protocol, number), [], teach)


def _test_sets(corpus: Corpus, items: list[Item], protocol: Protocol, number: int) -> dict[str, list[Item]]:
    sets: dict[str, list[Item]] = collections.defaultdict(list)
    for item in items:
        group = "same speaker" if protocol.same_speaker else item.group
        name = f"{'connected' if len(item.words) > 1 else 'isolated'} {group}".strip()
        if corpus.kind != "TIDIGITS" or protocol.same_speaker or name in _THESIS_SETS or item.group == "extra":
            sets[name].append(item)
    if not sets:
        raise TutorError("no recordings are left to test on: the test part is empty, or its speakers also teach")
    chosen = {}
    for name in sorted(sets, key=lambda name: (name.startswith("connected"), name)):
        order = np.random.default_rng((protocol.seed, number, zlib.crc32(name.encode()))).permutation(len(sets[name]))
        chosen[name] = [sets[name][at] for at in order[: protocol.most_tests]]
    return chosen
