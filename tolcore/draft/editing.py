"""Changes to a draft that touch several of its parts, which must stay consistent."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from typing import Literal

from tolcore.draft.base import Record, new_id
from tolcore.draft.records import CorrelationDraft, Draft, Scenario
from tolcore.draft.row import Row
from tolcore.draft.units import default_unit, row_units
from tolcore.geometry.temperature import parse_condition, with_bodies_renamed
from tolcore.model.callouts.tokens import with_names
from tolcore.model.errors import InputError, quoted, suggestion
from tolcore.model.formula.tokens import name_key, renamed
from tolcore.model.limits import MAX_CONDITIONS, MAX_FORMULA_LENGTH


def with_rows_renamed(draft: Draft, known: Collection[str], new_names: Mapping[str, str]) -> Draft:
    """Wherever a formula, a callout or a condition names them. All go by `name_key`."""
    bodies = {name_key(row.body) for row in draft.rows}

    def in_cell(name: str, text: str) -> str:
        if name == "formula" and 0 < len(text) <= MAX_FORMULA_LENGTH:
            return renamed(text, known, new_names)
        return with_names(text, new_names) if name == "tolerance" else text

    def in_condition(text: str) -> str:
        return with_bodies_renamed(text, new_names, bodies)

    def in_row(row: Row) -> Row:
        cells = {name: in_cell(name, getattr(row, name)) for name in ("tolerance", "formula")}
        return row if (row.tolerance, row.formula) == tuple(cells.values()) else row.but(**cells)

    def in_changes(changes: Mapping[str, Mapping[str, str]]) -> dict[str, dict[str, str]]:
        return {key: {x: in_cell(x, cells[x]) for x in cells} for key, cells in changes.items()}

    def in_scenario(item: Scenario) -> Scenario:
        added = tuple(map(in_row, item.added))
        return item.but(
            rows=in_changes(item.rows),
            limits=in_changes(item.limits),
            added=added,
            conditions={key: in_condition(text) for key, text in item.conditions.items()},
            added_conditions=tuple(map(in_condition, item.added_conditions)),
        )

    return draft.but(
        rows=tuple(map(in_row, draft.rows)),
        requirements=tuple(
            x.but(formula=in_cell("formula", x.formula)) for x in draft.requirements
        ),
        conditions=tuple(map(in_condition, draft.conditions)),
        what_if=in_scenario(draft.what_if),
        scenarios=tuple(map(in_scenario, draft.scenarios)),
    )


class RowFollower:
    """Keeps formulas, callouts and correlations with their rows through edits.

    It remembers each name's row, because a name may be blank or taken twice on its way to the new.
    """

    def __init__(self, draft: Draft) -> None:
        self._owners: dict[str, str] = {}
        self._names: dict[str, str] = {}
        self.follow(draft)

    def _moved(
        self, draft: Draft, settled: Mapping[str, str], taken: Collection[str]
    ) -> dict[str, str]:
        """The new name of each row that was renamed, by its old one."""
        # Several names change at once when rows are pasted in a new order; each keeps its meaning.
        is_paste = sum(self._names.get(row.id) != row.name for row in draft.rows) > 1
        return {
            old: settled[row_id]
            for old, row_id in self._owners.items()
            if name_key(settled.get(row_id, old)) != old and not (is_paste and old in taken)
        }

    def _remember(self, draft: Draft, settled: Mapping[str, str]) -> None:
        self._names = {row.id: row.name for row in draft.rows}
        unsettled = {row.id for row in draft.rows if row.holds_part and row.id not in settled}
        self._owners = {old: row_id for old, row_id in self._owners.items() if row_id in unsettled}
        self._owners |= {name_key(name): row_id for row_id, name in settled.items()}

    def follow(self, draft: Draft) -> Draft:
        counts = Counter(name_key(row.name) for row in draft.rows)
        settled = {
            row.id: row.name.strip()
            for row in draft.rows
            if row.name.strip() and counts[name_key(row.name)] == 1
        }
        if moved := self._moved(draft, settled, counts):
            draft = with_rows_renamed(draft, {*self._owners, *counts}, moved)
        self._remember(draft, settled)
        ids = {row.id for row in draft.rows}
        pairs = tuple(pair for pair in draft.correlations if {pair.first, pair.second} <= ids)
        return draft if pairs == draft.correlations else draft.but(correlations=pairs)


Part = Literal["study", "requirement", "settings", "costing", "report"]


def part_of(draft: Draft, part: Part, position: int) -> Record:
    """`position` says which requirement."""
    if part == "requirement":
        return draft.requirements[position]
    return draft if part == "study" else getattr(draft, part)


def with_field(draft: Draft, part: Part, position: int, name: str, value: object) -> Draft:
    if part == "requirement":
        return draft.with_requirement(position, **{name: value})
    changed = part_of(draft, part, position).but(**{name: value})
    return changed if isinstance(changed, Draft) else draft.but(**{part: changed})


def unused_name(stem: str, taken: Iterable[str]) -> str:
    keys = set(map(name_key, taken))
    names = (stem, *(f"{stem} {number}" for number in range(2, len(keys) + 3)))
    return next(name for name in names if name_key(name) not in keys)


def keeping_row_units(before: Draft, after: Draft) -> Draft:
    """Writes the blank units out if the change would give them another meaning."""
    if default_unit(before) == default_unit(after):
        return after
    units = row_units(before)
    rows = (x if x.unit.strip() or x.is_empty else x.but(unit=units[x.id]) for x in after.rows)
    return after.but(rows=tuple(rows))


def with_new_requirement(draft: Draft, like: int) -> Draft:
    """A copy to start from, without its limits."""
    name = unused_name("Requirement", ["Requirement", *(item.name for item in draft.requirements)])
    new = draft.requirements[like].but(id=new_id(), name=name, lower="", upper="", groups="")
    return draft.but(requirements=(*draft.requirements, new))


def without_requirement(draft: Draft, position: int) -> Draft:
    kept = draft.requirements[:position] + draft.requirements[position + 1 :]
    return keeping_row_units(draft, draft.but(requirements=kept))


def with_formula(draft: Draft, formula: str) -> Draft:
    """For the only requirement. Its unit goes, unless limits are stated in it."""
    item = draft.requirements[0]
    unit = item.unit if (item.lower + item.upper).strip() else ""
    changed = draft.with_requirement(0, uses_formula=True, formula=formula, unit=unit)
    return keeping_row_units(draft, changed)


def _id_of(draft: Draft, name: str) -> str:
    ids = {name_key(row.name): row.id for row in draft.rows}
    if name_key(name) not in ids:
        remedy = suggestion(name, (row.name for row in draft.rows))
        raise InputError(f"{quoted(name)} is not a dimension.", f"{remedy}Use a row's name.")
    return ids[name_key(name)]


def with_correlation_by_name(draft: Draft, first: str, second: str, rho: str) -> Draft:
    pair = CorrelationDraft(first=_id_of(draft, first), second=_id_of(draft, second), rho=rho)
    return draft.with_correlation(pair)


def with_groups_by_name(draft: Draft, count: str, first: str, second: str) -> Draft:
    """For each sum that has both rows."""
    ids, changed = (_id_of(draft, first), _id_of(draft, second)), draft
    for position, item in enumerate(draft.requirements):
        directions = (item.directions.get(key, "0").strip() for key in ids)
        if item.uses_directions and "0" not in directions:
            changed = changed.with_requirement(position, groups=count, sorted_rows=ids)
    if changed is draft:
        raise InputError("No sum has both rows.", "Name two rows that have a direction.")
    return changed


def with_row_added(draft: Draft, position: int, row: Row, direction: str) -> Draft:
    """After the last row that is in use."""
    end = max((n + 1 for n, other in enumerate(draft.rows) if not other.is_empty), default=0)
    directions = draft.requirements[position].directions | {row.id: direction}
    draft = draft.but(rows=(*draft.rows[:end], row))
    return draft.with_requirement(position, directions=directions)


def with_end_as_result(draft: Draft, position: int) -> Draft:
    """A sum in which no row takes part becomes the height of the 3D chain's end."""
    item = draft.requirements[position]
    directions = (item.directions.get(row.id, "0") for row in draft.rows if row.holds_part)
    if item.uses_formula or any(text.strip() != "0" for text in directions):
        return draft
    return draft.with_requirement(position, uses_formula=True, formula="end_z")


def condition_key(text: str) -> str:
    return name_key(text.partition(":")[0])


def with_condition(draft: Draft, index: int, text: str | None) -> Draft:
    """None removes it. An index past the last changes nothing."""
    texts = (text if n == index else old for n, old in enumerate(draft.conditions))
    return draft.but(conditions=tuple(x for x in texts if x is not None))


def with_condition_added(draft: Draft, text: str, material: str | None = None) -> Draft:
    """The material goes to the rows that have no expansion yet."""
    name = parse_condition(text).name
    if condition_key(text) in map(condition_key, draft.conditions):
        raise InputError(f"There is a condition {quoted(name)} already.", "Give it another name.")
    if len(draft.conditions) >= MAX_CONDITIONS:
        raise InputError(f"A study has at most {MAX_CONDITIONS} conditions.", "Remove one.")
    rows = (
        row.but(alpha=material) if material and row.holds_part and not row.alpha.strip() else row
        for row in draft.rows
    )
    return draft.but(rows=tuple(rows), conditions=(*draft.conditions, text))
