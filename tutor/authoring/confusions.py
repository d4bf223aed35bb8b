"""Finds what a set is likely to get wrong, by saying its nearest misses in synthetic voices."""

from __future__ import annotations

import collections
import itertools
import re
import threading
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..api import Tutor
from ..audio.synthesiser import checked_language, phonemes, spoken_by
from ..commands.planning.planner import Commands
from ..sets.automaton import Automaton
from ..sets.expressions import Leaf, Slot
from ..sets.meanings import sense_of
from ..sets.sampling import phrases_of, places_in, sentences_with, swapped
from ..sets.wording import wording_of
from .trials import Progress, Trial, in_turn, understood

_EVERYDAY_WORDS = 10_000
_MOST_OF_EACH_KIND, _MOST_FOR_A_WORD, _MOST_TRIED = 30, 2, 600
_VOICES, _ENDING_LETTERS = 2, 3
# As a share of the longer word's phones: one of three, or two of six, as in "lock" and "unlock" or "six" and "sixty".
_NEAR = 0.4
_WORD = re.compile(r"[^\W\d_]+(?:['’][^\W\d_]+)?")


class _Use(NamedTuple):
    leaf: Leaf
    said: str


class _Probe(NamedTuple):
    word: str
    """Of the set."""
    other: str
    """What is said in its place. The same word, for a value that is only tried."""
    group: str


def find_confusions(
    tutor: Tutor,
    intents: Commands,
    *,
    sensitivity: float = 0.5,
    progress: Progress | None = None,
    cancel: threading.Event | None = None,
) -> list[Trial]:
    """One for each sentence that was tried, in the voice that it went worst in. It needs espeak-ng."""
    automaton, trials = tutor._planner.automaton(intents), []
    language = checked_language(automaton.language)
    for text, probe in in_turn(list(_probes(automaton, language).items()), progress, cancel):
        meant, tried = understood(tutor.match_all(text, intents)), []
        for said in (spoken_by(voice, text, language) for voice in range(_VOICES)):
            sound = np.pad(said.samples, said.rate // 2), said.rate
            tried.append(Trial(text, meant, tuple(tutor.understand_all(sound, intents, sensitivity=sensitivity))))
        worst = max(tried, key=lambda each: (each.wrong, each.right))
        trials.append(replace(worst, cure=_cure_for(worst, probe)) if worst.wrong else worst)
    return trials


def _cure_for(trial: Trial, probe: _Probe) -> str:
    word, other, group = probe
    if trial.meant:
        own, heard = (_WORD.findall(" ".join(w for c in side for w in c.words)) for side in (trial.meant, trial.heard))
        lost = " ".join(each for each in own if each not in heard) or other
        return f"Reword “{lost}”, or teach it by voice. If that mistake would do harm, have its action confirmed."
    return f"If anyone might say “{other}” there, add it to “{group}” so that it is told apart; or reword “{word}”."


def _probes(automaton: Automaton, language: str) -> dict[str, _Probe]:
    """By their texts: the set's own near words, everyday words near its values, and then values as they are."""
    uses: dict[str, list[_Use]] = {}
    for leaf in places_in(automaton):
        for phrase in phrases_of(automaton, leaf):
            for word in _WORD.findall(phrase.said.casefold()):
                uses.setdefault(word, []).append(_Use(leaf, phrase.said))
    uses = {
        word: sorted(own, key=lambda use: (not isinstance(use.leaf, Slot), len(use.said))) for word, own in uses.items()
    }
    values = [word for word, own in uses.items() if isinstance(own[0].leaf, Slot)]
    everyday = [word for word in _everyday_words(language) if word not in uses]
    phones = dict(zip(words := [*uses, *everyday], phonemes(words, language), strict=False))
    outsiders = (pair for pair in _near(values, everyday, phones) if phones.get(pair[0]) != phones.get(pair[1]))
    probes: dict[str, _Probe] = {}
    for pairs in (_near(list(uses), list(uses), phones), outsiders, zip(values, values, strict=True)):
        found = (each for pair in itertools.islice(pairs, _MOST_TRIED) for each in _probe_of(automaton, uses, *pair))
        probes |= itertools.islice((each for each in found if each[0] not in probes), _MOST_OF_EACH_KIND)
    return probes


def _everyday_words(language: str) -> list[str]:
    """The commonest first, as counted in film subtitles. None for a language that the library lacks."""
    from spellchecker import SpellChecker

    if (base := language.partition("-")[0]) not in SpellChecker.languages():
        return []
    counted = collections.Counter(SpellChecker(base).word_frequency.dictionary)
    return [word for word, _ in counted.most_common(_EVERYDAY_WORDS) if _WORD.fullmatch(word)]


def _near(words: list[str], others: list[str], phones: dict[str, tuple[str, ...]]) -> Iterator[tuple[str, str]]:
    """The closest pairs first, and of those the earlier of the `others`."""
    from rapidfuzz import distance, process

    signs: dict[str, str] = {}

    def spelled(some: Sequence[str]) -> list[str]:
        return ["".join(signs.setdefault(each, chr(len(signs) + 1)) for each in phones.get(word, ())) for word in some]

    choices, found = spelled(others), []
    for word, own in zip(words, spelled(words), strict=True):
        scorer = distance.Levenshtein.normalized_distance
        close = process.extract(own, choices, scorer=scorer, score_cutoff=_NEAR, limit=_MOST_FOR_A_WORD + 2)
        found += [(rank, gap, at, word) for rank, (_, gap, at) in enumerate(e for e in close if others[e[2]] != word)]
    yield from ((word, others[at]) for _, _, at, word in sorted(found))


def _is_no_mistake(automaton: Automaton, word: str, other: str) -> bool:
    """To obey another form of the word is none. And in a number's place nobody says what is no number."""
    is_a_number, (short, long) = wording_of(automaton.language).is_a_number, sorted((word, other), key=len)
    if is_a_number(word):
        return not is_a_number(other)
    return long.startswith(short) and len(long) - len(short) <= _ENDING_LETTERS


def _probe_of(automaton: Automaton, uses: dict[str, list[_Use]], word: str, other: str) -> list[tuple[str, _Probe]]:
    """At most one. Where the change makes no command, it must be of a whole value or a number: nobody says the rest."""
    is_a_number, is_harmless = wording_of(automaton.language).is_a_number(word), _is_no_mistake(automaton, word, other)
    for leaf, said in uses[word][:_MOST_FOR_A_WORD]:
        group = leaf.group if isinstance(leaf, Slot) else ""
        for place in places_in(automaton)[leaf][:_MOST_FOR_A_WORD]:
            for before, after in sentences_with(automaton, place, said):
                text = before + swapped(said, word, other) + after
                own, changed = automaton.parse(before + said + after), automaton.parse(text)
                is_likely = group and not is_harmless and (is_a_number or said.casefold() == word)
                if word == other or (sense_of(changed[0]) != sense_of(own[0]) if changed else is_likely):
                    return [(text, _Probe(word, other, group))]
    return []
