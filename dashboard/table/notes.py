"""What the table shows in a cell besides its text: a problem, a value worked out, a short name."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterable

import pandas as pd

from tolcore.draft.build import bad_cells
from tolcore.draft.records import Draft
from tolcore.draft.row import Row
from tolcore.draft.row_editing import cells_of
from tolcore.model.errors import InputError
from tolcore.output.cells import worked_out_cells
from tolcore.output.names import short_names
from tolcore.stack.analysis import Analysis

Notes = dict[str, dict[str, dict[str, object]]]  # by row id and column
_NAME_LENGTH = 20


def frame_of(
    draft: Draft, position: int, rows: Iterable[Row], columns: Collection[str]
) -> pd.DataFrame:
    cells = {row.id: list(cells_of(draft, position, row, columns).values()) for row in rows}
    return pd.DataFrame(list(cells.values()), list(cells), list(columns), dtype=object)


def cell_notes(draft: Draft, position: int, analysis: Analysis | InputError) -> Notes:
    notes: Notes = defaultdict(lambda: defaultdict(dict))
    names = short_names([row.name for row in draft.rows], _NAME_LENGTH)
    for row, short in zip(draft.rows, names, strict=True):
        if short != row.name:
            notes[row.id]["name"]["short"] = short
    for row_id, column, text in worked_out_cells(draft):
        notes[row_id][column]["aside"] = text
    if isinstance(analysis, InputError):
        for cell in bad_cells(draft, position, analysis):
            problem = f"{cell.error.problem} {cell.error.remedy}"
            notes[cell.row_id][cell.column] |= {"problem": problem, "isMissing": cell.is_missing}
    return notes
