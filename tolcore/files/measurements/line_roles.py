"""In a table with a line for each part: which lines are limits, units or summaries instead."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import takewhile

import numpy as np

from tolcore.files.grid import Cell, cell_at, cell_text, split_header
from tolcore.files.measurements.callouts import holds_callouts
from tolcore.files.measurements.cells import is_missing, is_number
from tolcore.files.measurements.explaining import Explanation, explain
from tolcore.files.measurements.numbering import numbered, pattern
from tolcore.files.measurements.part_values import PartValues, decimals
from tolcore.files.measurements.plan import Clues, Plan
from tolcore.files.measurements.tidying import labelled_numbers
from tolcore.files.measurements.vocabulary import DRAWING, LABEL, SUBGROUP, SUMMARY, VALUE, meaning
from tolcore.files.profile import Profile
from tolcore.files.roles import IGNORED, line_label
from tolcore.files.vocabulary import UNIT
from tolcore.model.shapes import Array

_END_ROWS = 14  # how many lines of limits or summaries are looked for at either end
_MOST_ROWS_TO_SEARCH = 5000


def _holds_nothing(row: Sequence[Cell], table: Clues) -> bool:
    filled = [cell for cell in row if not is_missing(cell)]
    if not filled or cell_text(filled[0]).casefold() == "end":
        return True
    is_remark = table.body.width > 1 and filled == [row[0]] and not is_number(row[0])
    return is_remark or list(map(cell_text, row)) == list(table.body.header)


def _is_word(text: str) -> bool:
    """Unlike `Mean` or `3σ`, a serial number with a letter after it is none."""
    return bool(re.search(r"[^\W\d]|[±+]", text)) and not re.search(r"\d\d", text)


def _has_serial_number(texts: Sequence[str]) -> list[bool]:
    """Which of these labels count along with others, or start like `4711` or `A123`."""
    pairs = zip(texts, numbered(texts), strict=True)
    return [counts or bool(re.match(r"\w?\d{3}", text)) for text, counts in pairs]


def _parts_have_words(texts: Sequence[str], is_part: Sequence[bool]) -> bool:
    """As they have in the operator's column, where a word therefore sets no line apart."""
    cells = zip(texts, numbered(texts), is_part, strict=True)
    return any(of_part and _is_word(text) and not counts for text, counts, of_part in cells)


def _unusual_labels(rows: Sequence[Sequence[Cell]], labels: Sequence[int]) -> list[bool]:
    """Which rows have a word, and none of the serial numbers or dates that the parts have."""
    columns = [[cell_text(cell_at(row, index)) for row in rows] for index in labels[:12]]
    counting = [texts for texts in columns if 3 * sum(numbered(texts)) >= len(rows)]
    if not counting:
        return [False] * len(rows)
    is_part = [any(row) for row in zip(*map(_has_serial_number, counting), strict=True)]
    telling = [texts for texts in columns if not _parts_have_words(texts, is_part)]
    return [
        not is_part[position] and any(_is_word(texts[position]) for texts in telling)
        for position in range(len(rows))
    ]


def _written_places(cell: Cell) -> int:
    return len(cell_text(cell).replace(",", ".").partition(".")[2])


def _could_be_drawing(series: Profile, parts: PartValues) -> bool:
    is_round = decimals(series.array) < parts.places
    is_written_short = np.array(list(map(_written_places, series.cells))) < parts.places
    is_apart = np.abs(series.array - parts.centre) > 30 * parts.spread
    is_drawn = is_round & (is_written_short | (decimals(series.array) < parts.places - 1))
    return holds_callouts(series.cells) or bool(
        series.given.any() and np.all((is_drawn | is_apart)[series.given])
    )


def _is_beyond_chance(tail: Sequence[Profile], parts: PartValues, titles: Counter[str]) -> bool:
    """Whether last lines that equal summaries are more than parts that happen to.

    `titles` counts the labels of the lines near the end.
    """
    is_varied = bool(np.all(parts.spread > 2 * parts.step))  # on a coarse gauge, parts often do
    stands_out = any(parts.is_finer(series) or not parts.is_among(series) for series in tail)
    if stands_out and (is_varied or len(tail) > 1):
        return True
    has_own_words = all(
        _is_word(series.title.text) and titles[series.title.text] == 1 for series in tail
    )
    is_titled = has_own_words and len(titles) < len(tail) + 4
    fewest_characteristics = 2 if is_titled else 4
    return is_varied and len(parts.centre) >= fewest_characteristics


