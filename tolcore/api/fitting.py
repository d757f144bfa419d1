"""`tolcore.fit`."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from tolcore.draft.measurements import Choice
from tolcore.fitting import fits as numbers
from tolcore.fitting.verdict import check_required
from tolcore.measuring.selection import Selection, finding_of, fits_of, select
from tolcore.model.errors import InputError
from tolcore.model.formatting import exact
from tolcore.model.measured import Characteristic
from tolcore.model.numbers import checked
from tolcore.model.outcome import Progress, ignore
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
    def reason(self) -> str:
        """Why the family is recommended, or why none is."""
        return recommendation_reason(self)

    @property
    def notes(self) -> tuple[str, ...]:
        """What to bear in mind, such as few values or a coarse gauge."""
        return fit_notes(self)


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
    if groups is not None and len(groups) != len(data):
        raise InputError(
            f"There are {len(groups):,} labels for {len(data):,} values.", "Give one each."
        )
    labels = {} if groups is None else {"groups": np.array(list(map(str, groups)), dtype=object)}
    measured = Characteristic("The process", data, np.arange(1, len(data) + 1), labels=labels)
    choice = Choice(
        lower=None if lower is None else exact(checked(lower)),
        upper=None if upper is None else exact(checked(upper)),
        natural_zero=natural_zero,
        mixture_by=next(iter(labels), None),
    )
    selection = select(measured, choice)
    found = fits_of(selection, families, progress)
    return Fits(**vars(found), selection=selection, required_ppk=check_required(required_ppk))
