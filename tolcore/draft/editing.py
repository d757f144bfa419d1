"""Changes to a draft that touch several of its parts, which must stay consistent."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import Literal

from tolcore.draft.base import Record, new_id
from tolcore.draft.build import default_unit
from tolcore.draft.records import CorrelationDraft, Draft
from tolcore.model.errors import InputError, quoted, suggestion
from tolcore.model.formula.tokens import name_key, renamed
from tolcore.model.limits import MAX_FORMULA_LENGTH


class RowFollower:
    """Keeps formulas and correlations with their rows through edits.

    It remembers each name's row, because a name may be blank or taken twice on its way to the new.
    """

    def __init__(self, draft: Draft) -> None:
        self._owners: dict[str, str] = {}
        self._names: dict[str, str] = {}
        self.follow(draft)

    def follow(self, draft: Draft) -> Draft:
        counts = Counter(name_key(row.name) for row in draft.rows)
        settled = {
            row.id: row.name.strip()
            for row in draft.rows
            if row.name.strip() and counts[name_key(row.name)] == 1
        }
        # Several names change at once when rows are pasted in a new order; each keeps its meaning.
        is_paste = sum(self._names.get(row.id) != row.name for row in draft.rows) > 1
        self._names = {row.id: row.name for row in draft.rows}
        moved = {
            old: settled[row_id]
            for old, row_id in self._owners.items()
            if name_key(settled.get(row_id, old)) != old and not (is_paste and counts[old])
        }
        for position, item in enumerate(draft.requirements):
            if moved and 0 < len(item.formula) <= MAX_FORMULA_LENGTH:
                formula = renamed(item.formula, {*self._owners, *counts}, moved)
                draft = draft.with_requirement(position, formula=formula)
        ids = {row.id for row in draft.rows}
        unsettled = {row.id for row in draft.rows if row.holds_part and row.id not in settled}
        self._owners = {old: i for old, i in self._owners.items() if i in unsettled}
        self._owners |= {name_key(name): row_id for row_id, name in settled.items()}
        pairs = tuple(pair for pair in draft.correlations if {pair.first, pair.second} <= ids)
        return draft if pairs == draft.correlations else draft.but(correlations=pairs)


Part = Literal["study", "requirement", "settings", "costing"]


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
    if (unit := default_unit(before)) == default_unit(after):
        return after
    rows = (row if row.unit.strip() or row.is_empty else row.but(unit=unit) for row in after.rows)
    return after.but(rows=tuple(rows))


def with_new_requirement(draft: Draft, like: int) -> Draft:
    """A copy to start from, without its limits."""
    name = unused_name("Requirement", ["Requirement", *(item.name for item in draft.requirements)])
    new = draft.requirements[like].but(id=new_id(), name=name, lower="", upper="")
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


def with_correlation_by_name(draft: Draft, first: str, second: str, rho: str) -> Draft:
    ids = {name_key(row.name): row.id for row in draft.rows}
    for name in (first, second):
        if name_key(name) not in ids:
            remedy = suggestion(name, (row.name for row in draft.rows))
            raise InputError(f"{quoted(name)} is not a dimension.", f"{remedy}Use a row's name.")
    return draft.with_correlation(
        CorrelationDraft(first=ids[name_key(first)], second=ids[name_key(second)], rho=rho)
    )
