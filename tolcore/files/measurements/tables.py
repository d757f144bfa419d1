"""Reading a table of measurements: its sheet, its plan, the questions, and then the values."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath

import numpy as np

from tolcore.files.grid import Cell, Grid, cell_at, cell_text
from tolcore.files.measurements.by_row import candidates, plan_by_row
from tolcore.files.measurements.cells import (
    NumberReader,
    Skipped,
    is_missing,
    is_number,
    marks_in,
    refuse_grouped_digits,
)
from tolcore.files.measurements.characteristics import TableReader
from tolcore.files.measurements.gauges import find_study
from tolcore.files.measurements.layouts import LAYOUTS
from tolcore.files.measurements.orientation import find_layout
from tolcore.files.measurements.outcome import Reading, ReadOptions
from tolcore.files.measurements.plan import Clues, Plan, Stated
from tolcore.files.measurements.rearranging import rearranged
from tolcore.files.measurements.reports import HEADING, headings_count_parts
from tolcore.files.measurements.structure import Body, find_body
from tolcore.files.measurements.tallies.reading import TallyReader, end_of_test_note, units_note
from tolcore.files.measurements.tallies.roles import find_tally
from tolcore.files.measurements.tidying import (
    labelled_numbers,
    refuse_stacked_tables,
    with_merged_cells_filled,
    with_second_lines_joined,
    without_side_box,
)
from tolcore.files.measurements.vocabulary import (
    COLUMN_ROLES,
    COUNT,
    COUNT_OF,
    DRAWING,
    LABEL,
    LINE_ROLES,
    OPERATOR,
    PART,
    SUBGROUP,
    SUMMARY,
    TALLY,
    VALUE,
    meaning,
    roles_text,
)
from tolcore.files.roles import IGNORED, Question, Survey, line_label
from tolcore.files.text import Remark
from tolcore.files.vocabulary import NAME, UNIT
from tolcore.model.errors import InputError, listing, quoted
from tolcore.model.outcome import Progress
from tolcore.model.units import canonical_unit, is_length


def _choose_sheet(grids: list[Grid], wanted: str | None, notes: list[str]) -> Grid:
    by_name = {grid.sheet: grid for grid in grids}
    if wanted is not None and any(by_name):
        if wanted not in by_name:
            raise InputError(
                f"There is no sheet {quoted(wanted)}.", f"Choose from {listing(by_name, 20)}."
            )
        return by_name[wanted]
    if len(grids) == 1:
        return grids[0]
    numbers = {g: sum(is_number(c) for row in g.rows[:200] for c in row[:200]) for g in grids}
    first = next(grid for grid in grids if numbers[grid] >= max(numbers.values()) / 4)
    if others := [quoted(g.sheet) for g in grids if g is not first and numbers[g] >= 3]:
        notes.append(f"Read the sheet {quoted(first.sheet)}, not {listing(others)}.")
    return first


def _decimal_mark(grid: Grid, body: Body, notes: list[str]) -> str:
    cells = [cell for index in range(min(body.width, 50)) for cell in body.glimpse(index)]
    marks = marks_in(cells)
    if len(marks) == 1:
        return marks.pop()
    commas = {c.count(",") for c in cells if isinstance(c, str) and is_number(c)} - {0}
    if not marks and commas == {1} and grid.implies_decimal_comma:
        notes.append("Commas were read as decimal marks, not as thousands separators.")
        return ","
    return ""


def _stated_unit(body: Body) -> str:
    """From a line such as `Units,Inches` above the header."""
    for _, row in body.preamble[:50]:
        words = [word for cell in row[:4] for word in re.split(r"[\s:=]+", cell_text(cell)) if word]
        if len(words) == 2 and meaning(words[0]) == UNIT and is_length(canonical_unit(words[1])):
            return canonical_unit(words[1])
    return ""


def _plan_of_report(table: Clues, grid: Grid) -> Plan:
    """For the table made from a text report, whose first columns are the heading and the axis."""
    is_doubtful = 0 not in table.answered_columns and headings_count_parts(grid)
    roles = {0: LABEL if is_doubtful else NAME, 1: NAME} | dict(table.answered_columns)
    plan = plan_by_row(replace(table, answered_columns=roles), table.answered_layout or "long")
    if is_doubtful:
        plan.open_columns.append(0)
    return plan


def _plan(table: Clues, grid: Grid, *, lists_units: bool) -> Plan:
    if table.body.rows and not table.sample:
        raise InputError("No line is left with values.", f"Set one to {roles_text(VALUE)}.")
    is_report = grid.lines[0] == 0 and table.title(0) == HEADING
    if is_report and table.answered_layout in (None, "long", "transposed"):
        return _plan_of_report(table, grid)
    if lists_units and not table.answered_layout:  # no line is a characteristic of its own
        is_long = len(candidates(table)) < 3 and find_layout(table) == "long"
        table = replace(table, answered_layout="long" if is_long else "wide")
    layout = table.answered_layout or find_layout(table)
    return LAYOUTS[layout].plan(table)


def _survey(grid: Grid, body: Body, plan: Plan) -> Survey:
    above = {line: IGNORED for line, _ in body.preamble}
    return Survey(
        grid=grid,
        header=body.header,
        header_line=body.header_line,
        columns=plan.columns,
        lines=above | plan.lines,
        column_roles=COLUMN_ROLES,
        line_roles=LINE_ROLES,
        open_columns=sorted(set(plan.open_columns)),
        open_lines=sorted(set(plan.open_lines)),
    )


def _question(survey: Survey, hints: Sequence[str]) -> Question:
    grid, things, flags = survey.grid, [], []
    for index in survey.open_columns:
        title = cell_text(cell_at(survey.header, index))
        things.append(f"column {index + 1} {quoted(title)}" if title else f"column {index + 1}")
        flags.append(f"--role {index + 1} {survey.columns[index]}")
    for line in survey.open_lines:
        things.append(f"line {line} {quoted(line_label(grid.rows[grid.lines.index(line)]))}")
        flags.append(f"--line-role {line} {survey.lines[line]}")
    roles = survey.column_roles if survey.open_columns else survey.line_roles
    problem = f"It is not clear how to read {listing(things, 4)}, and the result depends on it."
    return Question(
        " ".join([problem, *hints]),
        f"If this guess is right, add: {' '.join(flags[:8])}. The roles are {', '.join(roles)}.",
        survey,
    )


def _note_left_out(body: Body, plan: Plan, skipped: Skipped, notes: list[str]) -> Body:
    """The body without the lines that hold no values."""
    for line, row in body.preamble:
        if plan.lines.get(line, IGNORED) == IGNORED and not labelled_numbers(row, line):
            text = " ".join(map(cell_text, row[:20])).strip()
            skipped.add(line, f"Above the table: {quoted(text)}.")
    titles = [quoted(cell_text(cell_at(body.header, i)) or str(i + 1)) for i in range(body.width)]
    for kind, what in (
        (SUMMARY, "Summary columns, not read as parts"),
        (IGNORED, "Columns not used"),
    ):
        if columns := plan.columns_that_are(kind):
            notes.append(Remark(f"{what}: {listing((titles[i] for i in columns), 12)}."))
    if not plan.lines:
        return body
    rows: list[Sequence[Cell]] = []
    lines: list[int] = []
    for line, row in zip(body.lines, body.rows, strict=True):
        role = plan.lines.get(line)
        if role is None:
            rows.append(row)
            lines.append(line)
        elif role == SUMMARY:
            skipped.add(line, f"A summary row: {quoted(line_label(row))}.")
        elif role == IGNORED:
            is_empty = all(map(is_missing, row))
            skipped.add(line, "No values." if is_empty else f"No part: {quoted(line_label(row))}.")
    return replace(body, rows=rows, lines=lines)


def _numbers_taken_for_labels(table: Clues, roles: Sequence[str]) -> list[str]:
    """It is a doubt where neither the title nor plain counting shows that they only label."""
    notes: list[str] = []
    for index in table.numeric:
        series = table.column(index) if roles[index] in {LABEL, SUBGROUP} else None
        if series and series.given.any():
            numbers, title = series.present, series.title.name or f"Column {index + 1}"
            are_levels = 4 * len(set(numbers)) <= len(numbers) and np.diff(numbers).max() > 1
            levels, repeats = np.unique(numbers, return_counts=True)
            is_even = len(set(np.diff(levels))) <= 1 and len(set(repeats[:-1])) <= 1
            is_plain = is_even or numbers[0] in (0, 1) or are_levels
            is_rising = bool(np.all(np.diff(numbers) >= 0) and numbers[0] < 100_000)
            is_sure = table.meanings[index] or index in table.answered_columns
            text = f"The numbers in {quoted(title)} were read as labels, not as measured values."
            if is_rising and not is_plain and not is_sure:
                notes.append(f"{text} If they are sorted values, set them to {roles_text(VALUE)}.")
            else:
                notes.append(Remark(text))
    return notes


def _doubts(plan: Plan) -> list[str]:
    taken = [
        f"{quoted(title)} as the {COLUMN_ROLES[role].label.lower().partition(',')[0]}"
        for title, role in plan.inferred
        if role in DRAWING
    ]
    if not taken:
        return plan.doubts
    return [
        *plan.doubts,
        f"Going by their numbers, these were read as the drawing: {listing(taken, 6)}.",
    ]


def _drawing_above_header(table: Clues, plan: Plan) -> list[Stated]:
    """From lines such as `USL, 20.05, LSL, 19.95` that have no role of their own."""
    found = []
    for line, row in table.body.preamble[-20:]:
        if line not in plan.lines and line not in table.answered_lines:
            found += labelled_numbers(row, line)
    return found


def read_table(grids: list[Grid], name: str, options: ReadOptions, progress: Progress) -> Reading:
    notes, skipped = list(grids[0].notes), Skipped()
    grid = _choose_sheet(grids, options.sheet, notes)
    notes += options.answers.doubts_about(grid)
    if options.header_line is None and options.layout is None:
        grid = rearranged(grid, notes)
    body = find_body(grid, options.header_line, skipped)
    mark = options.decimal or _decimal_mark(grid, body, notes)
    numbers = NumberReader(mark, bool(options.decimal), skipped)
    if options.header_line is None:
        refuse_stacked_tables(body)
    body, drawing_in_box = without_side_box(body)
    columns = options.answers.of_columns(body.header, body.width, COLUMN_ROLES)
    lines = options.answers.of_lines(grid, LINE_ROLES)
    table = Clues(body, numbers, columns, lines, options.layout)
    search = find_tally(table)
    tally = TallyReader(body, numbers, search.roles, notes)
    for series in search.columns if not options.decimal else ():
        if search.is_life(series) or (search.has(*COUNT_OF) and search.is_measured(series)):
            refuse_grouped_digits(body.column(series.index), body.lines)
    body = with_merged_cells_filled(with_second_lines_joined(tally.plain_body(), numbers), numbers)
    table = search.clues(replace(table, body=body))
    study = None if tally.roles else find_study(table)
    if study and study.is_guess and not (study.across and find_layout(table) == "transposed"):
        notes.append(
            f"If this is a gauge study, set one column to {roles_text(PART)} and one to "
            f"{roles_text(OPERATOR)}."
        )
        study = None
    if study:
        table = replace(study.table, answered_layout="wide" if study.across else options.layout)
    plan = _plan(table, grid, lists_units=bool(tally.roles or study))
    own_roles = study.roles if study else tally.roles
    if study and study.is_guess:
        plan.open_columns += study.roles
    plan.open_columns = [i for i in plan.open_columns if i not in columns] + search.open
    shown = [own_roles.get(index, role) for index, role in enumerate(plan.columns)]
    survey = _survey(grid, tally.body, replace(plan, columns=shown))
    if survey.open_columns or survey.open_lines:
        raise _question(survey, search.hints)
    explained = plan.columns_that_are(NAME, *DRAWING)
    notes += _doubts(plan)
    notes += tally.uncounted([n for n, x in plan.lines.items() if x == IGNORED and n not in lines])
    notes += [doubt for i, doubt in search.doubts.items() if not study and i not in explained]
    reader = TableReader(
        body=_note_left_out(table.body, plan, skipped, notes),
        plan=plan,
        numbers=numbers,
        doubts=notes,
        unnamed=PurePath(name).stem or "Values",
        unit=_stated_unit(body),
        progress=lambda share: progress(0.4 + 0.6 * share),
        tally=tally,
    )
    used = ReadOptions(
        sheet=grid.sheet or None,
        separator=grid.separator or None,
        header_line=body.header_line,
        layout="block" if study and study.across else plan.layout,
        decimal=mark or ".",
    )
    sheets = [item.sheet for item in grids if item.sheet]
    loose = drawing_in_box + _drawing_above_header(table, plan)
    read = study.read_across if study and study.across else LAYOUTS[plan.layout].read
    found = reader.drawing.with_loose_drawing(read(reader), loose)
    found = [study.marked(item, reader) for item in found] if study else found
    notes += _numbers_taken_for_labels(table, shown)
    notes += [note for item in found for note in units_note(item)]
    if not search.has(*TALLY - {COUNT}):
        notes += [note for item in found for note in end_of_test_note(item)]
    notes = list(dict.fromkeys(notes))
    return Reading(name, found, used, skipped, notes, sheets, survey)
