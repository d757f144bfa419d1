"""Choosing what to draw from: it starts on the design points, and learns from trial draws."""

from __future__ import annotations

import numpy as np

from tolcore.model.shapes import Array
from tolcore.stack.rare.importance import Source, effective_count, weighted_failures
from tolcore.stack.rare.mixture import Mixture
from tolcore.stack.rare.problem import Problem, Way
from tolcore.stack.rare.regions import COUNTLESS_REGIONS, completed, design_points_near, distinct
from tolcore.stack.rare.share import LEAST_PPM
from tolcore.stack.rare.tilt import Tilted

_MOST_ROUNDS = 6
# What a draw is worth, as a share of a perfect one.
_EFFICIENT, _TOLERABLE = 0.09, 0.025
_TRIAL, _MOST_TRIAL, _MOST_TRIAL_SCORES = 5000, 40_000, 1_500_000
_FEW_REGIONS = 8
_MANY_BOUNDED_ROWS = 12


def _affordable(problem: Problem, count: int) -> int:
    return min(count, _MOST_TRIAL, _MOST_TRIAL_SCORES // problem.space.size)


def _trial(
    problem: Problem, way: Way, source: Source, count: int, number: int = 0
) -> tuple[Array, Array]:
    blocks = weighted_failures(problem, way, source, problem.random(2, number), count)
    failures, weights = map(np.hstack, zip(*blocks, strict=True))
    return failures, weights


def _efficiency(problem: Problem, way: Way, source: Source) -> float:
    count = _affordable(problem, _TRIAL)
    return effective_count(_trial(problem, way, source, count)[1]) / count


def _first_mixture(problem: Problem, way: Way, points: Array) -> tuple[Mixture, Array]:
    """With the design points that it has clouds on."""
    space = problem.space
    if not points.size:
        return Mixture.plain(space.size), points
    if problem.chain.is_linear and points.shape[1] == 1:
        return Mixture.on(space, points), points
    wide, wide_share = Mixture.around(points), 0.15
    if points.shape[1] > _FEW_REGIONS:
        count = _affordable(problem, 2 * _TRIAL)
        weights = _trial(problem, way, wide, count)[1]
        if effective_count(weights) > _TOLERABLE * count:
            # A ring or a sphere: the wide cloud leaves no gaps, as a row of small ones would.
            points, wide_share = points[:, wide.weights(points) > 3 * weights.max()], 0.6
        else:
            points = completed(problem, way, points)
            if points.shape[1] >= COUNTLESS_REGIONS and effective_count(weights) > 3:
                # As with a sum of many `abs`: clouds on some regions would slight the others.
                return wide, points[:, :0]
    return Mixture.on(space, points).joined(wide, wide_share) if points.size else wide, points


def _nearest_misses(problem: Problem, way: Way, mixture: Mixture, count: int) -> Array:
    """The draws that come closest to failing, which lead into a region too small to be hit."""
    scores = mixture.draw(problem.random(5), count)
    return scores[:, np.argsort(problem.limits[way][0] * problem.results(scores))[: count // 40]]


def _fitted(problem: Problem, way: Way, mixture: Mixture, points: Array) -> Mixture:
    count = _affordable(problem, _TRIAL + 100 * points.shape[1])
    for number in range(_MOST_ROUNDS):
        failures, weights = _trial(problem, way, mixture, count, number)
        effective = effective_count(weights)
        if len(weights) >= 10:
            mixture = mixture.fitted(failures, weights)
            if effective > _EFFICIENT * count or 1e6 * weights.sum() / count < 1e-4 * LEAST_PPM:
                break
        elif way != "undefined":
            misses = _nearest_misses(problem, way, mixture, count)
            mixture = mixture.fitted(misses, mixture.weights(misses))
        # A failure that outweighs the others lies where no cloud is.
        heaviest = np.argsort(-weights)[:16]
        heaviest = heaviest[weights[heaviest] > 0.04 * weights.sum()]
        missed = distinct(design_points_near(problem, way, failures[:, heaviest]), points)
        if missed.size:
            points = np.hstack([points, missed])
            mixture = mixture.joined(Mixture.on(problem.space, missed), 0.2)
        elif number and effective > max(200, _TOLERABLE * count):
            break
        if effective < 200:
            count = _affordable(problem, 2 * count)
    return mixture


def adapted_source(problem: Problem, way: Way, points: Array) -> Source:
    mixture, points = _first_mixture(problem, way, points)
    bounded = [problem.space.rows[line].deviation.shape for line in problem.space.lone_bounded]
    is_far_from_normal = len(bounded) >= _MANY_BOUNDED_ROWS or any(s.atoms for s in bounded)
    if way == "undefined" or not is_far_from_normal or not points.size:
        return _fitted(problem, way, mixture, points)
    tilted = Tilted.on(problem, way, points[:, :_FEW_REGIONS], mixture)
    efficiency = _efficiency(problem, way, tilted)
    if efficiency > 2 * _TOLERABLE:
        return tilted
    fitted = _fitted(problem, way, mixture, points)
    return fitted if _efficiency(problem, way, fitted) > efficiency else tilted
