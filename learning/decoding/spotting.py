"""Finds taught words in a stream of frames that is mostly something else.

Every word may start at every frame and is scored against the background. A word's best ending is proposed once it has
stopped improving, and no longer word that shares its sound is still doing as well.

There is an optional silence at every inner state: a token may rest there, at no cost, while the speaker pauses. A word
that begins a longer phrase waits for that phrase's resting tokens.
"""

from __future__ import annotations

import copy
from collections.abc import Callable

import numpy as np

from ..arrays import Array, kernel
from ..features.cues import no_cues, power_of
from ..features.utterance import Stretch
from ..sound.lulls import LONGEST_PAUSE_SECONDS, Lulls
from .bank import Bank
from .phrases import LEAST_REST_SECONDS
from .token_passing import BEFORE, ENTERED, advance

Judge = Callable[[int, int, Stretch, bool], bool]
"""Given the word, its first frame, its sound, and whether that has a pause in it. True gives it those frames."""

# An unfinished word holds back an ended one while it has this share of its score. A phrase that the word begins needs
# less: before a pause its opening sounds like the word said alone.
_RIVAL_SHARE, _PHRASE_SHARE = 0.8, 0.3
# A phrase's second word may be a little like its first. The phrase goes on if it has this share of the two together.
_TWICE_SHARE = 0.6
# Tokens get through a shorter lull by themselves, and one that has rested for the second has come through a pause.
_LULL_SECONDS, _RESTED_SECONDS = 0.08, 0.1
# No word takes longer than this many times its usual length, which bounds the frames kept.
_MOST_STRETCH = 3
_PATIENCE_SECONDS = 0.04
# Neighbours in fluent speech may share this much.
_OVERLAP_SECONDS = 0.1
# How far back the frames are gone over when the vocabulary changes, and how much is kept beyond the longest word.
_RECALL_SECONDS = 1.0
# The columns of an ending. A score of zero is none.
_SCORE, _START, _STOP, _PAUSED = range(4)
# No word comes before another here, so that mark counts the frames for which a token has rested.
_RESTED = BEFORE
# What a frame is: sound or a short lull, a pause, or quiet that goes on for too long to be one.
_SOUND, _PAUSE, _OVER = range(3)
_Words = tuple[Array, Array, Array, Array, Array, Array]


@kernel
def _held_back(word: int, words: _Words, state: tuple[Array, ...], overlap: int, pausing: bool) -> bool:
    """Whether a better ending, or a word in mid-course, lays claim to this ending's frames."""
    (first, core, _, _, begun, _), (scores, marks, endings, refused) = words, state
    own = endings[word]
    for other in range(len(core)):
        rival = endings[other]
        shared = min(own[_STOP], rival[_STOP]) - max(own[_START], rival[_START])
        if rival[_SCORE] > own[_SCORE] and shared > overlap:
            if shared > 0.6 * max(own[_STOP] - own[_START], rival[_STOP] - rival[_START]):
                for column in range(4):  # much the same sound, and it has a better name
                    refused[word, column], own[column] = own[column], 0.0
            return True
    for other in range(len(core)):
        # The word is its own rival while its best token is short of the end: the ending was then a rushed one.
        needed = own[_SCORE] * (1.0 if other == word else _PHRASE_SHARE if begun[word, other] else _RIVAL_SHARE)
        for token in range(first[other], core[other, 1] - 1):
            awaited = begun[word, other] or not (pausing and marks[token, _RESTED])
            if awaited and scores[token] > needed and marks[token, ENTERED] < own[_STOP] - overlap:
                return True
    return False


@kernel
def _best_phrase(word: int, words: _Words, state: tuple[Array, ...], overlap: int) -> float:
    """The best score of the phrases that began with this word's ending."""
    (first, _, _, _, begun, _), (scores, marks, endings, _), best = words, state, 0.0
    for other in np.flatnonzero(begun[word]):
        for token in range(first[other], first[other + 1]):
            if marks[token, ENTERED] < endings[word, _STOP] - overlap:
                best = max(best, scores[token])
    return best


