"""Many distributions of one form, held as arrays so that all are evaluated at once."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import special

from tolcore.model.shapes import Array


class Processes(Protocol):
    def cdf(self, x: Array) -> Array:
        """A line for each process, and a column for each point. `x` may have such lines too."""

    def ppf(self, p: float) -> Array:
        """A value for each process."""


@dataclass(frozen=True)
class Standard:
    """A distribution with the location 0 and the scale 1."""

    cdf: Callable[[Array], Array]
    ppf: Callable[[float], float]


NORMAL = Standard(special.ndtr, special.ndtri)
STUDENT_4 = Standard(lambda z: special.stdtr(4, z), lambda p: special.stdtrit(4, p))
# The logarithm of a Weibull variable.
SMALLEST_EXTREME = Standard(
    lambda z: -np.expm1(-np.exp(np.minimum(z, 50))), lambda p: np.log(-np.log1p(-p))
)


def exponential_power(power: float) -> Standard:
    """With the density `exp(−|z|^power)`: flat-topped for a power above 2."""
    return Standard(
        lambda z: 0.5 + np.sign(z) / 2 * special.gammainc(1 / power, np.abs(z) ** power),
        lambda p: np.sign(p - 0.5) * special.gammaincinv(1 / power, abs(2 * p - 1)) ** (1 / power),
    )


@dataclass(frozen=True, eq=False)
class Placed:
    """`location + scale·Z`. Z is one standard distribution, or each process has its own."""

    standard: Standard | Processes
    locations: Array
    scales: Array

    def cdf(self, x: Array) -> Array:
        return self.standard.cdf((x - self.locations[:, None]) / self.scales[:, None])

    def ppf(self, p: float) -> Array:
        return self.locations + self.scales * self.standard.ppf(p)


@dataclass(frozen=True, eq=False)
class Exponentiated:
    """`origin + reach·exp(T)`. With a negative reach the long tail points down."""

    logarithms: Processes
    origin: float
    reach: float

    def cdf(self, x: Array) -> Array:
        below = self.logarithms.cdf(np.log(np.maximum((x - self.origin) / self.reach, 1e-300)))
        return below if self.reach > 0 else 1 - below

    def ppf(self, p: float) -> Array:
        logarithms = self.logarithms.ppf(p if self.reach > 0 else 1 - p)
        return self.origin + self.reach * np.exp(np.minimum(logarithms, 25))


@dataclass(frozen=True, eq=False)
class Folded:
    """`scale·|Z + centre|` for a standard normal Z."""

    centres: Array
    scales: Array

    def cdf(self, x: Array) -> Array:
        z, centres = np.maximum(x, 0) / self.scales[:, None], self.centres[:, None]
        return special.ndtr(z - centres) - special.ndtr(-z - centres)

    def ppf(self, p: float) -> Array:
        centres = np.linspace(self.centres.min(), self.centres.max(), 25)
        sizes = np.sqrt(special.chndtrix(p, 1, centres**2))
        return self.scales * np.interp(self.centres, centres, sizes)


@dataclass(frozen=True, eq=False)
class Mixed:
    """Normal groups in fixed shares. `means` and `sds` have a line for each group."""

    shares: Array
    means: Array
    sds: Array

    def cdf(self, x: Array) -> Array:
        groups = zip(self.shares, self.means[:, :, None], self.sds[:, :, None], strict=True)
        return np.asarray(sum(share * special.ndtr((x - mean) / sd) for share, mean, sd in groups))

    def ppf(self, p: float) -> Array:
        own = self.means + self.sds * special.ndtri(p)
        low, high = own.min(axis=0), own.max(axis=0)
        for _ in range(16):
            middle = (low + high) / 2
            is_under = self.cdf(middle[:, None])[:, 0] < p
            low, high = np.where(is_under, middle, low), np.where(is_under, high, middle)
        return (low + high) / 2


@dataclass(frozen=True, eq=False)
class Piecewise:
    """Straight between the `knots`, with an exponential tail beyond each outer one."""

    knots: Array
    below: Array  # the share under each knot, with a line for each process
    lower_scales: Array
    upper_scales: Array

    def cdf(self, x: Array) -> Array:
        place = np.interp(x, self.knots, np.arange(len(self.knots)))
        left = np.minimum(place.astype(int), len(self.knots) - 2)
        lines = np.arange(len(self.below))[:, None]
        inner = self.below[lines, left] + np.diff(self.below)[lines, left] * (place - left)
        under = np.exp(np.minimum(x - self.knots[0], 0) / self.lower_scales[:, None])
        over = np.exp(np.minimum(self.knots[-1] - x, 0) / self.upper_scales[:, None])
        return 1 - (1 - inner * under) * over

    def ppf(self, p: float) -> Array:
        lines = np.arange(len(self.below))
        left = np.clip((self.below < p).sum(axis=1) - 1, 0, len(self.knots) - 2)
        start, end = self.below[lines, left], self.below[lines, left + 1]
        along = np.clip((p - start) / np.maximum(end - start, 1e-300), 0, 1)
        under = self.lower_scales * np.minimum(np.log(p / self.below[:, 0]), 0)
        over = self.upper_scales * np.minimum(np.log((1 - p) / (1 - self.below[:, -1])), 0)
        return self.knots[left] + np.diff(self.knots)[left] * along + under - over
