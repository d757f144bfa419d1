import pytest

from dashboard.measurements.uploads import MeasurementFiles
from tests.fitting.test_derivation import RELAYS
from tolcore.examples import example_study

pytestmark = pytest.mark.slow

TABS = {
    "From fit to tolerance": "Is it stable?",
    "All fits": "Half-normal",
    "Tests": "chi-square|χ²",
    "What was read": "First values",
    "All characteristics": "Ppk of fit",
    "Measured assemblies": "prediction|cannot be compared",
}
SAMPLES = {
    "relays": RELAYS,
    "deviations": RELAYS - 6,
    "three": RELAYS[:3],
    "two readings": [5.0, 5.1] * 20,
    "wide range": [1e-9, 3e-4, 2, 7e5, 1e12, 4],
}


def pasted(values):
    return MeasurementFiles([("pasted", "\n".join(f"{x:.6g}" for x in values).encode())])


@pytest.mark.parametrize("name", SAMPLES)
def test_every_tab_answers(app, name):
    app.show("measurements")
    files = pasted(SAMPLES[name])
    for tab, words in TABS.items():
        text = app.show("measurements", measurement_files=files, fit_details=tab)
        assert any(word in text for word in words.split("|")), tab


@pytest.mark.parametrize(
    ("values", "words"), [([5.5] * 9, "no spread"), ([5.5], "too few"), (range(1, 9), "serial")]
)
def test_values_without_a_fit_are_explained(app, values, words):
    app.show("measurements")
    assert words in app.show("measurements", measurement_files=pasted(values))


def test_filter_limits_and_assembly(app):
    assert "120 values" in app.show("measurements")
    assert "√ΣT²" in app.set("multiselect", "7. Assembled with", ["Spacer"])
    app.set("selectbox", "Filter by", "Machine")
    machine = app.widget("multiselect", "Keep").options[0]
    assert f"60 values from Synthetic example, Machine {machine}" in app.set(
        "multiselect", "Keep", [machine]
    )
    assert "Synthetic example. Housing" in app.text()
    assert "49.5 to 50.08" in app.set("text_input", "Lower limit", "49,5")
    assert "not below the upper" in app.set("text_input", "Lower limit", "51")


def test_values_kept_in_the_study_can_be_fitted_again(app):
    app.show("measurements")
    assert "The chain has the fit" in app.click("Use in the chain")
    assert "exceeds its drawing" in app.show("chain")
    app.show("measurements")
    assert "120 values" in app.set("selectbox", "Values kept in the study", "housing")


def test_a_correlation_from_paired_values(app):
    pairs = b"R1;R2\n99.1;99.1\n100.1;101.1\n101.1;100.1\n102.1;103.1\n103.1;102.1\n"
    app.show("measurements")
    app.test.session_state["measurement files"] = MeasurementFiles([("pairs.csv", pairs)])
    text = app.show("measurements", example_study("divider"), fit_details="Correlation")
    assert "ρ = 0.800" in text
    app.test.session_state["fit details"] = "Correlation"
    app.click("Use this ρ")
    assert [pair.rho for pair in app.space.analysis.study.correlations] == [0.8]
