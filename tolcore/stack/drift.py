"""A chain with the mean shifts that its rows state. The study's default shift is no statement."""

from __future__ import annotations

from copy import copy
from dataclasses import replace

import numpy as np

from tolcore.model.dimension import Dimension
from tolcore.model.shapes import Array
from tolcore.stack.chain import Chain, per_chain
from tolcore.stack.nonlinear.corners import worst_corner
from tolcore.stack.rare.likeliest import likeliest_failures
from tolcore.stack.rare.share import Share
from tolcore.stack.rate import Rate, rate_of


def states_a_shift(row: Dimension) -> bool:
    return bool(row.mean_shift) and row.half_width > 0


def _shifted(row: Dimension, way: float, *, is_widened: bool) -> Dimension:
    """As in the mean-shift method: a process that drifts is narrower, and holds its Cpk."""
    share = row.mean_shift or 0.0
    if not states_a_shift(row):
        return row
    if row.has_own_spread:
        return row.with_deviation(row.deviation.plus(way * share * row.half_width))
    widening = 1 / (1 - share) if is_widened and share < 1 else 1.0
    narrowed = row.deviation.spread_by((1 - share) * widening)
    return row.with_deviation(narrowed.plus(way * share * widening * row.half_width))


def _harmful_ways(chain: Chain) -> list[Array]:
    """Towards each end of the result; and for a formula, towards its likeliest failures."""
    found = [worst_corner(chain, side) for side in (-1, 1)]
    for failure in () if chain.is_linear else likeliest_failures(chain):
        strays = {part.row.id: part.sigmas for part in failure.parts if abs(part.sigmas) > 0.05}
        ways = np.sign([strays.get(row.id, 0.0) for row in chain.rows])
        found.append(np.where(ways, ways, found[failure.side == "above"]))
    return found


@per_chain
def drifted_chains(chain: Chain) -> tuple[Chain, ...]:
    """The chain as it is, and with its stated shifts in each way that may be the worst.

    A process that may drift may also stay centred, so a stated shift never improves a verdict.
    """
    drifts = np.array(list(map(states_a_shift, chain.rows)))
    if not drifts.any():
        return (chain,)
    found = [chain]
    for ways in dict.fromkeys(tuple(drifts * ways) for ways in _harmful_ways(chain)):
        result = copy(chain.result)
        result.rows = tuple(
            _shifted(row, float(way), is_widened=chain.settings.widen_for_shift)
            for row, way in zip(chain.rows, ways, strict=True)
        )
        found.append(replace(chain, result=result))
    return tuple(found)


def worst_drifted(chain: Chain) -> Chain:
    return max(drifted_chains(chain), key=lambda item: rate_of(item).total.most)


def _worst(shares: list[Share]) -> Share:
    return max(shares, key=lambda share: share.most)


def worst_of(rates: list[Rate]) -> Rate:
    return Rate(
        below=_worst([rate.below for rate in rates]),
        above=_worst([rate.above for rate in rates]),
        total=_worst([rate.total for rate in rates]),
    )


@per_chain
def stated_rate(chain: Chain) -> Rate:
    """The rate with the stated shifts, whichever way is worse."""
    return worst_of([rate_of(item) for item in drifted_chains(chain)])


def worse_side(rate: Rate) -> Share:
    """Assemblies for which a formula has no value lie on neither side, and must count too."""
    if rate.total.least > (1 + 1e-6) * (rate.below.most + rate.above.most):
        return rate.total
    return _worst([rate.below, rate.above])
