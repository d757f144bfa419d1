"""From many starts at once to design points: the failures nearest to the origin of the scores.

The step is that of Hasofer, Lind, Rackwitz and Fiessler, with its two parts damped separately,
because bounded rows and kinks make the plain one swing.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from tolcore.model.outcome import stop_if_abandoned
from tolcore.model.shapes import Array
from tolcore.stack.rare.algebra import lengths
from tolcore.stack.rare.problem import Problem
from tolcore.stack.rare.surface import OWN_BRANCH, Integers

_MOST_STEPS, _SLIDING_STEPS = 50, 30
_PATIENCE = 6
_LONGEST_STEP, _SETTLED = 2.0, 2e-3


@dataclass(frozen=True)
class Searches:
    """A column for each. It has reached its goal where `sign·(node − level)` is under 0."""

    points: Array
    nodes: Integers
    signs: Array
    levels: Array
    branches: Integers

    def __getitem__(self, columns: np.ndarray) -> Searches:
        return Searches(*(part[..., columns] for part in vars(self).values()))

    def __add__(self, other: Searches) -> Searches:
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return Searches(*(np.concatenate(pair, axis=-1) for pair in pairs))

    def unforced(self) -> Searches:
        return replace(self, branches=np.full_like(self.branches, OWN_BRANCH))


def _margins_and_slopes(problem: Problem, searches: Searches) -> tuple[Array, Array]:
    deviations, slopes = problem.space.smooth_deviations(searches.points)
    own = len(problem.chain.rows)
    values, partials = problem.surface.at(
        deviations[:own], searches.nodes, searches.branches, searches.signs
    )
    slopes[:own] *= searches.signs * partials
    slopes[own:] = 0
    return searches.signs * (values - searches.levels), problem.space.unmixed(slopes)


@np.errstate(all="ignore")
def descend(problem: Problem, searches: Searches) -> Searches:
    """The searches that reached their goal, each at the nearest point at which it did."""
    count = len(searches.nodes)
    best, distances = searches.points.copy(), np.full(count, np.inf)
    active, now, progressed = np.arange(count), searches, np.zeros(count)
    previous, last_slide = np.zeros((2, *best.shape))
    damping, reach, last_gap = np.ones(count), np.full(count, _LONGEST_STEP), np.zeros(count)
    for step in range(_MOST_STEPS):
        if not len(active):
            break
        stop_if_abandoned()
        points, (margins, slopes) = now.points, _margins_and_slopes(problem, now)
        distance, steepness, has_failed = lengths(points), lengths(slopes), margins < 0
        progressed[active[has_failed & (distance < distances[active] - _SETTLED)]] = step
        nearer = has_failed & (distance < distances[active])
        best[:, active[nearer]], distances[active[nearer]] = points[:, nearer], distance[nearer]

        is_lost = ~np.isfinite(margins + steepness)
        has_slope = ~is_lost & (steepness > 0)
        normal = np.where(has_slope, slopes / steepness, 0.0)
        gap = np.where(has_slope, margins / steepness, 0.0)
        # Along the limit towards the origin, and across it to a little beyond.
        slide = normal * np.einsum("ij,ij->j", normal, points) - points
        swings = np.einsum("ij,ij->j", slide, last_slide) < 0
        damping = np.where(swings, 0.5 * damping, np.minimum(1.3 * damping, 0.8))
        overshot = (gap * last_gap < 0) & (np.abs(gap) > reach)
        reach = np.where(overshot, 0.5 * reach, np.minimum(1.2 * reach, _LONGEST_STEP))
        share = np.minimum(damping, reach / (lengths(slide) + 1e-300))
        if step >= _SLIDING_STEPS:  # any failure is better than none
            share *= np.isfinite(distances[active])
        slid = share * lengths(slide)
        beyond = 0.02 if step < _SLIDING_STEPS else 0.6 * ~has_failed
        across = np.clip(gap + beyond * np.abs(gap) + 0.1 * slid + 1e-9, -reach, reach)
        moved = np.where(is_lost, (points + previous) / 2, points + share * slide - across * normal)
        previous = np.where(is_lost, previous, points)

        is_settled = has_failed & (slid + np.abs(gap) < _SETTLED)
        # On a kink, a search zigzags about the design point for ever.
        is_settled |= (step - progressed[active] >= _PATIENCE) & (
            distance > distances[active] - 0.1
        )
        is_hopeless = ~has_failed & ~is_lost & ((steepness == 0) | (gap > 1e4) & (distance > 8))
        going = ~is_settled & ~is_hopeless & (distance < 12 + 2 * len(points) ** 0.5)
        active, now = active[going], replace(now, points=moved)[going]
        previous, last_slide = previous[:, going], slide[:, going]
        damping, reach, last_gap = damping[going], reach[going], gap[going]
    return replace(searches, points=best)[np.isfinite(distances)]
