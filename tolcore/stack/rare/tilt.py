"""Drawing many bounded rows towards a limit, for which a normal cloud is a poor fit.

Each row's density is multiplied by `exp(−θ·slope·deviation)`. For a sum, that is how the rows of
the failed assemblies are distributed.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import scipy

from tolcore.model.shapes import Array
from tolcore.stack.rare.algebra import lengths, product
from tolcore.stack.rare.mixture import Mixture
from tolcore.stack.rare.problem import Problem, Way
from tolcore.stack.rare.surface import OWN_BRANCH, RESULT

# A tilted row's score is drawn from a histogram with these cells.
_END, _WIDTH = 8.0, 1 / 32
_CENTRES = np.arange(-_END + _WIDTH / 2, _END, _WIDTH)
_UNTILTED_SHARE = 0.15


class _Tilt:
    """For the region of one design point. The other rows are shifted, which is a normal's tilt."""

    def __init__(self, problem: Problem, way: Way, point: Array) -> None:
        space, own = problem.space, len(problem.chain.rows)
        self._lines = lines = space.lone_bounded
        deviations, rises = space.smooth_deviations(point)
        sign, unforced = (
            problem.limits[way][0],
            np.full((len(problem.surface.forks), 1), OWN_BRANCH),
        )
        slopes = np.zeros(point.shape)
        slopes[:own] = problem.surface.at(deviations[:own], np.array([RESULT]), unforced, sign)[1]
        slopes = np.where(np.isfinite(slopes), sign * slopes, 0.0)
        pulls = space.unmixed(slopes * rises)
        pulls[lines] = 0
        before, after = (
            (slopes * (space.deviations(np.tile(ends, (space.size, 1))) - deviations))[lines]
            for ends in (_CENTRES - _WIDTH / 2, _CENTRES + _WIDTH / 2)
        )
        # A cell that holds a step must be drawn as often as its worse side needs.
        shapes = (space.rows[line].deviation.shape for line in lines)
        has_steps = np.array([[shape.atoms is not None] for shape in shapes])
        margins = np.where(has_steps, np.minimum(before, after), (before + after) / 2)
        spread = math.hypot(*margins.std(axis=1), *pulls[:, 0]) + 1e-100

        def chances(theta: float) -> Array:
            logs = -theta * margins - _CENTRES**2 / 2
            relative = np.exp(np.maximum(logs - logs.max(axis=1, keepdims=True), -200))
            return relative / relative.sum(axis=1, keepdims=True)

        def mean_margin(log_theta: float) -> float:
            theta = math.exp(log_theta) / spread
            return float(np.sum(chances(theta) * margins) - np.sum(pulls * (theta * pulls + point)))

        # The tilt is right when the mean assembly lies on the limit.
        theta = 0.0
        if mean_margin(-1) > 0 > mean_margin(25):
            high = 4 if mean_margin(4) < 0 else 25
            theta = math.exp(scipy.optimize.brentq(mean_margin, -1, high, xtol=0.003)) / spread
        tilted, self._shifts = chances(theta), -theta * pulls
        self._below = tilted.cumsum(axis=1)[:, :-1]
        self._logs = np.log(tilted * math.sqrt(2 * math.pi) / _WIDTH).ravel()

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        scores = np.empty((len(self._shifts), count))
        others = np.setdiff1d(np.arange(len(scores)), self._lines)
        scores[others] = self._shifts[others] + rng.standard_normal((len(others), count))
        shares, within = rng.random((2, len(self._lines), count))
        for line, below, drawn in zip(self._lines, self._below, shares, strict=True):
            scores[line] = below.searchsorted(drawn)
        scores[self._lines] = (scores[self._lines] + within) * _WIDTH - _END
        return scores

    def density(self, scores: Array) -> Array:
        """Over the plain density."""
        tilted = scores[self._lines]
        cells = ((tilted + _END) / _WIDTH).astype(np.intp).clip(0, len(_CENTRES) - 1)
        cells += len(_CENTRES) * np.arange(len(cells))[:, None]
        logs = self._logs.take(cells).sum(axis=0) + lengths(tilted) ** 2 / 2
        logs += product(self._shifts.T, scores)[0] - np.sum(self._shifts**2) / 2
        return np.where(np.abs(tilted).max(axis=0) < _END, np.exp(np.minimum(logs, 300)), 0.0)


@dataclass(frozen=True, eq=False)
class Tilted:
    """A tilt for each design point, and some draws from a mixture for what they miss."""

    shares: Array
    tilts: tuple[_Tilt, ...]
    mixture: Mixture

    @classmethod
    def on(cls, problem: Problem, way: Way, points: Array, mixture: Mixture) -> Tilted:
        tilts = tuple(_Tilt(problem, way, point[:, None]) for point in points.T)
        shares = (1 - _UNTILTED_SHARE) * Mixture.on(problem.space, points).shares
        return cls(np.append(shares, _UNTILTED_SHARE), tilts, mixture.guarded())

    def guarded(self) -> Tilted:
        return self

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        sources: list[_Tilt | Mixture] = [*self.tilts, self.mixture]
        counts = rng.multinomial(count, self.shares).tolist()
        return np.hstack([source.draw(rng, n) for source, n in zip(sources, counts, strict=True)])

    def weights(self, scores: Array) -> Array:
        densities = [
            *(tilt.density(scores) for tilt in self.tilts),
            1 / self.mixture.weights(scores),
        ]
        return 1 / product(self.shares[None, :], np.array(densities))[0]
