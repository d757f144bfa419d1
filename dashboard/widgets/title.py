"""The study's title, author and description."""

import streamlit as st

from dashboard import markup, session
from dashboard.saving.courier import state_text

_UNTITLED = "Untitled study"


def title() -> None:
    """A field that looks like a heading, so that it is renamed where it stands."""
    space = session.workspace()
    text = space.draft.title
    with st.container(horizontal=True, vertical_alignment="center", gap=None, key="title"):
        st.text_input(
            "Title",
            text,
            placeholder=_UNTITLED,
            label_visibility="collapsed",
            width=min(40 + 13 * len(text or _UNTITLED), 520),
            **session.field("study", "title"),
        )
        st.html(markup.title(text or _UNTITLED, state_text(space.stored_as)), width="content")


def author() -> None:
    st.text_input("Author", session.workspace().draft.author, **session.field("study", "author"))


def author_and_description() -> None:
    author()
    binding = session.field("study", "description")
    st.text_area("Description", session.workspace().draft.description, **binding)
