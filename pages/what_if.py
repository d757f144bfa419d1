"""Try a change beside the baseline."""

from functools import partial

import streamlit as st

from dashboard import session, ui
from dashboard.background import calculated
from dashboard.what_if import answer, controls, details, rows
from dashboard.what_if.charts import overlaid_densities
from dashboard.what_if.scenarios import analyse_scenario, compared_in_full
from dashboard.widgets.toolbar import toolbar
from tolcore.model.errors import InputError
from tolcore.output.review import what_if_notes
from tolcore.stack.analysis import Analysis

space = session.workspace()
draft, position = space.draft, space.requirement

with toolbar():
    controls.adopt_and_reset()
baseline = ui.require_analysis()

top = st.container(key="scenario-answer")
with st.container(key="scenario"):
    editor, results = st.columns([1.35, 1], gap="medium")
with results:
    changes, keeping = st.container(), st.container(key="kept")
tried: Analysis | InputError
try:
    tried = analyse_scenario(draft, baseline, draft.what_if)
    before, after = calculated(
        partial(compared_in_full, baseline, tried, position, draft.costing.index)
    )
except InputError as error:
    tried = error
    with top:
        ui.problem(error, "The scenario has no result until this is corrected")
else:
    with top:
        answer.card_and_warnings(before, after)
    with changes:
        answer.changes(before, after)
with editor:
    rows.scenario_table(baseline, tried)
    controls.requirement_controls()
with keeping:
    details.keep_form()
if not isinstance(tried, InputError):
    with results:
        ui.plotly(overlaid_densities(before, after), "densities")
        ui.notes(what_if_notes(before, after))
if kept := details.kept_scenarios(baseline):
    with keeping:
        ui.table(kept.at_a_glance)

ui.lazy_tabs(
    "what-if details",
    {
        "Scenarios": lambda: details.named_scenarios(kept),
        "Sweep": lambda: details.sweep_of_a_row(baseline),
    },
)
