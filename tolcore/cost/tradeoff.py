"""The least cost of each assembly tolerance, and where cost and scrap together are least."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Protocol

from scipy import optimize

from tolcore.cost.allocation import Allocation, solve
from tolcore.cost.findings import Shortfall
from tolcore.cost.strategies import LEAST_COST
from tolcore.cost.target import Target
from tolcore.model.errors import InputError
from tolcore.model.outcome import Progress, ignore
from tolcore.stack.chain import Chain
from tolcore.stack.methods import INFLATED_RSS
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


class _PointAt(Protocol):
    def __call__(self, half_width: float, digits: int | None = None) -> Point | None: ...


def _sweep(point: _PointAt, start: float, progress: Progress) -> list[Point]:
    """Ever wider assembly tolerances, until a tenth of the assemblies fail."""
    points: list[Point] = []
    for number in range(_MOST_POINTS):
        progress(number / _MOST_POINTS)
        if (found := point(start * _STEP**number)) is None:
            continue
        if not points or found.half_width > points[-1].half_width * (1 + 1e-6):
            points.append(found)
        if found.ppm > 100_000 and len(points) > 5:
            break
    return points


def _least_total(point: _PointAt, points: list[Point]) -> Point:
    """Searched for around the best of the sweep, and rounded for a drawing."""
    best = min(points, key=lambda item: item.total)

    def total(factor: float) -> float:
        found = point(best.half_width * factor)
        return 2 * best.total if found is None else found.total

    near = optimize.minimize_scalar(total, bounds=(1 / _STEP, _STEP), options={"xatol": 3e-3})
    factor = near.x if near.fun < best.total else 1
    return point(best.half_width * factor, digits=3) or best


def tradeoff(
    target: Target, position: int = 0, scrap_cost: float | None = None, progress: Progress = ignore
) -> Tradeoff:
    """For the target's chain at `position`. Other requirements keep their limits."""
    # Scrap follows the spread, so the cheapest way to each spread holds its least total.
    shown = target.chains[position]
    method = INFLATED_RSS if scrap_cost or target.ppm_of(shown) else target.method_for(shown)
    study, requirement = target.study, target.chains[position].requirement
    if why_not_linear := target.chains[position].why_not_linear:
        raise InputError("This result has no ± value to plot the cost against.", why_not_linear)
    condition = target.chains[position].lowering.condition
    today = Target(study, method).results(study)[position]

    def point(half_width: float, digits: int | None = None) -> Point | None:
        limits = replace(requirement, lower=today.mean - half_width, upper=today.mean + half_width)
        others = [limits if item is requirement else item for item in study.requirements]
        trial = Target(replace(study, requirements=others), method, index=target.pricing.index)
        found = solve(trial, LEAST_COST, digits=digits)
        if isinstance(found, Shortfall):
            return None
        ppm = predicted_result(Chain.of(found.study, requirement, condition)).ppm or 0.0
        cost = found.cost_after or 0.0
        reached = trial.results(found.study)[position].half_width
        return Point(reached, cost, ppm, cost + (scrap_cost or 0) * ppm / 1e6, found)

    room = target.chains[position].margin(today.mean, today.mean) or 0.0
    start = 0.35 * (room if room > 0 else today.half_width)
    points = _sweep(point, start, progress)
    if not scrap_cost or not points:
        return Tradeoff(method, tuple(points), None)
    best = _least_total(point, points)
    return Tradeoff(method, tuple(sorted([*points, best], key=lambda p: p.half_width)), best)
