"""A target such as RSS, on a formula so curved that the verdict asks Monte Carlo too."""

import math
from dataclasses import replace

import pytest
from pytest import approx

from tolcore import Correlation, Cost, Dimension, Process, Requirement, Study, analyze
from tolcore.cost.allocation import solve
from tolcore.cost.frontier import frontier
from tolcore.cost.target import Target
from tolcore.cost.tightening import candidates
from tolcore.output.cost import allocation_answer, frontier_caption

# For x = 0 ±t, RSS says that exp(x) reaches 1 + t. It truly reaches exp(t), so ±0.5 just passes.
UPPER = math.exp(0.5)


def target_for(half_width, lower=None):
    row = Dimension("x", 0, -half_width, half_width, cost=Cost(10, exponent=1))
    growth = Requirement("Growth", formula="exp(x)", lower=lower, upper=UPPER, target="RSS")
    return Target(Study([row], [growth]), "worst_case", by_targets=True)


# By the slopes, a lower limit of 0.38 is the nearer one.
@pytest.mark.parametrize("lower", [None, 0.38])
def test_the_row_that_passes_alone_truly_passes(lower):
    (candidate,) = candidates(target_for(0.6, lower))
    assert candidate.alone.half_width == approx(0.5, rel=0.02)


@pytest.mark.parametrize("lower", [None, 0.38])
def test_the_trade_off_goes_by_the_true_reach(lower):
    target = target_for(0.6, lower)
    found = frontier(target, 0, [solve(target, "least_cost", digits=3).scales])
    assert found.centre + found.today.holds == approx(math.exp(0.6), rel=0.01)
    assert found.proposals[0].holds == approx(found.allowed, rel=0.01)
    assert found.proposals[0].cost == approx(10 * 0.6 / 0.5, rel=0.02)
    assert "The line estimates" in frontier_caption(target, found, "")


@pytest.mark.parametrize(
    ("half_width", "words"), [(0.4, "pass"), (0.6, "are not shown to pass"), (0.7, "fail")]
)
def test_an_unsure_verdict_is_not_called_a_failure(half_width, words):
    _, _, detail = allocation_answer(solve(target_for(half_width), "least_cost", digits=3), "")
    assert f"Today's tolerances {words} the target" in detail


def test_one_change_is_found_where_one_is_enough():
    # y adds 0.08 at most, so x alone can mend it.
    rows = [Dimension(name, 0.1, -1, 1, cost=Cost(10, exponent=1)) for name in "xy"]
    area = Requirement("Area", formula="x^2 + y / 14", upper=0.2, target="RSS")
    target = Target(Study(rows, [area]), "worst_case", by_targets=True)
    assert [row.name for row in solve(target, "fewest_changes", digits=3).changed] == ["x"]


def passes(study):
    return analyze(study).requirements[0].verdict.status == "pass"


def ratio_with(a, b, c):
    rows = [
        Dimension("a", 10.2, -a, 0, unit="mm", cost=Cost(10, exponent=1)),
        Dimension("b", 5.2, -b, 0, unit="mm", cost=Cost(5)),
        Dimension("c", 4.2, -c, c, unit="mm", cost=Cost(40)),
    ]
    ratio = Requirement("Ratio", formula="a / (b - c)", lower=10.054, upper=16.843, target="RSS")
    return Study(rows, [ratio])


def test_fixed_ends_on_a_curve_do_not_lead_to_the_tightest_tolerances():
    assert passes(ratio_with(0.1, 0.05, 0.01))
    its_cost = 10 * 0.4 / 0.1 + 5 * math.sqrt(0.4 / 0.05) + 40 * math.sqrt(0.1 / 0.01)
    target = Target(ratio_with(0.4, 0.4, 0.1), "worst_case", by_targets=True, rounding="preferred")
    assert solve(target, "least_cost").cost_after <= its_cost


def test_a_row_passes_alone_after_rounding_though_tighter_is_worse():
    # The two rows move together, so their difference varies more if one is too tight.
    rows = [
        Dimension("a", 5.2, -0.1, 0.1, unit="mm"),
        Dimension("b", 5, -0.1, 0.1, unit="mm", process=Process("uniform")),
        Dimension("c", 3, -0.2, 0.2, unit="mm", process=Process("uniform")),
    ]
    load = Requirement("Load", formula="c * (a - b)^2", lower=0.020999, upper=0.32669, target="RSS")
    study = Study(rows, [load], correlations=[Correlation("a", "b", 0.6)])
    found = candidates(Target(study, "worst_case", by_targets=True, rounding="preferred"))
    alone = [item.alone for item in found if item.alone]
    assert alone
    for new in alone:
        assert passes(replace(study, dimensions=[new if x.id == new.id else x for x in rows]))
