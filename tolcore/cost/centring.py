"""The shifts of nominals that leave every requirement the most room, all together.

Each limit's margin is measured in what its requirement's goal needs. The least margin is made as
large as it can be, then the next least, and so on; last, the shifts are made as small as they can.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import optimize, special

from tolcore.cost.problem import Problem
from tolcore.cost.target import Target, limited_chains
from tolcore.model.dimension import Dimension
from tolcore.model.errors import InputError
from tolcore.model.outcome import stop_if_abandoned
from tolcore.model.shapes import Array
from tolcore.model.study import Study
from tolcore.stack.chain import Chain

# A single limit would ask for room without end. This much is a pass with some to spare.
_ENOUGH = 1.05
_WORTH_A_CHANGE = 0.02  # of a margin
_MOST_TIGHTENINGS = 4


@dataclass(frozen=True)
class Shift:
    row: Dimension
    change: float  # of the nominal, in the row's unit


@dataclass(frozen=True, eq=False)
class _Margin:
    """From the centre to one limit; 1 just passes."""

    today: float
    slopes: Array  # for each movable row
    is_alone: bool  # its requirement has no other limit


def _needed(target: Target, chain: Chain, half_width: float) -> float:
    """The distance from the centre to a limit that just meets the goal."""
    ppm, limits = target.ppm_of(chain), chain.requirement
    has_both = limits.lower is not None and limits.upper is not None
    if half_width <= chain.rounding_error:  # nothing varies, so any distance does
        return 1e-3 * (abs((limits.upper or 0) - (limits.lower or 0)) or 1)
    if ppm is None:
        return half_width
    is_for_two = has_both or target.criterion_of(chain).ppm != ppm
    return half_width * -float(special.ndtri(ppm / (2e6 if is_for_two else 1e6))) / chain.settings.z


def _margins(target: Target, chain: Chain, slopes: Array) -> Iterator[_Margin]:
    if chain.why_not_linear or not slopes.any():
        return
    result, limits = target.result_of(chain), chain.requirement
    needed = max(_needed(target, chain, result.half_width), 0.01 * result.half_width)
    centre, is_alone = (result.lower + result.upper) / 2, None in (limits.lower, limits.upper)
    for side, limit in ((-1, limits.lower), (1, limits.upper)):
        if limit is not None:
            yield _Margin(side * (limit - centre) / needed, -side * slopes / needed, is_alone)


def _best_shifts(margins: list[_Margin], reaches: Array) -> Array:
    """Each row moves by at most its reach. The variables: shifts up, shifts down, and a level."""
    steepest = np.abs([margin.slopes for margin in margins]).max(axis=0)
    units = 1 / np.where(steepest > 0, steepest, 1.0)
    slopes = np.array([margin.slopes for margin in margins]) * units
    both_ways, today = np.hstack([slopes, -slopes]), np.array([x.today for x in margins])
    bounds = [(0, min(reach / unit, 1e9)) for reach, unit in zip(reaches, units, strict=True)] * 2
    is_alone = np.array([margin.is_alone for margin in margins])
    floors, is_open = np.zeros(len(margins)), np.ones(len(margins), dtype=bool)
    while is_open.any():
        stop_if_abandoned()
        ceiling = _ENOUGH if (is_open & is_alone).any() else None
        solved = optimize.linprog(
            np.append(np.zeros(len(bounds)), -1),
            np.column_stack([-both_ways, is_open]),
            today - floors,
            bounds=[*bounds, (None, ceiling)],
        )
        if not solved.success:
            return np.zeros(len(reaches))
        level = float(solved.x[-1])
        is_settled = is_open & (solved.ineqlin.marginals < -1e-9)
        if ceiling and level >= ceiling - 1e-9:
            is_settled = is_open & is_alone
        if not is_settled.any():
            is_settled = is_open.copy()
        floors[is_settled] = level - 1e-7
        is_open &= ~is_settled
    earlier_first = np.tile(1 + 1e-4 * np.arange(len(reaches)) / len(reaches), 2)
    solved = optimize.linprog(earlier_first, -both_ways, today - floors, bounds=bounds)
    return units * np.subtract(*np.split(solved.x, 2)) if solved.success else 0 * units


def _moved(row: Dimension, change: float) -> Dimension:
    moved = replace(row, nominal=row.nominal + change)
    return moved.with_deviation(row.deviation) if row.has_own_spread else moved


def _margins_after(
    target: Target, study: Study, rows: list[Dimension], changes: Array
) -> list[_Margin]:
    moves = {row.id: x for row, x in zip(rows, changes.tolist(), strict=True) if x}
    moved = [_moved(x, moves[x.id]) if x.id in moves else x for x in study.dimensions]
    is_today = study is target.study and not moves
    chains = target.chains if is_today else limited_chains(replace(study, dimensions=moved))
    # One set of slopes for all conditions, or it would halve the parts to halve their growth.
    slopes = {
        chain.requirement.name: np.array([chain.slopes_by_id.get(row.id, 0.0) for row in rows])
        for chain in chains
    }
    return [x for chain in chains for x in _margins(target, chain, slopes[chain.requirement.name])]


def _rounded(changes: Array, margins: list[_Margin]) -> Array:
    """To the place that moves no margin by more than a fiftieth."""
    steepest = np.abs([margin.slopes for margin in margins]).max(axis=0)
    places = [1 - math.floor(math.log10(0.4 / slope)) if slope else 0 for slope in steepest]
    return np.array([round(x, place) for x, place in zip(changes.tolist(), places, strict=True)])


def _standing(margins: list[_Margin]) -> Array:
    return np.sort([min(x.today, _ENOUGH) if x.is_alone else x.today for x in margins])


def _reach(row: Dimension) -> float:
    """A size may lose half of its nearer limit. An offset about zero may go anywhere."""
    return np.inf if row.minimum < 0 < row.maximum else min(abs(row.minimum), abs(row.maximum)) / 2


def _centred(target: Target, study: Study, rows: list[Dimension]) -> tuple[Array, Array, Array]:
    """The changes for this study's tolerances, and the standing before and after them."""
    reaches, changes = np.array(list(map(_reach, rows))), np.zeros(len(rows))
    before = after = _margins_after(target, study, rows, changes)
    for _ in range(1 if all(chain.is_linear for chain in target.chains) else 3):
        if after:
            changes = np.clip(changes + _best_shifts(after, reaches), -reaches, reaches)
            changes = _rounded(changes, after)
            after = _margins_after(target, study, rows, changes)
    if not before or len(after) != len(before):
        raise InputError("No shift can be worked out.")
    return changes, _standing(before), _standing(after)


