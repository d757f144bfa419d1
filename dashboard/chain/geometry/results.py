"""What callouts, conditions, shims and groups lead to. A plain chain shows nothing here."""

from __future__ import annotations

from itertools import islice

import streamlit as st

from dashboard import markup, session, ui
from dashboard.background import calculated
from dashboard.chain.geometry.charts import conditions_chart
from tolcore.model.errors import InputError
from tolcore.model.formatting import count_in_words
from tolcore.output.geometry.assumptions import geometry_assumptions, misleading_root_sum
from tolcore.output.geometry.callouts import explained_callouts
from tolcore.output.geometry.tables import geometry_tables, temperature_range_text
from tolcore.review.shim_design import smallest_set
from tolcore.stack.analysis import Analysis, RequirementAnalysis

_MOST_CALLOUTS = 40


def has_geometry(analysis: Analysis) -> bool:
    shown = analysis.requirements[session.workspace().requirement]
    return not shown.chains[-1].lowering.is_plain or any(
        x.callout for x in analysis.study.dimensions
    )


def callouts_and_assumptions(analysis: Analysis) -> None:
    chain = analysis.requirements[session.workspace().requirement].chain
    if explained := list(islice(explained_callouts(analysis.study), _MOST_CALLOUTS)):
        st.html(markup.callouts(explained))
    ui.notes(calculated(lambda: [*misleading_root_sum(chain), *geometry_assumptions(chain)]))


def _design_button(analysis: Analysis, item: RequirementAnalysis) -> None:
    space, shimming = session.workspace(), item.chain.lowering.shimming
    if shimming is None or shimming.choice.is_stepless:
        return
    goal = "its target" if item.requirement.target else "the worst case"
    hint = f"Evenly stepped sizes that pass {goal}. Their tolerance and the gauge stay as typed."
    if not st.button("Design the smallest set", help=hint):
        return
    try:
        count, text = calculated(lambda: smallest_set(analysis.study, item.requirement))
    except InputError as error:
        ui.problem(error, "No set of shims passes")
        return
    space.replace(space.draft.with_row(shimming.row.id, tolerance=text))
    st.toast(f"The set has {count_in_words(count)} sizes. Undo takes it back.")
    st.rerun()


def by_condition_shim_and_group(analysis: Analysis) -> None:
    item = analysis.requirements[session.workspace().requirement]
    for title, table in calculated(lambda: geometry_tables(item)).items():
        with st.container(horizontal=True, vertical_alignment="center"):
            ui.section(title)
            if title == "Shims":
                _design_button(analysis, item)
        if title == "Conditions":
            ui.altair(conditions_chart(item))
        ui.table(table)
    ui.notes(filter(None, [calculated(lambda: temperature_range_text(analysis.study, item))]))
