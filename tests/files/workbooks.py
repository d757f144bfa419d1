"""One small table in each format of workbook, written by the formats' specifications."""

import io
import struct
from typing import NamedTuple
from xml.sax.saxutils import escape

import xlsxwriter

from tests.oversized import with_entry

ERROR_CODES = {"#DIV/0!": 7, "#REF!": 23, "#N/A": 42}


class Shown(NamedTuple):
    value: float
    suffix: str  # a unit, or %

    @property
    def code(self):
        return "0.0%" if self.suffix == "%" else f'0.000" {self.suffix}"'


class Formula(NamedTuple):
    result: float | str = 0  # as programs store it that do not calculate


def _codes(rows):
    return sorted({cell.code for row in rows for cell in row if isinstance(cell, Shown)})


def _zipped(entries):
    archive = b""
    for name, content in entries.items():
        archive = with_entry(archive, name, content)
    return archive


def xlsx(rows, hidden=(), hidden_column=None):
    """`hidden` are line numbers."""
    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        sheet = book.add_worksheet("S")
        for r, row in enumerate(rows):
            sheet.set_row(r, None, None, {"hidden": r + 1 in hidden})
            for c, cell in enumerate(row):
                if isinstance(cell, Shown):
                    sheet.write(r, c, cell.value, book.add_format({"num_format": cell.code}))
                elif isinstance(cell, Formula):
                    sheet.write_formula(r, c, "=1", None, cell.result)
                else:
                    sheet.write(r, c, cell)
        if hidden_column is not None:
            sheet.set_column(hidden_column, hidden_column, None, None, {"hidden": True})
    return file.getvalue()


def _ods_cell(cell, codes):
    value, own = cell, ""
    if isinstance(cell, Shown):
        value, own = cell.value, f't:style-name="c{codes.index(cell.code)}"'
    elif isinstance(cell, Formula):
        value, own = cell.result, 't:formula="of:=1"'
    if isinstance(value, str):
        own += ' o:value-type="string"' + ' o:string-value=""' * (value in ERROR_CODES)
    else:
        own += f' o:value-type="float" o:value="{value}"'
    return f"<t:table-cell {own}><text:p>{escape(str(value))}</text:p></t:table-cell>"


def ods(rows, hidden=(), hidden_column=None):
    codes, styles, table = _codes(rows), "", ""
    for n, code in enumerate(codes):
        kind, text = ("percentage", "%") if "%" in code else ("number", code.split('"')[1])
        styles += (
            f'<number:{kind}-style style:name="n{n}"><number:number/><number:text>{text}'
            f"</number:text></number:{kind}-style>"
            f'<style:style style:name="p{n}" style:family="table-cell" '
            f'style:data-style-name="n{n}"/><style:style style:name="c{n}" '
            f'style:family="table-cell" style:parent-style-name="p{n}"/>'
        )
    if hidden_column is not None:
        table += f'<t:table-column t:number-columns-repeated="{hidden_column}"/>'
        table += '<t:table-column t:visibility="collapse"/>'
    for line, row in enumerate(rows, start=1):
        table += '<t:table-row t:visibility="filter">' if line in hidden else "<t:table-row>"
        table += "".join(_ods_cell(cell, codes) for cell in row) + "</t:table-row>"
    spaces = " ".join(
        f'xmlns:{x}="urn:{x}"' for x in ("office", "table", "text", "style", "number")
    )
    content = (
        f"<o:document-content {spaces}><o:automatic-styles>{styles}</o:automatic-styles><o:body>"
        f'<o:spreadsheet><t:table t:name="S">{table}</t:table></o:spreadsheet></o:body>'
        "</o:document-content>"
    )
    for start in ("<", "</", " "):
        content = content.replace(f"{start}t:", f"{start}table:")
        content = content.replace(f"{start}o:", f"{start}office:")
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return _zipped({"mimetype": kind, "META-INF/manifest.xml": "<m/>", "content.xml": content})


def _xls_record(kind, content=b""):
    return struct.pack("<HH", kind, len(content)) + content


def _xls_text(text):
    return struct.pack("<HB", len(text), 1) + text.encode("utf-16-le")


def _xls_cell(r, c, cell, codes):
    place = struct.pack("<3H", r, c, codes.index(cell.code) + 1 if isinstance(cell, Shown) else 0)
    if isinstance(cell, Formula):
        if cell.result in ERROR_CODES:
            result = bytes([2, 0, ERROR_CODES[cell.result], 0, 0, 0, 255, 255])
        else:
            result = struct.pack("<d", cell.result)
        return _xls_record(0x06, place + result + struct.pack("<6xHBH", 3, 0x1E, 1))
    if isinstance(cell, str):
        return _xls_record(0x204, place + _xls_text(cell))
    return _xls_record(0x203, place + struct.pack("<d", getattr(cell, "value", cell)))


