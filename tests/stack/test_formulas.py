"""Formulas and correlations, against worked values and independent calculations."""

import math
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from tests.chains import formula, formula_study, row, study
from tolcore import Correlation, InputError, Requirement, Study, Unavailable, analyze
from tolcore.stack.methods import METHODS
from tolcore.stack.simulated.sampling import copula_of, draw
from tolcore.stack.simulated.simulation import simulate

HOLES = {"x": row(0.1, nominal=40), "y": row(0.1, nominal=30)}
CENTRED = {"x": row(0.1), "y": row(0.1)}
DIVIDER = {
    "R1": row(3, nominal=100),
    "R2": row(3, nominal=100),
    "Uref": row(0.025, "uniform", nominal=5),
}


def shares(result):
    return {item.name: item.variance_share for item in result.contributions}


def test_hole_distance():
    result = formula("sqrt(x^2+y^2)", HOLES)
    assert result.nominal == 50
    assert [item.sensitivity for item in result.contributions] == pytest.approx([0.8, 0.6])
    assert result.method("worst_case").half_width == pytest.approx(0.14)
    true = (math.hypot(39.9, 29.9), math.hypot(40.1, 30.1))
    assert (result.extremes.lower, result.extremes.upper) == pytest.approx(true, abs=1e-12)
    assert not any("differ" in note for note in result.notes)


def test_the_worst_case_fails_if_only_the_true_extremes_do():
    result = formula("sqrt(x^2+y^2)", HOLES, upper=50.14)
    assert (result.method("worst_case").margin, result.method("worst_case").passes) == (0, False)
    assert any("true extremes, 49.860004 to 50.140004" in note for note in result.notes)


@pytest.mark.parametrize("text", ["sqrt(x^2+y^2)", "hypot(x, y)"])
def test_a_distance_from_zero_is_a_rayleigh(text):
    result, rayleigh = formula(text, CENTRED, upper=0.1), stats.rayleigh(scale=0.1 / 3)
    for key in METHODS.keys() - {"monte_carlo"}:
        assert "no derivative" in result.method(key).why
    simulated = result.method("monte_carlo")
    assert (simulated.mean, simulated.sd) == pytest.approx((rayleigh.mean(), rayleigh.std()), 3e-3)
    assert simulated.ppm == pytest.approx(1e6 * math.exp(-4.5), rel=0.03)
    assert result.extremes.lower == 0
    assert result.extremes.upper == pytest.approx(0.1 * 2**0.5)
    assert shares(result) == pytest.approx({"x": 0.5, "y": 0.5}, abs=0.005)
    assert result.verdict.method == "monte_carlo"


@pytest.mark.parametrize(
    "text",
    ["abs(x)+y", "max(x, y)", "abs(x+0.3-0.1-0.2)", "x*y", "x^2", "cos(x+pi)", "sqrt(x)", "x^3"],
)
def test_kinks_and_flat_points_are_not_linearised(text):
    assert isinstance(formula(text, CENTRED).method("rss"), Unavailable)


def test_parallel_resistors():
    result = formula("R1*R2/(R1+R2)", {"R1": row(2.4, nominal=47), "R2": row(3.3, nominal=68)})
    assert result.nominal == pytest.approx(27.79, abs=0.005)
    assert result.method("rss").sd == pytest.approx(0.33466, abs=5e-6)
    assert result.method("monte_carlo").sd == pytest.approx(0.33466, rel=3e-3)


@pytest.mark.parametrize(("rho", "sd"), [(0, 0.019094), (0.9, 0.0091287), (1, 0.0072169)])
def test_voltage_divider(rho, sd):
    result = formula("Uref*R2/(R1+R2)", DIVIDER, correlations=[("R1", "R2", rho)])
    assert result.nominal == 2.5
    assert result.method("inflated_rss").sd == pytest.approx(sd, rel=2e-5)
    assert result.method("monte_carlo").sd == pytest.approx(sd, rel=3e-3)
    assert result.method("convolution").sd == pytest.approx(sd, rel=2e-5)
    assert sum(shares(result).values()) == pytest.approx(1)


