"""Words about the table's cells: the values behind them, and what is still open."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress

from tolcore.draft.build import BadCell, sound_dimensions, uses_decimal_comma
from tolcore.draft.cells import is_a_length
from tolcore.draft.converting import UnitChange
from tolcore.draft.records import Draft
from tolcore.draft.row import COLUMNS, Row
from tolcore.draft.units import row_units
from tolcore.model.callouts.parser import parse_callout
from tolcore.model.dimension import Dimension
from tolcore.model.errors import InputError, listing, quoted
from tolcore.model.families import FAMILIES, family_name
from tolcore.model.formatting import percent, significant, tolerance_text, with_unit
from tolcore.model.materials import parse_expansion
from tolcore.model.notation import is_iso_class, parse_tolerance, two_limits
from tolcore.model.numbers import parse_quantity, without_fractions


def _is_worked_out(text: str) -> bool:
    return bool(re.search("[=%]", text)) or without_fractions(text) != " ".join(text.split())


def _family_read_as(text: str) -> str:
    """Blank if the cell spells its family out, or names none."""
    spelling = text.partition("(")[0].strip().casefold()
    with suppress(InputError):
        return "" if spelling in FAMILIES else family_name(spelling)
    return ""


def family_of_callout(row: Row) -> str:
    """The family that stands in for `normal` beside a float or a flatness; blank if none does."""
    with suppress(InputError):
        if row.callout and family_name(row.distribution) == "normal":
            family = parse_callout(row.callout, "mm").family
            return "" if family == "normal" else family
    return ""


def _expansion_read_as(text: str) -> str:
    with suppress(InputError):
        alpha = significant(parse_expansion(text).alpha)
        return "" if text.strip().startswith(alpha) else alpha
    return ""


def error_text(error: InputError) -> str:
    """For the browser: the place goes by its label there, and not by its key."""
    key = error.column or ""
    column = COLUMNS[key].label if key in COLUMNS else key
    if key.isidentifier():
        column = column.replace("_", " ").lower().replace("bender", "Bender").replace("cpk", "Cpk")
    return str(InputError(error.problem, error.remedy, row=error.row, column=column))


def shift_read_as(text: str, row: Dimension) -> str:
    """What the cell does not say of a mean shift: its share, its length, or both."""
    share = percent(row.mean_shift or 0, 3)
    length = with_unit(significant((row.mean_shift or 0) * row.half_width, 3), row.unit)
    if is_a_length(text):
        return share
    return length if "%" in text else f"{share} = {length}"


def worked_out_cells(draft: Draft) -> Iterator[tuple[str, str, str]]:
    """A row's id, a column and the value. Bad cells elsewhere do not keep these from showing."""
    comma, units = uses_decimal_comma(draft), row_units(draft)
    built = sound_dimensions(draft) if any(row.mean_shift for row in draft.rows) else {}
    for row in draft.rows:
        if row.mean_shift.strip() and row.id in built and built[row.id].half_width:
            yield row.id, "mean_shift", shift_read_as(row.mean_shift, built[row.id])
        if row.holds_part and (
            family := family_of_callout(row) or _family_read_as(row.distribution)
        ):
            yield row.id, "distribution", family
        if row.alpha and (alpha := _expansion_read_as(row.alpha)):
            yield row.id, "alpha", alpha
        shows_tolerance = _is_worked_out(row.tolerance) or is_iso_class(row.tolerance)
        shows_tolerance |= two_limits(row.tolerance, decimal_comma=comma) is not None
        if not shows_tolerance and not _is_worked_out(row.nominal):
            continue
        unit = units[row.id]
        with suppress(InputError):
            nominal = parse_quantity(row.nominal, unit, decimal_comma=comma)
            if _is_worked_out(row.nominal):
                yield row.id, "nominal", significant(nominal, 6)
            if shows_tolerance:
                lower, upper = parse_tolerance(row.tolerance, nominal, unit, decimal_comma=comma)
                yield row.id, "tolerance", tolerance_text(lower, upper, 4)


def unit_question(draft: Draft, change: UnitChange) -> tuple[str, str]:
    """A headline and the detail."""
    if change.rows:
        row_id = min(change.rows, key=lambda key: (key, "nominal") in change.retyped)
        old, new = change.rows[row_id]
        name, number = draft.row(row_id).name, draft.row(row_id).nominal
    else:
        item = next(item for item in draft.requirements if item.id in change.requirements)
        old, new = change.requirements[item.id]
        name, number = item.name, item.lower or item.upper
    detail = f"They are as typed, so {number[:20]} in {quoted(name)} now means {new}, not {old}."
    if change.retyped:
        detail += " What you have typed since is not converted."
    if not all(item.uses_directions for item in draft.requirements):
        detail += " Numbers inside a formula are never converted."
    return f"Convert the numbers from {old} to {new}?", detail


def unfinished_row(cells: Sequence[BadCell]) -> tuple[str, str]:
    missing = listing(cell.column for cell in cells)
    return f"{cells[0].error.row} is not finished", f"The result follows once it has its {missing}."
