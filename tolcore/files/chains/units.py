"""What a number with no unit means, going by the titles and the cells around it."""

from __future__ import annotations

from collections.abc import Collection
from contextlib import suppress

from tolcore.files.chains.cell_reader import CellReader
from tolcore.files.chains.roles import LIMITS, NOMINALS, SPREADS
from tolcore.files.entries import read_entry
from tolcore.model.callouts.tokens import kind_of, with_units
from tolcore.model.errors import InputError
from tolcore.model.notation import is_iso_class, parse_half_width, two_limits
from tolcore.model.numbers import parse_quantity, split_unit
from tolcore.model.units import canonical_unit, is_known_unit, is_length


def is_inch(unit: str) -> bool:
    return unit in {"in", "thou"}


def _is_bare(text: str) -> bool:
    return bool(text) and not split_unit(text)[1] and not is_iso_class(text)


def with_unit(text: str, unit: str) -> str:
    if unit and kind_of(text):
        return with_units(text, unit)
    return f"{text} {unit}" if unit and _is_bare(text) else text


def _given_unit(reader: CellReader, lines: Collection[int]) -> str:
    """From the titles of the sizes or from a unit column. Blank if neither has one."""
    of_titles = [reader.title_unit(*NOMINALS), reader.title_unit(*LIMITS)]
    of_rows = [canonical_unit(reader.typed(line, "unit")) for line in lines]
    units = [unit for unit in of_titles + of_rows if unit]
    if reader.has("formula", "step"):  # in a mechanism, the rows without a unit are lengths
        units = list(filter(is_length, units))
    if not units:
        return ""
    unit = "mm" if "mm" in units and is_length(units[0]) else units[0]
    # A unit in the first row may be meant for all. One further down is more likely its own.
    if is_inch(unit) and not any(of_titles) and not of_rows[0]:
        reader.doubts[f"Only some rows give the unit “{unit}”, and the others got it too"] = []
    return unit


def _implied_unit(reader: CellReader, lines: Collection[int]) -> str:
    """From the units typed after the nominals, and the title of the tolerances."""
    nominals = [read_entry(reader.typed(line, role)) for line in lines for role in NOMINALS]
    own = {entry.unit for entry in nominals if entry.is_numeric}
    beside = reader.title_unit(*SPREADS)
    if "" in own and is_inch(beside):
        reader.doubts["The nominals have no unit, and were read in inches like the tolerances"] = []
        return "in"
    # Millimetres go with micrometres, but not with degrees or ohms.
    others = (own | {beside}) - {"", "%"}
    if len(others) == 1 and is_known_unit(unit := others.pop()) and not is_length(unit):
        return unit if "" not in own or beside == unit else "mm"
    return "mm"


def chain_unit(reader: CellReader, lines: Collection[int]) -> str:
    """The unit of the rows that have none of their own."""
    return _given_unit(reader, lines) or _implied_unit(reader, lines)


def unit_of_bare_tolerance(text: str, nominal: str, unit: str, *, is_limit: bool = False) -> str:
    """Beside a nominal that is not in the row's `unit`. Blank if there is no such doubt."""
    own = split_unit(nominal)[1]
    if own in {"", unit} or not (is_length(own) and is_length(unit) and _is_bare(text)):
        return ""
    with suppress(InputError):
        size = parse_quantity(nominal, unit, decimal_comma=True)
        if is_limit or two_limits(text, decimal_comma=True):
            return own
        half_width = parse_half_width(text.lstrip("+-"), size, unit, decimal_comma=True)
        if not half_width and not text.strip("0.,±+-/ "):
            return ""
        if is_inch(own) == is_inch(unit) and half_width < abs(size) / 2:
            return unit
    return own
