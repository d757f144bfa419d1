"""`tolcore.fit`."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from tolcore.draft.measurements import Choice
from tolcore.fitting import fits as numbers
from tolcore.fitting.gauge import Gauge
from tolcore.fitting.percentiles import value_at
from tolcore.fitting.verdict import Estimate, check_required
from tolcore.measuring.selection import Selection, finding_of, fits_of, select
from tolcore.model.errors import InputError
from tolcore.model.formatting import exact
from tolcore.model.limits import LARGEST_NUMBER, MAX_UNITS
from tolcore.model.measured import Characteristic
from tolcore.model.numbers import checked
from tolcore.model.outcome import Progress, Unavailable, ignore
from tolcore.output.assessment import FitVerdict, fit_verdict
from tolcore.output.recommendation import fit_notes, recommendation_reason


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Fits(numbers.Fits):
    """What `fit` returns: the `fits` by family, the `recommended` one, and the `verdict`."""

    selection: Selection
    required_ppk: float

    @cached_property
    def verdict(self) -> FitVerdict | None:
        """None if nothing could be fitted."""
        found = finding_of(self.selection, self, self.required_ppk).assessment
        return fit_verdict(found, self.selection) if found else None

    @property
    def gauge(self) -> Gauge | Unavailable | None:
        """Of a gauge study: `repeatability`, `reproducibility`, `parts` and `share`."""
        return self.selection.gauge

    def value_at(self, share: float, family: str | None = None) -> Estimate:
        """The `value` that this share falls short of, with its 95 % `interval`: 0.1 gives B10.

        It goes by the recommended fit unless a family is named.
        """
        item = self.usable.get(family or self.recommended or next(iter(self.usable), ""))
        if item is None:
            raise InputError("There is no such fit.", "Name one of the families in `fits`.")
        return value_at(self, item, share)

    @property
    def reason(self) -> str:
        """Why the family is recommended, or why none is."""
        return recommendation_reason(self)

    @property
    def notes(self) -> tuple[str, ...]:
        """What to bear in mind, such as few values or a coarse gauge."""
        return fit_notes(self)


def _one_each(name: str, given: ArrayLike, size: int, kind: type, *more: int) -> np.ndarray:
    try:
        found: np.ndarray = np.asarray(given, dtype=kind)
    except (TypeError, ValueError):
        raise InputError("These are not all numbers.", "Give numbers.", column=name) from None
    if found.shape != (size, *more):
        what = "pairs" if more else "labels" if kind is object else "entries"
        count = found.size // math.prod(more)
        raise InputError(
            f"There are {count:,} {what} for {size:,} values.", "Give one each.", column=name
        )
    return found


def _require(holds: np.ndarray, name: str, problem: str) -> None:
    if not holds.all():
        raise InputError(problem, "Correct it.", row=f"Value {np.argmin(holds) + 1}", column=name)


def _tallied(
    measured: Characteristic,
    counts: ArrayLike | None,
    suspended: ArrayLike | None,
    edges: ArrayLike | None,
) -> Characteristic:
    size = len(values := measured.values)
    if suspended is not None:
        flags = _one_each("suspended", suspended, size, float)
        _require((flags == 0) | (flags == 1), "suspended", "This is neither true nor false.")
        measured = replace(measured, suspended=flags == 1)
    if edges is not None:
        ends = _one_each("edges", edges, size, float, 2)
        is_inside = (ends[:, 0] <= values) & (values <= ends[:, 1])
        _require(is_inside, "edges", "The value does not lie between its edges.")
        _require((np.abs(ends) <= LARGEST_NUMBER).any(axis=1), "edges", "Both edges are open.")
        measured = replace(measured, edges=ends)
    if counts is None:
        return measured
    units = _one_each("counts", counts, size, float)
    _require((units >= 0) & (units == np.floor(units)), "counts", "This is no number of units.")
    if not 0 < units.sum() <= MAX_UNITS:
        raise InputError(f"There are {units.sum():,.0f} units.", f"Give 1 to {MAX_UNITS:,}.")
    return replace(measured, counts=units.astype(np.int64)).where(units > 0)


def fit(
    values: ArrayLike,
    *,
    families: Iterable[str] = numbers.FIT_FAMILIES,
    progress: Progress = ignore,
    lower: float | None = None,
    upper: float | None = None,
    required_ppk: float = 1.0,
    natural_zero: bool | None = None,
    groups: Sequence[object] | None = None,
    counts: ArrayLike | None = None,
    suspended: ArrayLike | None = None,
    edges: ArrayLike | None = None,
    parts: Sequence[object] | None = None,
    operators: Sequence[object] | None = None,
    gauge_sd: float = 0.0,
) -> Fits:
    """Fit distribution families to measured values, and recommend one.

    Parameters
    ----------
    values : The measurements of one characteristic. One that is no finite number raises an
        `InputError`.
    families : The names of the families to try. By default all.
    progress : Called with the share that is done, after each family.
    lower, upper : The drawing's limits, for the verdict.
    required_ppk : What the lower end of the Ppk's interval must reach to pass.
    natural_zero : Whether zero is a natural bound. By default, if `lower` is 0 under an `upper`.
    groups : A label for each value, such as its cavity. Their mixture is then recommended.
    counts : How many units each value stands for.
    suspended : For each value, true if its units had not failed when they reached it.
    edges : For classes, the lower and the upper edge for each value, which may be the class's
        middle. An open end is infinite.
    parts, operators : For a gauge study, a label for each reading. The result then has `gauge`,
        and the fits are to the mean of each part.
    gauge_sd : The gauge's σ, to be taken out of the fits.

    Returns
    -------
    A result with `n`, `mean`, `sd`, `recommended`, `reason`, `notes`, `verdict`, and `fits` by
    family, the lowest AIC first. A fit has `parameters`, `log_likelihood`, `aic`, `mean`, `sd` and
    `chi_square`. A family that fails is `Unavailable`, and the others stand.

    Examples
    --------
    >>> bores = [20.01] * 6 + [20.02] * 13 + [20.03] * 20 + [20.04] * 15 + [20.05] * 6
    >>> found = fit(bores, families=["normal", "uniform"])
    >>> found
    <Fits of 60 values: recommended='normal'>
    >>> found.fits["normal"]
    <Fit 'normal': mean=20.0303, sd=0.0113446>
    >>> found.fits["normal"].chi_square
    ChiSquare(statistic=0.122, df=1, p_value=0.727)
    >>> fit(bores, lower=19.9, upper=20.15).verdict  # doctest: +ELLIPSIS
    <FitVerdict 'pass': The process holds its drawing, but the gauge is coarse: ...>
    """
    data = numbers.checked_values(values)
    given = {"groups": groups, "parts": parts, "operators": operators}
    labels = {
        name: _one_each(name, list(map(str, texts)), len(data), object)
        for name, texts in given.items()
        if texts is not None
    }
    measured = Characteristic("The process", data, np.arange(1, len(data) + 1), labels=labels)
    measured = _tallied(measured, counts, suspended, edges)
    if parts is not None:
        if not measured.has_order:
            raise InputError("A gauge study needs single readings.", "Give each on its own.")
        measured = replace(measured, gauge_labels=("parts", "operators"))
    choice = Choice(
        lower=None if lower is None else exact(checked(lower)),
        upper=None if upper is None else exact(checked(upper)),
        natural_zero=natural_zero,
        mixture_by=None if groups is None else "groups",
        gauge_sd=exact(checked(gauge_sd)),
    )
    selection = select(measured, choice)
    found = fits_of(selection, families, progress)
    return Fits(**vars(found), selection=selection, required_ppk=check_required(required_ppk))
