"""What differs between two drafts."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from tolcore.draft.base import Record
from tolcore.draft.records import Draft, RequirementDraft
from tolcore.draft.row import Row

# Fields that belong to no row or requirement, and may change a result.
_OF_THE_MODEL = ("settings", "correlations", "conditions")


@dataclass(frozen=True)
class Change:
    kind: Literal["added", "deleted", "reordered", "field"]
    name: str | None = None  # of the row or requirement
    field: str = ""
    old: object = None
    new: object = None
    owner: str = ""  # the id of that row or requirement, or else a field of the draft
    direction: str = ""  # of an added row, in each sum


def _fields(
    before: Record, after: Record, name: str | None, owner: str, skip: Sequence[str] = ()
) -> Iterator[Change]:
    for field in type(before).model_fields:
        old, new = getattr(before, field), getattr(after, field)
        if field not in skip and old != new:
            yield Change("field", name, field, old, new, owner or field)


def _items(
    before: Sequence[Row | RequirementDraft], after: Sequence[Row | RequirementDraft]
) -> Iterator[Change]:
    old, new = ({item.id: item for item in items} for items in (before, after))
    for key, item in new.items():
        if key not in old:
            yield Change("added", item.name, new=item, owner=key)
        elif item is not old[key]:
            yield from _fields(old[key], item, item.name, key, skip=("directions",))
    for key, item in old.items():
        if key not in new:
            yield Change("deleted", item.name, old=item, owner=key)
    if [key for key in old if key in new] != [key for key in new if key in old]:
        yield Change("reordered", owner="rows")


def _directions(before: Draft, after: Draft) -> Iterator[Change]:
    earlier, known = {x.id: x for x in before.requirements}, {row.id for row in before.rows}
    for item in after.requirements:
        was = earlier.get(item.id, item).directions
        if was == item.directions:
            continue
        field = "direction" if len(after.requirements) == 1 else f"direction in {item.name}"
        for row in after.rows:
            old, new = was.get(row.id, "0"), item.directions.get(row.id, "0")
            if row.id in known and old != new:
                yield Change("field", row.name, field, old, new, row.id)


def changes(before: Draft, after: Draft) -> Iterator[Change]:
    sums = [item.directions for item in after.requirements if item.uses_directions]
    for change in _items(before.rows, after.rows):
        directions = ", ".join(own.get(change.owner, "0") for own in sums)
        yield replace(change, direction=directions) if change.kind == "added" else change
    yield from _directions(before, after)
    yield from _items(before.requirements, after.requirements)
    yield from _fields(before.settings, after.settings, None, "settings")
    for change in _fields(before.costing, after.costing, None, "costing"):
        yield Change("field", None, f"cost_{change.field}", change.old, change.new, "costing")
    yield from _fields(before.report, after.report, None, "report")
    parts = ("rows", "requirements", "settings", "costing", "report")
    yield from _fields(before, after, None, "", skip=parts)


def _with_only_row(before: Draft, after: Draft, row_id: str) -> Draft:
    old = {row.id: row for row in before.rows}
    new = {row.id: row.but(name=old.get(row.id, row).name) for row in after.rows}
    rows = [new.get(row.id) if row.id == row_id else row for row in before.rows]
    rows += [] if row_id in old else [new[row_id]]
    later = {item.id: item.directions for item in after.requirements}
    requirements = (
        item.but(
            directions=item.directions
            | {row_id: later.get(item.id, item.directions).get(row_id, "0")}
        )
        for item in before.requirements
    )
    pairs = (x for x in before.correlations if row_id in new or row_id not in (x.first, x.second))
    return before.but(
        rows=tuple(filter(None, rows)), requirements=tuple(requirements), correlations=tuple(pairs)
    )


def with_only(before: Draft, after: Draft, owner: str) -> Draft | None:
    """The earlier draft with one owner's changes. None if they cannot change an earlier result."""
    if owner in _OF_THE_MODEL:
        return before.but(**{owner: getattr(after, owner)})
    if any(row.id == owner for row in (*before.rows, *after.rows)):
        return _with_only_row(before, after, owner)
    later = next((item for item in after.requirements if item.id == owner), None)
    for position, item in enumerate(before.requirements):
        if later and item.id == owner:
            fields = dict(later.but(name=item.name, directions=item.directions))
            return before.with_requirement(position, **fields)
    return None
