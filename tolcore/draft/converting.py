"""Converting the numbers of rows and requirements whose unit was changed to another length."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass

from tolcore.draft import cells
from tolcore.draft.build import build_study, uses_decimal_comma
from tolcore.draft.records import Draft, Scenario
from tolcore.draft.rounding import negligible_beside, shortest_conversion
from tolcore.draft.row import ROW_COLUMNS, Row
from tolcore.draft.units import row_units
from tolcore.model.callouts.tokens import kind_of, with_units
from tolcore.model.errors import InputError
from tolcore.model.formatting import exact, tolerance_text
from tolcore.model.notation import is_iso_class, limit_deviations, parse_tolerance
from tolcore.model.numbers import parse_quantity, split_unit
from tolcore.model.units import canonical_unit, conversion, is_length
from tolcore.stack.chain import Chain
from tolcore.stack.methods import WORST_CASE, run_method
from tolcore.stack.results import MethodResult

Units = tuple[str, str]  # the old and the new
_SIZES = [name for name, column in ROW_COLUMNS.items() if column.is_size]
_CONVERTED = {*_SIZES, "lower", "upper"}
_NEGLIGIBLE_MM = 1e-7  # where no row has a tolerance


@dataclass(frozen=True)
class UnitChange:
    """By id, what has another unit now and still the same numbers."""

    rows: Mapping[str, Units]
    requirements: Mapping[str, Units]
    # The id and name of each cell that was typed after the change, and so in the new unit.
    retyped: frozenset[tuple[str, str]] = frozenset()


def _differ(units: Units) -> bool:
    return units[0] != units[1] and all(map(is_length, units))


def _fresh_change(before: Draft, after: Draft) -> UnitChange:
    old_units, new_units = row_units(before), row_units(after)
    old_rows, rows = {row.id: row for row in before.rows}, {}
    for row in after.rows:
        old = old_rows.get(row.id)
        if old is None:
            continue
        units = old_units[row.id], new_units[row.id]
        if _differ(units) and row.nominal.strip() and row.nominal == old.nominal:
            rows[row.id] = units
    old_items, requirements = {item.id: item for item in before.requirements}, {}
    for item in after.requirements:
        units = canonical_unit(old_items.get(item.id, item).unit), canonical_unit(item.unit)
        if _differ(units) and (item.lower + item.upper).strip():
            requirements[item.id] = units
    return UnitChange(rows, requirements)


def _retyped(before: Draft, after: Draft) -> Iterator[tuple[str, str]]:
    old_rows = {row.id: row for row in before.rows}
    for row in after.rows:
        if (old := old_rows.get(row.id, row)) is not row:
            names = (*_SIZES, "quotes")
            yield from ((row.id, x) for x in names if getattr(row, x) != getattr(old, x))
    old_items = {item.id: item for item in before.requirements}
    for item in after.requirements:
        was = old_items.get(item.id, item)
        names = ("lower", "upper")
        yield from ((item.id, x) for x in names if getattr(item, x) != getattr(was, x))


def unit_change(
    before: Draft, after: Draft, unanswered: UnitChange | None = None
) -> UnitChange | None:
    """An `unanswered` earlier change stands for the numbers that are still as they were."""
    change = _fresh_change(before, after)
    if unanswered:

        def since(first: Mapping[str, Units], now: Mapping[str, str]) -> dict[str, Units]:
            units = {key: (old, now[key]) for key, (old, _) in first.items() if key in now}
            return {key: pair for key, pair in units.items() if _differ(pair)}

        now = row_units(after)
        of_rows = {row.id: now[row.id] for row in after.rows if row.holds_part}
        of_limits = {item.id: canonical_unit(item.unit) for item in after.requirements}
        rows = since({**change.rows, **unanswered.rows}, of_rows)
        limits = since({**change.requirements, **unanswered.requirements}, of_limits)
        waiting = unanswered.rows.keys() | unanswered.requirements.keys()
        retyped = unanswered.retyped.union(_retyped(before, after))
        change = UnitChange(rows, limits, frozenset(x for x in retyped if x[0] in waiting))
    return change if change.rows or change.requirements else None


@dataclass(frozen=True)
class _Converter:
    old: str
    new: str
    comma: bool
    negligible_mm: float
    iso_class: str = ""  # the row's tolerance, if it is one

    @property
    def factor(self) -> float:
        return conversion(self.old, self.new)

    @property
    def _negligible(self) -> float:
        return self.negligible_mm * conversion("mm", self.new)

    def _size(self, value: float) -> float:
        return shortest_conversion(value, self.factor, self._negligible)

    def _nominal(self, value: float) -> float:
        """Rounding must not carry a size such as 50 h7 into the next range of its class."""

        def keeps_its_range(nominal: float) -> bool:
            with suppress(InputError):
                old = parse_tolerance(self.iso_class, value, self.old)
                new = parse_tolerance(self.iso_class, nominal, self.new)
                return all(math.isclose(self.factor * a, b) for a, b in zip(old, new, strict=True))
            return False

        if self.iso_class:
            return shortest_conversion(value, self.factor, self._negligible, keeps_its_range)
        return self._size(value)

    def cell(self, name: str, text: str, nominal: str = "") -> str:
        """Text that says its own unit, or needs none, or cannot be read, stays as it is."""
        if kind_of(text):  # rounding would spoil the steps of a set of shims
            return with_units(text, self.old)
        if split_unit(text)[1] or is_iso_class(text) or not text.strip():
            return text
        with suppress(InputError):
            if name in {"nominal", "lower", "upper"}:
                value = parse_quantity(text, self.old, decimal_comma=self.comma)
                return exact(self._nominal(value))
            if name in _SIZES:
                lower, upper = self.deviations(text, nominal)
                return tolerance_text(self._size(lower), self._size(upper), 15)
        return text

    def deviations(self, text: str, nominal: str) -> tuple[float, float]:
        with suppress(InputError):
            size = parse_quantity(nominal, self.old, decimal_comma=self.comma)
            if found := limit_deviations(text, size, self.old, decimal_comma=self.comma):
                return found
        return parse_tolerance(text, 0.0, self.old, decimal_comma=self.comma)

    def quotes(self, row: Row) -> str:
        with suppress(InputError):
            nominal = parse_quantity(row.nominal, self.old, decimal_comma=self.comma)
            context = cells.RowContext(self.old, self.comma, values={"nominal": nominal})
            return "; ".join(
                f"{quote.process} ±{exact(self._size(quote.half_width))} {exact(quote.price)}"
                for quote in cells.quotes(row.quotes, context)
            )
        return row.quotes

    def row(self, row: Row, retyped: Collection[tuple[str, str]]) -> Row:
        texts = {name: self.cell(name, getattr(row, name), row.nominal) for name in _SIZES}
        texts["quotes"] = self.quotes(row)
        fit = row.fit
        if fit:  # values without a unit of their own were in the row's
            fit = fit.but(offset=self.factor * fit.offset, unit=fit.unit or self.old)
        return row.but(**{x: texts[x] for x in texts if (row.id, x) not in retyped}, fit=fit)


def _negligible_by_row(draft: Draft, change: UnitChange, comma: bool) -> dict[str, float]:
    """In mm, for the lengths that have a tolerance."""
    found, units = {}, row_units(draft)
    for row in draft.rows:
        unit = change.rows[row.id][0] if row.id in change.rows else units[row.id]
        with suppress(InputError):
            nominal = parse_quantity(row.nominal, unit, decimal_comma=comma)
            lower, upper = parse_tolerance(row.tolerance, nominal, unit, decimal_comma=comma)
            if upper > lower and is_length(unit):
                found[row.id] = negligible_beside((upper - lower) / 2 * conversion(unit, "mm"))
    return found


def _worst_case_passes(draft: Draft) -> list[bool | None]:
    with suppress(InputError):
        study = build_study(draft)
        chains = [Chain.of(study, item) for item in study.requirements]
        results = (run_method(chain, WORST_CASE) for chain in chains)
        return [x.passes if isinstance(x, MethodResult) else None for x in results]
    return []


def converted(draft: Draft, change: UnitChange) -> Draft:
    """The same physical sizes as before the change, in the new units.

    A worst case that just meets its limit keeps all digits, where rounding would tip it over.
    """
    rounded, precise = (_converted(draft, change, is_rounded=x) for x in (True, False))
    return rounded if _worst_case_passes(rounded) == _worst_case_passes(precise) else precise


def _row_converters(
    draft: Draft, change: UnitChange, comma: bool, negligible: Mapping[str, float], finest: float
) -> dict[str, _Converter]:
    converters = {}
    for row in draft.rows:
        if row.id in change.rows:
            iso_class = row.tolerance if is_iso_class(row.tolerance) else ""
            allowed = negligible.get(row.id, finest)
            converters[row.id] = _Converter(*change.rows[row.id], comma, allowed, iso_class)
    return converters


def _converted_cells(
    typed: Mapping[str, Mapping[str, str]],
    converters: Mapping[str, _Converter],
    nominals: Mapping[str, str],
) -> dict[str, Mapping[str, str]]:
    """All three are by the id of a row or a requirement."""
    found = dict(typed)
    for key in typed.keys() & converters.keys():
        nominal = typed[key].get("nominal", nominals.get(key, ""))
        convert = converters[key].cell
        found[key] = {
            name: convert(name, text, nominal) if name in _CONVERTED else text
            for name, text in typed[key].items()
        }
    return found


def _limits_not_retyped(draft: Draft, change: UnitChange) -> dict[str, dict[str, str]]:
    limits = {}
    for item in draft.requirements:
        sides = (side for side in ("lower", "upper") if (item.id, side) not in change.retyped)
        limits[item.id] = {side: getattr(item, side) for side in sides}
    return limits


def _converted(draft: Draft, change: UnitChange, *, is_rounded: bool) -> Draft:
    comma = uses_decimal_comma(draft)
    negligible = _negligible_by_row(draft, change, comma) if is_rounded else {}
    finest = min(negligible.values(), default=_NEGLIGIBLE_MM if is_rounded else 0.0)
    of_limits = {key: _Converter(*x, comma, finest) for key, x in change.requirements.items()}
    of_rows = _row_converters(draft, change, comma, negligible, finest)
    nominals = {row.id: row.nominal for row in draft.rows}

    def scenario(item: Scenario) -> Scenario:
        return item.but(
            rows=_converted_cells(item.rows, of_rows, nominals),
            limits=_converted_cells(item.limits, of_limits, nominals),
        )

    new_limits = _converted_cells(_limits_not_retyped(draft, change), of_limits, nominals)
    if first := of_limits.get(draft.requirements[0].id):
        draft = draft.with_costing(step=first.cell("nominal", draft.costing.step))
    return draft.but(
        rows=tuple(
            of_rows[row.id].row(row, change.retyped) if row.id in of_rows else row
            for row in draft.rows
        ),
        requirements=tuple(item.but(**new_limits[item.id]) for item in draft.requirements),
        what_if=scenario(draft.what_if),
        scenarios=tuple(map(scenario, draft.scenarios)),
    )
