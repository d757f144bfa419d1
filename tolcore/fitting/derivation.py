"""The tolerance that a measured process holds."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import optimize, special

from tolcore.fitting.capability import Capability, capabilities
from tolcore.fitting.fits import Fit
from tolcore.fitting.goodness import LEVEL
from tolcore.fitting.sample import Sample
from tolcore.fitting.stability import ControlChart, control_chart
from tolcore.model.families import THREE_SIGMA_TAIL
from tolcore.model.measured import EMPIRICAL, Characteristic
from tolcore.model.settings import THREE_SIGMA
from tolcore.model.shapes import Distribution


@lru_cache(maxsize=256)
def tolerance_factor(
    n: int, content: float = THREE_SIGMA, confidence: float = 0.95, *, two_sided: bool = True
) -> float:
    """The exact k for which `mean ± k·s` holds `content` of a normal process, with confidence."""
    if not two_sided:
        shift = special.ndtri(content) * math.sqrt(n)
        return float(special.nctdtrit(n - 1, shift, confidence)) / math.sqrt(n)
    nodes, weights = special.roots_hermitenorm(80)
    # The squared half-width that holds the content, for each error of the sample mean.
    needed = special.chndtrix(content, 1, nodes**2 / n)

    def shortfall(k: float) -> float:
        held = np.sum(weights * special.chdtrc(n - 1, (n - 1) * needed / k**2)) / weights.sum()
        return float(held) - confidence

    return float(optimize.brentq(shortfall, 0.01, 1e4))


def assembly_width(widths: Sequence[float]) -> tuple[float, float]:
    """`√ΣT²`, and what each part would get if that were split equally and additively."""
    total = math.hypot(*widths)
    return total, total / len(widths)


@dataclass(frozen=True, eq=False, kw_only=True)
class Derivation:
    measured: Characteristic
    sample: Sample
    fit: Fit
    chart: ControlChart
    target: float | None
    mean_differs: bool
    centre: float
    width: float
    # What the fit puts outside `centre ± width/2`: 2,700 ppm only for a centred normal.
    ppm_outside_width: float
    quantile_interval: tuple[float, float]
    statistical_interval: tuple[float, float]
    # Against the drawing's limits. For the empirical distribution with none outside, a bound.
    expected_ppm: float | None
    ppm_is_bound: bool
    observed_outside: int
    capabilities: tuple[Capability, ...]


def _target(measured: Characteristic) -> float | None:
    if measured.lower is not None and measured.upper is not None:
        return (measured.lower + measured.upper) / 2
    # With one limit the nominal is an ideal, such as no runout, which no process aims at.
    return measured.nominal if measured.lower is None and measured.upper is None else None


def _mean_differs(sample: Sample, target: float) -> bool:
    """By a two-sided t test."""
    margin = -float(special.stdtrit(sample.n - 1, LEVEL / 2)) * sample.sd / math.sqrt(sample.n)
    return abs(sample.mean - target) > margin


def _statistical_interval(measured: Characteristic, sample: Sample) -> tuple[float, float]:
    """One-sided if the drawing is."""
    one_limit = (measured.lower is None) != (measured.upper is None)
    reach = tolerance_factor(sample.n, two_sided=not one_limit) * sample.sd
    low = -math.inf if one_limit and measured.lower is None else sample.mean - reach
    high = math.inf if one_limit and measured.upper is None else sample.mean + reach
    return low, high


def _limits(measured: Characteristic) -> tuple[float, float]:
    lower = -math.inf if measured.lower is None else measured.lower
    upper = math.inf if measured.upper is None else measured.upper
    return lower, upper


def _observed_outside(measured: Characteristic, sample: Sample) -> int:
    (lower, upper), readings = _limits(measured), sample.readings
    rounding_error = 1e-13 * float(np.abs(readings).max())
    is_outside = (readings < lower - rounding_error) | (readings > upper + rounding_error)
    return int(sample.counts[is_outside].sum())


def _expected_ppm(
    measured: Characteristic, sample: Sample, fitted: Distribution, is_bound: bool
) -> float | None:
    if measured.lower is None and measured.upper is None:
        return None
    if is_bound:
        share = 1 - 0.025 ** (1 / sample.n)
    else:
        share = fitted.outside(measured.lower, measured.upper)
    lower, upper = _limits(measured)
    if fitted.support[0] < lower or fitted.support[1] > upper:
        share = max(share, 1e-300)  # an open tail is never quite empty
    return 1e6 * share


def derive(measured: Characteristic, sample: Sample, item: Fit) -> Derivation:
    fitted, target = item.distribution, _target(measured)
    differs = target is not None and _mean_differs(sample, target)
    centre = fitted.mean if target is None or differs else target
    low, high = fitted.ppf([THREE_SIGMA_TAIL, 1 - THREE_SIGMA_TAIL]).tolist()
    chart = control_chart(measured.values, is_normal=item.family in {"normal", EMPIRICAL})
    outside = _observed_outside(measured, sample)
    is_bound = item.family == EMPIRICAL and not outside
    return Derivation(
        measured=measured,
        sample=sample,
        fit=item,
        chart=chart,
        target=target,
        mean_differs=differs,
        centre=centre,
        width=6 * fitted.sd,
        ppm_outside_width=1e6 * fitted.outside(centre - 3 * fitted.sd, centre + 3 * fitted.sd),
        quantile_interval=(low, high),
        statistical_interval=_statistical_interval(measured, sample),
        expected_ppm=_expected_ppm(measured, sample, fitted, is_bound),
        ppm_is_bound=is_bound,
        observed_outside=outside,
        capabilities=capabilities(measured, sample, chart, item),
    )
