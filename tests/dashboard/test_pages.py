import numpy as np
import pytest
from scipy import stats

from dashboard.paths import ROOT
from tests.stack.test_measured_rows import adopted
from tolcore.draft.records import CorrelationDraft, blank_draft
from tolcore.examples import STUDIES, example_study

PAGES = sorted(path.stem for path in (ROOT / "pages").glob("*.py") if path.stem != "manual")
MOTOR, HOLES = example_study("motor"), example_study("holes")
AWKWARD = {
    "blank": blank_draft(),
    "no rows": MOTOR.but(rows=()),
    "one row": MOTOR.but(rows=MOTOR.rows[:1]),
    "no variation": MOTOR.but(rows=tuple(row.but(tolerance="0") for row in MOTOR.rows)),
    "no limits": MOTOR.with_requirement(0, lower="", upper=""),
    "one limit": MOTOR.with_requirement(0, lower=""),
    "equal limits": MOTOR.with_requirement(0, lower="0.3", upper="0.3"),
    "far outside": MOTOR.with_requirement(0, lower="5", upper="6"),
    "discrete": MOTOR.but(rows=(MOTOR.rows[0].but(distribution="binomial", shape="4; 0.5"),)),
    "pole": HOLES.with_requirement(0, formula="1 / (x - 40.05)"),
    "often undefined": HOLES.with_requirement(0, formula="sqrt(x - 40)"),
    "never defined": HOLES.with_requirement(0, formula="sqrt(-(x - 40)^2)"),
    "constant formula": HOLES.with_requirement(0, formula="x - x"),
    "cancelling": example_study("divider")
    .with_requirement(0, formula="R1 - R2", unit="Ω")
    .with_correlation(CorrelationDraft(first="r1", second="r2", rho="1")),
    "bad cell": MOTOR.with_row("shaft", tolerance="?"),
    "bad setting": MOTOR.with_settings(coverage="x"),
    "endless widening": MOTOR.with_settings(mean_shift="1", widen_for_shift=True),
}

# The Measurements page waits for a file, whatever the study is.
NEED_A_STUDY = [page for page in PAGES if page != "measurements"]
NO_ROWS = {page: "The chain has no dimensions" for page in NEED_A_STUDY if page != "chain"}
OUT_OF_REACH = {"cost": "No tolerances make"}
NO_VALUE = dict.fromkeys(["simulation", "what_if"], "no value for nearly every simulated assembly")
# For each study: the headline of the Chain page, and the refusals. Every other page must answer.
FITS, STATISTICAL, FAILS = "✓ Fits", "△ Fits statistically", "✗ Does not fit"
EMPTY, BAD = "○ An empty chain", "✗ No result until this is corrected"
EXPECTED = {
    "motor": (STATISTICAL, {}),
    "housing": (FITS, {}),
    "resistors": (STATISTICAL, {}),
    "holes": (STATISTICAL, {}),
    "divider": (STATISTICAL, {}),
    "fit": (STATISTICAL, {}),
    "position": (STATISTICAL, {}),
    "gearbox": (STATISTICAL, {}),
    "blank": (EMPTY, NO_ROWS),
    "no rows": (EMPTY, NO_ROWS),
    "bracket": ("✓ Meets", {}),
    "two_holes": (STATISTICAL, {}),
    "cold": ("✗ Misses", {}),
    "shimmed": (FAILS, {"cost": "takes up the other rows' tolerances"}),
    "clutch": ("✓ Meets", {}),
    "four_bar": ("✓ Meets", {}),
    "flange": (STATISTICAL, {}),
    "one row": (FAILS, OUT_OF_REACH),
    "no variation": (FITS, {}),
    "no limits": ("○ No limits yet", {"cost": "There are no limits to meet"}),
    "one limit": (STATISTICAL, {}),
    "equal limits": (FAILS, OUT_OF_REACH),
    "far outside": (FAILS, OUT_OF_REACH),
    "discrete": (FAILS, OUT_OF_REACH),
    "pole": (FAILS, {"cost": "The formula grows without bound"}),
    "often undefined": (FAILS, OUT_OF_REACH),
    "never defined": ("✗ No result", OUT_OF_REACH | NO_VALUE),
    "constant formula": (FAILS, OUT_OF_REACH),
    "cancelling": (FAILS, OUT_OF_REACH),
    "bad cell": (BAD, dict.fromkeys(NEED_A_STUDY, "Row 1 “Shaft”, tolerance: “?” is not a")),
    "bad setting": (BAD, dict.fromkeys(NEED_A_STUDY, "Settings, coverage: “x” is not a number")),
    "endless widening": (STATISTICAL, {}),
}


def first_words(page, headline):
    """How a page's answer starts, where the Chain page has this headline."""
    icon, _, words = headline.partition(" ")
    if page == "measurements":
        return "○ No measurements yet"
    if page == "what_if":
        return icon
    if page == "cost":
        return f"{icon} Today: {words}"
    return headline


@pytest.mark.slow
@pytest.mark.parametrize("name", [*STUDIES, *AWKWARD])
def test_every_page_answers_or_refuses_as_it_should(app, name):
    draft = (AWKWARD.get(name) or example_study(name)).with_settings(samples="20000")
    headline, refusals = EXPECTED[name]
    for page in PAGES:
        assert " nan" not in app.show(page, draft), page
        errors, answers = app.banners("error"), app.banners("pass", "statistical", "fail", "open")
        if page in refusals:
            assert errors, page
            assert all(refusals[page] in error for error in errors), (page, errors)
        else:
            assert not errors, page
            assert answers, page
        if page == "chain" or page not in refusals:
            assert (errors or answers)[0].startswith(first_words(page, headline)), page


def test_settings_change_the_comparison(app):
    app.show("compare")
    assert "Bender 0.17 to 0.43" in app.set("text_input", "Bender factor", "1,2")
    assert "RSS 0.23 to 0.37" in app.set("text_input", "Coverage", "95 %")
    assert "Settings, mean shift" in app.set("text_input", "Mean shift", "2")


def test_run_until_precise_and_shifts(app):
    app.show("simulation")
    app.set("radio", "Mean shifts", "worst")
    assert "Exact rate, by convolution 530 ppm" in app.show("simulation", diagnostics=True)
    app.set("toggle", "Run until precise", True)
    text = app.show("simulation", diagnostics=True)
    assert "1,000,000" not in text
    assert "(99 % confidence) ±0.5 %" in text or "(99 % confidence) ±0.4" in text


@pytest.mark.parametrize("lower", ["1.85", "1.95"])
def test_a_simulation_is_no_surer_than_the_measurements_that_it_draws_from(app, lower):
    # Twelve parts with s = 0.02 in an assembly of σ = 0.036: the limit is at 4.2σ or 1.4σ.
    scores = stats.norm.ppf((np.random.default_rng(1).permutation(12) + 0.5) / 12)
    draft = adopted(values=10 + 0.02 * scores).with_settings(samples="20000")
    app.show("chain", draft.with_requirement(0, lower=lower))
    verdict = app.banners("pass", "statistical", "unsure", "fail")[0]
    assert "measurements are in doubt" in verdict
    app.show("simulation")
    assert app.banners("pass", "statistical", "unsure", "fail")[0] == verdict
    assert "Simulated 20,000 Failed" in app.text()
    assert "takes each fit as exact" in app.text()
