"""What the user should know about an allocation, or about why there is none."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from tolcore.cost.curves import RULE_OF_THUMB
from tolcore.cost.problem import WIDEST_CHANGE, Problem
from tolcore.cost.target import Target, scaled_study
from tolcore.model.dimension import Dimension
from tolcore.model.shapes import Array
from tolcore.model.units import conversion, is_length
from tolcore.stack.chain import Chain
from tolcore.stack.checks import offset_to_centre
from tolcore.stack.methods import WORST_CASE
from tolcore.stack.nonlinear.curvature import is_curved
from tolcore.stack.prediction import predicted_result
from tolcore.stack.results import MethodResult

Rows = tuple[Dimension, ...]


@dataclass(frozen=True)
class NominalChange:
    row: Dimension
    change: float  # signed, in the row's unit


@dataclass(frozen=True)
class OffCentre:
    chain: Chain
    offset: float  # from the result to the middle of its limits
    example: NominalChange | None  # one that would centre it


def _centring_change(chain: Chain, offset: float) -> NominalChange | None:
    for row, factor in zip(chain.rows, chain.coefficients.tolist(), strict=True):
        # Not `is_fixed`, which is about the tolerance: an exact row's nominal can still move.
        if factor and not row.has_own_spread and not row.cost.fixed:
            return NominalChange(row, offset / factor)
    return None


def off_centre(target: Target) -> Iterator[OffCentre]:
    for chain, result in zip(target.chains, target.results(target.study), strict=True):
        if offset := offset_to_centre(chain, result.mean):
            yield OffCentre(chain, offset, _centring_change(chain, offset))


@dataclass(frozen=True, kw_only=True)
class Shortfall:
    """The first chain that no tolerances within the rows' bounds make pass."""

    target: Target
    chain: Chain
    best: MethodResult
    held: Rows  # fixed, or without a cost
    at_tightest: Rows
    has_step: bool

    @property
    def is_centre_outside(self) -> bool:
        return (self.chain.margin(self.best.mean, self.best.mean) or 0) <= 0


def shortfall(problem: Problem, safest: Array, *, has_step: bool) -> Shortfall:
    target = problem.target
    unmet = target.first_unmet(scaled_study(target.study, safest))
    assert unmet is not None
    chain, best = unmet
    free = {problem.rows[index].id for index in problem.free}
    return Shortfall(
        target=target,
        chain=chain,
        best=best,
        held=tuple(row for row in chain.rows if row.id not in free and row.half_width),
        at_tightest=tuple(row for row in chain.rows if row.id in free and row.cost.has_tightest),
        has_step=has_step,
    )


@dataclass(frozen=True)
class CurvedResult:
    """A requirement that is too curved for the target's method, at the new tolerances."""

    name: str
    method: str
    simulated: MethodResult


@dataclass(frozen=True, kw_only=True)
class Caveats:
    unpriced: Rows
    # The index is for lengths, and for a range of tolerances.
    not_lengths: Rows
    beyond_index: Rows
    changed_thousandfold: Rows
    measured_but_freed: Rows
    too_curved: tuple[CurvedResult, ...]
    ran_out_of_time: bool


def _too_curved(target: Target, scales: Array) -> Iterator[CurvedResult]:
    for today in target.chains:
        goal, requirement = target.goal_of(today), today.requirement
        if today.is_linear or goal.ppm is not None or goal.method == WORST_CASE:
            continue
        chain = Chain.of(scaled_study(target.study, scales), requirement)
        if is_curved(chain):
            yield CurvedResult(requirement.name, goal.method, predicted_result(chain))


def _is_beyond_index(row: Dimension, scale: float) -> bool:
    if not is_length(row.unit):
        return False
    (finest, _), *_, (coarsest, _) = RULE_OF_THUMB
    return not finest <= scale * row.half_width * conversion(row.unit, "mm") <= coarsest


def _changed_thousandfold(scale: float) -> bool:
    return bool(abs(np.log(scale**2)) > np.log(WIDEST_CHANGE))


def caveats(problem: Problem, scales: Array) -> Caveats:
    pricing = problem.pricing
    movable = {index: row for index, row in enumerate(problem.rows) if not row.is_fixed}
    free = [(problem.rows[index], scales[index]) for index in problem.free]
    not_lengths: Rows = ()
    beyond_index: Rows = ()
    if pricing.is_index:
        not_lengths = tuple(row for row in movable.values() if not is_length(row.unit))
        beyond_index = tuple(row for row, scale in free if _is_beyond_index(row, scale))
    return Caveats(
        unpriced=tuple(row for index, row in movable.items() if not pricing.has_curve(index)),
        not_lengths=not_lengths,
        beyond_index=beyond_index,
        changed_thousandfold=tuple(row for row, scale in free if _changed_thousandfold(scale)),
        measured_but_freed=tuple(row for row, _ in free if row.has_own_spread),
        too_curved=tuple(_too_curved(problem.target, scales)),
        ran_out_of_time=not problem.is_proved,
    )
