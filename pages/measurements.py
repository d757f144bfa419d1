"""Fit measurements, derive a tolerance, and use them in the chain."""

from dataclasses import replace

import streamlit as st

from dashboard import background, session, ui
from dashboard.measurements import (
    characteristic,
    corrections,
    details,
    gauge,
    groups,
    kept,
    sources,
)
from dashboard.measurements.findings import Findings
from dashboard.measurements.into_chain import use_in_chain
from dashboard.measurements.pairing import from_measurements
from dashboard.widgets.toolbar import toolbar
from tolcore.model.errors import InputError
from tolcore.output.assessment import assumed_zero_warning
from tolcore.output.few_parts import are_few_parts
from tolcore.output.fit_card import fit_card
from tolcore.output.fitting import fits_table
from tolcore.output.recommendation import fit_notes, recommendation_reason

with toolbar():
    pass
sources.upload_fields()
files = sources.current()
with background.progress("Reading") as report:
    background.calculated(lambda: files.read_all(report))
sources.recall_roles(files)

overview = st.container()
choices, entry = st.container(horizontal=True, vertical_alignment="bottom"), None
try:
    if are_few_parts(files.characteristics()):
        details.few_parts(files)
        st.stop()
    memory = st.session_state.setdefault("findings", {})
    findings = Findings(files, kept.shown(), session.workspace().draft, memory)
    if not findings.entries:
        ui.banner("open", "No measurements yet", "Upload or paste the values of real parts.")
        st.stop()
    with choices:
        entry = shown = characteristic.choose_entry(findings)
        characteristic.value_fields(shown)
        gauge.gauge_field(findings, shown)
    if shown.measured.gauge_labels:
        gauge.gauge_study(background.calculated(lambda: findings.selection(shown)))
    with background.progress("Fitting") as report:
        finding = background.calculated(lambda: findings.of(shown, report))
    selection, fits, found = finding.selection, finding.fits, finding.assessment
    if found is None:
        raise InputError(recommendation_reason(fits))
except InputError as error:
    corrections.refusal(files, error)
    if entry and entry.choice.mixture_by is not None:
        groups.mixture_button(entry, None, "failed mixture")
    corrections.what_was_read(files)
    if entry:
        with overview:
            details.all_characteristics(findings)
    if entry and len(findings.of_files) > 1:
        use_in_chain(findings, entry)
    st.stop()

with choices:
    characteristic.fit_fields(shown, finding)
card = background.calculated(lambda: fit_card(finding))
if selection.source.startswith(kept.EXAMPLE):  # its names may be those of the user's own parts
    card = replace(card, doubts=[f"{kept.EXAMPLE}: these are not your parts.", *card.doubts])
if shown.requirement is not None:
    note = "These are whole assemblies. The other pages predict from the rows, and leave them out."
    card = replace(card, doubts=[*card.doubts, note])
ui.card(card)
with overview:
    details.all_characteristics(findings)
corrections.doubts(files, shown.warnings)
sources.unsaved_files(files)
groups.notice_groups(shown, finding)

if selection.is_zero_assumed:
    ui.notes([assumed_zero_warning(selection)])
if shown.requirement is not None and not isinstance(session.workspace().analysis, InputError):
    details.measured_assemblies(shown, selection)
derived = found.derived
left, right = st.columns(2, gap="large")
with left:
    details.histogram(fits, derived)
    details.weibull_fit(fits, derived)
with right:
    if derived.chart and derived.chart.stability != "sorted":
        details.run_chart(derived.chart, derived.measured.unit)
    details.probability_plot(fits, derived)
with left:
    ui.notes([recommendation_reason(fits), *fit_notes(fits)])
with right:
    details.value_for_a_share(findings, shown, finding)
if shown.requirement is None or len(findings.of_files) > 1:
    use_in_chain(findings, shown)

DETAILS = {
    "From fit to tolerance": lambda: details.tolerance_steps(findings, shown, found),
    "All fits": lambda: ui.table(fits_table(fits)),
    "Tests": lambda: details.goodness_tests(shown, finding),
    "Groups": lambda: groups.compare_groups(shown, finding),
    "What was read": lambda: corrections.what_was_read(files),
    "Correlation": lambda: from_measurements(files, selection.measured),
}
if shown.requirement is None:
    DETAILS["Measured assemblies"] = lambda: details.measured_assemblies(shown, selection)
ui.lazy_tabs("fit details", DETAILS)
