"""The characteristics in a table, once every row and column has its role."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from tolcore.files.grid import Cell, cell_at, cell_text, split_header
from tolcore.files.measurements.callouts import callout
from tolcore.files.measurements.cells import NumberReader, is_missing, is_number
from tolcore.files.measurements.combining import at_positions, concatenated
from tolcore.files.measurements.drawing import drawing_in_title
from tolcore.files.measurements.drawing_cells import DrawingReader
from tolcore.files.measurements.names import groups_of, separation
from tolcore.files.measurements.numbering import looks_like_numbering
from tolcore.files.measurements.plan import Plan
from tolcore.files.measurements.structure import Body, is_numeric
from tolcore.files.measurements.tallies.reading import TallyReader, owner_of
from tolcore.files.measurements.vocabulary import (
    DRAWING,
    LABEL,
    NATURAL,
    SUBGROUP,
    SUMMARY,
    SUSPENDED_VALUE,
    VALUE,
    meaning,
)
from tolcore.files.sizes import check_characteristics, check_values
from tolcore.files.vocabulary import NAME, NOMINAL, TOLERANCE, UNIT
from tolcore.model.errors import quoted
from tolcore.model.measured import Characteristic
from tolcore.model.outcome import Progress
from tolcore.model.units import canonical_unit

_MOST_LABEL_COLUMNS = 12
_NATURAL_BOUND = "2"  # as Calypso marks it
_ANGLE = re.compile(r"\bang|winkel|°", re.IGNORECASE)
Labels = dict[str, np.ndarray]


@dataclass
class TableReader:
    body: Body  # only the lines that hold values
    plan: Plan
    numbers: NumberReader
    doubts: list[str]
    unnamed: str  # what to call the values if nothing names them
    unit: str  # of all lengths, if the file states one
    progress: Progress
    tally: TallyReader

    def title(self, index: int) -> tuple[str, str]:
        name, unit = split_header(cell_at(self.body.header, index))
        return name or (self.unnamed if self.body.width == 1 else f"Column {index + 1}"), unit

    def characteristic(
        self, name: str, unit: str, cells: Sequence[Cell], lines: Sequence[int], labels: Labels
    ) -> Characteristic:
        values, unit = self.numbers.column(name, cells, lines, unit)
        groups = [self.title(index)[0] for index in self.plan.columns_that_are(SUBGROUP)]
        subgroup = next((title for title in groups if title in labels), "")
        if not unit and not _ANGLE.search(name):
            unit = self.unit
        whole = Characteristic(
            name, values, np.asarray(lines), unit, labels=labels, subgroup=subgroup
        )
        return whole.where(~np.isnan(values)) if np.isnan(values).any() else whole

    def labels(self) -> Labels:
        """The columns that can filter, which are those that vary."""
        found = {}
        columns = self.plan.columns_that_are(SUBGROUP) + self.plan.columns_that_are(LABEL)
        for index in sorted(columns[:_MOST_LABEL_COLUMNS]):
            texts = np.array(list(map(cell_text, self.body.column(index))), dtype=object)
            if np.any(texts[1:] != texts[:-1]):
                found[self.title(index)[0]] = texts
        return found

    @cached_property
    def drawing(self) -> DrawingReader:
        return DrawingReader(self.body, self.plan, self.numbers, self.doubts)

    def column(self, index: int, labels: Labels) -> Characteristic:
        (name, unit), stated = self.title(index), []
        for line, cells in self.plan.line_cells.items():
            if (role := self.plan.lines[line]) == UNIT:
                unit = canonical_unit(cell_text(cells.get(index, "")).strip("[]()")) or unit
            elif role in DRAWING and index in cells:
                stated.append((role, cells[index], line, self.plan.line_units.get(line, "")))
        item = self.characteristic(name, unit, self.body.column(index), self.body.lines, labels)
        item = self.tally.applied(item, index, self.plan.columns_that_are(VALUE))
        if own := [column for column, owner in self.plan.owners.items() if owner == index]:
            return self.drawing.drawn_by_columns(item, range(len(self.body.rows)), own)
        return self.drawing.drawn(item, stated or drawing_in_title(name, self.body.header_line))

    def measured_columns(self, labels: Labels) -> list[Characteristic]:
        found: dict[int, Characteristic] = {}
        count = 0
        columns = self.plan.columns_that_are(VALUE)
        check_characteristics(len(columns))
        # A column with a summary's title is still offered, but never first.
        for index in sorted(
            columns, key=lambda i: meaning(cell_at(self.body.header, i)) == SUMMARY
        ):
            self.progress(len(found) / len(columns))
            found[index] = self.column(index, labels)
            check_values(count := count + len(found[index].values))
        suspended = [index for index in self.tally.columns(SUSPENDED_VALUE) if index in found]
        failed = [index for index in columns if index not in suspended]
        for index in suspended if failed else ():
            owner = owner_of(index, suspended[0], failed)
            found[owner] = concatenated([found[owner], found.pop(index)])
        # The lives go before the loads, ages and the like that stand beside them.
        return sorted(found.values(), key=lambda item: item.suspended is None)

    def wide(self) -> list[Characteristic]:
        """A column for each characteristic. Serial numbers are offered too, as identifiers."""
        body, labels = self.body, self.labels()
        found = self.measured_columns(labels)
        for index in self.plan.columns_that_are(LABEL, SUBGROUP):
            if is_numeric(body.glimpse(index)):
                values = self.numbers.peek(body.column(index))
                item = Characteristic(
                    self.title(index)[0], values, np.asarray(body.lines), labels=labels
                )
                found.append(replace(item.where(~np.isnan(values)), is_identifier=True))
            elif cell_at(body.header, index) and all(map(is_missing, body.column(index))):
                why = f"{quoted(body.header[index])} is empty."
                self.numbers.skipped.add(body.header_line, why, is_cell=True)
        return found

    def block(self) -> list[Characteristic]:
        """All values are one characteristic, line by line. Under a header, a line is a subgroup."""
        parts = self.measured_columns(self.labels())
        if not parts:
            return []
        columns = np.repeat([item.name for item in parts], [len(item.values) for item in parts])
        whole = concatenated(parts)
        labels = {**whole.labels, "Line": whole.lines.astype(str), "Column": columns}
        whole = replace(whole, name=self.unnamed, labels=labels)
        if self.plan.subgroups_run_down:
            return [replace(whole, subgroup="Column")]
        whole = replace(whole, subgroup=parts[0].subgroup or ("Line" if self.body.header else ""))
        return [at_positions(whole, np.argsort(whole.lines, kind="stable"))]

    def name_and_unit(self, row: Sequence[Cell]) -> tuple[str, str]:
        names = [split_header(cell_at(row, index)) for index in self.plan.columns_that_are(NAME)]
        units = [cell_text(cell_at(row, index)) for index in self.plan.columns_that_are(UNIT)]
        unit = next(filter(None, [*map(canonical_unit, units), *(unit for _, unit in names)]), "")
        return " ".join(filter(None, (name for name, _ in names))), unit

    def with_row_drawing(self, item: Characteristic, positions: Sequence[int]) -> Characteristic:
        item = self.drawing.drawn_by_columns(item, positions, self.plan.columns_that_are(*DRAWING))
        first = self.body.rows[positions[0]]
        kinds = [cell_text(cell_at(first, index)) for index in self.plan.columns_that_are(NATURAL)]
        if _NATURAL_BOUND in kinds:
            return replace(item, lower=None, natural_lower=item.lower or 0.0)
        return item

    def long_groups(self) -> list[list[int]]:
        """The lines of each characteristic: one name, one unit and one nominal."""
        body, plan = self.body, self.plan
        columns = [body.column(index) for index in plan.columns_that_are(NAME, UNIT)]
        nominals = [body.column(index) for index in plan.columns_that_are(NOMINAL)]
        for index in () if nominals else plan.columns_that_are(TOLERANCE):
            nominals.append([callout(cell).get(NOMINAL, "") for cell in body.column(index)])
        as_typed = groups_of(zip(*columns, *nominals, strict=True)) or [list(range(len(body.rows)))]
        groups: dict[object, list[int]] = defaultdict(list)
        for positions in as_typed:
            name, unit = self.name_and_unit(body.rows[positions[0]])
            sizes = self.numbers.peek([cells[positions[0]] for cells in nominals])
            groups[name.casefold(), unit, *map(repr, sizes.tolist())] += positions
            check_characteristics(len(groups) // 2)  # lines without values are still among them
        return [part for group in groups.values() for part in self.split_by_limits(sorted(group))]

    def split_by_limits(self, positions: list[int]) -> list[list[int]]:
        """Under one name, other limits with values of their own are another characteristic."""
        rows, drawing = self.body.rows, self.plan.columns_that_are(*DRAWING)
        if not drawing:
            return [positions]
        groups = groups_of(tuple(cell_at(rows[p], index) for index in drawing) for p in positions)
        if len(groups) == 1:
            return [positions]
        values = self.numbers.peek(
            [cell_at(rows[p], self.plan.columns.index(VALUE)) for p in positions]
        )
        if separation(values, groups) > 4:
            return [[positions[at] for at in group] for group in groups]
        return [positions]

    def long(self) -> list[Characteristic]:
        """A row for each characteristic of each part."""
        body, value = self.body, self.plan.columns.index(VALUE)
        groups, cells, labels, found = self.long_groups(), body.column(value), self.labels(), []
        for done, positions in enumerate(groups):
            self.progress(done / len(groups))
            first, lines = body.rows[positions[0]], [body.lines[p] for p in positions]
            name, unit = self.name_and_unit(first)
            name = name if NAME in self.plan.columns else self.unnamed
            if not name or not any(is_number(cells[p]) for p in positions):
                why = f"No name or no value: {quoted(' '.join(map(cell_text, first)).strip())}."
                for line in lines:
                    self.numbers.skipped.add(line, why, unreadable=is_number(cell_at(first, value)))
                continue
            item = self.characteristic(
                name,
                unit or self.title(value)[1],
                [cells[p] for p in positions],
                lines,
                {title: texts[positions] for title, texts in labels.items()},
            )
            item = self.tally.applied(item, value, [value])
            found.append(self.with_row_drawing(item, positions))
            check_values(len(item.values))
            check_characteristics(len(found))
        return found

    def transposed(self) -> list[Characteristic]:
        """A row for each characteristic, and a column for each part."""
        body, parts = self.body, self.plan.columns_that_are(VALUE)
        labels = {"Part": np.array([self.title(index)[0] for index in parts], dtype=object)}
        found, heading = [], ""
        for position, (row, line) in enumerate(zip(body.rows, body.lines, strict=True)):
            (name, unit), cells = self.name_and_unit(row), [cell_at(row, i) for i in parts]
            if not any(map(is_number, cells)):
                if all(map(is_missing, cells)) and not any(map(is_number, row[1:])):
                    heading = name  # it goes into the names of the lines below
                else:
                    self.numbers.skipped.add(line, f"No values: {quoted(name)}.")
                continue
            role = meaning(name)
            name = " ".join(dict.fromkeys(filter(None, (heading, name))))
            name = name or (self.unnamed if len(body.rows) == 1 else f"Line {line}")
            item = self.characteristic(name, unit, cells, [line] * len(cells), labels)
            item = self.with_row_drawing(self.tally.applied(item, parts[0], parts[:1]), [position])
            is_bare = not unit and (item.nominal, item.lower, item.upper) == (None, None, None)
            is_numbering = is_bare and looks_like_numbering(item.values, role, len(body.rows) == 1)
            found.append(replace(item, is_identifier=is_numbering))
            check_values(len(item.values))
            check_characteristics(len(found))
        return found