def test_a_name_used_twice_is_one_part():
    assert formula("x + x", HOLES).method("rss").half_width == pytest.approx(0.2)
    assert formula("x - x", HOLES).method("rss").half_width == 0
    assert formula("x - x", HOLES).method("monte_carlo").sd == 0


@pytest.mark.parametrize(
    ("text", "lower", "upper"),
    [
        ("(x-0.03)^2 + (y+0.02)^2", 0, 0.13**2 + 0.12**2),
        ("hypot(x-0.03, y+0.02)", 0, math.hypot(0.13, 0.12)),
        ("sin(40*x+1) + cos(50*y+1)", -2, 2),
        ("1 - max(abs(x-0.05), abs(y-0.01))", 0.85, 1),
        ("sqrt(x+0.3-0.2)", 0, 0.2**0.5),
    ],
)
def test_extremes_inside_the_box(text, lower, upper):
    result = formula(text, CENTRED)
    assert (result.extremes.lower, result.extremes.upper) == pytest.approx((lower, upper), abs=1e-5)
    assert not result.extremes.overruled
    assert any("true extremes" in note for note in result.notes)


@given(st.lists(st.floats(-0.2, 0.2), min_size=1, max_size=14))
def test_extremes_of_a_sum_of_squares(centres):
    rows = {f"x{i}": row(0.1, nominal=c) for i, c in enumerate(centres) if abs(c) > 1e-9} or CENTRED
    sizes = np.abs([item["nominal"] for item in rows.values()])
    found = formula("+".join(f"{name}^2" for name in rows), rows).extremes
    assert found.lower == pytest.approx((np.maximum(sizes - 0.1, 0) ** 2).sum(), abs=1e-8)
    assert found.upper == pytest.approx(((sizes + 0.1) ** 2).sum(), abs=1e-8)


@pytest.mark.parametrize("text", ["1/(x+0.0731)", "tand(87+100*x)", "y/(x+y+0.171)"])
def test_a_pole_within_the_limits_never_passes(text):
    result = formula(text, CENTRED, lower=-1e9, upper=1e9)
    assert "without bound" in result.extremes.why
    assert result.method("worst_case").passes is False
    assert result.verdict.status != "pass"


def test_samples_outside_the_domain_are_counted():
    result = formula("sqrt(x)", {"x": row(0.1, "uniform", nominal=0.06)}, upper=5)
    simulated = result.method("monte_carlo")
    assert simulated.undefined_share == pytest.approx(0.2, abs=0.002)
    assert simulated.ppm == pytest.approx(1e6 * simulated.undefined_share)
    assert (simulated.passes, result.method("worst_case").passes) == (False, False)
    assert any(re.search(r"no value for (20|19\.9)", note) for note in result.notes)
    run = simulate(result.chain, 10_000)
    assert run.density @ np.diff(run.edges) == pytest.approx(0.8, abs=0.02)


def test_sobol_shares_of_the_ishigami_function():
    rows = {name: row(math.pi, "uniform") for name in "abc"}
    found = shares(formula("sin(a) + 7*sin(b)^2 + 0.1*c^4*sin(a)", rows))
    totals = np.array([0.5576, 0.4424, 0.2437])
    assert [found[name] for name in "abc"] == pytest.approx(totals / totals.sum(), abs=0.005)


def test_degrees_given_to_a_function_of_radians_are_pointed_out():
    assert any("type sind" in note for note in formula("sin(y)", HOLES).notes)


def test_lengths_are_converted_before_the_formula():
    rows = {"x": row(0.001, nominal=1, unit="in"), "y": row(10, nominal=400, unit="µm")}
    result = formula("x - y", rows, unit="mm")
    assert result.nominal == pytest.approx(25)
    assert result.method("worst_case").half_width == pytest.approx(0.0354)
    assert result.method("monte_carlo").mean == pytest.approx(25, abs=1e-4)


@pytest.mark.parametrize("shifts", ["none", "worst", "per_lot"])
def test_a_straight_formula_simulates_as_the_chain_does(shifts):
    rows = [row(0.1, "uniform"), row(0.2, "beta", 2, 5)]
    chain = analyze(study(rows, upper=0.2, coefficients=[1, -2])).requirements[0].chain
    curved = formula("a - 2*b", dict(zip("ab", rows, strict=True)), upper=0.2).chain
    first, second = (draw(item, 400_000, shifts=shifts) for item in (chain, curved))
    assert (second.mean(), second.std()) == pytest.approx((first.mean(), first.std()), abs=3e-3)


