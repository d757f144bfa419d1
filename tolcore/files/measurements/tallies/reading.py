"""Reading what a line stands for: how many units, whether they failed, and in which class."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from tolcore.files.grid import Cell, cell_at, cell_text, split_header
from tolcore.files.measurements.cells import NumberReader, class_edges, is_missing, is_number
from tolcore.files.measurements.combining import at_positions
from tolcore.files.measurements.part_values import decimals
from tolcore.files.measurements.structure import Body
from tolcore.files.measurements.tallies.words import (
    LEFT,
    LIFE,
    NO_END,
    code_of,
    legend,
    read_codes,
    tally_meaning,
)
from tolcore.files.measurements.vocabulary import (
    COUNT,
    FAILED,
    FAILED_COUNT,
    LOWER_EDGE,
    SUSPENDED,
    SUSPENDED_COUNT,
    SUSPENDED_VALUE,
    UPPER_EDGE,
    VALUE,
    roles_text,
)
from tolcore.files.roles import line_label
from tolcore.files.text import Remark
from tolcore.model.errors import InputError, listing, quoted
from tolcore.model.formatting import exact
from tolcore.model.measured import Characteristic
from tolcore.model.shapes import Array

_GROUPED = re.compile(r"[1-9]\d{0,2}(?:[.,]\d{3})+")


def _ungrouped(counts: Sequence[Cell]) -> Sequence[Cell]:
    """A count has no decimals, so `14.000` is 14000; unless all are written with three zeros."""
    texts = [cell_text(cell) for cell in counts]
    if all(re.fullmatch(r"\d+[.,]000", text) for text in texts if is_number(text)):
        return counts
    return [
        re.sub("[.,]", "", x) if isinstance(x, str) and _GROUPED.fullmatch(x.strip()) else x
        for x in counts
    ]


def owner_of(index: int, first: int, values: Sequence[int]) -> int:
    """The column of values that a column belongs to. `first` is the first of its kind."""
    before, after = [i for i in values if i < index], [i for i in values if i > index]
    return after[0] if after and (first < values[0] or not before) else (before or values)[-1]


def _without_gaps(edges: Array) -> Array:
    """Classes such as 10–19 and 20–29 hold rounded values, and meet at 19.5."""
    is_closed = np.isfinite(edges).all(axis=1)
    closed = np.unique(edges[is_closed], axis=0)
    if len(closed) < 3 or np.any(closed[:, 0] == closed[:, 1]):
        return edges
    step = 10.0 ** -decimals(closed).max()
    if not np.allclose(closed[1:, 0] - closed[:-1, 1], step, rtol=1e-6, atol=0):
        return edges
    widened = np.where(edges == 0, 0, edges + np.array([-step, step]) / 2)
    widened[np.isneginf(edges[:, 0]), 1] = closed[0, 0] - step / 2
    widened[np.isposinf(edges[:, 1]), 0] = closed[-1, 1] + step / 2
    return np.asarray(np.round(widened, 12))


@dataclass
class TallyReader:
    """The columns of a table that count, code or bound its values."""

    body: Body
    numbers: NumberReader
    roles: Mapping[int, str]  # by column. `value` is for values written as `5-10` or `120+`
    notes: list[str]
    edges: dict[int, Array] = field(default_factory=dict)  # of each line, by column of values

    def columns(self, *roles: str) -> list[int]:
        return sorted(index for index, role in self.roles.items() if role in roles)

    def title(self, index: int) -> str:
        return cell_text(cell_at(self.body.header, index)) or f"Column {index + 1}"

    def _numbers(self, index: int, cells: Sequence[Cell]) -> Array:
        """NaN where a cell is no number."""
        found, given = np.full(len(cells), np.nan), [p for p, x in enumerate(cells) if is_number(x)]
        lines = [self.body.lines[p] for p in given]
        found[given] = self.numbers.column(self.title(index), [cells[p] for p in given], lines)[0]
        return found

    def _edge(self, index: int, cells: Sequence[Cell], open_end: float) -> Array:
        texts = (cell_text(cell).casefold().lstrip("+-") for cell in cells)
        is_open = [text in NO_END or is_missing(text) for text in texts]
        return np.where(is_open, open_end, self._numbers(index, cells))

    def _edges_in_cells(self, index: int) -> Array:
        pairs = [class_edges(cell) or (cell, cell) for cell in self.body.column(index)]
        lower = self._edge(index, [pair[0] for pair in pairs], -np.inf)
        return np.column_stack([lower, self._edge(index, [pair[1] for pair in pairs], np.inf)])

    def _edges_in_columns(self, lower: Sequence[int], upper: Sequence[int]) -> Array:
        """With one column alone, each class reaches to the next."""
        if len(lower) > 1 or len(upper) > 1:
            raise InputError("Classes have too many edges.", "Give each role to one column only.")
        starts = [self._edge(i, self.body.column(i), -np.inf) for i in lower]
        ends = [self._edge(i, self.body.column(i), np.inf) for i in upper]
        start = starts[0] if starts else np.append(-np.inf, ends[0][:-1])
        end = ends[0] if ends else np.append(np.fmin(start[1:], np.inf), np.inf)
        # WeibullR writes -1 for no end.
        return np.column_stack([start, np.where((end == -1) & (start >= 0), np.inf, end)])

    def plain_body(self) -> Body:
        """The table as if each line were one exact value: without these columns."""
        if not self.roles:
            return self.body
        width = self.body.width
        self.edges = {index: self._edges_in_cells(index) for index in self.columns(VALUE)}
        header = [*self.body.header, *[""] * (width - len(self.body.header))]
        if pair := self.columns(LOWER_EDGE, UPPER_EDGE):
            lower, upper = self.columns(LOWER_EDGE), self.columns(UPPER_EDGE)
            self.edges[pair[0]] = self._edges_in_columns(lower, upper)
            header[pair[0]] = self._title_of_classes(pair)
        rows = [[*row, *[""] * (width - len(row))] for row in self.body.rows]
        for index in self.roles.keys() - self.edges.keys() - set(self.columns(SUSPENDED_VALUE)):
            header[index] = ""
            for row in rows:
                row[index] = ""
        for index, edges in self.edges.items():
            self.edges[index] = edges = _without_gaps(edges)
            finite = np.where(np.isinf(edges), edges[:, ::-1], edges)
            for position in np.flatnonzero(np.isfinite(finite).all(axis=1)).tolist():
                rows[position][index] = float(f"{finite[position].mean():.15g}")
            for position in np.flatnonzero(
                np.isnan(edges[:, 1]) & np.isfinite(edges[:, 0])
            ).tolist():
                rows[position][index] = cell_at(self.body.rows[position], (pair or [index])[-1])
        return replace(self.body, header=header if self.body.header else [], rows=rows)

    def _title_of_classes(self, pair: Sequence[int]) -> str:
        names, units = zip(*(split_header(self.title(index)) for index in pair), strict=True)
        return "–".join(names) + (f" [{max(units)}]" if any(units) else "")

    def _counts(self, index: int, positions: np.ndarray, *, may_be_blank: bool) -> np.ndarray:
        cells = self.body.column(index)
        counts = self._numbers(index, _ungrouped(cells))[positions]
        if may_be_blank:
            counts[[is_missing(cells[p]) for p in positions]] = 0
        for position in positions[~(counts >= 0) | (counts != np.round(counts))][:1]:
            raise InputError(
                f"{quoted(cell_text(cells[position]))} is not a count of units.",
                "Write a whole number, 0 or more, or give the column another role.",
                row=f"Line {self.body.lines[position]}",
                column=self.title(index),
            )
        return counts.astype(np.int64)

    def _outcomes(self, index: int, positions: np.ndarray) -> tuple[np.ndarray, str]:
        """How each of these lines ended, and how that was read."""
        codes = [code_of(cell_at(self.body.rows[p], index)) for p in positions]
        read = read_codes(set(codes), self.roles[index])
        for code, position in zip(codes, positions, strict=True):
            if code not in read:
                raise InputError(
                    f"{quoted(code) if code else 'An empty cell'} does not say whether the unit "
                    "failed.",
                    "Write F for failed and S for suspended, or give the column another role.",
                    row=f"Line {self.body.lines[position]}",
                    column=self.title(index),
                )
        return np.array([read[code] for code in codes]), legend(read, self.title(index))

    def uncounted(self, skipped: Collection[int]) -> list[str]:
        """Of lines such as `Survivors, 47`. One with nothing but counts is their total."""
        found, counting = [], self.columns(COUNT, FAILED_COUNT, SUSPENDED_COUNT)
        for line, row in zip(self.body.lines, self.body.rows, strict=True) if skipped else ():
            if line in skipped and not is_number(label := line_label(row)):
                counts = (cell_text(cell_at(row, index)) for index in counting)
                found += [
                    f"Line {line}, {quoted(label)}, counts {count} units but gives no value, so "
                    "they were left out. If they did not fail, write the time that they reached, "
                    "as in 500+."
                    for count in counts
                    if is_number(count) and count != "0"
                ]
        return found[:3]

    def own(self, column: int, values: Sequence[int], *roles: str) -> list[int]:
        """Those with these roles that belong to this one among the columns of values."""
        found = self.columns(*roles)
        if roles == (COUNT,) and len(found) == 1:
            return found
        lives = [i for i in values if tally_meaning(self.title(i)) == LIFE] or values
        return [index for index in found if owner_of(index, found[0], lives) == column]

    def applied(self, item: Characteristic, column: int, values: Sequence[int]) -> Characteristic:
        """The values of `column`, one of the columns `values`, with what their lines stand for."""
        if not self.roles or not len(item.values):
            return item
        positions = np.searchsorted(self.body.lines, item.lines)
        suspended = np.full(len(positions), self.roles.get(column) == SUSPENDED_VALUE)
        edges = np.column_stack([item.values, item.values])
        if column in self.edges:
            edges = self.edges[column][positions]
            for line in item.lines[edges[:, 0] > edges[:, 1]][:1]:
                raise InputError(
                    "This class ends before it starts.", "Correct its edges.", row=f"Line {line}"
                )
            # Among sizes, which spread far less than lives, an open end is only the last class.
            is_open = np.isposinf(edges[:, 1])
            are_lives = np.ptp(item.values) > 0.2 * item.values.max() and item.values.min() >= 0
            if are_lives or np.all(is_open | (edges[:, 0] == edges[:, 1])):
                suspended |= is_open
        for index in self.own(column, values, FAILED, SUSPENDED)[:1]:
            outcomes, how = self._outcomes(index, positions)
            suspended |= outcomes == SUSPENDED
            edges[(outcomes == LEFT) & (edges[:, 0] == edges[:, 1]), 0] = -np.inf
            self.notes.append(Remark(how))
        item = replace(item, suspended=suspended, edges=edges)
        counting = self.own(column, values, FAILED_COUNT, SUSPENDED_COUNT)
        if counting and self.columns(COUNT):
            raise InputError(
                "The units are counted twice.",
                f"Set either all counting columns to {roles_text(COUNT)}, or none.",
            )
        if counting := counting or self.own(column, values, COUNT):
            item = self._counted(item, counting, positions)
        return _tidied(item)

    def _counted(
        self, item: Characteristic, columns: Sequence[int], positions: np.ndarray
    ) -> Characteristic:
        """Each line once for each of these columns in which it has units."""
        may_be_blank = [self.roles[index] for index in columns] != [COUNT]
        counts = np.column_stack(
            [self._counts(i, positions, may_be_blank=may_be_blank) for i in columns]
        )
        lines, which = np.nonzero(counts)
        item = replace(at_positions(item, lines), counts=counts[lines, which])
        roles, titles = np.array([self.roles[i] for i in columns]), list(map(self.title, columns))
        self.notes.append(Remark(f"The units are counted in {listing(map(quoted, titles))}."))
        if len(set(roles)) < len(roles):
            self.notes.append(f"The counts in {listing(map(quoted, titles))} were added up.")
            item = replace(item, labels={**item.labels, "Column": np.array(titles)[which]})
        if SUSPENDED_COUNT in roles and FAILED_COUNT not in roles:
            raise InputError(
                "No column counts the units that failed.", f"Set one to {roles_text(FAILED_COUNT)}."
            )
        return replace(item, suspended=item.suspended | (roles[which] == SUSPENDED_COUNT))


def _tidied(item: Characteristic) -> Characteristic:
    """A suspended unit is exact, at the last value where it was seen. What says nothing is None."""
    edges, suspended = item.edges, item.suspended
    assert edges is not None
    assert suspended is not None
    last = np.where(np.isinf(edges[:, 1]), edges[:, 0], edges[:, 1])
    edges = np.where(suspended[:, None], last[:, None], edges)
    return replace(
        item,
        values=np.where(suspended, last, item.values),
        edges=edges if np.any(edges[:, 0] != edges[:, 1]) else None,
        suspended=suspended if suspended.any() else None,
    )


def end_of_test_note(item: Characteristic) -> list[str]:
    """Lives without a status, many of which end at the same, longest one."""
    if tally_meaning(item.name) != LIFE or item.edges is not None or item.suspended is not None:
        return []
    lives, which = np.unique(item.values, return_inverse=True)
    units = np.bincount(which, item.counts)
    if len(lives) < 4 or lives[0] > 0.8 * lives[-1] or units[-1] <= 2 * units[:-1].max():
        return []
    last = exact(lives[-1])
    return [
        f"{units[-1]:,.0f} units share the longest life in {quoted(item.name)}, and were read as "
        f"failures. If the test stopped there, write {last}+ for them."
    ]


def units_note(item: Characteristic) -> list[str]:
    """How many units failed and how many did not, if the file counts or suspends any."""
    if item.counts is None and item.suspended is None and item.edges is None:
        return []
    counts = np.ones(len(item.values), np.int64) if item.counts is None else item.counts
    text = f"{quoted(item.name)} holds {counts.sum():,} units"
    if item.edges is not None:
        text += " in classes"
    if item.suspended is not None:
        left = counts[item.suspended].sum()
        text += f": {counts.sum() - left:,} failed and {left:,} suspended"
    return [Remark(f"{text}.")]
