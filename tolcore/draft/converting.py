"""Converting the numbers of rows and requirements whose unit was changed to another length."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

from tolcore.draft import cells
from tolcore.draft.build import default_unit, uses_decimal_comma
from tolcore.draft.records import Draft, Scenario
from tolcore.draft.row import ROW_COLUMNS, Row
from tolcore.model.errors import InputError
from tolcore.model.formatting import exact, tolerance_text
from tolcore.model.notation import is_iso_class, limit_deviations, parse_tolerance
from tolcore.model.numbers import parse_quantity, split_unit
from tolcore.model.units import canonical_unit, conversion, is_length

Units = tuple[str, str]  # the old and the new
_SIZES = [name for name, column in ROW_COLUMNS.items() if column.is_size]


@dataclass(frozen=True)
class UnitChange:
    """By id, what has another unit now and still the same numbers."""

    rows: Mapping[str, Units]
    requirements: Mapping[str, Units]


def _differ(units: Units) -> bool:
    return units[0] != units[1] and all(map(is_length, units))


def unit_change(before: Draft, after: Draft) -> UnitChange | None:
    old_default, new_default = default_unit(before), default_unit(after)
    old_rows, rows = {row.id: row for row in before.rows}, {}
    for row in after.rows:
        old = old_rows.get(row.id)
        if old is None or (old is row and old_default == new_default):
            continue
        units = canonical_unit(old.unit) or old_default, canonical_unit(row.unit) or new_default
        if _differ(units) and row.nominal.strip() and row.nominal == old.nominal:
            rows[row.id] = units
    old_items, requirements = {item.id: item for item in before.requirements}, {}
    for item in after.requirements:
        units = canonical_unit(old_items.get(item.id, item).unit), canonical_unit(item.unit)
        if _differ(units) and (item.lower + item.upper).strip():
            requirements[item.id] = units
    return UnitChange(rows, requirements) if rows or requirements else None


class _Converter:
    def __init__(self, units: Units, decimal_comma: bool) -> None:
        self.old, self.factor, self.comma = units[0], conversion(*units), decimal_comma

    def cell(self, name: str, text: str, nominal: str = "") -> str:
        """Text that says its own unit, or needs none, or cannot be read, stays as it is."""
        if split_unit(text)[1] or is_iso_class(text) or not text.strip():
            return text
        with suppress(InputError):
            if name in {"nominal", "lower", "upper"}:
                return exact(self.factor * parse_quantity(text, self.old, decimal_comma=self.comma))
            if name in _SIZES:
                lower, upper = self.deviations(text, nominal)
                return tolerance_text(self.factor * lower, self.factor * upper, 15)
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
                f"{quote.process} ±{exact(self.factor * quote.half_width)} {exact(quote.price)}"
                for quote in cells.quotes(row.quotes, context)
            )
        return row.quotes

    def row(self, row: Row) -> Row:
        sizes = {name: self.cell(name, getattr(row, name), row.nominal) for name in _SIZES}
        fit = row.fit
        if fit:  # values without a unit of their own were in the row's
            fit = fit.but(offset=self.factor * fit.offset, unit=fit.unit or self.old)
        return row.but(**sizes, quotes=self.quotes(row), fit=fit)


def converted(draft: Draft, change: UnitChange) -> Draft:
    """The same physical sizes as before the change, in the new units."""
    comma = uses_decimal_comma(draft)
    of_rows = {key: _Converter(units, comma) for key, units in change.rows.items()}
    of_limits = {key: _Converter(units, comma) for key, units in change.requirements.items()}
    nominals = {row.id: row.nominal for row in draft.rows}

    def changed(
        typed: Mapping[str, Mapping[str, str]], converters: Mapping[str, _Converter]
    ) -> dict[str, Mapping[str, str]]:
        found = dict(typed)
        for key in typed.keys() & converters.keys():
            nominal = typed[key].get("nominal", nominals.get(key, ""))
            convert = converters[key].cell
            found[key] = {name: convert(name, x, nominal) for name, x in typed[key].items()}
        return found

    def scenario(item: Scenario) -> Scenario:
        return item.but(rows=changed(item.rows, of_rows), limits=changed(item.limits, of_limits))

    limits = {item.id: {"lower": item.lower, "upper": item.upper} for item in draft.requirements}
    new_limits = changed(limits, of_limits)
    if first := of_limits.get(draft.requirements[0].id):
        draft = draft.with_costing(step=first.cell("nominal", draft.costing.step))
    return draft.but(
        rows=tuple(of_rows[row.id].row(row) if row.id in of_rows else row for row in draft.rows),
        requirements=tuple(item.but(**new_limits[item.id]) for item in draft.requirements),
        what_if=scenario(draft.what_if),
        scenarios=tuple(map(scenario, draft.scenarios)),
    )
