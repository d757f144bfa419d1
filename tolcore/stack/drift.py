"""A chain with the mean shifts that its rows state. The study's default shift is no statement.

Each lot is centred, or has drifted as far as it may, one way or the other. A process that may
drift may also stay centred, so a stated shift never improves a verdict.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import replace
from itertools import product

import numpy as np
from scipy import special

from tolcore.model.dimension import Dimension
from tolcore.model.errors import InputError
from tolcore.model.shapes import Array
from tolcore.stack.chain import Chain, per_chain
from tolcore.stack.evaluator import evaluator_of
from tolcore.stack.nonlinear.corners import worst_corner
from tolcore.stack.rare.likeliest import likeliest_failures
from tolcore.stack.rate import rate_of

# The lots that have drifted, each with its way: 1 is towards larger parts, and −1 smaller.
Drift = frozenset[tuple[str, int]]
CENTRED: Drift = frozenset()
# Of the variance. Where the sum is not normal, a lot with more is also tried centred.
_DOMINANT = 0.2


def states_a_shift(row: Dimension) -> bool:
    return bool(row.mean_shift) and row.half_width > 0


def _lot_of(row: Dimension) -> str:
    return f"lot {row.lot}" if row.lot else f"row {row.id}"


def _shifted(row: Dimension, way: int, *, is_widened: bool) -> Dimension:
    """As in the mean-shift method: a process that drifts is narrower, and holds its Cpk."""
    share = row.mean_shift or 0.0
    if not way or not states_a_shift(row):
        return row
    if row.has_own_spread:
        return row.with_deviation(row.deviation.plus(way * share * row.half_width))
    widening = 1 / (1 - share) if is_widened and share < 1 else 1.0
    narrowed = row.deviation.spread_by((1 - share) * widening)
    return row.with_deviation(narrowed.plus(way * share * widening * row.half_width))


def drifted(chain: Chain, drift: Drift) -> Chain:
    """Raises if sorted rows have drifted so far apart that no part finds a partner."""
    ways, is_widened = dict(drift), chain.settings.widen_for_shift

    def moved(row: Dimension) -> Dimension:
        return _shifted(row, ways.get(_lot_of(row), 0), is_widened=is_widened)

    def build() -> Chain:
        result, lowering = copy(chain.result), chain.lowering
        result.rows = tuple(map(moved, chain.rows))
        if (before := lowering.selection) and any(_lot_of(x) in ways for x in before.rows):
            after = before.of_rows(moved(before.rows[0]), moved(before.rows[1]))
            result.rows = tuple(after.pair if x is before.pair else x for x in result.rows)
            lowering = replace(lowering, selection=after)
        return replace(chain, result=result, lowering=lowering)

    return chain.once(drift, build) if drift else chain


def _harmful_ways(chain: Chain) -> list[Array]:
    """Towards each end of the result; and for a formula, towards its likeliest failures."""
    found = [worst_corner(chain, side) for side in (-1, 1)]
    if chain.lowering.shimming:  # where its sizes run out
        found += [side * np.where(chain.secants < 0, -1.0, 1.0) for side in (-1, 1)]
    for failure in () if chain.is_linear else likeliest_failures(chain):
        strays = {part.row.id: part.sigmas for part in failure.parts if abs(part.sigmas) > 0.05}
        ways = np.sign([strays.get(row.id, 0.0) for row in chain.rows])
        found.append(np.where(ways, ways, found[failure.side == "above"]))
    return found


class _Lots:
    """Those that may drift, and what each does to a normal sum with the chain's slopes."""

    def __init__(self, chain: Chain) -> None:
        self.chain, is_widened = chain, chain.settings.widen_for_shift
        lines = [line for line, row in enumerate(chain.rows) if states_a_shift(row)]
        lots = [_lot_of(chain.rows[line]) for line in lines]
        numbers = {lot: number for number, lot in enumerate(dict.fromkeys(lots))}
        self.names, slopes = list(numbers), np.nan_to_num(chain.secants)
        self.sds = slopes * [row.deviation.sd for row in chain.rows]
        # A line for each lot, and a column for each row.
        self.members, self.moves, self.narrowings = np.zeros((3, len(numbers), len(slopes)))
        for line, lot in zip(lines, lots, strict=True):
            row, cell = chain.rows[line], (numbers[lot], line)
            after = _shifted(row, 1, is_widened=is_widened).deviation
            self.members[cell] = 1
            self.moves[cell] = slopes[line] * (after.mean - row.deviation.mean)
            self.narrowings[cell] = self.sds[line] - slopes[line] * after.sd

    def _variances(self, sds: Array) -> Array:
        correlation = self.chain.correlation
        return np.sum(sds * (sds if correlation is None else sds @ correlation), axis=-1)

    def ways_for(self, of_rows: Array) -> Array:
        """A lot goes the way that its rows, by their weights, would go alone."""
        votes = (np.abs(self.moves) + 1e-300 * self.members) @ of_rows
        return np.where(votes < 0, -1, 1)

    def drift(self, ways: Array) -> Drift:
        return frozenset((x, int(way)) for x, way in zip(self.names, ways, strict=True) if way)

    def worst_part_of(self, ways: Array) -> Array:
        """Drift narrows a row, so one that dominates the variance does more harm centred.

        The lots drift in the order of the variance that they lose for the move that they make.
        """
        moves = ways * self.moves.sum(axis=1)
        losses = self._variances(self.sds) - self._variances(self.sds - self.narrowings)
        order = np.argsort(losses / (np.abs(moves) + 1e-200), kind="stable")
        means = self.chain.process_mean + np.append(0, np.cumsum(moves[order]))
        sds = np.vstack([self.sds, self.sds - np.cumsum(self.narrowings[order], axis=0)])
        sigmas = np.sqrt(np.maximum(self._variances(sds), 1e-100))
        limits = {-1: self.chain.requirement.lower, 1: self.chain.requirement.upper}
        tails = [side * (means - x) / sigmas for side, x in limits.items() if x is not None]
        count = int(np.argmax(np.logaddexp.reduce(special.log_ndtr(tails), axis=0)))
        return ways * np.isin(np.arange(len(ways)), order[:count])

    def without_a_dominant_lot(self, ways: Array) -> Iterator[Array]:
        for number in np.flatnonzero(self.members @ self.sds**2 > _DOMINANT * self.sds @ self.sds):
            if self.narrowings[number].any():
                yield ways * (np.arange(len(ways)) != number)


