"""The study's title, author and description."""

import streamlit as st

from dashboard import session


def title_and_author() -> None:
    draft = session.workspace().draft
    st.text_input("Title", draft.title, **session.bound("title", lambda d, x: d.but(title=x)))
    st.text_input("Author", draft.author, **session.bound("author", lambda d, x: d.but(author=x)))


def title_fields() -> None:
    with st.container(horizontal=True):
        title_and_author()
    binding = session.bound("description", lambda d, x: d.but(description=x))
    st.text_area("Description", session.workspace().draft.description, **binding)
