"""The least cost of each tolerance that an assembly could hold, with today and a proposal on it."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from tolcore.cost.calibration import model_with
from tolcore.cost.constraint import meets
from tolcore.cost.problem import Problem
from tolcore.cost.target import Target
from tolcore.cost.widening import searched_widening
from tolcore.model.errors import InputError
from tolcore.model.outcome import Progress, ignore
from tolcore.model.shapes import Array

_POINTS = 12


@dataclass(frozen=True)
class Place:
    # The ± value that the assembly holds by its goal. It is measured from the frontier's `centre`,
    # so that it passes exactly where this is at most the frontier's `allowed`. Infinite if no
    # limits would do.
    holds: float
    cost: float | None


@dataclass(frozen=True)
class Frontier:
    centre: float
    allowed: float
    today: Place
    proposals: tuple[Place, ...]
    curve: tuple[Place, ...]


def _reference(target: Target, position: int) -> tuple[float, float]:
    """The value from which ± is measured, and the ± that the limits allow from there."""
    chain = target.chains[position]
    lower, upper, today = chain.requirement.lower, chain.requirement.upper, target.result_of(chain)
    if lower is not None and upper is not None:
        return (lower + upper) / 2, (upper - lower) / 2
    allowed = max(chain.margin(today.mean, today.mean) or 0.0, today.half_width / 2)
    return (upper or 0.0) - allowed if lower is None else lower + allowed, allowed


def _reaches(target: Target, position: int, scales: Array, allowed: float) -> Array:
    """Those of `true_reaches` are right for a requirement's own rate only near its target."""
    reaches, goal = target.true_reaches(scales), target.goal_of(target.chains[position])
    if goal.own and goal.ppm:
        own = target.constraints_of(position)
        excess = max(reaches[n] - target.constraints[n].budget for n in own)
        widening = searched_widening(target.chains_at(scales)[position], goal.own, allowed)
        reaches[own] += widening - excess
    return reaches


def frontier(
    target: Target, position: int, proposals: list[Array], progress: Progress = ignore
) -> Frontier:
    """For the target's chain at `position`. The other requirements keep their limits."""
    problem, own = Problem(target, needs_costs=True), target.constraints_of(position)
    problem.is_for_a_picture = True
    centre, allowed = _reference(target, position)
    budgets = np.array([constraint.budget for constraint in target.constraints])

    def place(scales: Array, reaches: Array) -> Place:
        excess = float((reaches - budgets)[own].max())
        return Place(max(allowed + excess, 0.0), problem.cost(scales))

    ones = np.ones(len(problem.rows))
    known = [(x, _reaches(target, position, x, allowed)) for x in (ones, *proposals)]
    today, *places = (place(scales, reaches) for scales, reaches in known)
    anchor, its_reaches = known[1] if proposals else known[0]
    model = target.constraints
    if not target.model_is_exact and np.isfinite(its_reaches).all():
        model = model_with(target, anchor, its_reaches)
    held = (allowed, today.holds, *(item.holds for item in places))
    marks = [x for x in held if 0 < x < math.inf]
    if not marks:
        raise InputError("Nothing varies, so there is no trade-off to show.")
    curve: list[Place] = []
    # An offset from the centre stays, however tight the rows are.
    offset = allowed + max(model[n].reach(problem.low) - model[n].budget for n in own)
    floor = offset if 0 < offset < min(marks) else 0.0
    spans = np.geomspace(0.7 * (min(marks) - floor), 1.3 * (max(marks) - floor), _POINTS)
    for done, holds in enumerate(floor + spans):
        progress(done / _POINTS)
        moved = [
            replace(c, budget=c.budget + holds - allowed) if number in own else c
            for number, c in enumerate(model)
        ]
        if meets(moved, scales := problem.least_cost(moved)):
            excess = max(model[n].reach(scales) - model[n].budget for n in own)
            curve.append(Place(allowed + excess, problem.cost(scales)))
    return Frontier(
        centre, allowed, today, tuple(places), tuple(sorted(curve, key=lambda item: item.holds))
    )