def _drifts_of_rows(chain: Chain, *, in_part: bool) -> Iterator[Drift]:
    yield CENTRED
    if not any(map(states_a_shift, chain.rows)):
        return
    lots = chain.once(_Lots, lambda: _Lots(chain))
    for ways in map(lots.ways_for, chain.once(_harmful_ways, lambda: _harmful_ways(chain))):
        yield lots.drift(ways)
        if in_part and chain.requirement.has_limits:
            yield lots.drift(lots.worst_part_of(ways))
            if evaluator_of(chain).kind != "normal":
                yield from map(lots.drift, lots.without_a_dominant_lot(ways))


def _drifts_of_sorted_rows(chain: Chain) -> list[dict[str, int]]:
    """Every way, since sorting turns a drift into other shares of the groups."""
    lots = list(dict.fromkeys(_lot_of(row) for row in chain.sorted_rows if states_a_shift(row)))
    return [dict(zip(lots, x, strict=True)) for x in product((0, -1, 1), repeat=len(lots))]


def _can_be_built(chain: Chain, drift: Drift) -> bool:
    try:
        drifted(chain, drift)
    except InputError:
        return False
    return True


def _drifts(chain: Chain, *, in_part: bool) -> list[Drift]:
    both = product(_drifts_of_rows(chain, in_part=in_part), _drifts_of_sorted_rows(chain))
    found = (frozenset(x for x in (dict(own) | ways).items() if x[1]) for own, ways in both)
    return [drift for drift in dict.fromkeys(found) if _can_be_built(chain, drift)]


@per_chain
def drifted_chains(chain: Chain) -> tuple[Chain, ...]:
    """The chain as it is, and with all its lots drifted in each way that may be the worst."""
    return tuple(drifted(chain, drift) for drift in _drifts(chain, in_part=False))


@per_chain
def _harmful_drifts(chain: Chain) -> list[Drift]:
    return _drifts(chain, in_part=True)


def drifted_alike(chains: Sequence[Chain]) -> list[list[Chain]]:
    """For each drift that may give the worst rate: the chains of all conditions, with it."""
    drifts = dict.fromkeys(drift for chain in chains for drift in _harmful_drifts(chain))
    return [[drifted(chain, drift) for chain in chains] for drift in drifts]


def worst_drifted(chain: Chain) -> Chain:
    return max((own for (own,) in drifted_alike([chain])), key=lambda x: rate_of(x).total.most)


def left_over(chain: Chain) -> float | None:
    """The share of sorted parts that find no partner, at the worst drift."""
    shares = []
    for ways in _drifts_of_sorted_rows(chain):
        drift = frozenset(x for x in ways.items() if x[1])
        if not _can_be_built(chain, drift):
            return 1.0
        if selection := drifted(chain, drift).lowering.selection:
            shares.append(selection.left_over)
    return max(shares, default=None)
