"""A chain's inputs, as tables."""

from __future__ import annotations

import numpy as np
import scipy

from tolcore.draft.records import Draft
from tolcore.draft.row import columns_of
from tolcore.draft.units import row_units
from tolcore.model.errors import quoted
from tolcore.model.formatting import coverage_text, exact, significant
from tolcore.model.study import Study
from tolcore.output.cells import family_of_callout
from tolcore.output.table import Table
from tolcore.version import __version__

_OPTIONAL = {name: column.label for name, column in columns_of("further").items() if name != "unit"}


def typed_table(draft: Draft) -> Table:
    """Every row as it was typed, without the columns that nobody uses."""
    numbers = {row.id: str(number) for number, row in enumerate(draft.rows, start=1)}
    rows = [row for row in draft.rows if not row.is_empty]
    units = row_units(draft)
    sums = [item for item in draft.requirements if item.uses_directions]
    if len(draft.requirements) > 3:
        sums = []  # each requirement's own section has its sensitivities
    cells = [cell for cell in _OPTIONAL if any(getattr(row, cell).strip() for row in rows)]
    directions = ["Direction" if len(draft.requirements) == 1 else f"In {x.name}" for x in sums]
    table = Table(
        ["Name", "Nominal", "Tolerance", "Unit", *directions, "Distribution"]
        + [_OPTIONAL[cell] for cell in cells],
        [
            [row.name, row.nominal, row.tolerance, units[row.id]]
            + [item.directions.get(row.id, "0") for item in sums]
            + [family_of_callout(row) or row.distribution]
            + [getattr(row, cell) for cell in cells]
            for row in rows
        ],
    )
    if not draft.picture.marks:
        return table
    numbered = [[numbers[row.id], *line] for row, line in zip(rows, table.rows, strict=True)]
    return Table(["#", *table.header], numbered)


def correlations_in_words(draft: Draft) -> list[str]:
    names = {row.id: quoted(row.name) for row in draft.rows}
    return [
        f"{names[pair.first]} and {names[pair.second]} are correlated with ρ = {pair.rho}"
        + (f" ({pair.source})." if pair.source else ".")
        for pair in draft.correlations
    ]


def settings_in_words(study: Study) -> list[str]:
    chosen = study.settings
    shifts = (
        f"The mean shift is {exact(chosen.mean_shift)} of the ± tolerance where a row gives none, "
        f"and random shifts are {'normal' if chosen.normal_shifts else 'uniform'}."
    )
    if chosen.widen_for_shift:
        shifts += " The table holds process spreads, which are widened for it."
    return [
        f"Tolerance dashboard {__version__}, with numpy {np.__version__} and scipy "
        f"{scipy.__version__}.",
        f"Monte Carlo: {chosen.samples:,} samples from seed {chosen.seed}.",
        f"Statistical intervals cover {coverage_text(chosen.coverage)} "
        f"(±{significant(chosen.z)}σ). "
        f"The Bender factor is {exact(chosen.bender_factor)}.",
        shifts,
    ]
