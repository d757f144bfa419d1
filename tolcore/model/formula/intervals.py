"""Interval arithmetic on many intervals at once. Every result is rounded outward.

Infinite ends are expected, so call it under `np.errstate(all="ignore")`.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

_EPSILON = float(np.finfo(float).eps)
# Library functions are not rounded correctly, but stay within this many last places.
LIBRARY_ERROR = 4


@dataclass(slots=True, eq=False)
class Interval:
    """The ends are numbers, or arrays that broadcast."""

    lower: Any
    upper: Any

    @classmethod
    def point(cls, value: Any) -> Interval:
        return cls(value, value)

    @property
    def width(self) -> Any:
        return self.upper - self.lower

    @property
    def magnitude(self) -> Any:
        return np.maximum(-self.lower, self.upper)

    @property
    def holds_zero(self) -> Any:
        return (self.lower <= 0) & (self.upper >= 0)

    def widened(self, last_places: float = 1) -> Interval:
        """Widened in proportion, so that 0 stays 0. An end that is NaN becomes infinite."""
        share = last_places * _EPSILON
        return Interval(
            np.fmax(self.lower - share * abs(self.lower), -np.inf),
            np.fmin(self.upper + share * abs(self.upper), np.inf),
        )

    def clipped(self, lower: Any, upper: Any) -> Interval:
        return Interval(
            np.minimum(np.maximum(self.lower, lower), upper),
            np.minimum(np.maximum(self.upper, lower), upper),
        )

    def replaced(self, where: Any, other: Interval) -> Interval:
        return Interval(
            np.where(where, other.lower, self.lower), np.where(where, other.upper, self.upper)
        )

    def through(self, rising: Callable[[Any], Any]) -> Interval:
        return Interval(rising(self.lower), rising(self.upper)).widened(LIBRARY_ERROR)

    def __neg__(self) -> Interval:
        return Interval(-self.upper, -self.lower)

    def __abs__(self) -> Interval:
        return Interval(np.maximum(np.maximum(self.lower, -self.upper), 0.0), self.magnitude)

    def __add__(self, other: Interval) -> Interval:
        return Interval(self.lower + other.lower, self.upper + other.upper).widened()

    def __sub__(self, other: Interval) -> Interval:
        return Interval(self.lower - other.upper, self.upper - other.lower).widened()

    def __mul__(self, other: Interval) -> Interval:
        product = self.at_corners(np.multiply, other)
        # An infinite end only stands for "any size", so 0 times it is 0.
        if (is_zero := np.isnan(product.lower)).any():
            product = product.replaced(is_zero, ZERO)
        return product.widened()

    def __truediv__(self, other: Interval) -> Interval:
        return self * other.reciprocal()

    def reciprocal(self) -> Interval:
        across_zero = (self.lower < 0) & (self.upper > 0)
        return Interval(
            np.where(across_zero | (self.upper == 0), -np.inf, np.divide(1, self.upper)),
            np.where(across_zero | (self.lower == 0), np.inf, np.divide(1, self.lower)),
        ).widened()

    def squared(self) -> Interval:
        size = abs(self)
        return Interval(size.lower * size.lower, size.upper * size.upper).widened()

    def at_corners(self, function: Callable[[Any, Any], Any], other: Interval) -> Interval:
        """The span of a function over the four pairs of ends, not yet widened."""
        ends = (other.lower, other.upper)
        values = [function(a, b) for a in (self.lower, self.upper) for b in ends]
        return Interval(reduce(np.fmin, values), reduce(np.fmax, values))


ZERO = Interval.point(np.float64(0))
ONE = Interval.point(np.float64(1))
ANYTHING = Interval(np.float64(-np.inf), np.float64(np.inf))
NOTHING = Interval(np.float64(np.inf), np.float64(-np.inf))


def hull(intervals: Iterable[Interval]) -> Interval:
    return reduce(
        lambda a, b: Interval(np.minimum(a.lower, b.lower), np.maximum(a.upper, b.upper)), intervals
    )
