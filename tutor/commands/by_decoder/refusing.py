"""Why the decoder's best sentence is no command, and which slot is to blame."""

from __future__ import annotations

from dataclasses import replace

from ...results import Command
from ...sets.automaton import WAKING
from ...sets.expressions import Slot
from ...sets.letters import UNKNOWN, letters_of
from ...sets.meanings import Meaning, Part
from ...sets.verdicts import doubt_about, likeliest_slot, refusal_of_text, refused, with_unknown_word
from ...written import judge
from ...written.decoding import Decoding
from ...written.gaps import ANY_WORD
from ..events import Judgement
from .decoded import Decoded
from .voiced import writes_over

_SURE_ENOUGH = 0.3
"""Of the rest of a sentence, to ask about its unknown word."""
_UNKNOWN_SECONDS = 0.15, 3.0


def refusal(said: Decoded, text: str) -> list[Judgement]:
    """None for a clatter."""
    decoding, blank = said.decoding, replace(said.blank, other_sound=said.blank.sound)
    if not (letters_of(text) and judge.is_speech(decoding)) and not said.spotted:
        return []
    if judge.is_unfinished(decoding):
        reason = f"“{text.rstrip('.')}” is only the start of a command."
        return [Judgement(refused(blank, "incomplete", reason), begins_another=True)]
    command = _unsure(said) or refusal_of_text(blank, decoding.automaton, decoding.free_text, typed=False)
    return [Judgement(command, begins_another=command.cause == "incomplete")]


def _unsure(said: Decoded) -> Command | None:
    """If nothing outside the set was heard."""
    decoding, blank = said.decoding, replace(said.blank, other_sound=said.blank.sound)
    if not judge.is_near(decoding) or writes_over(decoding, said.spotted):
        return None
    best = decoding.forced[0].candidate
    if said.spotted and not best.gaps:  # for a foreign word the decoder may write any phrase of its prompt
        return None
    if (rival := judge.close_rival(decoding)) and (differing := _differing(best.row[-1], rival.row[-1])):
        part, names = differing[0], tuple(each.phrases[0].text for each in differing)
        doubt = doubt_about(best.row[-1], part, names, said.excerpt(best.text, (part,)), names[0])
        return refused(
            blank, "unsure-slot", f"The slot “{part.slot}” could have been “{names[0]}” or “{names[1]}”.", doubt
        )
    heard = decoding.free_text if judge.has_another_number(decoding) else decoding.prompted_text
    if decoding.automaton.parse(heard) or (best.gaps and judge.fits_well(decoding)):
        words = tuple(word for meaning in best.row for word in meaning.words)
        return refused(replace(blank, words=words), "unsure-word", f"It was unsure that “{' '.join(words)}” was said.")
    return None


def unknown_word_in(said: Decoded) -> Command | None:
    """The search is run again, with a gap for any word in one slot."""
    first = said.decoding
    has_slots = any(isinstance(leaf, Slot) for leaf in first.automaton.grammar.leaves)
    if not has_slots or not (said.spotted or first.is_like_the_set(first.free_text)):
        return None
    if not _outlasts_its_start(said) or not (said.spotted or judge.is_speech(first)) or _unsure(said):
        return None
    decoding = Decoding(first.sound, first.automaton, [*said.spotted, ANY_WORD])
    if not judge.is_near(decoding) or judge.confidence(decoding) < _SURE_ENOUGH:
        return None
    best, *_, texts = decoding.forced[0]
    at = [gap.word for gap in best.hypothesis.gaps].index(ANY_WORD)
    span, text = said.seconds(decoding.frames_of_gap(best, best.hypothesis.gaps[at])), texts[at].strip(" .,;:!?-")
    if first.automaton.parse(filled := f"{best.text[: best.gaps[at].start]}{text}{best.text[best.gaps[at].stop :]}"):
        return None
    with_it = (each for row in best.readings for each in row if any(part.is_unknown for part in each.parts))
    if not (meaning := likeliest_slot((each for each in with_it if each.end is not WAKING), text)):
        return None
    if longer := _with_its_neighbour(meaning):
        meaning, value, is_after = longer
        shift = is_after * (len(text) - len(UNKNOWN))
        start, end = said.times(filled, value.start + shift, value.stop + shift)
        span, text = (
            (min(start, span[0]), max(end, span[1])),
            f"{text} {value.text}" if is_after else f"{value.text} {text}",
        )
    if not _UNKNOWN_SECONDS[0] < span[1] - span[0] < _UNKNOWN_SECONDS[1]:
        return None
    return with_unknown_word(said.blank, meaning, said.excerpt_at(span), text.strip())


def _outlasts_its_start(said: Decoded) -> bool:
    """False if it is only the start of a command. But the decoder may pass over a foreign word at the end."""
    if not judge.is_unfinished(said.decoding):
        return True
    begun = said.decoding.found.unfinished
    assert begun
    start, end = said.seconds(said.decoding.frames_between(said.decoding.with_words(begun)[0], "") or (0, 0))
    return end - start > 2 * _UNKNOWN_SECONDS[0] and not begun.gaps


def _with_its_neighbour(meaning: Meaning) -> tuple[Meaning, Part, bool] | None:
    """With "iced coffee" listed, all of "drip coffee" is the unknown drink. Also gives that value and its side."""
    parts = list(meaning.parts)
    at = next(at for at, part in enumerate(parts) if part.is_unknown)
    for value, is_after in ((parts[at + step], step > 0) for step in (1, -1) if 0 <= at + step < len(parts)):
        if isinstance(value.leaf, Slot) and value.leaf.values and value.phrases:
            own = value.phrases[0].text
            if any(
                text.endswith(f" {own}") if is_after else text.startswith(f"{own} ") for text in value.leaf.values.texts
            ):
                rest = (part._replace(phrases=()) if part is value else part for part in parts if not part.is_unknown)
                return meaning._replace(parts=tuple(rest)), value, is_after
    return None


def _differing(one: Meaning, other: Meaning) -> tuple[Part, Part] | None:
    """The values of the one slot in which two sentences differ."""
    own, others = ([part for part in each.parts if part.slot and part.phrases] for each in (one, other))
    if one.end.intent != other.end.intent or [part.slot for part in own] != [part.slot for part in others]:
        return None
    pairs = [(a, b) for a, b in zip(own, others, strict=True) if a.phrases[0].value != b.phrases[0].value]
    return pairs[0] if len(pairs) == 1 else None
