"""The least cost of each tolerance that an assembly could hold, with today and a proposal on it."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from tolcore.cost.calibration import model_at
from tolcore.cost.constraint import meets
from tolcore.cost.problem import Problem
from tolcore.cost.target import Target
from tolcore.model.errors import InputError
from tolcore.model.outcome import Progress, ignore
from tolcore.model.shapes import Array

_POINTS = 12


@dataclass(frozen=True)
class Place:
    # The ± value that the assembly holds by its goal. An offset from today's centre counts in it,
    # so that it passes exactly where this is at most the frontier's `allowed`.
    holds: float
    cost: float | None


@dataclass(frozen=True)
class Frontier:
    allowed: float
    today: Place
    proposals: tuple[Place, ...]
    curve: tuple[Place, ...]


def _allowed(target: Target, position: int) -> float:
    chain = target.chains[position]
    if chain.why_not_linear:
        return min(target.constraints[number].budget for number in target.constraints_of(position))
    centre = target.result_of(chain).mean
    return chain.margin(centre, centre) or 0.0


def frontier(
    target: Target, position: int, proposals: list[Array], progress: Progress = ignore
) -> Frontier:
    """For the target's chain at `position`. The other requirements keep their limits."""
    problem, own = Problem(target, needs_costs=True), target.constraints_of(position)
    problem.is_for_a_picture, allowed = True, _allowed(target, position)
    budgets = np.array([constraint.budget for constraint in target.constraints])

    def place(scales: Array) -> Place:
        excess = float((target.true_reaches(scales) - budgets)[own].max())
        return Place(max(allowed + excess, 0.0), problem.cost(scales))

    ones = np.ones(len(problem.rows))
    today, places = place(ones), tuple(map(place, proposals))
    model = model_at(target, proposals[0] if proposals else ones)
    marks = [x for x in (allowed, today.holds, *(item.holds for item in places)) if x > 0]
    if not marks:
        raise InputError("Nothing varies, so there is no trade-off to show.")
    curve: list[Place] = []
    for done, holds in enumerate(np.geomspace(0.7 * min(marks), 1.3 * max(marks), _POINTS)):
        progress(done / _POINTS)
        moved = [
            replace(c, budget=c.budget + holds - allowed) if number in own else c
            for number, c in enumerate(model)
        ]
        if meets(moved, scales := problem.least_cost(moved)):
            excess = max(model[n].reach(scales) - model[n].budget for n in own)
            curve.append(Place(allowed + excess, problem.cost(scales)))
    return Frontier(allowed, today, places, tuple(sorted(curve, key=lambda item: item.holds)))
