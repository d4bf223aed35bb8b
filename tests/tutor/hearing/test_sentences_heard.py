"""What is made of words that are given as heard, each with its time and confidence."""

import math
from types import SimpleNamespace

import numpy as np
import pytest

from support import RATE, spaced, take
from wordtutor import Tutor
from wordtutor.hearing.heard import Heard
from wordtutor.hearing.networks import Language
from wordtutor.listening.holding import outcome_of


@pytest.fixture(scope="module")
def lexicon():
    """ "ball" begins a phrase."""
    tutor = Tutor(verifier=False)
    for name in ("bring", "drop", "cup", "ball", "please", "ball please bring"):
        tutor.teach(name, [(spaced([take(word) for word in name.split()], 0), RATE)])
    return tutor._editor.current()


def outcome(lexicon, text, grammar=None):
    """Each part lasts 0.4 s. "-" is a pause, "?" is the speaker's other speech, and "cup?" is a refused word."""
    parts = [(name, 0.4 * at, 0.4 * at + 0.4) for at, name in enumerate(text.split())]
    segment = SimpleNamespace(window=(0, parts[-1][2] + 0.3), is_cut_short=False, foreground=np.ones(1))
    verdict = SimpleNamespace(hypothesis=SimpleNamespace(first=SimpleNamespace(start=0, stop=1)))
    heard = [
        Heard(name.strip("?"), start, end, 0.3 if "?" in name else 0.9, 0.6, verdict, segment)
        for name, start, end in parts
        if name not in "-?"
    ]
    filler, language = (
        [(start, end) for name, start, end in parts if name == "?"],
        grammar and Language(lexicon, None, grammar),
    )
    words, held_from, held_until = outcome_of(lexicon, segment, heard, filler, language)
    return " ".join(each.word for each in words), round(held_from / 0.4, 3), round(held_until - parts[-1][2], 3)


NOW = math.inf, math.inf
ORDERS = "(bring | drop) cup [please]"


@pytest.mark.parametrize(
    ("said", "grammar", "expected"),
    [
        ("bring cup? ? drop", None, ("bring drop", *NOW)),
        ("cup ball", None, ("cup ball", 1, 0.85)),
        ("cup drop?", None, ("cup", 1, 0.85)),
        ("ball cup drop bring cup", None, ("ball cup drop bring cup", *NOW)),
        ("drop bring cup please cup", ORDERS, ("bring cup please", *NOW)),
        ("bring cup please drop", ORDERS, ("bring cup please", 3, 2.0)),
        ("bring - - cup", ORDERS, ("bring cup", 0, 2.0)),
        ("bring - - - - - - cup", ORDERS, ("", *NOW)),
        ("bring please cup", ORDERS, ("", *NOW)),
        ("cup cup? cup", "cup+", ("", *NOW)),
        ("bring cup please? drop", ORDERS, ("", 3, 2.0)),
        ("bring cup - please? - drop", ORDERS, ("bring cup", 5, 2.0)),
    ],
)
def test_what_is_given_and_what_waits(lexicon, said, grammar, expected):
    assert outcome(lexicon, said, grammar) == expected
