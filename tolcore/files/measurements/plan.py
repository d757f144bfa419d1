"""How a table will be read: its layout, and a role for each column and line."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

from tolcore.draft.measurements import Layout
from tolcore.files.grid import Cell, cell_at, cell_text, split_header
from tolcore.files.measurements.cells import NumberReader
from tolcore.files.measurements.structure import Body, is_numeric
from tolcore.files.measurements.vocabulary import DRAWING, SUMMARY, VALUE, meaning
from tolcore.files.profile import Profile

_SAMPLE_ROWS = 1200
_MOST_COLUMNS_TO_SEARCH = 60  # for words

# A part of the drawing: its role, its cell, its line, and the unit that its title gives.
Stated = tuple[str, Cell, int, str]


@dataclass
class Plan:
    layout: Layout
    columns: list[str]
    lines: dict[int, str] = field(default_factory=dict)  # those that hold no parts
    # For the lines of the drawing, the cell that each column of values has there.
    line_cells: dict[int, dict[int, Cell]] = field(default_factory=dict)
    line_units: dict[int, str] = field(default_factory=dict)  # as their labels give them
    # In a block, whether each column is a subgroup rather than each line.
    subgroups_run_down: bool = False
    open_columns: list[int] = field(default_factory=list)
    open_lines: list[int] = field(default_factory=list)
    # The titles of what only its numbers made a part of the drawing, each with its role.
    inferred: list[tuple[str, str]] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    # In a wide table, the column of values that each column of limits belongs to.
    owners: dict[int, int] = field(default_factory=dict)

    def columns_that_are(self, *roles: str) -> list[int]:
        return [index for index, role in enumerate(self.columns) if role in roles]


@dataclass(frozen=True, eq=False)
class Clues:
    """What a plan is made from: the table, and the roles and layout that the user gave."""

    body: Body
    numbers: NumberReader
    answered_columns: Mapping[int, str]
    answered_lines: Mapping[int, str]
    answered_layout: Layout | None
    is_tally: bool = False  # whether its lines have counts, statuses or classes

    def title(self, index: int) -> str:
        return split_header(cell_at(self.body.header, index))[0]

    @cached_property
    def meanings(self) -> list[str]:
        found = [meaning(cell_at(self.body.header, index)) for index in range(self.body.width)]
        for index, role in self.answered_columns.items():
            if role in DRAWING | {SUMMARY}:
                found[index] = role
            elif found[index] in DRAWING | {SUMMARY}:
                found[index] = ""
        rest = [i for i in self.numeric if found[i] in {"", VALUE, SUMMARY}]
        if [found[index] for index in rest] == [SUMMARY] and DRAWING & set(found):
            found[rest[0]] = VALUE  # a deviation is all that the table gives
        return found

    @cached_property
    def numeric(self) -> list[int]:
        return [index for index in range(self.body.width) if is_numeric(self.body.glimpse(index))]

    @cached_property
    def text_columns(self) -> list[int]:
        """Those that have words in at least a third of the lines."""
        searched = range(min(self.body.width, _MOST_COLUMNS_TO_SEARCH))
        others = [index for index in searched if index not in self.numeric]
        return [i for i in others if 3 * sum(map(bool, self.texts(i))) >= len(self.sample)]

    @cached_property
    def sample(self) -> Sequence[Sequence[Cell]]:
        """Rows from the start, in order, and some from all over."""
        count = len(self.body.rows)
        most = max(30, min(_SAMPLE_ROWS, 60_000 // self.body.width))
        positions = [*range(min(count, most)), *range(most, count, 1 + 3 * count // most)]
        skipped = {line for line, role in self.answered_lines.items() if role != "value"}
        return [self.body.rows[p] for p in positions if self.body.lines[p] not in skipped]

    def texts(self, index: int) -> list[str]:
        return [" ".join(cell_text(cell_at(row, index)).split()) for row in self.sample]

    def column(self, index: int, rows: Sequence[Sequence[Cell]] | None = None) -> Profile:
        cells = [cell_at(row, index) for row in (self.sample if rows is None else rows)]
        return self.numbers.profile(index, cell_at(self.body.header, index), cells)
