"""The sensitivity that would have got each word right in the check-ups."""

from __future__ import annotations

import collections

from wordtutor import sensitivity_for

from ..core.misses import MOST_SUGGESTED, keener, stricter


class Confidences:
    """What each word was given when it was the closest: when it was said, and when something else was."""

    def __init__(self) -> None:
        self._right: dict[str, list[float]] = collections.defaultdict(list)
        self._wrong: dict[str, list[float]] = collections.defaultdict(list)

    def note(self, word: str, confidence: float, was_said: bool) -> None:
        (self._right if was_said else self._wrong)[word].append(confidence)

    def suggestion(self, word: str, now: float) -> float | None:
        """A wrong act is worse than a miss, so no suggestion lets one through. None if there is none to make."""
        worst = max(self._wrong[word], default=0.0)
        if sensitivity_for(worst) <= now:
            return stricter(worst) if sensitivity_for(worst) > 0 else None
        most = min(MOST_SUGGESTED, stricter(worst))
        missed = [keener(each) for each in self._right[word] if sensitivity_for(each) > now]
        return max((value for value in missed if value <= most), default=None)
