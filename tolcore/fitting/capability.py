"""Capability indices, each with the spread that it rests on."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal

from tolcore.fitting.fits import Fit
from tolcore.fitting.sample import Sample
from tolcore.fitting.stability import ControlChart, subgroup_sd
from tolcore.model.families import THREE_SIGMA_TAIL
from tolcore.model.measured import EMPIRICAL, MIXTURE, Characteristic

# The first three assume a normal process; `quantiles` are those of the fit.
Basis = Literal["subgroup_ranges", "moving_ranges", "overall", "quantiles"]


@dataclass(frozen=True)
class Capability:
    basis: Basis
    potential: float | None
    actual: float | None

    @property
    def symbol(self) -> str:
        """Cp or Pp; the index that allows for centring adds a k."""
        return "Cp" if self.basis in {"subgroup_ranges", "moving_ranges"} else "Pp"

    def interval(self, n: int) -> tuple[float, float] | None:
        """The 95 % interval of `actual`, which holds for a normal process."""
        if self.actual is None or self.basis == "quantiles":
            return None
        reach = 1.959964 * math.sqrt(1 / (9 * n) + self.actual**2 / (2 * (n - 1)))
        return self.actual - reach, self.actual + reach


def _indices(
    basis: Basis, low: float, middle: float, high: float, drawing: Characteristic
) -> Capability:
    """For a process whose 0.135 %, 50 % and 99.865 % points are `low`, `middle` and `high`."""
    lower, upper = drawing.lower, drawing.upper
    if not low < middle < high:
        return Capability(basis, None, None)
    sides = []
    if lower is not None:
        sides.append((middle - lower) / (middle - low))
    if upper is not None:
        sides.append((upper - middle) / (high - middle))
    potential = None if lower is None or upper is None else (upper - lower) / (high - low)
    return Capability(basis, potential, min(sides, default=None))


def _within_spread(
    measured: Characteristic, chart: ControlChart | None
) -> tuple[Basis, float] | None:
    if chart is None:
        return None
    labels = measured.labels.get(measured.subgroup)
    if labels is not None and (within := subgroup_sd(measured.values, labels)):
        return "subgroup_ranges", within
    return None if chart.is_stable is None else ("moving_ranges", chart.within_sd)


def capabilities(
    measured: Characteristic, sample: Sample, chart: ControlChart | None, item: Fit
) -> tuple[Capability, ...]:
    """The last entry is the one that goes with the fit."""

    def normal(basis: Basis, sd: float) -> Capability:
        return _indices(basis, sample.mean - 3 * sd, sample.mean, sample.mean + 3 * sd, measured)

    found = []
    # One within spread about one mean would hide the offset between a mixture's groups.
    if item.family != MIXTURE and (within := _within_spread(measured, chart)):
        basis, sd = within
        found.append(normal(basis, math.sqrt(max(sd**2 - sample.gauge_sd**2, sd**2 / 2))))
    if not sample.suspended or item.family == "normal":
        found.append(normal("overall", sample.sd))
    # A small sample's extremes lie well inside its 0.135 % points, and would flatter the process.
    knows_its_tails = item.family != EMPIRICAL or sample.n * THREE_SIGMA_TAIL > 2
    if item.family != "normal" and knows_its_tails:
        shares = [THREE_SIGMA_TAIL, 0.5, 1 - THREE_SIGMA_TAIL]
        low, middle, high = item.distribution.ppf(shares).tolist()
        found.append(_indices("quantiles", low, middle, high, measured))
    return tuple(found)
