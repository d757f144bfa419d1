import pytest

from tolcore.draft.records import CostingDraft
from tolcore.examples import example_study

pytestmark = pytest.mark.slow

EXAMPLE = example_study("motor")
MOTOR = EXAMPLE.but(
    rows=tuple(row.but(cost="", fixed="", min_tolerance="") for row in EXAMPLE.rows),
    costing=CostingDraft(),
)
PRICED = MOTOR.but(rows=tuple(row.but(cost="2") for row in MOTOR.rows)).with_costing(
    currency="€", annual_volume="10 000", scrap_cost="400"
)
STUDIES = {
    "example": EXAMPLE.with_costing(scrap_cost="400"),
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
    assert "Does changing only this pass?" in app.show("cost", cost_details="What to tighten")
    assert "Bender" in app.show("cost", cost_details="Methods side by side")
    text = app.show("cost", cost_details="With scrap")
    assert ("Least total cost" in text) == (name not in {"index", "all fixed"})


def test_cost_per_year(app):
    equal = PRICED.with_costing(strategy="proportional", step="0.000001")
    text = app.show("cost", equal, cost_details="Methods side by side")
    # Seven rows at 2 each, all tightened by 0.15/0.26, cost 14·√(0.26/0.15) = 18.432.
    assert "Worst case ✗ Fail 18.43 4.43 184,3" in text


def test_an_off_centre_stack_is_told_first(app):
    text = app.show("cost", MOTOR.with_row("shaft", nominal="80.05"))
    assert text.index("make “Shaft” 0.05 mm smaller") < text.index("new tolerances pass")
    app.click("Move the nominals")
    assert app.space.draft.row("shaft").nominal == "80"


def test_the_fewest_changes_stand_beside_the_least_cost(app):
    assert "Change only “Shaft”" in app.show("cost")
    app.click("Apply the fewest changes")
    changed = [row.id for row in app.space.draft.rows if row not in EXAMPLE.rows]
    # Of the 0.11 too much, no two rows can give more than 0.04 and 0.065.
    assert len(changed) == 3


def test_a_failing_verdict_leads(app):
    uniform = MOTOR.but(rows=tuple(row.but(distribution="uniform") for row in MOTOR.rows))
    app.show("cost", uniform.with_costing(method="rss"))
    assert app.banners("fail")[1].startswith("✗ Do not use this proposal")


def test_a_proposal_for_several_stacks_says_at_once_whose_figures_it_shows(app):
    app.show("cost", example_study("gearbox"))
    (card,) = (text for text in app.banners("open") if "Proposal" in text)
    assert card.index("For “Gear to rib”, the worst of 2 stacks") < card.index("Worst case")
