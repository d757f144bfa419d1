"""Allocation for formulas, correlated rows and several requirements at once."""

import math

import numpy as np
import pytest
from scipy import optimize

from tests.chains import formula_study, row, study
from tolcore import (
    Cost,
    Dimension,
    InputError,
    Process,
    Requirement,
    Settings,
    Study,
    allocate,
    analyze,
)
from tolcore.cost.target import Target
from tolcore.cost.tightening import candidates
from tolcore.output.tightening import candidates_table

pytestmark = pytest.mark.slow


def priced(half_width, price, **options):
    return row(half_width, cost=Cost(price, exponent=1, at=1), **options)


CENTRED = {"x": priced(0.1, 1), "y": priced(0.1, 8)}


def test_two_requirements_one_of_them_a_formula():
    rows = study([priced(0.1, 1, nominal=40), priced(0.1, 4, nominal=30), priced(0.1, 9)])
    requirements = [
        Requirement("Distance", formula="hypot(d0, d1)", lower=49.9, upper=50.1),
        Requirement("Gap", {"d1": 1, "d2": -1}, lower=29.85),
    ]
    found = allocate(Study(rows.dimensions, requirements))
    best = optimize.minimize_scalar(
        lambda y: 1 / (math.sqrt(50.1**2 - (30 + y) ** 2) - 40) + 4 / y + 9 / (0.15 - y),
        bounds=(0.01, 0.14),
    )
    assert found.cost_after == pytest.approx(best.fun, rel=1e-3)
    assert all(item.method("worst_case").passes for item in analyze(found.study).requirements)


@pytest.mark.parametrize(("text", "upper"), [("hypot(x, y)", 0.05), ("x^2 + y^2", 0.0025)])
def test_a_position_in_a_circle_in_the_worst_case(text, upper):
    found = allocate(formula_study(text, CENTRED, lower=0, upper=upper))
    # By Lagrange the half-widths go as the cube roots of the prices: 1 to 2.
    assert found.cost_after == pytest.approx(5 * 5**0.5 / 0.05, rel=1e-3)
    assert math.hypot(*found.half_widths.values()) <= 0.05 + 1e-15


def test_a_position_in_a_circle_to_a_rate():
    position = formula_study("hypot(x, y)", CENTRED, upper=0.05, samples=200_000)
    found = allocate(position, ppm=10_000, strategy="equal")
    assert found.half_widths["x"] == pytest.approx(0.15 / math.sqrt(2 * math.log(100)), rel=0.01)
    rare = allocate(position, ppm=10, strategy="equal")
    assert rare.half_widths["x"] == pytest.approx(0.15 / math.sqrt(2 * math.log(1e5)), rel=0.01)
    with pytest.raises(InputError, match="Choose the worst case or a rate"):
        allocate(position, method="rss")


def test_a_row_without_a_slope_is_not_opened_without_end():
    rows = {"length": priced(0.1, 1, nominal=100), "tilt": priced(1, 1, unit="°")}
    tilted = formula_study("length * cosd(tilt)", rows, lower=99.9, upper=100.2)
    length, tilt = allocate(tilted).half_widths.values()
    assert 99.9 <= (100 - length) * math.cos(math.radians(tilt)) < 99.901
    assert allocate(tilted, method="rss").half_widths["tilt"] == 1


@pytest.mark.parametrize("goal", [{"method": "rss"}, {"ppm": 2699.796}])
def test_correlated_rows(goal):
    pair = formula_study("x + y", CENTRED, lower=-0.1, upper=0.1, correlations=[("x", "y", 0.5)])
    ratios = np.linspace(0.1, 1, 9001)
    sizes = 0.1 / np.sqrt(1 + ratios + ratios**2)
    least = (1 / (ratios * sizes) + 8 / sizes).min()
    assert allocate(pair, **goal).cost_after == pytest.approx(least, rel=5e-3)


def test_what_tightening_buys_is_judged_on_the_formula_itself():
    best = candidates(Target(formula_study("hypot(x, y)", CENTRED, upper=0.125), "worst_case"))[0]
    removed = math.hypot(0.1, 0.1) - math.hypot(0.09, 0.1)
    assert best.benefit == pytest.approx(removed / (1 / 0.09 - 1 / 0.1))
    assert best.alone.half_width == pytest.approx(0.075, rel=1e-3)


def test_the_margin_gained_for_a_rate_follows_the_true_distribution():
    # Uniform rows of ±a and ±b exceed a + b − d with the chance d²/(8ab).
    def reach(a, b):
        return a + b - math.sqrt(8 * a * b * 1e-3)

    rows = [
        Dimension(name, 10, -t, t, process=Process("uniform"), unit="mm")
        for name, t in (("A", 0.2), ("B", 0.1))
    ]
    length = Requirement("Length", {"A": 1, "B": 1}, upper=20.28, target="1000 ppm")
    found = candidates(Target(Study(rows, [length]), "worst_case", by_targets=True))
    gains = {item.row.name: item.step.removed for item in found}
    today = reach(0.2, 0.1)
    expected = {"A": today - reach(0.18, 0.1), "B": today - reach(0.2, 0.09)}
    assert gains == pytest.approx(expected, rel=1e-3)


def test_a_gain_that_too_few_samples_cannot_give_is_marked_as_rough():
    rows = [Dimension(name, 0, -0.1, 0.1, unit="mm") for name in "xy"]
    radius = Requirement("Radius", formula="hypot(x, y)", upper=0.17, unit="mm", target="10 ppm")
    study = Study(rows, [radius], settings=Settings(samples=20_000))
    found = candidates(Target(study, "worst_case", by_targets=True))
    assert [item.step.is_estimate for item in found] == [True, True]


def test_rough_gains_are_compared_to_one_digit():
    # The rows are alike but for their prices, so the gains cost 1 : 1.2 : 4.2.
    prices = {"x": 1, "y": 1.2, "z": 4.2}
    rows = [Dimension(name, 0, -0.1, 0.1, unit="mm", cost=Cost(prices[name])) for name in prices]
    radius = Requirement("Radius", formula="sqrt(x^2 + y^2 + z^2)", upper=0.18, target="10 ppm")
    study = Study(rows, [radius], settings=Settings(samples=20_000))
    found = candidates(Target(study, "worst_case", by_targets=True))
    values = [line[5] for line in candidates_table(found, "mm", False, "").rows]
    assert values == ["Best buy", "About as dear", "Roughly 4 times as dear"]
