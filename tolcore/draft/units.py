"""What a blank unit cell means."""

from __future__ import annotations

from contextlib import suppress

from tolcore.draft.records import Draft
from tolcore.model.errors import InputError
from tolcore.model.formula.equations import parse_equations
from tolcore.model.limits import MAX_UNKNOWNS
from tolcore.model.placement import TURNS
from tolcore.model.units import canonical_unit, is_length


def default_unit(draft: Draft) -> str:
    """For a row that is no angle. The parts of a formula in volts need not be in volts."""
    for item in draft.requirements:
        unit = canonical_unit(item.unit)
        if is_length(unit) or item.uses_directions:
            return unit
    return ""


def angle_ids(draft: Draft) -> set[str]:
    """The rows that a mechanism takes as angles."""
    found = {row.id for row in draft.rows if row.step and row.step.strip().casefold() in TURNS}
    if texts := [row.formula for row in draft.rows if row.formula.strip()]:
        rows = [row for row in draft.rows if not row.is_empty]
        names = tuple(row.name.strip() for row in rows)
        for text in texts[:MAX_UNKNOWNS]:
            with suppress(InputError):
                found |= {rows[position].id for position in parse_equations(text, names).angles}
    return found


def row_units(draft: Draft) -> dict[str, str]:
    """By row id."""
    default, angles = default_unit(draft), angle_ids(draft)
    return {
        row.id: canonical_unit(row.unit) or ("°" if row.id in angles else default)
        for row in draft.rows
    }
