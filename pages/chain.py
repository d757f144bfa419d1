"""Type the chain and its limits."""

import streamlit as st

from dashboard import session, ui
from dashboard.charts.stack import loop_diagram
from dashboard.editors import chain, files
from dashboard.editors.row import row_panel
from tolcore.model.errors import InputError, listing
from tolcore.stack.checks import measured_warnings, sign_warnings

space = session.workspace()
analysis = space.analysis

with ui.toolbar(space.draft.description[:80]):
    files.open_menu()
    files.download_study()
with st.container():
    files.opening_messages()
    if not isinstance(analysis, InputError):
        ui.verdict(analysis.requirements[space.requirement].verdict)
    elif all(row.is_empty for row in space.draft.rows):
        ui.banner("open", "An empty chain", "Type or paste a row for each dimension of the loop.")
    else:
        ui.problem(analysis)

all_columns = st.session_state.get("all columns", False)
editor, diagram = (
    st.columns([1.15, 1], gap="medium") if not all_columns else (st.container(), st.container())
)
with editor:
    chain.requirement_fields()
    chain.chain_table(all_columns=all_columns)
    in_use = chain.hidden_columns_in_use(space.draft)
    st.toggle(
        "All columns", key="all columns", persist_state="session", on_change=space.refresh_widgets
    )
    if in_use and not all_columns:
        st.caption(f"Hidden, but in use: {listing(in_use)}.")
    if isinstance(analysis, InputError):
        ui.notes(str(problem) for problem in analysis.problems[1:30])

with diagram:
    if not isinstance(analysis, InputError):
        shown = analysis.requirements[space.requirement].chain
        for warning in list(sign_warnings(shown))[:3]:
            ui.banner("warning", "Check this sign", warning)
        for warning in list(measured_warnings(shown))[:3]:
            ui.banner("warning", "A measured row", warning)
        ui.altair(loop_diagram(shown))

row_panel("Reorder or delete a row, or choose its distribution", can_reorder=True)
with st.expander("Title and description"):
    files.title_fields()
