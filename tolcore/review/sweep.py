"""The rate outside against one row's tolerance or nominal."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass
from typing import Literal

import numpy as np

from tolcore.draft.build import build_study
from tolcore.draft.records import Draft, Scenario
from tolcore.draft.scenarios import applied, tolerance_about_midpoint
from tolcore.model.errors import InputError, quoted
from tolcore.model.formatting import exact
from tolcore.model.outcome import Progress, ignore
from tolcore.stack.chain import Chain, chains_of
from tolcore.stack.criterion import Criterion, parse_target
from tolcore.stack.evaluation import evaluate
from tolcore.stack.rare.share import Share

Swept = Literal["tolerance", "nominal"]


@dataclass(frozen=True)
class Sweep:
    """`now` is the row's present value. Values at which the study is invalid are left out."""

    now: float
    points: tuple[tuple[float, Share], ...]
    criterion: Criterion | None


def sweep(
    draft: Draft, position: int, row_id: str, cell: Swept, progress: Progress = ignore
) -> Sweep:
    study = build_study(draft)
    chain = Chain.of(study, study.requirements[position])
    if not chain.requirement.has_limits:
        raise InputError("Without limits nothing is outside.", "Give a lower or an upper limit.")
    row = next(row for row in study.dimensions if row.id == row_id)
    if cell == "tolerance" and not row.is_plain:
        raise InputError(
            f"The callout of {quoted(row.name)} has no single ± value to sweep.",
            "Type other values for it above, or sweep a size that it names.",
        )
    # How far this row must move to move the result by its own spread.
    slope = abs(chain.directions.get(row_id, 0.0)) * row.quantity
    reach = float(np.linalg.norm(chain.half_widths)) / (slope or np.inf)
    size = row.half_width or reach or 0.01 * abs(row.nominal) or 1.0
    if cell == "tolerance":
        now, values = row.half_width, size * np.linspace(0, 3, 25)
    else:
        now, values = (
            row.nominal,
            row.nominal + min(reach or size, 30 * size) * np.linspace(-1, 1, 25),
        )
    chains = {}
    for value in values.tolist():
        text = tolerance_about_midpoint(row, value) if cell == "tolerance" else exact(value)
        with suppress(InputError):
            tried = build_study(applied(draft, study, Scenario(rows={row_id: {cell: text}})))
            chains[value] = chains_of(tried, tried.requirements[position])
        progress(len(chains) / len(values) / 2)
    points = []
    for value, conditions in chains.items():
        points.append((value, evaluate(*conditions).fitted_rate.total))
        progress(0.5 + len(points) / len(values) / 2)
    return Sweep(now, tuple(points), parse_target(chain.requirement.target))
