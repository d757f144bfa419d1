"""Reading an exported workbook back.

The workbook carries the whole study. Cells that were edited since the export replace their part of
it; all else comes back as it was typed.
"""

from __future__ import annotations

import base64
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import replace

from tolcore.draft.build import build_study
from tolcore.draft.cells import parse_direction
from tolcore.draft.editing import RowFollower
from tolcore.draft.records import CorrelationDraft, Draft
from tolcore.draft.row import Row
from tolcore.files.grid import Cell, Grid, cell_at, cell_text
from tolcore.files.roles import Answers
from tolcore.files.study_file import parse_study
from tolcore.files.table import explained
from tolcore.files.workbook.contents import (
    CALLOUT,
    LIMITS,
    MARKER,
    SIZES,
    TEXTS,
    Cells,
    chain_cells,
    direction_titles,
)
from tolcore.model.errors import InputError, located, quoted
from tolcore.model.formatting import tolerance_text
from tolcore.model.formula.tokens import name_key
from tolcore.model.limits import MAX_FILE_BYTES
from tolcore.model.numbers import parse_quantity
from tolcore.model.study import Study, check_size


def _rearranged(what: str) -> InputError:
    return InputError(
        f"In this exported workbook, {what}.",
        "Undo that change, or delete the sheet Study to import the sheet Chain as a plain table.",
    )


def _unpacked_study(grid: Grid) -> Draft:
    text = "".join(cell_text(row[0]) for row in grid.rows[1:])
    try:
        data = zlib.decompressobj().decompress(base64.b32decode(text), MAX_FILE_BYTES)
    except (ValueError, zlib.error):
        raise _rearranged("the sheet Study was changed") from None
    return parse_study(data)


def _is_same(found: Cell, written: Cell) -> bool:
    if isinstance(found, float) and isinstance(written, float):
        return abs(found - written) <= 2e-14 * abs(written)  # spreadsheets keep 15 digits
    return cell_text(found).split() == cell_text(written).split()


def _with_edits(row: Row, found: Cells, written: Cells) -> Row:
    edited = {title for title in found if not _is_same(found[title], written.get(title, ""))}
    texts = {"Name": "name", **TEXTS}
    row = row.but(**{texts[title]: cell_text(found[title]) for title in edited & texts.keys()})
    if CALLOUT in edited:
        row = row.but(tolerance=cell_text(found[CALLOUT]))
    if cell_text(found.get(CALLOUT, "")):
        if changed := edited.intersection(SIZES[1:]):
            remedy = f"Undo that, and edit the callout in the column {CALLOUT}."
            raise InputError("It follows from the callout.", remedy, column=min(changed))
        sizes = {"Nominal": "nominal", "Unit": "unit"}
        return row.but(**{sizes[title]: cell_text(found[title]) for title in edited & sizes.keys()})
    if edited.isdisjoint({*SIZES, "Unit", CALLOUT}):
        return row
    unit, deviations = cell_text(found["Unit"]), []
    for title in SIZES[1:]:
        with located(column=title):
            deviations.append(parse_quantity(cell_text(found[title]), unit))
    lower, upper = deviations
    if lower > upper:
        raise InputError("It is above the upper.", "Swap them.", column=SIZES[1])
    tolerance = tolerance_text(lower, upper, 15)
    return row.but(nominal=cell_text(found["Nominal"]), tolerance=tolerance, unit=unit)


def _with_chain(draft: Draft, study: Study, grid: Grid) -> Draft:
    written = {str(cells["Id"]): cells for cells in chain_cells(draft, study)}
    header = list(map(cell_text, grid.rows[0]))
    # A workbook from before a column existed has it neither here nor in its packed study.
    later = {title for title, name in TEXTS.items() if name not in draft.rows[0].model_fields_set}
    needed = [title for title in next(iter(written.values())) if title not in later]
    for title in needed:
        if header.count(title) != 1:
            raise _rearranged(f"the sheet Chain does not have one column {quoted(title)}")
    check_size(len(grid.rows) - 1)
    titles = direction_titles(study)
    rows, directions = [], {p: dict(draft.requirements[p].directions) for p in titles}
    for line, cells in zip(grid.lines[1:], grid.rows[1:], strict=True):
        found = {title: cell_at(cells, header.index(title)) for title in needed}
        # A copied row repeats an id, and is a new one.
        before = written.pop(cell_text(found["Id"]), {})
        with located(f"Sheet Chain, line {line}"):
            rows.append(
                _with_edits(draft.row(str(before["Id"])) if before else Row(), found, before)
            )
            for position, title in titles.items():
                if not before or not _is_same(found[title], before[title]):
                    with located(column=title):
                        parse_direction(text := cell_text(found[title]) or "0")
                    directions[position][rows[-1].id] = text
    for position, typed in directions.items():
        draft = draft.with_requirement(position, directions=typed)
    return draft.but(rows=tuple(rows))


