"""The menus under the chain table, and the one panel that they open."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import streamlit as st

from dashboard import session
from dashboard.chain import table
from dashboard.chain.correlations import correlation_panel
from dashboard.chain.geometry.adding import TEXTS, add_panel
from dashboard.chain.history import history_panel
from dashboard.chain.picture.panel import attach_panel
from dashboard.widgets.row import row_panel
from dashboard.widgets.title import author_and_description
from tolcore.draft.editing import with_field, with_new_requirement, without_requirement
from tolcore.model.limits import MAX_REQUIREMENTS

_OPEN = "chain panel"
_NOT_ROWS = ("condition", "groups")
_PANELS: dict[str, tuple[str, Callable[[], object]]] = {
    **{kind: (label, partial(add_panel, kind)) for kind, (label, _) in TEXTS.items()},
    "correlations": ("Correlated rows", correlation_panel),
    "distributions": ("Distributions", row_panel),
    "picture": ("Picture", attach_panel),
    "about": ("Author and description", author_and_description),
    "history": ("History", history_panel),
}


def _open(panel: str) -> None:
    st.session_state[_OPEN] = panel
    if panel:
        st.session_state["in view"] = "chain-panel"


def close_panel() -> None:
    _open("")


def is_adding() -> bool:
    return st.session_state.get(_OPEN) in TEXTS


def _add_requirement() -> None:
    space = session.workspace()
    space.replace(with_new_requirement(space.draft, space.requirement))
    space.show_requirement(len(space.draft.requirements) - 1)


def _requirement_commands() -> dict[str, Callable[[], object]]:
    space = session.workspace()
    count, position = len(space.draft.requirements), space.requirement
    is_formula = space.draft.requirements[position].uses_formula
    commands: dict[str, Callable[[], object]] = {
        "Use a sum" if is_formula else "Use a formula": lambda: space.replace(
            with_field(space.draft, "requirement", position, "uses_formula", not is_formula)
        )
    }
    if count < MAX_REQUIREMENTS:
        commands["Add a requirement"] = _add_requirement
    if count > 1:
        commands["Delete this requirement"] = lambda: space.replace(
            without_requirement(space.draft, position)
        )
    return commands


def _opening(*panels: str) -> dict[str, Callable[[], object]]:
    return {_PANELS[name][0]: partial(_open, name) for name in panels}


def _menu(label: str, commands: dict[str, Callable[[], object]], icon: str | None = None) -> None:
    key = f"menu {label}"

    def run() -> None:
        if command := commands.get(st.session_state[key]):
            command()

    st.menu_button(label, list(commands), key=key, on_click=run, icon=icon)


def menus() -> None:
    rows = (kind for kind in TEXTS if kind not in _NOT_ROWS)
    with st.container(horizontal=True, gap="xsmall"):
        _menu("Add a row", _opening(*rows), ":material/add:")
        table.columns_menu()
        assembly = _opening(*_NOT_ROWS, "correlations", "distributions")
        _menu("Assembly", _requirement_commands() | assembly)
        _menu("More", _opening("picture", "about", "history"))


def open_panel() -> None:
    if not (name := st.session_state.get(_OPEN)):
        return
    label, draw = _PANELS[name]
    with st.container(border=True, key="chain-panel"):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"**{label}**", width="stretch")
            st.button("Close", icon=":material/close:", type="tertiary", on_click=close_panel)
        draw()
