"""Try a change beside the baseline."""

from functools import partial

import streamlit as st

from dashboard import session, ui
from dashboard.background import calculated
from dashboard.what_if import controls, details, rows
from dashboard.what_if.charts import overlaid_densities
from dashboard.what_if.scenarios import analyse_scenario, compared_in_full
from dashboard.widgets.toolbar import toolbar
from tolcore.model.errors import InputError
from tolcore.output import review

space = session.workspace()
draft, position = space.draft, space.requirement

with toolbar():
    controls.adopt_and_reset()
baseline = ui.require_analysis()

answer = st.container()
fields, results = st.columns([1, 1.3], gap="medium")
at_a_glance = results.container(key="kept") if draft.scenarios else results
tried = None
try:
    tried = analyse_scenario(draft, baseline, draft.what_if)
    before, after = calculated(
        partial(compared_in_full, baseline, tried, position, draft.costing.index)
    )
except InputError as error:
    with answer:
        ui.problem(error, "The scenario has no result until this is mended")
else:
    with answer:
        changes = review.scenario_changes(draft, draft.what_if, 6)
        if changes:
            ui.banner(*review.what_if_answer(before, after, changes))
        else:
            ui.verdict(baseline, position, lead="Baseline: ")
        ui.warnings(baseline)
    with results:
        ui.plotly(overlaid_densities(before, after), "densities")
        ui.table(review.side_by_side_table(before, after, draft.costing.currency))
        st.caption(review.method_note([before, after]))
        ui.notes(review.what_if_notes(before, after))
with fields:
    rows.row_controls(baseline.requirements[position], baseline, tried)
    controls.requirement_controls()

if kept := details.kept_scenarios(baseline):
    with at_a_glance:
        ui.table(kept.at_a_glance)

ui.lazy_tabs(
    "what-if details",
    {
        "Scenarios": lambda: details.named_scenarios(kept),
        "Sweep": lambda: details.sweep_of_a_row(baseline),
    },
)
