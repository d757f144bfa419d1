"""Rows' values from random numbers, with the Pearson correlations that were asked for."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import scipy
from scipy import special

from tolcore.model.correlation import linked_groups, linked_pairs
from tolcore.model.shapes import NORMAL, Array, Distribution, Shape
from tolcore.stack.simulated.cells import draw_by_cells
from tolcore.stack.simulated.scores import LARGEST_SCORE, SCORES, at_scores, look_up

_WEIGHTS = np.exp(-(SCORES**2) / 2) / np.exp(-(SCORES**2) / 2).sum()
_TERMS = 60
_SCORE = Distribution(NORMAL)


@lru_cache(maxsize=512)
def _hermite_series(shape: Shape) -> Array:
    """The standardised shape as a function of a normal score, in orthonormal polynomials."""
    weighted = _WEIGHTS * (at_scores(shape) - shape.mean) / shape.sd
    before, current, series = np.ones(len(SCORES)), SCORES, [0.0]
    for degree in range(1, _TERMS):
        series.append(float(weighted @ current))
        following = (SCORES * current - math.sqrt(degree) * before) / math.sqrt(degree + 1)
        before, current = current, following
    return np.array(series)


def _evaluate(series: Array, x: float) -> float:
    return float(series @ x ** np.arange(len(series)))


@lru_cache(maxsize=512)
def _pearson_polynomial(first: Shape, second: Shape) -> Array:
    """Pearson's ρ of two shapes, as a polynomial in the correlation of their normal scores."""
    if first is second is NORMAL:
        return np.array([0.0, 1.0])
    series = np.zeros(4 * _TERMS + 2)
    series[:_TERMS] = _hermite_series(first) * _hermite_series(second)
    one, other = ((at_scores(shape) - shape.mean) / shape.sd for shape in (first, second))
    # The series is slow for stepped shapes; two high powers make it exact at −1 and 1.
    low, high = (_WEIGHTS * one) @ np.array([other[::-1], other]).T
    low, high = low - _evaluate(series, -1), high - _evaluate(series, 1)
    series[-2:] = (high + low) / 2, (high - low) / 2
    return series


@lru_cache(maxsize=512)
def _score_correlation(first: Shape, second: Shape, rho: float) -> float:
    series = _pearson_polynomial(first, second)
    low, high = _evaluate(series, -1), _evaluate(series, 1)
    if abs(rho) == 1 or not low < rho < high:
        return math.copysign(1, rho)
    return scipy.optimize.brentq(lambda r: _evaluate(series, r) - rho, -1, 1)


def _draw_alone(process: Distribution, rng: np.random.Generator, out: Array) -> None:
    """An independent row straight from uniform numbers."""
    rng.random(out=out)
    widths = [2 * process.scale * part for part in process.shape.uniform_parts]
    if not widths:
        out[:] = process.ppf(np.maximum(out, 1e-16, out=out))
        return
    out *= widths[0]
    for width in widths[1:]:
        more = rng.random(len(out))
        more *= width
        out += more
    out += process.mean - sum(widths) / 2


class Copula:
    """A Gaussian copula. `reached` is the nearest to `correlation` that these shapes allow.

    With `by_scores`, every row draws one normal number whatever its distribution. That is slower,
    but studies that differ in their processes are then simulated with the same random numbers.
    """

    def __init__(
        self, shapes: Sequence[Shape], correlation: Array | None, *, by_scores: bool = False
    ) -> None:
        self.mixers: list[tuple[np.ndarray, Array]] = []
        self.reached: dict[tuple[int, int], float] = {}
        self.score_correlations: dict[tuple[int, int], float] = {}
        self._correlated: set[int] = set()
        self._by_scores = by_scores
        if correlation is None:
            return
        pairs = linked_pairs(correlation)
        scores = np.eye(len(shapes))
        for i, j in pairs:
            scores[i, j] = scores[j, i] = _score_correlation(
                shapes[i], shapes[j], correlation[i, j]
            )
        for group in linked_groups(correlation):
            among = group[:, None], group
            values, vectors = np.linalg.eigh(scores[among])
            root = (vectors * np.sqrt(np.where(values > 1e-12, values, 0))) @ vectors.T
            root /= np.linalg.norm(root, axis=1, keepdims=True)
            self.mixers.append((group, root))
            self._correlated.update(group.tolist())
            scores[among] = root @ root.T
        for i, j in pairs:
            self.score_correlations[i, j] = float(scores[i, j])
            self.reached[i, j] = _evaluate(_pearson_polynomial(shapes[i], shapes[j]), scores[i, j])

    def values(self, processes: Sequence[Distribution], scores: Array) -> Array:
        """Turns independent `scores`, a line for each row, into the rows' values in place."""
        self._mix(scores)
        for index, (line, process) in enumerate(zip(scores, processes, strict=True)):
            self._convert(index, process, line)
        return scores

    def draw(
        self, processes: Sequence[Distribution], rng: np.random.Generator, out: Array
    ) -> Array:
        """Fills `out`, a line for each row, with random values of the rows."""
        for index in sorted(self._correlated):
            draw_by_cells(_SCORE, rng, out[index])
        self._mix(out)
        # Each line is finished while it is still in the cache.
        for index, (line, process) in enumerate(zip(out, processes, strict=True)):
            if index in self._correlated:
                self._convert(index, process, line)
            elif self._by_scores or process.shape.draw:
                self._convert(index, process, draw_by_cells(_SCORE, rng, line))
            elif process.shape is NORMAL:
                draw_by_cells(process, rng, line)
            else:
                _draw_alone(process, rng, line)
        return out

    def _mix(self, scores: Array) -> None:
        for group, root in self.mixers:
            lines = slice(None) if len(group) == len(scores) else group  # a slice copies nothing
            scores[lines] = np.einsum("ij,jk->ik", root, scores[lines])

    def _convert(self, index: int, process: Distribution, line: Array) -> None:
        shape = process.shape
        if shape is not NORMAL:
            # A correlated row has its table already; one with `draw` has slow quantiles.
            if shape.atoms is None and (shape.draw or index in self._correlated):
                look_up(at_scores(shape), line)
            else:
                line[:] = shape.ppf(special.ndtr(np.clip(line, -LARGEST_SCORE, LARGEST_SCORE)))
        line *= process.scale
        line += process.location
