"""Fit measurements, derive a tolerance, and use it in the chain."""

import streamlit as st

from dashboard import background, session, ui
from dashboard.measurements import details, sources
from dashboard.measurements.adopt_fit import use_in_chain
from dashboard.measurements.characteristic import choose_values
from dashboard.measurements.charts import fit_histogram, fit_probability_plot
from dashboard.measurements.pairing import from_measurements
from dashboard.measurements.uploads import EXAMPLE
from dashboard.widgets.toolbar import toolbar
from tolcore.fitting.derivation import derive
from tolcore.fitting.estimators import family_label
from tolcore.fitting.fits import fit_families
from tolcore.model.errors import InputError
from tolcore.model.measured import EMPIRICAL
from tolcore.model.outcome import Unavailable
from tolcore.output.derivation import fit_answer
from tolcore.output.few_parts import are_few_parts
from tolcore.output.fitting import chi_square_in_words, fits_table, weibull_table
from tolcore.output.recommendation import fit_notes, recommendation_reason

with toolbar():
    pass
sources.upload_fields()
files = sources.current()

choices = st.container(horizontal=True, vertical_alignment="bottom")
try:
    with background.progress("Reading") as report:
        background.calculated(lambda: files.readings(report))
    if are_few_parts(files.characteristics):
        details.few_parts(files)
        st.stop()
    with choices:
        selection = choose_values(files)
    measured = selection.measured
    with background.progress("Fitting") as report:
        fits = session.remembered(
            "fits", selection.key, lambda: fit_families(measured.values, progress=report)
        )
    if fits.recommended is None:
        raise InputError(recommendation_reason(fits))
except InputError as error:
    sources.refusal(files, error)
    sources.corrections(files)
    st.stop()

family = choices.selectbox(
    "Go by",
    list(fits.usable),
    list(fits.usable).index(fits.recommended),
    format_func=family_label,
    key=f"family {selection.key}",
    persist_state="session",
)
chosen, weibull = fits.usable[family], fits.fits["weibull"]
derived = session.remembered(
    "derived",
    (selection.key, family, measured.lower, measured.upper),
    lambda: derive(measured, fits.sample, chosen),
)

status, headline, detail = fit_answer(derived, selection.source, len(selection.excluded))
if selection.source.startswith(EXAMPLE):  # its names may be those of the user's own parts
    headline = f"{EXAMPLE}. {headline}"
ui.banner(status, headline, detail)
sources.doubts(files)

curves = {
    family_label(item.family): item.distribution
    for item in (weibull, chosen)
    if not isinstance(item, Unavailable) and item.family != EMPIRICAL
}
histogram, probability = st.columns(2, gap="large")
with histogram:
    ui.plotly(fit_histogram(measured, fits.sample, curves), "fit histogram")
with probability:
    ui.plotly(fit_probability_plot(measured, fits.sample, curves), "fit probability")
ui.notes([recommendation_reason(fits), *fit_notes(fits)])

estimates, adoption = st.columns(2, gap="large")
with estimates:
    if isinstance(weibull, Unavailable):
        ui.banner("open", "No Weibull fit", weibull.why)
    else:
        ui.table(weibull_table(fits, weibull, measured.unit))
        st.text(chi_square_in_words(weibull))
with adoption:
    use_in_chain(selection, derived, files.warnings)

DETAILS = {
    "From fit to tolerance": lambda: details.tolerance_steps(files, derived),
    "All fits": lambda: ui.table(fits_table(fits)),
    "Tests": lambda: details.goodness_tests(selection, fits, chosen),
    "What was read": lambda: sources.corrections(files),
    "All characteristics": lambda: details.all_characteristics(files),
    "Correlation": lambda: from_measurements(files, measured),
    "Measured assemblies": lambda: details.measured_assemblies(selection),
}
ui.lazy_tabs("fit details", DETAILS)
