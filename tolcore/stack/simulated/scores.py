"""A shape as a function of a standard normal score: the value with as much probability below it."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from scipy import special

from tolcore.model.shapes import Array, Shape

LARGEST_SCORE = 8
_STEPS_PER_SCORE = 500
SCORES = np.linspace(-LARGEST_SCORE, LARGEST_SCORE, 2 * LARGEST_SCORE * _STEPS_PER_SCORE + 1)


@lru_cache(maxsize=1024)
def at_scores(shape: Shape) -> Array:
    """The shape's value at each of `SCORES`."""
    return np.asarray(shape.ppf(special.ndtr(SCORES)), dtype=float)


def look_up(table: Array, scores: Array) -> Array:
    """Turns `scores` into the values of a table over `SCORES`, in place.

    As `np.interp` would, but even steps need no search, which makes it ten times as fast.
    """
    scores += LARGEST_SCORE
    scores *= _STEPS_PER_SCORE
    np.clip(scores, 0, len(table) - 1, out=scores)
    index = scores.astype(np.int32)
    scores -= index
    before, rise = table.take(index, mode="clip"), table[1:].take(index, mode="clip")
    rise -= before
    scores *= rise
    scores += before
    return scores
