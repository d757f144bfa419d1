"""The nominal and the tolerance cell of a row, from whichever columns give them."""

from __future__ import annotations

from tolcore.draft.cells import RowContext, deviations, nominal_may_be_blank
from tolcore.files.chains.cell_reader import CellReader
from tolcore.files.chains.roles import DEVIATIONS, LIMITS, SPREADS
from tolcore.files.chains.units import is_inch, unit_of_bare_tolerance, with_unit
from tolcore.files.entries import read_entry, split_size
from tolcore.model.errors import InputError, located, quoted
from tolcore.model.formatting import exact, to_scale, tolerance_text
from tolcore.model.numbers import could_be_thousands, parse_quantity, plain, split_unit
from tolcore.model.units import canonical_unit


class SizeReader:
    def __init__(self, cells: CellReader, unit: str) -> None:
        """`unit` is that of the chain."""
        self.cells, self.unit = cells, unit

    def unit_of(self, line: int) -> str:
        return canonical_unit(self.cells.typed(line, "unit")) or self.unit

    def nominal(self, line: int) -> tuple[str, str]:
        """The nominal, and the tolerance if that is in the same cell."""
        sides = self.cells.nominal_roles(line) or ["nominal"]
        role = sides[0]
        text, tolerance = self.cells.text(line, role), ""
        if role == "adds" and len(sides) > 1:
            return f"{text} and {self.cells.text(line, 'subtracts')}", ""  # for the table to mark
        is_alone = not any(self.cells.typed(line, other) for other in (*SPREADS, *LIMITS))
        if is_alone:
            source = text
        elif text:
            source = ""
        else:  # with no nominal, the tolerance column may hold both
            source = self.cells.text(line, "tolerance")
        is_fit = is_alone and "e" in text.casefold()  # 20e8 reads as a number too
        if (read_entry(source).look == "toleranced size" or is_fit) and (
            parts := self._split(line, source)
        ):
            text, tolerance = parts
        if role == "subtracts":
            text = plain(text).removeprefix("-")
        unit = self.cells.title_unit(role)
        if unit not in {"", self.unit_of(line)}:
            return with_unit(text, unit), with_unit(tolerance, unit)
        return text, tolerance

    def _split(self, line: int, text: str) -> tuple[str, str] | None:
        if could_be_thousands(text, ",") or not (parts := split_size(text)):
            return None
        nominal, tolerance = parts
        unit = split_unit(tolerance)[1]
        if unit in {"µm", "nm", "thou"} and not split_unit(nominal)[1]:
            if unit != self.unit_of(line):
                self.cells.doubt(
                    line, f"The {unit} after a tolerance was not applied to its nominal"
                )
        elif unit != "%":
            nominal = with_unit(nominal, unit)
        return nominal, tolerance

    def with_own_unit(self, line: int, role: str, nominal: str) -> str:
        """A tolerance, deviation or limit, with its unit if that is not the row's."""
        text, unit = self.cells.text(line, role), self.unit_of(line)
        if own := self.cells.title_unit(role):
            return text if own == unit else with_unit(text, own)
        return self._with_unit_of_nominal(line, text, nominal, is_limit=role in LIMITS)

    def _with_unit_of_nominal(
        self, line: int, text: str, nominal: str, *, is_limit: bool = False
    ) -> str:
        """For a tolerance whose title has no unit, beside a nominal that may have one."""
        unit = self.unit_of(line)
        if is_inch(split_unit(text)[1]) and unit == "mm" and nominal and not split_unit(nominal)[1]:
            self.cells.doubt(
                line, "A nominal with no unit was read in mm, beside a tolerance in inches"
            )
        if own := unit_of_bare_tolerance(text, nominal, unit, is_limit=is_limit):
            beside, taken = quoted(split_unit(nominal)[1]), quoted(own)
            self.cells.doubt(
                line, f"A tolerance with no unit, beside {beside}, was taken as {taken}"
            )
            return text if own == unit else with_unit(text, own)
        return text

    def number(self, line: int, role: str, nominal: str) -> float:
        text = self.with_own_unit(line, role, nominal)
        number, unit = split_unit(text)
        with located(column=role):
            if unit == "%":
                return self.size(line, number) / 100 * abs(self.size(line, nominal))
            return self.size(line, text)

    def size(self, line: int, text: str) -> float:
        return parse_quantity(text, self.unit_of(line), decimal_comma=self.cells.comma)

    def _unreadable(self, line: int, upper: str, lower: str, nominal: str) -> str:
        """Two cells as one for the table to mark, or nothing if both are numbers."""
        entries = [read_entry(self.cells.text(line, role)) for role in (upper, lower)]
        if all(entry.look == "number" for entry in entries):
            return ""
        if entries[0].look == "tolerance" and not entries[1].text:
            return self.with_own_unit(line, upper, nominal)
        return " | ".join(entry.text or "?" for entry in entries)

    def _deviations(self, line: int, nominal: str) -> str:
        below = "lower" if self.cells.has("lower") else "minus"
        if typed := self._unreadable(line, "upper", below, nominal):
            return typed
        upper, lower = self.number(line, "upper", nominal), self.number(line, below, nominal)
        if (
            below == "minus"
            and plain(self.cells.typed(line, below))[:1] == "+"
            and 0 < lower < upper
        ):
            self.cells.doubt(
                line, "A minus tolerance with a plus sign was taken to lie above the nominal"
            )
        elif below == "minus":
            lower = -abs(lower)
        if lower > upper:
            raise InputError(
                "The lower deviation is above the upper.", "Swap them.", column="lower"
            )
        return tolerance_text(lower, upper)

    def _limits(self, line: int, nominal: str) -> tuple[str, str]:
        if typed := self._unreadable(line, "max", "min", nominal):
            return nominal, typed
        low, high = (self.number(line, role, nominal) for role in LIMITS)
        if self.cells.table.titles[self.cells.columns["min"][0]].meaning != "min":
            low, high = sorted((low, high))  # as MMC and LMC change places from hole to shaft
        if low > high:
            raise InputError("The minimum is above the maximum.", "Swap them.", column="min")
        with located(column="nominal"):
            size = self.size(line, nominal) if nominal else (low + high) / 2
        if size < 0 < low:  # the nominal carries the direction, and its limits do not
            low, high = -high, -low
        if max(low - size, size - high) > max(abs(size) / 4, high - low):
            self.cells.doubt(line, "The limits lie far from the nominal")
        scale = max(abs(low), abs(high))
        lower, upper = (float(to_scale(x - size, scale, 14)) for x in (low, high))
        return exact(size), tolerance_text(lower, upper)

    def from_other_columns(self, line: int, nominal: str) -> tuple[str, str]:
        """The nominal and the tolerance, as a band, deviations or limits give them."""
        if band := self.cells.typed(line, "band"):
            if read_entry(band).look != "number":
                return nominal, band
            half = abs(self.number(line, "band", nominal)) / 2
            return nominal, tolerance_text(-half, half)
        if any(self.cells.typed(line, role) for role in DEVIATIONS):
            return nominal, self._deviations(line, nominal)
        if any(self.cells.typed(line, role) for role in LIMITS):
            return self._limits(line, nominal)
        return nominal, ""

    def read(self, line: int) -> tuple[str, str]:
        """The nominal and the tolerance cell."""
        nominal, tolerance = self.nominal(line)
        if tolerance:
            return nominal, self._with_unit_of_nominal(line, tolerance, nominal)
        if self.cells.typed(line, "tolerance"):
            if not nominal and nominal_may_be_blank(self.cells.typed(line, "tolerance")):
                nominal = "0"
            return nominal, self.with_own_unit(line, "tolerance", nominal)
        return self.from_other_columns(line, nominal)

    def deviations_of(self, line: int, nominal: str, tolerance: str) -> tuple[float, float]:
        size = self.size(line, nominal)
        context = RowContext(self.unit_of(line), self.cells.comma, values={"nominal": size})
        return deviations(tolerance, context)
