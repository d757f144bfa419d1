"""The tabs of the Cost page."""

from __future__ import annotations

import streamlit as st

from dashboard import background, session, ui
from dashboard.cost import charts
from dashboard.cost.proposal import apply_button, shown_position
from tolcore.cost.allocation import Allocation
from tolcore.cost.target import Target
from tolcore.cost.tightening import candidates
from tolcore.cost.tradeoff import tradeoff
from tolcore.draft.costing import Costing
from tolcore.output.cost import cost_heading, methods_cost_table
from tolcore.output.table import heading
from tolcore.output.tightening import candidates_introduction, candidates_table, least_total_text
from tolcore.stack.methods import in_sentence


def tightening(target: Target, costing: Costing) -> None:
    position, is_index = shown_position(target), target.pricing.is_index
    chain = target.chains[position]
    with background.progress("Trying each row") as report:
        found = session.remembered(
            "candidates",
            (target, position),
            lambda: candidates(target, position, report),
        )
    st.text(candidates_introduction(found, chain.requirement.name))
    ui.table(candidates_table(found, chain.unit, is_index, costing.currency))
    title = cost_heading("Cost", is_index, costing.currency)
    ui.plotly(charts.cost_curves(found, title), "cost curves")


def before_and_after(proposals: list[Allocation]) -> None:
    if proposals:
        ui.altair(charts.before_and_after(proposals[0]))


def side_by_side(target: Target, costing: Costing) -> None:
    study = target.study
    is_index = target.pricing.is_index
    ui.table(
        session.remembered(
            "cost by method", (study, costing), lambda: methods_cost_table(study, costing, is_index)
        )
    )
    if is_index or not costing.annual_volume:
        st.caption("For the cost per year, give costs in money and the assemblies per year.")


def with_scrap(target: Target, costing: Costing) -> None:
    position, is_index = shown_position(target), target.pricing.is_index
    chain, scrap = target.chains[position], None if is_index else costing.scrap_cost
    if not scrap:
        ui.aside("For the point of least total cost, give costs in money and the cost of scrap.")
        return
    with background.progress("Allocating each point") as report, ui.stopping_on_bad_input():
        curve = session.remembered(
            "tradeoff",
            (target, position, scrap),
            lambda: tradeoff(target, position, scrap, report),
        )
    if curve.best:
        ui.banner("open", "Least total cost", least_total_text(curve, chain.unit, costing.currency))
        apply_button("Apply these tolerances instead", curve.best.allocation)
    x_title = heading(f"± of {chain.requirement.name} by {in_sentence(curve.method)}", chain.unit)
    cost_title = cost_heading("Cost per assembly", is_index, costing.currency)
    ui.plotly(charts.cost_against_tolerance(curve, x_title, cost_title), "tradeoff")
