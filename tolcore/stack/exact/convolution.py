"""The exact distribution of a sum of independent rows."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from tolcore.model.shapes import NORMAL, Array, Distribution
from tolcore.stack.chain import Chain
from tolcore.stack.exact.lattice import UpperTail
from tolcore.stack.results import MethodResult, NotApplicable

# Below this, rounding in the transforms could show; smaller probabilities become a bound.
SMALLEST_PROBABILITY = 1e-11
_MOST_ATOMS = 20_000


class _Side:
    """The upper tail of a sum. Discrete rows are kept off the grid, as exact offsets."""

    def __init__(
        self, terms: Sequence[Distribution], rounding_error: float, mirror: _Side | None
    ) -> None:
        self.rounding_error = rounding_error
        self.end = math.fsum(term.support[1] for term in terms)
        self.mean = math.fsum(term.mean for term in terms)
        self.sd = math.sqrt(math.fsum(term.sd**2 for term in terms))
        self.offsets, self.weights, rest = _split_off_atoms(terms, rounding_error)
        self.grid: UpperTail | None = None
        self._rest_above: Callable[[Array], Array]
        if not rest:
            self._rest_above = lambda x: np.asarray(x < -rounding_error, dtype=float)
        elif len(rest) == 1:
            self._rest_above = lambda x: 1 - rest[0].cdf(x)
        elif mirror is not None and (shared := mirror.grid) is not None and shared.is_smooth:
            self._rest_above = lambda x: shared.base.above[0] - shared(-x)
        else:
            self._rest_above = self.grid = UpperTail(rest)

    def above(self, x: Array) -> Array:
        above = self._rest_above(x[:, None] - self.offsets) @ self.weights
        return np.where(x >= self.end - self.rounding_error, 0.0, np.clip(above, 0, 1))

    def probability(self, x: float) -> tuple[float, bool]:
        """`P(sum > x)`, and whether it is only an upper bound."""
        if x >= self.end - self.rounding_error:
            return 0.0, False
        blur = self.grid.blur_at(x - float(self.offsets[-1])) if self.grid else 0.0
        far, before, here, after = self.above(x + blur * np.array([-4.0, -1, 0, 1])).tolist()
        if here < SMALLEST_PROBABILITY:
            return max(SMALLEST_PROBABILITY, far), True
        # Blurring changes a tail by half its second difference.
        if abs(before + after - 2 * here) / 2 > 0.01 * here:
            return far, True
        return here, False

    def quantile(self, tail: float) -> float:
        """The lowest x with at most `tail` above it."""
        low = self.mean - self.sd / math.sqrt(1 - tail)  # Chebyshev's bounds
        high = min(self.end, self.mean + self.sd / math.sqrt(tail))
        points = 64 if len(self.offsets) < 100 else 4
        fractions = np.arange(points + 1) / points
        while high - low > 1e-9 * self.sd:
            grid = low + (high - low) * fractions
            index = int(np.count_nonzero(self.above(grid[1:-1]) > tail))
            if grid[index + 1] - grid[index] >= high - low:
                break
            low, high = float(grid[index]), float(grid[index + 1])
        # Land exactly on a step of a discrete sum, so that touching a limit passes.
        nearest = float(self.offsets[np.argmin(np.abs(self.offsets - high))])
        return nearest if abs(nearest - high) <= 2e-9 * self.sd + self.rounding_error else high


def _split_off_atoms(
    terms: Sequence[Distribution], rounding_error: float
) -> tuple[Array, Array, list[Distribution]]:
    """The values and weights of the discrete rows' sum, and the other rows, normals merged."""
    offsets, weights = np.array([math.fsum(t.mean for t in terms if t.sd == 0)]), np.ones(1)
    normal = [term for term in terms if term.shape is NORMAL and term.sd > 0]
    rest = []
    if normal:
        sd = math.sqrt(math.fsum(term.sd**2 for term in normal))
        rest.append(Distribution(NORMAL, math.fsum(term.mean for term in normal), sd))
    for term in terms:
        if term.shape is NORMAL or term.sd == 0:
            continue
        atoms = term.shape.atoms
        if atoms is not None and len(offsets) * len(atoms[0]) <= 50 * _MOST_ATOMS:
            sums = np.add.outer(offsets, term.location + term.scale * atoms[0]).ravel()
            order = np.argsort(sums)
            starts = np.flatnonzero(np.diff(sums[order], prepend=-np.inf) > rounding_error)
            if len(starts) <= _MOST_ATOMS:
                offsets = sums[order][starts]
                weights = np.add.reduceat(np.outer(weights, atoms[1]).ravel()[order], starts)
                continue
        rest.append(term)
    return offsets, weights, rest


class ExactSum:
    """The distribution of `centre + Σ terms`."""

    def __init__(
        self, centre: float, terms: Sequence[Distribution], rounding_error: float = 0.0
    ) -> None:
        self._centre, self._terms = centre, terms
        self._upper = _Side(terms, rounding_error, None)
        self.mean = centre + self._upper.mean
        self.sd = self._upper.sd

    @cached_property
    def _lower(self) -> _Side:
        return _Side(
            [term.times(-1) for term in self._terms], self._upper.rounding_error, self._upper
        )

    def interval(self, tail: float) -> tuple[float, float]:
        return self._centre - self._lower.quantile(tail), self._centre + self._upper.quantile(tail)

    def outside(self, lower: float | None, upper: float | None) -> tuple[float, bool]:
        """The probability beyond the limits, and whether it is only an upper bound."""
        tails = []
        if lower is not None:
            tails.append(self._lower.probability(self._centre - lower))
        if upper is not None:
            tails.append(self._upper.probability(upper - self._centre))
        known = sum(value for value, is_bound in tails if not is_bound)
        bounded = sum(value for value, is_bound in tails if is_bound)
        if bounded > 0.01 * known:
            return min(1.0, known + bounded), True
        return min(1.0, known), False

    def cdf(self, x: Array) -> Array:
        parts = np.array_split(x - self._centre, 1 + len(x) * len(self._upper.offsets) // 500_000)
        return 1 - np.concatenate([self._upper.above(part) for part in parts])

    def density(self, edges: Array) -> Array:
        """The mean density between neighbouring edges."""
        return np.maximum(np.diff(self.cdf(edges)), 0) / np.diff(edges)


def exact_sum(chain: Chain) -> ExactSum:
    return ExactSum(chain.centre, chain.terms, chain.rounding_error)


def convolution(chain: Chain) -> MethodResult:
    """For independent rows of any shape: the quantiles and tails of their exact sum.

    Source: Bosch, Booklet 5, "Statistical Tolerancing" (2022).
    """
    if chain.correlation is not None:
        raise NotApplicable("It needs independent rows, and some are correlated.")
    total, limits = exact_sum(chain), chain.requirement
    lower, upper = total.interval(chain.settings.tail)
    outside, is_bound = total.outside(limits.lower, limits.upper)
    return MethodResult(
        lower=lower,
        upper=upper,
        mean=total.mean,
        margin=chain.margin(lower, upper),
        sd=total.sd,
        ppm=1e6 * outside if limits.has_limits else None,
        ppm_is_bound=is_bound,
    )
