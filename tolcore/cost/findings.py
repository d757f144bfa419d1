"""What the user should know about an allocation, or about why there is none."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from tolcore.cost.curves import RULE_OF_THUMB, index_unit
from tolcore.cost.problem import WIDEST_CHANGE, Problem
from tolcore.cost.target import Target
from tolcore.model.dimension import Dimension
from tolcore.model.shapes import Array
from tolcore.model.units import is_length
from tolcore.stack.chain import Chain
from tolcore.stack.results import MethodResult

Rows = tuple[Dimension, ...]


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
    unmet = target.first_unmet(target.scaled(safest))
    assert unmet is not None
    chain, best = unmet
    free = {problem.rows[index].id for index in problem.free}
    priced = {row.id for index, row in enumerate(problem.rows) if problem.pricing.has_curve(index)}
    others = (row for row in chain.rows if row.id not in free and row.half_width)
    return Shortfall(
        target=target,
        chain=chain,
        best=best,
        held=tuple(row for row in others if row.is_fixed or row.id not in priced),
        at_tightest=tuple(row for row in chain.rows if row.id in free and row.cost.has_tightest),
        has_step=has_step,
    )


@dataclass(frozen=True, kw_only=True)
class Caveats:
    unpriced: Rows
    # The index is for lengths, and for a range of tolerances.
    not_lengths: Rows
    beyond_index: Rows
    changed_thousandfold: Rows
    measured_but_freed: Rows
    ran_out_of_time: bool


def _is_beyond_index(row: Dimension, scale: float, index: str) -> bool:
    if not is_length(row.unit):
        return False
    (finest, _), *_, (coarsest, _) = RULE_OF_THUMB
    return not finest <= scale * row.half_width / index_unit(row, index) <= coarsest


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
        beyond_index = tuple(row for row, x in free if _is_beyond_index(row, x, pricing.index))
    return Caveats(
        unpriced=tuple(row for index, row in movable.items() if not pricing.has_curve(index)),
        not_lengths=not_lengths,
        beyond_index=beyond_index,
        changed_thousandfold=tuple(row for row, scale in free if _changed_thousandfold(scale)),
        measured_but_freed=tuple(row for row, _ in free if row.has_own_spread),
        ran_out_of_time=not problem.is_proved,
    )
