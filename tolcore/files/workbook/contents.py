"""Where an exported workbook holds a study's inputs. Exporting and importing both go by this."""

from __future__ import annotations

import base64
import zlib

from tolcore.draft.records import Draft
from tolcore.draft.row import columns_of
from tolcore.files.grid import Cell
from tolcore.files.study_file import dump_study
from tolcore.model.study import Study

MARKER = "tolerance-workbook 1"
LONGEST_CELL = 32_000
SIZES = ("Nominal", "Lower deviation", "Upper deviation")
LEADING = ("Name", *SIZES, "Unit")
# The cells that go in as they were typed, by their titles.
TEXTS = {
    column.label: name
    for name, column in columns_of("essential", "further").items()
    if column.label not in (*LEADING, "Tolerance", "Direction")
}
CALLOUT = "Tolerance"  # a last column, in a study that has callouts
LIMITS = {"Lower limit": "lower", "Upper limit": "upper"}
Cells = dict[str, Cell]


def direction_titles(study: Study) -> dict[int, str]:
    """The Chain sheet's column for each requirement that is a sum, by its position."""
    return {
        position: "Direction" if len(study.requirements) == 1 else f"Direction {position + 1}"
        for position, item in enumerate(study.requirements)
        if study.result_of(item).is_linear
    }


def chain_cells(draft: Draft, study: Study) -> list[Cells]:
    typed, titles = {row.id: row for row in draft.rows}, direction_titles(study)
    header = [*LEADING, *titles.values(), *TEXTS, "Id"]
    has_callouts = any(row.callout for row in study.dimensions)
    rows = []
    for row in study.dimensions:
        cells: list[Cell] = [row.name, row.nominal, row.lower, row.upper, row.unit]
        cells += [study.requirements[position].coefficients.get(row.id, 0.0) for position in titles]
        cells += [getattr(typed[row.id], cell)[:LONGEST_CELL] for cell in TEXTS.values()]
        rows.append(dict(zip(header, [*cells, row.id], strict=True)))
        if has_callouts:
            rows[-1][CALLOUT] = row.callout
    return rows


def packed_study(draft: Draft) -> list[str]:
    text = base64.b32encode(zlib.compress(dump_study(draft))).decode()
    return [text[start : start + LONGEST_CELL] for start in range(0, len(text), LONGEST_CELL)]
