"""Importance sampling: drawing where the failures are, and weighting each by its likelihood."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from scipy import special

from tolcore.model.outcome import stop_if_abandoned
from tolcore.model.shapes import Array
from tolcore.stack.rare.algebra import lengths
from tolcore.stack.rare.mixture import Mixture
from tolcore.stack.rare.problem import Problem, Way
from tolcore.stack.rare.share import LEAST_PPM, Share, under
from tolcore.stack.rare.tilt import Tilted

Source = Mixture | Tilted

# The standard errors at which drawing stops: an error of 5 % is four times the first, and three
# times the second, which is for rates that take many draws. The third is for rates under 1e-10.
_PRECISE, _PRECISE_ENOUGH, _ROUGH = 0.0125, 0.016, 0.05
_MANY_DRAWS = 80_000
_MOST_DRAWS = 1_000_000


def effective_count(weights: Array) -> float:
    """The number of equal weights that would be as precise."""
    if not len(weights):
        return 0.0
    relative = weights / weights.max()
    return float(relative.sum() ** 2 / np.square(relative).sum())


def weighted_failures(
    problem: Problem, way: Way, source: Source, rng: np.random.Generator, count: int
) -> Iterator[tuple[Array, Array]]:
    """The scores and weights of the failures in each block of `count` draws."""
    guarded = source.guarded()
    for start in range(0, count, problem.block):
        stop_if_abandoned()
        scores = guarded.draw(rng, min(problem.block, count - start))
        failures = scores.compress(problem.fails(way, problem.results(scores)), axis=1)
        yield failures, guarded.weights(failures)


def _interval(total: float, squares: float, heaviest: float) -> tuple[float, float]:
    """Fay and Feuer's gamma interval of a weighted count, which allows for one more heavy draw."""
    low = squares / total * special.gammaincinv(total**2 / squares, 0.025)
    total, squares = total + heaviest, squares + heaviest**2
    return float(low), float(squares / total * special.gammaincinv(total**2 / squares, 0.975))


def sampled_share(problem: Problem, way: Way, source: Source, points: Array) -> Share:
    """From fresh draws, so that the fitting of the source cannot bias it."""
    most = problem.affordable(_MOST_DRAWS, len(source.shares))
    total, squares, heaviest, count = 0.0, 0.0, 0.0, 0
    for _, weights in weighted_failures(problem, way, source, problem.random(3), most):
        count = min(most, count + problem.block)
        total += float(weights.sum())
        squares += float(np.square(weights).sum())
        heaviest = max(heaviest, float(weights.max(initial=0.0)))
        if total and 1e6 * total / count < 1e-2 * LEAST_PPM:
            return under(LEAST_PPM)
        wanted = _PRECISE if count < _MANY_DRAWS else _PRECISE_ENOUGH
        if total / count < 1e-10:
            wanted = _ROUGH
        if total and squares / total**2 < wanted**2 / problem.effort:
            break
    if not total:
        # Too thin to be hit: no more than a few draws' weight at the nearest design point.
        nearest = (
            points[:, [np.argmin(lengths(points))]] if points.size else np.zeros((len(points), 1))
        )
        return under(-1e6 * math.log(0.025) * float(source.guarded().weights(nearest)[0]) / count)
    low, high = (1e6 * end / count for end in _interval(total, squares, heaviest))
    ppm = 1e6 * total / count
    return under(high) if ppm < LEAST_PPM else Share(min(ppm, 1e6), False, (low, min(high, 1e6)))
