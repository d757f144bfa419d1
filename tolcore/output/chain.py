"""A chain's inputs, as tables."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import scipy

from tolcore.draft.records import Draft
from tolcore.draft.row import Row, columns_of
from tolcore.draft.units import row_units
from tolcore.model.errors import quoted
from tolcore.model.formatting import coverage_text, exact, significant
from tolcore.model.study import Study
from tolcore.output.cells import family_of_callout
from tolcore.output.table import Table
from tolcore.version import __version__

_OPTIONAL = {name: column.label for name, column in columns_of("further").items() if name != "unit"}


def _direction_columns(draft: Draft, rows: Sequence[Row]) -> list[tuple[str, list[str]]]:
    if len(draft.requirements) > 3:
        return []  # each requirement's own section has its sensitivities
    return [
        (
            "Direction" if len(draft.requirements) == 1 else f"In {item.name}",
            [item.directions.get(row.id, "0") for row in rows],
        )
        for item in draft.requirements
        if item.uses_directions
    ]


def _used_optional_columns(rows: Sequence[Row]) -> list[tuple[str, list[str]]]:
    columns = [(label, [getattr(row, name) for row in rows]) for name, label in _OPTIONAL.items()]
    return [(label, cells) for label, cells in columns if any(map(str.strip, cells))]


def typed_table(draft: Draft) -> Table:
    """Every row as it was typed, without the columns that nobody uses."""
    rows, units = [row for row in draft.rows if not row.is_empty], row_units(draft)
    columns = [
        ("Name", [row.name for row in rows]),
        ("Nominal", [row.nominal for row in rows]),
        ("Tolerance", [row.tolerance for row in rows]),
        ("Unit", [units[row.id] for row in rows]),
        *_direction_columns(draft, rows),
        ("Distribution", [family_of_callout(row) or row.distribution for row in rows]),
        *_used_optional_columns(rows),
    ]
    if draft.picture.marks:
        numbers = [str(n) for n, row in enumerate(draft.rows, start=1) if not row.is_empty]
        columns.insert(0, ("#", numbers))
    titles, cells = zip(*columns, strict=True)
    return Table(list(titles), [list(line) for line in zip(*cells, strict=True)])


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
