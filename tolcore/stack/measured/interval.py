"""A chain's rate, with an interval that allows for how well its measured rows are known."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import special

from tolcore.fitting.evidence import DRAWS_FOR_A_CHAIN, evidence_for
from tolcore.fitting.plausible.draws import interval_of
from tolcore.model.dimension import Dimension
from tolcore.model.measured import HARD_ENDED
from tolcore.model.shapes import Array
from tolcore.stack.chain import Chain, per_chain
from tolcore.stack.measured.projection import Projection, measured_parts
from tolcore.stack.rare.likeliest import likeliest_failures
from tolcore.stack.rare.share import LEAST_PPM, Rate, Share, under
from tolcore.stack.rate import rate_of

Distances = dict[int, float]  # of the limits from the mean, by their side: −1 or 1


@dataclass(frozen=True)
class _Doubt:
    rate: Rate
    # For each measured row, the variance that it gives the rate's normal score.
    by_row: dict[int, float]


def _distances(chain: Chain) -> Distances:
    limits = {-1: chain.requirement.lower, 1: chain.requirement.upper}
    return {side: side * (x - chain.process_mean) for side, x in limits.items() if x is not None}


def _slopes_towards(chain: Chain, side: int) -> Array:
    """At the likeliest failure; or else the first of the other slopes that has a direction."""
    choices = [chain.coefficients, chain.secants, np.ones(len(chain.rows))]
    for failure in () if chain.is_linear else likeliest_failures(chain):
        if (failure.side == "above") == (side > 0):
            values = {part.row.id: part.value for part in failure.parts}
            choices.insert(0, chain.result.slopes(np.array([values[x.id] for x in chain.rows])))
    sds = np.array([row.deviation.sd for row in chain.rows])
    return next(x for x in choices if np.isfinite(x).all() and (x * sds).any())


def _projections(chain: Chain) -> Iterator[tuple[Projection, Distances]]:
    """A formula or a correlated sum is stood in for by a plain sum with the same rate."""
    distances = _distances(chain)
    if chain.is_linear and chain.correlation is None:
        farthest = max(map(abs, distances.values()))
        yield Projection(chain.rows, chain.coefficients, farthest), distances
        return
    rate = rate_of(chain)
    for side, distance in distances.items():
        share = rate.above if side > 0 else rate.below
        projection = Projection(chain.rows, _slopes_towards(chain, side), np.inf)
        if not share.is_bound and LEAST_PPM < share.ppm < 1e6:
            distance = projection.distance_for(side, share.ppm / 1e6)
        elif share.ppm < 1e6:
            distance = max(distance, projection.distance_for(side, max(share.ppm, LEAST_PPM) / 1e6))
        yield projection, {side: distance}


def _widened(as_fitted: Share, shares: Array, *, has_hard_ends: bool) -> Share:
    low, high = interval_of(1e6 * np.minimum(shares, 1))
    ppm = as_fitted.ppm
    if has_hard_ends or as_fitted.is_bound:
        ppm = 1e6 * float(np.median(np.minimum(shares, 1)))
    else:
        low, high = min(low, as_fitted.least), max(high, as_fitted.most)
    if high < LEAST_PPM:
        return under(LEAST_PPM)
    return Share(max(ppm, LEAST_PPM), False, (low, high))


@per_chain
def _doubt(chain: Chain) -> _Doubt:
    rate = rate_of(chain)
    sides: dict[int, Array] = {}
    alone: dict[int, Array] = {}
    for projection, distances in _projections(chain):
        together, by_line = projection.shares(distances)
        sides |= dict(zip(distances, together.T, strict=True))
        for line, shares in by_line.items():
            alone[line] = alone.get(line, np.zeros(DRAWS_FOR_A_CHAIN)) + shares.sum(axis=1)
    if not alone:
        return _Doubt(rate, {})
    # Such a fit knows nothing of the farthest parts, so the draws give the estimate too.
    rows = (part for line in alone for part in measured_parts(chain.rows[line]))
    is_hard = any(row.process.family in HARD_ENDED or evidence_for(row).strays for row in rows)
    below, above = (
        _widened(share, sides[side], has_hard_ends=is_hard) if side in sides else share
        for side, share in ((-1, rate.below), (1, rate.above))
    )
    total = np.sum(list(sides.values()), axis=0)
    if not rate.undefined.is_bound:
        total += rate.undefined.ppm / 1e6
    scores = {line: special.ndtri(np.clip(x, 1e-14, 1 - 1e-14)) for line, x in alone.items()}
    return _Doubt(
        Rate(below, above, rate.undefined, _widened(rate.total, total, has_hard_ends=is_hard)),
        {line: float(np.var(x)) for line, x in scores.items()},
    )


def _rests_on_measurements(chain: Chain) -> bool:
    return chain.requirement.has_limits and any(
        row.deviation.sd and measured_parts(row) for row in chain.rows
    )


def rate_with_doubt(chain: Chain) -> Rate:
    return _doubt(chain).rate if _rests_on_measurements(chain) else rate_of(chain)


def doubt_by_row(chain: Chain) -> list[tuple[Dimension, float]]:
    """Each measured row, with the variance that it gives the rate's normal score."""
    by_row = _doubt(chain).by_row if _rests_on_measurements(chain) else {}
    return [(part, x) for line, x in by_row.items() for part in measured_parts(chain.rows[line])]
