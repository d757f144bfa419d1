"""Rounding allocated tolerances for a drawing, so that they still pass."""

from __future__ import annotations

import heapq

import numpy as np

from tolcore.cost.constraint import meets
from tolcore.cost.problem import Problem
from tolcore.cost.target import Target
from tolcore.model.shapes import Array


def digit_steps(half_widths: Array, digits: int) -> Array:
    sizes = np.where(half_widths > 0, half_widths, 1.0)
    return 10.0 ** (np.floor(np.log10(sizes) + 1e-9) - digits + 1)


def _on_steps(problem: Problem, scales: Array, steps: Array, allowance: float) -> Array:
    """Rounded down; `steps` are scales too. Held and quoted rows stay as they are."""
    rounded = np.floor(scales / steps * (1 + allowance)) * steps
    rows = problem.continuous_rows
    result = scales.copy()
    result[rows] = np.clip(rounded, problem.low, problem.high)[rows]
    return result


def _passes(target: Target, scales: Array) -> bool:
    """By the model where that is exact, as it is much the faster."""
    return meets(target.constraints, scales) if target.model_is_exact else target.passes(scales)


def _widened_again(problem: Problem, scales: Array, steps: Array) -> Array:
    """Gives back what rounding down took, a step at a time, where it saves most for its room."""
    target, scales = problem.target, scales.copy()
    use = np.max([c.gradient(scales) / (c.budget or 1) for c in target.constraints], axis=0) * steps
    savings = problem.costs.at(scales) - problem.costs.at(scales + steps)
    rows = [row for row in problem.continuous_rows if savings[row] > 0]
    most = len(rows) if target.model_is_exact else 30
    for row in heapq.nsmallest(most, rows, key=lambda row: use[row] / savings[row]):
        trial = scales.copy()
        trial[row] += steps[row]
        if trial[row] <= problem.high[row] * (1 + 1e-12) and _passes(target, trial):
            scales = trial
    return scales


def rounded(
    problem: Problem, scales: Array, safe: Array, steps: Array, *, widen: bool
) -> Array | None:
    """Scales whose half-widths are multiples of `steps`; None if none were found that pass."""
    steps = steps / np.where(problem.today > 0, problem.today, 1.0)
    # Rounding down passes, unless tightening one of two correlated rows unbalances them.
    for pull, allowance in (
        (0, 1e-7),
        (0, 0),
        (0.01, 0),
        (0.05, 0),
        (0.2, 0),
        (0.5, 0),
        (1, 1e-12),
    ):
        start = problem.on_quotes(scales + pull * (safe - scales)) if pull else scales
        found = _on_steps(problem, start, steps, allowance)
        if not problem.target.passes(found):
            continue
        if widen:
            wider = _widened_again(problem, found, steps)
            if problem.target.passes(wider):
                return wider
        return found
    return None
