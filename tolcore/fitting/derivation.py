"""The tolerance that a measured process holds."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import scipy
from scipy import special

from tolcore.fitting.capability import Capability, capabilities
from tolcore.fitting.doubts import chart_for
from tolcore.fitting.fits import Fit, Fits
from tolcore.fitting.goodness import LEVEL
from tolcore.fitting.sample import Sample
from tolcore.fitting.stability import ControlChart
from tolcore.fitting.strays import Outside
from tolcore.model.families import THREE_SIGMA_TAIL
from tolcore.model.measured import Characteristic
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

    return float(scipy.optimize.brentq(shortfall, 0.01, 1e4))


def assembly_width(widths: Sequence[float]) -> tuple[float, float]:
    """`√ΣT²`, and what each part would get if that were split equally and additively."""
    total = math.hypot(*widths)
    return total, total / len(widths)


@dataclass(frozen=True, eq=False, kw_only=True)
class Derivation:
    measured: Characteristic
    sample: Sample
    fit: Fit
    chart: ControlChart | None  # None for values without an order
    target: float | None
    mean_differs: bool
    centre: float
    width: float
    # What the fit puts outside `centre ± width/2`: 2,700 ppm only for a centred normal.
    ppm_outside_width: float
    quantile_interval: tuple[float, float]
    statistical_interval: tuple[float, float] | None  # None for suspended units and classes
    # Against the drawing's limits. For a fit that ends before them, only a bound.
    expected_ppm: float | None
    ppm_is_bound: bool
    outside: Outside
    capabilities: tuple[Capability, ...]


def _target(measured: Characteristic) -> float | None:
    if measured.lower is not None and measured.upper is not None:
        return (measured.lower + measured.upper) / 2
    # With one limit the nominal is an ideal, such as no runout, which no process aims at.
    is_ideal = measured.has_limits or measured.natural_lower is not None
    return None if is_ideal else measured.nominal


def _mean_differs(sample: Sample, target: float) -> bool:
    """By a two-sided t test."""
    n = sample.failed
    margin = -float(special.stdtrit(n - 1, LEVEL / 2)) * sample.sd / math.sqrt(n)
    return abs(sample.mean - target) > margin


def limited_sides(measured: Characteristic) -> tuple[bool, bool]:
    """Whether a tolerance for it has a lower limit, and an upper one."""
    if measured.has_limits:
        return measured.lower is not None, measured.upper is not None
    if measured.suspended_count:  # a life or a strength cannot be too great
        return True, False
    return measured.natural_lower is None, measured.natural_upper is None


def _statistical_interval(measured: Characteristic, sample: Sample) -> tuple[float, float]:
    """One-sided if the drawing is."""
    has_low, has_high = limited_sides(measured)
    reach = tolerance_factor(sample.n, two_sided=has_low and has_high) * sample.sd
    low = sample.mean - reach if has_low else -math.inf
    return low, sample.mean + reach if has_high else math.inf


def _limits(measured: Characteristic) -> tuple[float, float]:
    lower = -math.inf if measured.lower is None else measured.lower
    upper = math.inf if measured.upper is None else measured.upper
    return lower, upper


def _expected_ppm(
    measured: Characteristic, sample: Sample, fitted: Distribution, is_bound: bool
) -> float | None:
    if not measured.has_limits:
        return None
    if is_bound:
        share = 1 - 0.025 ** (1 / sample.n)
    else:
        share = fitted.outside(measured.lower, measured.upper)
    lower, upper = _limits(measured)
    if fitted.support[0] < lower or fitted.support[1] > upper:
        share = max(share, 1e-300)  # an open tail is never quite empty
    return 1e6 * share


def _ends_before_its_limits(measured: Characteristic, item: Fit) -> bool:
    (lower, upper), (low, high) = _limits(measured), item.distribution.support
    return measured.has_limits and lower <= low and high <= upper


def derive(measured: Characteristic, fits: Fits, item: Fit) -> Derivation:
    sample, fitted, target = fits.sample, item.distribution, _target(measured)
    if sample.spans:  # only the fit says where these units lie
        sample = replace(sample, mean=fitted.mean, sd=fitted.sd)
    differs = target is not None and _mean_differs(sample, target)
    centre = fitted.mean if target is None or differs else target
    low, high = fitted.ppf([THREE_SIGMA_TAIL, 1 - THREE_SIGMA_TAIL]).tolist()
    chart = chart_for(measured, fits, item)
    outside = Outside.of(measured)
    is_bound = not outside.count and _ends_before_its_limits(measured, item)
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
        statistical_interval=None if sample.spans else _statistical_interval(measured, sample),
        expected_ppm=_expected_ppm(measured, sample, fitted, is_bound),
        ppm_is_bound=is_bound,
        outside=outside,
        capabilities=capabilities(measured, sample, chart, item),
    )
