"""What differs between two drafts, in words."""

from __future__ import annotations

from itertools import islice

from tolcore.draft.changes import Change, changes
from tolcore.draft.records import Draft
from tolcore.draft.row import Row
from tolcore.model.errors import quoted

_LABELS = {
    "lower": "lower limit",
    "upper": "upper limit",
    "what_if": "what-if",
    "fit": "measurements",
    "measurements": "measurement files",
}
_LONGEST = 40


def _value_text(value: object) -> str | None:
    """None for what is too much to spell out."""
    if isinstance(value, bool):
        return "on" if value else "off"
    if isinstance(value, tuple) and all(isinstance(text, str) for text in value):
        return ", ".join(value) or "none"
    return (value or "blank") if isinstance(value, str) else None


def change_text(change: Change, *, is_named: bool = True, longest: int = _LONGEST) -> str:
    owner = quoted(change.name) if is_named and change.name is not None else ""
    if change.kind != "field":
        row = change.new or change.old
        cells = (
            f" ({row.nominal} {row.tolerance[:longest]})"
            if isinstance(row, Row) and row.tolerance
            else ""
        )
        return f"{change.kind} {owner}".strip() + cells
    label = f"{owner} {_LABELS.get(change.field, change.field.replace('_', ' '))}".strip()
    old, new = _value_text(change.old), _value_text(change.new)
    if old is None or new is None or change.field == "sorted_rows":
        return f"{label} changed"
    return f"{label} {old[:longest]} → {new[:longest]}"


def changes_text(before: Draft, after: Draft, most: int = 3) -> str:
    found = [change_text(change) for change in islice(changes(before, after), most + 1)]
    if len(found) > most:
        found[most] = "and more"
    return "; ".join(found)
