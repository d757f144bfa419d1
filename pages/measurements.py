"""Fit measurements, derive a tolerance, and use them in the chain."""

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
from tolcore.output.assessment import assumed_zero_warning, fit_verdict
from tolcore.output.few_parts import are_few_parts
from tolcore.output.fitting import fits_table
from tolcore.output.recommendation import fit_notes, recommendation_reason

with toolbar():
    pass
sources.upload_fields()
files = sources.current()
with background.progress("Reading") as report:
    background.calculated(lambda: files.read_all(report))
sources.recall_roles(files)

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
    if entry and len(findings.of_files) > 1:
        use_in_chain(findings, entry)
    st.stop()

with choices:
    characteristic.fit_fields(shown, finding)
verdict = fit_verdict(found, selection)
headline = verdict.headline
if selection.source.startswith(kept.EXAMPLE):  # its names may be those of the user's own parts
    headline = f"{kept.EXAMPLE}. {headline}"
ui.banner(verdict.tone, headline, verdict.detail)
corrections.doubts(files, shown.warnings)
sources.unsaved_files(files)
groups.notice_groups(shown, finding)

details.fit_pictures(fits, found.derived)
zero_note = [assumed_zero_warning(selection)] if selection.is_zero_assumed else []
ui.notes([*zero_note, recommendation_reason(fits), *fit_notes(fits)])
estimates, adoption = st.columns([2, 3], gap="large")
with estimates:
    details.weibull_fit(fits, found.derived)
with adoption:
    details.value_for_a_share(findings, shown, finding)
    use_in_chain(findings, shown)

DETAILS = {
    "From fit to tolerance": lambda: details.tolerance_steps(findings, shown, found),
    "All fits": lambda: ui.table(fits_table(fits)),
    "Tests": lambda: details.goodness_tests(shown, finding),
    "Groups": lambda: groups.compare_groups(shown, finding),
    "What was read": lambda: corrections.what_was_read(files),
    "All characteristics": lambda: details.all_characteristics(findings),
    "Correlation": lambda: from_measurements(files, selection.measured),
    "Measured assemblies": lambda: details.measured_assemblies(shown, selection),
}
ui.lazy_tabs("fit details", DETAILS)
