"""The rates after the fitter's choice, as integrals over the gap, and each shim's share of use.

What acts after the choice is taken as independent of the gap. Only temperature ties the two, by
about a thousandth.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tolcore.geometry.results import Shimming
from tolcore.model.shapes import Array
from tolcore.stack.chain import Chain
from tolcore.stack.exact.convolution import SMALLEST_PROBABILITY, ExactSum, exact_sum, has_exact_sum
from tolcore.stack.nonlinear.curvature import is_curved
from tolcore.stack.rare.share import Share, Side, under
from tolcore.stack.simulated.sampling import copula_of, draw_row_by_row

_WHOLE, _LOCAL = np.linspace(-12, 12, 1201), np.linspace(-8, 8, 193)
_SAMPLES_FOR_SHARES = 400_000


@dataclass(frozen=True)
class _Sums:
    gap: ExactSum
    error: ExactSum
    afterwards: ExactSum


def has_integrals(chain: Chain, shimming: Shimming) -> bool:
    """Not if a reach or a correlation ties the parts together; then failures are counted."""
    parts = [chain.part(x) for x in (shimming.gap, shimming.error, shimming.afterwards)]
    if chain.lowering.has_reaches or any(map(is_curved, parts)):
        return False
    paired = {key for pair in chain.correlations if pair.rho for key in (pair.first, pair.second)}
    if any(row.after_choice and row.id in paired for row in chain.rows):
        return False
    return all(map(has_exact_sum, parts))


def _sums(chain: Chain, shimming: Shimming) -> _Sums:
    results = shimming.gap, shimming.error, shimming.afterwards
    return _Sums(*(exact_sum(chain.part(result)) for result in results))


def _cells(total: ExactSum, steps: Sequence[tuple[float, float]]) -> tuple[Array, Array]:
    """Middles and masses. The cells are finer at each step, which has a place and a σ."""
    if not total.sd:
        return np.array([total.mean]), np.ones(1)
    whole = total.mean + total.sd * _WHOLE
    local = [place + sd * _LOCAL for place, sd in steps if np.isfinite(place)]
    edges = np.unique(np.clip(np.concatenate([whole, *local]), whole[0], whole[-1]))
    masses = np.maximum(np.diff(total.cdf(edges), prepend=0.0, append=1.0), 0)
    return np.concatenate([edges[:1], (edges[1:] + edges[:-1]) / 2, edges[-1:]]), masses


def _chance_of_picking(sums: _Sums, shimming: Shimming, index: int, gaps: Array) -> Array:
    first, last = shimming.readings_for(index)
    before = sums.error.cdf(first - gaps) if np.isfinite(first) else 0.0
    return (sums.error.cdf(last - gaps) if np.isfinite(last) else np.ones(len(gaps))) - before


def _beyond(sums: _Sums, side: int, room: Array) -> Array:
    """The chance that what acts afterwards carries the result over the limit."""
    below = sums.afterwards.cdf(room)
    return below if side < 0 else 1 - below


def _failing(sums: _Sums, shimming: Shimming, side: int, limit: float) -> float:
    found, after = 0.0, sums.afterwards
    for index, size in enumerate(shimming.choice.values):
        room = limit - shimming.effect * size
        steps = [(end, sums.error.sd) for end in shimming.readings_for(index)]
        gaps, masses = _cells(sums.gap, [*steps, (room - after.mean, after.sd)])
        masses = masses * _chance_of_picking(sums, shimming, index, gaps)
        if (is_met := masses > 1e-18).any():
            found += float(masses[is_met] @ _beyond(sums, side, room - gaps[is_met]))
    if shimming.choice.is_stepless:
        # Within the range, the result is the aim less the gauge's error.
        first, last = sorted(
            shimming.aim - shimming.slope * size for size in shimming.choice.values
        )
        usual = np.clip(sums.gap.mean, first, last)
        aim = (
            shimming.aim
            + (shimming.effect - shimming.slope) * (shimming.aim - usual) / shimming.slope
        )
        errors, masses = _cells(sums.error, [(aim + after.mean - limit, after.sd)])
        masses = masses * (sums.gap.cdf(last - errors) - sums.gap.cdf(first - errors))
        found += float(masses @ _beyond(sums, side, limit - aim + errors))
    return found


def share_after_choosing(chain: Chain, way: Side, limit: float) -> Share:
    shimming, side = chain.lowering.shimming, -1 if way == "below" else 1
    assert shimming is not None
    share = _failing(
        _sums(chain, shimming), shimming, side, limit + side * 4 * chain.rounding_error
    )
    if share < 10 * SMALLEST_PROBABILITY:
        return under(1e7 * SMALLEST_PROBABILITY)
    return Share(1e6 * min(share, 1.0))


def _counted_use(chain: Chain, shimming: Shimming) -> list[float]:
    def picked(values: Array) -> Array:
        readings = shimming.gap(values) + shimming.error(values)
        ranges = map(shimming.readings_for, (0, 1))
        if shimming.choice.is_stepless:
            return np.select([(readings > a) & (readings < b) for a, b in ranges], [0, 1], 2)
        return 1.0 * shimming.index_for(readings)

    parts = [row.deviation.plus(row.midpoint) for row in chain.rows]
    count = min(_SAMPLES_FOR_SHARES, 20 * _SAMPLES_FOR_SHARES // len(parts))
    drawn = draw_row_by_row(picked, copula_of(chain), (parts, ()), count, chain.settings.seed)
    sizes = len(shimming.choice.values)
    return (np.bincount(drawn.astype(int), minlength=sizes)[:sizes] / count).tolist()


def shares_of_use(chain: Chain, shimming: Shimming) -> list[float]:
    """For each shim; or for an adjustment, how often it stands at each end of its range."""

    def compute() -> list[float]:
        if not has_integrals(chain, shimming):
            return _counted_use(chain, shimming)
        sums, shares = _sums(chain, shimming), []
        for index in range(len(shimming.choice.values)):
            steps = [(end, sums.error.sd) for end in shimming.readings_for(index)]
            gaps, masses = _cells(sums.gap, steps)
            shares.append(float(masses @ _chance_of_picking(sums, shimming, index, gaps)))
        return shares

    return chain.once(shares_of_use, compute)
