"""From bytes to text, in whatever encoding it was saved."""

import codecs
import unicodedata

from tolcore.model.errors import InputError
from tolcore.model.limits import MAX_FILE_BYTES

# The longer marks first: UTF-32's starts like UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROL_CHARACTERS = [chr(code) for code in range(9)]


class Remark(str):
    """A note that cannot change a number, and so is no warning."""


def check_file_size(size: int) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(
            f"The file is larger than {MAX_FILE_BYTES // 1024**2} MB.", "Save a part of it."
        )


def _marked_encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:2000]
    even, odd = start[0::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 4 and min(even, odd) < len(start) / 20:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def decode_exactly(data: bytes) -> tuple[str, list[str]]:
    """The text, and a note if its encoding had to be assumed."""
    check_file_size(len(data))
    notes: list[str] = []
    try:
        text = data.decode(_marked_encoding(data))
    except UnicodeDecodeError:
        text, encoding = data.decode(errors="replace"), "UTF-8 with damaged characters"
        if 3 * text.count("\ufffd") >= len(text) - len(text.encode("ascii", errors="ignore")):
            text, encoding = data.decode("cp1252", errors="replace"), "Windows-1252"
        notes.append(
            Remark(f"The file was read as {encoding}. If names look wrong, save it as UTF-8.")
        )
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    # On a large file, nine plain searches are far quicker than one regular expression.
    if any(character in text for character in _CONTROL_CHARACTERS):
        raise InputError("This is not a text file or a workbook.", "Save it as CSV or .xlsx.")
    if not text.strip():
        raise InputError("The file is empty.", "Choose one that holds a table.")
    return text, notes


def decode(data: bytes) -> tuple[str, list[str]]:
    """With plain line ends, composed accents, and no marks left from joining files."""
    text, notes = decode_exactly(data)
    text = unicodedata.normalize("NFC", text.replace("\ufeff", ""))
    return text.replace("\r\n", "\n").replace("\r", "\n"), notes
