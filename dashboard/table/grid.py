"""An editable table of text that loses no edit.

The browser reports all changes since the table was first drawn. So the rows it started from stay
frozen, and every report is applied to those, never to the previous result.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import pandas as pd
import streamlit as st

from dashboard import session
from tolcore.draft.base import new_id
from tolcore.draft.records import Draft

Cells = dict[str, str]
Records = list[tuple[str, Cells]]  # each with its row's id


@dataclass(frozen=True)
class Column:
    label: str
    help: str = ""
    width: int | None = None
    default: str = ""
    disabled: bool = False


def _texts(cells: Mapping[str, Any]) -> Cells:
    # A browser can send half a character, which could never be saved.
    return {
        name: "" if value is None else str(value).encode(errors="replace").decode()
        for name, value in cells.items()
    }


@dataclass
class Base:
    records: Records
    added: Records = field(default_factory=list)

    def apply(self, changes: Mapping[str, Any], columns: Mapping[str, Column]) -> Records:
        edited, deleted = changes.get("edited_rows", {}), set(changes.get("deleted_rows", ()))
        kept = [
            (row_id, cells | _texts(edited.get(position, {})))
            for position, (row_id, cells) in enumerate(self.records)
            if position not in deleted
        ]
        added = [
            {name: _texts(cells).get(name, "") for name in columns}
            for cells in changes.get("added_rows", ())
        ]
        self.added = list(zip(self._ids_for(added), added, strict=True))
        return kept + self.added

    def _ids_for(self, added: Sequence[Cells]) -> list[str]:
        """Added rows come without identity: match them by content, and then by order."""
        unclaimed, found = dict(self.added), []
        for cells in added:
            found.append(next((key for key, old in unclaimed.items() if old == cells), ""))
            unclaimed.pop(found[-1], None)
        spare = iter(unclaimed)
        return [row_id or next(spare, new_id()) for row_id in found]


def text_grid(
    name: str,
    columns: Mapping[str, Column],
    read: Callable[[Draft], Records],
    write: Callable[[Draft, Records], Draft],
    *,
    can_grow: bool = True,
) -> None:
    space = session.workspace()
    key = f"{name} {len(columns)}@{space.epoch}"
    if key not in st.session_state:
        st.session_state[f"base {name}"] = Base(read(space.draft))
    base, epoch = st.session_state[f"base {name}"], space.epoch

    def commit() -> None:
        if space.epoch == epoch:
            space.edit(write(space.draft, base.apply(st.session_state[key], columns)))

    frame = pd.DataFrame(
        [cells for _, cells in base.records], columns=list(columns), dtype="string"
    )
    st.data_editor(
        frame,
        key=key,
        on_change=commit,
        hide_index=True,
        num_rows="dynamic" if can_grow else "fixed",
        height="content" if len(frame) <= 22 else 810,
        placeholder="",
        column_config={
            # Text, not numbers: a number column reads 0,05 as 5.
            name: st.column_config.TextColumn(
                column.label,
                help=column.help or None,
                width=column.width,
                default=column.default or None,
                disabled=column.disabled,
            )
            for name, column in columns.items()
        },
    )