def test_a_seed_gives_the_same_samples_on_any_number_of_threads():
    chain = formula("Uref*R2/R1", DIVIDER, correlations=[("R1", "Uref", 0.5)]).chain
    assert np.array_equal(draw(chain, 100_000, threads=1), draw(chain, 100_000, threads=5))


@pytest.mark.parametrize("rho", [-0.7, 0.3, 0.8])
@pytest.mark.parametrize(
    "other", [("uniform",), ("u_shaped",), ("half_normal",), ("binomial", 3, 0.5), ("beta", 2, 5)]
)
def test_samples_have_the_pearson_correlation_that_was_typed(other, rho):
    rows = {"a": row(1, "u_shaped"), "b": row(1, *other)}
    chain = formula("a+b", rows, correlations=[("a", "b", rho)]).chain
    scores = np.random.default_rng(0).standard_normal((2, 400_000))
    values = copula_of(chain).values([item.deviation for item in chain.rows], scores)
    assert np.corrcoef(values)[0, 1] == pytest.approx(rho, abs=0.004)


def test_a_correlation_that_the_shapes_cannot_reach_is_reported():
    rows = {"a": row(1), "b": row(1, "uniform")}
    notes = formula("a+b", rows, correlations=[("a", "b", 1)]).notes
    assert any(f"at {math.sqrt(3 / math.pi):.3f}" in note for note in notes)


@given(st.floats(-1, 1), st.sampled_from([1, -1]))
def test_root_sums_with_a_correlation(rho, sign):
    base = study([0.3, 0.4], coefficients=[1, sign])
    pair = [Correlation("d0", "d1", rho)]
    (result,) = analyze(Study(base.dimensions, base.requirements, correlations=pair)).requirements
    root = math.sqrt(0.25 + 0.24 * rho * sign)
    assert result.method("rss").half_width == pytest.approx(root)
    assert result.method("mean_shift").half_width == pytest.approx(0.14 + 0.8 * root)
    assert result.method("worst_case").half_width == pytest.approx(0.7)


def test_impossible_correlations_name_only_the_rows_at_fault():
    pairs = [("a", "b", 0.9), ("b", "c", 0.9), ("a", "c", -0.9), ("c", "d", 0.1)]
    with pytest.raises(InputError, match="between “a”, “b” and “c”"):
        formula_study("a+b+c+d", {name: row(1) for name in "abcd"}, correlations=pairs)


def test_the_yield_of_requirements_that_share_parts():
    rows = study([row(1, "uniform")] * 2).dimensions
    requirements = [
        Requirement("Sum", {"d0": 1, "d1": 1}, upper=1),
        Requirement("First", formula="d0", upper=0.5),
        Requirement("Open", {"d1": 1}),
    ]
    # Of the square's area of 4: a strip of 1, and the corner of 1/8 that the strip leaves out.
    low, high = analyze(Study(rows, requirements)).together.ppm_interval
    assert low - 500 < 1e6 * 1.125 / 4 < high + 500


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x", lambda x: x),
        ("-x * x + (x + 1) * (2 - x)", lambda x: -x * x + (x + 1) * (2 - x)),
        ("max(x, 1) / (x + 1) - x", lambda x: np.maximum(x, 1) / (x + 1) - x),
        ("10 ^ (25 * x)", lambda x: np.where(25 * x <= 60, 10 ** (25 * x), np.nan)),
    ],
)
def test_working_in_place_changes_neither_the_values_nor_the_result(text, expected):
    result = formula(text, {"x": row(0.1, nominal=1)}).chain.result
    values = np.linspace(0, 3, 5000)[None]
    found = result(values)
    assert np.array_equal(values[0], np.linspace(0, 3, 5000))
    assert not np.shares_memory(found, values)
    assert found == pytest.approx(expected(values[0]), rel=1e-15, nan_ok=True)
