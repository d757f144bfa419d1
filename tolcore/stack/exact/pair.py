"""The distribution of the sum of two correlated rows, by integration over their copula.

Two normal scores with the correlation r are `α·u + β·v` and `α·u − β·v`, for independent u and v,
with `α² = (1+r)/2` and `β² = (1−r)/2`. With both rows rising with their scores, the sum rises with
u. So on each line of constant v it passes a point once, the tail beyond that is a normal one, and
only the integral over v is left.
"""

from __future__ import annotations

import math
from functools import lru_cache

import numpy as np
import scipy
from scipy import special

from tolcore.model.shapes import Array, Distribution, Shape
from tolcore.stack.groups import CorrelatedGroup
from tolcore.stack.simulated.scores import LARGEST_SCORE, at_scores, look_up

# About the share by which the tail at an interval's end may be off.
TAIL_ERROR = 0.002

_U = np.linspace(-LARGEST_SCORE, LARGEST_SCORE, 321)
_RADII = np.linspace(0, 7.5, 61)[1:, None]
_ANGLES = np.linspace(-np.pi / 2, np.pi / 2, 25)
_FEWEST_LINES, _MOST_LINES = 32, 4096
_MOST_REFINEMENTS = 20
_WIDEST_SCORE_STEP = 0.25
_DEEPEST_SCORE = 6.7  # a tail of 1e-11, under which every rate is a bound
_NEGLIGIBLE = 1e-13


class _Unresolved(Exception):
    """The integral does not settle, as when one row is almost exactly the other's opposite."""


class _Pair:
    """Two rising tables over the scores, and the correlation of those scores."""

    def __init__(self, first: Array, second: Array, correlation: float) -> None:
        self._first, self._second = first, second
        self._alpha = math.sqrt(max(0.0, 1 + correlation) / 2)
        self._beta = math.sqrt(max(0.0, 1 - correlation) / 2)
        self._lines: dict[float, list[Array]] = {}  # the sums along a set of lines, by its second v
        self._median = float(self._sum_at(np.zeros(1), np.zeros(1))[0])

    def _sum_at(self, u: Array, v: Array) -> Array:
        shared, opposed = self._alpha * u, self._beta * v
        return look_up(self._first, shared + opposed) + look_up(self._second, shared - opposed)

    def landmarks(self) -> Array:
        """The sum's extremes on circles, whose own scores are about the circles' radii."""
        u, v = _RADII * np.cos(_ANGLES), _RADII * np.sin(_ANGLES)
        lowest, highest = self._sum_at(-u, v).min(axis=1), self._sum_at(u, v).max(axis=1)
        return np.sort(np.concatenate([lowest, [self._median], highest]))

    def _weighted_tails(self, points: Array, sides: Array, v: Array) -> Array:
        if v[1] not in self._lines:
            self._lines[v[1]] = list(self._sum_at(_U, v[:, None]))
        crossings = np.array([np.interp(points, line, _U) for line in self._lines[v[1]]])
        crossings *= -sides
        return np.exp(-(v**2) / 2) / math.sqrt(2 * math.pi) @ special.ndtr(crossings)

    def scores(self, points: Array) -> Array:
        """The sum's normal score at each point, by the trapezoid rule on ever closer lines."""
        # Each point takes its smaller tail, which keeps its digits.
        sides = np.where(points > self._median, 1.0, -1.0)
        count = _FEWEST_LINES
        step = 2 * LARGEST_SCORE / count
        tails = step * self._weighted_tails(points, sides, step * np.arange(count) - LARGEST_SCORE)
        unsettled = np.arange(len(points))
        while len(unsettled):
            if count >= _MOST_LINES:
                raise _Unresolved
            between = step * (np.arange(count) + 0.5) - LARGEST_SCORE
            other = step * self._weighted_tails(points[unsettled], sides[unsettled], between)
            change = (other - tails[unsettled]) / 2
            tails[unsettled] += change
            count, step = 2 * count, step / 2
            # Lines that are too far apart can agree by chance.
            if step * self._beta <= self._alpha:
                unsettled = unsettled[np.abs(change) > 0.002 * tails[unsettled] + _NEGLIGIBLE]
        return -sides * special.ndtri(np.clip(tails, 1e-16, 1 - 1e-16))


def _are_too_wide(points: Array, scores: Array) -> np.ndarray:
    """For each interval: whether its scores are far apart, or it may hide a kink."""
    steps = np.diff(scores)
    depth = np.minimum(np.abs(scores[1:]), np.abs(scores[:-1]))
    log_slopes = np.log(np.maximum(steps, 1e-9) / np.diff(points))
    bends = np.abs(np.diff(log_slopes, 2, prepend=log_slopes[0], append=log_slopes[-1]))
    # A step of the score changes the tail by about `1 + depth` times as large a share.
    is_kinked = steps * (1 + depth) * np.minimum(bends, 4) > 0.15
    return ((steps > _WIDEST_SCORE_STEP) | is_kinked) & (depth < _DEEPEST_SCORE)


def _tabulate(pair: _Pair, sd: float) -> tuple[Array, Array]:
    """Rising points with their scores, close enough together to interpolate between."""

    def are_apart(points: Array) -> np.ndarray:
        return np.diff(points) > 1e-14 * (np.abs(points[1:]) + sd)

    points = pair.landmarks()
    points = points[np.append(True, are_apart(points))]
    scores = pair.scores(points)
    for _ in range(_MOST_REFINEMENTS):
        wide = np.flatnonzero(_are_too_wide(points, scores) & are_apart(points))
        if not len(wide):
            return points, np.maximum.accumulate(scores)
        middles = (points[wide] + points[wide + 1]) / 2
        points = np.insert(points, wide + 1, middles)
        scores = np.insert(scores, wide + 1, pair.scores(middles))
    raise _Unresolved


@lru_cache(maxsize=64)
def _shape_of_sum(
    first: Shape, second: Shape, factor: float, score_correlation: float, pearson: float
) -> Shape | None:
    """Of `first + factor·second`. Requirements that share a pair share this work."""
    scaled, direction = Distribution(second, 0.0, factor), 1 if factor > 0 else -1
    if first.atoms is not None or second.atoms is not None:
        return None
    if direction * score_correlation < -0.9999:
        return None
    pair = _Pair(
        at_scores(first), factor * at_scores(second)[::direction], direction * score_correlation
    )
    sd = math.sqrt(first.sd**2 + scaled.sd**2 + 2 * direction * pearson * first.sd * scaled.sd)
    try:
        points, scores = _tabulate(pair, sd)
    except _Unresolved:
        return None
    score_at = scipy.interpolate.PchipInterpolator(points, scores)
    closer = np.interp(np.arange(8 * len(points) - 7) / 8, np.arange(len(points)), points)
    closer_scores = score_at(closer)
    return Shape(
        lambda x: special.ndtr(score_at(np.clip(x, points[0], points[-1]))),
        lambda p: np.interp(special.ndtri(p), closer_scores, closer),
        first.mean + scaled.mean,
        sd,
        (first.support[0] + scaled.support[0], first.support[1] + scaled.support[1]),
        has_inner_edges=True,
    )


def sum_of_pair(group: CorrelatedGroup) -> Distribution | None:
    """None for a larger group, for discrete rows, and where the integral does not settle."""
    if len(group.terms) != 2:
        return None
    (first, second), copula = group.terms, group.copula
    shape = _shape_of_sum(
        first.shape,
        second.shape,
        second.scale / first.scale,
        copula.score_correlations[0, 1],
        copula.reached[0, 1],
    )
    if shape is None:
        return None
    return Distribution(shape, first.location + second.location, first.scale)
