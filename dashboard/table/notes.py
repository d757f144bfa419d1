"""What the table shows in a cell besides its text: a problem, a value worked out, a short name."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence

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
_NAME_LENGTHS = (60, 48, 40, 34, 29, 25, 22, 19, 16)


def frame_of(
    draft: Draft, position: int, rows: Iterable[Row], columns: Collection[str]
) -> pd.DataFrame:
    cells = {row.id: list(cells_of(draft, position, row, columns).values()) for row in rows}
    return pd.DataFrame(list(cells.values()), list(cells), list(columns), dtype=object)


def _shortenings(names: Sequence[str]) -> dict[str, list[str]]:
    """For names that begin alike, ever shorter texts. The table shows the first that fits."""
    start = _NAME_LENGTHS[-1] - 1
    counts = Counter(name[:start] for name in set(names))
    alike = [name for name in names if counts[name[:start]] > 1]
    by_length = (short_names(alike, length) for length in _NAME_LENGTHS)
    return {
        name: list(dict.fromkeys(text for text in texts if text != name))
        for name, *texts in zip(alike, *by_length, strict=True)
    }


def cell_notes(draft: Draft, position: int, analysis: Analysis | InputError) -> Notes:
    notes: Notes = defaultdict(lambda: defaultdict(dict))
    shortenings = _shortenings([row.name for row in draft.rows])
    for row in draft.rows:
        if shorter := shortenings.get(row.name):
            notes[row.id]["name"]["shorter"] = shorter
    for row_id, column, text in worked_out_cells(draft):
        notes[row_id][column]["aside"] = text
    if isinstance(analysis, InputError):
        for cell in bad_cells(draft, position, analysis):
            problem = f"{cell.error.problem} {cell.error.remedy}"
            notes[cell.row_id][cell.column] |= {"problem": problem, "isMissing": cell.is_missing}
    return notes
