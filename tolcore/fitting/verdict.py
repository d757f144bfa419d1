"""Whether a measured process holds its drawing, and how sure that is."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import special

from tolcore.fitting.derivation import Derivation, derive
from tolcore.fitting.doubts import Doubt, doubts_about, plausible_for
from tolcore.fitting.fits import Fit, Fits
from tolcore.fitting.plausible.draws import CONFIDENCE_TAIL, Plausible, interval_of
from tolcore.fitting.strays import Outside
from tolcore.fitting.tolerance import Tolerance, derived_tolerance
from tolcore.model.errors import InputError
from tolcore.model.families import THREE_SIGMA_TAIL
from tolcore.model.measured import HARD_ENDED, Characteristic
from tolcore.model.shapes import Array

Status = Literal["pass", "unsure", "fail", "open"]
# No sample can show a tail this thin, so an interval never ends below it.
LEAST_PROMISE_PPM = 1.0
_LEAST_PPM = 1e-9
_POINTS = THREE_SIGMA_TAIL, 0.5, 1 - THREE_SIGMA_TAIL


@dataclass(frozen=True)
class Estimate:
    """A value with its 95 % confidence interval."""

    value: float
    low: float
    high: float

    @classmethod
    def of(cls, draws: Array, value: float | None) -> Estimate:
        """The interval is widened to hold `value`. Without one, it is the draws' median."""
        low, high = interval_of(draws)
        if value is None:
            value = float(np.median(draws))
        return cls(value, min(low, value), max(high, value))

    @property
    def interval(self) -> tuple[float, float]:
        return self.low, self.high


@dataclass(frozen=True, eq=False, kw_only=True)
class Assessment:
    """Without limits there is no `ppk` and no `ppm`."""

    derived: Derivation
    required: float
    status: Status
    tolerance: Tolerance
    doubts: tuple[Doubt, ...]
    ppk: Estimate | None
    ppm: Estimate | None

    @property
    def cpk(self) -> Estimate | None:
        """As `ppk`, for the same shapes with the spread that the process has from part to part."""
        within, overall, *_ = *self.derived.capabilities, None
        if self.ppk is None or within.symbol != "Cp" or not (overall and overall.actual):
            return None
        ratio = (within.actual or 0) / overall.actual
        return Estimate(ratio * self.ppk.value, ratio * self.ppk.low, ratio * self.ppk.high)

    @property
    def more_parts(self) -> float | None:
        """About how many would settle `unsure`, if the estimate stays; intervals shrink as 1/√n."""
        if self.status != "unsure" or self.ppk is None or "strays" in self.doubts:
            return None
        gap = self.ppk.value - self.required
        reach = self.ppk.value - (self.ppk.low if gap >= 0 else self.ppk.high)
        return self.derived.sample.n * ((reach / gap) ** 2 - 1) if gap else math.inf


def check_required(ppk: float) -> float:
    if not 0.1 <= ppk <= 10:
        raise InputError(
            f"A Ppk of {ppk:g} is out of range.", "Type a value from 0.1 to 10, such as 1.33."
        )
    return ppk


def _ppks(measured: Characteristic, low: Array, middle: Array, high: Array) -> Array:
    least_reach = 1e-15 * (np.abs(middle) + high - low)
    sides = []
    if measured.lower is not None:
        sides.append((middle - measured.lower) / np.maximum(middle - low, least_reach))
    if measured.upper is not None:
        sides.append((measured.upper - middle) / np.maximum(high - middle, least_reach))
    return np.min(sides, axis=0)


def _rate(measured: Characteristic, drawn: Plausible, of_the_fit: float | None) -> Estimate:
    shares = np.zeros(len(drawn.order))
    if measured.lower is not None:
        shares += drawn.cdf(np.array([measured.lower]))[:, 0]
    if measured.upper is not None:
        shares += 1 - drawn.cdf(np.array([measured.upper]))[:, 0]
    found = Estimate.of(1e6 * np.clip(shares, 0, 1), of_the_fit)
    value = max(found.value, _LEAST_PPM)
    return Estimate(value, found.low, max(found.high, LEAST_PROMISE_PPM))


def _speaks_for_itself(derived: Derivation, doubts: tuple[Doubt, ...]) -> bool:
    """A fit that ends before a limit, or that the values contradict, gives no estimate."""
    is_contradicted = "rejected" in doubts or "stragglers" in doubts
    return derived.fit.family not in HARD_ENDED and not derived.ppm_is_bound and not is_contradicted


def _with_strays(ppk: Estimate, ppm: Estimate, outside: Outside) -> tuple[Estimate, Estimate]:
    """The count gives the rate, and Ppk may be as low as that of a normal process with it."""
    low, high = outside.share_at(np.array([CONFIDENCE_TAIL, 1 - CONFIDENCE_TAIL])).tolist()
    least_ppk = -float(special.ndtri(min(high, 0.5))) / 3
    return (
        Estimate(ppk.value, min(ppk.low, least_ppk), ppk.high),
        Estimate(1e6 * outside.count / outside.n, 1e6 * low, max(1e6 * high, ppm.high)),
    )


def _status(ppk: Estimate | None, required: float) -> Status:
    if ppk is None:
        return "open"
    if ppk.low >= required:
        return "pass"
    return "fail" if ppk.high < required else "unsure"


def assess(measured: Characteristic, fits: Fits, item: Fit, required: float = 1.0) -> Assessment:
    """The estimates are those of `item`; their intervals allow for every plausible family."""
    derived, drawn = derive(measured, fits, item), plausible_for(fits, item)
    low, middle, high = map(drawn.ppf, _POINTS)
    own_ppk, own_ppm, own_ends = None, None, None
    doubts = doubts_about(fits, item, derived.chart, drawn)
    if _speaks_for_itself(derived, doubts):
        own_ppk, own_ppm = derived.capabilities[-1].actual, derived.expected_ppm
        first, centre, last = item.distribution.ppf(_POINTS).tolist()
        own_ends = centre - required * (centre - first), centre + required * (last - centre)
    ppk, ppm = None, None
    if measured.has_limits:
        ppk = Estimate.of(_ppks(measured, low, middle, high), own_ppk)
        ppm = _rate(measured, drawn, own_ppm)
        smooth = fits.smooth(item).distribution.outside(measured.lower, measured.upper)
        if derived.outside.contradicts(min(ppm.value / 1e6, smooth)):
            doubts += ("strays",)
            ppk, ppm = _with_strays(ppk, ppm, derived.outside)
    status = _status(ppk, required)
    if status == "pass" and "strays" in doubts:
        status = "unsure"
    needed = middle - required * (middle - low), middle + required * (high - middle)
    return Assessment(
        derived=derived,
        required=required,
        status=status,
        tolerance=derived_tolerance(derived, *needed, own_ends, passes=status == "pass"),
        doubts=doubts,
        ppk=ppk,
        ppm=ppm,
    )
