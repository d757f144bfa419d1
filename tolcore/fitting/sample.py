"""Measured values as distinct readings with counts, so that no count is ever expanded."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tolcore.fitting.resolution import gauge_step
from tolcore.model.measured import Characteristic
from tolcore.model.shapes import Array


@dataclass(frozen=True, eq=False)
class Spans:
    """Where the units lie: `counts` of them from each `low` to its `high`, in ascending order.

    The two are equal for an exact value. For a suspended unit, `high` is infinite.
    """

    low: Array
    high: Array
    counts: Array

    @classmethod
    def merged(cls, low: Array, high: Array, counts: Array) -> Spans:
        order = np.lexsort((high, low))
        low, high = low[order], high[order]
        starts = np.flatnonzero(np.append(True, (low[1:] != low[:-1]) | (high[1:] != high[:-1])))
        return cls(low[starts], high[starts], np.add.reduceat(counts[order], starts))

    @property
    def is_exact(self) -> np.ndarray:
        return self.low == self.high

    @property
    def is_open_above(self) -> np.ndarray:
        return self.high == np.inf

    @property
    def has_classes(self) -> bool:
        return not np.all(self.is_exact | self.is_open_above)

    @property
    def are_disjoint_classes(self) -> bool:
        return not self.is_exact.any() and bool(np.all(self.high[:-1] <= self.low[1:]))

    def where(self, keep: np.ndarray) -> Spans:
        return Spans(self.low[keep], self.high[keep], self.counts[keep])


@dataclass(frozen=True, eq=False)
class Sample:
    """With `spans`, the readings only say roughly where the units lie, and no fit goes by them."""

    readings: Array  # distinct and ascending
    counts: Array
    step: float  # 0 if the values show no rounding
    n: int
    mean: float
    sd: float
    spans: Spans | None = None  # for classes and suspended units
    suspended: int = 0
    gauge_sd: float = 0.0  # that was taken out of the readings

    @classmethod
    def of(cls, values: Array, step: float | None = None, counts: Array | None = None) -> Sample:
        if counts is None:
            readings, seen = np.unique(values, return_counts=True)
        else:
            readings, index = np.unique(values, return_inverse=True)
            seen = np.bincount(index, counts)
        n, mean, sd = int(seen.sum()), float(np.average(values, weights=counts)), 0.0
        if len(readings) > 1:
            sd = math.sqrt(np.einsum("i,i", seen, (readings - mean) ** 2) / (n - 1))
        counts = seen.astype(float)
        step = gauge_step(readings, counts) if step is None else step
        return cls(readings, counts, step, n, mean, sd)

    @classmethod
    def of_measured(cls, measured: Characteristic) -> Sample:
        if not measured.is_censored:
            return cls.of(measured.values, counts=None if measured.has_order else measured.weights)
        spans = Spans.merged(*measured.ends, measured.weights)
        plain = cls.of(measured.values, 0.0, measured.weights)
        return replace(plain, spans=spans, suspended=measured.suspended_count)

    @property
    def failed(self) -> int:
        """The units that were not suspended. How much a sample tells goes by these."""
        return self.n - self.suspended

    @cached_property
    def as_spans(self) -> Spans:
        return self.spans or Spans(self.readings, self.readings, self.counts)

    @property
    def has_open_ends(self) -> bool:
        """If so, the sample has no mean and no s."""
        return self.spans is not None and bool(np.isinf([self.spans.low, self.spans.high]).any())

    @property
    def inner_ends(self) -> Array:
        """The least and the greatest value, each as near the others as its step or class allows."""
        if self.spans:
            return np.array([self.spans.high.min(), self.spans.low.max()])
        return self.readings[[0, -1]] + np.array([0.5, -0.5]) * self.step

    @property
    def commonest(self) -> float:
        """A reading that surely lies on one of the gauge's steps."""
        return float(self.readings[np.argmax(self.counts)])

    def total(self, per_reading: Array) -> float:
        return float(np.einsum("i,i", self.counts, per_reading))

    def narrowed(self, factor: float, gauge_sd: float) -> Sample:
        """Drawn together about the mean, to the spread that is left without the gauge's."""

        def moved(x: Array) -> Array:
            return self.mean + factor * (x - self.mean)

        spans = self.spans and Spans(
            moved(self.spans.low), moved(self.spans.high), self.spans.counts
        )
        return replace(
            self,
            readings=moved(self.readings),
            step=factor * self.step,
            sd=factor * self.sd,
            spans=spans,
            gauge_sd=gauge_sd,
        )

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
        return self.commonest + (np.floor((x - self.commonest) / self.step) + 0.5) * self.step

    def count_between(self, edges: Array) -> Array:
        below = np.concatenate([[0], np.cumsum(self.counts)])
        return np.diff(below[np.searchsorted(self.readings, edges, side="right")])

    def at_ranks(self, ranks: np.ndarray) -> Array:
        """The units of these ranks from 0, with ties spread evenly over their gauge step."""
        through = np.cumsum(self.counts)
        at = np.searchsorted(through, ranks, side="right")
        within = (ranks + 0.5 - (through - self.counts)[at]) / self.counts[at]
        return self.readings[at] + self.step * (within - 0.5)


def quantiles(values: Array, weights: Array, shares: list[float]) -> Array:
    """As `np.quantile` would give them for the values, each repeated as often as it is counted."""
    if weights.max() == 1:
        return np.quantile(values, shares)
    order = np.argsort(values)
    through = np.cumsum(weights[order])
    ranks = np.array(shares) * (through[-1] - 1)
    low, high = (
        values[order][np.searchsorted(through, x(ranks), "right")] for x in (np.floor, np.ceil)
    )
    return low + (high - low) * (ranks % 1)
