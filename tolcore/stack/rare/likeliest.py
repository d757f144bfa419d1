"""How the failures come about: for each limit, the likeliest combination of parts to break it."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from tolcore.model.dimension import Dimension
from tolcore.model.outcome import stop_if_abandoned
from tolcore.model.shapes import Array
from tolcore.stack.chain import Chain, per_chain
from tolcore.stack.rare.algebra import lengths
from tolcore.stack.rare.failures import Failures, failures_of
from tolcore.stack.rare.importance import weighted_failures
from tolcore.stack.rare.problem import Problem, Way


@dataclass(frozen=True)
class Part:
    """One row in a failing assembly."""

    row: Dimension
    # In the row's own unit.
    value: float
    # From the mean of its process, in that process's σ.
    sigmas: float
    is_within_drawing: bool
    # Its part in what makes this assembly unusual; the parts add up to 1, or are all 0.
    share: float
    # The face or axis, if the row is one of its shifts or tilts.
    zone: Dimension | None = None


@dataclass(frozen=True)
class LikeliestFailure:
    """The design point of one limit. `parts` has every row, the greatest share first."""

    side: Literal["below", "above"]
    limit: float
    result: float
    parts: tuple[Part, ...]

    @property
    def is_typical(self) -> bool:
        """Whether the limit is broken with every part at the median of its process."""
        return not self.parts[0].share


def _first_failure_towards(problem: Problem, way: Way, point: Array) -> Array | None:
    """On the ray through a point, which the search left near the limit but not on it."""
    low, high = 0.0, 2.0
    for _ in range(4):
        factors = np.linspace(low, high, 65)
        failing = np.flatnonzero(problem.fails(way, problem.results(point * factors)))
        if not len(failing):
            return None
        low, high = factors[max(failing[0] - 1, 0)], factors[failing[0]]
    return high * point


def _without_needless_steps(problem: Problem, way: Way, point: Array) -> Array:
    """Discrete rows overshoot the limit, so some of them can step back."""
    for line, row in enumerate(problem.space.rows):
        if row.deviation.shape.atoms is not None:
            stop_if_abandoned()
            trials = np.tile(point, 17)
            trials[line] *= np.linspace(0, 1, 17)
            if (failing := problem.fails(way, problem.results(trials))).any():
                point = trials[:, [np.argmax(failing)]]
    return point


def _design_point(failures: Failures, way: Way) -> Array | None:
    problem, points = failures.problem, failures.points(way)
    origin = np.zeros((problem.space.size, 1))
    if problem.fails(way, problem.results(origin))[0]:
        return origin
    if not points.size:
        return None
    point = _first_failure_towards(problem, way, points[:, :1])
    if point is not None:
        return _without_needless_steps(problem, way, point)
    # The search blurs discrete rows, so its point may fall between their values.
    draws = weighted_failures(problem, way, failures.source(way), problem.random(9), 5000)
    drawn = np.hstack([scores for scores, _ in draws])
    return drawn[:, [np.argmin(lengths(drawn))]] if drawn.size else None


def _part(row: Dimension, deviation: float, share: float) -> Part:
    process = row.deviation
    return Part(
        row=row,
        value=row.midpoint + deviation,
        sigmas=(deviation - process.mean) / process.sd if process.sd else 0.0,
        is_within_drawing=abs(deviation) <= row.half_width * (1 + 1e-6),
        share=share,
    )


@per_chain
def likeliest_failures(chain: Chain) -> tuple[LikeliestFailure, ...]:
    """The lower limit's first. A limit that no parts reach, or only absurd ones, has none."""
    failures, found = failures_of(chain), []
    space = failures.problem.space
    limits: dict[Literal["below", "above"], float | None] = {
        "below": chain.requirement.lower,
        "above": chain.requirement.upper,
    }
    for side, limit in limits.items():
        if limit is None or (point := _design_point(failures, side)) is None:
            continue
        deviations, squares = space.deviations(point), space.own_scores(point)[:, 0] ** 2
        shares = squares / (squares.sum() or 1)
        parts = list(map(_part, chain.rows, deviations[:, 0].tolist(), shares.tolist()))
        for zone in chain.lowering.mechanism.zones:
            is_within = zone.room.excess(deviations[zone.lines, 0]) <= 1e-6 * zone.row.half_width
            for line in zone.lines:
                parts[line] = replace(parts[line], is_within_drawing=is_within, zone=zone.row)
        # Rounded, so that equal rows stay in the order of the table.
        ordered = tuple(sorted(parts, key=lambda part: -float(f"{part.share:.2g}")))
        found.append(LikeliestFailure(side, limit, float(chain.at(deviations)[0]), ordered))
    return tuple(found)
