"""Weibull maximum likelihood, for shapes from under one to hundreds of millions.

Dimensions have shapes where `x^shape` overflows and general optimisers stop early. On
`d = log(x/max x)` the shape is the one root of the rising function
`Σ d·e^(shape·d) / Σ e^(shape·d) − 1/shape − mean(d)`. With suspended units the sums run over all
units, and the mean over those that failed.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy
from scipy import special

from tolcore.fitting.sample import Sample
from tolcore.model.errors import InputError
from tolcore.model.shapes import Array


@dataclass(frozen=True)
class WeibullFit:
    shape: float
    scale: float
    log_likelihood: float


def _log_ratios(values: Array, reference: float) -> Array:
    if values.min() > reference / 2:  # log1p keeps the digits of nearly equal values
        ratios = values - reference
        ratios /= reference
        return np.log1p(ratios, out=ratios)
    ratios = values / reference
    return np.log(ratios, out=ratios)


def fit_weibull(
    values: Array, counts: Array | None = None, failed: np.ndarray | None = None
) -> WeibullFit:
    """For positive values that are not all equal, each seen `counts` times.

    `failed` needs `counts`, and is false for the suspended values.
    """
    largest = float(values.max())
    d = _log_ratios(values, largest)
    n = len(d) if counts is None else float(counts.sum())
    work = d.copy() if counts is None else d * counts
    mean = float(work.sum()) / n
    shape = 1.2825 / math.sqrt(float(np.einsum("i,i", work, d)) / n - mean**2)
    if failed is not None and counts is not None:
        n = float(counts[failed].sum())
        if not (mean := float(work[failed].sum()) / n) < 0:
            raise ArithmeticError("no unit failed before the last value")
    low, high = 0.0, math.inf
    for _ in range(200):
        np.exp(np.multiply(d, shape, out=work), out=work)
        if counts is not None:
            work *= counts
        total = float(work.sum())
        work *= d
        first, second = float(work.sum()) / total, float(np.einsum("i,i", work, d)) / total
        excess = first - 1 / shape - mean
        change = -excess / (second - first**2 + 1 / shape**2)
        if abs(change) < 1e-5 * shape:  # Newton's last step squares this error
            break
        low, high = (low, shape) if excess > 0 else (shape, high)
        shape = shape + change if low < shape + change < high else (low + high) / 2
    shape += change
    log_mean = math.log(total / n) + first * change + (second - first**2) * change**2 / 2
    likelihood = n * (math.log(shape / largest) - log_mean + (shape - 1) * mean - 1)
    return WeibullFit(shape, largest * math.exp(log_mean / shape), likelihood)


def confidence_intervals(
    sample: Sample, shape: float, scale: float, confidence: float = 0.95
) -> dict[str, tuple[float, float]]:
    """Wald intervals on the logarithms, from the observed information."""
    z = shape * _log_ratios(sample.readings, scale)
    n, first, second = sample.n, sample.total(z * np.exp(z)), sample.total(z**2 * np.exp(z))
    determinant, quantile = n * (n + second) - first**2, float(special.ndtri((1 + confidence) / 2))
    of_shape = math.exp(quantile * math.sqrt(n / determinant))
    of_scale = math.exp(quantile * math.sqrt((n + second) / determinant) / shape)
    return {
        "shape": (shape / of_shape, shape * of_shape),
        "scale": (scale / of_scale, scale * of_scale),
        "lambda": (1 / (scale * of_scale), of_scale / scale),
    }


def best_location(likelihood_at: Callable[[float], float], sd: float) -> float:
    """How far under the least value the location lies, at its profile's best interior maximum."""
    grid = np.array([-14, -11, -8.5, -6.5, -5, -4, -3, -2, -1, 0, 1, 2, 3.5, 5, 7])
    profile = np.array([likelihood_at(sd * math.exp(log_gap)) for log_gap in grid])
    peaks = 1 + np.flatnonzero((profile[1:-1] > profile[:-2]) & (profile[1:-1] >= profile[2:]))
    if not len(peaks):
        towards = "the smallest value" if profile[0] > profile[-1] else "minus infinity"
        raise InputError(
            "The likelihood has no interior maximum: it keeps rising as the location goes to "
            f"{towards}.",
            "Use the two-parameter Weibull or another family.",
        )
    best = peaks[np.argmax(profile[peaks])]
    log_gap = scipy.optimize.minimize_scalar(
        lambda x: -likelihood_at(sd * math.exp(x)),
        bounds=(grid[best - 1], grid[best + 1]),
        options={"xatol": 1e-3},
    ).x
    return sd * math.exp(log_gap)


def fit_weibull3(sample: Sample) -> tuple[WeibullFit, float]:
    """The fit and its location."""
    above_least = sample.readings - sample.readings[0]
    gap = best_location(
        lambda gap: fit_weibull(above_least + gap, sample.counts).log_likelihood, sample.sd
    )
    return fit_weibull(above_least + gap, sample.counts), float(sample.readings[0] - gap)
