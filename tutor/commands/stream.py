"""Finds the commands in a live stream.

Each of the segmenter's windows is decoded freely, as a plain listener does. That finds what is always heard, and shows
who is speaking. Once that speaker pauses, the whole utterance is decoded under the intents, and judged.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Container, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from ..hearing.accepting import verdict_of
from ..hearing.heard import Heard
from ..hearing.networks import free_loop
from ..hearing.recognizer import Recognizer
from ..hearing.segment import SEGMENTING, Segment, Span
from ..hearing.segmenter import KEPT_SECONDS
from ..hearing.sentences import DOUBTED
from ..hearing.spelled_odds import withheld_amid_talk
from ..hearing.stream import Stream
from ..learning.arrays import Array
from ..learning.decoding.confidence import logistic
from ..learning.decoding.surroundings import REACH_SECONDS
from ..learning.forking import fork_safe
from ..learning.sound.spectrum import RATE
from .always import Always
from .endpointing import Endpointing, over_at, utterances_in
from .intents import Intents
from .judging import Judge, Judgement
from .matching import matches
from .utterance import Said, said_in


class Waking(NamedTuple):
    end: float
    """Of the wake word."""


Event = Judgement | Waking
# In seconds. Where the background never pauses, the spotter's window may come this long after a word.
_SPOTTING_LAG = 1.0
_MOST_EXTENSIONS = 4
# People stop to think in a long command, and its first half alone would be a wrong act.
_LONG_SECONDS, _LONG_PATIENCE = 1.5, 1.5


class _Reading(NamedTuple):
    """Of one utterance."""

    span: Span
    segment: Segment
    waking: Waking | None
    judgements: list[Judgement]

    @property
    def is_or_begins_a_command(self) -> bool:
        return any(each.command.intent or each.command.doubt or each.begins_another for each in self.judgements)

    @property
    def end(self) -> float:
        return max((each.command.end for each in self.judgements), default=self.span[1])

    @property
    def runs_on(self) -> bool:
        """Whether a command goes on to the end of what was decoded, since the spotter lost its last words."""
        return self.is_or_begins_a_command and self.end > self.span[1] + SEGMENTING.margin

    def wait(self, rules: Endpointing) -> float:
        """The silence that ends it."""
        for last in self.judgements[-1:]:
            if last.begins_another:
                return rules.longer_command if last.command.intent else rules.hesitation
            if last.may_go_on:
                return rules.optional_rest * (_LONG_PATIENCE if self.span[1] - self.span[0] > _LONG_SECONDS else 1)
        return rules.pause


@fork_safe
class CommandStream(Stream):
    def __init__(
        self,
        current: Callable[[], Recognizer],
        rate: int,
        intents: Intents,
        wake_seconds: float,
        endpointing: Endpointing,
        sensitivity: float = 0.5,
    ) -> None:
        super().__init__(current, rate, sensitivity)
        self._intents, self._wake_seconds, self._endpointing = intents, wake_seconds, endpointing
        self.several: Container[str] = ()
        """The intents of which one utterance may hold a row."""
        self.only_always = False
        """While true, nothing is heard but the intents that always are. Set it during a lesson."""
        self._always, self._awake_until = Always(), -math.inf
        self._spotted: list[Heard] = []
        """What the free decoding made of the speech that is yet to be judged."""
        self._pending = self._due = math.inf
        """When that speech may have begun, and when next to look whether it is over."""
        self._spotted_until = self._judged_until = 0.0
        self._readings: dict[Span, _Reading] = {}

    @property
    def _now(self) -> float:
        return self._segmenter.samples / RATE

    @property
    def judged_until(self) -> float:
        """Every command that began before this time has been given."""
        return min(self._pending, self._segmenter.open_since)

    def use(self, intents: Intents, wake_seconds: float) -> None:
        self._intents, self._wake_seconds, self._readings = intents, wake_seconds, {}

    def stay_awake(self, until: float) -> None:
        self._awake_until = max(self._awake_until, until)

    def events(self, samples: Any) -> list[Event]:
        return list(self._events(samples))

    def last_events(self) -> list[Event]:
        """Those of a stream that ended now."""
        self._intents, tail = self._intents.following(self._recognizer.lexicon), self._tail()
        events: list[Event] = list(self._spot(window, tail)) if (window := self._segmenter.undecoded) else []
        return events + list(self._ended(tail) if self._pending < math.inf and not self.only_always else ())

    def _events(self, samples: Any) -> Iterator[Event]:
        for block in self._each_block(samples):
            self._intents = self._intents.following(self._recognizer.lexicon)
            for window in self._segmenter.feed(block, self._intents.always_words):
                yield from self._spot(window)
            if self.only_always:
                self._pending, self._due, self._judged_until = math.inf, math.inf, self._now - SEGMENTING.margin
            if self._now >= self._due - 1e-9:
                yield from self._ended()

    def _spot(self, window: Span, tail: Array | None = None) -> Iterator[Judgement]:
        recognizer, since = self._recognizer, self._always.given_until if self.only_always else self._judged_until
        if not (segment := self._segment(window, max(window[0] - REACH_SECONDS, since), tail)):
            return
        if not self._intents.always:  # then this only has to show where the words are
            recognizer = replace(recognizer, lexicon=recognizer.lexicon.quick, take_of=None)
        heard = recognizer.hear(segment, free_loop(recognizer.lexicon)) if recognizer.lexicon.words else []
        self._spotted = [*(each for each in self._spotted if not each.lies_in(segment.window)), *heard]
        self._spotted = [each for each in self._spotted if each.start > self._now - KEPT_SECONDS]
        self._pending, self._due = min(self._pending, segment.window[0]), self._now
        self._spotted_until, self._readings = segment.window[1], {}
        yield from self._always.found_in(self._intents, segment, self._spotted)

    def _ended(self, tail: Array | None = None) -> Iterator[Event]:
        """Judges the utterances that are over. A `tail` ends the stream, and so all of them."""
        pending, self._pending, self._due = self._pending, math.inf, math.inf
        if not (recent := self._segment((0, math.inf), self._judged_until, tail)):
            return
        sure = [each for each in map(self._eagerly, self._spotted) if each.accepted and each.lies_in(recent.window)]
        spans = [span for span in utterances_in(recent, sure, self._endpointing.pause) if span[1] > pending]
        while spans:
            if not isinstance(reading := self._first_of(spans, recent, tail), _Reading):
                self._pending, self._due = pending, reading
                return
            self._judged_until = min(reading.span[1] + self._endpointing.pause / 2, recent.window[1])
            spans, self._readings = [span for span in spans if span[0] > reading.span[1]], {}
            yield from self._given(reading)

    def _eagerly(self, heard: Heard) -> Heard:
        """A spotted word only shows where to listen, so a typed one may have its whole allowance."""
        lexicon, scored = self._recognizer.lexicon, heard.scored
        if heard.steady or scored.place != "embedded" or not (word := lexicon.by_name.get(heard.word)):
            return heard
        withheld = withheld_amid_talk(word, verdict_of(lexicon, scored.hypothesis))
        return (
            replace(heard, confidence=max(heard.confidence, logistic(scored.log_odds + withheld)))
            if withheld
            else heard
        )

    def _first_of(self, spans: list[Span], recent: Segment, tail: Array | None) -> _Reading | float:
        """The first utterance, with those that complete it; or else when to look again."""
        rules, now, reading = self._endpointing, self._now + 1e-9 if tail is None else math.inf, None
        for span in spans:
            if reading and span[0] > over_at(recent, reading.span[1], reading.wait(rules)):
                return reading
            lag = span[1] + _SPOTTING_LAG if span[1] > self._spotted_until else 0
            if now < (due := max(lag, over_at(recent, span[1], rules.pause))):
                return due
            longer = self._read(
                ((reading.span if reading else span)[0], max(span[1], reading.span[1] if reading else 0)), tail
            )
            for _ in range(_MOST_EXTENSIONS):
                if not longer.runs_on:
                    break
                if now < (due := over_at(recent, longer.end, rules.pause)):
                    return due
                longer = self._read((longer.span[0], longer.end), tail)
            if reading and span[0] - reading.span[1] > rules.optional_rest and not longer.is_or_begins_a_command:
                return reading  # what follows is a fresh start
            reading = longer
        assert reading
        return due if now < (due := over_at(recent, reading.span[1], reading.wait(rules))) else reading

    def _read(self, span: Span, tail: Array | None) -> _Reading:
        if span not in self._readings:
            window = max(span[0], span[1] - SEGMENTING.longest) - SEGMENTING.pause, span[1] + SEGMENTING.pause
            segment = self._segment(window, max(window[0] - REACH_SECONDS, self._judged_until), tail)
            assert segment
            spotted = (self._eagerly(each) for each in self._spotted if each.overlaps(span))
            hopeful = any(each.confidence >= min(each.threshold, DOUBTED) for each in spotted)
            said = said_in(self._recognizer, segment, self._intents.network) if hopeful else [Said(*span)]
            waking, judgements = self._judged(segment, said)
            if span[1] - span[0] > SEGMENTING.longest and not waking:  # its start was not decoded
                reason = f"It went on for over {SEGMENTING.longest:g} s."
                judgements = [Judge(self._intents, segment, said).refused("too-long", reason)]
            self._readings[span] = _Reading(span, segment, waking, judgements)
        return self._readings[span]

    def _judged(self, segment: Segment, said: list[Said]) -> tuple[Waking | None, list[Judgement]]:
        """Whatever comes before the wake word is none of the command."""
        wakes = [at for at, each in enumerate(said) if each.accepted and each.word == self._intents.wake_word]
        if not wakes:
            return None, self._as_commands(segment, said)
        waking, whole = Waking(said[wakes[-1]].end), self._as_commands(segment, said)
        if any(each.command.intent and self._intents.wake_word in each.command.words for each in whole):
            return waking, whole
        return waking, self._as_commands(segment, said[wakes[-1] + 1 :]) if said[wakes[-1] + 1 :] else []

    def _as_commands(self, segment: Segment, said: list[Said]) -> list[Judgement]:
        whole = Judge(self._intents, segment, said).judgement()
        return (bool(self.several) and not whole.command.intent and self._in_a_row(segment, said)) or [whole]

    def _in_a_row(self, segment: Segment, said: list[Said]) -> list[Judgement]:
        """The longest first. None unless all of it is commands."""
        row = []
        while said:
            words = [each.word for each in said]
            whole = (n for n in range(len(said), 0, -1) if any(m.intent for m in matches(self._intents, words[:n])))
            row.append(Judge(self._intents, segment, said[: next(whole, len(said))]).judgement())
            if (row[-1].command.intent or "") not in self.several:
                return []
            said = said[len(row[-1].said) :]
        return row

    def _given(self, reading: _Reading) -> Iterator[Event]:
        if reading.waking:
            self.stay_awake(reading.waking.end + self._wake_seconds)
            yield reading.waking
        for judgement in reading.judgements:
            command, wake_word = judgement.command, self._intents.wake_word
            if self._always.overrules(self._intents, reading.span, command):
                continue
            if not wake_word or command.start <= self._awake_until or command.intent in self._intents.always:
                yield judgement
            elif command.intent:
                asleep = Judge(self._intents, reading.segment, judgement.said)
                yield asleep.refused("asleep", f"Say “{wake_word}” first.")
