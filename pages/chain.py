"""Type the chain and its limits."""

from functools import partial

import streamlit as st

from dashboard import session, ui
from dashboard.chain import answer, details, opening, requirement, table
from dashboard.chain.correlations import correlation_panel
from dashboard.chain.geometry import results
from dashboard.chain.geometry.adding import add_panel
from dashboard.chain.geometry.settings import conditions_and_groups
from dashboard.chain.history import history_panel
from dashboard.chain.mechanism import pictures
from dashboard.chain.mechanism.sweep import sweep_panel
from dashboard.chain.picture.panel import marked_picture
from dashboard.paths import asset_text
from dashboard.table.questions import questions
from dashboard.widgets.row import row_panel
from dashboard.widgets.toolbar import toolbar
from tolcore.model.errors import InputError, listing

ADDING_HELP = "A GD&T callout, a float, shims, a temperature, a 2D loop or a 3D step, by a form."

space = session.workspace()
analysis = space.analysis

top = st.container()
with st.container(key="answer"):  # drawn first, since it is what an edit waits for
    has_results = answer.show_answer()
with top:
    with toolbar():
        opening.open_menu()
        ui.download_study("study file")
    with st.container():
        opening.opening_messages()
        questions()

if st.session_state.pop("close adding", False):
    st.session_state["adding"] = False
all_columns = st.session_state.get("all columns", False)
is_mechanism = space.draft.has_mechanism
if all_columns or st.session_state.get("adding") or table.needs_full_width(space.draft):
    st.html(f"<style>{asset_text('wide_chain.css')}</style>")
# The same columns either way, so that the table keeps its cursor when it grows.
with st.container(key="chain"):
    editor, diagram = st.columns([1.7 if is_mechanism else 1.15, 1], gap="medium")
with editor:
    requirement.requirement_fields()
    table.chain_table(all_columns=all_columns, has_results=has_results)
    with st.container(horizontal=True, vertical_alignment="center"):
        is_adding = st.toggle("Add…", key="adding", help=ADDING_HELP, persist_state="session")
        st.toggle(
            "All columns",
            key="all columns",
            persist_state="session",
        )
        requirement.requirement_options()
    with st.container():
        if is_adding:
            add_panel()
        conditions_and_groups()
    if not all_columns and (in_use := table.hidden_but_in_use(space.draft)):
        st.caption(f"Hidden, but in use: {listing(in_use)}.")
    if isinstance(analysis, InputError) and not space.row_being_typed:
        ui.notes(str(problem) for problem in analysis.problems[1:30])
    if space.draft.description:
        ui.aside(space.draft.description[:300])

with diagram:
    marked_picture()
    pictures.loops(space.draft)

summary = st.container()
row_panel()
ui.lazy_expander("Correlated rows", "correlations", correlation_panel)
ui.lazy_expander("Picture, title and description", "title panel", details.picture_and_title)
ui.lazy_expander("What changed, earlier revisions, or delete the study", "history", history_panel)

if not isinstance(analysis, InputError):
    if not has_results:
        answer.await_results(analysis)
    shown = analysis.requirements[space.requirement].chains[-1]
    with diagram:
        pictures.spatial_chain(shown)
        if results.has_geometry(analysis):
            results.by_condition_shim_and_group(analysis)
            results.callouts_and_assumptions(analysis)
    with editor if is_mechanism else diagram:  # beside a drawing, there is more room here
        details.picture(analysis)
    with summary:
        if shown.lowering.mechanism.solver or shown.lowering.mechanism.spatial:
            ui.lazy_expander("Sweep an input", "motion panel", partial(sweep_panel, analysis))
        if len(analysis.requirements) > 1:
            details.all_requirements(analysis)
    answer.complete_answer()
