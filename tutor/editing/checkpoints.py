"""Undoing: what a vocabulary was, and what one tutor has done to it since."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from ..audio.recording import Recording
from ..learning.errors import TutorError
from ..vocabulary.groups import Groups
from ..vocabulary.lexicon import Lexicon
from ..vocabulary.take_keys import digest_of
from ..vocabulary.word import Word

_Keys = tuple[int, ...] | None


class Checkpoint:
    """Made by `Tutor.checkpoint`, for `Tutor.roll_back`."""

    def __init__(self, lexicon: Lexicon) -> None:
        self._fingerprint = lexicon.generic.fingerprint
        self._first: dict[int, Word | None] = {}
        self._last: dict[int, Word | None] = {}
        """By key: each changed word before the first change, and after the last. None is no word."""
        self._groups: dict[str, tuple[_Keys, _Keys]] = {}
        """The same pair for each changed group."""
        self._language: tuple[str | None, str | None] | None = None
        """And for the language, if that has changed."""
        self._recordings: dict[str, Recording] = {}
        """Those that the file may no longer hold."""


def dropped_digests(before: Lexicon, after: Lexicon) -> set[str]:
    old, new = ({digest_of(take) for word in side.entries for take in word.takes} for side in (before, after))
    return old - new


def note_change(held: Iterable[Checkpoint], before: Lexicon, after: Lexicon, dropped: Iterable[Recording]) -> None:
    old, new = before.by_key, after.by_key
    changed = [key for key in old | new if old.get(key) is not new.get(key)]
    recordings = {recording.digest: recording for recording in dropped}
    for checkpoint in held:
        checkpoint._recordings |= recordings
        for key in changed:
            checkpoint._first.setdefault(key, old.get(key))
            checkpoint._last[key] = new.get(key)
        if before.language != after.language:
            checkpoint._language = (checkpoint._language or [before.language])[0], after.language
        for name in {**before.groups, **after.groups}:
            if (pair := (before.groups.get(name), after.groups.get(name)))[0] != pair[1]:
                checkpoint._groups[name] = checkpoint._groups.get(name, pair)[0], pair[1]


def is_behind(checkpoint: Checkpoint) -> bool:
    return bool(checkpoint._first or checkpoint._groups or checkpoint._language)


def kept_recordings(checkpoint: Checkpoint) -> list[Recording]:
    needed = {digest_of(take) for word in checkpoint._first.values() if word for take in word.takes}
    return [recording for digest, recording in checkpoint._recordings.items() if digest in needed]


def rolled_back(checkpoint: Checkpoint, lexicon: Lexicon) -> Lexicon:
    """What other programs have taught meanwhile stays, and is never overwritten."""
    if checkpoint._fingerprint != lexicon.generic.fingerprint:
        raise TutorError("cannot undo that: the file has been replaced by one with another front end")
    words: dict[int, Word | None] = dict(lexicon.by_key)
    for key, first in checkpoint._first.items():
        last, now = checkpoint._last[key], lexicon.by_key.get(key)
        if _as_taught(now) == _as_taught(last):
            words[key] = first
        elif _as_taught(first) != _as_taught(last) and (word := now or last):
            raise TutorError(f"cannot undo that: another program has changed {word.name or 'an ignored sound'!r} since")
    kept = tuple(word for key in sorted(words) if (word := words[key]))
    names = [word.name for word in kept if word.name and not word.way]
    if twice := [name for name in names if names.count(name) > 1]:
        raise TutorError(f"cannot undo that: another program has taught {twice[0]!r} since")
    if checkpoint._language and lexicon.language == checkpoint._language[1]:
        lexicon = replace(lexicon, language=checkpoint._language[0])
    return replace(lexicon, entries=kept, groups=_groups_before(checkpoint, lexicon.groups))


def _groups_before(checkpoint: Checkpoint, now: Groups) -> Groups:
    groups: dict[str, _Keys] = dict(now)
    for name, (first, last) in checkpoint._groups.items():
        if now.get(name) == last:
            groups[name] = first
        elif first != last:
            raise TutorError(f"cannot undo that: another program has changed the group {name!r} since")
    return {name: keys for name, keys in groups.items() if keys is not None}


def _as_taught(word: Word | None) -> object:
    """Without what teaching a neighbour may change."""
    return word and (word.name, word.takes, word.kept, word.sensitivity, word.adaptation and word.adaptation.examples)
