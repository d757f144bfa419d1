"""Fitting every family to one set of values, ranking them and recommending one."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from tolcore.fitting import goodness
from tolcore.fitting.estimators import ESTIMATORS, family_label
from tolcore.fitting.goodness import ChiSquare
from tolcore.fitting.sample import Sample
from tolcore.model.errors import InputError, quoted, suggestion
from tolcore.model.formatting import percent, significant
from tolcore.model.limits import LARGEST_NUMBER, MAX_VALUES, SMALLEST_NUMBER
from tolcore.model.measured import EMPIRICAL, FITTED, empirical
from tolcore.model.outcome import Progress, Unavailable, ignore
from tolcore.model.shapes import Array, Distribution

FIT_FAMILIES = (*ESTIMATORS, EMPIRICAL)
FEWEST_VALUES = 3
ENOUGH_VALUES = 30
_CLEARLY_WORSE = 10  # in AIC


@dataclass(frozen=True, eq=False)
class Fit:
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
        return 2 * len(self.parameters) - 2 * self.log_likelihood

    @property
    def is_rejected(self) -> bool:
        return self.chi_square is not None and self.chi_square.rejects


@dataclass(frozen=True, eq=False)
class Fits:
    """`fits` is ranked by AIC; the empirical distribution and failed families come last."""

    sample: Sample = field(repr=False)
    fits: Mapping[str, Fit | Unavailable]
    recommended: str | None
    reason: str
    notes: tuple[str, ...]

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


def _fit_one(family: str, sample: Sample, values: Array) -> Fit | Unavailable:
    if family == EMPIRICAL:
        return Fit(family, {}, None, None, None, empirical(values))
    try:
        with np.errstate(all="raise", under="ignore"):
            parameters, likelihood = ESTIMATORS[family].estimate(sample)
            fitted = FITTED[family](**parameters)
            if not 0 < fitted.sd < LARGEST_NUMBER or not math.isfinite(likelihood):
                raise ArithmeticError
            tested = goodness.before_rounding(sample, fitted)
            test = goodness.chi_square(sample, tested, len(parameters))
            statistic = goodness.anderson_darling(sample, tested)
    except InputError as error:
        return Unavailable(str(error))
    except (ArithmeticError, ValueError):
        return Unavailable("These values give no finite fit of this family.")
    return Fit(family, parameters, likelihood, test, statistic, fitted)


def bootstrap_p_value(sample: Sample, item: Fit) -> float | None:
    """The Anderson–Darling p-value. It takes 199 fits, so it is only made on request."""
    if item.family == EMPIRICAL:
        return None

    def refit(resample: Sample) -> Distribution:
        parameters, _ = ESTIMATORS[item.family].estimate(resample)
        return goodness.before_rounding(resample, FITTED[item.family](**parameters))

    tested = goodness.before_rounding(sample, item.distribution)
    return goodness.anderson_darling_p(sample, tested, refit)


def _recommend(ranked: list[Fit], has_empirical: bool) -> tuple[str | None, str]:
    least = min((item.aic or 0 for item in ranked), default=0)
    close = [item for item in ranked if (item.aic or 0) <= least + _CLEARLY_WORSE]
    candidates = [item for item in close if not item.is_rejected]
    if not candidates:
        if not has_empirical:
            return None, "None of the families tried fits these values."
        return EMPIRICAL, (
            "No family fits: the chi-square test rejects the closest ones. Look for mixed machines "
            "or batches. The empirical distribution uses the values as they are, and knows nothing "
            "beyond the smallest and the largest."
        )
    best = min(candidates, key=lambda item: (item.aic or 0) + ESTIMATORS[item.family].handicap)
    why = "it has the lowest AIC"
    if best is not ranked[0]:
        first = family_label(ranked[0].family)
        why = f"{first} has a lower AIC but " + (
            "is rejected" if ranked[0].is_rejected else "not by enough to prefer it"
        )
    tested = (
        "the chi-square test does not reject it" if best.chi_square else "it could not be tested"
    )
    return best.family, f"{family_label(best.family)} is recommended: {why}, and {tested}."


def _notes(sample: Sample, ranked: list[Fit]) -> Iterator[str]:
    if sample.n < ENOUGH_VALUES:
        yield (
            f"{sample.n} values are few. Measure at least {ENOUGH_VALUES} before relying on the "
            "spread or on the choice of family."
        )
    if sample.step > 0.55 * sample.sd:
        yield (
            f"The gauge is coarse: its step of {significant(sample.step)} is "
            f"{significant(sample.step / sample.sd, 2)} σ, and only {len(sample.readings)} "
            "different "
            "readings occur. Rounding distorts the spread and hides the shape; use a finer gauge."
        )
    for item in ranked:
        behind = (item.aic or 0) - (ranked[0].aic or 0)
        if item.family == "weibull" and (item.is_rejected or behind > _CLEARLY_WORSE):
            why = (
                "the chi-square test rejects it"
                if item.is_rejected
                else f"its AIC is {behind:.0f} above that of {family_label(ranked[0].family)}"
            )
            yield f"Weibull is the wrong choice for these values: {why}."
    if sample.n > 2000 and ranked and ranked[0].is_rejected:
        gap = goodness.largest_gap(sample, ranked[0].distribution)
        yield (
            f"With this many values the test finds very small departures. "
            f"{family_label(ranked[0].family)} misplaces at most {percent(gap, 2)} of the parts."
        )


def _checked(values: ArrayLike) -> Array:
    try:
        data = np.asarray(values, dtype=float).ravel()
    except (TypeError, ValueError):
        raise InputError("The values are not all numbers.", "Give a list of numbers.") from None
    if not 0 < len(data) <= MAX_VALUES:
        raise InputError(f"There are {len(data):,} values.", f"Give 1 to {MAX_VALUES:,}.")
    for position in np.flatnonzero(~(np.abs(data) <= LARGEST_NUMBER))[:1]:
        raise InputError(
            f"{data[position]} is not usable.", "Remove it.", row=f"Value {position + 1}"
        )
    return np.where(np.abs(data) < SMALLEST_NUMBER, 0.0, data)


def fit(
    values: ArrayLike,
    *,
    families: Iterable[str] = FIT_FAMILIES,
    progress: Progress = ignore,
) -> Fits:
    """Fit the families to the values. One that fails is `Unavailable`, and the others stand."""
    data, wanted = _checked(values), list(dict.fromkeys(families))
    for unknown in set(wanted) - set(FIT_FAMILIES):
        remedy = f"{suggestion(unknown, FIT_FAMILIES)}Choose from {', '.join(FIT_FAMILIES)}."
        raise InputError(f"{quoted(unknown)} cannot be fitted.", remedy)
    sample = Sample.of(data)
    if sample.n < FEWEST_VALUES or sample.sd <= 1e-14 * abs(sample.mean):
        why = (
            f"{sample.n} values are too few to fit. Measure at least {ENOUGH_VALUES}."
            if sample.n < FEWEST_VALUES
            else f"All values are {significant(sample.mean, 10)}, so there is no spread to fit. "
            "The gauge may be too coarse for this process, or this may be the wrong column."
        )
        return Fits(sample, dict.fromkeys(wanted, Unavailable(why)), None, why, ())
    found = {}
    for done, family in enumerate(wanted, start=1):
        found[family] = _fit_one(family, sample, data)
        progress(done / len(wanted))
    ranked = sorted(
        (item for item in found.values() if isinstance(item, Fit) and item.aic is not None),
        key=lambda item: item.aic or 0,
    )
    order = sorted(found, key=lambda family: isinstance(found[family], Unavailable))
    fits = {item.family: item for item in ranked} | {family: found[family] for family in order}
    return Fits(
        sample, fits, *_recommend(ranked, EMPIRICAL in found), tuple(_notes(sample, ranked))
    )
