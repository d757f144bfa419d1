"""The cells of a table that hold the drawing, as the limits of its characteristics."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import repeat

import numpy as np

from tolcore.files.grid import Cell, cell_at, split_header
from tolcore.files.measurements.callouts import callout
from tolcore.files.measurements.cells import NumberReader, is_missing, is_number, unit_in
from tolcore.files.measurements.drawing import factor_between, with_drawing
from tolcore.files.measurements.plan import Plan, Stated
from tolcore.files.measurements.structure import Body
from tolcore.files.measurements.vocabulary import roles_text
from tolcore.files.vocabulary import MINUS, NAME, NOMINAL, SIGNED_MINUS
from tolcore.model.errors import quoted
from tolcore.model.formatting import limits_text
from tolcore.model.measured import Characteristic


@dataclass
class DrawingReader:
    body: Body
    plan: Plan
    numbers: NumberReader
    doubts: list[str]

    def drawn(self, item: Characteristic, cells: Iterable[Stated]) -> Characteristic:
        """With the drawing in these cells, converted to the unit of the values."""
        given: dict[str, float | None] = {}
        for role, cell, line, titled in sorted(cells, key=lambda entry: entry[0] != NOMINAL):
            if is_missing(cell):
                continue
            unit = unit_in(cell) or titled
            if role == NOMINAL and not item.unit:
                item = replace(item, unit=unit)
            factor = factor_between(unit, item)
            if not is_number(cell) and (stated := callout(cell, given.get(NOMINAL) or 1.0)):
                # In `20 ±5 µm` the unit is only that of the tolerance.
                own = {NOMINAL: stated[NOMINAL]} if NOMINAL in stated and unit == "µm" else {}
                given = {key: factor * x for key, x in stated.items()} | own | given
            elif (number := self.numbers.one(cell, line)) is not None:
                given.setdefault(role, factor * number)
        return with_drawing(item, given, self.doubts)

    def with_loose_drawing(
        self, found: list[Characteristic], stated: Sequence[Stated]
    ) -> list[Characteristic]:
        """Limits that stand in no row or column of their own can only be for one characteristic."""
        measured = [item for item in found if not item.is_identifier]
        if not stated or any(item.is_within_limits is not None for item in measured):
            return found
        if len(measured) == 1:
            return [self.drawn(item, stated) if item in measured else item for item in found]
        self.doubts.append(
            f"Line {stated[0][2]} gives limits, but not for which characteristic. Type them."
        )
        return found

    @cached_property
    def signed_minus_columns(self) -> list[int]:
        """Where a minus tolerance is mostly positive, a negative one lies above the nominal."""
        columns = self.plan.columns_that_are(MINUS)
        numbers = {index: self.numbers.peek(self.body.glimpse(index)) for index in columns}
        return [i for i, x in numbers.items() if np.any(x > 0) and np.any(x < 0)]

    def stated_in(self, index: int, cell: Cell, line: int) -> Stated:
        role = self.plan.columns[index]
        title, unit = split_header(cell_at(self.body.header, index))
        if index in self.signed_minus_columns and (number := self.numbers.peek([cell])[0]) < 0:
            self.doubts.append(
                f"{quoted(title)} has both signs, so a negative one was taken to lie above the "
                "nominal. Check those limits against the drawing."
            )
            return SIGNED_MINUS, -float(number), line, unit
        return role, cell, line, unit

    def drawn_by_columns(
        self, item: Characteristic, positions: Sequence[int], columns: Sequence[int]
    ) -> Characteristic:
        """Limits that vary from part to part, as with a bonus tolerance, give their tightest."""
        rows, lines = self.body.rows, self.body.lines
        firsts: dict[tuple[Cell, ...], int] = {}
        for position in positions if columns else ():
            firsts.setdefault(tuple(cell_at(rows[position], i) for i in columns), position)
        # Under limits that are stated once, the same columns may hold remarks.
        firsts = {x: p for x, p in firsts.items() if re.search(r"\d", str(x))} or firsts
        found = [
            self.drawn(item, map(self.stated_in, columns, cells, repeat(lines[p])))
            for cells, p in list(firsts.items())[:2000]
            if not all(map(is_missing, cells))
        ]
        if len({x.nominal for x in found} - {None}) > 1:
            self.doubts.append(
                f"{quoted(item.name)} has several nominals, so its limits were not used. If a "
                f"column says what was measured, set it to {roles_text(NAME)}."
            )
            return item
        if len({(x.lower, x.upper) for x in found}) <= 1:
            return found[0] if found else item
        lower = max((x.lower for x in found if x.lower is not None), default=None)
        upper = min((x.upper for x in found if x.upper is not None), default=None)
        self.doubts.append(
            f"The limits of {quoted(item.name)} vary from part to part. The tightest were used: "
            f"{limits_text(lower, upper, item.unit)}."
        )
        return replace(found[0], lower=lower, upper=upper)
