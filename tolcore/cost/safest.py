"""Tolerances that pass at any cost. They are not always the tightest: a fixed end shifts a row."""

from __future__ import annotations

import numpy as np

from tolcore.cost.calibration import model_at
from tolcore.cost.choices import Choices
from tolcore.cost.discrete import among_classes
from tolcore.cost.problem import Problem
from tolcore.model.errors import InputError
from tolcore.model.shapes import Array

_MOST_ROWS_TO_TRY = 8


def _true_excess(problem: Problem, scales: Array) -> float:
    target = problem.target
    try:
        pairs = zip(target.true_reaches(scales).tolist(), target.constraints, strict=True)
    except InputError:
        return np.inf
    return max((reach - constraint.budget) / constraint.size for reach, constraint in pairs)


def drawable(problem: Problem, scales: Array) -> Array:
    """Within the bounds, and rounded down to quotes and drawing values."""
    scales = problem.on_quotes(np.clip(scales, problem.low, problem.high))
    if not problem.target.rounding:
        return scales
    choices = Choices(problem, scales)
    return choices.scales_of(choices.rounded_down())


def _by_trial(problem: Problem) -> Array:
    """With the other rows at their tightest, tries sizes for each row that has a fixed end."""
    shifting = [row for row in problem.free if problem.target.resizings[row].growth]
    best = problem.low.copy()
    best[shifting] = 1
    best = drawable(problem, best)
    least = _true_excess(problem, best)
    for row in shifting[: 2 if problem.target.is_simulated else _MOST_ROWS_TO_TRY]:
        for scale in (0.0, 0.1, 0.3, 0.6, 1.6, 3.0, 10.0):
            if problem.target.passes(best):
                return best
            trial = best.copy()
            trial[row] = scale
            trial = drawable(problem, trial)
            if (excess := _true_excess(problem, trial)) < least:
                best, least = trial, excess
    return best


def safest_of(problem: Problem) -> Array:
    """Scales that pass, if any of the likely ones do; or else those that come nearest."""
    target = problem.target
    safe = problem.safest(target.constraints, problem.low, problem.high)
    if target.passes(safe):
        return safe
    today = problem.on_quotes(np.clip(1.0, problem.low, problem.high))
    if (by_class := among_classes(problem, today)) is not None:
        return by_class
    if problem.is_monotonic:
        return safe
    others = (problem.safest(model_at(target, x), problem.low, problem.high) for x in (safe, today))
    if (passing := next(filter(target.passes, (today, *others)), None)) is not None:
        return passing
    return min(_by_trial(problem), safe, key=lambda scales: _true_excess(problem, scales))