@kernel
def _rest(scores: Array, marks: Array, before: Array, marks_before: Array, inner: Array) -> None:
    """Puts back each token that would have done better to wait than to hear this frame."""
    for token in range(len(scores)):
        if inner[token] and before[token] > max(scores[token], 0):
            scores[token], marks[token] = before[token], marks_before[token]
            marks[token, _RESTED] += 1


@kernel
def _spot(
    lead: Array, kinds: Array, frame: int, words: _Words, state: tuple[Array, ...], patience: int, overlap: int
) -> tuple[int, int]:
    """Runs until a word's ending is ripe. Returns the frames used, and that word or -1."""
    (first, core, arrivals, longest, _, inner), (scores, marks, endings, refused) = words, state
    for t in range(len(lead)):
        now, ripe = frame + t + 1, -1
        pausing = kinds[t] == _PAUSE
        before, marks_before = (scores.copy(), marks.copy()) if pausing else (scores, marks)
        for word in range(len(core)):
            begin, stop, last = first[word], first[word + 1], core[word, 1] - 1
            advance(scores, marks, begin, lead[t], arrivals, begin, stop, core[word, 0], last, 0.0, now - 1, 0)
            own, old, start = endings[word], refused[word], marks[last, ENTERED]
            if scores[last] <= 0 or (scores[last] <= old[_SCORE] and 2 * start < old[_START] + old[_STOP]):
                continue
            if own[_SCORE] > 0 and start >= max(own[_STOP] - overlap, own[_START] + 1):
                if _best_phrase(word, words, state, overlap) < _TWICE_SHARE * (own[_SCORE] + scores[last]):
                    ripe = word  # said again, so the first time can wait no longer
            elif scores[last] > own[_SCORE]:
                own[_SCORE], own[_START], own[_STOP], own[_PAUSED] = scores[last], start, now, marks[last, _RESTED]
        if pausing:
            _rest(scores, marks, before, marks_before, inner)
        for word in range(len(core)):
            for token in range(first[word], first[word + 1]):
                if now - marks[token, ENTERED] > longest[word] or (kinds[t] == _OVER and marks[token, _RESTED]):
                    scores[token] = -np.inf
        for word in range(len(core)):
            settled = ripe < 0 and endings[word, _SCORE] > 0 and now - endings[word, _STOP] >= patience
            if settled and not _held_back(word, words, state, overlap, pausing):
                ripe = word
        if ripe >= 0:
            return t + 1, ripe
    return len(lead), -1


