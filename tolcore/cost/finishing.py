"""From scales that pass to those that are proposed: drawing values, a step, or digits."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from tolcore.cost.discrete import on_drawing_values
from tolcore.cost.problem import Problem
from tolcore.cost.rounding import digit_steps, rounded
from tolcore.cost.safest import drawable
from tolcore.model.errors import InputError
from tolcore.model.shapes import Array
from tolcore.model.study import Study
from tolcore.model.units import conversion


def steps_of(study: Study, step: float) -> Array:
    """The step in each row's unit; 0 for rows whose unit is of another kind."""
    if not 0 < step < 1e15:
        raise InputError("The step must be above 0.", "Type one such as 0.005.", column="step")
    unit = study.unit_of(study.requirements[0])
    steps = np.zeros(len(study.dimensions))
    for index, row in enumerate(study.dimensions):
        with suppress(InputError):
            steps[index] = step * conversion(unit, row.unit)
    return steps if steps.any() else steps + step


def _on_steps(
    problem: Problem, scales: Array, safe: Array, steps: Array, digits: int, *, widen: bool
) -> Array:
    """Rows that have no step are rounded to `digits`."""
    steps = np.where(steps > 0, steps, digit_steps(scales * problem.today, digits))
    found = rounded(problem, scales, safe, steps, widen=widen)
    if found is None:
        raise InputError("No tolerances on this step were found that pass.", "Choose a finer step.")
    return found


def _to_digits(problem: Problem, scales: Array, safe: Array, digits: int, *, widen: bool) -> Array:
    """Unrounded if no rounded scales pass."""
    found = rounded(problem, scales, safe, digit_steps(scales * problem.today, digits), widen=widen)
    return scales if found is None else found


def _for_a_drawing(problem: Problem, scales: Array, safe: Array, *, widen: bool) -> Array:
    if (found := on_drawing_values(problem, scales, at_least_cost=widen)) is not None:
        return found
    if problem.target.passes(found := drawable(problem, safe)):
        return found
    raise InputError("No drawing values were found that pass.", "Round to a fine step instead.")


def _without_rounding_error(problem: Problem, scales: Array, safe: Array) -> Array:
    """0.04999999997 becomes 0.05, if that passes."""
    found = _to_digits(problem, scales, safe, 7, widen=False)
    return found if np.allclose(found, scales, rtol=2e-8, atol=0) else scales


@dataclass(frozen=True)
class Finish:
    """How results are rounded: to `steps`, or else to `digits`, or else not at all."""

    steps: Array | None
    digits: int | None

    def of(self, problem: Problem, scales: Array, safe: Array, *, widen: bool) -> Array:
        if problem.target.rounding:
            return _for_a_drawing(problem, scales, safe, widen=widen)
        if self.steps is not None:
            return _on_steps(problem, scales, safe, self.steps, self.digits or 3, widen=widen)
        if self.digits:
            return _to_digits(problem, scales, safe, self.digits, widen=widen)
        if problem.target.is_simulated:
            return scales
        return _without_rounding_error(problem, scales, safe)
