"""A sample reduced to what its pictures need, however many values it has."""

from __future__ import annotations

import math

import numpy as np
from scipy import special

from tolcore.fitting.sample import Sample, Spans
from tolcore.model.measured import EMPIRICAL
from tolcore.model.shapes import Array, Distribution


def has_histogram(sample: Sample) -> bool:
    """Suspended units belong in no bar, and neither do classes that overlap."""
    return sample.spans is None or (not sample.suspended and sample.spans.are_disjoint_classes)


def histogram(sample: Sample) -> tuple[Array, Array]:
    """Edges and densities. Each bar holds whole gauge steps, or it would look combed."""
    if spans := sample.spans:
        closed = spans.where(np.isfinite(spans.high - spans.low))
        edges = np.unique([closed.low, closed.high])
        counts = np.bincount(np.searchsorted(edges, closed.low), closed.counts)
        return edges, counts / (sample.n * np.diff(edges))
    low, high = float(sample.readings[0]), float(sample.readings[-1])
    width = (high - low) / min(80, math.ceil(2.5 * sample.n ** (1 / 3)) + 1)
    if sample.step:
        width = sample.step * max(1, round(width / sample.step))
    start = low - (sample.step or 0.01 * width) / 2
    edges = start + width * np.arange(math.floor((high - start) / width) + 2)
    return edges, sample.count_between(edges) / (sample.n * width)


def _adjusted_ranks(spans: Spans) -> tuple[Array, Array]:
    """Johnson's ranks: a suspended unit passes its place on to the units that ran longer."""
    n, running = spans.counts.sum(), np.cumsum(spans.counts[::-1])[::-1][spans.is_exact]
    failed = spans.counts[spans.is_exact]
    left = (n + 1) * np.cumprod(np.append(1, 1 - failed / (running + 1)))[:-1]
    middle_ranks = n + 1 - left * (1 - (failed + 1) / 2 / (running + 1))
    return spans.low[spans.is_exact], (middle_ranks - 0.3) / (n + 0.4)


def _shares_at_edges(spans: Spans) -> tuple[Array, Array]:
    """Turnbull's estimate: each class shares out its units as all units together suggest."""
    edges = np.unique(spans.high)
    first = np.searchsorted(edges, spans.low, side="right") - spans.is_exact
    after = np.searchsorted(edges, spans.high) + 1
    n, size = spans.counts.sum(), len(edges)
    masses = np.bincount(after - 1, spans.counts) / n
    for _ in range(300):
        below = np.append(0, np.cumsum(masses))
        pull = spans.counts / (n * np.maximum(below[after] - below[first], 1e-15))
        masses *= np.cumsum(
            np.bincount(first, pull, size + 1) - np.bincount(after, pull, size + 1)
        )[:-1]
    shares = np.cumsum(masses)
    is_shown = np.isfinite(edges) & (shares > 0.1 / n) & (shares < 1 - 0.1 / n)
    return edges[is_shown], shares[is_shown]


def plotting_positions(sample: Sample, most: int = 400) -> tuple[Array, Array]:
    """Values and the shares below them, thinned in the middle and complete in the tails."""
    deepest = float(special.logit(0.5 / sample.n))
    wanted = special.expit(np.linspace(deepest, -deepest, most))
    if spans := sample.spans:
        values, shares = (_shares_at_edges if spans.has_classes else _adjusted_ranks)(spans)
        if len(values) <= most:
            return values, shares
        shown = np.unique(np.searchsorted(shares[:-1], wanted))
        return values[shown], shares[shown]
    ranks = np.arange(sample.n) if sample.n <= most else np.unique((wanted * sample.n).astype(int))
    values = sample.readings[np.searchsorted(np.cumsum(sample.counts), ranks, side="right")]
    return values, (ranks + 0.7) / (sample.n + 0.4)


def suspensions(sample: Sample, most: int = 400) -> Array:
    """The values at which units were suspended."""
    values = sample.as_spans.low[sample.as_spans.is_open_above] if sample.suspended else np.empty(0)
    return values[:: 1 + len(values) // most]


def probability_paper(shares: Array, family: str, fitted: Distribution) -> Array:
    """The vertical scale on which the family is a straight line; a normal for the empirical.

    The Weibull and the lognormal need a logarithmic axis of values beside it.
    """
    shares = np.clip(shares, 1e-12, 1 - 1e-12)
    if family == "weibull":
        return np.log(-np.log1p(-shares))
    if family in ("normal", "lognormal", EMPIRICAL):
        return special.ndtri(shares)
    return (fitted.ppf(shares) - fitted.mean) / fitted.sd


def thinned(values: Array, most: int = 1500) -> np.ndarray:
    """Positions that keep the outline of a long series: the extremes of each stretch."""
    if len(values) <= most:
        return np.arange(len(values))
    size = math.ceil(2 * len(values) / most)
    stretches = np.pad(values, (0, -len(values) % size), mode="edge").reshape(-1, size)
    starts = size * np.arange(len(stretches))
    return np.unique([starts + stretches.argmin(axis=1), starts + stretches.argmax(axis=1)])
