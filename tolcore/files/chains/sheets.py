"""Which sheet of a workbook to read."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from tolcore.files.chains.columns import propose_columns
from tolcore.files.chains.layout import MOST_LINES, find_header, header_by_titles, table_at
from tolcore.files.chains.roles import SIZES
from tolcore.files.grid import Grid, cell_text
from tolcore.files.titles import chain_title
from tolcore.model.errors import InputError, listing, quoted, suggestion


def _holds_a_chain(grid: Grid) -> bool:
    """An empty template does not, though its formulas may show zeros."""
    is_titled = header_by_titles(grid)[0] >= 3
    if len(grid.rows) > MOST_LINES:
        return is_titled
    if (index := find_header(grid)) is None:
        return False
    with suppress(InputError):
        table = table_at(grid, index)
        plan = propose_columns(table.columns(list(table.body)[:50]), {})
        entries = (entry for column in plan.all(*SIZES) for entry in column.filled)
        has_numbers = any(entry.is_numeric and entry.value != 0 for entry in entries)
        is_whole = plan.has("name") and plan.has_nominal and plan.has_tolerance
        return has_numbers and (is_titled or is_whole)
    return False


def _speaks_of_tolerances(grid: Grid) -> bool:
    """A parts list with prices and weights has the shape of a chain, but does not."""
    cells = (cell_text(cell) for row in grid.rows[:20] for cell in row[:30])
    return any(chain_title(text).says("tolerance", "±") for text in cells)


def _named(grids: Sequence[Grid], sheet: str) -> Grid:
    names = [grid.sheet for grid in grids]
    found = [grid for grid in grids if grid.sheet == sheet]
    found += [grid for grid in grids if grid.sheet.casefold().strip() == sheet.casefold().strip()]
    if found:
        return found[0]
    if not any(names):
        raise InputError("This file has no sheets.", "Leave the option out.", column="--sheet")
    raise InputError(
        f"The workbook has no sheet {quoted(sheet)} with anything on it.",
        f"{suggestion(sheet, names)}Choose from {listing(map(quoted, names), 12)}.",
        column="--sheet",
    )


def choose_sheet(grids: Sequence[Grid], sheet: str | None) -> tuple[Grid, list[str], list[str]]:
    """The sheet to read, the names of all that hold a chain, and a warning if it was a guess."""
    chains = [grid for grid in grids if len(grids) > 1 and _holds_a_chain(grid)]
    if sheet:
        chosen = _named(grids, sheet)
    else:
        counts = {grid: min(3, header_by_titles(grid)[0]) for grid in chains or grids}
        chosen = max(counts, key=lambda grid: (counts[grid], _speaks_of_tolerances(grid)))
    names = [grid.sheet for grid in grids if grid.sheet and grid in (chosen, *chains)]
    others = [quoted(grid.sheet) for grid in chains if grid is not chosen]
    if sheet or not others:
        return chosen, names, []
    warning = (
        f"Read the sheet {quoted(chosen.sheet)}, not {listing(others)}. To read another, choose "
        "it (on the command line, with --sheet NAME)."
    )
    return chosen, names, [warning]
