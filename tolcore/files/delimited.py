"""Text tables: finding the separator, and splitting on it."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator

from tolcore.files.grid import Grid, split_header
from tolcore.files.sizes import check_cells, check_values
from tolcore.model.errors import InputError
from tolcore.model.outcome import Progress, ignore

SEPARATORS = {
    "\t": "tab",
    ";": "semicolon",
    "|": "bar",
    ",": "comma",
    " ": "spaces",
    "none": "none",
}
_ONE_NUMBER = re.compile(
    r"\s*[+−-]?(?:\d{1,3}(?:[. \u00a0\u202f']\d{3})+|\d+)(,\d+)?"
    r"(?:[eE][+-]?\d+)?(?: ?[a-zµ]{1,2})?\s*"
)
_HAS_DIGIT = re.compile(r"\d")
_DECLARED = re.compile(r'"?sep=(.)"?\n', re.IGNORECASE)
_WORDS = re.compile(r'"([^"]*)"|([^ \t]+)')
_QUOTED_BETWEEN_COMMAS = re.compile(r'(, ?)"(?:[^"]|"")*"(?=,|\s*$)')
_SPACED_DECIMAL_COMMA = re.compile(r"(^|\s)[^,\s]+ +[+−±-]?\d+,\d+(\s|$)")
_COMMA_BESIDE_A_WORD = re.compile(r"[^\d\s],|,[^\d\s]")
_BARS = r"[-+*#.:=<>_|xXoO]"
_BAR_GRAPH = re.compile(
    rf'(?<![^,;\t])(?:{_BARS}|[ "]){{1,60}}(?![^,;\t])|(?<!\S){_BARS}{{2,60}}(?!\S)'
)
_WIDE_GAP = re.compile(r"\s{2,}|\t")


def _split(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    if separator in {" ", "none"}:
        for number, line in enumerate(text.split("\n"), start=1):
            if separator == "none":
                yield number, [line.strip().strip('"')]
            elif '"' in line:
                yield number, [quoted or bare for quoted, bare in _WORDS.findall(line)]
            else:
                yield number, line.split()
        return
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    start = 1
    try:
        for row in reader:
            yield start, row
            start = reader.line_num + 1
    except csv.Error:
        raise InputError(
            "A cell here never ends.", "Close or remove its quotation mark.", row=f"Line {start}"
        ) from None


def _is_header_of_two_columns(header: str, numbers: list[str]) -> bool:
    """Such as `Bore,Depth` over `20,31`. In `Bore, mm` the comma only sets off a unit."""
    has_unit = bool(split_header(header)[1])
    return header.count(",") == 1 and not has_unit and all("," in line for line in numbers)


def _may_be_numbered(numbers: list[str]) -> bool:
    """Whether 1, 2, 3 and so on stand before the commas."""
    serials = [str(n) for n in range(1, len(numbers) + 1)]
    wholes = [line.partition(",")[0].strip() for line in numbers if "," in line]
    return len(numbers) > 4 and wholes == serials


def _may_be_flagged(numbers: list[str]) -> bool:
    """Whether only 0 and 1 stand after the commas, whatever stands before them."""
    wholes, _, ends = zip(*(line.strip().partition(",") for line in numbers), strict=True)
    return len(set(wholes)) > 7 and set(ends) == {"0", "1"}


def _is_one_column(lines: list[str]) -> bool:
    """Whether the commas are decimal marks in a single column, not separators."""
    first = next((i for i, line in enumerate(lines) if _ONE_NUMBER.fullmatch(line)), len(lines))
    body = [line for line in lines[first:] if _HAS_DIGIT.search(line)]
    numbers = [line for line in body if _ONE_NUMBER.fullmatch(line)]
    if len(numbers) <= 0.7 * len(body) or len(numbers) < first / 30:
        return False
    header = lines[first - 1] if first else ""
    if _is_header_of_two_columns(header, numbers):
        return False
    if not header and _may_be_numbered(numbers):
        raise InputError(
            "The commas could be decimal marks, or separate a serial number from a value.",
            "Choose the separator, or add a header line.",
            column="separator",
        )
    if not header and _may_be_flagged(numbers):
        raise InputError(
            "The commas could be decimal marks, or separate a value from a status of 0 or 1.",
            "Choose the separator, or add a header line.",
            column="separator",
        )
    # `1 234` may be two spaced columns; only a decimal comma after it says otherwise.
    return all("," in line or not re.search(r"\d \d", line) for line in numbers)


def _agreement(lines: list[str], separator: str) -> float:
    """The share of lines with digits that split into the usual number of cells, if that is > 1."""
    try:
        rows = [row for _, row in _split("\n".join(lines), separator)]
    except InputError:
        return 0.0
    widths = [len(row) for row in rows if _HAS_DIGIT.search("".join(row))] or [*map(len, rows)]
    split = Counter(width for width in widths if width > 1)
    # Spreadsheets drop empty cells at the end of a line, but a tab or semicolon is no accident.
    agreeing = sum(split.values()) if separator != " " else max(split.values(), default=0)
    return agreeing / len(widths) if widths else 0.0


def _scores(lines: list[str]) -> dict[str, float]:
    """Each separator's agreement. Those in a bar graph, or quoted between commas, do not count."""
    lines = [_BAR_GRAPH.sub(lambda x: x[0].replace("|", "-"), line) for line in lines]
    unquoted = [_QUOTED_BETWEEN_COMMAS.sub(r'\1"0"', line) for line in lines]
    scores = {separator: _agreement(unquoted, separator) for separator in "\t;|"}
    return scores | {separator: _agreement(lines, separator) for separator in ", "}


