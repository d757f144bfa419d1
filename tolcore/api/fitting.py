"""`tolcore.fit`."""

from __future__ import annotations

from collections.abc import Iterable

from numpy.typing import ArrayLike

from tolcore.fitting import fits as numbers
from tolcore.model.outcome import Progress, ignore
from tolcore.output.recommendation import fit_notes, recommendation_reason


class Fits(numbers.Fits):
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
) -> Fits:
    """Fit distribution families to measured values, and recommend one.

    Parameters
    ----------
    values : The measurements of one characteristic. One that is no finite number raises an
        `InputError`.
    families : The names of the families to try. By default all.
    progress : Called with the share that is done, after each family.

    Returns
    -------
    A result with `n`, `mean`, `sd`, `recommended`, `reason`, `notes`, and `fits` by family, the
    lowest AIC first. A fit has `parameters`, `log_likelihood`, `aic`, `mean`, `sd` and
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
    """
    found = numbers.fit_families(values, families=families, progress=progress)
    return Fits(**vars(found))