class LineSorter:
    """Sorts the lines of the body into parts and others."""

    def __init__(self, table: Clues, plan: Plan) -> None:
        self.table, self.plan, self.body = table, plan, table.body
        self.columns = plan.columns_that_are(VALUE)
        self.labels = plan.columns_that_are(LABEL, SUBGROUP)
        self.has_found_summaries = False
        count = len(self.body.rows)
        # A long file is not searched between its ends.
        is_long = count > _MOST_ROWS_TO_SEARCH
        self.searched = [*range(100), *range(count - 100, count)] if is_long else list(range(count))

    def series(self, row: Sequence[Cell], line: int) -> Profile:
        cells = [cell_at(row, index) for index in self.columns]
        words = (cell_text(cell_at(row, index)) for index in self.labels[:6])
        title = next(filter(None, words), "")
        if not title and not is_number(first := line_label(row)):
            title = first
        return self.table.numbers.profile(line, title, cells)

    def at(self, position: int) -> Profile:
        return self.series(self.body.rows[position], self.body.lines[position])

    def _numbers(self, positions: Sequence[int]) -> Array:
        rows = [self.body.rows[position] for position in positions]
        return np.array([self.table.column(index, rows).array for index in self.columns])

    def parts(self, positions: Sequence[int]) -> PartValues:
        return PartValues(self._numbers(positions))

    def titled(self) -> list[int]:
        """Notes the lines without values; gives those that their label or the user sets apart."""
        found = []
        for position in self.searched:
            row, line = self.body.rows[position], self.body.lines[position]
            label = next((cell for cell in row[:6] if not is_missing(cell)), "")
            proposed = "" if is_number(label) else meaning(label)
            if line in self.table.answered_lines:
                continue
            if proposed == UNIT:
                self.plan.lines[line] = UNIT
            elif _holds_nothing(row, self.table):
                self.plan.lines[line] = IGNORED
            elif proposed in DRAWING or (proposed == SUMMARY and len(cell_text(label)) > 1):
                found.append(position)
        return found

    def odd_at_the_ends(self, positions: list[int]) -> list[int]:
        """Unusual labels count only in a run from either end, and never for all lines."""
        unusual = _unusual_labels([self.body.rows[p] for p in positions], self.labels)
        if all(unusual) or not any(unusual):
            return []
        first, last = unusual.index(False), len(unusual) - unusual[::-1].index(False)
        inner = [
            p
            for p, is_odd in zip(positions[first:last], unusual[first:last], strict=True)
            if is_odd
        ]
        subtotals = [p for p in inner if self.is_subtotal(p, positions[first:], inner)]
        return [*positions[:first][:_END_ROWS], *subtotals, *positions[last:][-_END_ROWS:]]

    def is_subtotal(self, position: int, positions: list[int], odd: list[int]) -> bool:
        series = self.at(position)
        if not series.title.text or re.search(r"\d", series.title.text) or len(odd) > 200:
            return False
        above = [p for p in positions if p < position]
        while above and above[-1] in odd:
            above.pop()
        start = max((p for p in odd if above and p < above[-1]), default=-1)
        group = [p for p in above if p > start]
        if is_summary := len(group) > 1 and self.parts(group).is_summarised_by(series):
            self.plan.lines[series.index] = SUMMARY
        return is_summary

    def has_own_label(self, series: Profile, parts: Sequence[int]) -> bool:
        """Not so if it has the verdict, date or serial number that the parts have."""
        usual = (pattern(self.at(position).title.text) for position in (*parts[:20], *parts[-20:]))
        return not series.title.text or pattern(series.title.text) not in usual

    def drawing_at_the_head(self, positions: list[int]) -> list[int]:
        """Without telling labels, the first lines must be far from the rest, or much rounder."""
        if len(positions) < 8 or len(self.body.rows) > _MOST_ROWS_TO_SEARCH:
            return []
        parts, head = self.parts(positions[4:]), [self.at(p) for p in positions[:4]]
        run = list(
            takewhile(
                lambda x: _could_be_drawing(x, parts) and self.has_own_label(x, positions[4:]), head
            )
        )
        cells = len(run) * len(self.columns)
        has_own_words = len(
            {series.title.text for series in run if _is_word(series.title.text)}
        ) == len(run)
        is_clear = any(holds_callouts(series.cells) for series in run) or cells >= (
            2 if has_own_words else 4
        )
        return positions[: len(run)] if is_clear and len(run) + len(self.columns) > 2 else []

    def summaries_at_the_end(self, positions: list[int]) -> list[int]:
        """Without telling labels, the last lines must summarise the rest beyond chance."""
        if self.has_found_summaries or len(self.body.rows) > _MOST_ROWS_TO_SEARCH:
            return []
        titles = Counter(self.at(position).title.text for position in positions[-40:])
        numbers = self._numbers(positions)
        for count in range(min(8, len(positions) - 5), 0, -1):
            tail = [self.at(position) for position in positions[-count:]]
            if not all(self.has_own_label(series, positions[:-count]) for series in tail):
                continue
            parts = PartValues(numbers[..., :-count])
            if all(map(parts.is_summarised_by, tail)) and _is_beyond_chance(tail, parts, titles):
                self.plan.lines |= {series.index: SUMMARY for series in tail}
                self.has_found_summaries = True
                return positions[-count:]
        return []

    def above_the_header(self) -> list[Profile]:
        """Lines whose numbers stand over the characteristics, or beside their only one."""
        found = []
        for line, row in self.body.preamble[-_END_ROWS:]:
            series = self.series(row, line)
            filled = [cell for cell in row if not is_missing(cell)]
            if len(filled) == 1 and isinstance(filled[0], str):
                filled = list(re.split(r"\s*[:=]\s*", filled[0], maxsplit=1))
            if len(labelled_numbers(row, line)) > 1:
                continue
            if len(self.columns) == 1 and len(filled) in (2, 3) and not is_number(filled[0]):
                title = cell_text(filled[0]).rstrip(":= ")
                series = self.table.numbers.profile(line, title, filled[1:2])
            has_signs = any(re.search("[±+]", cell_text(cell)) for cell in series.cells)
            if series.given.any() or (holds_callouts(series.cells) and has_signs):
                found.append(series)
        return found

    def odd_lines(self) -> set[int]:
        """The positions of the lines that may be no parts."""
        answered, lines = self.table.answered_lines, self.body.lines
        odd = set(self.titled())
        # No part stands above the limits at the head of a table.
        at_the_head = max(
            (p for p in odd if p < 4 and self.at(p).title.meaning in DRAWING), default=0
        )
        if 2 * at_the_head < len(lines) - len(odd):
            odd.update(
                p for p in self.undecided(range(at_the_head), odd) if lines[p] not in answered
            )
        # A mean's many digits make parts look round, and limits spoil the mean: so it goes twice.
        guesses = self.summaries_at_the_end, self.drawing_at_the_head, self.summaries_at_the_end
        # Lives and classes are often round, or far from the rest.
        by_numbers = () if self.table.is_tally else guesses
        for find in (self.odd_at_the_ends, *by_numbers):
            found = find(self.undecided(self.searched, odd))
            odd.update(position for position in found if lines[position] not in answered)
        return odd | {p for p in self.searched if answered.get(lines[p]) in DRAWING}

    def undecided(self, positions: Iterable[int], odd: set[int]) -> list[int]:
        lines = self.body.lines
        return [p for p in positions if p not in odd and lines[p] not in self.plan.lines]

    def take(self, series: Profile, role: str, found: Explanation) -> None:
        if role != VALUE:
            self.plan.lines[series.index] = role
            self.plan.line_units[series.index] = split_header(series.title.text)[1]
            self.plan.line_cells[series.index] = dict(zip(self.columns, series.cells, strict=True))
        if series.index in found.open:
            self.plan.open_lines.append(series.index)
        elif series.index in found.inferred:
            self.plan.inferred.append((series.title.text or f"line {series.index}", role))

    def sort(self) -> None:
        answered, plan = self.table.answered_lines, self.plan
        plan.lines |= {line: role for line, role in answered.items() if role != VALUE}
        odd, preamble = self.odd_lines(), self.above_the_header()
        for position in self.searched:
            if plan.lines.get(line := self.body.lines[position]) == UNIT:
                plan.line_cells[line] = dict(enumerate(self.body.rows[position]))
        others = [x for x in map(self.at, sorted(odd)) if plan.lines.get(x.index) != SUMMARY]
        if not others and not preamble:
            return
        positions = self.undecided(range(len(self.body.rows)), odd)
        if not positions:
            plan.lines |= {series.index: IGNORED for series in others}
            return
        found = explain([*preamble, *others], self.parts(positions), answered)
        for series in others:
            self.take(series, found.roles[series.index], found)
        # Most of what stands above a header is no drawing, so a mere guess is not worth a question.
        for series in preamble:
            if (role := found.roles[series.index]) in DRAWING and series.index not in found.open:
                self.take(series, role, found)
