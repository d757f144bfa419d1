"""The verdict on the values that a row keeps."""

from __future__ import annotations

from dataclasses import replace

from tolcore.draft.adopting import stored_characteristic
from tolcore.draft.measurements import Choice
from tolcore.draft.row import Row
from tolcore.draft.stored_fit import StoredFit
from tolcore.measuring.matching import with_limits_of
from tolcore.measuring.selection import Finding, finding_of, fits_of, select
from tolcore.model.dimension import Dimension
from tolcore.model.formatting import exact


def choice_of(fit: StoredFit) -> Choice:
    return Choice(
        family=fit.family,
        mixture_by=fit.mixture_by or None,
        natural_zero=fit.natural_zero,
        gauge_sd=exact(fit.gauge_sd) if fit.gauge_sd else "",
    )


def stored_finding(row: Row, dimension: Dimension, required_ppk: float) -> Finding:
    """By the row's own family, and against its drawing."""
    assert row.fit is not None
    measured = with_limits_of(stored_characteristic(row), dimension, row.supplied_limits)
    selection = replace(select(measured, choice_of(row.fit)), excluded=row.fit.excluded)
    return finding_of(selection, fits_of(selection), required_ppk)
