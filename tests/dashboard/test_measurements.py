import numpy as np
import pytest

from dashboard.storage.store import Store
from dashboard.workspace import Workspace
from tests.fitting.test_derivation import RELAYS
from tolcore.draft import measurements
from tolcore.draft.adopting import with_outdated_fits
from tolcore.draft.build import build_study
from tolcore.draft.measurements import Measurements
from tolcore.examples import example_study
from tolcore.files.study_file import dump_study, parse_study

pytestmark = pytest.mark.slow

TABS = {
    "From fit to tolerance": "Is it stable?",
    "All fits": "Half-normal",
    "Tests": "chi-square|χ²",
    "Groups": "This needs a column",
    "What was read": "First values",
    "Measured assemblies": "prediction|cannot be compared",
}
SAMPLES = {
    "relays": RELAYS,
    "deviations": RELAYS - 6,
    "three": RELAYS[:3],
    "two readings": [5.0, 5.1] * 20,
    "wide range": [1e-9, 3e-4, 2, 7e5, 1e12, 4],
}


def with_file(content, study="motor"):
    return example_study(study).but(measurements=Measurements().with_files([("a.csv", content)]))


def pasted(values):
    return with_file("\n".join(f"{x:.6g}" for x in values).encode())


@pytest.mark.parametrize("name", SAMPLES)
def test_every_tab_answers(app, name):
    app.space.replace(pasted(SAMPLES[name]))
    for tab, words in TABS.items():
        text = app.show("measurements", fit_details=tab)
        assert any(word in text for word in words.split("|")), tab


@pytest.mark.parametrize(
    ("values", "words"), [([5.5] * 9, "no spread"), ([5.5], "too few"), (range(1, 9), "serial")]
)
def test_values_without_a_fit_are_explained(app, values, words):
    assert words in app.show("measurements", pasted(values))


def test_filter_limits_and_assembly(app):
    assert "120 values" in app.show("measurements")
    assert "√ΣT²" in app.set("multiselect", "7. Assembled with", ["Spacer"])
    app.set("selectbox", "Filter by", 2)
    machine = app.widget("multiselect", "Keep").options[0]
    assert f"60 values from Synthetic example, Machine {machine}" in app.set(
        "multiselect", "Keep", [machine]
    )
    assert "Synthetic example: these are not" in app.text()
    assert "49.5 to 50.08" in app.set("text_input", "Lower limit", "49,5")
    assert "not below the upper" in app.set("text_input", "Lower limit", "51")


def test_values_kept_in_the_study_can_be_fitted_again(app):
    app.show("measurements")
    assert "The chain has the fit" in app.click("Use all 2 in the chain")
    assert "exceeds its drawing" in app.show("chain")
    app.show("measurements")
    text = app.set("multiselect", "Saved with the study", [])
    assert app.widget("selectbox", "Characteristic").value == "Housing (in the chain)"
    assert "120 values" in text
    assert "49.92 to 50.08 mm" in text


def test_the_example_shows_only_in_an_example_study_or_on_request(app):
    own = example_study("motor").but(title="Our pump")
    assert "No measurements yet" in app.show("measurements", own)
    assert "Synthetic example: these are not" in app.click("Show a synthetic example")


def test_files_corrections_and_limits_are_saved_with_the_study(app, tmp_path):
    app.show("measurements", pasted(RELAYS))
    app.set("text_input", "Upper limit", "6,8")
    assert "and 1.33 is required" in app.set("text_input", "Required Ppk", "1,33")
    app.space.replace(
        app.space.draft.but(
            measurements=app.space.draft.measurements.with_corrections(["a.csv"], decimal=".")
        )
    )
    reopened = Workspace(Store(tmp_path), app.space.stored_as.address).draft
    assert reopened == app.space.draft == parse_study(dump_study(reopened))
    assert reopened.measurements.files[0].content.startswith(b"6.2\n6.5")
    assert [choice.upper for choice in reopened.measurements.choices.values()] == ["6,8"]


def test_a_file_beyond_the_stated_size_is_asked_for_again(app, monkeypatch):
    monkeypatch.setattr(measurements, "MAX_KEPT_FILE_BYTES", 100)
    text = app.show("measurements", pasted(RELAYS))
    assert "no room for “a.csv”" in text
    assert app.space.draft.measurements.files[0].content == b""


