"""The pictures and tabs of the Measurements page."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

import streamlit as st

from dashboard import background, session, ui
from dashboard.measurements import charts, corrections, kept
from dashboard.measurements.findings import Entry, Findings
from dashboard.measurements.uploads import MeasurementFiles
from tolcore.fitting import plot_data
from tolcore.fitting.agreement import compare_with_prediction
from tolcore.fitting.derivation import Derivation
from tolcore.fitting.estimators import family_label
from tolcore.fitting.fits import Fit, Fits, bootstrap_p_value
from tolcore.fitting.goodness import cumulative_index
from tolcore.fitting.sample import Sample
from tolcore.fitting.stability import ControlChart
from tolcore.fitting.verdict import Assessment
from tolcore.measuring.selection import Finding, Selection, parse_percentage
from tolcore.model.errors import InputError, quoted
from tolcore.model.measured import EMPIRICAL
from tolcore.model.outcome import Unavailable
from tolcore.model.shapes import Distribution
from tolcore.output.capability import capability_table
from tolcore.output.derivation import (
    assembly_in_words,
    derivation_steps,
    summary_table,
)
from tolcore.output.few_parts import few_parts_answer, few_parts_table
from tolcore.output.fitting import (
    agreement_in_words,
    anderson_darling_in_words,
    chi_square_in_words,
    classes_table,
    cumulative_index_in_words,
    fit_in_use_text,
    weibull_table,
)
from tolcore.output.percentiles import percentile_table
from tolcore.output.table import Table
from tolcore.stack.prediction import predicted_distribution
from tolcore.stack.verdict import WORST_FIRST

_FITTED_AT_ONCE = 40


def _assembly_step(findings: Findings, entry: Entry, derived: Derivation) -> None:
    others = [x.label for x in findings.of_files if x is not entry]
    if not others:
        st.caption("7. For the width of an assembly, load the measurements of its other parts too.")
        return
    labels = st.multiselect("7. Assembled with", others, placeholder="Choose the other parts")
    found = background.calculated(
        lambda: [findings.of(findings.entries[label]).assessment for label in labels]
    )
    if None in found:
        raise InputError("One of these parts has no fit.", "Choose it above to see why.")
    if found:
        ui.notes([assembly_in_words([derived, *(item.derived for item in found if item)])])


def few_parts(files: MeasurementFiles) -> None:
    found = [item for item in files.characteristics() if not item.is_identifier]
    ui.banner(*few_parts_answer(found))
    corrections.doubts(files, files.warnings)
    ui.table(few_parts_table(found))
    ui.lazy_expander("What was read", "what was read", lambda: corrections.what_was_read(files))


def _curves(fits: Fits, derived: Derivation) -> dict[str, Distribution]:
    curves = {}
    if derived.fit.family != EMPIRICAL:
        curves[family_label(derived.fit.family)] = derived.fit.distribution
    if (weibull := fits.usable.get("weibull")) and weibull is not derived.fit:
        curves["Weibull (not in use)"] = weibull.distribution
    return curves


def histogram(fits: Fits, derived: Derivation) -> None:
    has_bars = plot_data.has_histogram(fits.as_read)
    draw = charts.fit_histogram if has_bars else charts.failed_share_plot
    ui.plotly(draw(derived.measured, fits.as_read, _curves(fits, derived)), "fit histogram")


def probability_plot(fits: Fits, derived: Derivation) -> None:
    curves = _curves(fits, derived)
    picture = charts.fit_probability_plot(derived.measured, fits.as_read, curves, derived.fit)
    ui.plotly(picture, "fit probability")


def run_chart(chart: ControlChart, unit: str) -> None:
    picture = charts.control_charts(chart, unit)[0]
    ui.plotly(picture.update_layout(height=310, margin_t=50), "run chart")


def weibull_fit(fits: Fits, derived: Derivation) -> None:
    weibull = fits.fits["weibull"]
    if isinstance(weibull, Unavailable):
        ui.banner("open", "No Weibull fit", weibull.why)
        return
    if weibull is not derived.fit:
        ui.heading("Not in use", fit_in_use_text(derived.fit))
    ui.table(weibull_table(fits, weibull, derived.measured.unit))
    st.text(chi_square_in_words(weibull))


def value_for_a_share(findings: Findings, entry: Entry, finding: Finding) -> None:
    binding = kept.bound("share", lambda old, text: old.but(share=text))
    text = st.text_input("Value for a share of (%)", kept.shown().share, width=180, **binding)
    fits, unit = finding.fits, finding.selection.measured.unit

    def table() -> Table:
        return percentile_table(fits, finding.main_fits, parse_percentage(text), unit)

    try:
        ui.table(
            background.calculated(lambda: findings.once(entry, "share", (finding, text), table))
        )
    except InputError as error:
        ui.problem(error, "No value for this share")


def tolerance_steps(findings: Findings, entry: Entry, found: Assessment) -> None:
    derived = found.derived
    ui.table(derivation_steps(found))
    with ui.stopping_on_bad_input():
        _assembly_step(findings, entry, derived)
    if derived.measured.has_limits:
        ui.table(capability_table(found))
    if derived.chart is None:
        return
    ui.plotly(charts.control_charts(derived.chart, derived.measured.unit)[1], "moving ranges")


def goodness_tests(entry: Entry, finding: Finding) -> None:
    for column, item in zip(st.columns(2, gap="large"), finding.main_fits, strict=False):
        with column:
            _tests_of(item, finding.fits.sample, entry.values_key)


def _tests_of(item: Fit, sample: Sample, key: object) -> None:
    ui.section(family_label(item.family))
    findings = [chi_square_in_words(item)]
    if item.anderson_darling is not None:
        with st.spinner("Resampling"):
            p_value = session.remembered(
                f"bootstrap {item.family}", key, lambda: bootstrap_p_value(sample, item)
            )
        findings.append(anderson_darling_in_words(item.anderson_darling, p_value))
    if sample.spans:
        findings.append("Anderson–Darling needs each unit's own value, so it does not apply.")
    ui.notes(findings)
    if item.chi_square:
        ui.table(classes_table(item.chi_square, sample.sd))
    if item.family == "weibull" and not sample.spans:
        with st.expander("The cumulative index of the Weibull tolerancing literature"):
            st.text(cumulative_index_in_words(cumulative_index(sample, item.distribution)))


def _table_of_all(findings: Findings) -> None:
    def each() -> Iterator[Finding]:
        for done, entry in enumerate(findings.of_files):
            report(done / len(findings.of_files))
            try:
                yield findings.of(entry)
            except InputError as error:
                refused.append([entry.label, f"✗ {error}"])

    def rank(finding: Finding) -> int:
        return WORST_FIRST.index(finding.assessment.status) if finding.assessment else 0

    def verdict_first(cells: Sequence[str]) -> list[str]:
        return [cells[0], cells[-1], *cells[1:-1]]

    refused: list[list[str]] = []
    with background.progress("Fitting every characteristic") as report:
        table = background.calculated(lambda: summary_table(sorted(each(), key=rank)))
    with st.container(key="characteristics"):
        header, *rows = map(verdict_first, [table.header, *refused, *table.rows])
        ui.table(Table(header, rows))


def all_characteristics(findings: Findings) -> None:
    """The worst first. Many take a while to fit, so they wait for a click."""
    if (count := len(findings.of_files)) > _FITTED_AT_ONCE:
        label = f"All {count:,} characteristics"
        ui.lazy_expander(label, "all characteristics", lambda: _table_of_all(findings))
    elif count > 1:
        _table_of_all(findings)


def measured_assemblies(entry: Entry, selection: Selection) -> None:
    position = session.workspace().requirement if entry.requirement is None else entry.requirement
    chain = ui.require_analysis().requirements[position].chains[-1]  # as they are measured
    ui.aside(f"These values, taken as whole assemblies, against {quoted(chain.requirement.name)}.")
    with ui.stopping_on_bad_input("These values cannot be compared with the chain"):
        measured = selection.measured.in_unit(chain.unit)
        result = session.remembered(
            "agreement",
            (entry.values_key, chain),
            lambda: compare_with_prediction(
                Sample.of_measured(measured), predicted_distribution(chain)
            ),
        )
    ui.banner(*agreement_in_words(result, chain.unit))
    measured = replace(measured, lower=chain.requirement.lower, upper=chain.requirement.upper)
    picture = charts.fit_histogram(measured, result.sample, {"Predicted": result.predicted})
    ui.plotly(picture, "agreement")
