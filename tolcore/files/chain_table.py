"""A chain from a file. The work is done in `tolcore.files.chains`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from tolcore.draft.records import Draft, RequirementDraft
from tolcore.draft.row import Row
from tolcore.files.chains.layout import find_header, header_by_titles, table_at
from tolcore.files.chains.reading import Interpretation, read_table
from tolcore.files.chains.roles import CHAIN_COLUMN_ROLES, CHAIN_LINE_ROLES, DIMENSION, HEADER
from tolcore.files.chains.sheets import choose_sheet
from tolcore.files.grid import Grid
from tolcore.files.roles import Answers, Survey
from tolcore.files.study_file import is_study_file, parse_study
from tolcore.files.table import explained, read_grids
from tolcore.files.workbook.importing import read_exported
from tolcore.model.errors import InputError, listing, quoted
from tolcore.model.study import check_size

_NO_ANSWERS = Answers()
_LAYOUT = (
    "A chain needs the columns name, nominal and tolerance (or lower and upper, or min and max)."
)


@dataclass(frozen=True)
class Imported:
    draft: Draft
    notes: tuple[str, ...] = ()  # all that was skipped or assumed; doubts are in `draft.warnings`
    survey: Survey | None = None
    sheets: Sequence[str] = ()  # those that hold a chain; `survey.grid.sheet` is the one read
    hidden: Sequence[int] = ()  # the hidden lines of an exported workbook, which has no survey


def _header_index(grid: Grid, lines: dict[int, str]) -> int | None:
    index = find_header(grid)
    found = None if index is None else grid.lines[index]
    named = [line for line, role in lines.items() if role == HEADER and line in grid.lines]
    if named:
        return index if found in named else grid.lines.index(min(named))
    return None if found is not None and lines.get(found) == DIMENSION else index


def _reading(grid: Grid, answers: Answers) -> Interpretation:
    lines = answers.of_lines(grid, CHAIN_LINE_ROLES)
    table = table_at(grid, _header_index(grid, lines))
    titles = [title.text for title in table.titles]
    reading = read_table(table, answers.of_columns(titles, len(titles), CHAIN_COLUMN_ROLES), lines)
    reading.ask_for_what_is_missing()
    return reading


def _answers_the_question(reading: Interpretation, grid: Grid, answers: Answers) -> bool:
    """Whether all is answered that the file asks by itself. No second round follows that."""
    first = _reading(grid, _NO_ANSWERS)
    return (
        first.is_open
        and first.columns.questions.keys() <= reading.columns.given.keys()
        and first.lines.questions.keys() <= answers.of_lines(grid, CHAIN_LINE_ROLES).keys()
    )


def _check_whole(reading: Interpretation) -> None:
    if not reading.missing:
        return
    if not reading.columns.given and not header_by_titles(reading.table.grid)[0]:
        raise InputError("No header row was found.", _LAYOUT)
    raise InputError(
        f"The header has no {reading.missing} column.",
        f"{_LAYOUT} If one has another title, say which it is (on the command line, with "
        f"--role COLUMN {reading.missing}).",
        row=f"Line {reading.table.header_line}" if reading.table.header_line else None,
    )


def _settled(grid: Grid, answers: Answers) -> Interpretation:
    reading = _reading(grid, answers)
    check_size(len(reading.lines.dimensions))
    if reading.is_open and answers and _answers_the_question(reading, grid, answers):
        reading.accept_proposal()
    if not reading.is_open or reading.missing == "name":
        _check_whole(reading)
    reading.check_widths()
    if reading.is_open:
        raise reading.question()
    return reading


def _draft(reading: Interpretation, cells: list[dict[str, str]]) -> Draft:
    if not cells:
        raise InputError("The table has a header but no rows.", "Add a row for each dimension.")
    typed = [row.pop("direction") for row in cells]
    rows = tuple(Row().but(**row) for row in cells)
    directions = {row.id: direction for row, direction in zip(rows, typed, strict=True)}
    requirement = RequirementDraft(unit=reading.reader.unit, directions=directions)
    draft = Draft(rows=rows, requirements=(requirement,))
    return draft.with_costing(currency=reading.reader.title_unit("cost"))


def _ignored_directions(draft: Draft) -> list[str]:
    directions = draft.requirements[0].directions
    steps = (row for row in draft.rows if row.is_step)
    if names := listing(
        quoted(x.name) for x in steps if directions[x.id] not in ("+", "0", "1", "")
    ):
        return [
            f"A 3D chain ignores the direction of {names}. To go back, make the nominal negative."
        ]
    return []


def read_chain(
    data: bytes, *, sheet: str | None = None, answers: Answers = _NO_ANSWERS
) -> Imported:
    """The chain in a table. Bad cells are kept as they are, for the editor to point at.

    Raises `Question` if a column or line could change a number and its role is only a guess.
    """
    grids = read_grids(data)
    if exported := read_exported(grids, answers):
        return Imported(exported, hidden=next(x.hidden for x in grids if x.sheet == "Chain"))
    grid, sheets, warnings = choose_sheet(grids, sheet)
    with explained(grid):
        reading = _settled(grid, answers)
        draft = _draft(reading, reading.rows())
    warnings += [*answers.doubts_about(grid), *reading.warnings()]
    warnings += _ignored_directions(draft)
    notes = [*grid.notes, *reading.column_notes()]
    has_signs = reading.columns.has("direction", "signed", "factor", "subtracts")
    names_have_signs = reading.reader.directions.names_have_signs
    if not has_signs and not names_have_signs and not draft.has_mechanism:
        notes.append("There is no direction column, so every row adds (+).")
    notes += [*reading.line_notes(), *warnings]
    return Imported(draft.but(warnings=tuple(warnings)), tuple(notes), reading.survey(), sheets)


def read_any(
    data: bytes, name: str, *, sheet: str | None = None, answers: Answers = _NO_ANSWERS
) -> Imported:
    """A study file or a chain table, whichever it is."""
    if is_study_file(data, name):
        return Imported(parse_study(data))
    imported = read_chain(data, sheet=sheet, answers=answers)
    draft = imported.draft
    return replace(imported, draft=draft.but(title=draft.title or Path(name).stem))
