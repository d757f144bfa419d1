"""A sample reduced to what its pictures need, however many values it has."""

from __future__ import annotations

import math

import numpy as np
from scipy import special

from tolcore.fitting.sample import Sample
from tolcore.model.shapes import Array


def histogram(sample: Sample) -> tuple[Array, Array]:
    """Edges and densities. Each bar holds whole gauge steps, or it would look combed."""
    low, high = float(sample.readings[0]), float(sample.readings[-1])
    width = (high - low) / min(80, math.ceil(2.5 * sample.n ** (1 / 3)) + 1)
    if sample.step:
        width = sample.step * max(1, round(width / sample.step))
    start = low - (sample.step or 0.01 * width) / 2
    edges = start + width * np.arange(math.floor((high - start) / width) + 2)
    return edges, sample.count_between(edges) / (sample.n * width)


def plotting_positions(sample: Sample, most: int = 400) -> tuple[Array, Array]:
    """Values and their median ranks, thinned in the middle and complete in the tails."""
    ranks = np.arange(sample.n)
    if sample.n > most:
        deepest = float(special.logit(0.5 / sample.n))
        ranks = np.unique(
            (special.expit(np.linspace(deepest, -deepest, most)) * sample.n).astype(int)
        )
    values = sample.readings[np.searchsorted(np.cumsum(sample.counts), ranks, side="right")]
    return values, (ranks + 0.7) / (sample.n + 0.4)


def probability_paper(shares: Array, *, weibull: bool) -> Array:
    """The vertical scale on which a Weibull, or else a normal, is a straight line."""
    shares = np.clip(shares, 1e-12, 1 - 1e-12)
    return np.log(-np.log1p(-shares)) if weibull else special.ndtri(shares)


def thinned(values: Array, most: int = 1500) -> np.ndarray:
    """Positions that keep the outline of a long series: the extremes of each stretch."""
    if len(values) <= most:
        return np.arange(len(values))
    size = math.ceil(2 * len(values) / most)
    stretches = np.pad(values, (0, -len(values) % size), mode="edge").reshape(-1, size)
    starts = size * np.arange(len(stretches))
    return np.unique([starts + stretches.argmin(axis=1), starts + stretches.argmax(axis=1)])
