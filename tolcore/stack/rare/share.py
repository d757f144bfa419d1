"""Shares of all assemblies with their confidence intervals, and sums of them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from tolcore.stack.simulated.monte_carlo import clopper_pearson

# Rarer failures are only said to be rarer than this.
LEAST_PPM = 1e-6
Side = Literal["below", "above"]


@dataclass(frozen=True)
class Share:
    """A share of all assemblies, in parts per million."""

    ppm: float
    # The true share is only known to lie below `ppm`.
    is_bound: bool = False
    # With 95 % confidence; None if the share is exact.
    interval: tuple[float, float] | None = None

    @property
    def least(self) -> float:
        if self.is_bound:
            return 0.0
        return self.interval[0] if self.interval else self.ppm

    @property
    def most(self) -> float:
        return self.interval[1] if self.interval else self.ppm


def _worst(shares: Sequence[Share]) -> Share:
    return max(shares, key=lambda share: share.most)


@dataclass(frozen=True)
class Rate:
    """The assemblies beyond each limit, those for which a formula has no value, and all three."""

    below: Share
    above: Share
    undefined: Share
    total: Share

    @property
    def worse_side(self) -> Share:
        """Assemblies without a value lie on neither side, and must count too."""
        if self.total.least > (1 + 1e-6) * (self.below.most + self.above.most):
            return self.total
        return _worst([self.below, self.above])


def worst_of(rates: Sequence[Rate]) -> Rate:
    """Each share at its own worst."""
    shares = ((x.below, x.above, x.undefined, x.total) for x in rates)
    return Rate(*map(_worst, zip(*shares, strict=True)))


def under(ppm: float) -> Share:
    ppm = min(1e6, max(ppm, LEAST_PPM))
    return Share(ppm, True, (0.0, ppm))


def counted(failures: int, samples: int) -> Share:
    low, high = (1e6 * end for end in clopper_pearson(failures, samples))
    return Share(1e6 * failures / samples, False, (low, high)) if failures else under(high)


def added(shares: Sequence[Share]) -> Share:
    """The share of any of several cases that exclude each other, and were estimated apart."""
    known = [share for share in shares if not share.is_bound]
    bounds = [share.ppm for share in shares if share.is_bound]
    ppm = min(1e6, math.fsum(share.ppm for share in known))
    low = ppm - math.hypot(*(share.ppm - share.least for share in known))
    high = min(1e6, ppm + math.hypot(*(share.most - share.ppm for share in known)) + sum(bounds))
    if sum(bounds) > ppm:
        return under(high)
    if sum(bounds) <= 0.01 * ppm and not any(share.interval for share in known):
        return Share(ppm)
    return Share(ppm, False, (max(0.0, low), high))
