"""What-if scenarios: changes that lie over a study and leave it untouched."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from contextlib import suppress

from tolcore.draft.adopting import with_price_anchored
from tolcore.draft.build import build_study, uses_decimal_comma
from tolcore.draft.editing import condition_key, unused_name, with_rows_renamed
from tolcore.draft.records import TRIED_CELLS, TRIED_LIMITS, Draft, Scenario
from tolcore.draft.row import Row
from tolcore.draft.units import default_unit, row_units
from tolcore.model.dimension import Dimension
from tolcore.model.errors import InputError
from tolcore.model.formatting import exact, tolerance_text
from tolcore.model.formula.tokens import name_key
from tolcore.model.limits import MAX_ADDED_ROWS, MAX_CONDITIONS, MAX_NAME_LENGTH, MAX_SCENARIOS
from tolcore.model.notation import is_iso_class, limit_deviations, parse_tolerance
from tolcore.model.numbers import parse_quantity
from tolcore.model.study import Study


def _with_tried(draft: Draft, **parts: object) -> Draft:
    return draft.but(what_if=draft.what_if.but(**parts))


def _merged(
    changes: Mapping[str, Mapping[str, str]],
    key: str,
    new: Mapping[str, str],
    today: Mapping[str, str],
) -> dict[str, Mapping[str, str]]:
    """A cell that is typed back is no change."""
    own = {x: text for x, text in {**changes.get(key, {}), **new}.items() if text != today[x]}
    return {other: cells for other, cells in {**changes, key: own}.items() if cells}


def _added_rows(draft: Draft, scenario: Scenario) -> list[Row]:
    """Without those that the study has adopted since."""
    ids = {row.id for row in draft.rows}
    return [row for row in scenario.added if row.id not in ids]


def _following_name(before: Draft, after: Draft, row_id: str) -> Draft:
    """The scenario's formulas and callouts follow an added row's new name."""
    old, new = (next(x.name for x in d.what_if.added if x.id == row_id) for d in (before, after))
    names = {name_key(row.name) for row in before.rows}
    if not old.strip() or not new.strip() or name_key(old) in names:
        return after
    known = names | {name_key(row.name) for row in before.what_if.added}
    return after.but(what_if=with_rows_renamed(after, known, {name_key(old): new.strip()}).what_if)


def with_change(draft: Draft, target_id: str, **cells: str) -> Draft:
    """Tries cells of a row, or limits of a requirement."""
    tried = draft.what_if
    if any(row.id == target_id for row in tried.added):
        added = (row.but(**cells) if row.id == target_id else row for row in tried.added)
        changed = _with_tried(draft, added=tuple(added))
        return _following_name(draft, changed, target_id) if "name" in cells else changed
    if item := next((x for x in draft.requirements if x.id == target_id), None):
        return _with_tried(draft, limits=_merged(tried.limits, target_id, cells, dict(item)))
    return _with_tried(
        draft, rows=_merged(tried.rows, target_id, cells, dict(draft.row(target_id)))
    )


def with_direction(draft: Draft, position: int, row_id: str, text: str) -> Draft:
    item = draft.requirements[position]
    today = defaultdict(lambda: "0", item.directions)
    return _with_tried(
        draft, directions=_merged(draft.what_if.directions, item.id, {row_id: text}, today)
    )


def with_cell_tried(draft: Draft, position: int, target_id: str, cell: str, text: str) -> Draft:
    """Any one cell, by its name. One that a scenario cannot change is passed over."""
    added = {row.id for row in draft.what_if.added}
    is_a_row = target_id in added or any(row.id == target_id for row in draft.rows)
    if is_a_row and cell == "direction":
        return with_direction(draft, position, target_id, text)
    cells = ["name", *TRIED_CELLS] if target_id in added else TRIED_CELLS
    is_a_limit = cell in TRIED_LIMITS and any(x.id == target_id for x in draft.requirements)
    if is_a_limit or (is_a_row and cell in cells):
        return with_change(draft, target_id, **{cell: text})
    return draft


def with_row_tried(draft: Draft, position: int) -> Draft:
    """A new row that changes nothing yet. Its unit is spelled out, so that it keeps its meaning."""
    if len(draft.what_if.added) >= MAX_ADDED_ROWS:
        return draft
    name = unused_name("New row", (row.name for row in (*draft.rows, *draft.what_if.added)))
    row = Row(name=name, nominal="0", tolerance="0", unit=default_unit(draft))
    draft = _with_tried(draft, added=(*draft.what_if.added, row))
    return with_direction(draft, position, row.id, "-")


def with_row_left_out(draft: Draft, row_id: str, *, is_left_out: bool = True) -> Draft:
    tried = draft.what_if
    if any(row.id == row_id for row in _added_rows(draft, tried)):
        for position in range(len(draft.requirements)):
            draft = with_direction(draft, position, row_id, "0")
        return _with_tried(draft, added=tuple(row for row in tried.added if row.id != row_id))
    others = tuple(key for key in tried.removed if key != row_id)
    return _with_tried(draft, removed=(*others, row_id) if is_left_out else others)


def tried_conditions(draft: Draft, scenario: Scenario) -> list[str]:
    """One for each of the study's, blank if it is removed; and then the added ones."""
    own = [scenario.conditions.get(condition_key(text), text) for text in draft.conditions]
    return [*own, *(text for text in scenario.added_conditions if text not in own)]


