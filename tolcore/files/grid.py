"""A table as it stands in a file, before anyone knows what its columns mean."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from tolcore.model.formatting import exact
from tolcore.model.units import canonical_unit, is_known_unit

# A workbook's numbers stay numbers, so that no decimal mark has to be guessed for them.
Cell = str | float

_NARROW_BRACKETS = str.maketrans("（）［］", "()[]")
_CURRENCIES = {"€", "$", "£", "¥", "EUR", "USD", "GBP", "CHF", "JPY", "CNY"}
_BRACKETED = re.compile(r"(.{1,200}?)\s*[\[(]\s*(?:in\s+(?=\w))?([^\[\]()]{1,12}?)\s*[\])]")
_TRAILING = re.compile(r"(.{1,200}?)(?:\s+in\s+|\s*[,/]\s*|[\s_]+)(\S{1,12})")


class WithUnit(str):
    """A workbook's number, and the unit that its format shows."""


@dataclass(frozen=True, eq=False)
class Grid:
    """The rows that are not empty, each with its line number. Rows may differ in length."""

    rows: Sequence[Sequence[Cell]]
    lines: Sequence[int]
    sheet: str = ""
    separator: str = ""
    notes: tuple[str, ...] = ()
    doubts: tuple[str, ...] = ()  # about a sheet's cells; they could change a number
    hidden: Sequence[int] = ()  # the lines that the workbook hides or filters out

    @property
    def implies_decimal_comma(self) -> bool:
        """Files separated by commas have no bare decimal commas; those by semicolons do."""
        return self.separator in {";", "none"}

    def header_at(self, index: int) -> tuple[Sequence[Cell], int]:
        """The header with any row of units below it joined in, and the row that follows them."""
        header = self.rows[index]
        below = self.rows[index + 1] if index + 1 < len(self.rows) else ()
        units = [cell_text(cell).strip("[]()-– ") for cell in below]
        if not any(map(is_known_unit, units)) or any(re.search(r"\d", unit) for unit in units):
            return header, index + 1
        pairs = zip_longest(header, units, fillvalue="")
        titles = [
            f"{split_header(name)[0]} [{unit}]" if is_known_unit(unit) else name
            for name, unit in pairs
        ]
        return titles, index + 2


def cell_text(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell.strip()
    return exact(cell) if cell == 0 or 1e-15 < abs(cell) < 1e15 else repr(cell)


def cell_at(row: Sequence[Cell], column: int | None) -> Cell:
    return row[column] if column is not None and column < len(row) else ""


def split_header(cell: Cell) -> tuple[str, str]:
    """`Length (mm)` as its name and its unit."""
    text = " ".join(cell_text(cell).translate(_NARROW_BRACKETS).split())
    if (match := _BRACKETED.fullmatch(text)) and (
        text.endswith("]") or is_known_unit(match[2]) or match[2] in _CURRENCIES
    ):
        return match[1], canonical_unit(match[2])
    if (match := _TRAILING.fullmatch(text)) and is_known_unit(match[2]) and match[2] != "m":
        return match[1], canonical_unit(match[2])
    return text, ""


def header_key(text: str) -> str:
    """A header reduced to what tells it from others: no case, accents, spaces or punctuation."""
    folded = unicodedata.normalize("NFKD", text.casefold().replace("−", "-").replace("+/-", "±"))
    return re.sub(r"(?<=\w)-(?=\w)|[^\w+±#-]|_", "", folded)


def synonym_table(synonyms: Mapping[str, str]) -> dict[str, str]:
    """From each spelling (separated by commas) to the meaning that it is listed under."""
    return {
        header_key(spelling): meaning
        for meaning, spellings in synonyms.items()
        for spelling in (meaning, *spellings.split(","))
        if spelling.strip()
    }
