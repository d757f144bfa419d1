"""The least cost of each tolerance that an assembly could hold, with today and a proposal on it."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from tolcore.cost.calibration import model_with
from tolcore.cost.constraint import Constraint, meets
from tolcore.cost.gaps import lacks_a_value, while_it_has_a_value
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
    ends_early: bool  # with looser tolerances, a formula has no value for too many assemblies


def _reference(target: Target, position: int) -> tuple[float, float]:
    """The value from which ± is measured, and the ± that the limits allow from there."""
    chain = target.chains[position]
    lower, upper, today = chain.requirement.lower, chain.requirement.upper, target.result_of(chain)
    if lower is not None and upper is not None:
        return (lower + upper) / 2, (upper - lower) / 2
    room, half_width = chain.margin(today.mean, today.mean) or 0.0, today.half_width
    if not chain.is_linear:
        # Near a pole or a gap, today's result says little about that of tighter tolerances.
        room = max(room, chain.margin(chain.centre, chain.centre) or 0.0)
        half_width = min(half_width, float(chain.worst_terms.sum()) or math.inf)
    allowed = max(room, half_width / 2)
    return (upper or 0.0) - allowed if lower is None else lower + allowed, allowed


def _reaches(target: Target, position: int, scales: Array, allowed: float) -> Array:
    """Those of `true_reaches` are right for a requirement's own rate only near its target."""
    if lacks_a_value(target, target.chains_at(scales)[position]):
        return np.full(len(target.constraints), math.inf)
    reaches, chain = target.true_reaches(scales), target.chains_at(scales)[position]
    if target.ppm_of(chain):
        own = target.constraints_of(position)
        excess = max(reaches[n] - target.constraints[n].budget for n in own)
        widening = searched_widening(chain, target.criterion_of(chain), allowed)
        reaches[own] += widening - excess
    return reaches


def _cheapest_scales(
    problem: Problem,
    model: list[Constraint],
    own: list[int],
    widenings: Array,
    progress: Progress,
) -> list[Array]:
    """For each widening of the `own` constraints that can be met."""
    solutions = []
    for done, widening in enumerate(widenings):
        progress(done / len(widenings))
        moved = [
            replace(c, budget=c.budget + widening) if number in own else c
            for number, c in enumerate(model)
        ]
        if meets(moved, scales := problem.least_cost(moved)):
            solutions.append(scales)
    return solutions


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

    def modelled(scales: Array) -> float:
        return allowed + max(model[n].reach(scales) - model[n].budget for n in own)

    # An offset from the centre stays, however tight the rows are.
    offset = modelled(problem.low)
    floor = offset if 0 < offset < min(marks) else 0.0
    spans = np.geomspace(0.7 * (min(marks) - floor), 1.3 * (max(marks) - floor), _POINTS)
    solutions = _cheapest_scales(problem, model, own, floor + spans - allowed, progress)
    kept = while_it_has_a_value(target, solutions)
    curve = sorted((Place(modelled(x), problem.cost(x)) for x in kept), key=lambda x: x.holds)
    return Frontier(centre, allowed, today, tuple(places), tuple(curve), len(kept) < len(solutions))
