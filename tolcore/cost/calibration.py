"""From the optimum of the convex model to scales that pass the true check."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tolcore.cost.constraint import Constraint
from tolcore.cost.problem import Problem, Solver
from tolcore.cost.target import Target
from tolcore.model.errors import InputError
from tolcore.model.shapes import Array

_MOST_CALIBRATIONS = 10
_SAMPLING_NOISE = 0.002  # of a simulated reach


def _true_for(target: Target, constraints: Sequence[Constraint], scales: Array) -> Array:
    pairs = zip(constraints, target.constraints, strict=True)
    return target.true_reaches(scales) + [own.budget - original.budget for own, original in pairs]


def _model_errors(target: Target, constraints: Sequence[Constraint], scales: Array) -> Array:
    """For each constraint, the logarithm of the true reach over the modelled one."""
    true = _true_for(target, constraints, scales)
    modelled = np.array([constraint.reach(scales) for constraint in constraints])
    ratios = np.divide(true, modelled, out=np.ones(len(true)), where=modelled > 0)
    return np.log(np.clip(ratios, 0.25, 4))


def model_at(target: Target, scales: Array) -> list[Constraint]:
    """The constraints, corrected to have the true slack at these scales."""
    if target.model_is_exact:
        return target.constraints
    try:
        reaches = target.true_reaches(scales)
    except InputError:
        return target.constraints
    return model_with(target, scales, reaches)


def model_with(target: Target, scales: Array, reaches: Array) -> list[Constraint]:
    """The constraints, corrected to have these reaches at these scales."""
    corrected = []
    for constraint, true in zip(target.constraints, reaches.tolist(), strict=True):
        if (modelled := constraint.reach(scales)) > 0:
            constraint = constraint.times(min(max(true / modelled, 0.25), 4))
        error = true - constraint.reach(scales)
        corrected.append(replace(constraint, budget=constraint.budget - error))
    return corrected


def calibrated(target: Target, solve: Solver, constraints: Sequence[Constraint]) -> Array:
    """The solution, after scaling the model until it agrees with the true check there."""
    scales = solve(constraints)
    if target.model_is_exact:
        return scales
    previous, damping = np.zeros(len(constraints)), np.ones(len(constraints))
    for done in range(_MOST_CALIBRATIONS):
        try:
            errors = _model_errors(target, constraints, scales)
        except InputError:
            break
        near_enough = 1e-6
        if target.is_simulated or target.rounding:
            near_enough = _SAMPLING_NOISE * (1 + done)
        if np.abs(errors).max() < near_enough:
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
    is_rough = problem.target.is_simulated or problem.target.rounding
    first_shares = (0.0, _SAMPLING_NOISE) if is_rough else (0.0, 1e-12, 1e-9, 1e-6, 1e-4)
    for share in (*first_shares, 1e-2, 0.1, 0.5):
        if problem.target.passes(pulled(share)):
            passing = share
            break
        failing = share
    while passing - failing > (2 * _SAMPLING_NOISE if is_rough else 1e-4):
        middle = (passing + failing) / 2
        if problem.target.passes(pulled(middle)):
            passing = middle
        else:
            failing = middle
    return safe if passing == 1 else pulled(passing)
