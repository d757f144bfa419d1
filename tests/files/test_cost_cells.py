import pytest
from pytest import approx

from tests.stack.test_measured_rows import adopted
from tolcore import InputError, Quote, allocate, analyze
from tolcore.cost.curves import Pricing
from tolcore.draft.adopting import with_tolerances
from tolcore.draft.build import build_study
from tolcore.examples import example_study

MOTOR = example_study("motor")


def cost_of(**cells):
    return build_study(MOTOR.with_row("shaft", **cells)).dimensions[0].cost


@pytest.mark.parametrize(
    "text",
    [
        "fine turning ±0.02 3.50",
        "fine turning: 0,02 3,50 €",
        "fine turning, 20 µm, EUR 3.5",
        "fine turning +0.04/0 = $3.5;",
    ],
)
def test_quotes(text):
    assert cost_of(quotes=text).quotes == (Quote("fine turning", 0.02, 3.5),)


@pytest.mark.parametrize(
    ("column", "text"),
    [
        ("cost", "-1"),
        ("cost", "cheap"),
        ("cost_exponent", "0"),
        ("cost_curve", "linear"),
        ("quotes", "turning"),
        ("quotes", "turning 0 4"),
        ("max_tolerance", "0"),
        ("fixed", "maybe"),
    ],
)
def test_a_bad_cell_is_named(column, text):
    with pytest.raises(InputError, match=f"Row 1 “Shaft”, {column}: "):
        cost_of(**{column: text})


@pytest.mark.parametrize("curve", ["power", "exponential"])
def test_applying_keeps_the_cost_curves(curve):
    draft = MOTOR.but(rows=tuple(row.but(cost="2", cost_curve=curve) for row in MOTOR.rows))
    found = allocate(build_study(draft))
    applied = build_study(with_tolerances(draft, build_study(draft), found.study))
    assert analyze(applied).requirements[0].method("worst_case").passes
    today = [row.half_width for row in applied.dimensions]
    assert Pricing(applied.dimensions).total(today) == approx(found.cost_after)
    assert list(allocate(applied).half_widths.values()) == approx(today, rel=1e-5)


def test_a_measured_row_is_held_until_it_is_freed():
    assert allocate(build_study(adopted()), method="inflated_rss").half_widths["A"] == 0.06
    draft = adopted().with_row("a", fixed="no")
    found = allocate(build_study(draft), method="inflated_rss", strategy="proportional")
    assert found.half_widths["A"] == approx(0.06 * 0.13 / 0.15)
    applied = build_study(with_tolerances(draft, build_study(draft), found.study))
    assert analyze(applied).requirements[0].method("inflated_rss").lower == approx(1.85)
