"""From a text's meaning, or its lack of one, to the `Command` that callers get."""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from ..learning.arrays import Array
from ..learning.errors import TutorError
from ..learning.sound.spectrum import RATE
from ..results import Command, CommandCause, Doubt
from .automaton import WAKING, Automaton
from .expressions import Slot
from .letters import UNKNOWN, folded, letters_of
from .meanings import Meaning, Part, joined, values_by_slot

Excerpt = tuple[float, float, tuple[Array, int]]
"""A start, an end and the sound between."""
MOST_CHARACTERS = 1000
_MOST_COMPARED = 50
_MOST_UNKNOWN_WORDS = 4
"""Anything longer in a slot is talk, and not the name of a thing."""


def understood(blank: Command, meaning: Meaning, confidence: float) -> Command:
    """`blank` has the times and the sound."""
    values = values_by_slot(meaning.end, meaning.values)
    fields = {"slots": joined(values), "slot_values": values, "words": meaning.words, "confidence": confidence}
    return replace(blank, intent=meaning.end.intent, **fields)  # type: ignore[arg-type]


def refused(blank: Command, cause: CommandCause, reason: str, doubt: Doubt | None = None) -> Command:
    return replace(blank, cause=cause, reason=reason, doubt=doubt)


def commands_in(automaton: Automaton, text: str) -> list[Command]:
    """Each of those that joining words join in a typed text, or else one refusal."""
    if not isinstance(text, str) or len(text) > MOST_CHARACTERS:
        raise TutorError(f"match takes text of up to {MOST_CHARACTERS} characters; got {str(text)[:40]!r}")
    text = text.replace(UNKNOWN, " ")
    blank = Command(None, {}, (), 0.0, 0.0, 0.0, (np.empty(0, np.float32), RATE), heard=text)
    rows = automaton.parse(text)
    return [understood(blank, each, 1.0) for each in rows[0]] if rows else [refusal_of_text(blank, automaton, text)]


def only_one(commands: Sequence[Command]) -> Command:
    """For a caller that takes one command. Half of what was asked for would be a wrong act."""
    if len(commands) == 1:
        return commands[0]
    first, words = commands[0], tuple(word for each in commands for word in each.words)
    sound = np.concatenate([each.sound[0] for each in commands]), first.sound[1]
    blank = Command(None, {}, words, first.start, commands[-1].end, 0.0, sound)
    return refused(blank, "extra-speech", f"There were {len(commands)} commands, where one was expected.")


def doubt_about(meaning: Meaning, part: Part, rivals: tuple[str, ...], excerpt: Excerpt, heard: str | None) -> Doubt:
    assert isinstance(part.leaf, Slot)
    others = meaning._replace(parts=tuple(each for each in meaning.parts if each is not part))
    slots, listed = (
        joined(values_by_slot(meaning.end, others.values)),
        part.leaf.values.texts if part.leaf.values else (),
    )
    return Doubt(meaning.end.intent, slots, part.slot, part.leaf.group, rivals, *excerpt, heard, listed)


def likeliest_slot(meanings: Iterable[Meaning], heard: str | None = None) -> Meaning | None:
    """Where several slots could hold a word, "triple shot" is meant for the one that has "double shot"."""

    def likeness(meaning: Meaning) -> float:
        unknown = (((heard or part.text).casefold(), part.leaf) for part in meaning.parts if part.is_unknown)
        listed = ((text, leaf.values.phrases) for text, leaf in unknown if isinstance(leaf, Slot) and leaf.values)
        pairs = ((text, each.said) for text, phrases in listed for each in phrases[:_MOST_COMPARED])
        return max((difflib.SequenceMatcher(None, *pair).ratio() for pair in pairs), default=0)

    return max(meanings, key=likeness, default=None)


def with_unknown_word(blank: Command, meaning: Meaning, excerpt: Excerpt, heard: str) -> Command | None:
    """If it is a command but for what stands in one slot."""
    unknown, known = (
        [part for part in meaning.parts if part.is_unknown],
        [part for part in meaning.parts if part.phrases],
    )
    if len(unknown) != 1 or not known or len(heard.split()) > _MOST_UNKNOWN_WORDS:
        return None
    doubt, words = (
        doubt_about(meaning, unknown[0], (), excerpt, heard or None),
        meaning._replace(parts=tuple(known)).words,
    )
    reason = f"{f'“{heard}”' if heard else 'One word'} is none of the values for “{doubt.slot}”."
    return refused(replace(blank, words=words, other_sound=doubt.sound), "unknown-word", reason, doubt)


def refusal_of_text(blank: Command, automaton: Automaton, text: str, typed: bool = True) -> Command:
    """For a text that is no sentence of the set. Speech has had a search of its own for an unknown word."""
    quoted = f"“{text.strip().rstrip('.')}”"
    if not letters_of(text):
        return refused(blank, "no-command", "No word was heard.")
    if (state := automaton.start.after(folded(f"{text} "))) and state.may_go_on and not state.is_wild:
        return refused(blank, "incomplete", f"{quoted} is only the start of a command.")
    if typed and (meaning := likeliest_slot(row[-1] for row in automaton.parse(text, unknown=True))):
        heard = next((part.text for part in meaning.parts if part.is_unknown), "")
        if command := with_unknown_word(blank, meaning, (blank.start, blank.end, blank.sound), heard):
            return command
    for start, stop in sentences_within(automaton, text):
        for *_, meaning in automaton.parse(text[start:stop])[:1]:
            if meaning.end is not WAKING:
                return refused(
                    replace(blank, words=meaning.words), "extra-speech", f"There was more than a command in {quoted}."
                )
    return refused(blank, "no-command", f"{quoted} is not a command.")


def sentences_within(automaton: Automaton, text: str) -> list[tuple[int, int]]:
    """Where they lie: the longest, from the left."""
    words = list(re.finditer(r"[^\s.,;:!?。，！？、]+", text))
    found: list[tuple[int, int]] = []
    for first, word in enumerate(words):
        state, stop = automaton.start if not found or word.start() >= found[-1][1] else None, 0
        for last in words[first:]:
            if not (state := state and state.after(folded(f"{last[0]} "))):
                break
            stop = last.end() if state.is_final else stop
        found += [(word.start(), stop)] * bool(stop)
    return found
