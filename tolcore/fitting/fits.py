"""Fitting every family to one set of values, ranking them and recommending one."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike

from tolcore.fitting import censored, censored_goodness, goodness
from tolcore.fitting.estimators import ESTIMATORS, Estimate
from tolcore.fitting.goodness import ChiSquare
from tolcore.fitting.groups import Groups
from tolcore.fitting.sample import Sample
from tolcore.model.errors import InputError, quoted, suggestion
from tolcore.model.formatting import significant
from tolcore.model.limits import LARGEST_NUMBER, MAX_VALUES, SMALLEST_NUMBER
from tolcore.model.measured import EMPIRICAL, FITTED, HARD_ENDED, MIXTURE, Characteristic, empirical
from tolcore.model.outcome import Progress, Unavailable, ignore
from tolcore.model.shapes import Array, Distribution

FIT_FAMILIES = (*ESTIMATORS, EMPIRICAL)
FEWEST_VALUES = 3
_FEWEST_FAILURES = 2
ENOUGH_VALUES = 30
_CLEARLY_WORSE = 10  # in AIC
FIRMLY_REJECTED = 0.005  # a p-value
# These describe runouts and form errors. A life that they fit, the Weibull fits too.
_OF_FORM_ERRORS = {"rayleigh", "half_normal", "folded_normal"}
_MANY_VALUES = 2000  # beyond this, the test rejects departures that do not matter


def free_parameters(family: str, parameters: Mapping[str, float]) -> int:
    """A mixture's shares add up to 1."""
    return len(parameters) - 1 if family == MIXTURE else len(parameters)


@dataclass(frozen=True, eq=False)
class Fit:
    """One family with its fitted `parameters`. `chi_square` is None if it cannot be run."""

    family: str
    parameters: Mapping[str, float]
    log_likelihood: float | None
    chi_square: ChiSquare | None
    anderson_darling: float | None
    distribution: Distribution = field(repr=False)

    @property
    def mean(self) -> float:
        return self.distribution.mean

    @property
    def sd(self) -> float:
        return self.distribution.sd

    @property
    def aic(self) -> float | None:
        if self.log_likelihood is None:
            return None
        return 2 * free_parameters(self.family, self.parameters) - 2 * self.log_likelihood

    @property
    def is_rejected(self) -> bool:
        return self.chi_square is not None and self.chi_square.rejects

    def __repr__(self) -> str:
        parameters = ", ".join(f"{name}={value:.6g}" for name, value in self.parameters.items())
        if not parameters:
            return f"<Fit {self.family!r}>"
        return f"<Fit {self.family!r}: {parameters}>"


@dataclass(frozen=True, eq=False, kw_only=True)
class Fits:
    """`fits` is ranked by AIC; the empirical distribution and failed families come last."""

    sample: Sample = field(repr=False)  # as fitted: without the gauge's spread, if that is asked
    as_read: Sample = field(repr=False)
    fits: Mapping[str, Fit | Unavailable]
    recommended: str | None = None
    # Why no family was tried; blank if they were.
    why_not_fitted: str = ""
    # If a large sample rejects even the closest fit: the most parts that it misplaces, as a share.
    misplaced_share: float | None = None
    groups: Groups | None = field(default=None, repr=False)  # those of the mixture

    @property
    def n(self) -> int:
        return self.sample.n

    @property
    def suspended(self) -> int:
        return self.sample.suspended

    @property
    def mean(self) -> float:
        """Of the values as read. With open-ended units there is none, and this is NaN."""
        return math.nan if self.as_read.has_open_ends else self.as_read.mean

    @property
    def sd(self) -> float:
        return math.nan if self.as_read.has_open_ends else self.as_read.sd

    @property
    def usable(self) -> dict[str, Fit]:
        return {family: item for family, item in self.fits.items() if isinstance(item, Fit)}

    @property
    def closest(self) -> Fit:
        """The fit with the lowest AIC. At least one family must have been fitted."""
        return _ranked(self.fits)[0]

    @property
    def is_gauge_coarse(self) -> bool:
        return _is_coarse(self.sample)

    def smooth(self, item: Fit) -> Fit:
        """The fit itself; for the empirical one, the closest family if any was fitted."""
        return self.closest if item.family == EMPIRICAL and len(self.usable) > 1 else item

    def aic_above_closest(self, item: Fit) -> float:
        return _aic(item) - _aic(self.closest)

    def is_wrong_choice(self, item: Fit) -> bool:
        return item.is_rejected or self.aic_above_closest(item) > _CLEARLY_WORSE

    def __repr__(self) -> str:
        return f"<Fits of {self.n} values: recommended={self.recommended!r}>"


def _aic(item: Fit) -> float:
    return item.aic or 0.0


