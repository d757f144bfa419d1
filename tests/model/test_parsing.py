import pytest
from hypothesis import given
from hypothesis import strategies as st

from tolcore import InputError
from tolcore.model.formatting import ppm_text, significant, to_scale, tolerance_text
from tolcore.model.notation import parse_tolerance
from tolcore.model.numbers import parse_count, parse_number, parse_quantity
from tolcore.model.settings import parse_coverage


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("0,05", 0.05), ("0,050", 0.05), (" 12.5 ", 12.5), ("−3", -3), ("– 3", -3), (".5", 0.5),
        ("5.", 5), ("1e-3", 0.001), ("1,5E+02", 150), ("1,500E+02", 150), ("1 234,5", 1234.5),
        ("1,234.5", 1234.5), ("1.234,5", 1234.5), ("1'234.5", 1234.5), ("1.234", 1.234),
        ("1,234,567", 1234567), ("1\u202f234", 1234), ("'+2", 2), ("１２．５", 12.5),
    ],
)  # fmt: skip
def test_numbers_as_people_type_them(text, value):
    assert parse_number(text) == value


@pytest.mark.parametrize(
    "text",
    [
        "",
        "abc",
        "nan",
        "inf",
        "1e308",
        "1e-400",
        "1.2.3",
        "1 2",
        "1,23.4",
        "--1",
        "1_0",
        "0x1",
        "²",
    ],
)
def test_what_is_no_number_is_refused(text):
    with pytest.raises(InputError):
        parse_number(text)


def test_a_comma_before_three_digits_is_asked_about():
    with pytest.raises(InputError, match=r"1\.234 or 1234"):
        parse_number("1,234")
    assert parse_number("1,234", decimal_comma=True) == 1.234
    assert parse_count("100,000") == parse_count("100.000") == parse_count("1e5") == 100_000


def test_units_in_a_cell_are_converted_or_refused():
    assert parse_quantity("0.05mm", "mm") == 0.05
    assert parse_quantity("50 μm", "mm") == pytest.approx(0.05)
    assert parse_quantity('Ø2"', "mm") == pytest.approx(50.8)
    with pytest.raises(InputError, match="V cannot be converted to mm"):
        parse_quantity("5 V", "mm")


@pytest.mark.parametrize(
    ("text", "lower", "upper"),
    [
        ("0.1", -0.1, 0.1), ("±0,1", -0.1, 0.1), ("+/-0.1", -0.1, 0.1), ("+- 0.1", -0.1, 0.1),
        ("+0.02/-0.01", -0.01, 0.02), ("+0,02 / −0,01", -0.01, 0.02), ("+0.02 -0.01", -0.01, 0.02),
        ("+0.02-0.01", -0.01, 0.02), ("-0.01/+0.02", -0.01, 0.02), ("0/-0.02", -0.02, 0),
        ("+0.02/0", 0, 0.02), ("+0.02/-0", 0, 0.02), ("+0.03/+0.01", 0.01, 0.03),
        ("-0.01/-0.03", -0.03, -0.01), ("1%", -0.5, 0.5), ("+2/-1 %", -0.5, 1), ("0", 0, 0),
        ("±20µm", -0.02, 0.02), ("+20/-10 um", -0.01, 0.02), ("1e-2", -0.01, 0.01),
        ("+2e-2/-1e-2", -0.01, 0.02), ("+0.02mm/-0.01mm", -0.01, 0.02),
    ],
)  # fmt: skip
def test_tolerances_as_drawn(text, lower, upper):
    assert parse_tolerance(text, 50, "mm") == pytest.approx((lower, upper))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "missing"), ("+0.01/+0.03", "reversed"), ("-0.03/-0.01", "reversed"),
        ("-0.1", "only one side"), ("+0.1", "only one side"), ("0.02/0.01", "no sign"),
        ("2/3", "no sign"), ("tight", "not a tolerance"), ("±", "not a tolerance"),
        ("1/2/3", "not a tolerance"), ("1e308", "out of range"),
    ],
)  # fmt: skip
def test_doubtful_tolerances_are_refused_with_a_remedy(text, message):
    with pytest.raises(InputError, match=message) as error:
        parse_tolerance(text, 50, "mm")
    assert error.value.remedy


@given(st.integers(-5000, 5000), st.integers(0, 5000))
def test_formatted_tolerances_read_back(lower, width):
    lower, upper = lower / 1000, (lower + width) / 1000
    assert parse_tolerance(tolerance_text(lower, upper), 1) == pytest.approx((lower, upper))


@pytest.mark.parametrize("text", ["95 %", "95", "0,95", "±1.959964σ", "1.959964 sigma"])
def test_coverage(text):
    assert parse_coverage(text) == pytest.approx(0.95)


def test_only_the_digits_that_matter():
    assert to_scale(0.08999999999999986, 0.06) == "0.09"
    assert to_scale(-1e-17, 0.06) == "0"
    assert to_scale(1000.00012345, 0.001) == "1000.000123"
    assert significant(120.0) == "120"
    assert ppm_text(11823.6) == "11,824 ppm"
    assert ppm_text(3.69, is_bound=True) == "under 3.69 ppm"
    assert ppm_text(1e-40) == "under 0.001 ppm"
