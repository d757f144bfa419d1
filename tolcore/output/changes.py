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


def _cut(text: str, longest: int) -> str:
    return text if len(text) <= longest else f"{text[: longest - 1]}…"


def _row_text(row: Row, direction: str, longest: int) -> str:
    tolerance = row.tolerance.strip()
    cells = [f"±{tolerance}" if tolerance.replace(".", "").isdigit() else tolerance]
    if row.nominal.strip() != "0" or not row.callout:
        cells.insert(0, row.nominal.strip())
    text = _cut(" ".join(cells), longest)
    return f"{text}, direction {direction}" if direction else text


def _only_differences(old: object, new: object) -> tuple[object, object]:
    if not (isinstance(old, tuple) and isinstance(new, tuple)):
        return old, new
    return tuple(x for x in old if x not in new), tuple(x for x in new if x not in old)


def change_text(change: Change, *, is_named: bool = True, longest: int = _LONGEST) -> str:
    owner = quoted(change.name) if is_named and change.name is not None else ""
    if change.kind != "field":
        text, row = f"{change.kind} {owner}".strip(), change.new or change.old
        if isinstance(row, Row) and row.tolerance.strip():
            text += f" ({_row_text(row, change.direction, longest)})"
        return text
    label = f"{owner} {_LABELS.get(change.field, change.field.replace('_', ' '))}".strip()
    old, new = map(_value_text, _only_differences(change.old, change.new))
    if old is None or new is None or old == new or change.field == "sorted_rows":
        return f"{label} changed"
    return f"{label} {_cut(old, longest)} → {_cut(new, longest)}"


def changes_text(before: Draft, after: Draft, most: int = 3, *, longest: int = _LONGEST) -> str:
    found = [
        change_text(change, longest=longest) for change in islice(changes(before, after), most + 1)
    ]
    if len(found) > most:
        found[most] = "and more"
    return "; ".join(found)
