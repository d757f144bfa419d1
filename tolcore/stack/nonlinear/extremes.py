"""The smallest and largest value that a formula takes with every row within its limits.

A search gives values that are reached, and branch and bound an interval that none can leave.
Where the two meet, the extremes are proved.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable

import numpy as np

from tolcore.model.outcome import Unavailable
from tolcore.model.shapes import Array
from tolcore.stack.chain import Chain, per_chain
from tolcore.stack.nonlinear.branching import Prover, Side, is_defined_everywhere
from tolcore.stack.nonlinear.search import SIDES, Search
from tolcore.stack.nonlinear.zones import extremes_within_zones
from tolcore.stack.results import MethodResult

# The two meet if they differ by no more than this share of the span, which no page shows.
_CLOSE_ENOUGH = 1e-5
_ROUNDS_OF_FIXING = 3
# A descent crawls along a kink, so it may evaluate only about this many operations.
_OPERATIONS_OF_A_DESCENT = 2_000
_UNBOUNDED = Unavailable("The formula grows without bound within the tolerances.")


def _limit(chain: Chain, side: Side) -> float:
    limit = chain.requirement.lower if side.sign > 0 else chain.requirement.upper
    return -math.inf if limit is None else side.sign * limit


def _nearly_least(side: Side) -> float:
    return side.least - _CLOSE_ENOUGH * side.prover.search.span


def _descend(side: Side, starts: Iterable[Array]) -> None:
    steps = max(4, _OPERATIONS_OF_A_DESCENT // (side.prover.whole.operations + 20))
    side.prover.search.descend(side.sign, starts, floor=side.floor, steps=steps)


def _raise_floors(prover: Prover, sides: list[Side], level: Callable[[Side], float]) -> None:
    while sides and prover.share_spent < 1 and not prover.search.has_gaps:
        sides = [side for side in sides if side.raise_floor(level(side))]


def _branch(prover: Prover, sides: list[Side]) -> None:
    """Settles the limits first, and spends what is left on the extremes themselves."""
    search, chain = prover.search, prover.search.chain

    def limit_in_doubt(side: Side) -> float:
        is_broken = (chain.margin(*search.reached) or 0) < 0
        return -math.inf if is_broken else _limit(chain, side)

    before = dict(search.least)
    _raise_floors(prover, sides, limit_in_doubt)
    _raise_floors(prover, sides, _nearly_least)
    for side in sides:
        has_moved = side.least < before[side.sign] - chain.rounding_error
        if not side.is_above(side.least if has_moved else _nearly_least(side)):
            _descend(side, [search.best_point[side.sign]])


def _has_pole(search: Search, sides: list[Side]) -> bool:
    return search.has_found_pole and any(math.isinf(side.floor) for side in sides)


def _outcome(search: Search, sides: list[Side], *, is_defined: bool) -> MethodResult:
    chain, (lower, upper) = search.chain, search.reached
    margin, enclosure = chain.margin(lower, upper), (sides[0].floor, -sides[1].floor)
    may_have_gaps = not is_defined and not search.has_gaps
    may_break_limit = (margin or 0) >= 0 and not all(s.is_above(_limit(chain, s)) for s in sides)
    is_in_doubt = may_have_gaps or may_break_limit
    return MethodResult(
        lower=lower,
        upper=upper,
        mean=chain.centre,
        margin=margin,
        overruled=search.has_gaps or is_in_doubt,
        enclosure=enclosure if all(map(math.isfinite, enclosure)) else None,
        is_proved=not is_in_doubt and all(side.is_above(_nearly_least(side)) for side in sides),
        has_gaps=search.has_gaps,
        may_have_gaps=may_have_gaps,
    )


def _with_every_reach_used(chain: Chain, side: int) -> float:
    """centre + s·(Σ|aⱼ|·rⱼ + Σ|aᵢ + s·Σ|aⱼ|·kⱼᵢ|·tᵢ), for reaches j and other rows i.

    With the reaches at their ends the sum is straight, so its slopes there pick the corner.
    """
    half_widths = np.array([row.half_width for row in chain.rows])
    has_reach = np.array([row.sizes is not None for row in chain.rows])
    point = chain.midpoints + has_reach * side * np.sign(chain.coefficients) * half_widths
    corner = point + ~has_reach * side * np.sign(chain.result.slopes(point)) * half_widths
    return float(chain.result(corner))


@per_chain
def true_extremes(chain: Chain) -> MethodResult | Unavailable:
    """`lower` and `upper` are reached. It passes only if the enclosure lies within the limits,
    and the formula is proved to have a value everywhere."""
    if chain.lowering.mechanism.zones:
        return extremes_within_zones(chain)
    if chain.is_linear or (not chain.is_formula and chain.lowering.is_straight_at_its_corners):
        low, high = (_with_every_reach_used(chain, side) for side in (-1, 1))
        return MethodResult(
            lower=low, upper=high, mean=chain.centre, margin=chain.margin(low, high)
        )
    search = Search(chain)
    prover = Prover(search)
    sides = [Side(prover, sign) for sign in SIDES]
    # Most formulas rise or fall with each row, and need neither a search nor smaller boxes.
    for side in sides:
        for _ in range(_ROUNDS_OF_FIXING):
            side.raise_floor(side.least, may_bisect=False)
    open_sides = [side for side in sides if not side.is_above(side.least)]
    if open_sides or not prover.whole.is_defined.all():
        search.scatter()
    for side in open_sides:
        _descend(side, search.starts[side.sign])
    if _has_pole(search, sides):
        return _UNBOUNDED
    is_defined = is_defined_everywhere(prover, share=0.5)
    _branch(prover, open_sides)
    if _has_pole(search, sides):
        return _UNBOUNDED
    return _outcome(search, sides, is_defined=is_defined)
