"""Cells that show 1% and hold 0.01."""

from __future__ import annotations

import re
import struct
from collections.abc import Iterator

from tolcore.files.grid import Cell
from tolcore.model.formatting import exact

PERCENT_FORMATS = (9, 10)
_FIRST_OWN_FORMAT = 164
# In .xls: a cell style, with its number format and flags; a number format, with its length.
_XLS_STYLE = re.compile(rb"\xe0\x00[\x10\x14]\x00..(..)(.)", re.DOTALL)
_XLS_FORMAT = re.compile(rb"\x1e\x04(?=(.[\x00-\x02])(.[\x00-\x01]))", re.DOTALL)
_IS_NAMED_STYLE = 4
_XLSB_FORMAT, _XLSB_STYLE, _XLSB_CELL_STYLES = 44, 47, 617


def is_percent(number_format: str) -> bool:
    return "%" in re.sub(r'"[^"]*"|\\.', "", number_format)


def as_percent(cell: Cell) -> Cell:
    return f"{exact(100 * cell)}%" if isinstance(cell, float) else cell


def _may_be_percent(used: set[int], own: dict[int, bool]) -> bool:
    """What could not be found counts as a percent."""
    return not used or any(
        own.get(number, number in PERCENT_FORMATS or number >= _FIRST_OWN_FORMAT) for number in used
    )


def xls_may_hold_percent(data: bytes) -> bool:
    used = {
        int.from_bytes(style[1], "little")
        for style in _XLS_STYLE.finditer(data)
        if not style[2][0] & _IS_NAMED_STYLE
    }
    own: dict[int, bool] = {}
    for entry in _XLS_FORMAT.finditer(data):
        length, number = struct.unpack("<HH", entry[1] + entry[2])
        has_sign = b"%" in data[entry.end() + 5 : entry.end() + 2 + length]
        own[number] = own.get(number, False) or has_sign
    return _may_be_percent(used, own)


def _seven_bit_number(data: bytes, start: int) -> tuple[int, int]:
    """The number, and where it ends."""
    number = 0
    for count, byte in enumerate(data[start : start + 4], start=1):
        number |= (byte & 127) << 7 * (count - 1)
        if byte < 128:
            return number, start + count
    return 0, len(data)


def _xlsb_records(data: bytes) -> Iterator[tuple[int, bytes]]:
    place = 0
    while place < len(data):
        kind, place = _seven_bit_number(data, place)
        length, place = _seven_bit_number(data, place)
        yield kind, data[place : place + length]
        place += length


def xlsb_may_hold_percent(styles: bytes) -> bool:
    used, own, are_of_cells = set(), {}, False
    for kind, content in _xlsb_records(styles[: 4 * 1024**2]):
        are_of_cells |= kind == _XLSB_CELL_STYLES
        if kind == _XLSB_FORMAT:
            text = content[6:].decode("utf-16-le", errors="replace")
            own[int.from_bytes(content[:2], "little")] = is_percent(text)
        elif kind == _XLSB_STYLE and are_of_cells:
            used.add(int.from_bytes(content[2:4], "little"))
    return _may_be_percent(used, own)
