"""A table of text that types like a spreadsheet. Its edits travel by row id, in the outbox."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import asdict
from pathlib import Path

import pandas as pd
import streamlit as st

from dashboard import session
from dashboard.saving import courier
from dashboard.table.notes import Notes
from tolcore.draft.row import COLUMNS, ROW_CELLS

_SCRIPTS = ("rows", "view", "popup", "keys", "type_ahead", "pointer", "clipboard", "table")
_NUMBERS = {"nominal", "cpk", "mean_shift", "quantity", "cost", "min_tolerance", "max_tolerance"}


def _text(name: str) -> str:
    return Path(__file__).with_name(name).read_text(encoding="utf-8")


_TABLE = st.components.v2.component(
    "table",
    css=_text("table.css"),
    js="\n".join([courier.OUTBOX, *(_text(f"{name}.js") for name in _SCRIPTS)]),
    isolate_styles=False,
)


def _column(name: str, width: int | None, *, read_only: bool) -> dict[str, object]:
    column = COLUMNS[name]
    return {
        "name": name,
        "label": column.label,
        "help": column.help,
        "width": width or column.width,
        "choices": column.choices,
        "blank": ROW_CELLS.get(name, "+"),
        "readOnly": read_only,
        "isNumber": name in _NUMBERS,
    }


def _news() -> dict[str, object]:
    """What the last edit led to, which may be out of sight at the top of the page."""
    space = session.workspace()
    message = space.notice and f"{space.notice[0]}. {space.notice[1]}"
    if space.unit_question and not message:
        message = "A unit has changed. The top of the page offers to convert the numbers."
    return {
        "message": message,
        "question": space.paste_question and str(id(space.paste_question[0])),
        "undone": space.undone and asdict(space.undone) | {"epoch": space.epoch},
    }


def table(
    label: str,
    frame: pd.DataFrame,
    notes: Notes,
    *,
    shares: Mapping[str, str] | None = None,
    total: Mapping[str, str] | None = None,
    widths: Mapping[str, int] | None = None,
    read_only: Collection[str] = (),
    owns_rows: bool = True,
    is_blank: bool = False,
    chosen: str | None = None,
    on_cursor: Callable[[], None] = lambda: None,
) -> None:
    """`frame` has the rows' ids as its index, and the names of chain columns as its columns.

    A table that `owns_rows` may add, move and delete them. A blank one takes the cursor.
    With a `chosen` row it is a scenario's: edits are only tried, and `row_at_cursor` answers.
    """
    data = {
        "label": label,
        "standing": courier.standing(),
        "columns": [
            _column(name, (widths or {}).get(name), read_only=name in read_only)
            for name in frame.columns
        ],
        "ids": frame.index.tolist(),
        "cells": frame.to_numpy().tolist(),
        "notes": notes,
        "shares": shares,
        "total": total,
        "ownsRows": owns_rows,
        "isBlank": is_blank,
        "chosen": chosen,
    }
    _TABLE(key=f"table {label}", data=data | _news(), on_cursor_change=on_cursor)


def row_at_cursor(label: str) -> str:
    return str(st.session_state[f"table {label}"]["cursor"]["row"])
