"""The least cost over continuous curves, by Newton's method on a logarithmic barrier.

The problem is convex, so the barrier's weight bounds the distance to the true optimum. Newton's
method does not care about units. scipy's SLSQP has no such bound, and stalls on the corners of the
rule-of-thumb curve.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tolcore.cost.constraint import Constraint
from tolcore.cost.hessian import Hessian
from tolcore.model.cost import Piece
from tolcore.model.outcome import stop_if_abandoned
from tolcore.model.shapes import Array

# How near the least cost a result comes: for numbers that are kept, and for a first guess.
FINE_GAP, ROUGH_GAP = 1e-8, 1e-3
_SHARP = 1e9


@dataclass(frozen=True, eq=False)
class Costs:
    """The pieces of each row's curve over its scale, with a row of the arrays for each piece."""

    level: Array
    power: Array
    rate: Array

    @classmethod
    def of(cls, curves: Sequence[Sequence[Piece]], half_widths: Array) -> Costs:
        most = max(1, *map(len, curves))
        nothing = (-1e4, 0.0, 0.0)
        padded = [[*pieces, *[nothing] * (most - len(pieces))] for pieces in curves]
        level, power, rate = np.array(padded).T
        today = np.where(half_widths > 0, half_widths, 1.0)
        return cls(level - power * np.log(today), power, rate * today)

    def _blend(self, scales: Array, sharpness: float) -> tuple[Array, Array]:
        """Each row's cost, and the weight of each piece in it."""
        logs = self.level - self.power * np.log(scales) - self.rate * scales
        top = logs.max(axis=0)
        weights = np.exp(sharpness * (logs - top))
        total = weights.sum(axis=0)
        return np.exp(top + np.log(total) / sharpness), weights / total

    def at(self, scales: Array, sharpness: float = _SHARP) -> Array:
        """Each row's cost, with the corners between pieces rounded."""
        return self._blend(scales, sharpness)[0]

    def with_slopes(self, scales: Array, sharpness: float = _SHARP) -> tuple[Array, Array, Array]:
        """Each row's cost, slope and curvature."""
        cost, weights = self._blend(scales, sharpness)
        slopes = -self.power / scales - self.rate
        slope = (weights * slopes).sum(axis=0)
        bends = self.power / scales**2 + sharpness * (slopes - slope) ** 2
        return cost, cost * slope, cost * ((weights * bends).sum(axis=0) + slope**2)


class _Barrier:
    def __init__(
        self, costs: Costs, constraints: Sequence[Constraint], low: Array, high: Array
    ) -> None:
        self.costs, self.free = costs, np.flatnonzero(low < high)
        self.constraints = [c for c in constraints if c.involves[self.free].any()]
        self.low, self.high = low[self.free], high[self.free]
        self.weight, self.sharpness = 1.0, 30.0

    def cost(self, scales: Array) -> float:
        return float(self.costs.at(scales, self.sharpness)[self.free].sum())

    def value(self, scales: Array) -> float:
        own = scales[self.free]
        spare = [c.budget - c.reach(scales) for c in self.constraints]
        slacks = np.concatenate([own - self.low, self.high - own, spare])
        if slacks.min() <= 0:
            return math.inf
        return self.cost(scales) / self.weight - float(np.log(slacks).sum())

    def newton_step(self, scales: Array) -> tuple[Array, float]:
        """The Hessian is a diagonal plus a few outer products, unless rows are correlated."""
        free = self.free
        _, slope, bend = self.costs.with_slopes(scales, self.sharpness)
        below, above = 1 / (scales[free] - self.low), 1 / (self.high - scales[free])
        gradient = slope[free] / self.weight - below + above
        hessian = Hessian(bend[free] / self.weight + below**2 + above**2)
        for constraint in self.constraints:
            slack = constraint.budget - constraint.reach(scales)
            push = constraint.gradient(scales)[free] / slack
            gradient += push
            hessian.add_outer(push, 1.0)
            for norm in constraint.norms:
                if size := norm(scales) * slack:
                    hessian.add_square(norm.weights[free], norm.correlation_among(free), 1 / size)
                    hessian.add_outer(norm.gradient(scales)[free] / math.sqrt(size), -1.0)
        step = np.zeros(len(scales))
        step[free] = -hessian.solve(gradient)
        return step, -float(gradient @ step[free])

    def centre(self, scales: Array) -> Array:
        value = self.value(scales)
        for _ in range(200):
            stop_if_abandoned()
            step, decrement = self.newton_step(scales)
            if decrement < 1e-3:
                break
            length = 1.0
            while (trial := self.value(scales + length * step)) > value - 0.1 * length * decrement:
                length /= 2
                if length < 1e-12:
                    return scales
            scales, value = scales + length * step, trial
        return scales


def least_cost(
    costs: Costs,
    constraints: Sequence[Constraint],
    low: Array,
    high: Array,
    start: Array,
    final_gap: float = FINE_GAP,
) -> Array:
    """The cheapest scales between `low` and `high`; `start` must meet the constraints."""
    for constraint in constraints:
        if constraint.reach(start) >= constraint.budget - 1e-9 * constraint.size:
            low, high = (np.where(constraint.involves, start, bound) for bound in (low, high))
    if not np.any(low < high):
        return start
    barrier = _Barrier(costs, constraints, low, high)
    inward = low + (high - low) / (1 + high - low) - start
    shares = 0.5 ** np.arange(1, 60)
    trials = (start + share * inward for share in shares)
    scales = next((trial for trial in trials if barrier.value(trial) < math.inf), None)
    if scales is None:
        return start
    terms = 2 * len(barrier.free) + len(barrier.constraints)
    for gap in np.geomspace(1, final_gap, 1 - round(math.log10(final_gap))):
        barrier.sharpness = min(30 / gap, 1e7)
        for _ in range(20):  # again while the cost, to which the gap refers, is still collapsing
            cost = max(barrier.cost(scales), 1e-200)
            barrier.weight = gap * cost / terms
            scales = barrier.centre(scales)
            if barrier.cost(scales) > cost / 3:
                break
    for bound in (low, high):
        on_bound = np.where(np.abs(scales - bound) < 1e-7 * bound, bound, scales)
        if all(c.reach(on_bound) <= c.budget for c in barrier.constraints):
            scales = on_bound
    return scales
