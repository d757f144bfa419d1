"""A Monte Carlo run in detail."""

import streamlit as st

from dashboard import background, session, ui
from dashboard.simulation import charts
from dashboard.widgets.settings import setting
from dashboard.widgets.toolbar import toolbar
from tolcore.model.limits import MAX_SAMPLES
from tolcore.output.simulation import (
    SHIFTS,
    diagnostic_figures,
    run_differences,
    run_figures,
    samples_csv,
    simulation_notes,
)
from tolcore.stack.simulated.sampling import draw
from tolcore.stack.simulated.simulation import Simulation, samples_until_precise, simulate

with toolbar(), st.popover("Settings", icon=":material/tune:"):
    setting("Samples", "samples", f"Up to {MAX_SAMPLES:,}.")
    setting("Seed", "seed", "The same seed gives the same result, on any number of cores.")
    shifts = st.radio(
        "Mean shifts",
        list(SHIFTS),
        format_func=SHIFTS.__getitem__,
        key="shifts",
        persist_state="session",
        help="As in the mean-shift method: a process that drifts is narrower, and holds its Cpk.",
    )
    until_precise = st.toggle("Run until precise", key="until precise", persist_state="session")
    share = st.selectbox(
        "Stop when the 99 % confidence interval of σ is narrower than",
        [0.1, 0.05, 0.02, 0.01, 0.005, 0.002],
        index=3,
        format_func=lambda share: f"{100 * share:g} % of σ",
        key="precision",
        persist_state="session",
        disabled=not until_precise,
    )

item = ui.require_requirement()
chain = item.chain
ui.verdict(ui.require_analysis(), session.workspace().requirement)
ui.warnings(ui.require_analysis())


def run_simulation() -> Simulation:
    count = chain.settings.samples
    if until_precise:
        count = samples_until_precise(chain, share, shifts=shifts, progress=report)
    return simulate(chain, count, shifts=shifts, progress=report)


with background.progress("Simulating") as report, ui.stopping_on_bad_input():
    run = session.remembered("run", (chain, shifts, until_precise and share), run_simulation)

ui.figures(run_figures(chain, run))
ui.notes(run_differences(item.judgement, shifts))
ui.plotly(charts.histogram(chain, run), "histogram")
ui.notes(simulation_notes(chain, run, share if until_precise else None))


def diagnostics() -> None:
    ui.figures(diagnostic_figures(chain, run))
    probability, convergence = st.columns(2, gap="large")
    with probability:
        ui.section("Is the result normal?")
        ui.plotly(charts.probability_plot(chain, run), "probability")
    with convergence:
        with st.container(horizontal=True, vertical_alignment="center"):
            ui.section("Has the run settled?")
            of_ppm = chain.requirement.has_limits and st.toggle("Show ppm instead of σ")
        ui.plotly(charts.convergence_plot(chain, run, of_ppm=of_ppm), "convergence")


ui.lazy_expander("Is the result normal, and has the run settled?", "diagnostics", diagnostics)
ui.download(
    "Download the samples",
    "-samples.csv",
    "text/csv",
    lambda: samples_csv(draw(chain, run.samples, shifts=shifts)),
)
