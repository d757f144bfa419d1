"""The edits that a browser sends, and what each does to the workspace."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import BaseModel, Field

from dashboard.saving.pastes import paste_text
from dashboard.workspace import Workspace
from tolcore.draft import row_editing
from tolcore.draft.base import Id
from tolcore.draft.editing import Part, part_of, with_condition, with_field
from tolcore.draft.hidden_data import cleared_rows, hidden_data_of, without_hidden_data
from tolcore.draft.pasting import PasteTarget
from tolcore.draft.picture import Share
from tolcore.draft.records import Draft
from tolcore.draft.row import COLUMNS, columns_of
from tolcore.draft.scenarios import with_cell_tried
from tolcore.model.limits import MAX_DIMENSIONS
from tolcore.output.edits import UNDO, losses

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


class SetCondition(Edit):
    kind: Literal["condition"]
    index: int = Field(ge=0)
    text: str

    def changed(self, draft: Draft) -> Draft:
        return with_condition(draft, self.index, self.text)


class TryCell(Edit):
    kind: Literal["tried"]
    target: str
    cell: str
    text: str

    def changed(self, draft: Draft) -> Draft:
        return with_cell_tried(draft, self.position(draft), self.target, self.cell, self.text)


class TryCells(Edit):
    kind: Literal["tried cells"]
    cells: dict[str, dict[str, str]]

    def changed(self, draft: Draft) -> Draft:
        position = self.position(draft)
        for row_id, cells in self.cells.items():
            for cell, text in cells.items():
                draft = with_cell_tried(draft, position, row_id, cell, text)
        return draft

    def apply(self, space: Workspace) -> None:
        super().apply(space)
        if any("name" in self.cells.get(row.id, ()) for row in space.draft.rows):
            space.notice = "A scenario renames only rows that it adds", "Use the Chain page."


class SetCells(Edit):
    kind: Literal["cells"]
    cells: dict[str, dict[str, str]]
    appended: list[Id] = Field(default_factory=list)
    shown: tuple[str, ...] = tuple(columns_of("essential"))

    def changed(self, draft: Draft) -> Draft:
        position = self.position(draft)
        if self.appended:
            draft = row_editing.with_new_rows(draft, position, self.appended, None)
        typed = row_editing.with_cells(draft, position, self.cells)
        cleared = {row.id for row in cleared_rows(draft, typed)}
        return without_hidden_data(typed, position, cleared, self.shown) if cleared else typed

    def apply(self, space: Workspace) -> None:
        before, position = space.draft, self.position(space.draft)
        super().apply(space)
        gone = [hidden_data_of(before, position, row) for row in cleared_rows(before, space.draft)]
        if lost := losses(gone):
            space.notice = "A cleared row keeps nothing", " ".join([*lost, UNDO])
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


class Mark(Edit):
    """Places a row's number on the picture, or takes it off."""

    kind: Literal["mark"]
    row: Id
    place: tuple[Share, Share] | None

    def changed(self, draft: Draft) -> Draft:
        if all(row.id != self.row for row in draft.rows):
            return draft
        return draft.but(picture=draft.picture.with_mark(self.row, self.place))


class Step(Edit):
    """Unlike the buttons, the keys never lead out of the study that is being typed."""

    kind: Literal["undo", "redo"]

    def apply(self, space: Workspace) -> None:
        steps, take = (
            (space.past, space.undo) if self.kind == "undo" else (space.future, space.redo)
        )
        if steps and steps[-1].stored_as is space.stored_as:
            take()


class Paste(Edit):
    kind: Literal["paste"]
    text: str
    row: str | None
    column: str
    columns: tuple[str, ...]
    owns_rows: bool
    read_only: tuple[str, ...] = ()

    def apply(self, space: Workspace) -> None:
        if self.column not in self.columns or not set(self.columns) <= COLUMNS.keys():
            return
        position = self.position(space.draft)
        columns = self.columns
        # A sheet may have the chain table's next column, though the page hides it while unused.
        if self.owns_rows and set(columns) < columns_of("essential").keys():
            columns = tuple(dict.fromkeys([*columns, "distribution"]))
        place = position, self.row, self.column, columns
        paste_text(space, self.text, PasteTarget(*place, self.owns_rows, self.read_only))


AnyEdit = Annotated[
    Marker
    | SetField
    | SetCondition
    | TryCell
    | TryCells
    | SetCells
    | Insert
    | Duplicate
    | Delete
    | Move
    | Mark
    | Step
    | Paste,
    Field(discriminator="kind"),
]
