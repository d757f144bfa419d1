"""The study's title, author and description."""

import streamlit as st

from dashboard import session


def title_and_author() -> None:
    draft = session.workspace().draft
    st.text_input("Title", draft.title, **session.field("study", "title"))
    st.text_input("Author", draft.author, **session.field("study", "author"))


def title_fields() -> None:
    with st.container(horizontal=True):
        title_and_author()
    binding = session.field("study", "description")
    st.text_area("Description", session.workspace().draft.description, **binding)
