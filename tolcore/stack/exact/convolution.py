"""The exact distribution of a sum of independent rows and correlated groups."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import special

from tolcore.model.shapes import NORMAL, Array, Distribution
from tolcore.stack.chain import Chain, per_chain
from tolcore.stack.exact.lattice import UpperTail
from tolcore.stack.exact.pair import TAIL_ERROR, sum_of_pair
from tolcore.stack.exact.reaches import sum_with_reaches
from tolcore.stack.groups import split_into_groups
from tolcore.stack.results import MethodResult, NotApplicable

# Below this, rounding in the transforms could show; smaller probabilities become a bound.
SMALLEST_PROBABILITY = 1e-11
_MOST_ATOMS = 20_000
Tail = tuple[float, bool]  # a probability, and whether it is only an upper bound


@dataclass(frozen=True, kw_only=True)
class StatedTails:
    interval: tuple[float, float]
    mean: float
    sd: float
    below: Tail
    above: Tail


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
        self._rest = rest
        self.grid: UpperTail | None = None
        self._blur_at: Callable[[float], float] = lambda x: 0.0
        self._rest_above: Callable[[Array], Array]
        if not rest:
            self._rest_above = lambda x: np.asarray(x < -rounding_error, dtype=float)
        elif len(rest) == 1:
            self._rest_above = lambda x: 1 - rest[0].cdf(x)
        elif mirror is not None and (shared := mirror.grid) is not None and shared.is_smooth:
            self._rest_above = lambda x: shared.base.above[0] - shared(-x)
            self._blur_at = lambda x: shared.blur_at(-x)
        else:
            self._rest_above = self.grid = UpperTail(rest)
            self._blur_at = self.grid.blur_at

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
        # Blurring changes a tail by half its second difference, which misses the middle of a step.
        if abs(before + after - 2 * here) / 2 > 0.01 * here or far > 2 * here:
            return far, True
        return here, False

    def quantile(self, tail: float) -> float:
        """The lowest x with at most `tail` above it."""
        if len(self._rest) == 1 and len(self.offsets) == 1 and self._rest[0].shape is NORMAL:
            return self.mean - self.sd * float(special.ndtri(tail))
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

    def end_of_interval(self, tail: float, limit: float | None, tail_error: float) -> float:
        """The quantile; or the limit, if the two differ by less than the calculation's error."""
        end = self.quantile(tail)
        if limit is None or not self._rest or abs(end - limit) > 0.05 * self.sd:
            return end
        blur = self._blur_at(limit - float(self.offsets[-1]))
        # The search stops at 1e-9 σ, and a grid's cells leave a ripple.
        if abs(end - limit) <= 2e-9 * self.sd + 0.1 * blur:
            return limit
        before, here, after = self.above(limit + blur * np.array([-4.0, 0, 4])).tolist()
        # Blurring changes a tail by half its second difference; thrice that is allowed.
        blurring = 3 * abs(before + after - 2 * here) / 2 / 4**2
        error = min(blurring, 0.01 * tail) + tail_error * tail
        return limit if abs(here - tail) <= error else end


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


def _together(tails: Sequence[Tail]) -> Tail:
    known = sum(value for value, is_bound in tails if not is_bound)
    bounded = sum(value for value, is_bound in tails if is_bound)
    if bounded > 0.01 * known:
        return min(1.0, known + bounded), True
    return min(1.0, known), False


class ExactSum:
    """The distribution of `centre + Σ terms`. The terms' tails are off by `tail_error` of them."""

    def __init__(
        self,
        centre: float,
        terms: Sequence[Distribution],
        rounding_error: float = 0.0,
        tail_error: float = 0.0,
    ) -> None:
        self._centre, self._terms, self._tail_error = centre, terms, tail_error
        self._upper = _Side(terms, rounding_error, None)
        self.mean = centre + self._upper.mean
        self.sd = self._upper.sd

    @cached_property
    def _lower(self) -> _Side:
        return _Side(
            [term.times(-1) for term in self._terms], self._upper.rounding_error, self._upper
        )

    def interval(
        self, tail: float, lower: float | None = None, upper: float | None = None
    ) -> tuple[float, float]:
        """With `tail` beyond each end. An end that cannot be told from its limit is put on it."""
        centre, error = self._centre, self._tail_error
        below = self._lower.end_of_interval(tail, None if lower is None else centre - lower, error)
        above = self._upper.end_of_interval(tail, None if upper is None else upper - centre, error)
        return centre - below, centre + above

    def outside(self, lower: float | None, upper: float | None) -> tuple[float, bool]:
        """The probability beyond the limits, and whether it is only an upper bound."""
        tails = []
        if lower is not None:
            tails.append(self._lower.probability(self._centre - lower))
        if upper is not None:
            tails.append(self._upper.probability(upper - self._centre))
        return _together(tails)

    def cdf(self, x: Array) -> Array:
        parts = np.array_split(x - self._centre, 1 + len(x) * len(self._upper.offsets) // 500_000)
        return 1 - np.concatenate([self._upper.above(part) for part in parts])

    def density(self, edges: Array) -> Array:
        """The mean density between neighbouring edges."""
        return np.maximum(np.diff(self.cdf(edges)), 0) / np.diff(edges)


def _independent_terms(
    chain: Chain, terms: Sequence[Distribution]
) -> tuple[list[Distribution], float] | None:
    """With each correlated group as one term, and their `tail_error`; None if a group has none."""
    independent, groups = split_into_groups(chain, terms)
    for group in groups:
        if (total := sum_of_pair(group)) is None:
            return None
        independent.append(total)
    return independent, TAIL_ERROR if groups else 0.0


@per_chain
def _stated_terms(chain: Chain) -> tuple[list[Distribution], float] | None:
    if total := sum_with_reaches(chain):
        return [total], TAIL_ERROR
    return _independent_terms(chain, chain.terms)


def has_exact_sum(chain: Chain) -> bool:
    return _stated_terms(chain) is not None


def exact_sum(
    chain: Chain,
    terms: Sequence[Distribution] | None = None,
    lot_terms: Sequence[Distribution] = (),
) -> ExactSum:
    """Of the chain's own terms, or of others for its rows. `lot_terms` are independent of all."""
    found = _stated_terms(chain) if terms is None else _independent_terms(chain, terms)
    if found is None:
        raise NotApplicable(
            "Correlated rows must be normal, or pairs that are neither discrete nor cancel almost "
            "exactly."
        )
    independent, tail_error = found
    return ExactSum(chain.centre, [*independent, *lot_terms], chain.rounding_error, tail_error)


@per_chain
def stated_tails(chain: Chain) -> StatedTails:
    """All that a verdict asks of the sum. Only these are kept, since its grids are large."""
    total, limits = exact_sum(chain), chain.requirement
    return StatedTails(
        interval=total.interval(chain.settings.tail, limits.lower, limits.upper),
        mean=total.mean,
        sd=total.sd,
        below=total.outside(limits.lower, None),
        above=total.outside(None, limits.upper),
    )


def convolution(chain: Chain) -> MethodResult:
    """For rows of any shape: the quantiles and tails of their exact sum.

    Correlated rows must be normal, or come in pairs.
    Source: Bosch, Booklet 5, "Statistical Tolerancing" (2022).
    """
    total, limits = stated_tails(chain), chain.requirement
    lower, upper = total.interval
    outside, is_bound = _together([total.below, total.above])
    return MethodResult(
        lower=lower,
        upper=upper,
        mean=total.mean,
        margin=chain.margin(lower, upper),
        sd=total.sd,
        ppm=1e6 * outside if limits.has_limits else None,
        ppm_is_bound=is_bound,
    )
