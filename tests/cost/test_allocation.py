import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy import optimize, stats

from tests.chains import MOTOR, row, stack, study
from tolcore import Cost, InputError, Quote, allocate, analyze
from tolcore.cost.target import CLOSED_FORMS, Target
from tolcore.cost.tightening import candidates
from tolcore.cost.tradeoff import tradeoff

seeds = st.integers(0, 10_000)
# Costs of 1/t, 4/t and 9/t.
THREE = [row(0.1, cost=Cost(10 * k, exponent=1)) for k in (1, 4, 9)]
HALF_WIDTH = {
    "worst_case": lambda t: t.sum(axis=-1),
    "rss": lambda t: np.linalg.norm(t, axis=-1),
    "mean_shift": lambda t: 0.2 * t.sum(axis=-1) + 0.8 * np.linalg.norm(t, axis=-1),
}


def widths(found):
    return np.array(list(found.half_widths.values()))


def passes(found, method):
    return all(item.method(method).passes for item in analyze(found.study).requirements)


@pytest.mark.parametrize(
    ("rows", "limit", "method", "strategy", "expected", "cost"),
    [
        ([0.1] * 5, 0.3, "worst_case", "equal", [0.06] * 5, None),
        ([0.1] * 5, 0.3, "rss", "equal", [0.134164] * 5, None),
        (MOTOR, 0.15, "worst_case", "equal", [0.021429] * 7, None),
        (MOTOR, 0.13, "worst_case", "proportional", np.array(MOTOR) / 2, None),
        (THREE, 0.3, "worst_case", "least_cost", [0.05, 0.1, 0.15], 120),
        (THREE, 0.3, "rss", "least_cost", [0.107098, 0.170007, 0.222773], 73.2656),
    ],
)
def test_worked_cases(rows, limit, method, strategy, expected, cost):
    found = allocate(study(rows, -limit, limit), method=method, strategy=strategy)
    assert widths(found) == approx(expected, abs=1e-6)
    assert cost is None or (found.cost_before, found.cost_after) == approx((140, cost), abs=1e-4)
    assert passes(found, method)


def test_round_results_carry_no_dust():
    assert widths(allocate(study(THREE, -0.3, 0.3))).tolist() == [0.05, 0.1, 0.15]


@given(seeds, st.sampled_from([1e-6, 1, 1e3]), st.sampled_from([1, 2]))
def test_least_cost_is_the_lagrange_solution(seed, size, power):
    rng = np.random.default_rng(seed)
    count = rng.integers(2, 12)
    today, price = size * 10 ** rng.uniform(-3, 0, count), 10 ** rng.uniform(-1, 3, count)
    k, a = rng.uniform(0.2, 2.5, count), rng.choice([-1, 1, 0.5, -3], count)
    low, high = today * rng.uniform(0.1, 0.9, count), today * rng.uniform(1, 5, count)
    fixed = np.append(False, rng.random(count - 1) < 0.25)
    low[fixed] = high[fixed] = today[fixed]

    def reach(t):
        return np.linalg.norm(a * t, power)

    def stationary(log_multiplier):
        pull = k * price * today**k / (math.exp(log_multiplier) * np.abs(a) ** power)
        return np.clip(pull ** (1 / (k + power)), low, high)

    limit = reach(low) + rng.uniform(0.02, 0.98) * (reach(high) - reach(low))
    best = stationary(optimize.brentq(lambda x: reach(stationary(x)) - limit, -200, 200))
    costs = [
        Cost(p, exponent=e, min_tolerance=lo, max_tolerance=hi, fixed=bool(f))
        for p, e, lo, hi, f in zip(price, k, low, high, fixed, strict=True)
    ]
    rows = [row(t, cost=cost) for t, cost in zip(today, costs, strict=True)]
    method = ["worst_case", "rss"][power - 1]
    found = allocate(study(rows, -limit, 2 * limit, list(a)), method=method)
    assert found.cost_after == approx(np.sum(price * (today / best) ** k), rel=1e-6)
    assert passes(found, method)


def index(t):
    points = np.log([[0.005, 0.02, 0.05, 0.1], [8.5, 2.5, 1.4, 1]])
    return np.exp(np.interp(np.log(t), *points))


