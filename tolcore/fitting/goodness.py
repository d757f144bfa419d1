"""Tests of whether a distribution describes a sample."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy import special

from tolcore.fitting.sample import Sample
from tolcore.model.errors import InputError
from tolcore.model.shapes import Array, Distribution

LEVEL = 0.05
_LEAST_EXPECTED = 5
_RESAMPLES = 199
# The statistic's distribution has settled by this size, so larger resamples would only be slower.
_LARGEST_RESAMPLE = 1000


@dataclass(frozen=True, eq=False)
class ChiSquare:
    edges: Array  # from −∞ to ∞
    observed: Array
    expected: Array
    df: int

    @property
    def contributions(self) -> Array:
        return (self.observed - self.expected) ** 2 / self.expected

    @property
    def statistic(self) -> float:
        return float(self.contributions.sum())

    @property
    def p_value(self) -> float:
        return float(special.chdtrc(self.df, self.statistic))

    @property
    def rejects(self) -> bool:
        return self.p_value < LEVEL

    def __repr__(self) -> str:
        return (
            f"ChiSquare(statistic={self.statistic:.3g}, df={self.df}, p_value={self.p_value:.3g})"
        )


def pearson(sample: Sample, fitted: Distribution, inner_edges: Array, parameters: int) -> ChiSquare:
    edges = np.concatenate([[-np.inf], inner_edges, [np.inf]])
    expected = sample.n * np.diff(np.concatenate([[0], fitted.cdf(inner_edges), [1]]))
    return ChiSquare(edges, sample.count_between(edges), expected, len(expected) - 1 - parameters)


def before_rounding(sample: Sample, fitted: Distribution) -> Distribution:
    """The fit without the variance that rounding added (Sheppard), if a test would notice it."""
    share = min(0.5, (sample.step / fitted.sd) ** 2 / 12)
    has_soft_ends = fitted.ppf(0.001) > fitted.support[0] + 0.5 * fitted.sd
    if sample.n * share**2 / 2 < 0.1 or not has_soft_ends:
        return fitted
    return fitted.spread_by(math.sqrt(1 - share))


def chi_square(sample: Sample, fitted: Distribution, parameters: int) -> ChiSquare | None:
    """Pearson's test on classes of about equal probability; None if there are too few."""
    classes = min(sample.n // _LEAST_EXPECTED, round(2 * sample.n**0.4), 50)
    if classes < parameters + 2:
        return None
    # An edge on a gauge step would put all readings of that step on one side of it.
    candidates = np.unique(sample.between_steps(fitted.ppf(np.arange(1, classes) / classes)))
    edges, counted, least = [], 0.0, _LEAST_EXPECTED - 1e-6
    for edge, below in zip(candidates, sample.n * fitted.cdf(candidates), strict=True):
        if below - counted >= least and sample.n - below >= least:
            edges.append(edge)
            counted = below
    return pearson(sample, fitted, np.array(edges), parameters) if len(edges) > parameters else None


def anderson_darling(sample: Sample, fitted: Distribution) -> float:
    """A², with tied readings spread evenly over the probability of their gauge step."""
    if sample.step and len(sample.readings) < sample.n:
        counts = sample.counts.astype(int)
        low, high = (
            np.repeat(fitted.cdf(sample.readings + side * sample.step), counts)
            for side in (-0.5, 0.5)
        )
        within = np.arange(sample.n) + 0.5 - np.repeat(np.cumsum(counts) - counts, counts)
        shares = low + (high - low) * within / np.repeat(counts, counts)
    else:
        shares = np.repeat(fitted.cdf(sample.readings), sample.counts.astype(int))
    shares = np.clip(shares, 1e-15, 1 - 1e-15)
    weights = 2 * np.arange(sample.n) + 1
    return (
        -sample.n - float(np.sum(weights * (np.log(shares) + np.log1p(-shares[::-1])))) / sample.n
    )


def anderson_darling_p(
    sample: Sample, fitted: Distribution, refit: Callable[[Sample], Distribution]
) -> float | None:
    """By a parametric bootstrap that rounds as the gauge does; None if too few refits succeed."""
    observed = anderson_darling(sample, fitted)
    rng, origin, statistics = np.random.default_rng(0), sample.readings[0], []
    for _ in range(_RESAMPLES):
        values = fitted.ppf(rng.uniform(1e-12, 1 - 1e-12, min(sample.n, _LARGEST_RESAMPLE)))
        if sample.step:
            values = origin + sample.step * np.round((values - origin) / sample.step)
        resample = Sample.of(values, sample.step)
        if resample.sd > 0:
            with suppress(InputError, ArithmeticError):
                statistics.append(anderson_darling(resample, refit(resample)))
    if len(statistics) < 40:
        return None
    return (1 + sum(value >= observed for value in statistics)) / (1 + len(statistics))


def cumulative_index(sample: Sample, fitted: Distribution) -> float:
    """`Σ(O−E)²/E` over cumulative shares of five equal classes, with E at their middles.

    The Weibull tolerancing literature uses it as a test, but it passes nearly any sample.
    """
    edges = np.linspace(sample.readings[0], sample.readings[-1], 6)
    observed = np.cumsum(sample.count_between(np.append(-np.inf, edges[1:]))) / sample.n
    expected = np.maximum(fitted.cdf((edges[1:] + edges[:-1]) / 2), 1e-12)
    return float(np.sum((observed - expected) ** 2 / expected))


def largest_gap(sample: Sample, fitted: Distribution) -> float:
    """The largest difference between the fitted and the observed share below any point."""
    observed = np.cumsum(sample.counts) / sample.n
    return float(np.abs(observed - fitted.cdf(sample.readings + sample.step / 2)).max())
