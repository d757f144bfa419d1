"""Each operation of a formula over intervals: all values and all derivatives that it can have."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
from scipy import special

from tolcore.model.formula.intervals import ANYTHING, LIBRARY_ERROR, ONE, Interval, hull

_DEGREE = Interval.point(np.float64(np.pi / 180)).widened()
_RADIAN = Interval.point(np.float64(180 / np.pi)).widened()
_LOG_OF_TEN = Interval.point(np.log(10)).widened()
_FULL_CIRCLE = Interval(-np.pi, np.pi)
_NOT_NEGATIVE = (0.0, np.inf)


@dataclass(frozen=True)
class IntervalOperation:
    """A pole shows as an infinite end of the value, and a jump as infinite partials."""

    apply: Callable[..., Interval]
    # Given the value and then the arguments. None if the operation is linear, or picks.
    partials: Callable[..., Sequence[Interval]] | None = None
    # What the first argument must lie in. It is clipped to that before the operation sees it.
    domain: tuple[float, float] | None = None
    # For an operation that picks one of its arguments: whether it can be the one given.
    may_pick: Callable[[Interval, Interval], Any] | None = None


def _divide(a: Interval, b: Interval) -> Interval:
    return (a / b).replaced(a.holds_zero & b.holds_zero, ANYTHING)


def _fixed_power(base: Interval, exponent: float) -> Interval:
    if exponent < 0:
        return _fixed_power(base, -exponent).reciprocal()
    if exponent == 1:
        return base
    return (base if exponent % 2 == 1 else abs(base)).through(lambda x: np.power(x, exponent))


def power_of(exponent: float) -> IntervalOperation:
    """The operation `^` where the exponent is a number."""
    factor = Interval.point(np.float64(exponent))
    return IntervalOperation(
        lambda base: _fixed_power(base, exponent),
        lambda _, base: [factor * _fixed_power(base, exponent - 1)],
        None if exponent % 1 == 0 else _NOT_NEGATIVE,
    )


def _power(base: Interval, exponent: Interval) -> Interval:
    # A negative base has values at whole exponents only, and of either sign.
    corners = abs(base).at_corners(np.power, exponent).widened(LIBRARY_ERROR)
    return corners.replaced(base.lower < 0, ANYTHING)


def _power_partials(value: Interval, base: Interval, exponent: Interval) -> list[Interval]:
    partials = [exponent * _power(base, exponent - ONE), value * base.through(np.log)]
    jumps = base.holds_zero & exponent.holds_zero
    return [partial.replaced(jumps, ANYTHING) for partial in partials]


def _sign(x: Interval) -> Interval:
    return Interval(np.where(x.lower >= 0, 1.0, -1.0), np.where(x.upper > 0, 1.0, -1.0)).replaced(
        (x.lower == 0) & (x.upper == 0), Interval(-1.0, 1.0)
    )


def _by_ends(rising: Any, xs: Sequence[Interval]) -> Interval:
    return Interval(reduce(rising, [x.lower for x in xs]), reduce(rising, [x.upper for x in xs]))


def _hypot(*xs: Interval) -> Interval:
    return _by_ends(np.hypot, [abs(x) for x in xs]).widened(len(xs))


def _reaches(x: Interval, phase: float, period: float) -> Any:
    """Whether it may hold `phase` plus a whole number of periods."""
    first, last = (x.lower - phase) / period, (x.upper - phase) / period
    doubt = 1e-11 * (1 + x.magnitude / period)
    return np.floor(last + doubt) >= np.ceil(first - doubt)


def _wave(function: Any, peak: float, period: float) -> Callable[[Interval], Interval]:
    def apply(x: Interval) -> Interval:
        ends = hull(Interval.point(function(end)) for end in (x.lower, x.upper))
        ends = ends.widened(LIBRARY_ERROR).clipped(-1.0, 1.0)
        return Interval(
            np.where(_reaches(x, peak + period / 2, period), -1.0, ends.lower),
            np.where(_reaches(x, peak, period), 1.0, ends.upper),
        )

    return apply


def _tangent(function: Any, period: float, unit: Interval) -> IntervalOperation:
    return IntervalOperation(
        lambda x: x.through(function).replaced(_reaches(x, period / 2, period), ANYTHING),
        lambda value, _: [unit * (ONE + value.squared())],
    )


def _arcsine_slope(x: Interval) -> Interval:
    return (ONE - x.squared()).clipped(0.0, 1.0).through(np.sqrt).reciprocal()


def _crosses_cut(y: Interval, x: Interval) -> Any:
    return (x.lower < 0) & (y.lower < 0) & (y.upper >= 0)


def _atan2(y: Interval, x: Interval) -> Interval:
    # Adding 0 turns −0 into 0, which lies on the upper side of the cut.
    corners = y.at_corners(lambda a, b: np.arctan2(a + 0.0, b + 0.0), x)
    return corners.replaced(_crosses_cut(y, x), _FULL_CIRCLE).widened(LIBRARY_ERROR)


def _atan2_partials(_: Interval, y: Interval, x: Interval) -> list[Interval]:
    jumps = _crosses_cut(y, x) | (x.holds_zero & y.holds_zero)
    square = x.squared() + y.squared()
    return [(side / square).replaced(jumps, ANYTHING) for side in (x, -y)]


def _in_degrees(radians: IntervalOperation) -> IntervalOperation:
    """For inverse functions, whose partials do not read the value."""
    partials = radians.partials
    assert partials is not None
    return IntervalOperation(
        lambda *xs: _RADIAN * radians.apply(*xs),
        lambda *xs: [_RADIAN * partial for partial in partials(*xs)],
        radians.domain,
    )


_sin, _cos = _wave(np.sin, np.pi / 2, 2 * np.pi), _wave(np.cos, 0, 2 * np.pi)
_sind, _cosd = _wave(special.sindg, 90, 360), _wave(special.cosdg, 0, 360)

INTERVAL_OPERATIONS = {
    "+": IntervalOperation(operator.add),
    "-": IntervalOperation(operator.sub),
    "negate": IntervalOperation(operator.neg),
    "radians": IntervalOperation(lambda x: _DEGREE * x),
    "degrees": IntervalOperation(lambda x: _RADIAN * x),
    "*": IntervalOperation(operator.mul, lambda _, a, b: [b, a]),
    "/": IntervalOperation(_divide, lambda value, _, b: [b.reciprocal(), -value / b]),
    "^": IntervalOperation(_power, _power_partials),
    "sqrt": power_of(0.5),
    "exp": IntervalOperation(lambda x: x.through(np.exp), lambda value, _: [value]),
    "log": IntervalOperation(
        lambda x: x.through(np.log), lambda _, x: [x.reciprocal()], _NOT_NEGATIVE
    ),
    "log10": IntervalOperation(
        lambda x: x.through(np.log10), lambda _, x: [(_LOG_OF_TEN * x).reciprocal()], _NOT_NEGATIVE
    ),
    "abs": IntervalOperation(abs, lambda _, x: [_sign(x)]),
    "min": IntervalOperation(
        lambda *xs: _by_ends(np.minimum, xs), may_pick=lambda value, x: x.lower <= value.upper
    ),
    "max": IntervalOperation(
        lambda *xs: _by_ends(np.maximum, xs), may_pick=lambda value, x: x.upper >= value.lower
    ),
    "hypot": IntervalOperation(
        _hypot, lambda value, *xs: [(x / value).clipped(-1.0, 1.0) for x in xs]
    ),
    "sin": IntervalOperation(_sin, lambda _, x: [_cos(x)]),
    "cos": IntervalOperation(_cos, lambda _, x: [-_sin(x)]),
    "tan": _tangent(np.tan, np.pi, ONE),
    "sind": IntervalOperation(_sind, lambda _, x: [_DEGREE * _cosd(x)]),
    "cosd": IntervalOperation(_cosd, lambda _, x: [-_DEGREE * _sind(x)]),
    "tand": _tangent(special.tandg, 180, _DEGREE),
    "asin": IntervalOperation(
        lambda x: x.through(np.arcsin), lambda _, x: [_arcsine_slope(x)], (-1.0, 1.0)
    ),
    "acos": IntervalOperation(
        lambda x: (-x).through(lambda y: np.arccos(-y)),
        lambda _, x: [-_arcsine_slope(x)],
        (-1.0, 1.0),
    ),
    "atan": IntervalOperation(
        lambda x: x.through(np.arctan), lambda _, x: [(ONE + x.squared()).reciprocal()]
    ),
    "atan2": IntervalOperation(_atan2, _atan2_partials),
}
INTERVAL_OPERATIONS |= {
    f"{name}d": _in_degrees(INTERVAL_OPERATIONS[name]) for name in ("asin", "acos", "atan", "atan2")
}
INTERVAL_OPERATIONS["ln"] = INTERVAL_OPERATIONS["log"]