def _for_tolerances_that_pass(target: Target, rows: list[Dimension]) -> tuple[Array, Array, Array]:
    """A row with a fixed end moves as it is tightened, so the shifts must suit the new ones."""
    found = _centred(target, target.study, rows)
    problem, scale = Problem(target, needs_costs=False), 1.0
    for _ in range(0 if problem.is_monotonic else _MOST_TIGHTENINGS):
        if (least := float(found[2][0])) >= 1:
            break
        scale *= min(max(least, 0.3), 0.9)
        scales = problem.on_quotes(np.clip(scale, problem.low, problem.high))
        found = _centred(target, target.scaled(scales), rows)
    return found


def best_shifts(target: Target, row_ids: Collection[str] | None = None) -> list[Shift]:
    """Of these rows; by default of all that are not bought, measured or of an ISO class."""
    rows = [row for row in target.study.dimensions if row.may_move]
    if row_ids is None:
        rows = [x for x in rows if not (x.cost.fixed or x.has_own_spread or x.iso_class)]
    else:
        rows = [row for row in rows if row.id in row_ids]
    try:
        changes, before, after = _for_tolerances_that_pass(target, rows)
    except InputError:  # as where a formula has no value
        return []
    gains = after - before
    notable = gains[np.abs(gains) > _WORTH_A_CHANGE * np.maximum(np.abs(after), 1)]
    mends = before[0] < 1 <= after[0]
    if not mends and (not len(notable) or notable[0] < 0):
        return []
    return [Shift(row, x) for row, x in zip(rows, changes.tolist(), strict=True) if x]
