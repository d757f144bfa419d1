"""Maximum likelihood for every family, where units were suspended or counted in classes."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
import scipy

from tolcore.fitting import folded, likelihood
from tolcore.fitting.estimators import ESTIMATORS, Estimate, require_above_zero
from tolcore.fitting.likelihood import Likelihood
from tolcore.fitting.sample import Sample, Spans
from tolcore.fitting.weibull import WeibullFit, best_location, fit_weibull
from tolcore.model.errors import InputError
from tolcore.model.measured import FITTED, HARD_ENDED
from tolcore.model.shapes import Array

# The families whose intervals come from the likelihood ratio: each one's law, and its origin.
LAWS = {
    "normal": (likelihood.NORMAL, None),
    "lognormal": (likelihood.NORMAL, 0.0),
    "weibull": (likelihood.SMALLEST_EXTREME, 0.0),
}
NO_LAST_VALUE = "This family ends at the last value, which is not known for open-ended units."


def _weibull_from(spans: Spans, origin: float) -> WeibullFit:
    if spans.has_classes:
        found = Likelihood(spans, likelihood.SMALLEST_EXTREME, origin)
        return WeibullFit(1 / found.scale, found.value_at(0) - origin, found.maximum)
    spans = spans.where(spans.low > origin)
    return fit_weibull(spans.low - origin, spans.counts, spans.is_exact)


def _weibull(sample: Sample) -> Estimate:
    fit = _weibull_from(sample.as_spans, 0.0)
    return {"shape": fit.shape, "scale": fit.scale}, fit.log_likelihood


def _weibull3(sample: Sample) -> Estimate:
    spans = sample.as_spans
    first = float(spans.high.min())
    gap = best_location(lambda gap: _weibull_from(spans, first - gap).log_likelihood, sample.sd)
    fit = _weibull_from(spans, first - gap)
    return {"shape": fit.shape, "scale": fit.scale, "location": first - gap}, fit.log_likelihood


def _normal(sample: Sample) -> Estimate:
    found = Likelihood(sample.as_spans, likelihood.NORMAL)
    return {"mean": found.value_at(0), "sd": found.scale}, found.maximum


def _lognormal(sample: Sample) -> Estimate:
    found = Likelihood(sample.as_spans, likelihood.NORMAL, 0.0)
    return {"median": found.value_at(0), "sigma": found.scale}, found.maximum


def _searched(family: str, sample: Sample) -> Estimate:
    """By a direct search from the fit to the readings. An exact value is a very narrow class."""
    spans = sample.as_spans
    slack = np.where(spans.is_exact, 1e-5 * np.abs(spans.low), 0)
    low, high = spans.low - slack, spans.high + slack
    of_widths = float(spans.counts[spans.is_exact] @ np.log(2 * slack[spans.is_exact]))
    rough = replace(sample, readings=np.maximum(sample.readings, 1e-3 * sample.sd))
    start = ESTIMATORS[family].estimate(sample if family in HARD_ENDED else rough)[0]

    def parameters(point: Array) -> dict[str, float]:
        return {
            name: value + sample.sd * x if name == "centre" else value * math.exp(min(x, 50))
            for (name, value), x in zip(start.items(), point.tolist(), strict=True)
        }

    def misfit(point: Array) -> float:
        given = parameters(point)
        # Building the folded normal's distribution at every step would take far longer.
        is_folded = family == "folded_normal"
        below = folded.share_below(**given) if is_folded else FITTED[family](**given).cdf
        return of_widths - float(
            spans.counts @ np.log(np.maximum(below(high) - below(low), 1e-300))
        )

    if len(start) == 1:
        best = scipy.optimize.minimize_scalar(
            lambda x: misfit(np.array([x])), bounds=(-3, 20), options={"xatol": 1e-6}
        )
    else:
        options = {"initial_simplex": [[0, 0], [0.3, 0], [0, 0.3]], "xatol": 1e-4, "fatol": 1e-4}
        best = scipy.optimize.minimize(misfit, [0, 0], method="Nelder-Mead", options=options)
    found = parameters(np.atleast_1d(best.x))
    if family == "folded_normal":
        found["centre"] = abs(found["centre"])
    return found, -float(best.fun)


_OWN = {"weibull": _weibull, "weibull3": _weibull3, "normal": _normal, "lognormal": _lognormal}


def estimate(family: str, sample: Sample) -> Estimate:
    """The parameters and their log-likelihood, for a sample with `spans`."""
    if family in HARD_ENDED and sample.has_open_ends:
        raise InputError(NO_LAST_VALUE)
    if family not in {*HARD_ENDED, "normal", "weibull3"}:
        require_above_zero(sample.as_spans.high, sample.as_spans.counts)
    return _OWN[family](sample) if family in _OWN else _searched(family, sample)
