import pytest

from tolcore.examples import example_study

pytestmark = pytest.mark.slow

MOTOR = example_study("motor")
PRICED = MOTOR.but(rows=tuple(row.but(cost="2") for row in MOTOR.rows)).with_costing(
    currency="€", annual_volume="10 000", scrap_cost="400"
)
STUDIES = {
    "index": MOTOR,
    "money": PRICED,
    "quotes": PRICED.with_row("shaft", quotes="turn 0.1 1; grind 0.01 5"),
    "ppm": PRICED.with_costing(method="convolution").with_row("housing", distribution="uniform"),
    "all fixed": MOTOR.but(rows=tuple(row.but(fixed="yes") for row in MOTOR.rows)),
    "outside": PRICED.with_requirement(0, lower="1", upper="2"),
    "one limit": PRICED.with_requirement(0, upper=""),
    "exact rows": PRICED.but(rows=tuple(row.but(tolerance="0") for row in PRICED.rows)),
}


@pytest.mark.parametrize("name", STUDIES)
def test_every_tab_answers(app, name):
    app.show("cost", STUDIES[name])
    assert "Passes alone up to" in app.show("cost", cost_details="What to tighten")
    assert "Bender" in app.show("cost", cost_details="Methods side by side")
    text = app.show("cost", cost_details="Cost against tolerance")
    assert ("Least total cost" in text) == (name not in {"index", "all fixed"})


def test_cost_per_year(app):
    equal = PRICED.with_costing(strategy="proportional", step="0.000001")
    text = app.show("cost", equal, cost_details="Methods side by side")
    # Seven rows at 2 each, all tightened by 0.15/0.26, cost 14·√(0.26/0.15) = 18.432.
    assert "Worst case ✗ Fail 18.43 4.43 184,3" in text


def test_an_off_centre_stack_is_told_first(app):
    text = app.show("cost", MOTOR.with_row("shaft", nominal="80.05"))
    assert text.index("making “Shaft” 0.05 mm smaller") < text.index("new tolerances pass")
