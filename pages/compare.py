"""Every stack method side by side."""

import streamlit as st

from dashboard import session, ui
from dashboard.background import calculated
from dashboard.compare.charts import contributors_chart, intervals_chart
from dashboard.widgets.settings import method_settings
from dashboard.widgets.toolbar import toolbar
from tolcore.model.formatting import count_in_words
from tolcore.output.comparison import brief_methods_table
from tolcore.output.failures import failures_table, failures_text
from tolcore.output.geometry.assumptions import condition_label
from tolcore.output.notes import assumption_checks
from tolcore.output.stack import CAPABILITY_CAPTION, key_figures, methods_table
from tolcore.output.verdict import verdict_of
from tolcore.stack.drift import worst_drifted
from tolcore.stack.methods import METHODS

with toolbar():
    show_all = st.toggle(
        f"All {count_in_words(len(METHODS))} methods", key="all methods", persist_state="session"
    )
    with st.popover("Settings", icon=":material/tune:"):
        method_settings()

analysis = ui.require_requirement()
ui.verdict(ui.require_analysis(), session.workspace().requirement)
ui.warnings(ui.require_analysis())
verdict = verdict_of(analysis.judgement)
keys = [key for key, x in METHODS.items() if show_all or x.is_common or key == verdict.method]
brief = calculated(lambda: brief_methods_table(analysis, keys))

with st.container(key="compare"):
    methods, contributors = st.columns([1.45, 1], gap="large")
with methods:
    condition = analysis.chain.lowering.condition
    where = f"Shown at {condition_label(condition)} only; the card covers all." if condition else ""
    ui.heading("The methods", f"{verdict.advice} {where}")
    ui.altair(intervals_chart(analysis, keys))
    ui.table(brief)
with contributors:
    ui.heading("The contributors", "Largest first.")
    ui.altair(contributors_chart(analysis))


def in_full() -> None:
    ui.table(methods_table(analysis, keys))
    ui.figures(calculated(lambda: key_figures(analysis)))
    st.caption(CAPABILITY_CAPTION)
    ui.notes(calculated(lambda: assumption_checks(analysis.chain)))


def failures() -> None:
    drifted = calculated(lambda: worst_drifted(analysis.chain))
    sentence, table = calculated(lambda: (failures_text(drifted), failures_table(drifted)))
    st.text(sentence)
    if table.rows:
        ui.table(table)


ui.lazy_expander("All digits, and what each method assumes", "methods in full", in_full)
if analysis.chain.requirement.has_limits:
    ui.lazy_expander("How the failures come about", "failures", failures)
