"""Number formats, errors and hidden rows of an .xls file, as in MS-CFB and MS-XLS."""

from __future__ import annotations

import struct
from collections.abc import Iterator, Sequence

from tolcore.files.workbook.number_formats import BUILT_IN, adds_something
from tolcore.files.workbook.shown import ERRORS, NOT_CALCULATED, ShownSheet, ShownSheets

_BEGIN, _END, _SHEET, _FORMAT, _STYLE, _UNCALCULATED = 0x809, 0x0A, 0x85, 0x41E, 0xE0, 0x5E
_ROW, _COLUMNS, _FORMULA, _BOOL_OR_ERROR = 0x208, 0x7D, 0x06, 0x205
_NUMBER, _SHORT_NUMBER, _SHORT_NUMBERS = 0x203, 0x27E, 0xBD
_EXCEL_97 = b"\x00\x06"
_LAST_SECTOR = 0xFFFFFFFA
_SMALL_SECTOR, _SMALL_STREAM = 64, 4096


def _numbers(data: bytes) -> list[int]:
    return [number for (number,) in struct.iter_unpack("<I", data)]


def _chained(data: bytes, size: int, following: Sequence[int], sector: int) -> bytes:
    """The sectors from this one on. `following` gives the next for each."""
    pieces: list[bytes] = []
    while sector <= _LAST_SECTOR:
        if len(pieces) * size > len(data):
            raise ValueError("the sectors form a loop")
        pieces.append(data[sector * size : (sector + 1) * size])
        sector = following[sector]
    return b"".join(pieces)


def _workbook_stream(data: bytes) -> bytes:
    """An .xls file is a small file system, in which this is one file."""
    size = 1 << data[30]
    count, directory, _, _, small_table, _, more, _ = _numbers(data[44:76])
    body, table_sectors = data[size:], _numbers(data[76:512])
    count = min(count, len(body) // size)
    while len(table_sectors) < count:
        *listed, more = _numbers(body[more * size : (more + 1) * size])
        table_sectors += listed
    table = _numbers(b"".join(body[n * size : (n + 1) * size] for n in table_sectors[:count]))
    entries = list(struct.iter_unpack("<64s52xII4x", _chained(body, size, table, directory)))
    streams = {name.decode("utf-16-le").partition("\0")[0].lower(): at for name, *at in entries}
    start, length = streams["workbook"]
    if length >= _SMALL_STREAM:
        return _chained(body, size, table, start)[:length]
    following = _numbers(_chained(body, size, table, small_table))
    small_sectors = _chained(body, size, table, entries[0][1])
    return _chained(small_sectors, _SMALL_SECTOR, following, start)[:length]


def _records(stream: bytes, place: int) -> Iterator[tuple[int, bytes]]:
    """Of the part that begins here, without those of its charts."""
    depth = 0
    while True:
        kind, length = struct.unpack_from("<HH", stream, place)
        place += 4 + length
        depth += (kind == _BEGIN) - (kind == _END)
        if depth < 1:
            return
        if depth == 1:
            yield kind, stream[place - length : place]


def _text(data: bytes, length: int) -> str:
    if data[0] & 1:
        return data[1 : 1 + 2 * length].decode("utf-16-le", errors="replace")
    return data[1 : 1 + length].decode("latin-1")


def _restore_formula(sheet: ShownSheet, row: int, column: int, record: bytes) -> None:
    result, tokens = record[6:14], record[22:]
    kind = result[0] if result.endswith(b"\xff\xff") else None
    if kind == 2:
        sheet.name_error(row, column, ERRORS.get(result[2], "#ERROR"))
    # An empty text, from a formula that neither holds one nor is shared with another cell.
    elif kind == 3 and b"\x17\x00" not in tokens and not tokens.startswith(b"\x01"):
        sheet.name_error(row, column, NOT_CALCULATED)
    else:
        sheet.note_result(row, column)


def _restore_cells(sheet: ShownSheet, kind: int, record: bytes, codes: dict[int, str]) -> None:
    row, first, style = struct.unpack_from("<3H", record)
    styles = [style]
    if kind == _SHORT_NUMBERS:
        styles = [each for (each,) in struct.iter_unpack("<H4x", record[4:-2])]
    elif kind == _FORMULA and first < 256:
        _restore_formula(sheet, row, first, record)
    elif kind == _BOOL_OR_ERROR and first < 256 and record[7]:
        sheet.name_error(row, first, ERRORS.get(record[6], "#ERROR"))
    for column, style in enumerate(styles, start=first):
        if style in codes:
            sheet.apply_format(row, column, codes[style])


def _restore_sheet(sheet: ShownSheet, stream: bytes, start: int, codes: dict[int, str]) -> None:
    for kind, record in _records(stream, start):
        if kind in {_NUMBER, _SHORT_NUMBER, _SHORT_NUMBERS, _FORMULA, _BOOL_OR_ERROR}:
            _restore_cells(sheet, kind, record, codes)
        elif kind == _ROW and record[12] & 0x20:
            sheet.hidden_rows.add(int.from_bytes(record[:2], "little"))
        elif kind == _COLUMNS and record[8] & 1:
            sheet.hide_columns(*struct.unpack_from("<HH", record))
        elif kind == _UNCALCULATED:
            sheet.asks_for_calculation = True


def restore_xls(data: bytes, sheets: ShownSheets) -> None:
    stream = _workbook_stream(data)
    if stream[4:6] != _EXCEL_97:
        raise ValueError("an older version has other records")
    formats, styles, starts = dict(BUILT_IN), [], {}
    for kind, record in _records(stream, 0):
        if kind == _FORMAT:
            number, length = struct.unpack_from("<HH", record)
            formats[number] = _text(record[4:], length)
        elif kind == _STYLE:
            styles.append(int.from_bytes(record[2:4], "little"))
        elif kind == _SHEET:
            starts[_text(record[7:], record[6])] = int.from_bytes(record[:4], "little")
    codes = {n: formats[x] for n, x in enumerate(styles) if adds_something(formats.get(x, ""))}
    for name, sheet in sheets.items():
        _restore_sheet(sheet, stream, starts[name], codes)
