"""Columns of cells as numbers."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache

import numpy as np

from tolcore.files.grid import Cell, cell_text
from tolcore.files.measurements.vocabulary import measurement_title
from tolcore.files.profile import Profile
from tolcore.model.errors import InputError, quoted
from tolcore.model.limits import LARGEST_NUMBER, SMALLEST_NUMBER
from tolcore.model.numbers import could_be_thousands, decimal_marks, parse_number, split_unit
from tolcore.model.shapes import Array
from tolcore.model.units import canonical_unit, conversion, is_known_unit

_MISSING = {"", "*", "na", "n/a", "n.a.", "nan", "null", "none", "?", "#n/a", "#nv"}
_MOST_LISTED = 200
_FLAGS = "*!▲▼↑↓ "  # which mark a value as outside its limits
_ACCOUNTING = re.compile(r"\(([\d.,]+)\)|([\d.,]+)-")
_EDGE = r"([+-]?(?:\d[\d.,]*?(?:e[+-]?\d+)?|\.\d+|inf|∞))"
# A small s is seconds, and a C degrees.
_SUSPENDED = re.compile(r"(\d[\d., ]*?) ?\(?(?:S|(?i:susp|cens|run-?out)[a-zA-Z]*\.?)\)?")
_CLASSES = [
    re.compile(pattern)
    for pattern in (
        rf"{_EDGE} ?(?:(?:[-–—…~]|\.\.\.?|to|bis) ?(?:<|under|unter)?|[<≤]=? ?x ?[<≤]=?) ?{_EDGE}",
        rf"[\[(\]] ?{_EDGE} ?(?:; ?|, |,(?=[^,]*$)){_EDGE} ?[\])\[]",
        rf"()(?:<=?|≤|under|below|less than|up to|unter|bis) ?{_EDGE}",
        rf"(?:>=?|≥|over|above|more than|über|ab) ?{_EDGE}()",
        rf"{_EDGE} ?(?:\+|or more|and over)()",
    )
]


@dataclass
class Skipped:
    """What was left out: the first few with their line numbers, and how many in all."""

    lines: list[tuple[int, str]] = field(default_factory=list)
    count: int = 0
    unreadable: int = 0
    # The entries of `lines` that are about one cell, while the rest of the line was used.
    single_cells: set[tuple[int, str]] = field(default_factory=set)

    def add(self, line: int, why: str, *, unreadable: bool = False, is_cell: bool = False) -> None:
        self.count += 1
        self.unreadable += unreadable
        if len(self.lines) < _MOST_LISTED or (unreadable and self.unreadable <= _MOST_LISTED):
            self.lines.append((line, why))
            if is_cell:
                self.single_cells.add((line, why))


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and cell.strip().strip("-–—.=_").casefold() in _MISSING | {"n.a"}


def _number_and_unit(text: str) -> tuple[str, str]:
    number, unit = split_unit(text.strip(_FLAGS) if len(text) > 1 else text)
    if negative := _ACCOUNTING.fullmatch(number):
        number = f"-{negative[1] or negative[2]}"
    return (number, unit) if unit == "%" or is_known_unit(unit) or not unit else (text, "")


def unit_in(cell: Cell) -> str:
    unit = split_unit(cell)[1] if isinstance(cell, str) else ""
    return canonical_unit(unit) if is_known_unit(unit) else ""


@lru_cache(maxsize=20_000)
def is_number(cell: Cell) -> bool:
    if not isinstance(cell, str):
        return True
    try:
        parse_number(_number_and_unit(cell)[0], decimal_comma=True)
    except InputError:
        return False
    return True


def suspended_at(text: str) -> str:
    """The life in a cell such as `822 S` or `822 (runout)`; blank for any other."""
    match = _SUSPENDED.fullmatch(text.strip())
    return match[1] if match and is_number(match[1]) else ""


def class_edges(cell: Cell) -> tuple[str, str] | None:
    """The edges in a cell such as `5-10`, `<5`, `120+` or `120 S`. An open one is blank."""
    if not isinstance(cell, str) or len(cell) > 60 or is_number(cell):
        return None
    if life := suspended_at(cell):
        return life, ""
    text = " ".join(split_unit(cell)[0].casefold().replace("−", "-").split())
    match = next(filter(None, (pattern.fullmatch(text) for pattern in _CLASSES)), None)
    return (match[1], match[2]) if match else None


def marks_in(cells: Sequence[Cell]) -> set[str]:
    """The decimal marks that the numbers among these cells prove, from a spread of them."""
    spread = cells[:: 1 + len(cells) // 1000]
    return decimal_marks(" ".join(c for c in spread if isinstance(c, str) and is_number(c)))


def _two_readings(text: str, number: str, mark: str, line: int) -> InputError:
    return _Ambiguous(
        f"{quoted(text)} could mean {number.replace(',', '.')} or {number.replace(mark, '')}.",
        "Choose the decimal mark (on the command line, with --decimal).",
        row=f"Line {line}",
    )


def refuse_grouped_digits(cells: Sequence[Cell], lines: Sequence[int]) -> None:
    """Beside 822 and 960, `1.483` may well be 1483, though a point is usually a decimal mark."""
    texts = [cell_text(cell).rstrip("+") for cell in cells]
    plain = [int(text) for text in texts if text.isdecimal() and len(text) < 20]
    marked = [p for p, x in enumerate(texts) if re.fullmatch(r"[1-9]\d{0,2}[.,]\d{3}", x)]
    if not plain or not marked or max(plain) >= 1000 or marks_in(texts):
        return
    smallest = min(marked, key=lambda position: int(texts[position][:-4]))
    text = texts[smallest]
    if max(plain) > 30 * int(text[:-4]) and 4 * len(plain) >= min(len(marked), 8):
        raise _two_readings(text, text, text[-4], lines[smallest])


@dataclass
class NumberReader:
    """`mark` is the file's decimal mark, blank if unknown; `is_chosen` if the user named it."""

    mark: str
    is_chosen: bool
    skipped: Skipped

    def _parse(self, text: str, mark: str, line: int) -> tuple[float, str]:
        number, unit = _number_and_unit(text)
        other = "." if mark == "," else ","
        if could_be_thousands(number, other) and "e" not in number.lower():
            if not self.is_chosen:
                raise _two_readings(text, number, other, line)
            number = number.replace(other, "")
        return parse_number(number, decimal_comma=True), unit

    def column(
        self, name: str, cells: Sequence[Cell], lines: Sequence[int], unit: str = ""
    ) -> tuple[Array, str]:
        """The numbers, with NaN where a cell has none, and their unit."""
        own = marks_in(cells)
        mark = own.pop() if len(own) == 1 and not self.is_chosen else self.mark
        values = np.array([_quick(cell, mark) for cell in cells], dtype=float)
        sizes = np.abs(values)
        doubtful = ~((sizes <= LARGEST_NUMBER) & ((sizes >= SMALLEST_NUMBER) | (sizes == 0)))
        for index in np.flatnonzero(doubtful).tolist():
            text, line, values[index] = cell_text(cells[index]), lines[index], math.nan
            if is_missing(text):
                self.skipped.add(line, f"{quoted(name)} has no value.", is_cell=True)
                continue
            try:
                value, own_unit = self._parse(text, mark, line)
                unit = unit or own_unit
                values[index] = value * conversion(own_unit, unit)
            except _Ambiguous:
                raise
            except InputError:
                why = f"{quoted(name)} holds {quoted(text)}, which is not a usable number."
                self.skipped.add(line, why, unreadable=True, is_cell=True)
        return values, unit

    def peek(self, cells: Sequence[Cell]) -> Array:
        """The numbers as they stand, to judge a role by. Nothing is noted or refused."""
        mark = self.mark or ("," if marks_in(cells) == {","} else ".")
        values = np.array([_quick(cell, mark) for cell in cells], dtype=float)
        for index in np.flatnonzero(~(np.abs(values) <= LARGEST_NUMBER)).tolist():
            text, values[index] = cell_text(cells[index]).removeprefix("±"), math.nan
            if text and is_number(text):
                values[index] = parse_number(_number_and_unit(text)[0], decimal_comma=True)
        return values

    def profile(self, index: int, title: Cell, cells: Sequence[Cell]) -> Profile:
        return Profile(index, measurement_title(title), cells, self.peek(cells))

    def one(self, cell: Cell, line: int) -> float | None:
        """A nominal or a limit, which may well be left empty."""
        if is_missing(cell):
            return None
        text = cell.strip().removeprefix("±") if isinstance(cell, str) else cell
        value = float(self.column("Limit", [text], [line])[0][0])
        return None if math.isnan(value) else value


class _Ambiguous(InputError):
    """Unlike an unreadable cell, this one cannot be skipped: its whole column is in doubt."""


def _quick(cell: Cell, mark: str) -> float:
    """The value of an ordinary cell, and NaN for any that needs a closer look."""
    if isinstance(cell, str):
        if "_" in cell or (mark == "," and "." in cell):
            return math.nan
        try:
            return float(cell.replace(",", ".") if mark == "," else cell)
        except ValueError:
            return math.nan
    return cell
