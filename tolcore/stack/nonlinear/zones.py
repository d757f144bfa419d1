"""The worst case of a 3D chain. Its faces and axes keep their zones, which are not boxes."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from tolcore.geometry.expression import Expression
from tolcore.geometry.frames.forms import Radial
from tolcore.model.formula.intervals import Interval
from tolcore.model.outcome import stop_if_abandoned
from tolcore.model.shapes import Array
from tolcore.stack.chain import Chain
from tolcore.stack.results import MethodResult

_DIRECTIONS, _ZOOMS = 720, 12
_MOST_ARCS = 2_000
_STARTS, _ROUNDS = 1024, 40
_CLOSE_ENOUGH = 1e-5  # of the span


def _farthest(chain: Chain, slopes: Array) -> Array:
    """For each column of slopes, the allowed deviations that add the most."""
    found = np.sign(slopes) * np.array([[row.half_width] for row in chain.rows])
    for zone in chain.lowering.mechanism.zones:
        found[zone.lines] = zone.room.farthest(slopes[zone.lines])
    return found


def _reach(chain: Chain, slopes: Array) -> Array:
    return (slopes * _farthest(chain, slopes)).sum(axis=0)


def _result(chain: Chain, lower: float, upper: float) -> MethodResult:
    return MethodResult(
        lower=lower, upper=upper, mean=chain.centre, margin=chain.margin(lower, upper)
    )


def _line(chain: Chain, expression: Expression) -> tuple[float, Array]:
    """Its value at the midpoints, and its slopes."""
    slopes = np.array([expression.slopes.get(line, 0.0) for line in range(len(chain.rows))])
    return expression.constant + float(slopes @ chain.midpoints), slopes


def _greatest_over_directions(height: Callable[[Array], Array]) -> float:
    """Halves every arc on which a convex set could reach further than is known."""
    step = 2 * np.pi / _DIRECTIONS
    angles, best = np.linspace(0, 2 * np.pi, _DIRECTIONS, endpoint=False), -np.inf
    for _ in range(2 * _ZOOMS):
        heights = height(angles)
        highest = float(heights.max())
        best = max(best, highest)
        leading = np.argsort(-heights)[:_MOST_ARCS]
        angles = angles[leading[heights[leading] >= highest - abs(highest) * (1 - np.cos(step))]]
        step /= 2
        angles = np.concatenate([angles - step / 2, angles + step / 2])
    return best


def _greatest_of_one_peak(height: Callable[[Array], Array]) -> float:
    angles = np.linspace(0, 2 * np.pi, _DIRECTIONS)
    for _ in range(_ZOOMS):
        heights = height(angles)
        angles = angles[heights.argmax()] + (angles[1] - angles[0]) * np.linspace(-1, 1, 21)
    return float(heights.max())


def _of_radial(chain: Chain, radial: Radial) -> MethodResult | None:
    """None unless it is a distance in a plane, beside a sum of other rows."""
    centre, straight = _line(chain, radial.straight)
    padded = [*radial.legs, Expression()][:2]
    middle, legs = map(np.array, zip(*(_line(chain, leg) for leg in padded), strict=True))
    is_in_legs = np.abs(legs).sum(axis=0) > 0
    for zone in chain.lowering.mechanism.zones:
        is_in_legs[zone.lines] = is_in_legs[zone.lines].any()
    if len(radial.legs) > 2 or straight[is_in_legs].any():
        return None

    def end_towards(angles: Array, way: int) -> Array:
        directions = np.array([np.cos(angles), np.sin(angles)])
        return middle @ directions + way * _reach(chain, legs.T @ directions)

    farthest = _greatest_over_directions(lambda angles: end_towards(angles, 1))
    nearest = max(0.0, _greatest_of_one_peak(lambda angles: end_towards(angles, -1)))
    low, high = sorted(radial.scale * distance for distance in (nearest, farthest))
    reach = float(_reach(chain, straight[:, None])[0])
    return _result(chain, centre + low - reach, centre + high + reach)


def _climb(chain: Chain, side: int, start: Array) -> float:
    """Frank and Wolfe's method: towards the allowed point that the slopes here favour."""
    point, shares = start, np.linspace(0, 1, 65) ** 2
    for _ in range(_ROUNDS):
        stop_if_abandoned()
        slopes = np.nan_to_num(chain.result.slopes(chain.midpoints + point), posinf=0, neginf=0)
        goal = _farthest(chain, side * slopes[:, None])
        trials = point[:, None] + (goal - point[:, None]) * shares
        heights = np.nan_to_num(side * chain.at(trials), nan=-np.inf)
        if not (best := int(heights.argmax())):
            break
        point = trials[:, best]
    return side * float(heights[best])


def _enclosure(chain: Chain) -> tuple[float, float] | None:
    """Over a box around the zones: the mean slopes within the zones, and the rest at its worst."""
    box = _reach(chain, np.eye(len(chain.rows)))[:, None]
    middle = chain.midpoints[:, None]
    found = chain.result.enclose(Interval(middle - box, middle + box))
    if not found.is_defined.all():
        return None
    low, high = float(found.values.lower[0]), float(found.values.upper[0])
    if np.isfinite(found.slopes.width).all():
        slopes = (found.slopes.lower + found.slopes.upper) / 2
        reach = float(_reach(chain, slopes)[0] + (found.slopes.width / 2 * box).sum())
        low, high = max(low, chain.centre - reach), min(high, chain.centre + reach)
    return low, high


def _of_any_formula(chain: Chain) -> MethodResult:
    rng = np.random.default_rng(0)
    slopes = rng.standard_normal((len(chain.rows), _STARTS))
    if spatial := chain.lowering.mechanism.spatial:  # the end point's own extremes, all round
        ends = np.array([_line(chain, x)[1] for x in spatial.coordinates]).T
        slopes = 1e-9 * slopes + ends @ rng.standard_normal((3, _STARTS))
    points = np.hstack([0 * slopes[:, :1], _farthest(chain, slopes)])
    values = chain.at(points)
    lower, upper = (
        side * max(side * _climb(chain, side, points[:, x]) for x in np.argsort(-side * values)[:3])
        for side in (-1, 1)
    )
    has_gaps, bounds = bool(np.isnan(values).any()), _enclosure(chain)
    found = _result(chain, lower, upper)
    if bounds is None:
        return replace(
            found, overruled=True, is_proved=False, has_gaps=has_gaps, may_have_gaps=not has_gaps
        )
    slack = max(lower - bounds[0], bounds[1] - upper)
    is_in_doubt = bool(found.passes) and (chain.margin(*bounds) or 0) < 0
    is_proved = not is_in_doubt and slack <= _CLOSE_ENOUGH * (upper - lower) + chain.rounding_error
    return replace(found, enclosure=bounds, overruled=is_in_doubt, is_proved=is_proved)


def extremes_within_zones(chain: Chain) -> MethodResult:
    if chain.is_linear:
        reach = float(chain.worst_terms.sum())
        return _result(chain, chain.centre - reach, chain.centre + reach)
    radial = chain.lowering.mechanism.radial
    return (radial and _of_radial(chain, radial)) or _of_any_formula(chain)
