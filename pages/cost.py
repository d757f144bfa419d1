"""What tightening costs, and the cheapest tolerances that pass."""

import streamlit as st

from dashboard import session, ui
from dashboard.cost import controls, details
from dashboard.cost.charts import before_and_after
from dashboard.widgets.toolbar import toolbar
from tolcore.draft.costing import build_costing
from tolcore.model.errors import InputError
from tolcore.output.allocation_notes import centring_advice, cost_notes
from tolcore.output.cost import allocation_answer, allocation_table, planned, target_of

with toolbar():
    pass
choices = st.container(horizontal=True, vertical_alignment="bottom", wrap=False)
with choices:
    controls.allocation_fields()
answer = st.container()
# Drawn before anything can stop the page, so that a bad cell can be mended here.
ui.section("Cost data")
st.caption("All of it is optional. Hover over a heading to see what the column takes.")
controls.cost_table()
controls.money_fields()

with answer:
    study = ui.require_analysis().study
    if study.requirements[session.workspace().requirement].target:
        ui.verdict(ui.require_analysis(), session.workspace().requirement)
    ui.warnings(ui.require_analysis())
    with ui.stopping_on_bad_input():
        typed = session.workspace().draft.costing
        costing = build_costing(typed, study.unit_of(study.requirements[0]))
        target = target_of(study, costing)
    for advice in centring_advice(target)[:3]:
        ui.banner("warning", "Centre the stack first", advice)
    try:
        with st.spinner("Allocating"):
            found = session.remembered("plan", (study, costing), lambda: planned(study, costing))
    except InputError as error:
        ui.problem(error, "No tolerances can be proposed")
    else:
        ui.banner("open", *allocation_answer(found, costing.strategy, costing.currency))
        with choices:
            details.apply_button("Apply to chain", found, is_primary=True)
        picture, numbers = st.columns([1, 1.4], gap="medium")
        with numbers:
            ui.table(allocation_table(found, costing.currency))
            ui.notes(cost_notes(found))
        with picture:
            ui.altair(before_and_after(found))

with ui.stopping_on_bad_input():
    ui.lazy_tabs(
        "cost details",
        {
            "What to tighten": lambda: details.tightening(target, costing),
            "Methods side by side": lambda: details.side_by_side(target, costing),
            "Cost against tolerance": lambda: details.cost_against_tolerance(target, costing),
        },
    )
