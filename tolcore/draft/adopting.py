"""Writing results back into the chain: a fit as a row's process, or allocated tolerances."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from tolcore.draft.cells import is_a_length
from tolcore.draft.editing import unused_name
from tolcore.draft.records import Draft
from tolcore.draft.row import Row
from tolcore.draft.stored_fit import MEASURED, StoredFit
from tolcore.draft.units import row_units
from tolcore.model.callouts.kinds import FLATNESS
from tolcore.model.callouts.tokens import kind_of
from tolcore.model.dimension import Dimension
from tolcore.model.errors import InputError, quoted
from tolcore.model.formatting import exact, to_scale, tolerance_text
from tolcore.model.limits import MAX_NAME_LENGTH, MAX_VALUES
from tolcore.model.measured import Characteristic
from tolcore.model.study import Study
from tolcore.model.units import conversion, is_length

# A nominal, and the lower and the upper limit.
Drawn = tuple[float, float, float]


def _cells(drawn: Drawn, factor: float) -> dict[str, str]:
    """Converted from another unit, limits are rounded outwards to four digits of the width."""
    nominal, low, high = (factor * x for x in drawn)
    if factor != 1 and math.log10(factor) % 1:
        place = 10.0 ** (math.floor(math.log10(high - low)) - 3)
        nominal = place * round(nominal / place)
        low, high = place * math.floor(low / place + 0.01), place * math.ceil(high / place - 0.01)
    size = max(abs(low), abs(high))
    lower, upper = (float(to_scale(x - nominal, size, 13)) for x in (low, high))
    return {"nominal": exact(float(f"{nominal:.13g}")), "tolerance": tolerance_text(lower, upper)}


def _missing_limits(measured: Characteristic) -> tuple[str, ...]:
    ends = {
        "lower": (measured.lower, measured.natural_lower),
        "upper": (measured.upper, measured.natural_upper),
    }
    return tuple(side for side, given in ends.items() if given == (None, None))


def _as_drawn(measured: Characteristic, derived: Drawn) -> Drawn:
    """Every limit of the drawing stays. A row needs two, so the process supplies a missing one."""
    lower = measured.natural_lower if measured.lower is None else measured.lower
    upper = measured.natural_upper if measured.upper is None else measured.upper
    (_, low, high), width = derived, derived[2] - derived[1]
    if lower is not None and upper is not None:
        nominal = (lower + upper) / 2 if measured.nominal is None else measured.nominal
        return lower if measured.lower is None else nominal, lower, upper
    if upper is not None:
        return upper, low if low < upper else upper - width, upper
    if lower is not None:
        return lower, lower, high if high > lower else lower + width
    return derived


def with_new_row(draft: Draft, measured: Characteristic, direction: str, position: int) -> Draft:
    """A last row, without a size yet, which takes part in the requirement at `position`."""
    name = unused_name(measured.name[: MAX_NAME_LENGTH - 10], (row.name for row in draft.rows))
    row = Row(name=name, unit=measured.unit)
    directions = draft.requirements[position].directions | {row.id: direction}
    draft = draft.but(rows=(*(r for r in draft.rows if not r.is_empty), row))
    return draft.with_requirement(position, directions=directions)


def with_measured_process(
    draft: Draft,
    row_id: str,
    stored: StoredFit,
    measured: Characteristic,
    derived: Drawn,
    *,
    adopt_tolerance: bool = False,
) -> Draft:
    """A row keeps its drawing unless it is to adopt the `derived` one, or has none."""
    row = draft.row(row_id)
    if row.callout and (adopt_tolerance or kind_of(row.callout) != FLATNESS):
        raise InputError(
            f"{quoted(row.name)} has a callout, and a measured zone is not a signed offset.",
            "Use the measurements for a row with a ± tolerance.",
        )
    factor = conversion(stored.unit, row_units(draft)[row.id])
    cells = {"distribution": MEASURED, "shape": "", "cpk": ""}
    supplied = row.supplied_limits
    if adopt_tolerance:
        cells |= _cells(derived, factor)
        supplied = _missing_limits(measured) if measured.has_limits else ()
    elif not row.tolerance.strip():
        cells |= _cells(_as_drawn(measured, derived), factor)
        supplied = _missing_limits(measured)
    written = cells.get("nominal", row.nominal), cells.get("tolerance", row.tolerance)
    stored = stored.but(supplied=supplied, supplied_cells=written)
    draft = draft.with_row(row.id, fit=stored, **cells)
    if sum(len(x) for row in draft.rows if row.fit for x in row.fit.bulk) > 8 * MAX_VALUES:
        raise InputError(f"A study keeps at most {MAX_VALUES:,} measured values.", "Use fewer.")
    return draft


def with_outdated_fits(draft: Draft, replaced_files: Sequence[str]) -> Draft:
    """A row whose values came from one of these files says so, until it gets a fit anew."""
    for row in draft.rows:
        for name in replaced_files:
            if row.fit and name in row.fit.source:
                warning = f"{quoted(name)} was replaced since this fit. Use it in the chain again."
                warnings = tuple(dict.fromkeys([*row.fit.warnings, warning]))
                draft = draft.with_row(row.id, fit=row.fit.but(warnings=warnings))
    return draft


def stored_characteristic(row: Row) -> Characteristic:
    """The values that a row keeps, to be fitted again."""
    fit = row.fit
    assert fit is not None
    measured, labels = fit.characteristic(row.name), {}
    if fit.members and len(fit.members) == len(measured.values):
        names = dict(zip(sorted(set(fit.members)), fit.groups, strict=False))
        labels[fit.mixture_by] = np.array([names.get(x, x) for x in fit.members], dtype=object)
    return replace(measured, labels=labels)


def with_tolerances(draft: Draft, before: Study, after: Study) -> Draft:
    """The tolerances of `after`. Each price stays with the tolerance that it was given for."""
    changed = {}
    for old, new in zip(before.dimensions, after.dimensions, strict=True):
        if not math.isclose(old.half_width, new.half_width, rel_tol=1e-13):
            changed[old.id] = old, new

    def rewritten(row: Row) -> Row:
        old, new = changed[row.id]
        typed = new.callout or new.iso_class or tolerance_text(new.lower, new.upper, 14)
        row = with_price_anchored(row, old).but(tolerance=typed)
        if is_a_length(row.mean_shift):  # the allocation kept its share
            row = row.but(mean_shift=f"{100 * (old.mean_shift or 0):.10g} %")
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
