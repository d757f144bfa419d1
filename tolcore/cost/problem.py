"""Which rows may change and how far, and the scales that each strategy gives them."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Sequence

import numpy as np
from scipy import optimize

from tolcore.cost import barrier
from tolcore.cost.constraint import Constraint, meets
from tolcore.cost.curves import Curve, Pricing
from tolcore.cost.quotes import cheapest_quotes
from tolcore.cost.relaxation import Offer
from tolcore.cost.target import Target
from tolcore.model.dimension import Dimension
from tolcore.model.errors import InputError, located, quoted
from tolcore.model.shapes import Array
from tolcore.model.units import conversion, is_length

Solver = Callable[[Sequence[Constraint]], Array]
# Without stated bounds, a tolerance may change by this factor either way.
WIDEST_CHANGE = 1e6


def _stated_bounds(row: Dimension) -> tuple[float, float]:
    """The tightest and the loosest half-width."""
    cost, today = row.cost, row.half_width
    low = cost.min_tolerance or min(today, cost.max_tolerance or today) / WIDEST_CHANGE
    if cost.curve_reaches_zero and cost.min_tolerance is None:
        low = min((cost.at or today) / 10, low * WIDEST_CHANGE)
    return low, cost.max_tolerance or max(today, low) * WIDEST_CHANGE


def _quoted_within(curve: Curve, low: float, high: float) -> list[float]:
    allowed = sorted({q.half_width for q in curve.quotes if low <= q.half_width <= high})
    if not allowed:
        raise InputError(
            "No quote lies between the tightest and the loosest tolerance.",
            "Correct one of them.",
            column="quotes",
        )
    return allowed


def _bounds_on_step(low: float, high: float, step: float) -> tuple[float, float]:
    low = step * max(1, math.ceil(low / step - 1e-9))
    high = step * math.floor(high / step + 1e-9)
    if low > high:
        raise InputError(
            "No multiple of the step lies between the tightest and the loosest tolerance.",
            "Choose a finer step.",
        )
    return low, high


class Problem:
    """`steps` are those of the drawing, so that the bounds can be put on them."""

    def __init__(self, target: Target, *, needs_costs: bool, steps: Array | None = None) -> None:
        self.target, self.rows = target, target.study.dimensions
        self.pricing = Pricing(self.rows)
        self.today = np.array([row.half_width for row in self.rows])
        self.costs = barrier.Costs.of([curve.pieces for curve in self.pricing.curves], self.today)
        self.low, self.high = np.ones(len(self.rows)), np.ones(len(self.rows))
        self.offers: dict[int, list[Offer]] = {}  # of the free rows that have quotes
        self.free: list[int] = []
        self.is_proved = True
        involved = np.any([c.involves for c in target.constraints], axis=0)
        for index, row in enumerate(self.rows):
            is_priced = self.pricing.has_curve(index) or not needs_costs
            if involved[index] and is_priced and not row.is_fixed:
                self.free.append(index)
                with located(f"Row {quoted(row.name)}"):
                    self._bound(index, 0.0 if steps is None else float(steps[index]))

    def _bound(self, index: int, step: float) -> None:
        today, curve = self.today[index], self.pricing.curves[index]
        low, high = _stated_bounds(self.rows[index])
        if curve.quotes:
            allowed = _quoted_within(curve, low, high)
            self.offers[index] = [Offer(width / today, curve(width) or 0.0) for width in allowed]
            low, high = allowed[0], allowed[-1]
        elif step:
            low, high = _bounds_on_step(low, high, step)
        self.low[index], self.high[index] = low / today, high / today

    @property
    def continuous_rows(self) -> list[int]:
        """The free rows that may take any tolerance, as they have no quotes."""
        return [index for index in self.free if index not in self.offers]

    def with_only(self, index: int) -> Problem:
        """With every other row held at today's tolerance."""
        single = copy.copy(self)
        is_other = np.arange(len(self.rows)) != index
        single.low, single.high = (
            np.where(is_other, 1.0, self.low),
            np.where(is_other, 1.0, self.high),
        )
        single.offers = {row: listed for row, listed in self.offers.items() if row == index}
        return single

    def cost(self, scales: Array) -> float | None:
        return self.pricing.total((scales * self.today).tolist())

    def safest(self, constraints: Sequence[Constraint], low: Array, high: Array) -> Array:
        """The tightest scales; or others, where correlated or skewed rows offset each other."""
        if meets(constraints, low) or all(c.gradient(low).min() >= 0 for c in constraints):
            return low

        def violation(scales: Array) -> tuple[float, Array]:
            sizes = np.array([abs(c.budget) or 1.0 for c in constraints])
            over = np.array([c.reach(scales) - c.budget for c in constraints]) / sizes + 1e-3
            over = np.maximum(over, 0)
            slopes = np.array([c.gradient(scales) for c in constraints])
            return float(over @ over), 2 * (over / sizes) @ slopes

        # Quoted rows cannot move freely, so they stay at their tightest.
        highest = [low[row] if row in self.offers else high[row] for row in range(len(low))]
        bounds = list(zip(low, highest, strict=True))
        return optimize.minimize(violation, low, jac=True, bounds=bounds, tol=1e-14).x

    def least_cost(self, constraints: Sequence[Constraint]) -> Array:
        def complete(chosen: dict[int, float]) -> Array | None:
            low, high = self.low.copy(), self.high.copy()
            for row, scale in chosen.items():
                low[row] = high[row] = scale
            start = self.safest(constraints, low, high)
            if not meets(constraints, start):
                return None
            return barrier.least_cost(self.costs, constraints, low, high, start)

        start = self.safest(constraints, self.low, self.high)
        if not self.offers:
            found = complete({})
            return start if found is None else found
        found, self.is_proved = cheapest_quotes(
            self.offers, self.costs, constraints, (self.low, self.high), start, complete
        )
        return found

    def along(self, direction: Array) -> Solver:
        """The largest multiple of `direction` that passes, with each row kept in its bounds."""

        def scales(log_size: float) -> Array:
            return np.clip(math.exp(log_size) * direction, self.low, self.high)

        def solve(constraints: Sequence[Constraint]) -> Array:
            def excess(log_size: float) -> float:
                return max(c.reach(scales(log_size)) - c.budget for c in constraints)

            if excess(80) <= 0:
                return scales(80)
            inside = next((x for x in (0, -1, 1, -3, 3, -10, -80) if excess(x) < 0), None)
            if inside is None:
                return self.safest(constraints, self.low, self.high)
            return scales(optimize.brentq(excess, inside, 80, xtol=1e-14, maxiter=500))

        return solve

    def equal_direction(self) -> Array:
        units = ["mm" if is_length(row.unit) else row.unit for row in self.rows]
        if len({units[index] for index in self.free} - {""}) > 1:
            raise InputError(
                "Rows in unlike units cannot have equal tolerances.",
                "Choose proportional or least cost.",
            )
        sizes = self.today * [conversion(r.unit, u) for r, u in zip(self.rows, units, strict=True)]
        return 1 / np.where(sizes > 0, sizes, 1.0)

    def on_quotes(self, scales: Array) -> Array:
        """Each quoted row at the widest quote that is no wider than its scale, or its tightest."""
        scales = scales.copy()
        for row, offers in self.offers.items():
            narrow_enough = (o.scale for o in offers if o.scale <= scales[row] * (1 + 1e-9))
            scales[row] = max(narrow_enough, default=offers[0].scale)
        return scales
