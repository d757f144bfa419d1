"""Rows' values from standard normal numbers, with the Pearson correlations that were asked for.

Every row takes one normal number whatever its distribution, so that two studies that differ in
their tolerances or processes are simulated with the same random numbers.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.polynomial import polynomial
from scipy import optimize, special

from tolcore.model.correlation import groups
from tolcore.model.shapes import NORMAL, Array, Distribution, Shape

_SCORES = np.linspace(-8, 8, 8001)
_WEIGHTS = np.exp(-(_SCORES**2) / 2) / np.exp(-(_SCORES**2) / 2).sum()
_TERMS = 60


@lru_cache(maxsize=512)
def _at_scores(shape: Shape) -> Array:
    return np.asarray(shape.ppf(special.ndtr(_SCORES)), dtype=float)


@lru_cache(maxsize=512)
def _hermite_series(shape: Shape) -> Array:
    """The standardised shape as a function of a normal score, in orthonormal polynomials."""
    weighted = _WEIGHTS * (_at_scores(shape) - shape.mean) / shape.sd
    before, current, series = np.ones(len(_SCORES)), _SCORES, [0.0]
    for degree in range(1, _TERMS):
        series.append(float(weighted @ current))
        following = (_SCORES * current - math.sqrt(degree) * before) / math.sqrt(degree + 1)
        before, current = current, following
    return np.array(series)


def _pearson_polynomial(first: Shape, second: Shape) -> Array:
    """Pearson's ρ of two shapes, as a polynomial in the correlation of their normal scores."""
    if first is second is NORMAL:
        return np.array([0.0, 1.0])
    series = np.zeros(4 * _TERMS + 2)
    series[:_TERMS] = _hermite_series(first) * _hermite_series(second)
    one, other = ((_at_scores(shape) - shape.mean) / shape.sd for shape in (first, second))
    # The series is slow for stepped shapes; two high powers make it exact at −1 and 1.
    low, high = (_WEIGHTS * one) @ np.array([other[::-1], other]).T
    low, high = np.array([low, high]) - polynomial.polyval([-1, 1], series)
    series[-2:] = (high + low) / 2, (high - low) / 2
    return series


def _score_correlation(series: Array, rho: float) -> float:
    low, high = polynomial.polyval([-1, 1], series)
    if abs(rho) == 1 or not low < rho < high:
        return math.copysign(1, rho)
    return optimize.brentq(lambda r: polynomial.polyval(r, series) - rho, -1, 1)


class Copula:
    """A Gaussian copula. `reached` is the nearest to `correlation` that these shapes allow."""

    def __init__(self, shapes: Sequence[Shape], correlation: Array | None) -> None:
        self.mixers: list[tuple[np.ndarray, Array]] = []
        self.reached: dict[tuple[int, int], float] = {}
        if correlation is None:
            return
        pairs = [(i, j) for i, j in np.argwhere(np.triu(correlation, 1)).tolist()]
        series = {(i, j): _pearson_polynomial(shapes[i], shapes[j]) for i, j in pairs}
        scores = np.eye(len(shapes))
        for i, j in pairs:
            scores[i, j] = scores[j, i] = _score_correlation(series[i, j], correlation[i, j])
        for group in (group for group in groups(correlation) if len(group) > 1):
            values, vectors = np.linalg.eigh(scores[np.ix_(group, group)])
            root = (vectors * np.sqrt(np.where(values > 1e-12, values, 0))) @ vectors.T
            root /= np.linalg.norm(root, axis=1, keepdims=True)
            self.mixers.append((group, root))
            scores[np.ix_(group, group)] = root @ root.T
        self.reached = {pair: polynomial.polyval(scores[pair], series[pair]) for pair in pairs}

    def values(self, processes: Sequence[Distribution], scores: Array) -> Array:
        """Turns independent `scores`, a line for each row, into the rows' values in place."""
        for group, root in self.mixers:
            scores[group] = np.einsum("ij,jk->ik", root, scores[group])
        for line, process in zip(scores, processes, strict=True):
            shape = process.shape
            if shape.draw:  # these shapes have a slow quantile function
                line[:] = np.interp(line, _SCORES, _at_scores(shape))
            elif shape is not NORMAL:
                line[:] = shape.ppf(special.ndtr(np.clip(line, -8, 8)))
            line *= process.scale
            line += process.location
        return scores
