"""Cavities, machines and other groups in the values: noticing them, and fitting their mixture."""

from __future__ import annotations

import streamlit as st

from dashboard import session, ui
from dashboard.measurements import kept
from dashboard.measurements.characteristic import with_choice
from dashboard.measurements.findings import Entry
from tolcore.fitting.groups import FEWEST_IN_A_GROUP, MOST_GROUPS, all_groups, differing_groups
from tolcore.measuring.selection import Finding
from tolcore.output.groups import groups_table, groups_text


def mixture_button(entry: Entry, label: str | None, key: str) -> None:
    """With no label, it takes the mixture back."""
    st.button(
        "Fit the values as one process" if label is None else "Fit their mixture",
        key=key,
        on_click=lambda: kept.change(
            with_choice(entry, kept.shown(), mixture_by=label, family=None)
        ),
    )


def notice_groups(entry: Entry, finding: Finding) -> None:
    if entry.choice.mixture_by is not None:
        return
    measured = finding.selection.measured
    if found := session.remembered(
        "differing", entry.values_key, lambda: differing_groups(measured)
    ):
        with st.container(horizontal=True, vertical_alignment="center"):
            ui.banner("warning", "These are not one process", groups_text(found[0], measured))
            mixture_button(entry, found[0].label, "noticed mixture")


def compare_groups(entry: Entry, finding: Finding) -> None:
    measured = finding.selection.measured
    found = session.remembered("groups", entry.values_key, lambda: all_groups(measured))
    if not found:
        ui.aside(
            f"This needs a column, such as a cavity or a machine, that makes 2 to {MOST_GROUPS} "
            f"groups of at least {FEWEST_IN_A_GROUP} values, none of them suspended or in a class."
        )
    for number, groups in enumerate(found[:10]):
        with st.container(horizontal=True, vertical_alignment="center"):
            ui.notes([groups_text(groups, measured)])
            is_in_use = groups.label == entry.choice.mixture_by
            mixture_button(entry, None if is_in_use else groups.label, f"mixture {number}")
        ui.table(groups_table(groups, measured.unit))