def _with_limits(draft: Draft, study: Study, grid: Grid) -> Draft:
    lines = {cell_text(row[0]): row for row in grid.rows}
    for position, item in enumerate(study.requirements):
        fixed = {"Requirement": item.name, "Unit": study.unit_of(item), "Formula": item.formula}
        for title, text in fixed.items():
            if not _is_same(cell_at(lines.get(title, ()), position + 1), text):
                raise _rearranged(f"the line {quoted(title)} of the sheet Results was changed")
        for title, field in LIMITS.items():
            if title not in lines:
                raise _rearranged(f"the sheet Results has no line {quoted(title)}")
            found, limit = cell_at(lines[title], position + 1), getattr(item, field)
            if not _is_same(found, "" if limit is None else limit):
                draft = draft.with_requirement(position, **{field: cell_text(found)})
    return draft


def _with_correlations(draft: Draft, study: Study, grid: Grid) -> Draft:
    ids = {name_key(row.name): row.id for row in draft.rows}
    written = {
        (typed.first, typed.second): (typed, pair.rho)
        for typed, pair in zip(draft.correlations, study.correlations, strict=False)
    }
    pairs = []
    for line, cells in zip(grid.lines[1:], grid.rows[1:], strict=True):
        names = [cell_text(cell_at(cells, column)) for column in (0, 1)]
        for name in names:
            if name_key(name) not in ids:
                place = f"Sheet Correlations, line {line}"
                raise InputError(f"{quoted(name)} is not in the chain.", "Correct it.", row=place)
        first, second = (ids[name_key(name)] for name in names)
        typed, rho = written.get((first, second), (None, ""))
        if typed is None or not _is_same(cell_at(cells, 2), rho):
            typed = CorrelationDraft(first=first, second=second, rho=cell_text(cell_at(cells, 2)))
        pairs.append(typed)
    return draft.but(correlations=tuple(pairs))


def _without(grid: Grid, left_out: Sequence[int]) -> Grid:
    """The header stays."""
    gone = set(left_out) - {grid.lines[0]}
    kept = {line: row for line, row in zip(grid.lines, grid.rows, strict=True) if line not in gone}
    return replace(grid, rows=list(kept.values()), lines=list(kept))


def read_exported(grids: Sequence[Grid], answers: Answers) -> Draft | None:
    """None if these are not the sheets of an exported workbook."""
    sheets: Mapping[str, Grid] = {grid.sheet: grid for grid in grids}
    marker = cell_text(sheets["Study"].rows[0][0]) if "Study" in sheets else ""
    if not marker.startswith("tolerance-workbook"):
        return None
    if marker != MARKER:
        raise InputError("This workbook is from a newer version of the app.", "Update the app.")
    original = _unpacked_study(sheets["Study"])
    study = build_study(original)
    needed = ["Chain", "Results"]
    if original.correlations:
        needed.append("Correlations")
    for name in needed:
        if name not in sheets:
            raise _rearranged(f"the sheet {name} is missing")
    chain = sheets["Chain"]
    with explained(chain):
        draft = _with_chain(original, study, _without(chain, answers.left_out(chain)))
    draft = _with_limits(draft, study, sheets["Results"])
    if doubts := answers.doubts_about(chain):
        draft = draft.but(warnings=tuple(dict.fromkeys([*draft.warnings, *doubts])))
    if original.correlations:
        draft = _with_correlations(draft, study, sheets["Correlations"])
    return RowFollower(original).follow(draft)
