"""The ways to share the allowed variation among the rows."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress

import numpy as np

from tolcore.cost.calibration import calibrated, made_to_pass, model_at
from tolcore.cost.constraint import meets
from tolcore.cost.fewest import sets_to_try
from tolcore.cost.finishing import Finish
from tolcore.cost.problem import Problem
from tolcore.cost.refinement import refined
from tolcore.cost.safest import safest_of
from tolcore.model.errors import InputError
from tolcore.model.outcome import Progress, ignore
from tolcore.model.shapes import Array

LEAST_COST, PROPORTIONAL, EQUAL = "least_cost", "proportional", "equal"
FEWEST_CHANGES = "fewest_changes"
STRATEGIES = {
    LEAST_COST: "Least cost",
    FEWEST_CHANGES: "Fewest changes",
    PROPORTIONAL: "Proportional",
    EQUAL: "Equal",
}


def _direction(problem: Problem, strategy: str) -> Array:
    return problem.equal_direction() if strategy == EQUAL else np.ones(len(problem.rows))


def along(problem: Problem, strategy: str, safe: Array) -> Array:
    solver = problem.along(_direction(problem, strategy))
    found = calibrated(problem.target, solver, problem.target.constraints)
    return made_to_pass(problem, found, safe)


def _might_be_cheaper(problem: Problem, strategy: str, cost: float) -> bool:
    """Whether the strategy passes where it costs as much. One check is far less than solving it."""
    direction = _direction(problem, strategy)

    def scales(log_size: float) -> Array:
        return problem.on_quotes(np.clip(np.exp(log_size) * direction, problem.low, problem.high))

    dear, cheap = -40.0, 40.0
    for _ in range(32):
        middle = (dear + cheap) / 2
        if problem.costs_at(scales(middle)) < cost:
            cheap = middle
        else:
            dear = middle
    return problem.target.passes(scales(cheap)) or not problem.is_monotonic


def _rivals(problem: Problem) -> list[str]:
    try:
        direction = problem.equal_direction()[problem.free]
    except InputError:  # rows in unlike units
        return [PROPORTIONAL]
    return [PROPORTIONAL, EQUAL] if len(set(direction.tolist())) > 1 else [PROPORTIONAL]


def cheapest_of(problem: Problem, candidates: Iterable[Array]) -> Array:
    return min(candidates, key=problem.costs_at)


def _from_today(problem: Problem, safe: Array) -> list[Array]:
    """For a model that rules out even `safe`, as it may where fixed ends shift a curved formula."""
    target, today = problem.target, np.clip(1.0, problem.low, problem.high)
    start = made_to_pass(problem, today, safe)
    found = calibrated(target, problem.least_cost, model_at(target, start))
    return [start, made_to_pass(problem, found, start)]


def least_cost(problem: Problem, safe: Array, finish: Finish, progress: Progress = ignore) -> Array:
    """Never dearer than another strategy, even where the model misleads or rounding is unkind."""
    target = problem.target
    found = made_to_pass(problem, calibrated(target, problem.least_cost, target.constraints), safe)
    if not meets(target.constraints, safe):
        found = cheapest_of(problem, [found, *_from_today(problem, safe)])
    progress(0.4)
    unrounded = refined(problem, found, safe)
    found = finish.of(problem, unrounded, safe, widen=True)
    progress(0.8)
    for strategy in _rivals(problem):
        if _might_be_cheaper(problem, strategy, problem.costs_at(found) * (1 - 1e-7)):
            with suppress(InputError):  # it finds no rounded tolerances
                rival = along(problem, strategy, safe)
                found = cheapest_of(problem, [found, finish.of(problem, rival, safe, widen=False)])
                if problem.costs_at(rival) < 0.97 * problem.costs_at(unrounded):
                    rival = finish.of(problem, refined(problem, rival, safe), safe, widen=True)
                    found = cheapest_of(problem, [found, rival])
    return found


def fewest_changes(problem: Problem, safe: Array, finish: Finish, progress: Progress) -> Array:
    """No row is tightened below a tenth, unless it says that it can be or nothing else helps."""
    target, modest = problem.target, problem.no_tighter_than(0.1)
    for sets in sets_to_try(modest):
        found = []
        for done, rows in enumerate(sets):
            progress(done / len(sets))
            part = modest.with_only(rows)
            if target.passes(own_safe := safest_of(part)):
                with suppress(InputError):
                    scales = calibrated(target, part.least_cost, target.constraints)
                    scales = made_to_pass(part, scales, own_safe)
                    found.append(finish.of(part, scales, own_safe, widen=True))
            if found and not target.model_is_exact and done >= 1:
                break
        if found:
            return cheapest_of(problem, found)
    return least_cost(problem, safe, finish)
