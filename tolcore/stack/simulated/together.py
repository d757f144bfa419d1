"""The yield of several requirements at once. They share parts, so their rates do not add.

The ways to fail are taken from the likeliest down. Each adds its own rate, times the share of its
failures that no earlier way has counted. So the result lies between the greatest rate and the sum.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tolcore.model.correlation import correlation_matrix, groups
from tolcore.model.dimension import Dimension
from tolcore.model.shapes import Array
from tolcore.model.study import Study
from tolcore.stack.chain import Chain
from tolcore.stack.drift import states_a_shift
from tolcore.stack.rare.failures import Failures, failures_of
from tolcore.stack.rare.importance import effective_count, weighted_failures
from tolcore.stack.rare.problem import WAYS, Problem, Way, fails
from tolcore.stack.rare.share import Share, added
from tolcore.stack.rare.space import Space
from tolcore.stack.rate import rate_of, share_of
from tolcore.stack.simulated.monte_carlo import clopper_pearson

# Of the whole rate: the standard error that the overlaps may add, and a way too rare to draw for.
_PRECISION, _NEGLIGIBLE = 0.008, 0.001
# Large studies get fewer samples, and a wider confidence interval to show for it.
_MOST_DRAWS, _MOST_SCORES = 400_000, 12_000_000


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

    def __init__(self, study: Study, chains: Sequence[Chain]) -> None:
        self._correlations = study.correlations
        self._rows = list({row.id: row for chain in chains for row in chain.rows}.values())
        matrix = correlation_matrix(self._rows, study.correlations)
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


def _without_overlaps(study: Study, chains: Sequence[Chain]) -> tuple[Share, float]:
    """The rate of failing any chain, and its error in ppm if those of all cases go the same way."""
    cases = [_Case(chain, way, share_of(chain, way)) for chain in chains for way in WAYS]
    known = [case for case in cases if case.share.ppm and not case.share.is_bound]
    bounds = [case.share for case in cases if case.share.is_bound]
    whole = math.fsum(case.share.ppm for case in known)
    overlaps = _Overlaps(study, chains)
    parts, errors = [], []
    for number, case in enumerate(known):
        part = overlaps.new_share(case, known[:number], case.share.ppm / whole, number)
        parts.append(part)
        errors.append(part.ppm * (1 - case.share.least / case.share.ppm))
    return added(parts + bounds), math.fsum(errors)


def joint_rate(study: Study, chains: Sequence[Chain]) -> JointRate | None:
    """None if no requirement has limits."""
    chains = [chain for chain in chains if chain.requirement.has_limits]
    if not chains:
        return None
    # All ways of the worst requirement come first, so that its rate is counted in full.
    chains.sort(key=lambda chain: -rate_of(chain).total.least)
    # Requirements of one study share their random numbers, so their errors may not cancel.
    total, shared_error = _without_overlaps(study, chains)
    least = max(rate_of(chains[0]).total.least, min(total.least, total.ppm - shared_error))
    most = min(1e6, max(total.most, total.ppm + shared_error))
    # A requirement that has only a bound may be the worst of all.
    greatest = max(rate_of(chain).total.ppm for chain in chains)
    is_bound = total.is_bound or greatest > 1.001 * total.ppm
    ppm = most if is_bound else max(total.ppm, greatest)
    interval = (min(least, ppm), max(most, ppm))
    drifts = any(states_a_shift(row) for chain in chains for row in chain.rows)
    return JointRate(ppm, is_bound, interval, drifts)
