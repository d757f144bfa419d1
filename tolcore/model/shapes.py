"""Probability distributions in standard form, and their shifted and scaled copies.

They stand on `scipy.special`, because a frozen `scipy.stats` object costs more to build than a
whole convolution may take.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

Array = NDArray[np.float64]


@dataclass(frozen=True, eq=False)
class Shape:
    cdf: Callable[[Array], Any]  # called only inside `support`
    ppf: Callable[[Array], Any]
    mean: float
    sd: float
    support: tuple[float, float]
    skewness: float = 0.0
    # A sampler, where one is faster than `ppf` of uniform numbers.
    draw: Callable[[np.random.Generator, int], Any] | None = None
    # Half-widths of the centred uniform variables that add up to this shape, if any do.
    uniform_parts: tuple[float, ...] = ()
    # The values and probabilities of a discrete shape.
    atoms: tuple[Array, Array] | None = None
    # Whether the density may drop sharply before its ends, as that of two correlated rows can.
    has_inner_edges: bool = False


@dataclass(frozen=True)
class Distribution:
    """`location + scale·X` for a shape X. A negative scale mirrors it; zero makes it constant."""

    shape: Shape
    location: float = 0.0
    scale: float = 1.0

    @property
    def mean(self) -> float:
        return self.location + self.scale * self.shape.mean

    @property
    def sd(self) -> float:
        return abs(self.scale) * self.shape.sd

    @property
    def support(self) -> tuple[float, float]:
        if self.scale == 0:
            return self.location, self.location
        first, second = (self.location + self.scale * end for end in self.shape.support)
        return min(first, second), max(first, second)

    def times(self, factor: float) -> Distribution:
        return Distribution(self.shape, self.location * factor, self.scale * factor)

    def plus(self, offset: float) -> Distribution:
        return Distribution(self.shape, self.location + offset, self.scale)

    def spread_by(self, factor: float) -> Distribution:
        """The same mean, with the spread multiplied."""
        return self.times(factor).plus(self.mean * (1 - factor))

    def cdf(self, x: ArrayLike) -> Array:
        points = np.asarray(x, dtype=float)
        if self.scale == 0:
            return np.asarray(points >= self.location, dtype=float)
        standard = (points - self.location) / self.scale
        if self.shape.atoms is None:
            low, high = self.shape.support
            standard = np.minimum(np.maximum(standard, low), high)
        below = np.asarray(self.shape.cdf(standard))
        return below if self.scale > 0 else 1 - below

    def ppf(self, p: ArrayLike) -> Array:
        share = np.asarray(p, dtype=float)
        standard = self.shape.ppf(share if self.scale >= 0 else 1 - share)
        return np.asarray(self.location + self.scale * standard)

    def outside(self, lower: float | None, upper: float | None) -> float:
        """The probability beyond the limits. A value on a limit is inside."""
        rounding_error = 1e-14 * max(abs(lower or 0), abs(upper or 0), 1e-300)
        below = 0.0 if lower is None else float(self.cdf(lower - rounding_error))
        return below + (0.0 if upper is None else 1 - float(self.cdf(upper + rounding_error)))

    def density(self, edges: Array) -> Array:
        """The mean density between neighbouring edges, which is finite for every shape."""
        return np.diff(self.cdf(edges)) / np.diff(edges)


_LINE = (-math.inf, math.inf)
_HALF_LINE = (0.0, math.inf)

NORMAL = Shape(special.ndtr, special.ndtri, 0.0, 1.0, _LINE)
UNIFORM = Shape(
    lambda x: (x + 1) / 2, lambda p: 2 * p - 1, 0.0, 3**-0.5, (-1, 1), uniform_parts=(1.0,)
)
ARCSINE = Shape(
    lambda x: 0.5 + np.arcsin(x) / np.pi, lambda p: -np.cos(np.pi * p), 0.0, 0.5**0.5, (-1, 1)
)
HALF_COSINE = Shape(
    lambda x: (1 + np.sin(np.pi / 2 * x)) / 2,
    lambda p: 2 / np.pi * np.arcsin(2 * p - 1),
    0.0,
    math.sqrt(1 - 8 / math.pi**2),
    (-1, 1),
)
HALF_NORMAL = Shape(
    lambda x: special.erf(x / math.sqrt(2)),
    lambda p: -special.ndtri((1 - p) / 2),
    math.sqrt(2 / math.pi),
    math.sqrt(1 - 2 / math.pi),
    _HALF_LINE,
    skewness=math.sqrt(2) * (4 - math.pi) / (math.pi - 2) ** 1.5,
)


# Equal shapes are one object, so that what was worked out for one outlasts an edit.
_shared = lru_cache(maxsize=256)


@_shared
def trapezoid(flat: float) -> Shape:
    """On ±1 and flat over ±`flat`: 0 is the symmetric triangle and 1 the uniform."""
    if flat == 1:
        return UNIFORM
    slope, height = 1 - flat, 1 / (1 + flat)

    def cdf(x: Array) -> Array:
        inward = 1 - np.abs(x)
        tail = height * np.where(inward < slope, inward**2 / (2 * slope), inward - slope / 2)
        return np.where(x < 0, tail, 1 - tail)

    def ppf(p: Array) -> Array:
        area = np.minimum(p, 1 - p) / height
        inward = np.where(area < slope / 2, np.sqrt(2 * slope * area), area + slope / 2)
        return np.where(p < 0.5, inward - 1, 1 - inward)

    sd = math.sqrt((1 + flat**2) / 6)
    return Shape(cdf, ppf, 0.0, sd, (-1, 1), uniform_parts=((1 + flat) / 2, slope / 2))


@_shared
def beta(a: float, b: float) -> Shape:
    return Shape(
        lambda x: special.betainc(a, b, x),
        lambda p: special.betaincinv(a, b, p),
        a / (a + b),
        math.sqrt(a * b / (a + b + 1)) / (a + b),
        (0, 1),
        skewness=2 * (b - a) * math.sqrt((a + b + 1) / (a * b)) / (a + b + 2),
        draw=lambda rng, size: rng.beta(a, b, size),
    )


@_shared
def student_t(df: float) -> Shape:
    return Shape(
        lambda x: special.stdtr(df, x),
        lambda p: special.stdtrit(df, p),
        0.0,
        math.sqrt(df / (df - 2)),
        _LINE,
        draw=lambda rng, size: rng.standard_t(df, size),
    )


@_shared
def two_level(mass: float, core: float) -> Shape:
    """On ±1, with `mass` spread evenly within ±`core` and the rest evenly outside."""
    edges = np.array([-1, -core, core, 1])
    below = np.array([0, (1 - mass) / 2, (1 + mass) / 2, 1])
    return Shape(
        lambda x: np.interp(x, edges, below),
        lambda p: np.interp(p, below, edges),
        0.0,
        math.sqrt(((1 - mass) * (1 + core) + core**2) / 3),
        (-1, 1),
    )


@_shared
def truncated_normal(cut: float) -> Shape:
    """The standard normal within ±`cut`, renormalised."""
    tail = float(special.ndtr(-cut))
    kept = 1 - 2 * tail
    return Shape(
        lambda x: (special.ndtr(x) - tail) / kept,
        lambda p: np.clip(special.ndtri(tail + p * kept), -cut, cut),
        0.0,
        math.sqrt(special.gammainc(1.5, cut**2 / 2) / kept),
        (-cut, cut),
    )


@_shared
def lognormal(sigma: float) -> Shape:
    def cdf(x: Array) -> Any:
        with np.errstate(divide="ignore"):
            return special.ndtr(np.log(x) / sigma)

    mean, excess = math.exp(sigma**2 / 2), math.expm1(sigma**2)
    return Shape(
        cdf,
        lambda p: np.exp(sigma * special.ndtri(p)),
        mean,
        mean * math.sqrt(excess),
        _HALF_LINE,
        skewness=(excess + 3) * math.sqrt(excess),
    )


def _weibull_excess(order: int, shape: float) -> float:
    """`E[Xⁿ]/E[X]ⁿ − 1`, by a series where the gamma functions would cancel."""
    if shape < 30:
        return math.expm1(math.lgamma(1 + order / shape) - order * math.lgamma(1 + 1 / shape))
    k = np.arange(2.0, 20.0)
    return math.expm1(np.sum(special.zeta(k) / k * (-1 / shape) ** k * (order**k - order)))


@_shared
def weibull(shape: float) -> Shape:
    def cdf(x: Array) -> Any:
        with np.errstate(over="ignore", under="ignore"):
            return -np.expm1(-np.power(x, shape))

    mean, second = math.gamma(1 + 1 / shape), _weibull_excess(2, shape)
    return Shape(
        cdf,
        lambda p: (-special.log1p(-p)) ** (1 / shape),
        mean,
        mean * math.sqrt(second),
        _HALF_LINE,
        skewness=(_weibull_excess(3, shape) - 3 * second) / second**1.5,
    )


def _by_table(
    below: Callable[[Array], Array], above: Callable[[Array], Array], points: Array
) -> Callable[[Array], Array]:
    """The quantile function. Against normal scores it is nearly straight, also far out."""
    shares = below(points)
    scores = np.where(shares < 0.5, special.ndtri(shares), -special.ndtri(above(points)))
    is_finite = np.isfinite(scores)
    scores, points = np.maximum.accumulate(scores[is_finite]), points[is_finite]
    return lambda p: np.interp(special.ndtri(p), scores, points)


@_shared
def folded_normal(centre: float) -> Shape:
    """The size of a normal variable with this mean and σ = 1."""

    def below(x: Array) -> Array:
        return special.ndtr(x - centre) - special.ndtr(-x - centre)

    def above(x: Array) -> Array:
        return special.ndtr(centre - x) + special.ndtr(-x - centre)

    near_zero = np.geomspace(1e-12, 0.2, 1500, endpoint=False)
    points = np.append(near_zero, np.linspace(0.2, centre + 8.5, 3000))
    peak, balance = math.sqrt(2 / math.pi) * math.exp(-(centre**2) / 2), math.erf(centre / 2**0.5)
    mean = peak + centre * balance
    sd = math.sqrt(1 + centre**2 - mean**2)
    third = (centre**2 + 2) * peak + (centre**3 + 3 * centre) * balance
    skewness = (third - 3 * mean * sd**2 - mean**3) / sd**3
    return Shape(below, _by_table(below, above, points), mean, sd, _HALF_LINE, skewness=skewness)


@_shared
def normal_mixture(groups: tuple[tuple[float, float, float], ...]) -> Shape:
    """Of normal groups, each with its share, its mean and its σ."""
    shares, means, sds = np.array(groups).T
    if sds.min() <= 0 or shares.min() <= 0:
        raise ValueError("a group has no spread or no share")
    shares = shares / shares.sum()

    def below(x: Array) -> Array:
        return special.ndtr((np.asarray(x)[..., None] - means) / sds) @ shares

    def above(x: Array) -> Array:
        return special.ndtr((means - x[..., None]) / sds) @ shares

    points = np.unique(means + sds * np.linspace(-8.5, 8.5, 2 + 4000 // len(groups))[:, None])
    mean = float(shares @ means)
    sd = math.sqrt(shares @ (sds**2 + (means - mean) ** 2))
    skewness = float(shares @ ((means - mean) ** 3 + 3 * (means - mean) * sds**2)) / sd**3
    return Shape(below, _by_table(below, above, points), mean, sd, _LINE, skewness=skewness)


def discrete(values: Array, probabilities: Array) -> Shape:
    """Ascending `values`, each with its probability."""
    below = np.concatenate([[0], np.cumsum(probabilities)])
    below /= below[-1]
    mean = float(values @ probabilities)
    sd = math.sqrt((values - mean) ** 2 @ probabilities)
    return Shape(
        lambda x: below[np.searchsorted(values, x, side="right")],
        lambda p: values[np.minimum(np.searchsorted(below[1:], p), len(values) - 1)],
        mean,
        sd,
        (float(values[0]), float(values[-1])),
        skewness=float((values - mean) ** 3 @ probabilities) / sd**3 if sd else 0.0,
        atoms=(values, probabilities),
    )


def tabulated(points: Array, below: Array, mean: float, sd: float) -> Shape:
    """The shape whose distribution function runs straight between ascending points."""
    below = np.maximum.accumulate(below)
    return Shape(
        lambda x: np.interp(x, points, below),
        lambda p: np.interp(p, below, points),
        mean,
        sd,
        (float(points[0]), float(points[-1])),
    )
