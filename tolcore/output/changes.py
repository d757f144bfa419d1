"""What differs between two drafts, in words."""

from __future__ import annotations

from itertools import islice

from tolcore.draft.changes import Change, changes
from tolcore.draft.records import Draft
from tolcore.model.errors import quoted

_LABELS = {"lower": "lower limit", "upper": "upper limit", "what_if": "what-if"}


def _change_text(change: Change) -> str:
    owner = "" if change.name is None else quoted(change.name)
    if change.kind != "field":
        return f"{change.kind} {owner}".strip()
    label = f"{owner} {_LABELS.get(change.field, change.field.replace('_', ' '))}".strip()
    if isinstance(change.old, str) and isinstance(change.new, str):
        return f"{label} {change.old[:40] or 'blank'} → {change.new[:40] or 'blank'}"
    return f"{label} changed"


def changes_text(before: Draft, after: Draft, most: int = 3) -> str:
    found = [_change_text(change) for change in islice(changes(before, after), most + 1)]
    if len(found) > most:
        found[most] = "and more"
    return "; ".join(found)
