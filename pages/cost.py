"""What tightening costs, and the cheapest tolerances that pass."""

import streamlit as st

from dashboard import session, ui
from dashboard.cost import controls, details, nominals, proposal
from dashboard.widgets.toolbar import toolbar
from tolcore.cost.allocation import Allocation
from tolcore.draft.costing import build_costing
from tolcore.model.errors import InputError
from tolcore.output.cost import proposal_card
from tolcore.review.proposals import target_of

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
    ui.verdict(ui.require_analysis(), session.workspace().requirement, lead="Today: ")
    ui.warnings(ui.require_analysis())
    with ui.stopping_on_bad_input("No tolerances can be proposed"):
        typed = session.workspace().draft.costing
        costing = build_costing(typed, study.unit_of(study.requirements[0]))
        target = session.remembered("target", (study, costing), lambda: target_of(study, costing))
    with st.container():
        nominals.offer_shifts(target)
    headline = st.container()
    proposals: list[Allocation] = []
    picture, numbers = st.columns([1, 1.4], gap="medium")
    other_way = st.container()
    controls.bought_parts(study)
    try:
        with headline:
            found = proposal.proposed(target, costing, costing.strategy)
            ui.card(proposal_card(found, costing.currency))
    except InputError as error:
        with headline:
            ui.problem(error, "No tolerances can be proposed")
    else:
        with choices:
            proposal.apply_button("Apply to chain", found, is_primary=True)
        with numbers:
            proposal.tolerances(found, costing.currency)
        with other_way:
            fewest = proposal.fewest_changes(target, costing, found)
        proposals = [found, fewest] if fewest else [found]
    with picture:
        proposal.trade_off(target, costing, proposals)

DETAILS = {
    "What to tighten": lambda: details.tightening(target, costing),
    "Before and after": lambda: details.before_and_after(proposals),
    "Methods side by side": lambda: details.side_by_side(target, costing),
    "With scrap": lambda: details.with_scrap(target, costing),
}
with ui.stopping_on_bad_input():
    ui.lazy_tabs("cost details", DETAILS)
