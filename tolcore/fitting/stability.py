"""Whether a process held still while it was measured, and which values stand out."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from scipy import special

from tolcore.fitting.sample import Sample, quantiles
from tolcore.model.measured import Characteristic
from tolcore.model.shapes import Array

_MEAN_RANGE_OF_TWO = 2 / math.sqrt(math.pi)
_RANGE_LIMIT_OF_TWO = 3.267
_FEWEST_TO_JUDGE = 8

Stability = Literal["stable", "unstable", "too_few", "sorted"]


@dataclass(frozen=True, kw_only=True)
class Signals:
    """The signs that a process moved."""

    too_many_beyond: bool = False
    # The longest run on one side of the median, if chance does not explain it; else 0.
    long_run: int = 0
    neighbours_alike: bool = False

    def __bool__(self) -> bool:
        return self.too_many_beyond or self.long_run > 0 or self.neighbours_alike


@dataclass(frozen=True, eq=False, kw_only=True)
class ControlChart:
    """An individuals and moving-range chart."""

    values: Array
    moving_ranges: Array
    centre: float
    within_sd: float
    is_normal: bool
    beyond: int  # values outside the control limits
    stability: Stability
    signals: Signals

    @property
    def is_stable(self) -> bool | None:
        """None if the order of the values says nothing."""
        if self.stability in {"too_few", "sorted"}:
            return None
        return self.stability == "stable"

    @property
    def limits(self) -> tuple[float, float]:
        return self.centre - 3 * self.within_sd, self.centre + 3 * self.within_sd

    @property
    def range_limit(self) -> float:
        return _RANGE_LIMIT_OF_TWO * _MEAN_RANGE_OF_TWO * self.within_sd


def _unlikely_run(values: Array) -> int:
    sides = np.sign(values - np.median(values))
    sides = sides[sides != 0]
    longest = int(np.diff(np.flatnonzero(np.diff(sides, prepend=0, append=0))).max())
    commoner_share = max(0.5, float(np.mean(sides > 0)), float(np.mean(sides < 0)))
    return longest if len(sides) * commoner_share**longest < 0.01 else 0


def _signals(values: Array, beyond: int, is_normal: bool) -> Signals:
    """Each allows for the number of values, so that long stable runs raise no alarm."""
    n, centred = len(values), values - values.mean()
    autocorrelation = float(np.sum(centred[1:] * centred[:-1]) / np.sum(centred**2))
    chance_of_so_many = float(special.bdtrc(beyond - 1, n, 0.0027)) if beyond else 1.0
    return Signals(
        too_many_beyond=is_normal and chance_of_so_many < 0.05,
        long_run=_unlikely_run(values),
        neighbours_alike=autocorrelation * math.sqrt(n) > 2.6,
    )


def control_chart(values: Array, *, is_normal: bool = True) -> ControlChart:
    """For at least two values that are not all equal."""
    changes = np.diff(values)
    ranges, centre = np.abs(changes), float(values.mean())
    within_sd = float(ranges.mean()) / _MEAN_RANGE_OF_TWO
    beyond = int(np.count_nonzero(np.abs(values - centre) > 3 * within_sd))
    signals = Signals()
    stability: Stability
    if len(values) < _FEWEST_TO_JUDGE:
        stability = "too_few"
    elif np.all(changes >= 0) or np.all(changes <= 0):
        stability = "sorted"
    else:
        signals = _signals(values, beyond, is_normal)
        stability = "unstable" if signals else "stable"
    return ControlChart(
        values=values,
        moving_ranges=ranges,
        centre=centre,
        within_sd=within_sd,
        is_normal=is_normal,
        beyond=beyond,
        stability=stability,
        signals=signals,
    )


def subgroup_sd(values: Array, labels: np.ndarray) -> float | None:
    """σ from the ranges of runs of equal labels, `mean(R/d₂)`; None if no run has two values."""
    starts = np.flatnonzero(np.append(True, labels[1:] != labels[:-1]))
    sizes = np.diff(starts, append=len(values))
    ranges = np.maximum.reduceat(values, starts) - np.minimum.reduceat(values, starts)
    if sizes.max() < 2:
        return None
    distinct, index = np.unique(sizes[sizes > 1], return_inverse=True)
    below = special.ndtr(np.linspace(-8, 8, 321))[:, None]
    mean_ranges = 0.05 * np.sum(1 - below**distinct - (1 - below) ** distinct, axis=0)
    return float(np.mean(ranges[sizes > 1] / mean_ranges[index]))


def outliers(measured: Characteristic, step: float) -> NDArray[np.intp]:
    """Positions of values far from the rest, the farthest first. Each side has its own spread."""
    values = measured.values
    if measured.n < 5 or measured.is_censored:
        return np.array([], dtype=np.intp)
    low, median, high = quantiles(values, measured.weights, [0.16, 0.5, 0.84])
    floor = max(step, (high - low) / 2, 1e-300)
    spread = np.where(values > median, max(high - median, floor), max(median - low, floor))
    distance = np.abs(values - median) / spread
    flagged = np.flatnonzero(distance > max(4.0, -special.ndtri(0.005 / measured.n)))
    return flagged[np.argsort(-distance[flagged], kind="stable")]


def flagged_values(measured: Characteristic) -> list[int]:
    return outliers(measured, Sample.of_measured(measured).step).tolist()
