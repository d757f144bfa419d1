"""Choosing among drawing values at least cost, rather than rounding to them.

A linear programme on the constraints' tangents gives each choice a price for the room that it
takes. With it, no combination can be cheaper than a known one unless the sum of its rows' penalties
is under the gap between that one's cost and the programme's bound. Those few are all tried.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy import optimize, sparse

from tolcore.cost.calibration import model_at
from tolcore.cost.choices import Choices, best_openings, repaired, widened
from tolcore.cost.constraint import Constraint
from tolcore.cost.problem import Problem
from tolcore.cost.target import Target
from tolcore.model.outcome import stop_if_abandoned
from tolcore.model.shapes import Array

_MOST_ROWS_TO_SEARCH, _MOST_COMBINATIONS = 40, 30_000
# Where the model is not exact: how far it may be exceeded, and how often the truth is asked.
_MODEL_SLACK, _MOST_CHECKS, _MOST_CORRECTIONS = 0.04, 30, 5


def _first_that_passes(
    problem: Problem, choices: Choices, model: Sequence[Constraint], *, widen: bool
) -> list[int] | None:
    for margin in (0.0, 0.003, 0.01, 0.03, 0.1, 0.3):
        tighter = [replace(c, budget=c.budget - margin * c.size) for c in model]
        if (picks := repaired(choices, tighter, choices.rounded_down())) is None:
            break
        for trial in (widened(choices, tighter, picks), picks) if widen else (picks,):
            if problem.target.passes(choices.scales_of(trial)):
                return trial
    tightest = [0] * len(choices.rows)
    return tightest if problem.target.passes(choices.scales_of(tightest)) else None


def _penalties(
    choices: Choices, model: Sequence[Constraint], strays: Array | float = 0.0
) -> tuple[list[Array], float] | None:
    """For each row's choices; and a bound, which with them is under any combination's cost."""
    slopes = np.array([c.gradient(choices.around) / c.size for c in model])
    held = choices.around.copy()
    held[choices.rows] = 0
    room = np.array([c.budget / c.size for c in model]) - slopes @ held
    owners = np.repeat(np.arange(len(choices.rows)), list(map(len, choices.scales)))
    use = slopes[:, choices.rows][:, owners] * np.concatenate(choices.scales)
    use += strays / np.array([[c.size] for c in model])
    costs, unit = np.concatenate(choices.costs), choices.cost_of(choices.rounded_down()) or 1.0
    one_each = sparse.csr_array((np.ones(len(owners)), (owners, np.arange(len(owners)))))
    capped = np.minimum(costs / unit, 1e6)
    solved = optimize.linprog(capped, use, room, one_each, np.ones(len(choices.rows)))
    if not solved.success:
        return None
    prices = np.maximum(-unit * solved.ineqlin.marginals, 0)
    priced = np.split(costs + prices @ use, np.flatnonzero(np.diff(owners)) + 1)
    return [x - x.min() for x in priced], sum(x.min() for x in priced) - float(prices @ room)


def _combinations(penalties: Sequence[Array], gap: float) -> np.ndarray:
    """Those whose penalties add up to less than `gap`; of too many, those with the least."""
    picks, sums = np.zeros((1, 0), dtype=np.int8), np.zeros(1)
    for penalty in penalties:
        stop_if_abandoned()
        before, added = np.nonzero(sums[:, None] + penalty <= gap)
        sums = sums[before] + penalty[added]
        if len(sums) > _MOST_COMBINATIONS:
            kept = np.argpartition(sums, _MOST_COMBINATIONS)[:_MOST_COMBINATIONS]
            before, added, sums = before[kept], added[kept], sums[kept]
        picks = np.column_stack([picks[before], added.astype(np.int8)])
    return picks


def _cheaper_than(
    problem: Problem, choices: Choices, model: Sequence[Constraint], cost: float
) -> Array | None:
    """The cheapest scales that pass and cost less, if there are any."""
    target = problem.target
    slack = 0.0 if target.model_is_exact else _MODEL_SLACK
    if target.model_has_the_right_slopes or target.is_simulated:
        slack /= 10
    eased = [replace(c, budget=c.budget + slack * c.size) for c in model]
    if (priced := _penalties(choices, eased)) is None:
        return None
    picks = _combinations(priced[0], cost - priced[1])
    scales, costs = choices.lines_of(picks)
    cheaper = np.flatnonzero(costs < cost * (1 - 1e-12))
    return _first_of(
        target, model, scales[cheaper[np.argsort(costs[cheaper], kind="stable")]], slack
    )


def _first_of(
    target: Target, model: Sequence[Constraint], lines: Array, slack: float
) -> Array | None:
    """The first line of scales that passes. The model says which are worth asking about."""

    def hopeful(corrected: Sequence[Constraint], among: Array, allowed: float) -> Array:
        excess = np.max([(c.reaches(among) - c.budget) / c.size for c in corrected], axis=0)
        return among[excess <= allowed + 1e-11]

    lines = hopeful(model, lines, slack)
    for _ in range(0 if target.is_simulated else _MOST_CHECKS):
        if not len(lines) or target.passes(lines[0]):
            return lines[0] if len(lines) else None
        lines = lines[1:]
    # From here on each failure corrects the model, and so rules out the lines like it.
    for failures in range(_MOST_CORRECTIONS):
        if not len(lines) or target.passes(lines[0]):
            return lines[0] if len(lines) else None
        lines = hopeful(model_at(target, lines[0]), lines[1:], -0.001 * failures**2)
    return None


def among_classes(problem: Problem, around: Array, cost: float = np.inf) -> Array | None:
    """The cheapest that passes under this cost, where a class such as K moves both its ends."""
    target, model = problem.target, problem.target.constraints
    has_such_class = any(not target.resizings[row].is_regular for row in problem.free)
    if not (target.rounding and has_such_class) or len(problem.free) > _MOST_ROWS_TO_SEARCH:
        return None
    choices = Choices(problem, around)
    strays = list(map(target.strays, choices.rows, choices.scales))
    is_rate = any(map(target.ppm_of, target.chains))
    slack = 2 * _MODEL_SLACK if is_rate else 1e-3
    eased = [replace(c, budget=c.budget + slack * c.size) for c in model]
    if (priced := _penalties(choices, eased, np.hstack(strays))) is None:
        return None
    picks = _combinations(priced[0], cost - priced[1])
    scales, costs = choices.lines_of(picks)
    excess = np.array([c.reaches(scales) - c.budget for c in eased])
    excess += sum(own[:, picks[:, place]] for place, own in enumerate(strays))
    hopeful = np.flatnonzero((excess.max(axis=0) <= 0) & (costs < cost * (1 - 1e-12)))
    lines = scales[hopeful[np.argsort(costs[hopeful], kind="stable")]]
    most = _MOST_CORRECTIONS if target.is_simulated else 3 * _MOST_CHECKS
    return next(filter(target.passes, lines[:most]), None)


def _opened(problem: Problem, scales: Array, model: Sequence[Constraint]) -> Array:
    """Opens rows by a step while the true check allows, where the model may be too cautious."""
    choices = Choices(problem, scales)
    picks = choices.rounded_down()
    for _ in range(2):
        order = best_openings(choices, model, picks)
        passing, failing = 0, len(order) + 1
        while failing - passing > 1:
            count = (passing + failing) // 2 if passing else 1
            trial = [pick + (place in order[:count]) for place, pick in enumerate(picks)]
            if problem.target.passes(choices.scales_of(trial)):
                passing, scales = count, choices.scales_of(trial)
            else:
                failing = count
        if passing < len(order):
            break
        picks = [pick + (place in order) for place, pick in enumerate(picks)]
    return scales


def on_drawing_values(problem: Problem, scales: Array, *, at_least_cost: bool) -> Array | None:
    """Scales near these that a drawing can have, and that pass; None if none were found."""
    if not problem.free:
        return scales
    choices, model = Choices(problem, scales), model_at(problem.target, scales)
    picks = _first_that_passes(problem, choices, model, widen=at_least_cost)
    found = None if picks is None else choices.scales_of(picks)
    if len(problem.free) > _MOST_ROWS_TO_SEARCH or (picks is not None and not at_least_cost):
        return found
    cost = 3 * choices.cost_of(choices.rounded_down()) if picks is None else choices.cost_of(picks)
    if (cheaper := _cheaper_than(problem, choices, model, cost)) is not None:
        found = cheaper
    cost = np.inf if found is None else problem.costs_at(found)
    if (cheaper := among_classes(problem, scales, cost)) is not None:
        return cheaper
    if found is not None and at_least_cost and not problem.target.model_has_the_right_slopes:
        return _opened(problem, found, model)
    return found
