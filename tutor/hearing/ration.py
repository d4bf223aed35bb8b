"""Bounds the verifier's work in a stream, however many words there are and whatever is heard."""

from __future__ import annotations

from dataclasses import dataclass

# In the small network's log odds. The verifier hardly ever saves a proposal below the first. As the allowance runs
# down the bar rises towards the second, so that what is left goes to the likeliest.
_LEAST_ODDS, _LEAST_ODDS_WHEN_SPENT = -6.0, 0.0
# It may hear a frame for each frame of the stream, and save up so many.
_MOST_SAVED = 1500


@dataclass
class Ration:
    """It counts frames and not time, so a slow or busy machine hears the same words."""

    frames: int = _MOST_SAVED

    def earn(self, frames: int) -> None:
        self.frames = min(self.frames + frames, _MOST_SAVED)

    def spend(self, log_odds: float, frames: int) -> bool:
        """Whether a proposal with these odds is to be heard again. If so, its frames are taken off."""
        least = _LEAST_ODDS_WHEN_SPENT + (_LEAST_ODDS - _LEAST_ODDS_WHEN_SPENT) * self.frames / _MOST_SAVED
        if granted := log_odds >= least and frames <= self.frames:
            self.frames -= frames
        return granted
