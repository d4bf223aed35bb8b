"""Which phone each frame of the talk is. All the times are model-labelled."""

from __future__ import annotations

import collections
import itertools
import subprocess
import unicodedata
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...learning.arrays import Array
from ...learning.errors import TutorError
from ...learning.models.recursions import Topology, viterbi
from .talk import Talk, table

# The English phones, each with the IPA signs that are nearest to it. A sign is looked up whole, then by first letter.
_NEAREST = {
    "AA": "a ɑ ɒ", "AE": "æ", "AH": "ʌ ə ɐ", "AO": "ɔ", "AW": "aʊ au", "AY": "aɪ ai ɛɪ", "B": "b β", "CH": "tʃ tɕ c",
    "D": "d ɖ", "DH": "ð", "EH": "ɛ e", "ER": "ɜ ɚ ø œ", "EY": "eɪ ei", "F": "f", "G": "ɡ g ɣ", "HH": "h x ɦ χ ʁ",
    "IH": "ɪ ɨ ᵻ ɯ ʏ", "IY": "i y", "JH": "dʒ dʑ ɟ", "K": "k q", "L": "l ɫ ɭ ʎ", "M": "m", "N": "n ɲ ɳ", "NG": "ŋ",
    "OW": "o oʊ", "OY": "ɔɪ oɪ", "P": "p", "R": "ɹ r ɾ ɽ", "S": "s ts", "SH": "ʃ ɕ ʂ ç S", "T": "t ʈ ʔ", "TH": "θ",
    "UH": "ʊ ɵ", "UW": "u ʉ", "V": "v ʋ", "W": "w", "Y": "j", "Z": "z dz", "ZH": "ʒ ʑ ʐ",
}  # fmt: skip
CLASSES = ("", *_NEAREST)
"""The first is silence."""
_CLASS_OF = {sign: name for name, signs in _NEAREST.items() for sign in signs.split()}
# espeak-ng's American signs that stand for other phones than their first letter's.
_AMERICAN = {
    "ɾ": "T", "əl": "AH L", "ɑɹ": "AA R", "ɔɹ": "AO R", "oɹ": "AO R", "ɛɹ": "EH R", "ɪɹ": "IH R", "ʊɹ": "UH R",
    "aɪɚ": "AY ER", "aɪə": "AY AH", "iə": "IY AH", "o": "AO",
}  # fmt: skip
# It has no voice for these, but they are spelled much as the other is.
_READ_AS = {"rw": "sw", "rm": "it"}
# A word whose frames fit their phones worse than this, in mean log probability, is left unlabelled.
_WORST_FIT = -4.0


class Phone(NamedTuple):
    sign: str
    """The same for the same sound: a class for English, otherwise IPA."""
    kind: int
    """Its place in CLASSES."""
    start: float
    stop: float
    """In frames of the talk."""


def given_phones(talk: Talk, speech: Path) -> dict[int, list[Phone]]:
    """By recording, from the corpora's own alignments."""
    numbers = {script.path: number for number, script in enumerate(talk.scripts)}
    found = collections.defaultdict(list)
    for corpus in ("english", "sentences"):
        for name, _, start, phones in table(speech / corpus / "alignments.tsv"):
            if (number := numbers.get(speech / corpus / name)) is None:
                continue
            row = int(start) + talk.first[number] - talk.trimmed[number]
            for sign, rows in (phone.split(":") for phone in phones.split()):
                if talk.first[number] <= row <= talk.first[number + 1] - int(rows):
                    found[number].append(Phone(sign, CLASSES.index(sign), row / 2, (row + int(rows)) / 2))
                row += int(rows)
    return dict(found)


def pronounced(text: str, language: str) -> list[list[tuple[str, int]]]:
    """Each word's signs and classes; no words if espeak-ng cannot read the text."""
    command = ["espeak-ng", "-q", "--ipa", "--sep=_", "-v", _READ_AS.get(language, language), "--stdin"]
    try:
        spoken = subprocess.run(command, input=text, capture_output=True, encoding="utf-8").stdout
    except FileNotFoundError as error:
        raise TutorError("fitting the frames needs espeak-ng: sudo apt-get install espeak-ng") from error
    if "(" in spoken:  # it fell back on another language
        return []
    return [signs for word in spoken.split() if (signs := list(_signs(word, language == "en-us")))]


def _signs(word: str, english: bool) -> Iterator[tuple[str, int]]:
    for written in word.split("_"):
        sign = "".join(letter for letter in written if unicodedata.category(letter) in ("Ll", "Lu", "Lo"))
        if english and sign in _AMERICAN:
            yield from ((name, CLASSES.index(name)) for name in _AMERICAN[sign].split())
        elif name := _CLASS_OF.get(sign) or _CLASS_OF.get(sign[:1]):
            yield name if english else sign, CLASSES.index(name)


def forced(words: list[list[tuple[str, int]]], log_chances: Array, first_frame: int) -> list[Phone]:
    """The best times for the words' phones, given (frames, CLASSES). A pause may fall between any two words."""
    states = [("", 0), *(phone for word in words for phone in (*word, ("", 0)))]
    kinds = np.array([kind for _, kind in states])
    moves, ends = np.eye(len(states)) + np.eye(len(states), k=1), np.zeros(len(states))
    pauses = np.flatnonzero(kinds == 0)
    moves[pauses[1:-1] - 1, pauses[1:-1] + 1] = ends[-2:] = 1
    score, path = viterbi(Topology.of(ends[::-1], moves, ends), log_chances[:, kinds])
    if score == -np.inf:
        return []
    edges, fit = np.searchsorted(path, np.arange(len(states) + 1)), log_chances[np.arange(len(path)), kinds[path]]
    return [
        Phone(*states[state], first_frame + edges[state], first_frame + edges[state + 1])
        for before, after in itertools.pairwise(pauses)
        if fit[edges[before + 1] : edges[after]].mean() > _WORST_FIT
        for state in range(before + 1, after)
    ]


def all_phones(
    talk: Talk, given: dict[int, list[Phone]], log_chances: Callable[[int, int], Array]
) -> dict[int, list[Phone]]:
    """`given`, and an alignment of every other transcript. `log_chances` classifies a range of the talk's frames."""
    found = dict(given)
    for number, script in enumerate(talk.scripts):
        if number not in found and script.text and (words := pronounced(script.text, script.language)):
            start, stop = (talk.first[number : number + 2] // 2).tolist()
            found[number] = forced(words, log_chances(start, stop), start)
    return found
