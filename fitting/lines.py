"""A logistic regression, as the assets hold one."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from sklearn.linear_model import LogisticRegression


def fitted_line(
    names: Sequence[str], cues: Sequence[Sequence[float]], right: Sequence[bool], weights: Sequence[float] | None = None
) -> dict[str, float]:
    """The weight of each cue by its name, and the "bias"."""
    line = LogisticRegression(max_iter=2000).fit(cues, right, weights)
    return dict(zip((*names, "bias"), np.round([*line.coef_[0], *line.intercept_], 3).tolist(), strict=True))
