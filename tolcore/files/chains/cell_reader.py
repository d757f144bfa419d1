"""The cell that a line has for a role, with the decimal mark and the unit of its column."""

from __future__ import annotations

from collections.abc import Collection, Mapping

from tolcore.draft.row import columns_of
from tolcore.files.chains.layout import ChainTable
from tolcore.files.chains.roles import LIMITS, NOMINALS, SIZES, SPREADS
from tolcore.files.chains.stated_units import stated_units
from tolcore.files.entries import read_entry
from tolcore.files.grid import WithUnit, cell_at, cell_text
from tolcore.model.errors import InputError, listing, quoted
from tolcore.model.numbers import could_be_thousands, decimal_marks, split_unit

COST_SIZES = tuple(name for name, column in columns_of("cost").items() if column.is_size)


class CellReader:
    def __init__(self, table: ChainTable, roles: Mapping[int, str], lines: Collection[int]) -> None:
        """`lines` are those that are taken for dimensions."""
        self.table = table
        self.columns: dict[str, list[int]] = {}
        for index, role in sorted(roles.items()):
            self.columns.setdefault(role, []).append(index)
        cells = (
            cell_at(table.body[line], index)
            for line in lines
            for role in (*SIZES, "cpk", "mean_shift")
            for index in self.columns.get(role, ())
        )
        self.marks = decimal_marks(" ".join(cell for cell in cells if isinstance(cell, str)))
        self.comma = "," in self.marks or (table.grid.implies_decimal_comma and not self.marks)
        # The lines that each doubt is about. One with no lines is about the whole table.
        self.doubts: dict[str, list[int]] = {}
        self.stated = self._stated_units(lines)

    def has(self, *roles: str) -> bool:
        return any(role in self.columns for role in roles)

    def title_unit(self, *roles: str) -> str:
        indices = (index for role in roles for index in self.columns.get(role, ()))
        own = (self.table.titles[index].unit for index in indices)
        stated = (self.stated.get(role, "") for role in roles if role in self.columns)
        return next(filter(None, (*own, *stated)), "")

    def _stated_units(self, lines: Collection[int]) -> dict[str, str]:
        """By role, for the columns whose titles and cells give none."""
        found: dict[str, str] = {}
        stated = [] if self.has("unit") else stated_units(self.table, lines)
        for roles, what in ((NOMINALS + LIMITS, "sizes"), (SPREADS, "tolerances")):
            units = {x.unit: x.line for x in stated if x.is_for_tolerances == (roles == SPREADS)}
            indices = [index for role in roles for index in self.columns.get(role, ())]
            is_titled = any(self.table.titles[index].unit for index in indices)
            if is_titled or not units.keys() - {"mm"}:
                continue
            if len(units) > 1:
                self.doubts[f"The notes name {listing(units)}; the {what} were read without"] = []
            else:
                ((unit, line),) = units.items()
                self.doubts[f"The {what} were read in {quoted(unit)}, as line {line} says"] = []
                found |= dict.fromkeys(roles, unit)
        return found

    def _index(self, line: int, role: str) -> int | None:
        indices = self.columns.get(role, [])
        if len(indices) > 1:
            return next((i for i in indices if self.table.entry(line, i).is_numeric), indices[0])
        return indices[0] if indices else None

    def typed(self, line: int, role: str) -> str:
        if role not in self.columns:
            return ""
        return cell_text(cell_at(self.table.body[line], self._index(line, role)))

    def text(self, line: int, role: str) -> str:
        """As typed, but for a comma that could be taken for a thousands separator."""
        if role not in self.columns:
            return ""
        cell = cell_at(self.table.body[line], self._index(line, role))
        text = cell_text(cell)
        if isinstance(cell, WithUnit) and role not in (*SIZES, *COST_SIZES):
            return split_unit(text)[0]  # a format given to a whole row makes no factor a length
        if isinstance(cell, str) and role in (*SIZES, *COST_SIZES, "cost"):
            if self.marks == {","} and could_be_thousands(text, ".") and "," not in text:
                raise InputError(
                    f"The file has decimal commas, so the point in {quoted(text)} is ambiguous.",
                    "Write it with a decimal comma, or without the point.",
                    column=role,
                )
            if self.comma and could_be_thousands(text, ","):
                return text.replace(",", ".")
        return text

    def doubt(self, line: int, doubt: str) -> None:
        self.doubts.setdefault(doubt, []).append(line)

    def nominal_roles(self, line: int) -> list[str]:
        """Which of the columns for a nominal have one. A dash or a 0 may fill the other."""
        entries = {role: read_entry(self.typed(line, role)) for role in NOMINALS}
        filled = [role for role, entry in entries.items() if entry.look not in {"blank", "sign"}]
        return [role for role in filled if entries[role].value != 0] or filled[:1]
