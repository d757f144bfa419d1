"""What the tried scenario leads to: its card, and what else it changes."""

from __future__ import annotations

import streamlit as st

from dashboard import session, ui
from dashboard.background import calculated
from tolcore.draft.records import Draft
from tolcore.output import review
from tolcore.output.card import Card
from tolcore.output.scenario import cost_change, scenario_card, scenario_doubts, touched_table
from tolcore.review.comparison import Variant


def _card(draft: Draft, before: Variant, after: Variant) -> Card:
    if draft.what_if.is_empty:
        return ui.card_of(before.analysis, before.position, lead="Baseline: ")
    cards = (ui.card_of(variant.analysis, variant.position) for variant in (before, after))
    return scenario_card(next(cards), next(cards), list(scenario_doubts(draft, before, after)))


def card_and_warnings(before: Variant, after: Variant) -> None:
    draft = session.workspace().draft
    ui.card(calculated(lambda: _card(draft, before, after)))
    ui.warnings((before if draft.what_if.is_empty else after).analysis)


def changes(before: Variant, after: Variant) -> None:
    draft = session.workspace().draft
    if draft.what_if.is_empty:
        ui.aside("Try a change in the table. The chain stays as it is until you adopt it.")
        return
    if len(draft.requirements) > 1:
        with st.container(key="touched"):
            ui.table(calculated(lambda: touched_table(draft, before.analysis, after.analysis)))
    cost = cost_change(before, after, draft.costing.currency)
    with st.container(key="changes"):
        ui.notes(filter(None, [*review.listed_changes(draft, 4), cost]))
