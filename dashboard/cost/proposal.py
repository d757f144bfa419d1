"""The proposal: its answer, the trade-off, its tolerances, and the fewest changes beside it."""

from __future__ import annotations

from contextlib import suppress

import streamlit as st

from dashboard import background, session, ui
from dashboard.cost import charts
from tolcore.cost.allocation import Allocation
from tolcore.cost.frontier import frontier
from tolcore.cost.strategies import FEWEST_CHANGES, LEAST_COST, STRATEGIES
from tolcore.cost.target import Target
from tolcore.draft.adopting import with_tolerances
from tolcore.draft.costing import Costing
from tolcore.model.errors import InputError
from tolcore.output import cost
from tolcore.output.allocation_notes import cost_notes
from tolcore.output.requirements import requirements_table
from tolcore.output.table import heading
from tolcore.review.proposals import planned
from tolcore.stack.verdict import governing


def shown_position(target: Target) -> int:
    """Among the target's chains, that of the shown requirement in its worst condition."""
    shown = target.study.requirements[session.workspace().requirement]
    own = [chain for chain in target.chains if chain.requirement == shown]
    return target.chains.index(background.calculated(lambda: governing(own))) if own else 0


def apply_button(label: str, found: Allocation, *, is_primary: bool = False) -> None:
    space = session.workspace()
    shown = space.draft

    def apply() -> None:
        # An edit that arrives with the click has outdated these tolerances.
        if space.draft is shown:
            space.replace(with_tolerances(shown, found.target.study, found.study))
            st.toast("The chain has the new tolerances. Undo takes them back.")

    is_idle = not found.changed
    st.button(
        label, on_click=apply, type="primary" if is_primary else "secondary", disabled=is_idle
    )


def proposed(target: Target, costing: Costing, strategy: str) -> Allocation:
    """With its verdicts worked out. Raises if no tolerances pass."""

    def work_out() -> Allocation | InputError:
        try:
            found = cost.require_allocation(planned(target, costing, strategy, report))
        except InputError as error:
            return error.with_traceback(None)
        cost.proposal_card(found, costing.currency)
        return found

    with background.progress(f"Allocating: {STRATEGIES[strategy].lower()}") as report:
        outcome = session.remembered(f"plan {strategy}", (target, costing.step), work_out)
    if isinstance(outcome, InputError):
        raise outcome
    return outcome


def tolerances(found: Allocation, currency: str) -> None:
    ui.table(cost.allocation_table(found, currency))
    if len(found.analysis.requirements) > 1:
        ui.table(requirements_table(found.analysis))
    ui.notes([cost.changes_text(found), *cost_notes(found)])


def fewest_changes(target: Target, costing: Costing, found: Allocation) -> Allocation | None:
    """Beside the least cost, if it needs fewer new drawings."""
    if found.strategy != LEAST_COST or not found.changed:
        return None
    with suppress(InputError):
        fewest = proposed(target, costing, FEWEST_CHANGES)
        if len(fewest.changed) < len(found.changed):
            with st.container(horizontal=True, vertical_alignment="center", wrap=False):
                status, text = cost.fewest_changes_answer(fewest, costing.currency)
                text += cost.why_fewest_costs_less(fewest, found)
                ui.banner(status, "Or with the fewest changes", text)
                if fewest.changed:
                    apply_button("Apply the fewest changes", fewest)
            return fewest if fewest.changed else None
    return None


def trade_off(target: Target, costing: Costing, proposals: list[Allocation]) -> None:
    position = shown_position(target)
    chain, scales = target.chains[position], [found.scales for found in proposals]
    with suppress(InputError), background.progress("Drawing the trade-off") as report:
        curve = session.remembered(
            "frontier",
            (target, position, [x.tobytes() for x in scales]),
            lambda: frontier(target, position, scales, report),
        )
        names = [STRATEGIES[found.strategy] for found in proposals]
        holds = heading(f"± that {chain.requirement.name} holds", chain.unit)
        price = cost.cost_heading("Cost", target.pricing.is_index, costing.currency)
        ui.altair(charts.frontier_chart(curve, names, holds, price))
        ui.aside(cost.frontier_caption(target, curve, chain.unit))