class Spotter:
    def __init__(self, bank: Bank, begun: Array, now: int = 0) -> None:
        """`begun[word, phrase]` says whether the one begins the other."""
        self._frames: Array = np.empty((0, bank.background.generic.space.dimensions), np.float32)
        self._cues = no_cues(bank.background.generic.front_end.lookahead)
        self._now = self._heard_until = now
        self._lull_stream = Lulls(bank.background.generic.front_end.frame_seconds)
        self._lulls = np.full(len(self._cues), self._lull_stream.quiet_frames)
        self.use(bank, begun)

    def use(self, bank: Bank, begun: Array) -> None:
        """Change vocabulary, without losing a word that is half said."""
        front_end = bank.background.generic.front_end
        self._bank, self._context = bank, front_end.context

        def frames(*times: float) -> list[int]:
            return [round(seconds / front_end.frame_seconds) for seconds in times]

        self._patience, self._overlap, self._recall = frames(_PATIENCE_SECONDS, _OVERLAP_SECONDS, _RECALL_SECONDS)
        self._lull, self._rested, self._longest_pause = frames(_LULL_SECONDS, _RESTED_SECONDS, LONGEST_PAUSE_SECONDS)
        longest = (_MOST_STRETCH * (bank.durations[:, 0] + self._context) + np.diff(bank.first)).astype(int)
        inner = bank.inner_states(*frames(LEAST_REST_SECONDS))
        self._words = bank.first, bank.core, bank.arrivals, longest, begun, inner
        self._kept = 2 * int(longest.max()) + self._recall
        tokens = np.full(bank.first[-1], -np.inf), np.zeros((bank.first[-1], 3), np.int64)
        self._state = (*tokens, np.zeros((len(longest), 4)), np.zeros((len(longest), 4)))
        self._next = max(self._heard_until, self._now - min(self._recall, len(self._frames)))

    def fork(self) -> Spotter:
        other = copy.copy(self)
        other._state = copy.deepcopy(self._state)
        return other

    def feed(self, frames: Array, cues: Array, judge: Judge, last: bool = False) -> None:
        """`cues` are those of the sound that has just come in, which the frames lag."""
        lookahead = self._bank.background.generic.front_end.lookahead
        self._frames = np.concatenate([self._frames[-self._kept :], frames])
        self._cues = np.concatenate([self._cues[-self._kept - lookahead :], cues])
        self._lull_stream, lulls = self._lull_stream.after(power_of(cues))
        self._lulls = np.concatenate([self._lulls[-self._kept - lookahead :], lulls])
        self._now += len(frames)
        lead = self._bank.lead(self._frames[len(self._frames) - (self._now - self._next) :])
        kinds = self._kinds(self._lulls[len(self._lulls) - len(lead) - lookahead :], lookahead)
        while len(lead):
            used, word = _spot(lead, kinds, self._next, self._words, self._state, self._patience, self._overlap)
            lead, kinds, self._next = lead[used:], kinds[used:], self._next + used
            if word >= 0:
                self._propose_up_to(word, judge)
        endings = self._state[2]
        while last and endings[:, _SCORE].any():
            self._propose_up_to(int(endings[:, _SCORE].argmax()), judge)

    def _kinds(self, lulls: Array, lookahead: int) -> Array:
        """The frames lag the sound, so it is known early that a pause will run out."""
        now, ahead = lulls[: len(lulls) - lookahead], lulls[lookahead:]
        return np.where(now < self._lull, _SOUND, np.where(ahead > self._longest_pause, _OVER, _PAUSE))

    def _propose_up_to(self, word: int, judge: Judge) -> None:
        """Endings that lie before this word's go first, so that words come out in the order said."""
        endings = self._state[2]
        start = endings[word, _START]
        earlier = (endings[:, _SCORE] > 0) & (endings[:, _STOP] <= start + self._overlap) & (endings[:, _START] < start)
        if earlier.any():
            self._propose_up_to(int((endings[:, _SCORE] * earlier).argmax()), judge)
            if endings[word, _SCORE]:
                self._propose_up_to(word, judge)
        else:
            self._propose(word, judge)

    def _propose(self, word: int, judge: Judge) -> None:
        scores, marks, endings, refused = self._state
        entered, stop, kept_from = int(endings[word, _START]), int(endings[word, _STOP]), self._now - len(self._frames)
        start, cues = max(entered - self._context - 1, kept_from), self._cues
        frames = self._frames[start - kept_from : max(0, min(stop + self._context, self._next) - kept_from)]
        at = len(cues) - self._bank.background.generic.front_end.lookahead - (self._now - start)
        paused, refused[word], endings[word] = bool(endings[word, _PAUSED] >= self._rested), endings[word], 0
        if len(frames) and judge(word, start, Stretch(frames, cues, at), paused):
            self._heard_until, free_from = stop, max(stop - self._overlap, (entered + stop + 1) // 2)
            scores[marks[:, ENTERED] < free_from] = -np.inf
            endings[endings[:, _START] < free_from] = 0
        else:
            own = slice(*self._bank.first[word : word + 2])
            # One that is resting may yet hear the rest of its phrase.
            scores[own][(marks[own, ENTERED] == entered) & (marks[own, _RESTED] == 0)] = -np.inf
