"""The value that a share of the units falls short of, such as B10, and how sure it is."""

from __future__ import annotations

from tolcore.fitting.censored import LAWS
from tolcore.fitting.doubts import plausible_for
from tolcore.fitting.fits import Fit, Fits
from tolcore.fitting.likelihood import Likelihood, with_few_suspended_lines
from tolcore.fitting.sample import Sample
from tolcore.fitting.verdict import Estimate
from tolcore.fitting.weibull import confidence_intervals
from tolcore.model.errors import InputError

_LEAST_SHARE = 1e-9


def check_share(share: float) -> float:
    if not _LEAST_SHARE <= share <= 1 - _LEAST_SHARE:
        raise InputError(
            f"A share of {100 * share:g} % is out of range.", "Type one between 0 and 100 %."
        )
    return share


def _likelihood(sample: Sample, family: str) -> Likelihood:
    return Likelihood(with_few_suspended_lines(sample.as_spans), *LAWS[family])


def value_at(fits: Fits, item: Fit, share: float) -> Estimate:
    """The interval is the family's own by the likelihood ratio, or else of all plausible ones."""
    value = float(item.distribution.ppf(check_share(share)))
    if item.family not in LAWS or fits.sample.gauge_sd:
        return Estimate.of(plausible_for(fits, item).ppf(share), value)
    found = _likelihood(fits.sample, item.family)
    low, high = found.value_interval(float(found.law.ppf(share)))
    return Estimate(value, min(low, value), max(high, value))


def weibull_intervals(sample: Sample, item: Fit) -> dict[str, tuple[float, float]]:
    """Of `shape`, `scale` and `lambda`, with 95 % confidence."""
    if sample.spans is None:
        return confidence_intervals(sample, item.parameters["shape"], item.parameters["scale"])
    found = _likelihood(sample, "weibull")

    def inverted(low: float, high: float) -> tuple[float, float]:
        return 1 / high, 1 / low if low else float("inf")

    scale = found.value_interval(0.0)
    return {"shape": inverted(*found.scale_interval()), "scale": scale, "lambda": inverted(*scale)}
