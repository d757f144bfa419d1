"""The tabs of the What-if page."""

from __future__ import annotations

from contextlib import suppress
from typing import get_args

import streamlit as st

from dashboard import background, session, ui
from dashboard.what_if.charts import sweep_plot
from dashboard.what_if.scenarios import Comparison, compared_scenarios, kept_and_tried
from tolcore.draft.scenarios import applied, with_scenario_kept
from tolcore.model.errors import InputError
from tolcore.output.review import SWEEP_CAPTION
from tolcore.output.table import heading
from tolcore.review.sweep import Swept, sweep
from tolcore.stack.analysis import Analysis


def _keep() -> None:
    space = session.workspace()
    count = len(space.draft.scenarios)
    try:
        space.replace(with_scenario_kept(space.draft))
    except InputError as error:
        st.session_state["not kept"] = error
    else:
        if len(space.draft.scenarios) == count:
            st.toast("It took the place of the scenario with that name. Undo brings that back.")


def _keep_and_load() -> None:
    space = session.workspace()
    draft = space.draft
    with st.container(horizontal=True, vertical_alignment="bottom"):
        binding = session.bound("scenario", lambda d, x: d.but(what_if=d.what_if.but(name=x)))
        st.text_input("Name for this scenario", draft.what_if.name, width=300, **binding)
        st.button("Keep it", on_click=_keep)
        if kept := {item.name: item for item in draft.scenarios}:
            name = st.selectbox("Kept scenario", list(kept), width=300)
            st.button("Load", on_click=lambda: space.replace(space.draft.but(what_if=kept[name])))
            rest = tuple(item for item in draft.scenarios if item.name != name)
            st.button("Delete", on_click=lambda: space.replace(space.draft.but(scenarios=rest)))
    if error := st.session_state.pop("not kept", None):
        ui.problem(error, "The scenario was not kept")


def kept_scenarios(baseline: Analysis) -> Comparison | None:
    space = session.workspace()
    draft = space.draft
    if not draft.scenarios:
        return None
    with suppress(InputError):  # the page says why the baseline has no result
        return session.remembered(
            "scenarios",
            (draft, space.requirement),
            lambda: compared_scenarios(draft, baseline, space.requirement, kept_and_tried(draft)),
        )
    return None


def named_scenarios(kept: Comparison | None) -> None:
    _keep_and_load()
    if kept:
        ui.table(kept.in_full)
        ui.aside(kept.note)


def sweep_of_a_row(baseline: Analysis) -> None:
    space = session.workspace()
    draft, shown = space.draft, baseline.requirements[space.requirement]
    plain = {row.id for row in baseline.study.dimensions if row.is_plain}
    kept = (item for item in shown.contributions if item.id not in draft.what_if.removed)
    rows = sorted(kept, key=lambda item: item.id not in plain)
    if not rows:
        return
    names = {item.id: item.name for item in rows}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        row_id = st.selectbox(
            "Sweep the row", list(names), format_func=names.__getitem__, width=300
        )
        cell = st.radio("Its", get_args(Swept), horizontal=True, label_visibility="collapsed")
    with background.progress("Sweeping") as report, ui.stopping_on_bad_input("No sweep"):
        tried = applied(draft, baseline.study, draft.what_if)
        found = session.remembered(
            "sweep",
            (tried, space.requirement, row_id, cell),
            lambda: sweep(tried, space.requirement, row_id, cell, report),
        )
    unit = next(row.unit for row in shown.chain.typed_rows if row.id == row_id)
    title = heading(
        f"{'± tolerance' if cell == 'tolerance' else 'Nominal'} of {names[row_id]}", unit
    )
    ui.plotly(sweep_plot(found, title), "sweep")
    st.caption(SWEEP_CAPTION)
