"""Every stack method side by side."""

import streamlit as st

from dashboard import session, ui
from dashboard.background import calculated
from dashboard.compare.charts import contributors_chart, intervals_chart
from dashboard.widgets.row import row_panel
from dashboard.widgets.settings import method_settings
from dashboard.widgets.toolbar import toolbar
from tolcore.model.formatting import count_in_words
from tolcore.output.failures import failures_table, failures_text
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
keys = [key for key, method in METHODS.items() if show_all or method.is_common]

ui.verdict(ui.require_analysis(), session.workspace().requirement)
ui.warnings(ui.require_analysis())
calculated(lambda: ([analysis.method(key) for key in keys], assumption_checks(analysis.chain)))
ui.altair(intervals_chart(analysis, keys))
ui.table(methods_table(analysis, keys))
ui.figures(key_figures(analysis))
st.caption(CAPABILITY_CAPTION)

contributors, checks = st.columns(2, gap="large")
with contributors:
    ui.section("Which dimension is to blame")
    ui.altair(contributors_chart(analysis))
with checks:
    ui.section("Which method to go by")
    ui.notes(assumption_checks(analysis.chain))
    ui.banner(
        "open",
        METHODS[verdict_of(analysis.judgement).method].label,
        verdict_of(analysis.judgement).advice,
    )

if analysis.chain.requirement.has_limits:
    ui.section("How the failures come about")
    drifted = calculated(lambda: worst_drifted(analysis.chain))
    sentence, failures = calculated(lambda: (failures_text(drifted), failures_table(drifted)))
    st.text(sentence)
    if failures.rows:
        ui.table(failures)

row_panel()
