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

# After the sliding steps, a search that has found no failure heads straight for the limit.
_MOST_STEPS, _SLIDING_STEPS = 50, 30
_PATIENCE = 6  # steps without progress
# Lengths are in scores, that is in σ.
_LONGEST_STEP, _SETTLED = 2.0, 2e-3
# A step aims beyond the limit by this share of its gap, so that it lands on a failure.
_OVERSHOOT, _LATE_OVERSHOOT = 0.02, 0.6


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


class _Bearings:
    """Where each search stands. By its slopes, the limit lies `gap` away, against `normal`."""

    def __init__(self, points: Array, margins: Array, slopes: Array) -> None:
        self.points, self.distance, self.has_failed = points, lengths(points), margins < 0
        self._steepness = lengths(slopes)
        self.is_lost = ~np.isfinite(margins + self._steepness)
        has_slope = ~self.is_lost & (self._steepness > 0)
        self.normal = np.where(has_slope, slopes / self._steepness, 0.0)
        self.gap = np.where(has_slope, margins / self._steepness, 0.0)

    @property
    def has_hope(self) -> np.ndarray:
        """Not where the result is flat, or so far out that a failure would not count."""
        is_flat = (self._steepness == 0) | ((self.gap > 1e4) & (self.distance > 8))
        is_stranded = is_flat & ~self.has_failed & ~self.is_lost
        return ~is_stranded & (self.distance < 12 + 2 * len(self.points) ** 0.5)


class _Stepper:
    """Damps the steps of the searches that are still going, by what their last ones did."""

    def __init__(self, points: Array) -> None:
        count = points.shape[1]
        self._previous, self._slide = np.zeros((2, *points.shape))
        self._damping, self._reach = np.ones(count), np.full(count, _LONGEST_STEP)
        self._gap = np.zeros(count)

    def _damp(self, slide: Array, gap: Array) -> None:
        """Halves a part of the step that has turned back, and otherwise lets it grow."""
        swings = np.einsum("ij,ij->j", slide, self._slide) < 0
        self._damping = np.where(swings, 0.5 * self._damping, np.minimum(1.3 * self._damping, 0.8))
        overshot = (gap * self._gap < 0) & (np.abs(gap) > self._reach)
        longer = np.minimum(1.2 * self._reach, _LONGEST_STEP)
        self._reach = np.where(overshot, 0.5 * self._reach, longer)
        self._slide, self._gap = slide, gap

    def step(self, at: _Bearings, may_slide: Array, overshoot: Array) -> tuple[Array, Array]:
        """The next points, and how far each slid along the limit towards the origin."""
        slide = at.normal * np.einsum("ij,ij->j", at.normal, at.points) - at.points
        self._damp(slide, at.gap)
        share = may_slide * np.minimum(self._damping, self._reach / (lengths(slide) + 1e-300))
        slid = share * lengths(slide)
        wanted = at.gap + overshoot * np.abs(at.gap) + 0.1 * slid + 1e-9
        across = np.clip(wanted, -self._reach, self._reach)
        onwards = at.points + share * slide - across * at.normal
        # Where the result has no value, go half the way back.
        moved = np.where(at.is_lost, (at.points + self._previous) / 2, onwards)
        self._previous = np.where(at.is_lost, self._previous, at.points)
        return moved, slid

    def keep(self, going: np.ndarray) -> None:
        self._previous, self._slide = self._previous[:, going], self._slide[:, going]
        self._damping, self._reach = self._damping[going], self._reach[going]
        self._gap = self._gap[going]


@np.errstate(all="ignore")
def descend(problem: Problem, searches: Searches) -> Searches:
    """The searches that reached their goal, each at the nearest point at which it did."""
    count = len(searches.nodes)
    best, distances = searches.points.copy(), np.full(count, np.inf)
    active, last_progress = np.arange(count), np.zeros(count)
    now, stepper = searches, _Stepper(searches.points)
    for step in range(_MOST_STEPS):
        if not len(active):
            break
        stop_if_abandoned()
        at = _Bearings(now.points, *_margins_and_slopes(problem, now))
        last_progress[active[at.has_failed & (at.distance < distances[active] - _SETTLED)]] = step
        nearer = at.has_failed & (at.distance < distances[active])
        best[:, active[nearer]] = at.points[:, nearer]
        distances[active[nearer]] = at.distance[nearer]

        if step < _SLIDING_STEPS:
            may_slide, overshoot = np.ones(len(active)), np.full(len(active), _OVERSHOOT)
        else:  # any failure is better than none
            may_slide, overshoot = np.isfinite(distances[active]), _LATE_OVERSHOOT * ~at.has_failed
        moved, slid = stepper.step(at, may_slide, overshoot)

        is_settled = at.has_failed & (slid + np.abs(at.gap) < _SETTLED)
        # On a kink, a search zigzags about the design point for ever.
        is_stuck = step - last_progress[active] >= _PATIENCE
        is_settled |= is_stuck & (at.distance > distances[active] - 0.1)
        going = ~is_settled & at.has_hope
        active, now = active[going], replace(now, points=moved)[going]
        stepper.keep(going)
    return replace(searches, points=best)[np.isfinite(distances)]