def _is_padded_with_tabs(lines: list[str], separator: str) -> bool:
    """A tab after each comma or semicolon only lines the cells up."""
    sample = "\n".join(lines)
    return sample.count(f"{separator}\t") > 0.9 * len(re.findall("\t+", sample)) > 0


def _has_spaced_decimal_commas(lines: list[str]) -> bool:
    """In `1,5 2,5` every comma sits between digits, and spaces do the separating."""
    return sum(bool(_SPACED_DECIMAL_COMMA.search(line)) for line in lines) > len(lines) / 2


def _find_separator(text: str) -> str:
    lines = [line[:5000] for line in text[:300_000].split("\n")[:500] if line.strip()]
    for separator in ",;":
        if _is_padded_with_tabs(lines, separator):
            return separator
    scores = _scores(lines)
    for separator in "\t;|":
        if scores[separator] > 0.5:
            return separator
    if _is_one_column(lines):
        return "none"
    has_comma_header = any(map(_COMMA_BESIDE_A_WORD.search, lines[:40]))
    if scores[" "] > 0.5 and not has_comma_header and _has_spaced_decimal_commas(lines):
        return " "
    if scores[","] > 0.5 and (scores[","] >= scores[" "] or has_comma_header):
        return ","
    best = max(scores, key=lambda separator: scores[separator])
    return best if scores[best] > 0 else "none"


def _rejoin_spaced(rows: list[tuple[str, ...]], lines: list[int], text: str) -> None:
    """In columns aligned by spaces, a single space belongs to the cell."""
    usual = Counter(map(len, rows[:1000])).most_common(1)[0][0]
    originals = text.split("\n")
    for index, row in enumerate(rows):
        if len(row) > usual:
            cells = _WIDE_GAP.split(originals[lines[index] - 1].strip())
            if len(cells) == usual:
                rows[index] = tuple(cells)


def read_delimited(
    text: str, separator: str | None, notes: list[str], progress: Progress = ignore
) -> Grid:
    if declared := _DECLARED.match(text):
        separator = separator or declared[1]
        text = text[declared.end() - 1 :]
    last = text.count("\n") + 1
    check_values(last // 2 - 500)  # every other line may be empty
    separator = separator or _find_separator(text)
    if separator not in {" ", "none"}:
        check_cells(text.count(separator))
    rows, lines, cells = [], [], 0
    for number, row in _split(text, separator):
        cells += len(row)
        if number % 20_000 == 0:
            check_cells(cells - number)
            progress(number / last)
        if (row and row[0].strip()) or any(cell.strip() for cell in row):
            rows.append(tuple(row))  # which the garbage collector stops visiting
            lines.append(number)
    check_cells(cells - last)
    if not rows:
        raise InputError("The file is empty.", "Choose one that holds a table.")
    if separator == " ":
        _rejoin_spaced(rows, lines, text)
    return Grid(rows, lines, separator=separator, notes=tuple(notes))