def _ranked(fits: Mapping[str, Fit | Unavailable]) -> list[Fit]:
    """The fits that have an AIC, the lowest first."""
    scored = (item for item in fits.values() if isinstance(item, Fit) and item.aic is not None)
    return sorted(scored, key=_aic)


def _estimate(family: str, sample: Sample, groups: Groups | None) -> Estimate:
    if groups and family == MIXTURE:
        return groups.mixture(sample)
    return (
        censored.estimate(family, sample) if sample.spans else ESTIMATORS[family].estimate(sample)
    )


def _tests(
    sample: Sample, fitted: Distribution, parameters: int
) -> tuple[ChiSquare | None, float | None]:
    """Chi-square, and Anderson–Darling where each value is known."""
    if sample.spans:
        return censored_goodness.chi_square(sample.spans, fitted, parameters), None
    tested = goodness.before_rounding(sample, fitted)
    return goodness.chi_square(sample, tested, parameters), goodness.anderson_darling(
        sample, tested
    )


def _fit_one(family: str, sample: Sample, groups: Groups | None) -> Fit | Unavailable:
    if family == EMPIRICAL:
        if sample.has_open_ends:
            return Unavailable(censored.NO_LAST_VALUE)
        return Fit(family, {}, None, None, None, empirical(sample.readings, sample.counts))
    try:
        with np.errstate(all="raise", under="ignore"):
            parameters, likelihood = _estimate(family, sample, groups)
            fitted = FITTED[family](**parameters)
            if not 0 < fitted.sd < LARGEST_NUMBER or not math.isfinite(likelihood):
                raise ArithmeticError
            test, statistic = _tests(sample, fitted, free_parameters(family, parameters))
    except InputError as error:
        return Unavailable(str(error))
    except (ArithmeticError, ValueError):
        return Unavailable("These values give no finite fit of this family.")
    return Fit(family, parameters, likelihood, test, statistic, fitted)


def bootstrap_p_value(sample: Sample, item: Fit) -> float | None:
    """The Anderson–Darling p-value. It takes 199 fits, so it is only made on request."""
    if item.family not in ESTIMATORS or sample.spans:
        return None

    def refit(resample: Sample) -> Distribution:
        parameters, _ = ESTIMATORS[item.family].estimate(resample)
        return goodness.before_rounding(resample, FITTED[item.family](**parameters))

    tested = goodness.before_rounding(sample, item.distribution)
    return goodness.anderson_darling_p(sample, tested, refit)


def _is_coarse(sample: Sample) -> bool:
    return sample.step > 0.55 * sample.sd


def _are_lives(sample: Sample) -> bool:
    """Lives and strengths begin at zero, and for them the Weibull is the plainest to defend."""
    return bool(sample.suspended and sample.readings[0] >= 0)


def _is_ruled_out(item: Fit, sample: Sample) -> bool:
    """The test rejects one true Weibull in twenty, which is no reason for an odd family."""
    if item.family == "weibull" and item.chi_square and _are_lives(sample):
        return item.chi_square.p_value < FIRMLY_REJECTED
    return item.is_rejected


def _handicap(item: Fit, sample: Sample, natural_lower: float | None) -> float:
    handicap = ESTIMATORS[item.family].handicap
    if _are_lives(sample):
        natural_lower = 0.0
        if item.family == "weibull":
            handicap = 4 if item.is_rejected else 0
        else:
            handicap += _CLEARLY_WORSE if item.family in _OF_FORM_ERRORS else 2
    is_impossible = natural_lower is not None and item.distribution.cdf(natural_lower) > 0.005
    return handicap + (_CLEARLY_WORSE if is_impossible else 0)


def _recommended(
    ranked: list[Fit], has_empirical: bool, sample: Sample, natural_lower: float | None
) -> str | None:
    if any(item.family == MIXTURE for item in ranked):  # it is only fitted on request
        return MIXTURE
    close = [item for item in ranked if _aic(item) <= _aic(ranked[0]) + _CLEARLY_WORSE]
    candidates = [item for item in close if not _is_ruled_out(item, sample)]
    if not candidates:
        return EMPIRICAL if has_empirical else None
    return min(candidates, key=lambda x: _aic(x) + _handicap(x, sample, natural_lower)).family


def _misplaced_share(sample: Sample, ranked: list[Fit]) -> float | None:
    if sample.n > _MANY_VALUES and not sample.spans and ranked and ranked[0].is_rejected:
        return goodness.largest_gap(sample, ranked[0].distribution)
    return None


