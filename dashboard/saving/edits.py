"""The edits that a browser sends, and what each does to the workspace."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import BaseModel, Field

from dashboard.workspace import Workspace
from tolcore.draft import row_editing
from tolcore.draft.base import Id
from tolcore.draft.build import default_unit
from tolcore.draft.editing import Part, part_of, with_field
from tolcore.draft.pasting import PasteTarget, with_block
from tolcore.draft.records import Draft
from tolcore.draft.row import COLUMNS
from tolcore.files.clipboard import Block, Unclear, read_clipboard
from tolcore.model.errors import InputError, listing, quoted
from tolcore.model.limits import MAX_DIMENSIONS

# Past the limit, rows are still kept and the page says so; this bound protects the stored study.
_MOST_ROWS = 2 * MAX_DIMENSIONS


class Edit(BaseModel):
    number: int = Field(ge=1, le=10**12)
    requirement: str = ""  # the id of the one that was shown

    def position(self, draft: Draft) -> int:
        ids = [item.id for item in draft.requirements]
        return ids.index(self.requirement) if self.requirement in ids else 0

    def changed(self, draft: Draft) -> Draft:
        return draft

    def apply(self, space: Workspace) -> None:
        draft = self.changed(space.draft)
        if len(draft.rows) > max(_MOST_ROWS, len(space.draft.rows)):
            space.notice = "No rows were added", f"A study holds {MAX_DIMENSIONS:,} at most."
        else:
            space.edit(draft)


class Marker(Edit):
    """Travels behind the change of an ordinary widget, to learn when that has arrived."""

    kind: Literal["marker"]


class SetField(Edit):
    kind: Literal["field"]
    part: Part
    name: str
    text: str

    def changed(self, draft: Draft) -> Draft:
        position = self.position(draft)
        fields = dict(part_of(draft, self.part, position))
        if self.name == "id" or not isinstance(fields.get(self.name), str):
            return draft
        return with_field(draft, self.part, position, self.name, self.text)


class SetCells(Edit):
    kind: Literal["cells"]
    cells: dict[str, dict[str, str]]
    appended: list[Id] = Field(default_factory=list)

    def changed(self, draft: Draft) -> Draft:
        position = self.position(draft)
        if self.appended:
            draft = row_editing.with_new_rows(draft, position, self.appended, None)
        return row_editing.with_cells(draft, position, self.cells)

    def apply(self, space: Workspace) -> None:
        super().apply(space)
        space.row_being_typed = next(iter(self.cells)) if len(self.cells) == 1 else ""


class Insert(Edit):
    kind: Literal["insert"]
    ids: list[Id]
    before: str | None

    def changed(self, draft: Draft) -> Draft:
        return row_editing.with_new_rows(draft, self.position(draft), self.ids, self.before)


class Duplicate(Edit):
    kind: Literal["duplicate"]
    copies: dict[str, Id]
    before: str | None

    def changed(self, draft: Draft) -> Draft:
        return row_editing.with_rows_duplicated(draft, self.copies, self.before)


class Delete(Edit):
    kind: Literal["delete"]
    ids: set[str]

    def changed(self, draft: Draft) -> Draft:
        return row_editing.without_rows(draft, self.ids)


class Move(Edit):
    kind: Literal["move"]
    ids: set[str]
    before: str | None

    def changed(self, draft: Draft) -> Draft:
        return row_editing.with_rows_moved(draft, self.ids, self.before)


class Step(Edit):
    """Unlike the buttons, the keys never lead out of the study that is being typed."""

    kind: Literal["undo", "redo"]

    def apply(self, space: Workspace) -> None:
        steps, take = (
            (space.past, space.undo) if self.kind == "undo" else (space.future, space.redo)
        )
        if steps and steps[-1].stored_as is space.stored_as:
            take()


def paste_block(space: Workspace, block: Block, target: PasteTarget) -> None:
    pasted = with_block(space.draft, block.rows, target)
    space.edit(pasted.draft)
    notes = list(block.notes)
    if pasted.replaced:
        notes.append(f"Pasted over: {listing(map(quoted, pasted.replaced))}. Undo takes it back.")
    space.paste_question = None
    space.notice = ("Check what was pasted", " ".join(notes)) if notes else None


class Paste(Edit):
    kind: Literal["paste"]
    text: str
    row: str | None
    column: str
    columns: tuple[str, ...]
    owns_rows: bool

    def apply(self, space: Workspace) -> None:
        if self.column not in self.columns or not set(self.columns) <= COLUMNS.keys():
            return
        position = self.position(space.draft)
        target = PasteTarget(position, self.row, self.column, self.columns, self.owns_rows)
        try:
            found = read_clipboard(self.text, target, default_unit(space.draft))
            if isinstance(found, Unclear):
                space.paste_question = found, target
            else:
                paste_block(space, found, target)
        except InputError as error:
            space.notice = "Nothing was pasted", str(error)


AnyEdit = Annotated[
    Marker | SetField | SetCells | Insert | Duplicate | Delete | Move | Step | Paste,
    Field(discriminator="kind"),
]
