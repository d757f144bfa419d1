"""A formula's slopes at the midpoints, and whether they can stand in for it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from tolcore.model.result import Result
from tolcore.model.shapes import Array

_STEP = 1e-4  # of a row's reach: short against curvature, long against rounding


@dataclass(frozen=True, eq=False)
class Linearisation:
    # The derivatives; or, if `why_not_linear` gives a reason, the secants.
    slopes: Array
    # From the midpoint to the end of the row's range at which the result changes more.
    secants: Array
    why_not_linear: str


def linearise(result: Result, middle: Array) -> Linearisation:
    if result.is_linear:
        slopes = result.slopes(middle)
        return Linearisation(slopes, slopes, "")
    reach = np.array([max(row.half_width, 3 * row.deviation.sd) for row in result.rows])
    centre, varies = float(result(middle)), reach > 0

    def change(offsets: Array) -> Array:
        return result(middle[:, None] + offsets) - centre

    up, down, near_up, near_down = (change(np.diag(x * reach)) for x in (1, -1, _STEP, -_STEP))
    up, down = np.nan_to_num(up), np.nan_to_num(down)
    secants = np.where(np.abs(up) >= np.abs(down), up, -down) / np.where(varies, reach, 1.0)
    # Rows may matter only together, as in x·y at 0.
    jointly = change(reach[:, None] * np.random.default_rng(0).uniform(-1, 1, (len(reach), 16)))
    variation = float(np.abs(np.nan_to_num([*up, *down, *jointly])).max())

    slopes = result.slopes(middle)
    usable = np.abs(slopes) < 1e60
    slopes = np.where(usable, slopes, 0.0)
    noise = 1e-14 * (abs(centre) + float(np.abs(slopes) @ np.abs(middle)))
    expected = _STEP * reach * slopes
    misfit = np.maximum(np.abs(near_up - expected), np.abs(near_down + expected))
    if not np.all((usable & (misfit <= 0.01 * _STEP * variation + noise))[varies]):
        why_not_linear = "The formula has no derivative at the middle of the tolerances."
    elif variation > noise and float(np.abs(slopes) @ reach) < 1e-6 * variation:
        why_not_linear = (
            "All derivatives are 0 at the middle of the tolerances, yet the result varies."
        )
    else:
        return Linearisation(slopes, np.where(varies, secants, slopes), "")
    if not secants.any():
        secants = variation / np.where(varies, reach, np.inf)
    return Linearisation(secants, secants, why_not_linear)