def test_the_mixture_is_offered_and_reaches_the_chain(app):
    lines = (f"K{n % 2},{3.2 + (x - 6.15) / 100 + n % 2 / 50:.4f}" for n, x in enumerate(RELAYS))
    draft = with_file("\n".join(["Cavity,Spacer", *lines]).encode())
    assert "“Spacer” differs by “Cavity”" in app.show("measurements", draft)
    assert "By the Mixture fit" in app.click("Fit their mixture")
    app.click("Use in the chain")
    assert app.space.draft.row("spacer").fit.groups == ("K0", "K1")
    assert "By the Mixture fit" in app.set("selectbox", "Characteristic", "Spacer (in the chain)")


def test_a_correlation_from_paired_values(app):
    pairs = b"R1;R2\n99.1;99.1\n100.1;101.1\n101.1;100.1\n102.1;103.1\n103.1;102.1\n"
    text = app.show("measurements", with_file(pairs, "divider"), fit_details="Correlation")
    assert "ρ = 0.800" in text
    app.test.session_state["fit details"] = "Correlation"
    app.click("Use this ρ")
    assert [pair.rho for pair in app.space.analysis.study.correlations] == [0.8]


def test_a_limit_that_the_process_supplied_is_never_taken_for_the_drawing(app):
    app.show("measurements", pasted(RELAYS))
    app.set("text_input", "Upper limit", "8")
    app.set("selectbox", "Row", "+")
    text = app.click("Use in the chain")
    assert "Against at most 8" in text
    assert "In the chain." in text
    assert "its lower limit. The worst case uses" in app.show("chain")


def test_a_row_says_when_its_file_was_replaced(app):
    def spacers(shift):
        return "\n".join(["Spacer", *(f"{x / 100 + shift:.4f}" for x in RELAYS)]).encode()

    app.show("measurements", with_file(spacers(3.14)))
    app.click("Use in the chain")
    draft = with_outdated_fits(app.space.draft, ["a.csv"])
    replaced = draft.but(measurements=draft.measurements.with_files([("a.csv", spacers(3.15))]))
    assert "The chain still has another fit" in app.show("measurements", replaced)
    assert "“a.csv” was replaced since this fit" in app.show("chain")
    app.show("measurements")
    app.click("Use in the chain")
    assert "was replaced" not in app.show("chain")


def lines_of(header, *columns):
    rows = (
        ",".join(f"{x:g}" if isinstance(x, float) else str(x) for x in row)
        for row in zip(*columns, strict=True)
    )
    return "\n".join([header, *rows]).encode()


SIZES, UNITS = [3.18, 3.19, 3.2, 3.21, 3.22, 3.23], [3, 24, 61, 58, 21, 4]
TALLIES = {
    "counted": lines_of("Spacer,Count", SIZES, UNITS),
    "classes": lines_of("From,To,Count", SIZES, [x + 0.01 for x in SIZES], UNITS),
    "suspended": lines_of("Hours,State,Count", [40, 75, 90, 120, 160, 200], "FFSFFS", UNITS),
}


@pytest.mark.parametrize("name", TALLIES)
def test_every_tab_answers_for_units_without_an_order(app, name):
    app.space.replace(with_file(TALLIES[name]))
    assert "no control chart" in app.show("measurements", fit_details="From fit to tolerance")
    for tab in TABS:
        assert "B10" in app.show("measurements", fit_details=tab)


def test_counted_values_reach_the_chain_the_report_and_the_database(app, tmp_path):
    app.show("measurements", with_file(TALLIES["counted"]))
    app.click("Use in the chain")
    draft = app.space.draft
    assert parse_study(dump_study(draft)) == draft
    assert Workspace(Store(tmp_path), app.space.stored_as.address).draft == draft
    spacer = next(row for row in build_study(draft).dimensions if row.name == "Spacer")
    parts = np.repeat(SIZES, UNITS)
    assert spacer.midpoint + spacer.deviation.mean == pytest.approx(parts.mean())
    assert spacer.deviation.sd == pytest.approx(parts.std(ddof=1), rel=0.01)
    app.show("report")


def test_a_gauge_study_leads_with_its_share(app):
    part, operator = np.repeat(np.arange(1, 6), 6), np.tile(np.repeat(["Ann", "Bo"], 3), 5)
    readings = 5 + 0.1 * part + np.tile([-0.01, 0.0, 0.01], 10)
    content = lines_of("Part,Operator,Trial,Width", part, operator, [1, 2, 3] * 10, readings)
    text = app.show("measurements", with_file(content))
    # The squares within cells are 10 × 2 × 0.01², over 24 degrees of freedom with interaction.
    assert f"{(0.002 / 24) ** 0.5:.3g}" in text
    assert "30 readings of 5 parts by two operators" in text
