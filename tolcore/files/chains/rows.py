"""From a line whose columns have roles to the cells of a row. Bad cells stay as typed."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from contextlib import suppress

from tolcore.draft.cells import (
    RowContext,
    deviations,
    nominal_may_be_blank,
    parse_direction,
    quantity,
)
from tolcore.draft.row import ROW_CELLS, columns_of
from tolcore.files.chains.derived import Term
from tolcore.files.chains.direction_words import sign_in_name, signs_of_words, sums_by_word
from tolcore.files.chains.entries import read_entry, split_size, without_times
from tolcore.files.chains.layout import Table
from tolcore.files.chains.roles import DEVIATIONS, LIMITS, NOMINALS, SIZES, SPREADS
from tolcore.files.chains.stated_units import stated_units
from tolcore.files.chains.units import chain_unit, is_inch, unit_of_bare_tolerance, with_unit
from tolcore.files.grid import cell_at, cell_text
from tolcore.model.callouts.tokens import kind_of
from tolcore.model.errors import InputError, listing, located, quoted
from tolcore.model.formatting import exact, to_scale, tolerance_text
from tolcore.model.numbers import (
    could_be_thousands,
    decimal_marks,
    parse_quantity,
    plain,
    split_unit,
)
from tolcore.model.units import canonical_unit

_COST_SIZES = tuple(name for name, column in columns_of("cost").items() if column.is_size)


class RowReader:
    def __init__(
        self, table: Table, roles: Mapping[int, str], lines: Collection[int], unit: str | None
    ) -> None:
        """`unit` is that of the chain, if it has one already."""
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
        self.minus_has_signs = any(plain(self.typed(n, "minus")).startswith("-") for n in lines)
        # The lines that each doubt is about.
        self.doubts: dict[str, list[int]] = {}
        self.stated = self._stated_units(lines)
        self.words = self._direction_words(lines)
        named = [sign_in_name(self.typed(line, "name")) for line in lines]
        self.names_have_signs = "-" in named and not self.has("direction", "signed", "subtracts")
        if self.names_have_signs:
            self.doubts["The directions were taken from the (+) and (-) in the names"] = []
        self.unit = chain_unit(self, lines) if unit is None else unit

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

    def _direction_words(self, lines: Collection[int]) -> dict[str, str]:
        """Under the title `direction`, what is no sign is a bad cell instead."""
        indices = self.columns.get("direction", [])
        if not indices or self.table.titles[indices[0]].meaning == "direction":
            return {}
        words = [self.typed(line, "direction") for line in lines]
        nominals = [read_entry(self.typed(line, "nominal")).value for line in lines]
        signs = signs_of_words(sums_by_word(words, nominals))
        if signs:
            readings = (
                f"{quoted(word) if word else 'a blank'} as {x}" for word, x in signs.items()
            )
            self.doubts[f"The directions were read so: {listing(readings)}"] = []
        return signs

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
        if role not in self.columns:
            return ""
        cell = cell_at(self.table.body[line], self._index(line, role))
        text = cell_text(cell)
        if isinstance(cell, str) and role in (*SIZES, *_COST_SIZES, "cost"):
            if self.marks == {","} and could_be_thousands(text, ".") and "," not in text:
                raise InputError(
                    f"The file has decimal commas, so the point in {quoted(text)} is ambiguous.",
                    "Write it with a decimal comma, or without the point.",
                    column=role,
                )
            if self.comma and could_be_thousands(text, ","):
                return text.replace(",", ".")
        return text

    def unit_of(self, line: int) -> str:
        return canonical_unit(self.typed(line, "unit")) or self.unit

    def _doubt(self, line: int, doubt: str) -> None:
        self.doubts.setdefault(doubt, []).append(line)

    def _sides(self, line: int) -> list[str]:
        """Which of the columns for a nominal have one. A dash or a 0 may fill the other."""
        entries = {role: read_entry(self.typed(line, role)) for role in NOMINALS}
        filled = [role for role, entry in entries.items() if entry.look not in {"blank", "sign"}]
        return [role for role in filled if entries[role].value != 0] or filled[:1]

    def nominal(self, line: int) -> tuple[str, str]:
        """The nominal, and the tolerance if that is in the same cell."""
        sides = self._sides(line) or ["nominal"]
        role = sides[0]
        text, tolerance = self.text(line, role), ""
        if role == "adds" and len(sides) > 1:
            return f"{text} and {self.text(line, 'subtracts')}", ""  # for the table to mark
        is_alone = not any(self.typed(line, other) for other in (*SPREADS, *LIMITS))
        source = text if is_alone else "" if text else self.text(line, "tolerance")
        is_fit = is_alone and "e" in text.casefold()  # 20e8 reads as a number too
        if (read_entry(source).look == "toleranced size" or is_fit) and (
            cells := self._split(line, source)
        ):
            text, tolerance = cells
        if role == "subtracts":
            text = plain(text).removeprefix("-")
        unit = self.title_unit(role)
        if unit not in {"", self.unit_of(line)}:
            return with_unit(text, unit), with_unit(tolerance, unit)
        return text, tolerance

    def _split(self, line: int, text: str) -> tuple[str, str] | None:
        if could_be_thousands(text, ",") or not (cells := split_size(text)):
            return None
        nominal, tolerance = cells
        unit = split_unit(tolerance)[1]
        if unit in {"µm", "nm", "thou"} and not split_unit(nominal)[1]:
            if unit != self.unit_of(line):
                self._doubt(line, f"The {unit} after a tolerance was not applied to its nominal")
        elif unit != "%":
            nominal = with_unit(nominal, unit)
        return nominal, tolerance

    def with_own_unit(self, line: int, role: str, nominal: str) -> str:
        """A tolerance, deviation or limit, with its unit if that is not the row's."""
        text, unit = self.text(line, role), self.unit_of(line)
        if own := self.title_unit(role):
            return text if own == unit else with_unit(text, own)
        return self._beside(line, text, nominal, is_limit=role in LIMITS)

    def _beside(self, line: int, text: str, nominal: str, *, is_limit: bool = False) -> str:
        unit = self.unit_of(line)
        if is_inch(split_unit(text)[1]) and unit == "mm" and nominal and not split_unit(nominal)[1]:
            self._doubt(line, "A nominal with no unit was read in mm, beside a tolerance in inches")
        if own := unit_of_bare_tolerance(text, nominal, unit, is_limit=is_limit):
            beside, taken = quoted(split_unit(nominal)[1]), quoted(own)
            self._doubt(line, f"A tolerance with no unit, beside {beside}, was taken as {taken}")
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
        return parse_quantity(text, self.unit_of(line), decimal_comma=self.comma)

    def _unreadable(self, line: int, upper: str, lower: str, nominal: str) -> str:
        """Two cells as one for the table to mark, or nothing if both are numbers."""
        entries = [read_entry(self.text(line, role)) for role in (upper, lower)]
        if all(entry.look == "number" for entry in entries):
            return ""
        if entries[0].look == "tolerance" and not entries[1].text:
            return self.with_own_unit(line, upper, nominal)
        return " | ".join(entry.text or "?" for entry in entries)

    def _deviations(self, line: int, nominal: str) -> str:
        below = "lower" if self.has("lower") else "minus"
        if typed := self._unreadable(line, "upper", below, nominal):
            return typed
        upper, lower = self.number(line, "upper", nominal), self.number(line, below, nominal)
        if below == "minus" and plain(self.typed(line, below))[:1] == "+" and 0 < lower < upper:
            self._doubt(
                line, "A minus tolerance with a plus sign was taken to lie above the nominal"
            )
        elif below == "minus":
            if lower > 0 and self.minus_has_signs:
                raise InputError(
                    "This column has both signs, so a positive value could mean either side.",
                    "Name the column “lower” and give signed deviations.",
                    column="minus",
                )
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
        if self.table.titles[self.columns["min"][0]].meaning != "min":
            low, high = sorted((low, high))  # as MMC and LMC change places from hole to shaft
        if low > high:
            raise InputError("The minimum is above the maximum.", "Swap them.", column="min")
        with located(column="nominal"):
            size = self.size(line, nominal) if nominal else (low + high) / 2
        if size < 0 < low:  # the nominal carries the direction, and its limits do not
            low, high = -high, -low
        if max(low - size, size - high) > max(abs(size) / 4, high - low):
            self._doubt(line, "The limits lie far from the nominal")
        scale = max(abs(low), abs(high))
        lower, upper = (float(to_scale(x - size, scale, 14)) for x in (low, high))
        return exact(size), tolerance_text(lower, upper)

    def _from_other_columns(self, line: int, nominal: str) -> tuple[str, str]:
        if band := self.typed(line, "band"):
            if read_entry(band).look != "number":
                return nominal, band
            half = abs(self.number(line, "band", nominal)) / 2
            return nominal, tolerance_text(-half, half)
        if any(self.typed(line, role) for role in DEVIATIONS):
            return nominal, self._deviations(line, nominal)
        if any(self.typed(line, role) for role in LIMITS):
            return self._limits(line, nominal)
        return nominal, ""

    def sizes(self, line: int) -> tuple[str, str]:
        """The nominal and the tolerance cell."""
        nominal, tolerance = self.nominal(line)
        if tolerance:
            return nominal, self._beside(line, tolerance, nominal)
        if self.typed(line, "tolerance"):
            if not nominal and nominal_may_be_blank(self.typed(line, "tolerance")):
                nominal = "0"
            return nominal, self.with_own_unit(line, "tolerance", nominal)
        return self._from_other_columns(line, nominal)

    def direction(self, line: int) -> str:
        text = self.text(line, "direction") if self.has("direction") else "+"
        text = self.words.get(text.casefold(), text)
        if self.names_have_signs:
            text = sign_in_name(self.typed(line, "name")) or "+"
        if self.has("signed"):
            value = read_entry(self.typed(line, "signed")).value
            text = "" if value is None else "-" if value < 0 else "+"
        if self._sides(line) == ["subtracts"]:
            # A minus in the direction column says the same, and does not turn it round.
            text = "-" if text in {"", "+"} else f"-{plain(text).lstrip('+-')}"
        elif self.has("adds"):
            text = text or "+"
        factor = without_times(self.text(line, "factor"))
        if not factor or read_entry(factor).look == "sign":
            return text
        return self._product(text, factor)

    def _product(self, direction: str, factor: str) -> str:
        values = []
        for text in (direction, factor):
            try:
                values.append(parse_direction(text, decimal_comma=self.comma))
            except InputError:
                return text
        product = values[0] * values[1]
        return {1.0: "+", -1.0: "-"}.get(product) or exact(product)

    def cells(self, line: int) -> dict[str, str]:
        cells = {name: self.text(line, name) or blank for name, blank in ROW_CELLS.items()}
        for name in _COST_SIZES:
            if (unit := self.title_unit(name)) != self.unit_of(line):
                cells[name] = with_unit(cells[name], unit)
        if self.title_unit("mean_shift") == "%":
            cells["mean_shift"] = with_unit(cells["mean_shift"], "%")
        cells["nominal"], cells["tolerance"] = self.sizes(line)
        self._check(line, cells["nominal"], cells["tolerance"])
        return cells

    def _check(self, line: int, nominal: str, tolerance: str) -> None:
        with suppress(InputError):
            size = self.size(line, nominal)
            if size < 0 and parse_direction(self.direction(line), decimal_comma=True) < 0:
                self._doubt(line, "Nominal and direction are both negative, so the size is added")
            is_typed = self.typed(line, "tolerance") and not kind_of(tolerance)
            if is_typed and self.has("band", *DEVIATIONS, *LIMITS):
                used = self._parsed(line, nominal, tolerance)
                other = self._parsed(line, *self._from_other_columns(line, nominal))
                if (
                    max(abs(a - b) for a, b in zip(used, other, strict=True))
                    > (used[1] - used[0]) / 20
                ):
                    self._doubt(line, "The tolerance was used, and the limits beside it differ")

    def _parsed(self, line: int, nominal: str, tolerance: str) -> tuple[float, float]:
        size = self.size(line, nominal)
        context = RowContext(self.unit_of(line), self.comma, values={"nominal": size})
        return deviations(tolerance, context)

    def term(self, line: int) -> Term | None:
        """The line in numbers, if it is complete. A missing direction counts as +."""
        with suppress(InputError):
            nominal, tolerance = self.sizes(line)
            values = self.size(line, nominal), *self._parsed(line, nominal, tolerance)
            factor = parse_direction(self.direction(line) or "+", decimal_comma=self.comma)
            return Term(
                *values, factor * quantity(self.typed(line, "quantity") or "1", RowContext())
            )
        return None
