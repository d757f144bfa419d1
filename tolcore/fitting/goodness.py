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
LEAST_EXPECTED = 5
_RESAMPLES = 199
# The statistic's distribution has settled by this size, so larger resamples would only be slower.
_LARGEST_RESAMPLE = 1000
_MOST_TIES_TO_SPREAD = 5000


@dataclass(frozen=True, eq=False)
class ChiSquare:
    edges: Array  # from −∞ to ∞
    observed: Array
    expected: Array
    df: int
    variances: Array | None = None  # of the observed numbers, if not as for Poisson counts

    @property
    def contributions(self) -> Array:
        variances = self.expected if self.variances is None else self.variances
        return (self.observed - self.expected) ** 2 / variances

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


def class_count(n: int) -> int:
    return min(n // LEAST_EXPECTED, round(2 * n**0.4), 50)


def filled_edges(below: Array, total: float, least: float = LEAST_EXPECTED) -> np.ndarray:
    """The edges to keep so that each class expects enough, by what is expected below each."""
    kept, counted = [], 0.0
    for position, expected in enumerate(below.tolist()):
        if min(expected - counted, total - expected) >= least - 1e-6:
            kept.append(position)
            counted = expected
    return np.array(kept, dtype=int)


def chi_square(sample: Sample, fitted: Distribution, parameters: int) -> ChiSquare | None:
    """Pearson's test on classes of about equal probability; None if there are too few."""
    if (classes := class_count(sample.n)) < parameters + 2:
        return None
    # An edge on a gauge step would put all readings of that step on one side of it.
    edges = np.unique(sample.between_steps(fitted.ppf(np.arange(1, classes) / classes)))
    edges = edges[filled_edges(sample.n * fitted.cdf(edges), sample.n)]
    return pearson(sample, fitted, edges, parameters) if len(edges) > parameters else None


def _anderson_darling_integral(sample: Sample, fitted: Distribution) -> float:
    """`n·∫(G − u)²/(u·(1 − u)) du`, where the observed share G is straight in the fitted one."""
    ends = sample.readings[:, None] + np.array([-0.5, 0.5]) * sample.step
    u = np.maximum.accumulate(np.clip(np.r_[0, fitted.cdf(ends.ravel()), 1], 1e-15, 1 - 1e-15))
    observed = np.repeat(np.append(0, np.cumsum(sample.counts)) / sample.n, 2)
    widths, rises = np.diff(u), np.diff(observed)
    is_jump = widths < 1e-5 * rises
    slopes = np.where(is_jump, 0, rises) / np.maximum(widths, 1e-300) - 1
    at_zero = observed[:-1] + np.where(is_jump, rises / 2, 0) - u[:-1] * (1 + slopes)
    parts = at_zero**2 * np.log1p(widths / u[:-1]) - slopes**2 * widths
    return sample.n * float(
        np.sum(parts + (at_zero + slopes) ** 2 * np.log1p(widths / (1 - u[1:])))
    )


def anderson_darling(sample: Sample, fitted: Distribution) -> float:
    """A², with tied readings spread evenly over the probability of their gauge step."""
    if sample.n - len(sample.readings) > _MOST_TIES_TO_SPREAD:
        return _anderson_darling_integral(sample, fitted)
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
    rng, origin, statistics = np.random.default_rng(0), sample.commonest, []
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
