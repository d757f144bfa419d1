"""The smallest sets of rows whose tolerances alone can make a study pass."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations, islice

import numpy as np

from tolcore.cost.calibration import model_at
from tolcore.cost.constraint import Constraint, meets
from tolcore.cost.problem import Problem
from tolcore.cost.safest import safest_of
from tolcore.model.outcome import stop_if_abandoned
from tolcore.model.shapes import Array

_MOST_SETS, _MOST_TO_SOLVE, _MOST_TO_SIMULATE = 300, 6, 3
Rows = tuple[int, ...]


def _excess(model: Sequence[Constraint], scales: Array) -> float:
    return sum(max(0.0, c.reach(scales) - c.budget) / c.size for c in model)


def _at_their_best(problem: Problem, model: Sequence[Constraint], rows: Rows) -> Array:
    low, high = np.ones(len(problem.rows)), np.ones(len(problem.rows))
    low[list(rows)], high[list(rows)] = problem.low[list(rows)], problem.high[list(rows)]
    return problem.safest(model, low, high)


def _by_their_help(problem: Problem, model: Sequence[Constraint]) -> list[int]:
    """The free rows, with the one that mends the most alone first."""
    left = {row: _excess(model, _at_their_best(problem, model, (row,))) for row in problem.free}
    return sorted(left, key=left.__getitem__)


def _rough_cost(problem: Problem, model: Sequence[Constraint], rows: Rows) -> float:
    """With the rows tightened in proportion."""
    part = problem.with_only(rows)
    scales = part.on_quotes(part.along(np.ones(len(problem.rows)))(model))
    costs = (problem.pricing.of_row(row, scales[row] * problem.today[row]) for row in rows)
    today = (problem.pricing.of_row(row, problem.today[row]) for row in rows)
    return sum(filter(None, costs)) - sum(filter(None, today))


def _promising_sets(problem: Problem, model: Sequence[Constraint]) -> Iterator[list[Rows]]:
    """For ever more rows: the sets of that size that meet the model, the likely cheapest first."""
    order = _by_their_help(problem, model)

    def can_pass(rows: Rows) -> bool:
        stop_if_abandoned()
        return meets(model, _at_their_best(problem, model, rows))

    def passing(count: int) -> Iterator[Rows]:
        most = _MOST_SETS if count <= 12 else _MOST_TO_SOLVE
        return filter(can_pass, islice(combinations(order, count), most))

    sizes = range(1, len(order) + 1)
    least = next((count for count in sizes if can_pass(tuple(order[:count]))), len(order))
    while least > 1 and any(passing(least - 1)):
        least -= 1
    for count in sizes[least - 1 : least + 2]:
        yield sorted(passing(count), key=lambda x: _rough_cost(problem, model, x))[:_MOST_TO_SOLVE]


def _smaller_sets(problem: Problem, rows: Rows) -> list[Rows]:
    """Parts of `rows` that pass the true check. A curved formula's model may ask for too many."""
    smallest: list[Rows] = []
    while len(rows) > 1:
        tried = islice(combinations(rows, len(rows) - 1), _MOST_TO_SIMULATE)
        passing = [x for x in tried if problem.target.passes(safest_of(problem.with_only(x)))]
        if not passing:
            break
        smallest, rows = passing, passing[0]
    return smallest


def sets_to_try(problem: Problem) -> Iterator[list[Rows]]:
    """Lists of sets of one size, until the caller finds one that passes."""
    target = problem.target
    model = model_at(target, np.ones(len(problem.rows)))
    if not target.is_simulated:
        yield from _promising_sets(problem, model)
        return
    # Fitted far from the target, a curved formula's model may rule out every set.
    for tried in (model, target.constraints):
        for sets in filter(None, _promising_sets(problem, tried)):
            yield _smaller_sets(problem, sets[0]) or sets