def _compound_file(stream):
    """A header, a table of sectors, a directory and the stream, which is too long to be small."""
    stream = stream.ljust(max(4096, -(-len(stream) // 512) * 512), b"\0")
    end, free = 0xFFFFFFFE, 0xFFFFFFFF
    table = [0xFFFFFFFD, end, *range(3, 2 + len(stream) // 512), end]
    header = bytes.fromhex("d0cf11e0a1b11ae1") + struct.pack("<16x5H10x", 62, 3, 0xFFFE, 9, 6)
    header += struct.pack("<117I", 1, 1, 0, 4096, end, 0, end, 0, 0, *[free] * 108)
    directory = b"".join(
        struct.pack("<64sHBB3I36x2I4x", x.encode("utf-16-le"), 2 * len(x) + 2, *about)
        for x, *about in (
            ("Root Entry", 5, 1, free, free, 1, end, 0),
            ("Workbook", 2, 1, free, free, free, 2, len(stream)),
        )
    )
    sectors = struct.pack(f"<{len(table)}I", *table).ljust(512, b"\xff")
    return header + sectors + directory.ljust(512, b"\0") + stream


def xls(rows, hidden=(), hidden_column=None):
    codes = _codes(rows)
    book = _xls_record(0x809, struct.pack("<HH12x", 0x600, 5))
    for n, code in enumerate(codes, start=164):
        book += _xls_record(0x41E, struct.pack("<H", n) + _xls_text(code))
    for n in (0, *range(164, 164 + len(codes))):
        book += _xls_record(0xE0, struct.pack("<2xH16x", n))
    book += _xls_record(0x85, struct.pack("<I2x2B", len(book) + 17, 1, 0) + b"S") + _xls_record(10)
    book += _xls_record(0x809, struct.pack("<HH12x", 0x600, 16)) + _xls_record(0x5E, b"\0\0")
    if hidden_column is not None:
        book += _xls_record(0x7D, struct.pack("<2H4xH2x", hidden_column, hidden_column, 1))
    for r, row in enumerate(rows):
        book += _xls_record(0x208, struct.pack("<H10xI", r, 0x20 * (r + 1 in hidden)))
        book += b"".join(_xls_cell(r, c, cell, codes) for c, cell in enumerate(row))
    return _compound_file(book + _xls_record(10))


def _xlsb_record(kind, content=b""):
    return bytes([kind & 127 | 128, kind >> 7] if kind > 127 else [kind]) + bytes(
        [len(content), *content]
    )


def _xlsb_text(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def _xlsb_cell(c, cell, codes):
    place = struct.pack("<II", c, codes.index(cell.code) + 1 if isinstance(cell, Shown) else 0)
    if isinstance(cell, Formula):
        formula = struct.pack("<2xIBH4x", 3, 0x1E, 1)
        if cell.result in ERROR_CODES:
            return _xlsb_record(11, place + bytes([ERROR_CODES[cell.result]]) + formula)
        return _xlsb_record(9, place + struct.pack("<d", cell.result) + formula)
    if isinstance(cell, str):
        return _xlsb_record(6, place + _xlsb_text(cell))
    return _xlsb_record(5, place + struct.pack("<d", getattr(cell, "value", cell)))


def xlsb(rows, hidden=(), hidden_column=None):
    codes, record = _codes(rows), _xlsb_record
    styles = record(615, struct.pack("<I", len(codes)))
    for n, code in enumerate(codes, start=164):
        styles += record(44, struct.pack("<H", n) + _xlsb_text(code))
    styles += record(617, struct.pack("<I", len(codes) + 1))
    for n in (0, *range(164, 164 + len(codes))):
        styles += record(47, struct.pack("<2xH12x", n))
    sheet = record(129) + record(148, struct.pack("<4I", 0, len(rows) - 1, 0, len(rows[0]) - 1))
    if hidden_column is not None:
        sheet += record(60, struct.pack("<2I8xH", hidden_column, hidden_column, 1))
    sheet += record(145)
    for r, row in enumerate(rows):
        sheet += record(0, struct.pack("<I7xB5x", r, 0x10 * (r + 1 in hidden)))
        sheet += b"".join(_xlsb_cell(c, cell, codes) for c, cell in enumerate(row))
    book = record(156, struct.pack("<II", 0, 1) + _xlsb_text("r1") + _xlsb_text("S")) + record(144)
    book += record(157, struct.pack("<24xH", 1)) + record(132)
    link = '<Relationships><Relationship Id="r1" Target="worksheets/s.bin"/></Relationships>'
    return _zipped(
        {
            "_rels/.rels": '<Relationships><Relationship Id="r1" Target="xl/workbook.bin" Type='
            '"http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument"'
            "/></Relationships>",
            "xl/workbook.bin": book,
            "xl/_rels/workbook.bin.rels": link,
            "xl/styles.bin": styles,
            "xl/worksheets/s.bin": sheet + record(146) + record(130),
        }
    )


WRITERS = (xlsx, ods, xls, xlsb)
