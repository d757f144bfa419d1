"""Whether a process held still while it was measured, and which values stand out."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import special

from tolcore.fitting.sample import Sample
from tolcore.model.errors import listing
from tolcore.model.shapes import Array

_MEAN_RANGE_OF_TWO = 2 / math.sqrt(math.pi)
_RANGE_LIMIT_OF_TWO = 3.267


@dataclass(frozen=True, eq=False)
class ControlChart:
    """An individuals and moving-range chart. `is_stable` is None if the order says nothing."""

    values: Array
    moving_ranges: Array
    centre: float
    within_sd: float
    is_stable: bool | None
    finding: str

    @property
    def limits(self) -> tuple[float, float]:
        return self.centre - 3 * self.within_sd, self.centre + 3 * self.within_sd

    @property
    def range_limit(self) -> float:
        return _RANGE_LIMIT_OF_TWO * _MEAN_RANGE_OF_TWO * self.within_sd


def _signals(values: Array, beyond: int, is_normal: bool) -> list[str]:
    """Each allows for the number of values, so that long stable runs raise no alarm."""
    n, found = len(values), []
    if is_normal and beyond and special.bdtrc(beyond - 1, n, 0.0027) < 0.05:
        found.append(f"{beyond:,} beyond the control limits")
    sides = np.sign(values - np.median(values))
    sides = sides[sides != 0]
    longest = int(np.diff(np.flatnonzero(np.diff(sides, prepend=0, append=0))).max())
    commoner = max(0.5, float(np.mean(sides > 0)), float(np.mean(sides < 0)))
    if len(sides) * commoner**longest < 0.01:
        found.append(f"{longest:,} in a row on one side of the median")
    centred = values - values.mean()
    if np.sum(centred[1:] * centred[:-1]) / np.sum(centred**2) * math.sqrt(n) > 2.6:
        found.append("neighbours more alike than chance allows, which means drift or shifts")
    return found


def control_chart(values: Array, *, is_normal: bool = True) -> ControlChart:
    """For at least two values that are not all equal."""
    changes = np.diff(values)
    ranges, centre = np.abs(changes), float(values.mean())
    within_sd = float(ranges.mean()) / _MEAN_RANGE_OF_TWO
    beyond = int(np.count_nonzero(np.abs(values - centre) > 3 * within_sd))
    stable: bool | None = None
    if len(values) < 8:
        finding = "There are too few values to tell."
    elif np.all(changes >= 0) or np.all(changes <= 0):
        finding = "The values are sorted, so their order says nothing about stability."
    elif signals := _signals(values, beyond, is_normal):
        stable = False
        finding = (
            f"Not stable: {listing(signals)}. The fit describes this sample, and may not hold for "
            "later parts."
        )
    else:
        stable, finding = True, "Stable: no drift, and no long runs."
        if beyond:
            cause = "chance" if is_normal else "a process that is not normal"
            finding += f" {beyond:,} beyond the control limits, which {cause} can explain."
    return ControlChart(values, ranges, centre, within_sd, stable, finding)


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


def outliers(values: Array, step: float) -> NDArray[np.intp]:
    """Positions of values far from the rest, the farthest first. Each side has its own spread."""
    if len(values) < 5:
        return np.array([], dtype=np.intp)
    low, median, high = np.quantile(values, [0.16, 0.5, 0.84])
    floor = max(step, (high - low) / 2, 1e-300)
    spread = np.where(values > median, max(high - median, floor), max(median - low, floor))
    distance = np.abs(values - median) / spread
    flagged = np.flatnonzero(distance > max(4.0, -special.ndtri(0.005 / len(values))))
    return flagged[np.argsort(-distance[flagged], kind="stable")]


def flagged_values(values: Array) -> list[int]:
    return outliers(values, Sample.of(values).step).tolist()