@pytest.mark.slow
@pytest.mark.parametrize("method", HALF_WIDTH)
@pytest.mark.parametrize("limit", [0.045, 0.07, 0.1])
def test_the_index_and_the_exponential_curve_against_a_search(method, limit):
    first = np.linspace(0.005, 0.1, 200_001)
    second = np.linspace(1e-7, 0.1, 200_001)
    low, high = np.zeros_like(first), np.full_like(first, 0.1)
    for _ in range(45):
        second = (low + high) / 2
        fits = HALF_WIDTH[method](np.array([first, 2 * second]).T) <= limit
        low, high = np.where(fits, second, low), np.where(fits, high, second)
    first, second = first[low > 0.005], low[low > 0.005]
    bounds = {"min_tolerance": 0.005, "max_tolerance": 0.1}
    for cost, expected in (
        (Cost(**bounds), index(first) + index(second)),
        (
            Cost(3, curve="exponential", exponent=2, **bounds),
            3 * np.exp(-2 * (first / 0.03 - 1)) + 3 * np.exp(-2 * (second / 0.03 - 1)),
        ),
    ):
        rows = [row(0.03, unit="mm", cost=cost)] * 2
        found = allocate(study(rows, -limit, limit, [1, 2]), method=method)
        assert found.cost_after == approx(expected.min(), rel=1e-5)
        assert found.cost_is_index == (cost.price is None)


@pytest.mark.slow
@given(seeds, st.sampled_from(list(HALF_WIDTH)), st.booleans())
def test_quotes_against_brute_force(seed, method, with_curve):
    rng = np.random.default_rng(seed)
    offered, prices = rng.uniform(0.01, 0.2, (5, 3)).round(3), rng.uniform(1, 20, (5, 3)).round(2)
    offered.sort()
    prices[:, ::-1].sort()
    rows = [
        row(0.1, cost=Cost(quotes=[Quote("", *pair) for pair in zip(ts, ps, strict=True)]))
        for ts, ps in zip(offered, prices, strict=True)
    ]
    reach = HALF_WIDTH[method]
    limit = rng.uniform(reach(offered[:, 0]) + 0.001, reach(offered[:, 2]))
    best = math.inf
    for picks in itertools.product(range(3), repeat=5):
        t, cost = offered[range(5), picks], prices[range(5), picks].sum()
        if reach(t) < limit:
            room = optimize.brentq(lambda x, t=t: reach(np.append(t, x)) - limit, 0, 10)
            best = min(best, cost + with_curve * 5 * math.sqrt(0.1 / room))
    found = allocate(
        study(rows + [row(0.1, cost=Cost(5))] * with_curve, -limit, limit), method=method
    )
    assert found.cost_after == approx(best, rel=2e-4 if with_curve else 1e-12)
    assert passes(found, method)


@given(
    seeds,
    st.sampled_from(CLOSED_FORMS),
    st.sampled_from(["equal", "proportional", "least_cost"]),
    st.sampled_from([None, 0.001, 0.005]),
)
def test_every_result_passes_keeps_its_midpoints_and_lies_on_the_step(seed, method, strategy, step):
    rng = np.random.default_rng(seed)
    families = rng.choice(["normal", "uniform", "rayleigh", "weibull"], 5)
    rows = [
        row(t, f, nominal=5, unit="mm")
        for t, f in zip(rng.uniform(0.01, 0.2, 5), families, strict=True)
    ]
    rows[0] |= {"lower": 0.01, "upper": 0.05}
    rows[1] |= {"lower": -0.0123, "upper": 0.0123, "cost": Cost(fixed=True)}
    before = study(rows, 25.03 - rng.uniform(0.1, 0.4), 25.03 + rng.uniform(0.1, 0.4))
    found = allocate(before, method=method, strategy=strategy, step=step)
    result = analyze(found.study).requirements[0].method(method)
    assert result.passes
    assert result.margin < (8 * step if step else 1e-5)
    assert found.study.dimensions[0].midpoint == approx(5.03)
    assert found.half_widths["d1"] == 0.0123
    if step:
        counts = np.delete(widths(found), 1) / step
        assert counts == approx(counts.round())


@pytest.mark.parametrize("upper", [0.3, None])
def test_a_target_in_ppm(upper):
    found = allocate(study(THREE, -0.3, upper), ppm=100)
    z = stats.norm.isf(100e-6 / (2 if upper else 1))
    assert widths(found) == approx(np.array([0.107098, 0.170007, 0.222773]) * 3 / z, rel=1e-4)
    assert analyze(found.study).requirements[0].method("convolution").ppm <= 100


