"""Enclosures and proved extremes, against hand-derived cases and dense sampling."""

import math

import numpy as np
import pytest

from tests.chains import formula, formula_study, row, stack
from tolcore import InputError, Unavailable, analyze
from tolcore.model.formula.enclosure import enclose
from tolcore.model.formula.interval_operations import INTERVAL_OPERATIONS
from tolcore.model.formula.intervals import Interval
from tolcore.model.formula.operations import FUNCTIONS, OPERATIONS
from tolcore.model.formula.parser import parse_formula
from tolcore.output.stack import analysis_json
from tolcore.stack.nonlinear import branching

CENTRED = {"x": row(0.1), "y": row(0.1)}
EVERY_OPERATION = [
    *(f"{name}(x)" for name, function in FUNCTIONS.items() if function.arguments == 1),
    *(f"{name}(x, y)" for name, function in FUNCTIONS.items() if function.arguments != 1),
    *(f"x {sign} y" for sign in "+-*/^"),
    *(f"x^{exponent}" for exponent in (0, 1, 2, 3, -1, -2, -3, 0.5, 1.5, -0.5)),
    *("-x", "x*x", "2^x", "0.5^x", "max(x, y, 0.3)", "hypot(x, y, 1)", "x/(1+abs(x*y))-x"),
]


def shims(count):
    return {f"b{index}": row(0.1, nominal=5) for index in range(count)}


def test_every_operation_has_an_interval_form():
    assert INTERVAL_OPERATIONS.keys() == OPERATIONS.keys()


@pytest.mark.parametrize("text", EVERY_OPERATION)
def test_an_operation_encloses_its_values_and_secants(text):
    parsed, rng = parse_formula(text, ("x", "y")), np.random.default_rng(1)
    shape = (len(parsed.names), 600)
    scales = rng.choice([0.5, 3, 200], 600)
    lower = scales * rng.uniform(-1, 1, shape)
    upper = lower + scales * 10 ** rng.uniform(-3, 0.3, shape)
    # Whole numbers put the ends on kinks, poles and the edges of domains.
    lower[:, :200], upper[:, :200] = np.floor(lower[:, :200]), np.ceil(upper[:, :200])
    found = enclose(parsed, Interval(lower, upper), np.ones(shape[0]), 1.0)

    shares = np.clip(rng.uniform(-0.2, 1.2, (shape[0], 100, 600)), 0, 1)
    points = np.minimum(lower[:, None] + shares * (upper - lower)[:, None], upper[:, None])
    values = parsed(points)
    assert not ((values < found.values.lower) | (values > found.values.upper)).any()
    assert not np.isnan(values[:, found.is_defined]).any()
    assert found.is_defined.sum() > 50

    steps = points - points[:, :1]
    with np.errstate(invalid="ignore"):
        ends = [steps * end[:, None] for end in (found.slopes.lower, found.slopes.upper)]
        least, most = np.minimum(*ends).sum(axis=0), np.maximum(*ends).sum(axis=0)
    change, rounding = values - values[0], 1e-12 * (np.abs(values) + np.abs(values[0]))
    assert not ((change < least - rounding) | (change > most + rounding)).any()


@pytest.mark.parametrize(
    ("text", "lower", "upper"),
    [
        ("x*(0.06-x) + y*(0.02-y)", -0.028, 0.001),
        ("sqrt(x*x + y*y)", 0, 0.02**0.5),
        ("sqrt(x+0.3-0.2)", 0, 0.2**0.5),
        ("sqrt(x^2 - x*y + y^2 + 0.0001)", 0.01, 0.0301**0.5),
        ("atan2d(y, x-1)", -180, 180),
        ("(1+x)/(2+x+y)", 0.45, 0.55),
        ("max(x+3, y+3) - x", 3, 3.2),
        ("x - x", 0, 0),
        ("exp(-1e10*((x-0.0123)^2 + (y-0.0456)^2))", 0, 1),
    ],
)
def test_extremes_derived_by_hand(text, lower, upper):
    found = formula(text, CENTRED).extremes
    assert found.is_proved
    assert (found.lower, found.upper) == pytest.approx((lower, upper), abs=1e-6)
    assert found.enclosure == pytest.approx((lower, upper), abs=2e-5 * (upper - lower) + 1e-15)


def test_a_branch_that_only_one_corner_shows():
    rows = shims(14) | {"Post": row(0.05, nominal=71), "Lid": row(0.05, nominal=71.2)}
    result = formula(f"Lid - max(Post, {'+'.join(shims(14))})", rows, lower=0)
    found = result.extremes
    assert (found.lower, found.upper) == pytest.approx((71.15 - 14 * 5.1, 71.25 - 70.95))
    assert (found.is_proved, found.passes) == (True, False)
    assert result.method("worst_case").passes is False


