"""A chain's limits as convex constraints on the scales of all the study's rows."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from tolcore.cost.constraint import Constraint, Norm
from tolcore.model.shapes import Array
from tolcore.model.study import Study
from tolcore.stack.chain import Chain
from tolcore.stack.closed.forms import Terms
from tolcore.stack.methods import CONVOLUTION, INFLATED_RSS, METHODS, WORST_CASE
from tolcore.stack.nonlinear.corners import hidden_slopes
from tolcore.stack.results import MethodResult


@dataclass(frozen=True)
class Side:
    """One limit of a chain, seen from the centre that its constraint is measured from."""

    position: int  # of the chain, among those that have limits
    sign: int  # −1 for the lower limit, +1 for the upper
    centre: float
    limit: float

    @property
    def room(self) -> float:
        return self.sign * (self.limit - self.centre)

    def reach_of(self, result: MethodResult) -> float:
        return result.upper - self.centre if self.sign > 0 else self.centre - result.lower


def is_proportional(chain: Chain, method: str) -> bool:
    """Whether the result by this method grows in proportion to the tolerances."""
    if not chain.is_linear and method in {WORST_CASE, CONVOLUTION}:
        return False
    if chain.lowering.has_uncertain_expansion:
        return False
    return all(row.scales_in_proportion for row in chain.rows)


def _terms(chain: Chain, method: str, ppm: float | None) -> Terms:
    """The method's closed form. A rate is modelled as that of a normal sum."""
    if not chain.is_linear and not is_proportional(chain, method):
        # A row with no slope at its midpoint may still move the true result.
        chain = replace(chain, coefficients=hidden_slopes(chain))
    terms = METHODS[method if ppm is None else INFLATED_RSS].compute(chain)
    assert isinstance(terms, Terms)
    if ppm is None:
        return terms
    return replace(terms, sigmas=-float(special.ndtri(ppm / 2e6)))


def _sides(chain: Chain, position: int, centre: float, today: MethodResult) -> list[Side]:
    limits = {-1: chain.requirement.lower, 1: chain.requirement.upper}
    sides = [
        Side(position, sign, centre, limit) for sign, limit in limits.items() if limit is not None
    ]
    if not chain.is_formula:
        return sides
    # A distance from a point never falls below its centre, so that side sets no bound.
    reached = [side for side in sides if side.reach_of(today) > chain.rounding_error]
    return reached or sides


class _RowsInStudy:
    """Lays values for a chain's rows out over all rows of the study."""

    def __init__(self, study: Study, chain: Chain) -> None:
        index_of = {row.id: index for index, row in enumerate(study.dimensions)}
        self.count = len(index_of)
        copies = chain.lowering.copies
        # A hidden row that is no part, such as an expansion, goes to a place beyond the last.
        self.indices = np.array(
            [index_of.get(copies.get(row.id, row.id), self.count) for row in chain.rows]
        )
        self._lines = np.flatnonzero([row.id in index_of for row in chain.rows])

    def values(self, own: Array) -> Array:
        """Those of a row's parts are added up."""
        return np.bincount(self.indices, own, self.count + 1)[:-1].astype(float)

    def root_sums(self, own: Array) -> Array:
        return np.copysign(np.sqrt(self.values(own**2)), self.values(own))

    def correlation(self, own: Array | None) -> Array | None:
        if own is None:
            return None
        whole, indices = np.eye(self.count), self.indices[self._lines]
        whole[np.ix_(indices, indices)] = own[np.ix_(self._lines, self._lines)]
        return whole


def model_limits(
    study: Study,
    chain: Chain,
    position: int,
    today: MethodResult,
    goal: tuple[str, float | None],
    growths: Array,
) -> list[tuple[Side, Constraint]]:
    """A constraint for each limit that can bind. `today` is the chain's true result.

    `goal` is a method and a rate. A row with a growth moves its midpoint with its tolerance.
    """
    method, ppm = goal
    terms, rows = _terms(chain, method, ppm), _RowsInStudy(study, chain)
    shifts = Norm(rows.root_sums(terms.shifts))
    spread = Norm(rows.root_sums(terms.sigmas * terms.sds), rows.correlation(chain.correlation))
    norms = tuple(norm for norm in (shifts, spread) if norm.weights.any())
    means = np.zeros(len(chain.rows)) if terms.means is None else terms.means
    drifts = np.append(growths, 0)[rows.indices] * chain.half_widths
    means = means + drifts
    sides = _sides(chain, position, terms.centre - math.fsum(means), today)
    is_symmetric = not means.any() and is_proportional(chain, method)
    if is_symmetric or (ppm is not None and not drifts.any()):
        sides = [min(sides, key=lambda side: side.room)]
    return [
        (side, Constraint(rows.values(terms.added + side.sign * means), norms, side.room))
        for side in sides
    ]
