"""Measured values as distinct readings with counts, and the step of the gauge that gave them."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from tolcore.model.shapes import Array


@dataclass(frozen=True, eq=False)
class Sample:
    readings: Array  # distinct and ascending
    counts: Array
    step: float  # 0 if the values show no rounding
    n: int
    mean: float
    sd: float

    @classmethod
    def of(cls, values: Array, step: float | None = None) -> Sample:
        readings, counts = np.unique(values, return_counts=True)
        sd = float(values.std(ddof=1)) if len(readings) > 1 else 0.0
        if step is None:
            step = gauge_step(readings, has_ties=len(readings) < len(values))
        return cls(readings, counts.astype(float), step, len(values), float(values.mean()), sd)

    @property
    def inner_ends(self) -> Array:
        """The least and the greatest value, each as near the others as the gauge's step allows."""
        return self.readings[[0, -1]] + np.array([0.5, -0.5]) * self.step

    def total(self, per_reading: Array) -> float:
        return float(np.einsum("i,i", self.counts, per_reading))

    def condensed(self) -> Sample:
        """With neighbouring readings merged, except at the ends, where each one counts."""
        size = len(self.readings)
        if size <= 1000:
            return self
        inner = np.linspace(100, size - 100, 800, endpoint=False).astype(int)
        starts = np.concatenate([np.arange(100), inner, np.arange(size - 100, size)])
        counts = np.add.reduceat(self.counts, starts)
        offsets = np.add.reduceat(self.counts * (self.readings - self.mean), starts) / counts
        readings = np.clip(self.mean + offsets, self.readings[0], self.readings[-1])
        return replace(self, readings=readings, counts=counts)

    def between_steps(self, x: Array) -> Array:
        """The nearest points midway between two readings that the gauge can give."""
        if not self.step:
            return x
        origin = self.readings[0]
        return origin + (np.floor((x - origin) / self.step) + 0.5) * self.step

    def count_between(self, edges: Array) -> Array:
        below = np.concatenate([[0], np.cumsum(self.counts)])
        return np.diff(below[np.searchsorted(self.readings, edges, side="right")])


def gauge_step(readings: Array, *, has_ties: bool) -> float:
    if len(readings) < 2:
        return 0.0
    gaps = np.diff(readings)
    gaps = gaps[gaps > 1e-13 * np.abs(readings).max()]  # 0.1 + 0.2 and 0.3 are one reading
    if has_ties and len(gaps):
        # Any even spacing, also one converted from inches and rounded again.
        multiples = np.round(gaps / np.mean(gaps[gaps < 1.6 * gaps.min()]))
        step = float(gaps.sum() / multiples.sum())
        positions = (readings - readings[0]) / step
        if np.abs(positions - np.round(positions)).max() < (0.3 if len(gaps) > 7 else 0.01):
            return float(f"{step:.10g}")
    largest = float(np.abs(readings).max())
    for decimals in range(-3, 11 - math.ceil(math.log10(largest))):
        scaled = readings * 10.0**decimals
        if np.abs(scaled - np.round(scaled)).max() < 1e-14 * largest * 10.0**decimals:
            return float(np.gcd.reduce(np.diff(np.round(scaled)).astype(np.int64))) / 10.0**decimals
    return 0.0
