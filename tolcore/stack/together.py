"""Assemblies that fail in any of several conditions or requirements, whose rates do not add.

The ways to fail are taken from the likeliest down. Each adds its own rate, times the share of its
failures that no earlier way has counted. So the result lies between the greatest rate and the sum.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from tolcore.model.correlation import correlation_matrix, groups
from tolcore.model.dimension import Dimension
from tolcore.model.shapes import Array
from tolcore.stack.chain import Chain
from tolcore.stack.drift import states_a_shift
from tolcore.stack.rare.failures import Failures, failures_of
from tolcore.stack.rare.importance import effective_count, weighted_failures
from tolcore.stack.rare.problem import WAYS, Problem, Way, fails
from tolcore.stack.rare.share import Rate, Share, added, worst_of
from tolcore.stack.rare.space import Space
from tolcore.stack.rate import rate_of
from tolcore.stack.simulated.monte_carlo import clopper_pearson

# Of the whole rate: the standard error that the overlaps may add, and a way too rare to draw for.
_PRECISION, _NEGLIGIBLE = 0.008, 0.001
# Large studies get fewer samples, and a wider confidence interval to show for it.
_MOST_DRAWS, _MOST_SCORES = 400_000, 12_000_000
# Results that differ by less of their σ fail in the same assemblies, to about 2 % of their rate.
_ALIKE = 0.015


@dataclass(frozen=True)
class JointRate:
    """Assemblies that fail at least one requirement; the interval has 95 % confidence."""

    ppm: float
    ppm_is_bound: bool
    ppm_interval: tuple[float, float]
    leaves_out_shifts: bool  # which rows state, and the verdicts count


@dataclass(frozen=True)
class _Case:
    chain: Chain
    way: Way
    share: Share


class _Overlaps:
    """Draws the failures of one case, and looks which of them fail an earlier case too."""

    def __init__(self, chains: Sequence[Chain]) -> None:
        self._correlations = list(dict.fromkeys(x for chain in chains for x in chain.correlations))
        self._rows = list({row.id: row for chain in chains for row in chain.rows}.values())
        matrix = correlation_matrix(self._rows, self._correlations)
        linked = [] if matrix is None else groups(matrix)
        self._groups = [{self._rows[line].id for line in group} for group in linked]

    def _space(self, rows: Sequence[Dimension]) -> Space:
        return Space(rows, correlation_matrix(rows, self._correlations))

    def _failures_of(self, chain: Chain) -> Failures:
        """In a space that also holds the rows that are correlated with the chain's."""
        own = {row.id for row in chain.rows}
        linked = {row_id for group in self._groups if group & own for row_id in group} - own
        if not linked:
            return failures_of(chain)
        rows = [*chain.rows, *(row for row in self._rows if row.id in linked)]
        return Failures(Problem(chain, self._space(rows)))

    def new_share(self, case: _Case, earlier: Sequence[_Case], weight: float, number: int) -> Share:
        """What a case adds. `weight` is its part of the whole rate, and sets the effort."""
        earlier = [other for other in earlier if other.chain is not case.chain]
        if not earlier:
            return case.share
        if weight < _NEGLIGIBLE:
            return Share(case.share.ppm / 2, False, (0.0, case.share.most))
        failures = self._failures_of(case.chain)
        problem, source = failures.problem, failures.source(case.way)
        drawn = {row.id for row in problem.space.rows}
        others = self._space([row for row in self._rows if row.id not in drawn])
        lines = {row.id: line for line, row in enumerate(problem.space.rows + others.rows)}
        rng = problem.random(8, number)

        def is_new(scores: Array) -> Array:
            plain = rng.standard_normal((others.size, scores.shape[1]))
            deviations = np.vstack([problem.space.deviations(scores), others.deviations(plain)])
            results = {
                chain: chain.at(deviations[[lines[row.id] for row in chain.rows]])
                for chain in {other.chain for other in earlier}
            }
            return ~np.any([fails(o.chain, o.way, results[o.chain]) for o in earlier], axis=0)

        weights, new = np.zeros(0), 0.0
        most = max(1000, int(weight * min(_MOST_DRAWS, _MOST_SCORES // len(lines))))
        part, low, high = 0.5, 0.0, 1.0
        for scores, found in weighted_failures(problem, case.way, source, rng, most):
            if not len(found):
                continue
            weights, new = np.append(weights, found), new + float(found @ is_new(scores))
            part, effective = min(1.0, new / float(weights.sum())), effective_count(weights)
            low, high = clopper_pearson(part * effective, effective)
            if math.sqrt(weight) * (high - low) < 4 * _PRECISION:
                break
        return _part_of(case.share, part, low, high)


def _part_of(whole: Share, part: float, low: float, high: float) -> Share:
    """`part` lies from `low` to `high`. Its error is independent of the whole's."""
    less = math.hypot(part * (whole.ppm - whole.least), whole.ppm * (part - low))
    more = math.hypot(part * (whole.most - whole.ppm), whole.ppm * (high - part))
    return Share(part * whole.ppm, False, (part * whole.ppm - less, part * whole.ppm + more))


def _rate_of_any(rates: Mapping[Chain, Rate]) -> Rate:
    # All ways of the worst chain come first, so that its rate is counted in full.
    chains = sorted(rates, key=lambda chain: -rates[chain].total.least)
    cases = [_Case(chain, way, getattr(rates[chain], way)) for chain in chains for way in WAYS]
    known = [case for case in cases if case.share.ppm and not case.share.is_bound]
    whole, overlaps = math.fsum(case.share.ppm for case in known), _Overlaps(chains)
    parts = [
        (case, overlaps.new_share(case, known[:number], case.share.ppm / whole, number))
        for number, case in enumerate(known)
    ]
    worst = worst_of(list(rates.values()))

    def summed(ways: Sequence[Way], greatest: Share) -> Share:
        own = [(case.share, part) for case, part in parts if case.way in ways]
        bounds = [case.share for case in cases if case.share.is_bound and case.way in ways]
        total = added([part for _, part in own] + bounds)
        # The cases share their random numbers and their fits, so their errors may not cancel.
        least = min(total.least, math.fsum(part.ppm * x.least / x.ppm for x, part in own))
        most = max(total.most, math.fsum(part.ppm * x.most / x.ppm for x, part in own))
        least, most = max(least, greatest.least), min(1e6, max(most, greatest.most))
        # A chain that has only a bound may be the worst of all.
        is_bound = total.is_bound or (greatest.is_bound and greatest.ppm > 1.001 * total.ppm)
        ppm = most if is_bound else max(total.ppm, greatest.ppm)
        return Share(ppm, is_bound, (min(least, ppm), max(most, ppm)) if most > least else None)

    below, above, undefined = (summed([way], getattr(worst, way)) for way in WAYS)
    return Rate(below, above, undefined, summed(WAYS, worst.total))


def _rate_of_alike(rates: Sequence[Rate]) -> Rate:
    """What fails low in any condition does so in the lowest, and likewise high."""
    worst = worst_of(rates)
    sides = [worst.below, worst.above]
    if any([x.below, x.above] == sides for x in rates):
        return worst
    total = added(sides)
    if total.interval and not total.is_bound:  # both sides go by the same fits
        least = max(worst.total.least, sum(x.least for x in sides))
        total = Share(total.ppm, False, (least, min(1e6, sum(x.most for x in sides))))
    return replace(worst, total=total)


def _means_and_sds(chains: Sequence[Chain]) -> tuple[Array, Array] | None:
    """None unless an assembly that is high in one of the chains is as high in all, far out too."""
    if all(chain.is_linear for chain in chains):
        means, sds = np.array([(x.process_mean, x.root_sum(x.sds)) for x in chains]).T
        return (means, sds) if sds.all() else None
    rows = {row.id: row for chain in chains for row in chain.rows}
    lines = {key: line for line, key in enumerate(rows)}
    scores = np.random.default_rng(0).standard_normal((len(rows), 384))
    scores[:, 128:] *= 2.5
    deviations = Space(list(rows.values()), None).deviations(scores)
    results = np.array([x.at(deviations[[lines[row.id] for row in x.rows]]) for x in chains])
    means, sds = results[:, :128].mean(axis=1), results[:, :128].std(axis=1)
    if not (np.isfinite(results).all() and sds.all()):
        return None
    standard = (results - means[:, None]) / sds[:, None]
    return (means, sds) if (standard - standard[-1]).std(axis=1).max() < _ALIKE else None


def extreme_conditions(chains: Sequence[Chain]) -> tuple[Chain, ...]:
    """The one nearest to each limit, where no other can fail an assembly that these pass.

    Empty if that cannot be said. Of equal ones it takes the last, which is at 20 °C.
    """

    def find() -> tuple[Chain, ...]:
        if (found := _means_and_sds(chains)) is None:
            return ()
        limits = {-1: chains[0].requirement.lower, 1: chains[0].requirement.upper}
        rooms = (side * (x - found[0]) / found[1] for side, x in limits.items() if x is not None)
        nearest = {len(chains) - 1 - int(np.argmin(room[::-1])) for room in rooms}
        return tuple(chains[position] for position in sorted(nearest))

    return (chains[0],) if len(chains) == 1 else chains[0].once((extreme_conditions, *chains), find)


def rate_in_any_condition(chains: Sequence[Chain], rate: Callable[[Chain], Rate]) -> Rate:
    """For the chains of one requirement. Every assembly meets every condition."""
    if extremes := extreme_conditions(chains):
        return _rate_of_alike(list(map(rate, extremes)))
    return _rate_of_any({chain: rate(chain) for chain in chains})


def joint_rate(chains: Sequence[Chain]) -> JointRate | None:
    """Of all requirements in all conditions. None if none has limits."""
    if not (rates := {chain: rate_of(chain) for chain in chains if chain.requirement.has_limits}):
        return None
    total = _rate_of_any(rates).total
    drifts = any(states_a_shift(row) for chain in rates for row in chain.typed_rows)
    return JointRate(total.ppm, total.is_bound, (total.least, total.most), drifts)
