"""The link between Streamlit's session and the workspace."""

from __future__ import annotations

from collections.abc import Callable
from datetime import datetime, timedelta, timezone
from typing import Any, TypeVar

import streamlit as st

from dashboard.background import calculated
from dashboard.paths import data_dir
from dashboard.storage.store import Store
from dashboard.workspace import Workspace
from tolcore.draft.editing import Part, with_field
from tolcore.draft.records import Draft

T = TypeVar("T")


def workspace() -> Workspace:
    if "workspace" not in st.session_state:
        st.session_state["workspace"] = Workspace(Store(data_dir()), st.query_params.to_dict())
    return st.session_state["workspace"]


def write_address() -> None:
    """The URL is read only when a session starts, and written on every run."""
    address = workspace().stored_as.address
    if st.query_params.to_dict() != address:
        st.query_params.from_dict(address)


def local_time(timestamp: float | None = None) -> datetime:
    """By the browser's clock."""
    zone = timezone(-timedelta(minutes=st.context.timezone_offset or 0))
    return datetime.now(zone) if timestamp is None else datetime.fromtimestamp(timestamp, zone)


def bound(
    name: str, write: Callable[[Draft, Any], Draft], *, refresh: bool = False
) -> dict[str, Any]:
    """Widget arguments that write the widget's value to the draft.

    Writing in the callback, before the page runs, keeps an edit even if that run is cut short.
    With `refresh`, the other widgets read the draft anew.
    """
    space = workspace()
    key = f"{name}@{space.epoch}"

    def commit() -> None:
        (space.replace if refresh else space.edit)(write(space.draft, st.session_state[key]))

    return {"key": key, "on_change": commit}


def field(part: Part, name: str, version: str = "") -> dict[str, Any]:
    """As `bound`, for a field of the study. The browser keeps its text until it is saved."""
    position = workspace().requirement
    # guards.js reads the part and the name from this key.
    key = f"field-{part}-{name}-{hash(version):x}"
    return bound(key, lambda draft, value: with_field(draft, part, position, name, value))


def remembered(name: str, inputs: object, compute: Callable[[], T]) -> T:
    """The last result for this name if its inputs are the same: a cache of one for each tab.

    `compute` runs in the background, and must not call Streamlit.
    """
    known = st.session_state.get(f"remembered {name}")
    if known is None or known[0] != inputs:
        known = st.session_state[f"remembered {name}"] = inputs, calculated(compute)
    return known[1]


def synced(name: str, value: object, write: Callable[[Draft, Any], Draft]) -> dict[str, Any]:
    """As `bound`, for a widget whose value another one may change. It keeps its focus."""

    def write_if_changed(draft: Draft, new: object) -> Draft:
        # After a run that was cut short, Streamlit also reports the value that it was given.
        nonlocal value
        old, value = value, new
        return draft if new == old else write(draft, new)

    binding = bound(name, write_if_changed)
    if binding["key"] not in st.session_state or st.session_state[binding["key"]] != value:
        st.session_state[binding["key"]] = value
    return binding
