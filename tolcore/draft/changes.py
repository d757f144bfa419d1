"""What differs between two drafts."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from tolcore.draft.base import Record
from tolcore.draft.records import Draft, RequirementDraft
from tolcore.draft.row import Row


@dataclass(frozen=True)
class Change:
    kind: Literal["added", "deleted", "reordered", "field"]
    name: str | None = None  # of the row or requirement
    field: str = ""
    old: object = None
    new: object = None


def _fields(
    before: Record, after: Record, name: str | None = None, skip: Sequence[str] = ()
) -> Iterator[Change]:
    for field in type(before).model_fields:
        old, new = getattr(before, field), getattr(after, field)
        if field not in skip and old != new:
            yield Change("field", name, field, old, new)


def _items(
    before: Sequence[Row | RequirementDraft], after: Sequence[Row | RequirementDraft]
) -> Iterator[Change]:
    old, new = ({item.id: item for item in items} for items in (before, after))
    for key, item in new.items():
        if key not in old:
            yield Change("added", item.name)
        elif item is not old[key]:
            yield from _fields(old[key], item, item.name)
    yield from (Change("deleted", item.name) for key, item in old.items() if key not in new)
    if old.keys() == new.keys() and list(old) != list(new):
        yield Change("reordered")


def changes(before: Draft, after: Draft) -> Iterator[Change]:
    yield from _items(before.rows, after.rows)
    yield from _items(before.requirements, after.requirements)
    yield from _fields(before.settings, after.settings)
    for change in _fields(before.costing, after.costing):
        yield Change("field", None, f"cost_{change.field}", change.old, change.new)
    yield from _fields(before, after, skip=("rows", "requirements", "settings", "costing"))