@pytest.mark.parametrize(
    ("text", "rows", "upper"),
    [
        ("x*(0.06-x)", CENTRED, 0.0009),
        ("x*y + x", CENTRED, 0.11),
        (f"max(1510, {'+'.join(shims(300))})", shims(300), 1530),
    ],
    ids=["inside", "corner", "many rows"],
)
def test_touching_a_limit_passes_and_crossing_it_does_not(text, rows, upper):
    assert formula(text, rows, upper=upper).extremes.passes
    assert not formula(text, rows, upper=upper * (1 - 1e-10)).extremes.passes


def test_a_gap_that_only_one_corner_shows():
    text = f"max(9, sqrt(102 - 0.01 - ({'+'.join(shims(20))})))"
    result = formula(text, shims(20), upper=10, samples=1000)
    assert (result.extremes.has_gaps, result.extremes.passes) == (True, False)
    assert any("has no value for some parts" in note for note in result.notes)


def test_a_value_everywhere_must_be_proved():
    # The argument is (x − y + 0.01)², which no box across that line can show to be 0 or more.
    text = "min(0, sqrt((x-y+0.01)*(x+0.01-y) + 1e-15)) + x"
    result = formula(text, CENTRED, upper=1, samples=1000)
    found = result.extremes
    assert (found.has_gaps, found.may_have_gaps) == (False, True)
    assert (found.is_proved, found.passes) == (False, False)
    assert any("may have no value" in note for note in result.notes)


@pytest.mark.parametrize(("upper", "passes"), [(0.001, False), (1, True)])
def test_without_a_proof_only_the_enclosure_passes(monkeypatch, upper, passes):
    monkeypatch.setattr(branching, "_BUDGET", 1)
    analysis = analyze(formula_study("x*(0.06-x)", CENTRED, upper=upper, samples=1000))
    (result,) = analysis.requirements
    found = result.extremes
    assert found.upper == pytest.approx(0.0009)
    assert (found.is_proved, found.has_gaps, found.passes) == (False, False, passes)
    assert any("not proved" in note and "-0.016 to 0.0009" in note for note in result.notes)
    written = analysis_json(analysis)["requirements"][0]["extremes"]
    assert written["is_proved"] is False
    assert written["enclosure"][1] > 0.001


def test_an_exponent_without_a_tolerance_is_a_number():
    found = formula("x^n", {"x": row(0.1, nominal=0.05), "n": row(0, nominal=3)}, upper=1).extremes
    assert found.enclosure == pytest.approx((-(0.05**3), 0.15**3))
    assert found.passes


def test_prefixes_are_allowed_for():
    rows = {"a": row(0.1, nominal=2, unit="kΩ"), "b": row(10, nominal=100, unit="Ω")}
    found = formula("a/b", rows).extremes
    assert found.enclosure == pytest.approx((1900 / 110, 2100 / 90))


def test_a_plain_sum_has_an_enclosure_too():
    result = stack([0.1, 0.2], coefficients=[1, -2]).chain.result
    found = result.enclose(Interval(np.array([[0.0], [1.0]]), np.array([[1.0], [3.0]])))
    assert (*found.values.lower, *found.values.upper) == pytest.approx((-6, -1))


def random_formula(rng, names, depth):
    if depth == 0:
        return rng.choice(names) if rng.random() < 0.85 else f"{rng.uniform(0.5, 2):.2f}"
    forms = ["({}+{})", "({}-{})", "({}*{})", "min({}, {})", "max({}, {})", "abs({}-{})"]
    forms += ["hypot({}, {})", "({}/(1+{}^2))", "sin({}+{})", "sqrt(abs({}*{}))"]
    parts = (random_formula(rng, names, depth - 1) for _ in range(2))
    return rng.choice(forms).format(*parts)


def random_result(seed):
    rng = np.random.default_rng(seed)
    names = list("abcdefghjk"[: rng.integers(2, 11)])
    rows = {name: row(10 ** rng.uniform(-2, 0), nominal=rng.uniform(-1, 2)) for name in names}
    while True:
        try:
            return formula(random_formula(rng, names, rng.integers(2, 5)), rows)
        except InputError:  # it uses no row
            continue


@pytest.mark.parametrize("seed", range(30))
def test_the_enclosure_holds_every_sampled_value(seed):
    result = random_result(seed)
    found, chain = result.extremes, result.chain
    assert not isinstance(found, Unavailable)
    shares = np.clip(np.random.default_rng(0).uniform(-1.5, 1.5, (len(chain.rows), 20_000)), -1, 1)
    values = chain.at(shares * np.array([[item.half_width] for item in chain.rows]))
    lower, upper = found.enclosure or (-math.inf, math.inf)
    assert lower - 1e-14 <= values.min()
    assert values.max() <= upper + 1e-14
    if found.is_proved:
        slack = 2e-5 * np.ptp(values) + 1e-13
        assert found.lower - slack <= values.min() <= values.max() <= found.upper + slack


def test_a_constant_to_the_power_of_an_exact_row():
    rows = {"x": row(0.1), "n": row(0, nominal=3)}
    found = formula("x + 2^n", rows).extremes
    assert (found.lower, found.upper) == pytest.approx((7.9, 8.1))
