"""Signed nominals that are pasted without directions, onto rows that have some."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

from tolcore.draft.cells import parse_direction
from tolcore.draft.pasting import PasteTarget, with_block
from tolcore.draft.records import Draft, RequirementDraft
from tolcore.draft.row_editing import Cells
from tolcore.model.errors import InputError
from tolcore.model.formatting import exact
from tolcore.model.numbers import plain


def sign_of(nominal: str) -> str:
    """`+` or `-` as it was typed, or blank."""
    text = plain(nominal)
    return text[0] if len(text) > 1 and text[0] in "+-" else ""


def _factor(requirement: RequirementDraft, row_id: str) -> float:
    with suppress(InputError):
        return parse_direction(requirement.directions.get(row_id, "0"), decimal_comma=True)
    return 1.0


def signs_meet_directions(draft: Draft, block: Sequence[Cells], target: PasteTarget) -> bool:
    """Whether the block brings new signs, which may be meant in place of the old directions."""
    is_sum = not draft.requirements[target.position].uses_formula and not draft.has_mechanism
    has_signs = any(sign_of(cells.get("nominal", "")) for cells in block)
    has_directions = any("direction" in cells for cells in block)
    if not (is_sum and has_signs and target.takes("nominal")) or has_directions:
        return False
    pasted = with_block(draft, block, target)
    old = {row.id: sign_of(row.nominal) for row in draft.rows}
    turned = [
        row_id
        for row_id, cells in zip(pasted.rows, block, strict=True)
        if sign_of(cells["nominal"]) not in ("", old.get(row_id))
    ]
    others = list(pasted.draft.requirements)
    shown = others.pop(target.position)
    subtracts = any(_factor(shown, row_id) < 0 for row_id in pasted.rows)
    is_shared = any(_factor(other, row_id) for other in others for row_id in turned)
    return bool(turned) and (subtracts or is_shared)


def without_signs(block: Sequence[Cells]) -> list[dict[str, str]]:
    return [
        {**cells, "nominal": plain(cells["nominal"])[1:].strip()}
        if sign_of(cells["nominal"])
        else dict(cells)
        for cells in block
    ]


def signs_as_directions(
    draft: Draft, block: Sequence[Cells], target: PasteTarget
) -> list[dict[str, str]]:
    """A factor such as 0.5 keeps its size, so a row that was left out with 0 stays out."""
    pasted, rows = with_block(draft, block, target), without_signs(block)
    for row_id, cells, typed in zip(pasted.rows, rows, block, strict=True):
        size = abs(_factor(pasted.draft.requirements[target.position], row_id))
        sign = sign_of(typed["nominal"]) or "+"
        if cells["nominal"]:
            cells["direction"] = sign if size == 1 else exact(-size if sign == "-" else size)
    return rows
