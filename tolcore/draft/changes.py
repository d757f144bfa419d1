"""What differs between two drafts, in words."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice

from tolcore.draft.records import Draft, Record, RequirementDraft, Row
from tolcore.model.errors import quoted

_LABELS = {"lower": "lower limit", "upper": "upper limit", "what_if": "what-if"}


def _fields(before: Record, after: Record, owner: str, skip: Sequence[str] = ()) -> Iterator[str]:
    for field in type(before).model_fields:
        old, new = getattr(before, field), getattr(after, field)
        if field in skip or old == new:
            continue
        label = f"{owner} {_LABELS.get(field, field.replace('_', ' '))}".strip()
        if isinstance(old, str):
            yield f"{label} {old[:40] or 'blank'} → {new[:40] or 'blank'}"
        else:
            yield f"{label} changed"


def _items(
    before: Sequence[Row | RequirementDraft], after: Sequence[Row | RequirementDraft]
) -> Iterator[str]:
    old, new = ({item.id: item for item in items} for items in (before, after))
    for key, item in new.items():
        if key not in old:
            yield f"added {quoted(item.name)}"
        elif item != old[key]:
            yield from _fields(old[key], item, quoted(item.name))
    yield from (f"deleted {quoted(item.name)}" for key, item in old.items() if key not in new)
    if old.keys() == new.keys() and list(old) != list(new):
        yield "reordered"


def changes(before: Draft, after: Draft) -> Iterator[str]:
    yield from _items(before.rows, after.rows)
    yield from _items(before.requirements, after.requirements)
    yield from _fields(before.settings, after.settings, "")
    yield from _fields(before.costing, after.costing, "cost")
    yield from _fields(before, after, "", skip=("rows", "requirements", "settings", "costing"))


def changes_text(before: Draft, after: Draft, most: int = 3) -> str:
    found = list(islice(changes(before, after), most + 1))
    return "; ".join(found[:most]) + "; and more" * (len(found) > most)
