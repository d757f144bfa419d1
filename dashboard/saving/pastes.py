"""What a paste does to the workspace: it goes in, is asked about, or is refused."""

from __future__ import annotations

from dashboard.workspace import Workspace
from tolcore.draft.pasted_signs import signs_meet_directions
from tolcore.draft.pasting import PasteTarget, refused_columns, with_block
from tolcore.draft.records import Draft
from tolcore.draft.units import default_unit
from tolcore.files.clipboard import Block, Unclear, read_clipboard
from tolcore.files.delimited import read_delimited
from tolcore.model.errors import InputError
from tolcore.output.edits import paste_notes


def _read(draft: Draft, text: str, target: PasteTarget) -> Block | Unclear:
    """Cells that fall on a read-only column only by their place are asked about."""
    unit = default_unit(draft)
    found = read_clipboard(text, target, unit)
    if not target.read_only or (
        isinstance(found, Block) and not refused_columns(draft, found.rows, target)
    ):
        return found
    writable = target.skipping_read_only()
    shifted = read_clipboard(text, writable, unit)
    if isinstance(shifted, Unclear) or shifted == found:
        return shifted
    grid = read_delimited(text, None if target.column == "name" and "\t" not in text else "\t", [])
    roles = writable.columns[writable.columns.index(writable.column) :]
    return Unclear(grid, roles[: max(map(len, grid.rows))])


def paste_block(space: Workspace, block: Block, target: PasteTarget) -> None:
    """A block whose signs may be directions is asked about first."""
    if signs_meet_directions(space.draft, block.rows, target):
        space.paste_question, space.notice = (block, target), None
        return
    pasted = with_block(space.draft, block.rows, target)
    space.edit(pasted.draft)
    notes = [*paste_notes(pasted), *block.notes]
    space.paste_question = None
    space.notice = ("Check what was pasted", " ".join(notes)) if notes else None


def paste_text(space: Workspace, text: str, target: PasteTarget) -> None:
    try:
        found = _read(space.draft, text, target)
        if isinstance(found, Unclear):
            space.paste_question, space.notice = (found, target), None
        else:
            paste_block(space, found, target)
    except InputError as error:
        space.paste_question, space.notice = None, ("Nothing was pasted", str(error))
