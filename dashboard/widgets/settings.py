"""The study's settings."""

from __future__ import annotations

import streamlit as st

from dashboard import session


def setting(label: str, field: str, explanation: str) -> None:
    value = getattr(session.workspace().draft.settings, field)
    binding = session.field("settings", field)
    if isinstance(value, bool):
        st.checkbox(label, value, help=explanation, **binding)
    else:
        st.text_input(label, value, help=explanation, **binding)


def method_settings() -> None:
    setting("Coverage", "coverage", "The share of assemblies inside an interval: 99.73 % or 3σ.")
    setting("Bender factor", "bender_factor", "1.5 is Bender's; 1.2 to 1.5 is a safety factor.")
    setting(
        "Mean shift",
        "mean_shift",
        "How far a process mean may drift, as a share of the ± tolerance. A row can give its own.",
    )
    setting(
        "Random shifts are normal",
        "normal_shifts",
        "For the method “Mean shift, random”. Otherwise they are uniform, which is more cautious.",
    )
    setting(
        "The table holds process spreads",
        "widen_for_shift",
        "The mean-shift methods then widen each tolerance to make room for the drift.",
    )
