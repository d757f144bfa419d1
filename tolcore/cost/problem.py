"""Which rows may change and how far, and the scales that each strategy gives them."""

from __future__ import annotations

import copy
import math
from collections.abc import Callable, Collection, Sequence

import numpy as np
from scipy import optimize

from tolcore.cost import barrier
from tolcore.cost.constraint import Constraint, meets
from tolcore.cost.curves import Curve
from tolcore.cost.quotes import cheapest_quotes
from tolcore.cost.relaxation import ScaledQuote
from tolcore.cost.resizing import Resizing
from tolcore.cost.target import Target
from tolcore.model.dimension import Dimension
from tolcore.model.errors import InputError, in_row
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


def _bounds_for_a_drawing(resizing: Resizing, low: float, high: float) -> tuple[float, float]:
    if values := resizing.drawing_values(low, high):
        return values[0], values[-1]
    if low <= resizing.row.half_width <= high:
        return resizing.row.half_width, resizing.row.half_width
    raise InputError(
        "No drawing value lies between the tightest and the loosest tolerance.",
        "Move one of them, or round to a step instead.",
    )


class Problem:
    """`steps` are those of the drawing, so that the bounds can be put on them."""

    def __init__(self, target: Target, *, needs_costs: bool, steps: Array | None = None) -> None:
        self.target, self.rows = target, target.study.dimensions
        self.pricing = target.pricing
        self.today = np.array([row.half_width for row in self.rows])
        self.costs = barrier.Costs.of([curve.pieces for curve in self.pricing.curves], self.today)
        self.low, self.high = np.ones(len(self.rows)), np.ones(len(self.rows))
        self.offers: dict[int, list[ScaledQuote]] = {}  # of the free rows that have quotes
        self.free: list[int] = []
        self.is_proved = True
        self.is_for_a_picture = False
        involved = np.any([c.involves for c in target.constraints], axis=0)
        # Nothing would stop such a row, as nothing stops an H7 bore under a least clearance.
        self._opens_freely = np.all([c.steepest <= 1e-12 * c.size for c in target.constraints], 0)
        for index, row in enumerate(self.rows):
            is_priced = self.pricing.has_curve(index) or not needs_costs
            if involved[index] and is_priced and not row.is_fixed:
                self.free.append(index)
                with in_row(row):
                    self._bound(index, 0.0 if steps is None else float(steps[index]))

    def _bound(self, index: int, step: float) -> None:
        today, curve = self.today[index], self.pricing.curves[index]
        low, high = _stated_bounds(self.rows[index])
        high = max(low, min(high, self.target.resizings[index].widest))
        if self._opens_freely[index] and self.rows[index].cost.max_tolerance is None:
            high = max(low, today)
        if curve.quotes:
            allowed = _quoted_within(curve, low, high)
            self.offers[index] = [
                ScaledQuote(width / today, curve(width) or 0.0) for width in allowed
            ]
            low, high = allowed[0], allowed[-1]
        elif step:
            low, high = _bounds_on_step(low, high, step)
        elif self.target.rounding:
            low, high = _bounds_for_a_drawing(self.target.resizings[index], low, high)
        self.low[index], self.high[index] = low / today, high / today

    @property
    def continuous_rows(self) -> list[int]:
        """The free rows that may take any tolerance, as they have no quotes."""
        return [index for index in self.free if index not in self.offers]

    def with_only(self, indices: Collection[int]) -> Problem:
        """With every other row held at today's tolerance."""
        single = copy.copy(self)
        is_other = np.isin(np.arange(len(self.rows)), list(indices), invert=True)
        single.free = [index for index in self.free if index in indices]
        single.low, single.high = (
            np.where(is_other, 1.0, self.low),
            np.where(is_other, 1.0, self.high),
        )
        single.offers = {row: listed for row, listed in self.offers.items() if row in indices}
        return single

    @property
    def allows_today(self) -> bool:
        """Whether today's tolerances keep the bounds that their rows state."""
        stated = ((self.today[index], *_stated_bounds(self.rows[index])) for index in self.free)
        return all(low <= today <= high for today, low, high in stated)

    @property
    def is_monotonic(self) -> bool:
        """Whether tightening a row never harms, as it can for one with a fixed end."""
        return not any(self.target.resizings[index].growth for index in self.free)

    def no_tighter_than(self, scale: float) -> Problem:
        """For the rows that state no tightest tolerance of their own."""
        modest = copy.copy(self)
        is_open = np.array([not row.cost.has_tightest for row in self.rows])
        modest.low = np.where(is_open, np.clip(scale, self.low, self.high), self.low)
        return modest

    def costs_at(self, scales: Array) -> float:
        """Of the free rows alone, which is all that comparing two choices needs."""
        quoted = (self.pricing.of_row(row, scales[row] * self.today[row]) for row in self.offers)
        on_curves = self.costs.at(scales)[self.continuous_rows].sum()
        return float(on_curves) + sum(math.inf if price is None else price for price in quoted)

    def cost(self, scales: Array) -> float | None:
        return self.pricing.total((scales * self.today).tolist())

    def safest(self, constraints: Sequence[Constraint], low: Array, high: Array) -> Array:
        """The tightest scales; or others, where correlated or skewed rows offset each other."""
        if meets(constraints, low) or all(c.gradient(low).min() >= 0 for c in constraints):
            return low

        def violation(scales: Array) -> tuple[float, Array]:
            sizes = np.array([c.size for c in constraints])
            over = np.array([c.reach(scales) - c.budget for c in constraints]) / sizes + 1e-3
            over = np.maximum(over, 0)
            slopes = np.array([c.gradient(scales) for c in constraints])
            return float(over @ over), 2 * (over / sizes) @ slopes

        # Quoted rows cannot move freely, so they stay at their tightest.
        highest = [low[row] if row in self.offers else high[row] for row in range(len(low))]
        bounds = list(zip(low, highest, strict=True))
        return optimize.minimize(violation, low, jac=True, bounds=bounds, tol=1e-14).x

    def least_cost(self, constraints: Sequence[Constraint]) -> Array:
        is_rough = self.is_for_a_picture or self.target.rounding or self.target.is_simulated
        gap = barrier.ROUGH_GAP if is_rough else barrier.FINE_GAP

        def complete(chosen: dict[int, float]) -> Array | None:
            low, high = self.low.copy(), self.high.copy()
            for row, scale in chosen.items():
                low[row] = high[row] = scale
            start = self.safest(constraints, low, high)
            if not meets(constraints, start):
                return None
            return barrier.least_cost(self.costs, constraints, low, high, start, gap)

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
