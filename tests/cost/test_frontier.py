"""Where the trade-off picture puts its points and its line."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from tolcore import Cost, Dimension, Process, Requirement, Study
from tolcore.cost.allocation import solve
from tolcore.cost.frontier import frontier
from tolcore.cost.target import Target
from tolcore.output.cost import frontier_caption

SIGMA = math.hypot(0.2, 0.1) / 3


def picture(rows, requirement):
    target = Target(Study(rows, [requirement]), "worst_case", by_targets=True)
    found = frontier(target, 0, [])
    return found, frontier_caption(target, found, "mm")


def sum_of_two(family, lower, upper, target):
    rows = [
        Dimension(name, 0, -t, t, process=Process(family), unit="mm")
        for name, t in (("A", 0.2), ("B", 0.1))
    ]
    length = Requirement("Length", {"A": 1, "B": 1}, lower=lower, upper=upper, target=target)
    return picture(rows, length)[0]


@pytest.mark.parametrize("limit", [0.05, 0.28, 0.31, 1.5])
@pytest.mark.parametrize(
    ("family", "holds"),
    [
        # Uniform rows of ±a and ±b exceed a + b − d with the chance d²/(8ab).
        ("uniform", 0.3 - math.sqrt(8 * 0.2 * 0.1 * 0.0005)),
        ("normal", stats.norm.isf(0.0005) * SIGMA),
    ],
)
def test_what_today_holds_does_not_depend_on_the_limits(family, holds, limit):
    found = sum_of_two(family, -limit, limit, "1000 ppm")
    assert found.today.holds == approx(holds, rel=0.005)
    # Today's tolerances are not the cheapest, so the line passes under them.
    assert min(x.cost for x in found.curve if x.holds < 1.1 * holds) < 1.2 * found.today.cost


def test_an_index_goes_by_the_nearer_limit():
    found = sum_of_two("normal", -0.9, 1.1, "Cpk 1.5")
    assert (found.centre, found.today.holds) == approx((0.1, 0.1 + 4.5 * SIGMA), rel=0.005)


def test_one_limit_and_a_curved_formula():
    rows = [Dimension(name, 0, -0.3, 0.3, unit="mm") for name in "xy"]
    radius = Requirement("Radius", formula="hypot(x, y)", upper=0.9, unit="mm", target="100 ppm")
    found, _ = picture(rows, radius)
    assert found.centre + found.today.holds == approx(stats.rayleigh.isf(1e-4, 0, 0.1), rel=0.01)


def root_of(half_width, target):
    row = Dimension("x", 1, -half_width, half_width, unit="mm", cost=Cost(10, exponent=1))
    return Study([row], [Requirement("Root", formula="sqrt(x)", upper=3, target=target)])


@pytest.mark.parametrize(
    ("own", "loosest"),
    # The ± value, at 3σ, with which as many are negative as the target allows.
    [("1 %", 3 / stats.norm.isf(0.01)), ("Cpk 1", 1), ("worst case", 1), ("", 1)],
)
def test_nothing_is_drawn_where_too_many_assemblies_have_no_value(own, loosest):
    target = Target(root_of(1.5, own), "worst_case", by_targets=True)  # 2.3 % are negative
    found = frontier(target, 0, [solve(target, "least_cost", digits=3).scales])
    caption = frontier_caption(target, found, "mm")
    assert found.today.holds == math.inf
    assert "Today's point is left out" in caption
    least_cost = 10 * 1.5 / loosest
    assert 0.99 * least_cost < min(x.cost for x in found.curve) < 1.25 * least_cost
    assert "It stops short" in caption


@pytest.mark.parametrize(("half_width", "method"), [(0.5, "worst_case"), (1.5, "rss")])
def test_the_line_is_whole_if_no_missing_value_fails_the_target(half_width, method):
    target = Target(root_of(half_width, ""), method)
    found = frontier(target, 0, [])
    assert found.today.holds == approx(half_width / 2)  # by the slope of the root at 1
    assert len(found.curve) == 12
    assert "It stops short" not in frontier_caption(target, found, "mm")


@pytest.mark.parametrize(
    ("formula", "half_width", "limit", "own", "middle"),
    [
        ("sqrt(x)", 0.1, {"upper": 1}, "1 %", 0.1),
        ("log(x)", 0.02, {"lower": -6}, "worst case", math.log(0.01)),
    ],
)
def test_one_limit_is_measured_from_the_middle(formula, half_width, limit, own, middle):
    rows = [Dimension("x", 0.01, -half_width, half_width, unit="mm")]
    found, _ = picture(rows, Requirement("R", formula=formula, target=own, **limit))
    assert found.centre == approx(middle)


@pytest.mark.parametrize("half_width", [0, 0.0001])
@pytest.mark.parametrize(("lower", "upper"), [(99.9, 100.1), (-100, 100)])
def test_limits_a_million_sigmas_away(half_width, lower, upper):
    rows = [Dimension("A", 0, -half_width, half_width, unit="mm")]
    gap = Requirement("Gap", {"A": 1}, lower=lower, upper=upper, target="4σ")
    found, caption = picture(rows, gap)
    expected = (lower + upper) / 2 + 4 * half_width / 3
    assert found.today.holds == approx(expected, abs=0.01 * half_width or 0.001)
    assert "left out" not in caption


@pytest.mark.parametrize("is_proposed", [True, False])
def test_the_line_for_a_row_that_cannot_fail(is_proposed):
    # A uniform row holds what it is drawn with, but for 100 ppm of it. It costs 1/t.
    price = Cost(10, exponent=1)
    rows = [Dimension("A", 0, -0.1, 0.1, process=Process("uniform"), unit="mm", cost=price)]
    gap = Requirement("Gap", {"A": 1}, lower=-0.2, upper=0.2, target="100 ppm")
    target = Target(Study(rows, [gap]), "worst_case", by_targets=True)
    proposals = [solve(target, "least_cost", digits=3).scales] if is_proposed else []
    found = frontier(target, 0, proposals)
    places = [found.today, *found.proposals, *found.curve]
    assert len(found.curve) == 12
    assert np.array([x.holds * x.cost for x in places]) == approx(1, rel=0.01)
