"""What an edit of the table did out of sight, in words."""

from __future__ import annotations

from collections.abc import Sequence

from tolcore.draft.hidden_data import HiddenData
from tolcore.draft.pasting import Pasted
from tolcore.draft.row import COLUMNS
from tolcore.model.errors import listing, quoted

_MOST_PARTS = 5
UNDO = "Undo takes it back."


def _loss(part: HiddenData) -> str:
    kinds = {
        "cost data": part.has_costs,
        "measurements": part.has_fit,
        "correlations": part.has_correlations,
        "changes in scenarios": part.has_scenarios,
    }
    lost = [kind for kind, had in kinds.items() if had]
    clauses = []
    if part.requirements:
        clauses.append(f"no longer counts in {listing(map(quoted, part.requirements))}")
    if lost:
        clauses.append(f"took its {listing(lost)} with it")
    name = quoted(part.name) if part.name else "The row"
    return f"{name} {', and '.join(clauses)}." if clauses else ""


def losses(parts: Sequence[HiddenData]) -> list[str]:
    """A sentence for each part that is gone and had something out of sight."""
    found = list(filter(None, map(_loss, sorted(parts, key=lambda part: not part.requirements))))
    if len(found) > _MOST_PARTS:
        found[_MOST_PARTS:] = [f"Likewise {len(found) - _MOST_PARTS} more."]
    return found


def paste_notes(pasted: Pasted) -> list[str]:
    notes = []
    if pasted.fetched:
        names = listing(map(quoted, pasted.fetched))
        notes.append(f"Already in the chain, so moved here and overwritten: {names}.")
    if pasted.replaced:
        notes.append(f"Pasted over: {listing(quoted(part.name) for part in pasted.replaced)}.")
        notes += losses(pasted.replaced)
    if notes:
        notes.append(UNDO)
    if pasted.refused:
        labels = listing(COLUMNS[name].label for name in pasted.refused)
        notes.append(f"Not pasted: {labels}, which only the Chain page can change.")
    return notes
