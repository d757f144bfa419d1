"""The tabs of the What-if page."""

from __future__ import annotations

from contextlib import suppress
from typing import get_args

import streamlit as st

from dashboard import background, session, ui
from dashboard.what_if.charts import sweep_plot
from dashboard.what_if.scenarios import Comparison, check_result, compared_scenarios, kept_and_tried
from tolcore.draft.records import Scenario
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
        check_result(space.draft)
        space.replace(with_scenario_kept(space.draft))
    except InputError as error:
        st.session_state["not kept"] = error
    else:
        is_new = len(space.draft.scenarios) > count
        kept = "Kept" if is_new else "Kept in place of the one with that name"
        st.toast(f"{kept}. The next scenario starts from the baseline.")


def keep_form() -> None:
    binding = session.bound("scenario", lambda d, x: d.but(what_if=d.what_if.but(name=x)))
    with st.container(horizontal=True, vertical_alignment="bottom", wrap=False):
        st.text_input(
            "Name for this scenario",
            session.workspace().draft.what_if.name,
            placeholder="Name for this scenario",
            label_visibility="collapsed",
            **binding,
        )
        st.button("Keep it", on_click=_keep)
    if error := st.session_state.pop("not kept", None):
        ui.problem(error, "The scenario was not kept")


def _load(scenario: Scenario) -> None:
    space = session.workspace()
    if len(kept_and_tried(space.draft)) > len(space.draft.scenarios):
        st.toast("The scenario that you were trying was not kept. Undo brings it back.")
    space.replace(space.draft.but(what_if=scenario))


def _load_and_delete() -> None:
    space = session.workspace()
    kept = {item.name: item for item in space.draft.scenarios}
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.selectbox("Kept scenario", list(kept), width=300)
        st.button("Load", on_click=_load, args=(kept[name],))
        rest = tuple(item for item in kept.values() if item.name != name)
        st.button("Delete", on_click=lambda: space.replace(space.draft.but(scenarios=rest)))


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
    if not session.workspace().draft.scenarios:
        ui.aside("To compare several scenarios, name each and keep it.")
        return
    _load_and_delete()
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
        row_id = st.selectbox("Row to sweep", list(names), format_func=names.__getitem__, width=300)
        cell = st.radio("Vary", get_args(Swept), format_func=str.capitalize, horizontal=True)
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
