"""Weighs what turns up in a stream: the spotter's proposals, and the lone sounds in which it found nothing."""

from __future__ import annotations

import copy
from dataclasses import dataclass, field, replace

from ..learning.decoding.confidence import logistic
from ..learning.decoding.evidence import Visit
from ..learning.decoding.spotting import Spotter
from ..learning.features.cues import power_of
from ..learning.features.utterance import Ears, Stretch
from ..learning.sound.lulls import Lulls
from ..results import Detection
from ..vocabulary.lexicon import Lexicon
from .contest import with_a_challenger
from .lingering import FAINT_SECONDS, LONGEST_SECONDS, at_a_usual_pace
from .live_features import LiveFeatures
from .lone_sounds import LoneSound, LoneSounds
from .ration import Ration
from .run_filter import Spotted, least_in_a_run
from .sentence_filter import least_for_a_word
from .weighing import around, log_odds, visit

_ALONE_CLEARANCE = 0.75


@dataclass
class Stream:
    """All that a listener knows of the sound so far."""

    features: LiveFeatures
    lone_sounds: LoneSounds
    fed: int
    """In frames."""
    spotter: Spotter | None = None
    ration: Ration = field(default_factory=Ration)
    heard_until: float = 0.0
    given_up: float = 0.0
    """The end of the last word that was accepted, and of the last lone sound that held none."""

    @staticmethod
    def of(ears: Ears, now: float = 0.0) -> Stream:
        step = ears.space.front_end.frame_seconds
        return Stream(LiveFeatures.of(ears), LoneSounds(Lulls(step)), round(now / step))

    @property
    def now(self) -> float:
        return self.fed * self.features.space.front_end.frame_seconds

    def seconds(self, frame: int) -> float:
        """When a frame was said: they lag the sound."""
        front_end = self.features.space.front_end
        return round(max(0, frame - front_end.lookahead) * front_end.frame_seconds, 3)

    def fork(self) -> Stream:
        return replace(
            self,
            features=self.features.fork(),
            lone_sounds=copy.copy(self.lone_sounds),
            spotter=self.spotter and self.spotter.fork(),
            ration=copy.copy(self.ration),
        )


class Judge:
    """For one block of the stream. `spotted` gathers the words that are sure enough for a filter to weigh."""

    def __init__(self, lexicon: Lexicon, stream: Stream, least: float, in_sentences: bool) -> None:
        self._lexicon, self._stream, self._least, self._in_sentences = lexicon, stream, least, in_sentences
        self.spotted: list[Spotted] = []

    def __call__(self, proposed: int, first_frame: int, heard: Stretch, paused: bool) -> bool:
        """As `spotting.Judge`."""
        lexicon, stream = self._lexicon, self._stream
        scores = lexicon.bank.word_scores(heard.frames)
        word, found = proposed, visit(lexicon, proposed, heard, scores)
        odds, (first, last) = log_odds(lexicon, found, "stream"), around(found)
        if lexicon.verifying and stream.ration.spend(odds, last - first):
            heard = heard._replace(again=stream.features.again(stream.fed - first_frame))
            contest = with_a_challenger(lexicon, heard, scores, proposed, found)
            best, odds = contest.winner(lexicon, "stream")
            word, found = int(contest.order[best]), contest.close[best]
        start, end = stream.seconds(first_frame + found.start), stream.seconds(first_frame + found.stop)
        detection = Detection(lexicon.words[word].name, start, end, logistic(odds))
        if detection.confidence < self._least and paused:
            whole = stream.seconds(first_frame), stream.seconds(first_frame + len(heard.frames))
            closed_up = self._at_a_usual_pace(*whole, [proposed])
            if closed_up and closed_up[0].confidence > detection.confidence:
                detection, found = closed_up
        if not self._kept(detection, found):
            return False
        if detection.confidence >= self._least and found.evidence.clear_after > _ALONE_CLEARANCE:
            # A command is not running talk, so it must not count against the next one.
            power_of(heard.cues)[heard.at : heard.at + len(heard.frames)] = 0
        return self._in_sentences or detection.confidence >= self._least

    def hear_again(self, sound: LoneSound) -> None:
        """A word that lingers may not be proposed at all."""
        lexicon, stream = self._lexicon, self._stream
        if sound.end == stream.given_up:
            return
        for start in (start for start in sound.starts if start + FAINT_SECONDS >= stream.heard_until):
            every_word = list(range(len(lexicon.words)))
            heard = self._at_a_usual_pace(start - FAINT_SECONDS, sound.end + FAINT_SECONDS, every_word)
            if heard and heard[0].confidence >= self._least:
                if not sound.final and lexicon.begun_by(heard[0].word).any():
                    return
                if self._kept(*heard):
                    return
        stream.given_up = sound.end

    def _at_a_usual_pace(self, start: float, end: float, words: list[int]) -> tuple[Detection, Visit] | None:
        lexicon, stream = self._lexicon, self._stream
        if end - start > LONGEST_SECONDS:
            return None
        samples, age = stream.features.around(stream.now - start, stream.now - end)
        origin, ears = stream.now - age, stream.features.ears
        paced = at_a_usual_pace(lexicon, ears, samples, (start - origin, end - origin), words, "stream", stream.ration)
        if not paced:
            return None
        start, end = (round(max(0.0, origin + seconds), 3) for seconds in (paced.start, paced.end))
        return Detection(lexicon.words[paced.word].name, start, end, logistic(paced.log_odds)), paced.found

    def _kept(self, detection: Detection, found: Visit) -> bool:
        stream, least = self._stream, (least_for_a_word if self._in_sentences else least_in_a_run)(self._least)
        if detection.confidence < least or stream.features.was_steady(
            stream.now - detection.start, stream.now - detection.end
        ):
            return False
        self.spotted.append(Spotted.of(detection, found.evidence, log_odds(self._lexicon, found, "string")))
        if detection.confidence >= self._least:
            stream.heard_until = detection.end
        return True
