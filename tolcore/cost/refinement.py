"""Cheaper scales, from a model whose slopes are corrected by those of the true check."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tolcore.cost.calibration import calibrated, made_to_pass, model_at
from tolcore.cost.constraint import Constraint
from tolcore.cost.problem import Problem
from tolcore.model.dimension import Dimension
from tolcore.model.errors import InputError
from tolcore.model.shapes import Array
from tolcore.stack.chain import Chain
from tolcore.stack.nonlinear.curvature import is_curved
from tolcore.stack.rare.likeliest import likeliest_failures
from tolcore.stack.rate import rate_of

_MOST_ROWS_TO_REFINE = 30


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


def _shares_of_the_failures(chain: Chain, rows: Sequence[Dimension]) -> Array | None:
    """Each row's part in the likeliest failures, with each limit weighted by its rate."""
    rate, shares = rate_of(chain), dict.fromkeys((row.id for row in rows), 0.0)
    for failure in likeliest_failures(chain):
        for part in failure.parts:
            if (key := chain.lowering.copies.get(part.row.id, part.row.id)) in shares:
                shares[key] += part.share * getattr(rate, failure.side).ppm
    total = sum(shares.values())
    return np.array(list(shares.values())) / total if total else None


def _with_slopes_of_the_failures(problem: Problem, scales: Array) -> list[Constraint]:
    """A simulated rate is too noisy for differences, but its likeliest failure shows its slopes."""
    target, corrected = problem.target, []
    chains = target.chains_at(scales)
    for constraint, side in zip(model_at(target, scales), target.sides, strict=True):
        chain = chains[side.position]
        goes_by_failures = target.ppm_of(chain) or target.checks_the_slopes_of(chain)
        is_wanted = goes_by_failures and is_curved(chain) and len(constraint.norms) == 1
        if is_wanted and (shares := _shares_of_the_failures(chain, problem.rows)) is not None:
            (norm,) = constraint.norms
            # Halfway, since a row's share grows as it is opened.
            modelled = (norm.weights * scales / norm(scales)) ** 2
            weights = np.sign(norm.weights) * np.sqrt(modelled / 4 + 3 * shares / 4) / scales
            new = replace(norm, weights=weights)
            new = replace(new, weights=weights * norm(scales) / (new(scales) or 1))
            constraint = replace(constraint, norms=(new,))
        corrected.append(constraint)
    return corrected


def refined(problem: Problem, scales: Array, safe: Array) -> Array:
    target = problem.target
    if target.model_has_the_right_slopes or len(problem.free) > _MOST_ROWS_TO_REFINE:
        return scales
    if all(not chain.is_linear and not is_curved(chain) for chain in target.chains_at(scales)):
        return scales  # the slopes of a nearly straight formula are the model's
    correct = _with_slopes_of_the_failures if target.is_simulated else _with_true_slopes
    for goes_halfway in (False, False) if target.is_simulated else (False, False, True, True):
        try:
            corrected = correct(problem, scales)
        except InputError:
            break
        found = calibrated(target, problem.least_cost, corrected)
        if goes_halfway and not problem.offers:
            found = calibrated(target, problem.along(np.sqrt(found * scales)), corrected)
        found = made_to_pass(problem, found, safe)
        before, after = problem.cost(scales) or 0.0, problem.cost(found) or 0.0
        if after < before:
            scales = found
        if abs(after - before) < (0.01 if target.is_simulated else 1e-4) * before:
            break
    return scales
