"""The value that a share of the units falls short of, or exceeds."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

from tolcore.fitting.estimators import family_label
from tolcore.fitting.fits import Fit, Fits
from tolcore.fitting.percentiles import value_at
from tolcore.fitting.verdict import Estimate
from tolcore.model.formatting import percent, significant, with_unit
from tolcore.output.digits import estimate_texts
from tolcore.output.table import Table, heading


def b_name(share: float) -> str:
    return f"B{significant(100 * share, 8)}"


def estimate_text(found: Estimate, unit: str = "") -> str:
    value, ends = estimate_texts(found.value, found.interval)
    return f"{with_unit(value, unit)} ({ends})"


def percentile_table(fits: Fits, items: Iterable[Fit], share: float, unit: str) -> Table:
    shown = percent(share, 8)
    header = [f"{b_name(share)}: {shown} fall short of", f"{shown} exceed"]
    return Table(
        ["With 95 % confidence", *(heading(title, unit) for title in header)],
        [
            [family_label(item.family)]
            + [estimate_text(value_at(fits, item, below)) for below in (share, 1 - share)]
            for item in items
        ],
    )


def percentile_json(fits: Fits, item: Fit, share: float) -> dict[str, Any]:
    found = value_at(fits, item, share)
    interval = [x if math.isfinite(x) else None for x in found.interval]
    return {"share": share, "value": found.value, "interval": interval}
