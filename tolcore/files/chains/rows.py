"""From a line whose columns have roles to the cells of a row. Bad cells stay as typed."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from contextlib import suppress

from tolcore.draft.cells import RowContext, parse_direction, quantity
from tolcore.draft.row import ROW_CELLS
from tolcore.files.chains.cell_reader import COST_SIZES, CellReader
from tolcore.files.chains.derived import Operand
from tolcore.files.chains.layout import ChainTable
from tolcore.files.chains.roles import DEVIATIONS, LIMITS
from tolcore.files.chains.row_directions import DirectionReader
from tolcore.files.chains.row_sizes import SizeReader
from tolcore.files.chains.units import chain_unit, with_unit
from tolcore.model.callouts.tokens import kind_of
from tolcore.model.errors import InputError
from tolcore.model.materials import parse_expansion


class RowReader(CellReader):
    """Most cells are copied. Those that may come from several columns have their own readers."""

    def __init__(
        self, table: ChainTable, roles: Mapping[int, str], lines: Collection[int], unit: str | None
    ) -> None:
        """`unit` is that of the chain, if it has one already."""
        super().__init__(table, roles, lines)
        self.directions = DirectionReader(self, lines)
        self.unit = chain_unit(self, lines) if unit is None else unit
        self.sizes = SizeReader(self, self.unit)

    def cells(self, line: int) -> dict[str, str]:
        cells = {name: self.text(line, name) or blank for name, blank in ROW_CELLS.items()}
        for name in COST_SIZES:
            if (unit := self.title_unit(name)) != self.sizes.unit_of(line):
                cells[name] = with_unit(cells[name], unit)
        if shift_unit := self.title_unit("mean_shift"):
            cells["mean_shift"] = with_unit(cells["mean_shift"], shift_unit)
        cells["alpha"] = self._with_degree(cells["alpha"])
        cells["nominal"], cells["tolerance"] = self.sizes.read(line)
        self._check(line, cells["nominal"], cells["tolerance"])
        return cells

    def _with_degree(self, alpha: str) -> str:
        """The title's /°F or /K goes into each cell that is a bare number."""
        degrees = (self.table.titles[index].degree for index in self.columns.get("alpha", ()))
        with suppress(InputError):
            if (degree := next(degrees, "")) and parse_expansion(alpha).is_bare:
                return f"{alpha}/{degree}"
        return alpha

    def _check(self, line: int, nominal: str, tolerance: str) -> None:
        with suppress(InputError):
            size = self.sizes.size(line, nominal)
            if size < 0 and parse_direction(self.directions.read(line), decimal_comma=True) < 0:
                self.doubt(line, "Nominal and direction are both negative, so the size is added")
            is_typed = self.typed(line, "tolerance") and not kind_of(tolerance)
            has_limits_too = is_typed and self.has("band", *DEVIATIONS, *LIMITS)
            if has_limits_too and self._limits_differ(line, nominal, tolerance):
                self.doubt(line, "The tolerance was used, and the limits beside it differ")

    def _limits_differ(self, line: int, nominal: str, tolerance: str) -> bool:
        """By more than a twentieth of the tolerance's width."""
        used = self.sizes.deviations_of(line, nominal, tolerance)
        other = self.sizes.deviations_of(line, *self.sizes.from_other_columns(line, nominal))
        difference = max(abs(a - b) for a, b in zip(used, other, strict=True))
        return difference > (used[1] - used[0]) / 20

    def term(self, line: int) -> Operand | None:
        """The line in numbers, if it is complete. A missing direction counts as +."""
        with suppress(InputError):
            nominal, tolerance = self.sizes.read(line)
            size = self.sizes.size(line, nominal)
            lower, upper = self.sizes.deviations_of(line, nominal, tolerance)
            factor = parse_direction(self.directions.read(line) or "+", decimal_comma=self.comma)
            count = quantity(self.typed(line, "quantity") or "1", RowContext())
            return Operand(size, lower, upper, factor * count)
        return None
