"""The top of every page: the title, whether the study is saved, and the common buttons."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

import streamlit as st

from dashboard import session, ui
from dashboard.manual import PARTS, anchor
from dashboard.widgets.sharing import share_menu
from dashboard.widgets.title import title


def _requirement_picker() -> None:
    space = session.workspace()
    names = [f"{n}. {item.name}" for n, item in enumerate(space.draft.requirements, start=1)]
    key = f"shown requirement {hash(tuple(names))}@{space.epoch}"
    st.selectbox(
        "Shown requirement",
        range(len(names)),
        space.requirement,
        format_func=names.__getitem__,
        key=key,
        on_change=lambda: space.show_requirement(st.session_state[key]),
        label_visibility="collapsed",
        width=220,
    )


def _help_link() -> None:
    base = str(st.get_option("server.baseUrlPath")).strip("/")
    address = f"/{base}/manual".replace("//", "/") + "#" + anchor(PARTS[session.workspace().page])
    st.link_button("Help", address, type="tertiary")


def _storage_notices() -> None:
    space = session.workspace()
    stored_as = space.stored_as
    if space.notice:
        ui.banner("warning", *space.notice)
    if space.rescue:
        revision = space.rescue[1]
        st.button(
            f"Open the newest undamaged revision, number {revision.number} of "
            f"{session.local_time(revision.saved_at):%Y-%m-%d %H.%M}",
            on_click=space.open_sound_revision,
            type="primary",
        )
    if stored_as.trouble:
        with st.container(horizontal=True, vertical_alignment="center"):
            advice = "You can go on working. Download the study before you close this tab."
            ui.banner("error", "Your changes cannot be saved", f"{stored_as.trouble} {advice}")
            ui.download_study("rescue")
    if other := stored_as.parted_from:
        with st.container(horizontal=True, vertical_alignment="center"):
            ui.banner(
                "warning",
                "This study was changed or deleted in another tab",
                "Nothing was overwritten: your edit is in a copy, at this tab's new address.",
            )
            st.button("Open the other version", on_click=space.open_stored, args=(other,))
            st.button("Keep this copy", on_click=setattr, args=(stored_as, "parted_from", ""))


@contextmanager
def toolbar() -> Iterator[None]:
    """The page's own controls go inside."""
    space = session.workspace()
    with st.container():
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            title()
            if len(space.draft.requirements) > 1:
                _requirement_picker()
            yield
            share_menu()
            for label, step, steps in (
                ("Undo", space.undo, space.past),
                ("Redo", space.redo, space.future),
            ):
                icon, key = f":material/{label.lower()}:", f"step-{label}"
                st.button(label, icon=icon, key=key, on_click=step, disabled=not steps)
            _help_link()
        _storage_notices()
