"""Which rows may change and how far, and the scales that each strategy gives them."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from scipy import optimize

from tolcore.cost import barrier
from tolcore.cost.curves import Pricing
from tolcore.cost.quotes import cheapest_quotes
from tolcore.cost.target import Constraint, Target
from tolcore.model.errors import InputError, located, quoted
from tolcore.model.shapes import Array
from tolcore.model.units import conversion, is_length

Solver = Callable[[Sequence[Constraint]], Array]
# Without stated bounds, a tolerance may change by this factor either way.
WIDEST_CHANGE = 1e6
_MOST_ROWS_TO_REFINE = 30


def meets(constraints: Sequence[Constraint], scales: Array) -> bool:
    return all(c.reach(scales) <= c.budget + 1e-11 * abs(c.budget) for c in constraints)


class Problem:
    """`steps` are those of the drawing, so that the bounds can be put on them."""

    def __init__(self, target: Target, *, needs_costs: bool, steps: Array | None = None) -> None:
        self.target, self.rows = target, target.study.dimensions
        self.pricing = Pricing(self.rows)
        self.today = np.array([row.half_width for row in self.rows])
        self.costs = barrier.Costs.of([curve.pieces for curve in self.pricing.curves], self.today)
        self.low, self.high = np.ones(len(self.rows)), np.ones(len(self.rows))
        self.options: dict[int, list[tuple[float, float]]] = {}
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
        cost, today, curve = self.rows[index].cost, self.today[index], self.pricing.curves[index]
        low = cost.min_tolerance or min(today, cost.max_tolerance or today) / WIDEST_CHANGE
        if cost.curve == "exponential" and cost.min_tolerance is None:
            # This curve offers a tolerance of zero at a finite price, which no shop does.
            low = min((cost.at or today) / 10, low * WIDEST_CHANGE)
        high = cost.max_tolerance or max(today, low) * WIDEST_CHANGE
        if curve.quotes:
            allowed = sorted({q.half_width for q in curve.quotes if low <= q.half_width <= high})
            if not allowed:
                raise InputError(
                    "No quote lies between the tightest and the loosest tolerance.",
                    "Correct one of them.",
                    column="quotes",
                )
            self.options[index] = [(t / today, curve(t) or 0.0) for t in allowed]
            low, high = allowed[0], allowed[-1]
        elif step:
            low = step * max(1, math.ceil(low / step - 1e-9))
            high = step * math.floor(high / step + 1e-9)
            if low > high:
                raise InputError(
                    "No multiple of the step lies between the tightest and the loosest tolerance.",
                    "Choose a finer step.",
                )
        self.low[index], self.high[index] = low / today, high / today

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

        bounds = [
            (a, a if i in self.options else b)
            for i, (a, b) in enumerate(zip(low, high, strict=True))
        ]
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
        if not self.options:
            return start if (found := complete({})) is None else found
        found, self.is_proved = cheapest_quotes(
            self.options, self.costs, constraints, (self.low, self.high), start, complete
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

    def calibrated(self, solve: Solver, constraints: Sequence[Constraint]) -> Array:
        """The solution, after scaling the model until it agrees with the true check there."""
        scales = solve(constraints)
        previous, powers = np.zeros(len(constraints)), np.ones(len(constraints))
        for _ in range(0 if self.target.model_is_exact else 10):
            try:
                true = self.target.true_reaches(scales)
            except InputError:
                break
            pairs = zip(constraints, self.target.constraints, strict=True)
            true += [own.budget - original.budget for own, original in pairs]
            modelled = np.array([c.reach(scales) for c in constraints])
            ratios = np.divide(true, modelled, out=np.ones(len(true)), where=modelled > 0)
            errors = np.log(np.clip(ratios, 0.25, 4))
            if np.abs(errors).max() < 1e-6:
                break
            # A result that grows faster than the tolerances makes the corrections overshoot.
            overshot = errors * previous < 0
            powers[overshot] /= 1 - errors[overshot] / previous[overshot]
            previous, ratios = errors, np.exp(powers * errors)
            constraints = [c.times(ratio) for c, ratio in zip(constraints, ratios, strict=True)]
            scales = solve(constraints)
        return scales

    def made_to_pass(self, scales: Array, safe: Array) -> Array:
        """The point nearest to `scales`, on the way to `safe`, that passes the true check."""

        def pulled(share: float) -> Array:
            return self.on_quotes(scales + share * (safe - scales))

        failing = 0.0
        for share in (0.0, 1e-12, 1e-9, 1e-6, 1e-4, 1e-2, 0.1, 0.5):
            if self.target.passes(pulled(share)):
                break
            failing = share
        else:
            share = 1.0
        while share - failing > 1e-4:
            middle = (share + failing) / 2
            failing, share = (
                (failing, middle) if self.target.passes(pulled(middle)) else (middle, share)
            )
        return safe if share == 1 else pulled(share)

    def on_quotes(self, scales: Array) -> Array:
        """Each quoted row at the widest quote that is no wider than its scale."""
        scales = scales.copy()
        for row, listed in self.options.items():
            scales[row] = max(
                s for s, _ in listed if s <= max(scales[row] * (1 + 1e-9), listed[0][0])
            )
        return scales

    def refined(self, scales: Array, safe: Array) -> Array:
        """Cheaper scales, from a model whose slopes are corrected by the true check's."""
        if self.target.model_has_the_right_slopes or len(self.free) > _MOST_ROWS_TO_REFINE:
            return scales
        if self.target.is_simulated:  # the slopes of a counted rate are mostly noise
            return scales
        for damping in (1.0, 1.0, 0.5, 0.5):
            try:
                corrected = self._with_true_slopes(scales)
            except InputError:
                break
            found = self.calibrated(self.least_cost, corrected)
            if not self.options and damping < 1:
                halfway = np.sqrt(found * scales)
                found = self.calibrated(self.along(halfway), corrected)
            found = self.made_to_pass(found, safe)
            before, after = self.cost(scales) or 0.0, self.cost(found) or 0.0
            scales = found if after < before else scales
            if abs(after - before) < 1e-4 * before:
                break
        return scales

    def _with_true_slopes(self, scales: Array) -> list[Constraint]:
        true, corrected = self.target.true_reaches(scales), []
        slopes = np.zeros((len(true), len(scales)))
        for index in self.free:
            nudge = np.where(np.arange(len(scales)) == index, 0.03 * scales, 0.0)
            change = self.target.true_reaches(scales + nudge) - self.target.true_reaches(
                scales - nudge
            )
            slopes[:, index] = change / (2 * nudge[index])
        held = np.isin(np.arange(len(scales)), self.free, invert=True)
        for constraint, reach, slope in zip(self.target.constraints, true, slopes, strict=True):
            model = constraint.times(max(reach, 0) / (constraint.reach(scales) or math.inf))
            extra = np.where(held, 0.0, slope - model.gradient(scales))
            budget = model.budget + float(extra @ scales)
            corrected.append(replace(model, linear=model.linear + extra, budget=budget))
        return corrected
