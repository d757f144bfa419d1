"""The tabs of the Measurements page."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import streamlit as st

from dashboard import background, session, ui
from dashboard.measurements import charts, sources
from dashboard.measurements.characteristic import Selection
from dashboard.measurements.uploads import MeasurementFiles
from tolcore.fitting.agreement import compare_with_prediction
from tolcore.fitting.derivation import Derivation
from tolcore.fitting.estimators import family_label
from tolcore.fitting.fits import Fit, Fits, bootstrap_p_value, fit_families
from tolcore.fitting.goodness import cumulative_index
from tolcore.fitting.sample import Sample
from tolcore.model.errors import InputError
from tolcore.output.capability import capability_table
from tolcore.output.derivation import (
    Fitted,
    assembly_in_words,
    derivation_steps,
    recommended_derivation,
    summary_table,
)
from tolcore.output.few_parts import few_parts_answer, few_parts_table
from tolcore.output.fitting import (
    agreement_in_words,
    anderson_darling_in_words,
    chi_square_in_words,
    classes_table,
    cumulative_index_in_words,
)
from tolcore.output.table import Table
from tolcore.stack.prediction import predicted_distribution


def _assembly_step(files: MeasurementFiles, derived: Derivation) -> None:
    others = files.others_than(derived.measured)
    if not others:
        st.caption("7. For the width of an assembly, load the measurements of its other parts too.")
        return
    names = st.multiselect("7. Assembled with", list(others), placeholder="Choose the other parts")
    fitted = session.remembered(
        "other parts",
        (files.version, *names),
        lambda: [recommended_derivation(others[n], fit_families(others[n].values)) for n in names],
    )
    if None in fitted:
        raise InputError("One of these parts has no fit.", "Choose it above to see why.")
    if fitted:
        ui.notes([assembly_in_words([derived, *filter(None, fitted)])])


def few_parts(files: MeasurementFiles) -> None:
    found = [item for item in files.characteristics if not item.is_identifier]
    ui.banner(*few_parts_answer(found))
    sources.doubts(files)
    ui.table(few_parts_table(found))
    ui.lazy_expander("What was read", "what was read", lambda: sources.corrections(files))


def tolerance_steps(files: MeasurementFiles, derived: Derivation) -> None:
    ui.table(derivation_steps(derived))
    with ui.stopping_on_bad_input():
        _assembly_step(files, derived)
    if derived.expected_ppm is not None:
        ui.table(capability_table(derived))
    pictures = charts.control_charts(derived.chart, derived.measured.unit)
    for number, (column, picture) in enumerate(zip(st.columns(2), pictures, strict=True)):
        with column:
            ui.plotly(picture, f"control chart {number}")


def goodness_tests(selection: Selection, fits: Fits, chosen: Fit) -> None:
    shown = [item for item in fits.usable.values() if item.family == "weibull" or item is chosen]
    for column, item in zip(st.columns(2, gap="large"), shown, strict=False):
        with column:
            _tests_of(item, fits.sample, selection.key)


def _tests_of(item: Fit, sample: Sample, key: str) -> None:
    ui.section(family_label(item.family))
    findings = [chi_square_in_words(item)]
    if item.anderson_darling is not None:
        with st.spinner("Resampling"):
            p_value = session.remembered(
                f"bootstrap {item.family}", key, lambda: bootstrap_p_value(sample, item)
            )
        findings.append(anderson_darling_in_words(item.anderson_darling, p_value))
    ui.notes(findings)
    if item.chi_square:
        ui.table(classes_table(item.chi_square, sample.sd))
    if item.family == "weibull":
        with st.expander("The cumulative index of the Weibull tolerancing literature"):
            st.text(cumulative_index_in_words(cumulative_index(sample, item.distribution)))


def all_characteristics(files: MeasurementFiles) -> None:
    def summarise() -> Table:
        items = [item for item in files.characteristics if not item.is_identifier]

        def fitted() -> Iterator[Fitted]:
            for done, item in enumerate(items):
                report(done / len(items))
                yield item, fit_families(item.values)

        return summary_table(fitted())

    with background.progress("Fitting every characteristic") as report:
        ui.table(session.remembered("summary", files.version, summarise))
    st.caption("All values against the file's own limits, without the filter and exclusions above.")


def measured_assemblies(selection: Selection) -> None:
    chain = ui.require_requirement().chain
    st.text(f"If these values are measured assemblies: do they follow “{chain.requirement.name}”?")
    with ui.stopping_on_bad_input("These values cannot be compared with the chain"):
        measured = selection.measured.in_unit(chain.unit)
        result = session.remembered(
            "agreement",
            (selection.key, chain),
            lambda: compare_with_prediction(
                Sample.of(measured.values), predicted_distribution(chain)
            ),
        )
    ui.banner(*agreement_in_words(result, chain.unit))
    measured = replace(measured, lower=chain.requirement.lower, upper=chain.requirement.upper)
    picture = charts.fit_histogram(measured, result.sample, {"Predicted": result.predicted})
    ui.plotly(picture, "agreement")