def test_a_target_in_ppm_is_cheapest_for_rows_that_are_not_normal():
    rows = [row(0.1, "uniform", cost=Cost(1)), row(0.1, "uniform", cost=Cost(20))]
    # Two uniform rows put (a + b − limit)²/(4ab) outside.
    a = np.linspace(0.01, 0.15, 100_001)
    p = 1e-3
    b = (0.3 - a) + 2 * p * a + np.sqrt(4 * p * a * (0.3 - a) + 4 * p**2 * a**2)
    best = np.min(np.sqrt(0.1 / a) + 20 * np.sqrt(0.1 / b))
    assert allocate(study(rows, -0.3, 0.3), ppm=1000).cost_after == approx(best, rel=1e-3)


@pytest.mark.parametrize(
    ("rows", "limits", "options", "words"),
    [
        ([row(0.2, cost=Cost(fixed=True)), 0.1], (-0.1, 0.1), {}, r"-0.2 to 0.2.*fixed.*“d0”"),
        ([row(0.2, cost=Cost(min_tolerance=0.15))], (-0.1, 0.1), {}, r"-0.15 to 0.15.*tightest"),
        ([0.1, 0.1], (1, 2), {}, "move a nominal"),
        ([0.1, 0.1], (-0.015, 0.015), {"step": 0.01}, "finer than the step"),
        ([row(0.2, cost=Cost(fixed=True))], (-0.2, 0.2), {"ppm": 10}, "2,700 ppm"),
        ([0.1], (None, None), {}, "no limits"),
        ([0.1], (-1, 1), {"method": "monte_carlo"}, "closed-form"),
        ([0.1], (-1, 1), {"step": 0}, "above 0"),
    ],
)
def test_the_impossible_says_why(rows, limits, options, words):
    with pytest.raises(InputError, match=words):
        allocate(study(rows, *limits), **options)


def test_bounds_that_just_touch_the_limit():
    rows = [row(0.3, cost=Cost(min_tolerance=t)) for t in (0.1, 0.2)]
    assert widths(allocate(study(rows, -0.3, 0.3))).tolist() == [0.1, 0.2]


def test_an_index_is_never_added_to_money():
    rows = [row(0.1, unit="mm", cost=Cost(4)), row(0.1, unit="mm")]
    found = allocate(study(rows, -0.125, 0.125))
    assert (widths(found).tolist(), found.cost_after) == ([0.025, 0.1], approx(8))
    assert "No cost is given for “d1”" in found.notes[0]
    assert allocate(study(rows, -0.125, 0.125), strategy="equal").cost_after is None


def test_equal_tolerances_across_units():
    rows = [row(0.1, unit="mm"), row(10, unit="µm")]
    assert widths(allocate(study(rows, -0.1, 0.1), strategy="equal")).tolist() == [0.05, 50]


def test_each_row_alone():
    rows = [row(t, cost=Cost(1, exponent=1)) for t in MOTOR]
    found = {
        candidate.row.name: candidate
        for candidate in candidates(Target(study(rows, -0.2, 0.2), "worst_case"))
    }
    assert next(iter(found)) == "d2"
    assert found["d2"].benefit == approx(0.008 / (1 / 0.9 - 1))
    assert (found["d2"].alone.half_width, found["d2"].alone_cost) == approx((0.02, 4))
    assert [name for name, candidate in found.items() if candidate.alone] == ["d2"]
    limit = 0.1 * stats.norm.isf(50e-6) / 3
    by_ppm = candidates(Target(study(rows, -limit, limit), "", 100))
    assert by_ppm[0].alone.half_width == approx(math.sqrt(0.01 - 0.0126 + 0.0064), rel=1e-3)


def test_the_least_total_cost_with_scrap():
    half_width = np.linspace(0.1, 0.6, 50_001)
    total = 73.2656 * 0.3 / half_width + 500 * 2 * stats.norm.sf(0.9 / half_width)
    curve = tradeoff(Target(study(THREE, -0.3, 0.3), "worst_case"), scrap_cost=500)
    assert curve.best.total == approx(total.min(), rel=1e-4)
    assert curve.best.half_width == approx(half_width[total.argmin()], rel=0.01)
    assert [p.cost * p.half_width for p in curve.points] == approx(
        [73.2656 * 0.3] * len(curve.points), 1e-4
    )
    assert stack(THREE).method("rss").half_width < curve.best.half_width
