"""The failures of one requirement: counted if they are common, else sought out and weighted."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from scipy import special

from tolcore.model.outcome import stop_if_abandoned
from tolcore.model.shapes import Array
from tolcore.stack.chain import Chain, per_chain
from tolcore.stack.rare.adaptation import adapted_source
from tolcore.stack.rare.algebra import lengths
from tolcore.stack.rare.importance import Source, sampled_share
from tolcore.stack.rare.mixture import Mixture
from tolcore.stack.rare.problem import Problem, Way
from tolcore.stack.rare.regions import design_points
from tolcore.stack.rare.share import LEAST_PPM, Share, counted, under

T = TypeVar("T")
_TRIAL = 8192
# From this share on, counting reaches the precision as soon as weighting does.
COMMON = 0.03
_ENOUGH_FAILURES = 20_000


class Failures:
    """Each step is taken once, when it is first needed."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._known: dict[object, Any] = {}

    def _once(self, key: object, compute: Callable[[], T]) -> T:
        if key not in self._known:
            self._known[key] = compute()
        return self._known[key]

    def _counts(self, samples: int) -> Counter[Way]:
        problem, rng, counts = self.problem, self.problem.random(4), Counter[Way]()
        for start in range(0, samples, problem.block):
            stop_if_abandoned()
            size = problem.space.size, min(problem.block, samples - start)
            results = problem.results(rng.standard_normal(size))
            counts.update({way: int(problem.fails(way, results).sum()) for way in problem.ways})
        return counts

    def _trial_share(self, way: Way) -> float:
        samples = min(_TRIAL, self.problem.affordable(_TRIAL))
        return self._once("trial", lambda: self._counts(samples))[way] / samples

    def points(self, way: Way) -> Array:
        """The design points, nearest first."""
        if not self.problem.has_slopes:
            return np.zeros((self.problem.space.size, 0))
        return self._once("points", lambda: design_points(self.problem))[way]

    def source(self, way: Way) -> Source:
        """What to draw from, to meet these failures often."""
        if self._trial_share(way) >= COMMON or not self.problem.has_slopes:
            return Mixture.plain(self.problem.space.size)
        return self._once(way, lambda: adapted_source(self.problem, way, self.points(way)))

    def _counted_share(self, way: Way) -> Share:
        shares = map(self._trial_share, self.problem.ways)
        wanted = _ENOUGH_FAILURES / min(share for share in shares if share >= COMMON)
        samples = self.problem.affordable(max(wanted, 200_000))
        return counted(self._once("count", lambda: self._counts(samples))[way], samples)

    def _is_out_of_reach(self, way: Way) -> bool:
        if self._trial_share(way):
            return False
        nearest = lengths(self.points(way)).min(initial=np.inf)
        return bool(1e6 * special.chdtrc(self.problem.space.size, nearest**2) < LEAST_PPM)

    def _share(self, way: Way) -> Share:
        problem = self.problem
        if not any(row.deviation.sd for row in problem.chain.rows):
            return Share(1e6 * self._trial_share(way))
        if not problem.has_slopes:
            samples = problem.affordable(1e6)
            return counted(self._once("count", lambda: self._counts(samples))[way], samples)
        if self._trial_share(way) >= COMMON:
            return self._counted_share(way)
        if self._is_out_of_reach(way):
            return Share(0.0) if way == "undefined" else under(LEAST_PPM)
        return sampled_share(problem, way, self.source(way), self.points(way))

    def share(self, way: Way) -> Share:
        return self._once(("share", way), lambda: self._share(way))


@per_chain
def failures_of(chain: Chain) -> Failures:
    return Failures(Problem(chain))
