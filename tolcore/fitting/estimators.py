"""The families that can be fitted: each gives its parameters and its log-likelihood."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import scipy

from tolcore.fitting import folded
from tolcore.fitting.sample import Sample
from tolcore.fitting.weibull import fit_weibull, fit_weibull3
from tolcore.model.errors import InputError
from tolcore.model.shapes import Array

Estimate = tuple[dict[str, float], float]


def require_above_zero(readings: Array, counts: Array, *, zero_allowed: bool = False) -> None:
    bad = readings < 0 if zero_allowed else readings <= 0
    if count := int(counts[bad].sum()):
        raise InputError(
            f"This family starts at zero, and {count:,} of the values are "
            f"{'negative' if zero_allowed else 'zero or negative'}.",
            "If they are deviations, add the nominal; otherwise use another family.",
        )


def _normal_likelihood(n: int, sd: float) -> float:
    return -n * math.log(sd * math.sqrt(2 * math.pi)) - (n - 1) / 2


def _normal(sample: Sample) -> Estimate:
    return {"mean": sample.mean, "sd": sample.sd}, _normal_likelihood(sample.n, sample.sd)


def _weibull(sample: Sample) -> Estimate:
    require_above_zero(sample.readings, sample.counts)
    fit = fit_weibull(sample.readings, sample.counts)
    return {"shape": fit.shape, "scale": fit.scale}, fit.log_likelihood


def _weibull3(sample: Sample) -> Estimate:
    fit, location = fit_weibull3(sample)
    return {"shape": fit.shape, "scale": fit.scale, "location": location}, fit.log_likelihood


def _lognormal(sample: Sample) -> Estimate:
    require_above_zero(sample.readings, sample.counts)
    logs = np.log(sample.readings / sample.mean)
    centre = sample.total(logs) / sample.n
    sigma = math.sqrt(sample.total((logs - centre) ** 2) / (sample.n - 1))
    median = sample.mean * math.exp(centre)
    likelihood = _normal_likelihood(sample.n, sigma) - sample.n * math.log(median)
    return {"median": median, "sigma": sigma}, likelihood


def _uniform(sample: Sample) -> Estimate:
    low, high = float(sample.readings[0]), float(sample.readings[-1])
    # The extremes of a sample fall short of the ends: by one mean gap, or half a gauge step.
    half_width = (high - low) / 2 + max((high - low) / (sample.n - 1), sample.step / 2)
    parameters = {"centre": (low + high) / 2, "half_width": half_width}
    return parameters, -sample.n * math.log(2 * half_width)


def _triangular(sample: Sample) -> Estimate:
    z = (sample.readings - sample.mean) / sample.sd

    def half_width(point: Array) -> float:
        return float(max(z[-1] - point[0], point[0] - z[0]) + math.exp(point[1]))

    def misfit(point: Array) -> float:
        width = half_width(point)
        return -sample.total(np.log(np.maximum(width - np.abs(z - point[0]), 1e-300) / width**2))

    middle, gap = (z[0] + z[-1]) / 4, -0.5 * math.log(sample.n)
    simplex = [[middle, gap], [middle + math.exp(gap), gap], [middle, gap + 1]]
    options = {"initial_simplex": simplex, "xatol": 1e-2, "fatol": 1e-3}
    best = scipy.optimize.minimize(misfit, simplex[0], method="Nelder-Mead", options=options)
    parameters = {
        "centre": sample.mean + sample.sd * float(best.x[0]),
        "half_width": sample.sd * half_width(best.x),
    }
    return parameters, -float(best.fun) - sample.n * math.log(sample.sd)


def _rayleigh(sample: Sample) -> Estimate:
    require_above_zero(sample.readings, sample.counts, zero_allowed=sample.step > 0)
    # A gauge that reads zero has seen something under half its step.
    readings = np.maximum(sample.readings, sample.step / 3)
    variance = sample.total(readings**2) / (2 * sample.n)
    return {"scale": math.sqrt(variance)}, sample.total(np.log(readings / variance)) - sample.n


def _half_normal(sample: Sample) -> Estimate:
    require_above_zero(sample.readings, sample.counts, zero_allowed=True)
    scale = math.sqrt(sample.total(sample.readings**2) / sample.n)
    return {"scale": scale}, -sample.n * (math.log(scale * math.sqrt(math.pi / 2)) + 0.5)


def _folded_normal(sample: Sample) -> Estimate:
    require_above_zero(sample.readings, sample.counts, zero_allowed=True)
    if not folded.is_near_zero(sample):
        raise InputError("The values lie too far from zero to be folded at it.", "Use the normal.")
    condensed = sample.condensed()
    centres = np.linspace(0, 1.5 * folded.FARTHEST_CENTRE, 25)
    for _ in range(4):
        best = int(np.argmax(folded.likelihood_at(condensed, centres)))
        centre = float(centres[best])
        centres = np.linspace(centres[max(best - 1, 0)], centres[min(best + 1, 24)], 25)
    scale = math.sqrt(folded.mean_square(sample) / (1 + centre**2))
    likelihood = float(folded.likelihood_at(sample, np.array([centre]))[0])
    return {"centre": centre * scale, "scale": scale}, likelihood


@dataclass(frozen=True)
class Estimator:
    label: str
    estimate: Callable[[Sample], Estimate]
    # Added to the AIC when recommending. Small samples flatter the families with a hard end,
    # which then promise that no part lies beyond it; and the normal is the plainest to defend.
    handicap: float


ESTIMATORS = {
    "weibull": Estimator("Weibull", _weibull, 2),
    "weibull3": Estimator("Weibull (3 parameters)", _weibull3, 5),
    "normal": Estimator("Normal", _normal, 0),
    "lognormal": Estimator("Lognormal", _lognormal, 2),
    "uniform": Estimator("Uniform", _uniform, 8),
    "triangular": Estimator("Triangular", _triangular, 8),
    "rayleigh": Estimator("Rayleigh", _rayleigh, 2),
    "half_normal": Estimator("Half-normal", _half_normal, 2),
    "folded_normal": Estimator("Folded normal", _folded_normal, 2),
}


def family_label(family: str) -> str:
    return ESTIMATORS[family].label if family in ESTIMATORS else family.capitalize()
