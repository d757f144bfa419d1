"""What-if scenarios: changes that lie over a study and leave it untouched."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress

from tolcore.draft.adopting import with_price_anchored
from tolcore.draft.build import build_study
from tolcore.draft.records import TRIED_LIMITS, Draft, Scenario
from tolcore.draft.row import Row
from tolcore.model.dimension import Dimension
from tolcore.model.errors import InputError
from tolcore.model.formatting import exact, tolerance_text
from tolcore.model.limits import MAX_NAME_LENGTH, MAX_SCENARIOS
from tolcore.model.notation import is_iso_class, limit_deviations, parse_tolerance
from tolcore.model.study import Study


def with_change(draft: Draft, target_id: str, **cells: str) -> Draft:
    """Tries cells of a row, or limits of a requirement. A cell typed back is no change."""
    part = "limits" if cells.keys() <= set(TRIED_LIMITS) else "rows"
    target = next(
        x for x in (draft.rows if part == "rows" else draft.requirements) if x.id == target_id
    )
    changes = getattr(draft.what_if, part)
    tried = changes.get(target_id, {}) | cells
    changes = changes | {target_id: {k: v for k, v in tried.items() if v != getattr(target, k)}}
    return draft.but(what_if=draft.what_if.but(**{part: {k: v for k, v in changes.items() if v}}))


def overlaid(draft: Draft, scenario: Scenario) -> Draft:
    """Only the typed cells. Changes to rows that were since deleted have no effect."""
    rows = (row.but(**scenario.rows.get(row.id, {})) for row in draft.rows)
    requirements = (item.but(**scenario.limits.get(item.id, {})) for item in draft.requirements)
    return draft.but(rows=tuple(rows), requirements=tuple(requirements))


def _with_consequences(row: Row, old: Dimension, new: Dimension) -> Row:
    if new.half_width != old.half_width:
        row = with_price_anchored(row, old)
    if row.fit is None or not row.uses_fit:
        return row
    # A new nominal resets the machine. A new tolerance does not make it better or worse, unless
    # the row was freed for allocation.
    factor = (
        new.half_width / old.half_width if old.spread_follows_tolerance and old.half_width else 1
    )
    offset = row.fit.offset + (new.nominal - old.nominal)
    return row.but(fit=row.fit.but(offset=offset, spread=row.fit.spread * factor))


def applied(draft: Draft, baseline: Study, scenario: Scenario) -> Draft:
    """The study as it would be. `baseline` is `draft`, built."""
    typed = overlaid(draft, scenario)
    pairs = zip(baseline.dimensions, build_study(typed).dimensions, strict=True)
    changed = {old.id: (old, new) for old, new in pairs if old.id in scenario.rows}
    rows = (_with_consequences(r, *changed[r.id]) if r.id in changed else r for r in typed.rows)
    return typed.but(rows=tuple(rows))


def adopted(draft: Draft) -> Draft:
    return applied(draft, build_study(draft), draft.what_if).but(what_if=Scenario())


def tolerance_about_midpoint(row: Dimension, half_width: float) -> str:
    if row.zone:
        return row.zone.resized(half_width)
    middle = (row.lower + row.upper) / 2
    return tolerance_text(middle - half_width, middle + half_width)


def with_scenario_kept(draft: Draft) -> Draft:
    """The one being tried joins the named ones, in place of one with its name."""
    name = draft.what_if.name.strip()
    if not 0 < len(name) <= MAX_NAME_LENGTH:
        raise InputError("The scenario needs a short name.", "Type one such as: Open housing.")
    kept = {item.name: item for item in (*draft.scenarios, draft.what_if.but(name=name))}
    if len(kept) > MAX_SCENARIOS:
        raise InputError(f"A study keeps at most {MAX_SCENARIOS} scenarios.", "Delete one.")
    return draft.but(scenarios=tuple(kept.values()), what_if=draft.what_if.but(name=""))


def _keeps_its_deviations(typed: str, row: Dimension, nominal: float) -> bool:
    """Limits would stay behind, and a class may reach its next range of sizes."""
    if is_iso_class(typed):
        with suppress(InputError):
            return parse_tolerance(typed, nominal, row.unit) == (row.lower, row.upper)
        return False
    return not limit_deviations(typed, row.nominal, row.unit)


def with_nominals_moved(draft: Draft, study: Study, changes: Mapping[str, float]) -> Draft:
    """By row id. `study` is `draft`, built."""
    cells = {}
    for row in study.dimensions:
        if row.id in changes:
            nominal = float(f"{row.nominal + changes[row.id]:.13g}")
            cells[row.id] = {"nominal": exact(nominal)}
            if not _keeps_its_deviations(draft.row(row.id).tolerance, row, nominal):
                cells[row.id]["tolerance"] = tolerance_text(row.lower, row.upper)
    return applied(draft, study, Scenario(rows=cells))