def _why_not_fitted(sample: Sample) -> str:
    if sample.suspended and sample.failed < _FEWEST_FAILURES:
        return (
            f"Only {sample.failed} of {sample.n:,} units failed, and a fit needs "
            f"{_FEWEST_FAILURES}. Test for longer, or check which code means failed."
        )
    if sample.spans and sample.spans.has_classes and len(sample.spans.counts) < FEWEST_VALUES:
        return f"The units lie in fewer than {FEWEST_VALUES} classes. Count them in narrower ones."
    if sample.spans and sample.inner_ends[0] >= sample.inner_ends[1]:
        return "All units could have one and the same value, so there is no spread to fit."
    if sample.n < FEWEST_VALUES:
        return f"{sample.n} values are too few to fit. Measure at least {ENOUGH_VALUES}."
    if sample.sd <= 1e-14 * abs(sample.mean):
        return (
            f"All values are {significant(sample.mean, 10)}, so there is no spread to fit. "
            "The gauge may be too coarse for this process, or this may be the wrong column."
        )
    return ""


def checked_values(values: ArrayLike) -> Array:
    try:
        data = np.asarray(values, dtype=float).ravel()
    except (TypeError, ValueError):
        raise InputError("The values are not all numbers.", "Give a list of numbers.") from None
    if not 0 < len(data) <= MAX_VALUES:
        raise InputError(f"There are {len(data):,} values.", f"Give 1 to {MAX_VALUES:,}.")
    is_usable = np.abs(data) <= LARGEST_NUMBER  # false for NaN too
    if not is_usable.all():
        position = int(np.argmin(is_usable))
        raise InputError(
            f"{data[position]} is not usable.", "Remove it.", row=f"Value {position + 1}"
        )
    return np.where(np.abs(data) < SMALLEST_NUMBER, 0.0, data)


def _checked_families(families: Iterable[str]) -> list[str]:
    wanted = list(dict.fromkeys(families))
    if unknown := [family for family in wanted if family not in FIT_FAMILIES]:
        remedy = f"{suggestion(unknown[0], FIT_FAMILIES)}Choose from {', '.join(FIT_FAMILIES)}."
        raise InputError(f"{quoted(unknown[0])} cannot be fitted.", remedy)
    return wanted


def _without_the_gauge(sample: Sample, gauge_sd: float) -> Sample:
    """By `σ²(process) = σ²(readings) − σ²(gauge)`."""
    if sample.has_open_ends:
        raise InputError(
            "A gauge's σ cannot be taken out of suspended units or open classes.", "Clear it."
        )
    # The middles of classes vary more than their units do.
    normal = _fit_one("normal", sample, None)
    sd = normal.sd if isinstance(normal, Fit) else sample.sd
    if (share := (gauge_sd / sd) ** 2) > 0.5:
        raise InputError(
            f"A gauge's σ of {significant(gauge_sd)} makes over half of the variance of readings "
            f"whose σ is {significant(sd)}, so too little is known of the parts.",
            "Check its unit, clear it, or measure with a better gauge.",
        )
    return sample.narrowed(math.sqrt(1 - share), gauge_sd)


def fit_families(
    measured: Characteristic,
    *,
    families: Iterable[str] = FIT_FAMILIES,
    progress: Progress = ignore,
    groups: Groups | None = None,
    gauge_sd: float = 0.0,
) -> Fits:
    """Fit the families to the values. One that fails is `Unavailable`, and the others stand.

    A family that reaches below a natural bound is the last choice. With `groups`, their mixture is
    the first. `gauge_sd` is taken out of the spread.
    """
    as_read = sample = Sample.of_measured(replace(measured, values=checked_values(measured.values)))
    wanted = _checked_families(families)
    if groups:
        wanted.append(MIXTURE)
    if why := _why_not_fitted(sample):
        none = dict.fromkeys(wanted, Unavailable(why))
        return Fits(sample=sample, as_read=as_read, fits=none, why_not_fitted=why)
    if gauge_sd:
        sample = _without_the_gauge(sample, gauge_sd)
        if groups:
            narrowed = sample.mean + (groups.values - sample.mean) * sample.sd / as_read.sd
            groups = replace(groups, values=narrowed)
    found = {}
    for done, family in enumerate(wanted, start=1):
        found[family] = _fit_one(family, sample, groups)
        progress(done / len(wanted))
    ranked = _ranked(found)
    # A few gauge steps look like a hard end, whatever the process.
    soft = [item for item in ranked if item.family not in HARD_ENDED]
    eligible = soft if soft and _is_coarse(sample) else ranked
    failed_last = sorted(found, key=lambda family: isinstance(found[family], Unavailable))
    order = [*(item.family for item in ranked), *failed_last]
    has_empirical = isinstance(found.get(EMPIRICAL), Fit)
    return Fits(
        sample=sample,
        as_read=as_read,
        fits={family: found[family] for family in order},
        recommended=_recommended(eligible, has_empirical, sample, measured.natural_lower),
        misplaced_share=_misplaced_share(sample, ranked),
        groups=groups,
    )
