"""Type the chain and its limits."""

import streamlit as st

from dashboard import session, ui
from dashboard.chain import answer, details, opening, requirement, table
from dashboard.chain.correlations import correlation_panel
from dashboard.chain.history import history_panel
from dashboard.table.questions import questions
from dashboard.widgets.row import row_panel
from dashboard.widgets.title import title_fields
from dashboard.widgets.toolbar import toolbar
from tolcore.model.errors import InputError, listing

space = session.workspace()
analysis = space.analysis

top = st.container()
with st.container():  # drawn first, since it is what an edit waits for
    has_results = answer.show_answer()
with top:
    with toolbar():
        opening.open_menu()
        ui.download_study("study file")
    with st.container():
        opening.opening_messages()
        questions()

all_columns = st.session_state.get("all columns", False)
editor, diagram = (
    st.columns([1.15, 1], gap="medium") if not all_columns else (st.container(), st.container())
)
with editor:
    requirement.requirement_fields()
    table.chain_table(all_columns=all_columns, has_results=has_results)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.toggle(
            "All columns",
            key="all columns",
            persist_state="session",
        )
        requirement.requirement_options()
    if not all_columns and (in_use := table.hidden_but_in_use(space.draft)):
        st.caption(f"Hidden, but in use: {listing(in_use)}.")
    if isinstance(analysis, InputError) and not space.row_being_typed:
        ui.notes(str(problem) for problem in analysis.problems[1:30])
    if space.draft.description:
        ui.aside(space.draft.description[:300])

summary = st.container()
row_panel()
ui.lazy_expander("Correlated rows", "correlations", correlation_panel)
ui.lazy_expander("Title, author and description", "title panel", title_fields)
ui.lazy_expander("Earlier revisions, or delete the study", "history", history_panel)

if not isinstance(analysis, InputError):
    if not has_results:
        answer.await_results(analysis)
    with diagram:
        details.picture(analysis)
    if len(analysis.requirements) > 1:
        with summary:
            details.all_requirements(analysis)
