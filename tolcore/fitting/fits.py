"""Fitting every family to one set of values, ranking them and recommending one."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from tolcore.fitting import goodness
from tolcore.fitting.estimators import ESTIMATORS, Estimate
from tolcore.fitting.goodness import ChiSquare
from tolcore.fitting.groups import Groups
from tolcore.fitting.sample import Sample
from tolcore.model.errors import InputError, quoted, suggestion
from tolcore.model.formatting import significant
from tolcore.model.limits import LARGEST_NUMBER, MAX_VALUES, SMALLEST_NUMBER
from tolcore.model.measured import EMPIRICAL, FITTED, HARD_ENDED, MIXTURE, empirical
from tolcore.model.outcome import Progress, Unavailable, ignore
from tolcore.model.shapes import Array, Distribution

FIT_FAMILIES = (*ESTIMATORS, EMPIRICAL)
FEWEST_VALUES = 3
ENOUGH_VALUES = 30
_CLEARLY_WORSE = 10  # in AIC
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

    sample: Sample = field(repr=False)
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
    def mean(self) -> float:
        return self.sample.mean

    @property
    def sd(self) -> float:
        return self.sample.sd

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
    return ESTIMATORS[family].estimate(sample)


def _fit_one(
    family: str, sample: Sample, values: Array, groups: Groups | None
) -> Fit | Unavailable:
    if family == EMPIRICAL:
        return Fit(family, {}, None, None, None, empirical(values))
    try:
        with np.errstate(all="raise", under="ignore"):
            parameters, likelihood = _estimate(family, sample, groups)
            fitted = FITTED[family](**parameters)
            if not 0 < fitted.sd < LARGEST_NUMBER or not math.isfinite(likelihood):
                raise ArithmeticError
            tested = goodness.before_rounding(sample, fitted)
            test = goodness.chi_square(sample, tested, free_parameters(family, parameters))
            statistic = goodness.anderson_darling(sample, tested)
    except InputError as error:
        return Unavailable(str(error))
    except (ArithmeticError, ValueError):
        return Unavailable("These values give no finite fit of this family.")
    return Fit(family, parameters, likelihood, test, statistic, fitted)


def bootstrap_p_value(sample: Sample, item: Fit) -> float | None:
    """The Anderson–Darling p-value. It takes 199 fits, so it is only made on request."""
    if item.family not in ESTIMATORS:
        return None

    def refit(resample: Sample) -> Distribution:
        parameters, _ = ESTIMATORS[item.family].estimate(resample)
        return goodness.before_rounding(resample, FITTED[item.family](**parameters))

    tested = goodness.before_rounding(sample, item.distribution)
    return goodness.anderson_darling_p(sample, tested, refit)


def _is_coarse(sample: Sample) -> bool:
    return sample.step > 0.55 * sample.sd


def _handicap(item: Fit, natural_lower: float | None) -> float:
    is_impossible = natural_lower is not None and item.distribution.cdf(natural_lower) > 0.005
    return ESTIMATORS[item.family].handicap + (_CLEARLY_WORSE if is_impossible else 0)


def _recommended(ranked: list[Fit], has_empirical: bool, natural_lower: float | None) -> str | None:
    if any(item.family == MIXTURE for item in ranked):  # it is only fitted on request
        return MIXTURE
    close = [item for item in ranked if _aic(item) <= _aic(ranked[0]) + _CLEARLY_WORSE]
    candidates = [item for item in close if not item.is_rejected]
    if not candidates:
        return EMPIRICAL if has_empirical else None
    return min(candidates, key=lambda item: _aic(item) + _handicap(item, natural_lower)).family


def _misplaced_share(sample: Sample, ranked: list[Fit]) -> float | None:
    if sample.n > _MANY_VALUES and ranked and ranked[0].is_rejected:
        return goodness.largest_gap(sample, ranked[0].distribution)
    return None


def _why_not_fitted(sample: Sample) -> str:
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


def fit_families(
    values: ArrayLike,
    *,
    families: Iterable[str] = FIT_FAMILIES,
    progress: Progress = ignore,
    natural_lower: float | None = None,
    groups: Groups | None = None,
) -> Fits:
    """Fit the families to the values. One that fails is `Unavailable`, and the others stand.

    A family that reaches below `natural_lower` is the last choice. With `groups`, their mixture is
    the first.
    """
    data, wanted = checked_values(values), _checked_families(families)
    if groups:
        wanted.append(MIXTURE)
    sample = Sample.of(data)
    if why := _why_not_fitted(sample):
        return Fits(sample=sample, fits=dict.fromkeys(wanted, Unavailable(why)), why_not_fitted=why)
    found = {}
    for done, family in enumerate(wanted, start=1):
        found[family] = _fit_one(family, sample, data, groups)
        progress(done / len(wanted))
    ranked = _ranked(found)
    # A few gauge steps look like a hard end, whatever the process.
    soft = [item for item in ranked if item.family not in HARD_ENDED]
    eligible = soft if soft and _is_coarse(sample) else ranked
    failed_last = sorted(found, key=lambda family: isinstance(found[family], Unavailable))
    order = [*(item.family for item in ranked), *failed_last]
    return Fits(
        sample=sample,
        fits={family: found[family] for family in order},
        recommended=_recommended(eligible, EMPIRICAL in found, natural_lower),
        misplaced_share=_misplaced_share(sample, ranked),
        groups=groups,
    )
