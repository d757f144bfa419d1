"""Writing results back into the chain: a fit as a row's process, or allocated tolerances."""

from __future__ import annotations

import math

import numpy as np

from tolcore.draft.build import row_unit
from tolcore.draft.editing import unused_name
from tolcore.draft.records import Draft
from tolcore.draft.row import Row
from tolcore.draft.stored_fit import MEASURED, StoredFit
from tolcore.model.dimension import Dimension
from tolcore.model.errors import InputError
from tolcore.model.formatting import exact, to_scale, tolerance_text
from tolcore.model.limits import MAX_NAME_LENGTH, MAX_VALUES
from tolcore.model.measured import Characteristic
from tolcore.model.study import Study
from tolcore.model.units import conversion, is_length


def derived_cells(centre: float, width: float) -> dict[str, str]:
    """A nominal and a tolerance of three digits, rounded outwards."""
    place = 10.0 ** (math.floor(math.log10(width / 2)) - 2)
    half_width = math.ceil(width / 2 / place - 1e-9) * place
    return {
        "nominal": to_scale(centre, width / 2, 3),
        "tolerance": tolerance_text(-half_width, half_width),
    }


def _new_row(draft: Draft, measured: Characteristic) -> Row:
    name = unused_name(measured.name[: MAX_NAME_LENGTH - 10], (row.name for row in draft.rows))
    row = Row(name=name, unit=measured.unit)
    if measured.lower is None or measured.upper is None:
        return row
    nominal = (
        (measured.lower + measured.upper) / 2 if measured.nominal is None else measured.nominal
    )
    size = max(abs(measured.lower), abs(measured.upper))
    lower, upper = (
        float(to_scale(x - nominal, size, 13)) for x in (measured.lower, measured.upper)
    )
    return row.but(nominal=exact(nominal), tolerance=tolerance_text(lower, upper))


def with_measured_process(
    draft: Draft,
    stored: StoredFit,
    measured: Characteristic,
    derived: tuple[float, float],
    *,
    row_id: str | None,
    adopt_tolerance: bool,
    direction: str = "+",
    requirement: int = 0,
) -> Draft:
    """`derived` is a centre and a width. A new row takes it too if the file gives no limits."""
    if row_id is None:
        row = _new_row(draft, measured)
        directions = draft.requirements[requirement].directions | {row.id: direction}
        draft = draft.but(rows=(*(r for r in draft.rows if not r.is_empty), row))
        draft = draft.with_requirement(requirement, directions=directions)
    else:
        row = draft.row(row_id)
    unit = row_unit(draft, row)
    factor = conversion(stored.unit, unit)
    cells = {"distribution": MEASURED, "shape": "", "cpk": ""}
    if adopt_tolerance or not row.tolerance.strip():
        cells |= derived_cells(factor * derived[0], factor * derived[1])
    draft = draft.with_row(row.id, fit=stored, **cells)
    if sum(len(row.fit.values) for row in draft.rows if row.fit) > 8 * MAX_VALUES:
        raise InputError(f"A study keeps at most {MAX_VALUES:,} measured values.", "Use fewer.")
    return draft


def stored_characteristic(row: Row) -> Characteristic:
    """The values that a row keeps, to be fitted again."""
    assert row.fit is not None
    values = np.frombuffer(row.fit.values, "<f8")
    lines = np.arange(1, len(values) + 1)
    return Characteristic(row.name, values, lines, row.fit.unit, source=row.fit.source)


def with_tolerances(draft: Draft, before: Study, after: Study) -> Draft:
    """The tolerances of `after`. Each price stays with the tolerance that it was given for."""
    changed = {}
    for old, new in zip(before.dimensions, after.dimensions, strict=True):
        if not math.isclose(old.half_width, new.half_width, rel_tol=1e-13):
            changed[old.id] = old, new

    def rewritten(row: Row) -> Row:
        old, new = changed[row.id]
        row = with_price_anchored(row, old).but(tolerance=tolerance_text(new.lower, new.upper, 14))
        if row.fit and new.has_own_spread:
            _, spread = new.process.planned_change
            return row.but(fit=row.fit.but(spread=spread))
        return row

    return draft.but(rows=tuple(rewritten(r) if r.id in changed else r for r in draft.rows))


def with_price_anchored(row: Row, today: Dimension) -> Row:
    """Says which tolerance the row's cost belongs to, before that tolerance is changed."""
    own_curve = (row.cost + row.cost_exponent + row.cost_curve).strip() or not is_length(today.unit)
    if row.cost_at.strip() or not own_curve or not today.half_width:
        return row
    return row.but(cost_at=tolerance_text(-today.half_width, today.half_width))
