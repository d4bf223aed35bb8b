"""Recognises a corpus from its folders and file names."""

from __future__ import annotations

import collections
import json
import re
from collections.abc import Callable
from pathlib import Path, PurePosixPath
from typing import Any

from ...learning.errors import TutorError
from ...storage.folders import audio_files
from ...storage.lists import text_of
from ...vocabulary.names import name_for
from . import timit
from .corpus import Corpus, Item
from .manifest import read_manifest

_DIGITS = ("zero", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")
_TIDIGITS_WORDS = {str(number): word for number, word in enumerate(_DIGITS)} | {"z": "zero", "o": "oh"}
_TIDIGITS_GROUPS = {"man": "men", "woman": "women", "boy": "boys", "girl": "girls"}
_TIDIGITS_ADULT_FILES = {"train": 8623, "test": 8700}


def read_corpus(path: Path, encoding: str | None = None) -> Corpus:
    corpus, spellings = read_manifest(path, encoding) if path.is_file() else _from_layout(path), dict[str, str]()
    for word in sorted({word for item in corpus.items for word in item.words}):
        if (first := spellings.setdefault(word.casefold(), word)) != word:
            corpus.warnings.append(f"{first!r} and {word!r} differ only in case, and are scored as two words")
    return corpus


def _from_layout(path: Path) -> Corpus:
    if not path.exists():
        raise TutorError(f"there is no corpus at {path}")
    root = path.resolve()
    files = audio_files(root)
    for reader in (_tidigits, timit.read, _spoken_digits, _word_folders):
        if (corpus := reader(root, files)) and corpus.items:
            return corpus
    raise TutorError(
        f"{path} has {len(files)} audio files in no layout that is known: TIDIGITS, TIMIT, FSDD, AudioMNIST, "
        "Speech Commands, or <word>/<speaker>_<take>. For any other, give a CSV or TSV manifest"
    )


def _gathered(kind: str, files: list[Path], item_for: Callable[[Path], Item | None], pattern: str) -> Corpus:
    corpus = Corpus(kind, [])
    for file in files:
        if item := item_for(file):
            corpus.items.append(item)
        else:
            corpus.left_out[str(file)] = f"its name does not fit {pattern}"
    return corpus


def _tidigits(root: Path, files: list[Path]) -> Corpus:
    def item_for(file: Path) -> Item | None:
        found = re.search(r"/(train|test)/(man|woman|boy|girl)/([^/]+)/([1-9zo]+)[ab]\.[^/]+$", file.as_posix().lower())
        if not found:
            return None
        part, group, speaker, digits = found.groups()
        # Speakers' initials repeat between the groups.
        return Item(
            file, tuple(_TIDIGITS_WORDS[d] for d in digits), f"{group}/{speaker}", _TIDIGITS_GROUPS[group], part
        )

    corpus = _gathered("TIDIGITS", files, item_for, "<train|test>/<group>/<speaker>/[1-9zo]+[ab]")
    # A converted copy often lies beside the original.
    once = {(item.part, item.speaker, item.path.name.lower().split(".")[0]): item for item in corpus.items}
    corpus.left_out |= {str(item.path): "it is a second copy" for item in set(corpus.items) - set(once.values())}
    corpus.items, corpus.teachers = [once[key] for key in sorted(once)], "men"
    adults = collections.Counter(item.part for item in corpus.items if item.group in ("men", "women"))
    for part, expected in _TIDIGITS_ADULT_FILES.items():
        if adults[part] != expected:
            corpus.warnings.append(f"TIDIGITS has {expected:,} adult {part} files; this copy has {adults[part]:,}")
    return corpus


def _spoken_digits(root: Path, files: list[Path]) -> Corpus | None:
    """FSDD's recordings/7_jackson_32.wav and AudioMNIST's data/01/7_01_32.wav."""
    details = next(
        (_json(path) for path in (root / "audioMNIST_meta.txt", root / "data/audioMNIST_meta.txt") if path.is_file()),
        {},
    )

    def item_for(file: Path) -> Item | None:
        if not (found := re.fullmatch(r"(\d)_([^_]+)_\d+", file.stem)):
            return None
        about = details.get(found[2])
        return Item(
            file,
            (_DIGITS[int(found[1])],),
            found[2],
            str(about.get("gender", "")).lower() if isinstance(about, dict) else "",
        )

    corpus = _gathered("AudioMNIST" if details else "FSDD", files, item_for, "<digit>_<speaker>_<take>")
    return corpus if len(corpus.items) > len(files) / 2 else None


def _word_folders(root: Path, files: list[Path]) -> Corpus:
    """<word>/<speaker>_<take>, or Speech Commands' <word>/<speaker>_nohash_<take>. voices.json may name groups."""
    voices = _json(root / "voices.json") if (root / "voices.json").is_file() else {}
    groups = {
        str(speaker): group for group, speakers in voices.items() if isinstance(speakers, list) for speaker in speakers
    }
    files = [file for file in files if file.parent.name != "_background_noise_"]
    held_out = _held_out(root)

    def item_for(file: Path) -> Item | None:
        found = re.fullmatch(r"(.+?)(?:_nohash)?_[^_]+", file.stem)
        if not found or file.parent == root:
            return None
        return Item(file, (name_for(file.parent.name),), found[1], groups.get(found[1], ""), part_of(file))

    def part_of(file: Path) -> str:
        return "" if held_out is None else "test" if f"{file.parent.name}/{file.stem}" in held_out else "train"

    kind = "Speech Commands" if any("_nohash_" in file.name for file in files) else "word folders"
    return _gathered(kind, files, item_for, "<word>/<speaker>_<take>")


def _held_out(root: Path) -> set[str] | None:
    """Speech Commands' testing and validation files, as <word>/<stem>; None if it has no such lists."""
    lists = [path for name in ("testing_list.txt", "validation_list.txt") if (path := root / name).is_file()]
    for path in lists:
        if "/" not in text_of(path).replace("\\", "/"):
            raise TutorError(f"{path} names no files, so its speakers would teach; restore it, or delete it")
    lines = (line.strip().replace("\\", "/") for path in lists for line in text_of(path).splitlines())
    return (
        {"/".join(PurePosixPath(line).with_suffix("").parts[-2:]) for line in lines if "/" in line} if lists else None
    )


def _json(path: Path) -> dict[str, Any]:
    try:
        content = json.loads(path.read_bytes())
    except (OSError, ValueError) as error:
        raise TutorError(f"{path} is not JSON in UTF-8 or UTF-16: {error}") from error
    if not isinstance(content, dict):
        raise TutorError(f"{path} must hold a JSON object; got {type(content).__name__}")
    return content
