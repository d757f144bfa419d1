"""The least cost of each assembly tolerance, and where cost and scrap together are least."""

from __future__ import annotations

from dataclasses import dataclass, replace

from scipy import optimize

from tolcore.cost.allocation import Allocation, Impossible, solve
from tolcore.cost.target import Target
from tolcore.model.errors import InputError
from tolcore.model.outcome import Progress, ignore
from tolcore.stack.chain import Chain
from tolcore.stack.methods import (
    INFLATED_RSS,
)
from tolcore.stack.prediction import predicted_result

_STEP, _MOST_POINTS = 1.2, 32


@dataclass(frozen=True)
class Point:
    half_width: float
    cost: float
    ppm: float
    total: float  # with the scrap
    allocation: Allocation


@dataclass(frozen=True)
class Tradeoff:
    method: str
    points: tuple[Point, ...]
    best: Point | None


def tradeoff(
    target: Target, position: int = 0, scrap_cost: float | None = None, progress: Progress = ignore
) -> Tradeoff:
    """For the target's chain at `position`. Other requirements keep their limits."""
    # Scrap follows the spread, so the cheapest way to each spread holds its least total.
    method = INFLATED_RSS if scrap_cost or target.ppm else target.method
    study, requirement = target.study, target.chains[position].requirement
    if why_not_linear := target.chains[position].why_not_linear:
        raise InputError("This result has no ± value to plot the cost against.", why_not_linear)
    today = Target(study, method).results(study)[position]

    def point(half_width: float, digits: int | None = None) -> Point | None:
        limits = replace(requirement, lower=today.mean - half_width, upper=today.mean + half_width)
        others = [limits if item is requirement else item for item in study.requirements]
        trial = Target(replace(study, requirements=others), method)
        try:
            found = solve(trial, "least_cost", digits=digits)
        except Impossible:
            return None
        ppm, cost = (
            predicted_result(Chain.of(found.study, requirement)).ppm or 0.0,
            found.cost_after or 0.0,
        )
        reached = trial.results(found.study)[position].half_width
        return Point(reached, cost, ppm, cost + (scrap_cost or 0) * ppm / 1e6, found)

    room = target.chains[position].margin(today.mean, today.mean) or 0.0
    start = 0.35 * (room if room > 0 else today.half_width)
    points: list[Point] = []
    for number in range(_MOST_POINTS):
        progress(number / _MOST_POINTS)
        if (found := point(start * _STEP**number)) is None:
            continue
        if not points or found.half_width > points[-1].half_width * (1 + 1e-6):
            points.append(found)
        if found.ppm > 100_000 and len(points) > 5:
            break
    if not scrap_cost or not points:
        return Tradeoff(method, tuple(points), None)
    best = min(points, key=lambda item: item.total)
    near = optimize.minimize_scalar(
        lambda x: getattr(point(best.half_width * x), "total", 2 * best.total),
        bounds=(1 / _STEP, _STEP),
        options={"xatol": 3e-3},
    )
    best = point(best.half_width * (near.x if near.fun < best.total else 1), digits=3) or best
    return Tradeoff(method, tuple(sorted([*points, best], key=lambda p: p.half_width)), best)
