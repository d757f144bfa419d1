"""Type the chain and its limits."""

from functools import partial

import streamlit as st

from dashboard import session, ui
from dashboard.chain import answer, details, menus, opening, requirement, table
from dashboard.chain.geometry import results
from dashboard.chain.geometry.settings import conditions_and_groups
from dashboard.chain.mechanism import pictures
from dashboard.chain.mechanism.sweep import sweep_panel
from dashboard.chain.picture.panel import marked_picture
from dashboard.paths import asset_text
from dashboard.table.questions import questions
from dashboard.widgets.toolbar import toolbar
from tolcore.model.errors import InputError, listing
from tolcore.output.cells import error_text

space = session.workspace()
analysis = space.analysis

top = st.container()
with st.container(key="answer"):  # drawn first, since it is what an edit waits for
    has_results = answer.show_answer()
with top:
    with toolbar():
        opening.new_button()
        opening.open_menu()
        ui.download_study("study file")
    with st.container():
        opening.opening_messages()
        questions()

is_mechanism = space.draft.has_mechanism
if menus.is_adding() or table.needs_full_width(space.draft):
    st.html(f"<style>{asset_text('wide_chain.css')}</style>")
# The same columns either way, so that the table keeps its cursor when it grows.
with st.container(key="chain"):
    editor, diagram = st.columns([1.7 if is_mechanism else 1.15, 1], gap="medium")
with editor:
    requirement.requirement_fields()
    table.chain_table(has_results=has_results)
    menus.menus()
    with st.container():
        menus.open_panel()
        conditions_and_groups()
    if in_use := table.hidden_but_in_use(space.draft):
        st.caption(f"Hidden, but in use: {listing(in_use)}.")
    if isinstance(analysis, InputError) and not space.row_being_typed:
        ui.notes(map(error_text, analysis.problems[1:30]))
    if space.draft.description:
        ui.aside(space.draft.description[:300])

with diagram:
    marked_picture()
    pictures.loops(space.draft)

summary = st.container()
if key := st.session_state.pop("in view", None):
    with summary:
        ui.bring_into_view(key)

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
