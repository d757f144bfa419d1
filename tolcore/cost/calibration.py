"""From the optimum of the convex model to scales that pass the true check."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tolcore.cost.constraint import Constraint
from tolcore.cost.problem import Problem, Solver
from tolcore.cost.target import Target
from tolcore.model.errors import InputError
from tolcore.model.shapes import Array

_MOST_CALIBRATIONS = 10
_MOST_ROWS_TO_REFINE = 30


def _model_errors(target: Target, constraints: Sequence[Constraint], scales: Array) -> Array:
    """For each constraint, the logarithm of the true reach over the modelled one."""
    pairs = zip(constraints, target.constraints, strict=True)
    true = target.true_reaches(scales) + [own.budget - original.budget for own, original in pairs]
    modelled = np.array([constraint.reach(scales) for constraint in constraints])
    ratios = np.divide(true, modelled, out=np.ones(len(true)), where=modelled > 0)
    return np.log(np.clip(ratios, 0.25, 4))


def calibrated(target: Target, solve: Solver, constraints: Sequence[Constraint]) -> Array:
    """The solution, after scaling the model until it agrees with the true check there."""
    scales = solve(constraints)
    if target.model_is_exact:
        return scales
    previous, damping = np.zeros(len(constraints)), np.ones(len(constraints))
    for _ in range(_MOST_CALIBRATIONS):
        try:
            errors = _model_errors(target, constraints, scales)
        except InputError:
            break
        if np.abs(errors).max() < 1e-6:
            break
        # A result that grows faster than the tolerances makes the corrections overshoot.
        overshot = errors * previous < 0
        damping[overshot] /= 1 - errors[overshot] / previous[overshot]
        previous, factors = errors, np.exp(damping * errors)
        constraints = [c.times(factor) for c, factor in zip(constraints, factors, strict=True)]
        scales = solve(constraints)
    return scales


def made_to_pass(problem: Problem, scales: Array, safe: Array) -> Array:
    """The point nearest to `scales`, on the way to `safe`, that passes the true check."""

    def pulled(share: float) -> Array:
        return problem.on_quotes(scales + share * (safe - scales))

    failing, passing = 0.0, 1.0
    for share in (0.0, 1e-12, 1e-9, 1e-6, 1e-4, 1e-2, 0.1, 0.5):
        if problem.target.passes(pulled(share)):
            passing = share
            break
        failing = share
    while passing - failing > 1e-4:
        middle = (passing + failing) / 2
        if problem.target.passes(pulled(middle)):
            passing = middle
        else:
            failing = middle
    return safe if passing == 1 else pulled(passing)


def _true_slopes(problem: Problem, scales: Array) -> Array:
    """Of each constraint's true reach against each free row, by central differences."""
    target = problem.target
    slopes = np.zeros((len(target.constraints), len(scales)))
    for index in problem.free:
        nudge = np.zeros(len(scales))
        nudge[index] = 0.03 * scales[index]
        change = target.true_reaches(scales + nudge) - target.true_reaches(scales - nudge)
        slopes[:, index] = change / (2 * nudge[index])
    return slopes


def _with_true_slopes(problem: Problem, scales: Array) -> list[Constraint]:
    """The constraints, corrected to have the true reach and the true slopes at `scales`."""
    target, corrected = problem.target, []
    reaches, slopes = target.true_reaches(scales), _true_slopes(problem, scales)
    is_held = np.isin(np.arange(len(scales)), problem.free, invert=True)
    for constraint, reach, slope in zip(target.constraints, reaches, slopes, strict=True):
        model = constraint.times(max(reach, 0) / (constraint.reach(scales) or math.inf))
        extra = np.where(is_held, 0.0, slope - model.gradient(scales))
        budget = model.budget + float(extra @ scales)
        corrected.append(replace(model, linear=model.linear + extra, budget=budget))
    return corrected


def refined(problem: Problem, scales: Array, safe: Array) -> Array:
    """Cheaper scales, from a model whose slopes are corrected by the true check's."""
    target = problem.target
    if target.model_has_the_right_slopes or len(problem.free) > _MOST_ROWS_TO_REFINE:
        return scales
    if target.is_simulated:  # the slopes of a counted rate are mostly noise
        return scales
    for goes_halfway in (False, False, True, True):
        try:
            corrected = _with_true_slopes(problem, scales)
        except InputError:
            break
        found = calibrated(target, problem.least_cost, corrected)
        if goes_halfway and not problem.offers:
            found = calibrated(target, problem.along(np.sqrt(found * scales)), corrected)
        found = made_to_pass(problem, found, safe)
        before, after = problem.cost(scales) or 0.0, problem.cost(found) or 0.0
        if after < before:
            scales = found
        if abs(after - before) < 1e-4 * before:
            break
    return scales
