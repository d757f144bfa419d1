"""The characteristics in a table's body, for each layout."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import dropwhile, takewhile

import numpy as np

from tolcore.files.grid import Cell, cell_at, cell_text, split_header
from tolcore.files.measurements.cells import NumberReader, Skipped, is_missing, is_number
from tolcore.files.measurements.drawing import with_drawing
from tolcore.files.measurements.structure import Body, is_numeric
from tolcore.files.measurements.vocabulary import LIMITS, meaning
from tolcore.files.sizes import check_characteristics, check_values
from tolcore.model.errors import InputError, listing, quoted
from tolcore.model.measured import Characteristic
from tolcore.model.outcome import Progress
from tolcore.model.shapes import Array
from tolcore.model.units import canonical_unit

_MOST_LABEL_COLUMNS = 12


def _looks_like_numbering(values: Array, role: str, is_alone: bool) -> bool:
    if role == "date":
        return True
    if not len(values) or np.any(values != np.round(values)):
        # Spreadsheet dates with a time of day: days since 1900, only ever rising.
        return (
            len(values) > 7 and 36_000 < values[0] < 60_000 and bool(np.all(np.diff(values) >= 0))
        )
    if role in {"identifier", "subgroup", "name"}:
        return True
    changes = np.diff(values)
    is_date = np.all((values > 19_000_000) & (values < 21_001_231) & (values % 100 <= 31))
    rises = len(values) > 3 and values[-1] > values[0] and np.all(changes >= 0)
    return bool(is_date or (rises and (not is_alone or np.all(changes == 1))))


def _without_summaries(values: Array) -> int:
    """How many columns are left without the last few, if those only summarise the others."""
    width = values.shape[1]
    for count in range(max(4, width - 8), width if len(values) > 3 else 0):
        parts, candidate = values[:, :count], values[:, count]
        spread = parts.std(axis=1, ddof=1)
        summaries = (parts.mean(axis=1), parts.min(axis=1), parts.max(axis=1), spread, count)
        for summary in (*summaries, np.ptp(parts, axis=1)):
            if np.count_nonzero(spread) > 3 and np.all(np.abs(candidate - summary) <= spread / 20):
                return count
    return width


@dataclass
class Reader:
    body: Body
    numbers: NumberReader
    notes: list[str]
    unnamed: str  # what to call the values if nothing names them
    progress: Progress

    def title(self, index: int) -> tuple[str, str]:
        name, unit = split_header(cell_at(self.body.header, index))
        return name or (self.unnamed if self.body.width == 1 else f"Column {index + 1}"), unit

    def characteristic(
        self,
        name: str,
        unit: str,
        cells: Sequence[Cell],
        lines: Sequence[int],
        labels: dict[str, np.ndarray],
    ) -> Characteristic:
        values, unit = self.numbers.column(name, cells, lines, unit)
        whole = Characteristic(name, values, np.asarray(lines), unit, labels=labels)
        return whole.where(~np.isnan(values)) if np.isnan(values).any() else whole

    def labels(self, columns: Sequence[int]) -> dict[str, np.ndarray]:
        found = {}
        for index in columns[:_MOST_LABEL_COLUMNS]:
            texts = np.array(list(map(cell_text, self.body.column(index))), dtype=object)
            if np.any(texts[1:] != texts[:-1]):
                found[self.title(index)[0]] = texts
        return found

    def take_label_rows(self) -> dict[str, tuple[Sequence[Cell], int]]:
        """Remove the rows that hold no parts, and return those with limits or units."""
        body, taken, dropped = self.body, {}, set()
        count = len(body.rows)
        # Such rows stand under the header or at the end; a long file is not searched between.
        near_ends = range(count) if count < 5000 else [*range(100), *range(count - 100, count)]
        for position in near_ends:
            row, line = body.rows[position], body.lines[position]
            label = next((cell for cell in row[:6] if not is_missing(cell)), "")
            role = "" if is_number(label) else meaning(label)
            if role in LIMITS | {"unit"}:
                taken[role] = row, line
            elif role == "summary" and len(cell_text(label)) > 1:
                self.numbers.skipped.add(line, f"A summary row: {quoted(cell_text(label))}.")
            elif list(map(cell_text, row)) == list(body.header):
                self.numbers.skipped.add(line, "The header again.")
            elif (
                body.width > 1
                and sum(not is_missing(c) for c in row) == 1
                and row[0] == label
                and not is_number(label)
            ):
                self.numbers.skipped.add(line, f"No values: {quoted(cell_text(label))}.")
            elif all(map(is_missing, row)) or cell_text(label).casefold() == "end":
                self.numbers.skipped.add(line, "No values.")
            else:
                continue
            dropped.add(position)
        if dropped:
            kept = [position for position in range(count) if position not in dropped]
            self.body = replace(
                body, rows=[body.rows[p] for p in kept], lines=[body.lines[p] for p in kept]
            )
        return taken

    def drawing_of_row(self, position: int) -> dict[str, float | None]:
        row, line = self.body.rows[position], self.body.lines[position]
        return {role: self.numbers.one(cell_at(row, self.body.find(role)), line) for role in LIMITS}

    def wide(self) -> list[Characteristic]:
        """A column for each characteristic."""
        label_rows = self.take_label_rows()
        body = self.body
        roles = [meaning(cell_at(body.header, index)) for index in range(body.width)]
        numeric = [
            i for i in range(body.width) if roles[i] not in LIMITS and is_numeric(body.glimpse(i))
        ]
        for index in range(len(body.header)):
            if body.header[index] and all(is_missing(cell_at(row, index)) for row in body.rows):
                self.numbers.skipped.add(
                    body.header_line, f"{quoted(body.header[index])} is empty."
                )
        found, numberings, count = {}, [], 0
        for index in numeric:
            self.progress(index / body.width)
            name, unit = self.title(index)
            if "unit" in label_rows:
                unit = canonical_unit(cell_text(cell_at(label_rows["unit"][0], index))) or unit
            item = self.characteristic(
                name, unit, body.column(index), body.lines, {"": np.arange(len(body.rows))}
            )
            given = {
                role: self.numbers.one(cell_at(row, index), line)
                for role, (row, line) in label_rows.items()
                if role != "unit" and is_number(cell_at(row, index)) | (role == "tolerance")
            }
            is_numbering = _looks_like_numbering(item.values, roles[index], len(numeric) == 1)
            if is_numbering and not unit and not any(given.values()):
                numberings.append(index)
            else:
                check_values(count := count + len(item.values))
            found[index] = with_drawing(
                replace(item, is_identifier=index in numberings), given, self.notes
            )
        measured = [i for i in numeric if i not in numberings and roles[i] != "summary"]
        if len(measured) == 1 and LIMITS & set(roles):
            limit_cells = {
                tuple(c for c, r in zip(row, roles, strict=False) if r in LIMITS)
                for row in body.rows
            }
            if len({cells for cells in limit_cells if not all(map(is_missing, cells))}) > 1:
                self.notes.append("The limits differ from row to row, and were not used.")
            else:
                found[measured[0]] = with_drawing(
                    found[measured[0]], self.drawing_of_row(0), self.notes
                )
        labels = self.labels([i for i in range(body.width) if i not in numeric or i in numberings])
        groups = body.find("subgroup")
        return [
            replace(
                found[index],
                labels={name: texts[found[index].labels[""]] for name, texts in labels.items()},
                subgroup="" if groups is None else self.title(groups)[0],
            )
            for index in sorted(found, key=lambda index: index not in measured)
        ]

    def block(self) -> list[Characteristic]:
        """All values are one characteristic, row by row."""
        parts = [item for item in self.wide() if not item.is_identifier]
        if not parts:
            return []
        lines = np.concatenate([item.lines for item in parts])
        order = np.argsort(lines, kind="stable")
        values = np.concatenate([item.values for item in parts])[order]
        rows = {"Line": lines[order].astype(str)}
        return [
            replace(
                parts[0],
                name=self.unnamed,
                values=values,
                lines=lines[order],
                labels=rows,
                subgroup="",
            )
        ]

    def long(self) -> list[Characteristic]:
        """A row for each characteristic of each part."""
        body = self.body
        names, value = body.find("characteristic", "name"), body.find("value")
        if names is None or value is None:
            raise InputError(
                "A long table needs a column of names and a column of values.",
                "Head them “characteristic” and “value”.",
            )
        axis, unit = body.find("axis"), body.find("unit")
        limits = [index for role in sorted(LIMITS) if (index := body.find(role)) is not None]
        groups: dict[tuple[Cell, ...], list[int]] = defaultdict(list)
        keys = zip(
            *(body.column(i) for i in (names, axis, unit, *limits) if i is not None), strict=True
        )
        cells = body.column(value)
        for position, key in enumerate(keys):
            groups[key].append(position)
        others = [i for i in range(body.width) if i not in (names, value, axis, unit, *limits)]
        labels = self.labels([i for i in others if meaning(cell_at(body.header, i)) != "summary"])
        found = []
        for done, positions in enumerate(groups.values()):
            self.progress(done / len(groups))
            first, lines = body.rows[positions[0]], [body.lines[p] for p in positions]
            name = " ".join(filter(None, (cell_text(cell_at(first, i)) for i in (names, axis))))
            if not name or not any(is_number(cells[p]) for p in positions):
                text = quoted(" ".join(map(cell_text, first)).strip())
                for line in lines:
                    self.numbers.skipped.add(
                        line,
                        f"No name or no value: {text}.",
                        unreadable=is_number(cell_at(first, value)),
                    )
                continue
            item = self.characteristic(
                name,
                canonical_unit(cell_text(cell_at(first, unit))) or self.title(value)[1],
                [cells[p] for p in positions],
                lines,
                {title: texts[positions] for title, texts in labels.items()},
            )
            found.append(with_drawing(item, self.drawing_of_row(positions[0]), self.notes))
            check_values(len(item.values))
            check_characteristics(len(found))
        return found

    def part_columns(self, roles: Sequence[str], numeric: Sequence[int]) -> list[int]:
        """The parts stand together. What follows a summary or a limit is no part, by any name."""
        known = LIMITS | {"summary"}
        rest = dropwhile(lambda index: roles[index] in known, numeric)
        parts = list(takewhile(lambda index: roles[index] not in known, rest))
        quiet = NumberReader(self.numbers.mark, True, Skipped())
        rows = [[cell_at(row, i) for i in parts] for row in self.body.rows[:50]]
        values = np.array([quiet.column("", row, [0] * len(row))[0] for row in rows])
        return parts[: _without_summaries(values[~np.isnan(values).any(axis=1)])]

    def transposed(self) -> list[Characteristic]:
        """A row for each characteristic, and a column for each part."""
        body = self.body
        roles = [meaning(cell_at(body.header, index)) for index in range(body.width)]
        has_names = roles[0] == "characteristic" or not is_numeric(body.glimpse(0))
        numeric = [i for i in range(has_names, body.width) if is_numeric(body.glimpse(i))]
        parts = self.part_columns(roles, numeric)
        others = sorted(set(numeric) - set(parts))
        if summaries := [quoted(self.title(i)[0]) for i in others if roles[i] not in LIMITS]:
            self.notes.append(f"Summary columns, not read as parts: {listing(summaries, 12)}.")
        labels = {"Part": np.array([self.title(i)[0] for i in parts], dtype=object)}
        found, heading = [], ""
        for position, (row, line) in enumerate(zip(body.rows, body.lines, strict=True)):
            name, unit = split_header(row[0]) if has_names else ("", "")
            cells = [cell_at(row, index) for index in parts]
            if not any(map(is_number, cells)):
                heading = name if all(map(is_missing, cells)) else heading
                self.numbers.skipped.add(line, f"No values: {quoted(name)}.")
                continue
            role = meaning(name)
            name = " ".join(dict.fromkeys(filter(None, (heading, name))))
            name = name or (self.unnamed if len(body.rows) == 1 else f"Line {line}")
            unit = canonical_unit(cell_text(cell_at(row, body.find("unit")))) or unit
            item = self.characteristic(name, unit, cells, [line] * len(cells), labels)
            is_numbering = not unit and _looks_like_numbering(
                item.values, role, len(body.rows) == 1
            )
            item = replace(item, is_identifier=is_numbering)
            found.append(with_drawing(item, self.drawing_of_row(position), self.notes))
            check_values(len(item.values))
            check_characteristics(len(found))
        return found
