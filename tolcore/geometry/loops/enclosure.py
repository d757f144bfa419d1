"""Proved bounds on the unknowns over boxes of inputs, by Krawczyk's test.

With C = B⁻¹ at the solution u₀ of the box's middle x₀, each x in the box has exactly one solution
within u₀ ± r if |C·h| + |C·A|·|x − x₀| + |I − C·B|·r < r for all slopes A and B in that range.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from tolcore.geometry.loops.solver import Solver
from tolcore.model.formula.enclosure import Enclosure, enclose
from tolcore.model.formula.intervals import ANYTHING, Interval
from tolcore.model.formula.program import Formula
from tolcore.model.shapes import Array

_TRIES, _INFLATION = 3, 1.5
_ROUNDING = 1e-13  # of the matrix products, as a share


def _middle_and_radius(intervals: Interval) -> tuple[Array, Array]:
    middle = (intervals.lower + intervals.upper) / 2
    return middle, intervals.width / 2 + _ROUNDING * np.abs(middle)


def _with_unknowns(boxes: Interval, unknowns: Array, radii: Array) -> Interval:
    return Interval(
        np.vstack([boxes.lower, unknowns - radii]), np.vstack([boxes.upper, unknowns + radii])
    )


@dataclass(frozen=True, eq=False)
class _Bounds:
    """The first axis runs over the boxes."""

    radii: Array  # of the unknowns, as a column
    slopes: Array
    slope_radii: Array
    rounding: Array  # of the unknowns in the middle of the box
    is_proved: np.ndarray
    operations: int


class _Test:
    def __init__(self, solver: Solver, boxes: Interval) -> None:
        self.solver, self.boxes = solver, boxes
        middles = (boxes.lower + boxes.upper) / 2
        self.reach = (boxes.width / 2).T[:, :, None]
        unknowns = solver(middles)
        self.inverses, self.slopes = solver.inverses_and_slopes(middles, unknowns)
        self.closes = np.isfinite(self.slopes).all(axis=(1, 2))
        self.unknowns = np.where(self.closes, unknowns, solver.solution[:, None])
        self.inverses[~self.closes], self.slopes[~self.closes] = 0.0, solver.slopes
        self.point = np.vstack([middles, self.unknowns])
        self.errors = np.abs(solver.residuals.in_full(self.point)[0])[:, :, None]

    def within(self, radii: Array) -> _Bounds:
        whole = _with_unknowns(self.boxes, self.unknowns, radii[:, :, 0].T)
        ones, first = np.ones(len(whole.lower)), self.solver.first
        found = [enclose(Formula(x, ()), whole, ones, 1) for x in self.solver.residuals.programs]
        pairs = [_middle_and_radius(item.slopes) for item in found]
        middle, radius = (np.array(x).transpose(2, 0, 1) for x in zip(*pairs, strict=True))
        noise = np.array([np.broadcast_to(item.rounding, len(radii)) for item in found])
        sizes = np.abs(self.inverses)
        rounding = sizes @ (self.errors + 2 * noise.T[:, :, None])
        by_inputs, by_unknowns = np.split(self.inverses @ middle, [first], axis=2)
        input_radii, unknown_radii = np.split(sizes @ radius, [first], axis=2)
        identity = np.eye(len(found))
        excess = np.abs(identity - by_unknowns) + unknown_radii
        needed = rounding + (np.abs(by_inputs) + input_radii) @ self.reach + excess @ radii
        is_proved = self.closes & (needed < radii).all(axis=(1, 2))
        is_proved &= np.all([item.is_defined for item in found], axis=0)
        # The true slopes S solve C·B·S = −C·A. This is how far those at the middle miss that.
        miss = np.abs(by_inputs + by_unknowns @ self.slopes) + input_radii
        miss += unknown_radii @ np.abs(self.slopes)
        growth = np.linalg.inv(identity - np.where(is_proved[:, None, None], excess, 0.0))
        operations = sum(item.operations for item in found)
        return _Bounds(needed, self.slopes, growth @ miss, rounding, is_proved, operations)

    def bounds(self) -> _Bounds:
        least = 1e-9 * (1 + np.abs(self.unknowns.T[:, :, None]))
        radii, operations = _INFLATION * np.abs(self.slopes) @ self.reach + least, 0
        for _ in range(_TRIES):
            found = self.within(radii)
            operations += found.operations
            if (found.is_proved | ~self.closes).all():
                break
            is_kept = found.is_proved[:, None, None] | ~np.isfinite(found.radii)
            radii = np.where(is_kept, radii, _INFLATION * found.radii + least)
        return replace(found, operations=operations)


@np.errstate(all="ignore")
def enclose_solved(solver: Solver, formula: Formula, boxes: Interval) -> Enclosure:
    """Of a formula over the inputs and the unknowns, with its slopes by the inputs."""
    test, first = _Test(solver, boxes), solver.first
    bounds = test.bounds()
    radii = np.where(bounds.is_proved, bounds.radii[:, :, 0].T, 0.0)
    whole = _with_unknowns(boxes, test.unknowns, radii)
    outer = enclose(formula, whole, np.ones(len(whole.lower)), 1)
    middle, radius = (x.T[:, None, :] for x in _middle_and_radius(outer.slopes))
    (direct, through), (direct_radius, through_radius) = (
        np.split(x, [first], axis=2) for x in (middle, radius)
    )
    steepest = np.abs(through) + through_radius
    centre = direct + through @ bounds.slopes
    spread = direct_radius + through_radius @ np.abs(bounds.slopes) + steepest @ bounds.slope_radii
    slopes = Interval((centre - spread)[:, 0].T, (centre + spread)[:, 0].T).widened()

    rounding = np.nan_to_num(outer.rounding + (steepest @ bounds.rounding)[:, 0, 0])
    change = np.nan_to_num((slopes.magnitude * boxes.width / 2).sum(axis=0), nan=np.inf) + rounding
    value = formula(test.point)
    around = Interval(value - change, value + change).widened()
    values = outer.values.clipped(around.lower, around.upper)
    # The rows that move the unknowns most are those to halve, where nothing is proved yet.
    moves = np.abs(bounds.slopes).sum(axis=1).T
    return Enclosure(
        values=values.replaced(~bounds.is_proved, ANYTHING),
        slopes=slopes.replaced(~bounds.is_proved, Interval(-1e200 * moves, 1e200 * moves)),
        rounding=2 * rounding,
        is_defined=bounds.is_proved & outer.is_defined,
        doubtful_slopes=Interval.point(moves + outer.doubtful_slopes.magnitude[:first]),
        operations=bounds.operations + outer.operations,
    )
