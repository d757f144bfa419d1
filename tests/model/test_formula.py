import math

import numpy as np
import pytest

from tests.chains import formula_study, row
from tolcore import InputError
from tolcore.model.formula.operations import FUNCTIONS
from tolcore.model.formula.parser import parse_formula

VALUES = {"x": 3.0, "y": 4.0, "Left bearing": 5.0, "Left": 7.0, "A*1]B": 6.0, "Ø 2": 2.0}


def value(text):
    parsed = parse_formula(text, tuple(VALUES))
    return float(parsed([VALUES[name] for name in parsed.names]))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x + y*2", 11),
        ("-x^2", -9),
        ("2^x^2", 512),
        ("x ** -1", 1 / 3),
        ("y / 2 / x", 2 / 3),
        ("y - x - 1", 0),
        ("=SQRT(X² + y²)", 5),
        ("y − x × 2", -2),
        ("left  bearing - Left", -2),
        ("[A*1]]B] / Ø 2", 3),
        ("max(x; y, 1) + min(x, y) + hypot(x, y, 12)", 20),
        ("log(x) + log10(100) + exp(0) + abs(-1)", math.log(3) + 4),
        ("sind(10*x) + cos(pi*y) + atan2d(x, x)", 46.5),
        ("tan(radians(15*x)) + 1e-1", 1.1),
    ],
)
def test_values(text, expected):
    assert value(text) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x + Left_baering", r"character 5.*Did you mean “\[Left bearing\]”"),
        ("sqr(x)", "Did you mean “sqrt”"),
        ("x * 9^9^9^9", "no usable result"),
        ("9^9^9^9", "no usable result"),
        ("(x + y", "still open"),
        ("x y", "not expected"),
        ("x +", "missing"),
        ("x * 0,5", "comma is ambiguous"),
        ("x(2)", "type \\* before"),
        ("sqrt(x, y)", "takes one value"),
        ("1 + 2", "no dimension"),
        ("__import__('os')", "not a function"),
        ("x.real", "not expected"),
        ("(" * 40 + "x" + ")" * 40, "nested over 30"),
        ("-" * 500 + "x", "nested over 30"),
        ("x+" * 1000 + "x", "over 2,000"),
    ],
)
def test_refusals(text, message):
    with pytest.raises(InputError, match=message) as caught:
        value(text)
    assert (caught.value.column, bool(caught.value.remedy)) == ("formula", True)


def test_the_longest_sum_needs_no_recursion():
    assert value("x+" * 999 + "x") == 3000


@pytest.mark.parametrize("name", [*FUNCTIONS, "^", "/"])
def test_derivatives_agree_with_differences(name):
    arguments = "x*y" if name in FUNCTIONS and FUNCTIONS[name].arguments == 1 else "x, y"
    parsed = parse_formula(f"{name}({arguments})" if name in FUNCTIONS else f"x{name}y", ("x", "y"))
    point, steps = np.array([0.4, 0.7]), 1e-6 * np.eye(2)
    differences = [(parsed(point + step) - parsed(point - step)) / 2e-6 for step in steps]
    assert parsed.gradient(point) == pytest.approx(differences, rel=1e-6, abs=1e-9)


@pytest.mark.parametrize(
    ("text", "unit", "message"),
    [
        ("length * sin(angle)", "mm", "takes an angle in rad"),
        ("length + angle", "mm", "combines mm with °"),
        ("atan(length)", "°", "gives an angle in rad"),
        ("1 / (length - 10)", "", "no value at the middle"),
    ],
)
def test_formulas_that_do_not_suit_their_rows(text, unit, message):
    rows = {"length": row(0.1, nominal=10, unit="mm"), "angle": row(1, nominal=30, unit="deg")}
    with pytest.raises(InputError, match=message):
        formula_study(text, rows, unit=unit)
