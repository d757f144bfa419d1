"""Text reports in blocks: a heading, then a line for each axis. They become one long table."""

from __future__ import annotations

import re
from dataclasses import dataclass
from itertools import pairwise

from tolcore.files.grid import Grid, cell_at
from tolcore.files.measurements.numbering import pattern
from tolcore.files.measurements.vocabulary import DRAWING, VALUE, meaning
from tolcore.files.sizes import check_values
from tolcore.files.vocabulary import NOMINAL

HEADING = "Heading"
_MOST_LINES_IN_A_BLOCK = 12  # on average
_NUMBER = r"[+−-]?\d*[.,]\d+"
# A label, numbers with decimals, and perhaps a bar graph or a verdict.
_DATA_LINE = re.compile(
    rf"\s*([^\W\d][^=:;,\t|]{{0,30}}?)(?:\s*[=:]\s*|\s+)({_NUMBER}(?:\s+{_NUMBER}){{0,15}})(?:\s+[^\d;|]{{1,30}})?"
)
_UNITS = re.compile(r"\bunits?\s*[=:]\s*(\w+)", re.IGNORECASE)
_TITLES = re.compile(r"\S+(?: (?:[a-z]|Tol|Lim)\S*)*")  # `Upper tol` is one title

Titles = list[tuple[str, float]]  # each with the place of its middle


@dataclass(frozen=True)
class _ReportLine:
    line: int
    heading: str
    label: str
    cells: dict[str, str]


def _titles(line: str) -> Titles:
    """Nothing unless the line reads like a header: spaced-out words without digits."""
    if re.search(r"[\d=:]", line) or len(re.findall(r"\S {2,}(?=\S)", line)) < 2:
        return []
    return [(match[0], (match.start() + match.end()) / 2) for match in _TITLES.finditer(line)]


def _cells(match: re.Match[str], titles: Titles) -> dict[str, str]:
    """By title. With fewer numbers than titles, each goes to the title that it stands under."""
    numbers = list(re.finditer(r"\S+", match[2]))
    if len(numbers) > len(titles):
        return {f"Number {n}": number[0] for n, number in enumerate(numbers, start=1)}
    if len(numbers) >= len(titles) - 1:
        return {title: x[0] for (title, _), x in zip(titles[-len(numbers) :], numbers, strict=True)}
    free, cells = titles[1:], {}
    for left, number in zip(range(len(numbers) - 1, -1, -1), numbers, strict=True):
        middle = match.start(2) + (number.start() + number.end()) / 2
        nearest = min(free[: len(free) - left], key=lambda title: abs(title[1] - middle))
        cells[nearest[0]], free = number[0], free[free.index(nearest) + 1 :]
    return cells


def _short(heading: str) -> str:
    """`DIM LOC1= LOCATION OF CIRCLE CIR1` is known by its first part."""
    named = re.match(r"DIM\s+(\S+?)\s*=", heading)
    return named[1] if named else " ".join(_UNITS.sub("", heading).split())


def _entries(lines: list[str]) -> list[_ReportLine]:
    entries, heading, unit, titles = [], "", "", Titles()
    for number, line in enumerate(lines, start=1):
        line = line[:300].rstrip()
        if match := _DATA_LINE.fullmatch(line):
            cells = _cells(match, titles) | ({"Unit": unit} if unit else {})
            entries.append(_ReportLine(number, heading, match[1].strip(), cells))
        elif found := _titles(line):
            titles = found
        elif re.search(r"\w", line):
            heading = _short(line.strip())
            unit = stated[1] if (stated := _UNITS.search(line)) else unit
    return entries


def _has_many_other_numbers(lines: list[str], entries: list[_ReportLine]) -> bool:
    """Lines that start with a number belong to a table, not to a report."""
    taken = {entry.line for entry in entries}
    others = [line for number, line in enumerate(lines, start=1) if number not in taken]
    return sum(bool(re.match(r"\s*[+-]?\d", line)) for line in others) > len(entries) / 2


def _has_axes(entries: list[_ReportLine]) -> bool:
    """For a report with lines such as `X` and `D`, under titles for the nominal and the value."""
    roles = {meaning(title) for title in entries[0].cells}
    return {NOMINAL, VALUE} <= roles and all(len(entry.label) <= 2 for entry in entries)


def _has_repeating_blocks(lines: list[str], entries: list[_ReportLine]) -> bool:
    """For a report of short blocks, each under a heading, whose labels come again."""
    blocks = 1 + sum(_has_heading(lines, before, after) for before, after in pairwise(entries))
    repeated_labels = len(entries) - len({entry.label for entry in entries})
    are_short = len(entries) <= _MOST_LINES_IN_A_BLOCK * blocks
    return blocks > 1 and are_short and repeated_labels >= blocks - 1


def _is_report(lines: list[str]) -> bool:
    entries = [entry for entry in _entries(lines) if entry.heading]
    if not entries or _has_many_other_numbers(lines, entries):
        return False
    return _has_axes(entries) or _has_repeating_blocks(lines, entries)


def _has_heading(lines: list[str], before: _ReportLine, after: _ReportLine) -> bool:
    between = lines[before.line : after.line - 1]
    return any(re.search(r"\w", line) and not _titles(line) for line in between)


def _one_for_each_block(entries: list[_ReportLine]) -> list[_ReportLine]:
    """Where each line is a label and a number, such as `Nominal: 12.000`, the labels are titles."""
    blocks: list[_ReportLine] = []
    for entry in entries:
        if not blocks or entry.heading != blocks[-1].heading or entry.label in blocks[-1].cells:
            blocks.append(_ReportLine(entry.line, entry.heading, "", {}))
        blocks[-1].cells[entry.label] = next(iter(entry.cells.values()))
    return blocks


def read_report(text: str, notes: list[str]) -> Grid | None:
    """None if the text is no such report. The header is made up, and has the line number 0."""
    if not _is_report(text[:100_000].split("\n")[:600]):
        return None
    check_values(text.count("\n") // 4)
    entries = _entries(text.split("\n"))
    if len({meaning(entry.label) for entry in entries[:50]} & {VALUE, *DRAWING}) > 1:
        entries = _one_for_each_block(entries)
    titles = list(dict.fromkeys(title for entry in entries for title in entry.cells))[:100]
    rows = [[x.heading, x.label, *(x.cells.get(title, "") for title in titles)] for x in entries]
    lines = [0, *(entry.line for entry in entries)]
    return Grid([[HEADING, "Axis", *titles], *rows], lines, separator="none", notes=tuple(notes))


def headings_count_parts(grid: Grid) -> bool:
    """Whether the headings differ only by numbers, so that the blocks may be repeats of one."""
    header, *rows = grid.rows[:2000]
    nominal = next((i for i, title in enumerate(header) if meaning(title) == NOMINAL), None)
    headings = {str(row[0]) for row in rows}
    each_once = len({(row[0], row[1]) for row in rows}) == len(rows)
    drawings = {(row[1], cell_at(row, nominal)) for row in rows}
    has_one_drawing = len(drawings) == len({row[1] for row in rows})
    return len(headings) > 1 == len(set(map(pattern, headings))) and each_once and has_one_drawing