def with_condition_tried(draft: Draft, index: int, text: str) -> Draft:
    """`index` counts through `tried_conditions`. One past the last adds a condition."""
    tried, count = draft.what_if, len(draft.conditions)
    if index >= count:
        added = tried_conditions(draft, tried)[count:]
        added[index - count : index - count + 1] = [text] if text.strip() else []
        return _with_tried(draft, added_conditions=tuple(added[:MAX_CONDITIONS]))
    name = condition_key(draft.conditions[index])
    changes = {key: other for key, other in tried.conditions.items() if key != name}
    if text != draft.conditions[index]:
        changes[name] = text
    return _with_tried(draft, conditions=changes)


def is_outdated(draft: Draft, scenario: Scenario) -> bool:
    """Whether it changes a row or a condition that the study no longer has."""
    rows = {row.id for row in (*draft.rows, *scenario.added)}
    changed = set(scenario.rows).union(*scenario.directions.values())
    conditions = {
        name
        for name, text in scenario.conditions.items()
        if text not in draft.conditions and text.strip()
    }
    return bool(changed - rows or conditions - set(map(condition_key, draft.conditions)))


def _with_cells(draft: Draft, row: Row, cells: Mapping[str, str]) -> Row:
    """Limits such as 49.9-50.1 move with a new nominal, as deviations do."""
    if "nominal" in cells and "tolerance" not in cells:
        unit, comma = row_units(draft).get(row.id, row.unit), uses_decimal_comma(draft)
        with suppress(InputError):
            nominal = parse_quantity(row.nominal, unit, decimal_comma=comma)
            if found := limit_deviations(row.tolerance, nominal, unit, decimal_comma=comma):
                row = row.but(tolerance=tolerance_text(*found))
    return row.but(**cells)


def overlaid(draft: Draft, scenario: Scenario) -> Draft:
    """Only the typed cells. Changes to rows that were since deleted have no effect."""
    own = {row.id: row for row in scenario.added}
    kept = [x for x in (*draft.rows, *_added_rows(draft, scenario)) if x.id not in scenario.removed]
    rows = (_with_cells(draft, own.get(row.id, row), scenario.rows.get(row.id, {})) for row in kept)
    requirements = (
        item.but(
            directions=item.directions | scenario.directions.get(item.id, {}),
            **scenario.limits.get(item.id, {}),
        )
        for item in draft.requirements
    )
    pairs = (x for x in draft.correlations if not {x.first, x.second} & set(scenario.removed))
    return draft.but(
        rows=tuple(rows),
        requirements=tuple(requirements),
        correlations=tuple(pairs),
        conditions=tuple(filter(str.strip, tried_conditions(draft, scenario))),
    )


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
    old = {row.id: row for row in baseline.dimensions if row.id in scenario.rows}
    changed = {new.id: (old[new.id], new) for new in build_study(typed).dimensions if new.id in old}
    rows = (_with_consequences(r, *changed[r.id]) if r.id in changed else r for r in typed.rows)
    return typed.but(rows=tuple(rows))


def adopted(draft: Draft) -> Draft:
    return applied(draft, build_study(draft), draft.what_if).but(what_if=Scenario())


def tolerance_about_midpoint(row: Dimension, half_width: float) -> str:
    if row.zone:
        return row.zone.resized(half_width).text
    middle = (row.lower + row.upper) / 2
    return tolerance_text(middle - half_width, middle + half_width)


def with_scenario_kept(draft: Draft) -> Draft:
    """The one being tried joins the named ones, in place of one with its name.

    A fresh one starts, or the next would hold this one's changes too.
    """
    name = draft.what_if.name.strip()
    if draft.what_if.is_empty:
        raise InputError("The scenario changes nothing yet.", "Change a value in the table.")
    if not 0 < len(name) <= MAX_NAME_LENGTH:
        raise InputError("The scenario needs a short name.", "Type one such as: Open housing.")
    kept = {item.name: item for item in (*draft.scenarios, draft.what_if.but(name=name))}
    if len(kept) > MAX_SCENARIOS:
        raise InputError(f"A study keeps at most {MAX_SCENARIOS} scenarios.", "Delete one.")
    return draft.but(scenarios=tuple(kept.values()), what_if=Scenario())


def _keeps_its_deviations(typed: str, row: Dimension, nominal: float) -> bool:
    """A class may reach its next range of sizes."""
    if not is_iso_class(typed):
        return True
    with suppress(InputError):
        return parse_tolerance(typed, nominal, row.unit) == (row.lower, row.upper)
    return False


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
