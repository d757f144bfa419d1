"""Tolerances that meet every requirement: equal, proportional or at least cost."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from tolcore.cost.calibration import calibrated, made_to_pass, refined
from tolcore.cost.curves import Pricing
from tolcore.cost.findings import Caveats, Shortfall, caveats, shortfall
from tolcore.cost.problem import Problem
from tolcore.cost.rounding import digit_steps, rounded
from tolcore.cost.target import Target, scaled_study
from tolcore.model.errors import InputError, quoted
from tolcore.model.shapes import Array
from tolcore.model.study import Study
from tolcore.model.units import conversion

LEAST_COST, PROPORTIONAL, EQUAL = "least_cost", "proportional", "equal"
STRATEGIES = {LEAST_COST: "Least cost", PROPORTIONAL: "Proportional", EQUAL: "Equal"}


@dataclass(frozen=True, kw_only=True)
class Allocation:
    """`study` has the new tolerances, and `half_widths` lists them by the dimensions' names."""

    study: Study
    half_widths: Mapping[str, float]
    cost_before: float | None
    cost_after: float | None
    cost_is_index: bool
    caveats: Caveats
    target: Target
    pricing: Pricing

    def __repr__(self) -> str:
        count = len(self.half_widths)
        rows = "1 dimension" if count == 1 else f"{count} dimensions"
        kind = "cost index" if self.cost_is_index else "cost"
        before, after = (
            "unknown" if cost is None else f"{cost:.6g}"
            for cost in (self.cost_before, self.cost_after)
        )
        return f"<Allocation of {rows}: {kind} {before} before, {after} after>"


def _steps(study: Study, step: float) -> Array:
    """The step in each row's unit; 0 for rows whose unit is of another kind."""
    if not 0 < step < 1e15:
        raise InputError("The step must be above 0.", "Type one such as 0.005.", column="step")
    unit = study.unit_of(study.requirements[0])
    steps = np.zeros(len(study.dimensions))
    for index, row in enumerate(study.dimensions):
        with suppress(InputError):
            steps[index] = step * conversion(unit, row.unit)
    return steps if steps.any() else steps + step


def _scales_by(strategy: str, problem: Problem, safe: Array) -> Array:
    target = problem.target
    if strategy == LEAST_COST:
        found = calibrated(target, problem.least_cost, target.constraints)
        return refined(problem, made_to_pass(problem, found, safe), safe)
    direction = problem.equal_direction() if strategy == EQUAL else np.ones(len(safe))
    found = calibrated(target, problem.along(direction), target.constraints)
    return made_to_pass(problem, found, safe)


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


def _without_rounding_error(problem: Problem, scales: Array, safe: Array) -> Array:
    """0.04999999997 becomes 0.05, if that passes."""
    found = _to_digits(problem, scales, safe, 7, widen=False)
    return found if np.allclose(found, scales, rtol=2e-8, atol=0) else scales


def _allocation(problem: Problem, scales: Array) -> Allocation:
    widths = zip(problem.rows, (scales * problem.today).tolist(), strict=True)
    return Allocation(
        study=scaled_study(problem.target.study, scales),
        half_widths={row.name: float(f"{width:.15g}") for row, width in widths},
        cost_before=problem.cost(np.ones(len(scales))),
        cost_after=problem.cost(scales),
        cost_is_index=problem.pricing.is_index,
        caveats=caveats(problem, scales),
        target=problem.target,
        pricing=problem.pricing,
    )


def solve(
    target: Target, strategy: str, *, step: float | None = None, digits: int | None = None
) -> Allocation | Shortfall:
    """Rounds to `step`, or else to `digits` significant digits, or else not at all."""
    if strategy not in STRATEGIES:
        remedy = f"Choose from {', '.join(STRATEGIES)}."
        raise InputError(f"{quoted(strategy)} is not a strategy.", remedy)
    is_least_cost = strategy == LEAST_COST
    steps = None if step is None else _steps(target.study, step)
    problem = Problem(target, needs_costs=is_least_cost, steps=steps)
    safe = problem.safest(target.constraints, problem.low, problem.high)
    if not target.passes(safe):
        return shortfall(problem, safe, has_step=step is not None)
    scales = _scales_by(strategy, problem, safe)
    if steps is not None:
        scales = _on_steps(problem, scales, safe, steps, digits or 3, widen=is_least_cost)
    elif digits:
        scales = _to_digits(problem, scales, safe, digits, widen=is_least_cost)
    else:
        scales = _without_rounding_error(problem, scales, safe)
    return _allocation(problem, scales)
