"""The ISO tables, against well-known fits and the formulas that the standard derives them from."""

import math
from itertools import pairwise

import pytest

from tolcore import InputError
from tolcore.model.iso import FINE_RANGES, MAIN_RANGES
from tolcore.model.notation import parse_tolerance


def microns(text, size):
    return tuple(round(1000 * x, 6) for x in parse_tolerance(text, size, "mm"))


@pytest.mark.parametrize(
    ("size", "text", "expected"),
    [
        (20, "H7", (0, 21)),
        (20, "h7", (-21, 0)),
        (20, "g6", (-20, -7)),
        (20, "js5", (-4.5, 4.5)),
        (20, "P7", (-35, -14)),
        (20, "K7", (-15, 6)),
        (20, "N9", (-52, 0)),
        (30, "H7", (0, 21)),
        (30.001, "H7", (0, 25)),
        (50, "s6", (43, 59)),
        (25, "c11", (-240, -110)),
        (300, "M6", (-41, -9)),
        (3, "P7", (-16, -6)),
        (100, "h13", (-540, 0)),
        (30, "2768-m", (-200, 200)),
        (30.5, "ISO 2768-mK", (-300, 300)),
        (5, "DIN ISO 2768-1 f", (-50, 50)),
    ],
)
def test_known_classes(size, text, expected):
    assert microns(text, size) == expected


def test_other_units_are_converted():
    assert parse_tolerance("H7", 1, "in") == pytest.approx((0, 0.021 / 25.4))
    assert parse_tolerance("H7", 30_000, "µm") == pytest.approx((0, 21))


@pytest.mark.parametrize(("low", "high"), list(pairwise(MAIN_RANGES)))
def test_grades_follow_the_tolerance_unit(low, high):
    size = math.sqrt(low * high)
    unit = 0.45 * size ** (1 / 3) + 0.001 * size
    for grade, units in enumerate([7, 10, 16, 25, 40, 64, 100, 160, 250, 400, 640], start=5):
        assert microns(f"H{grade}", high)[1] == pytest.approx(units * unit, rel=0.1)
    for letter, factor, power in (("d", 16, 0.44), ("e", 11, 0.41), ("f", 5.5, 0.41)):
        assert microns(f"{letter.upper()}8", high)[0] == pytest.approx(factor * size**power, 0.05)


@pytest.mark.parametrize(("low", "high"), list(pairwise(FINE_RANGES))[6:])
def test_the_loose_fits_follow_their_formulas(low, high):
    size = math.sqrt(low * high)
    expected = {
        "a": 265 + 1.3 * size if size <= 120 else 3.5 * size,
        "b": 140 + 0.85 * size if size <= 160 else 1.8 * size,
        "c": 52 * size**0.2 if size <= 40 else 95 + 0.8 * size,
    }
    for letter, gap in expected.items():
        assert -microns(f"{letter}11", high)[1] == pytest.approx(
            gap, rel=0.15 if letter == "c" and size < 40 else 0.05
        )


@pytest.mark.parametrize("size", FINE_RANGES[6:])
def test_letters_are_in_order_and_hole_and_shaft_basis_give_the_same_fit(size):
    lowers = [microns(f"{letter}6", size)[0] for letter in "abcdefghjkmnprstu"]
    assert lowers == sorted(set(lowers))
    for letter in "abcdefgkmnprstu":
        hole, shaft = microns("H7", size), microns(f"{letter}6", size)
        other_hole, other_shaft = microns(f"{letter.upper()}7", size), microns("h6", size)
        tightest = hole[0] - shaft[1]
        assert other_hole[0] - other_shaft[1] == tightest


@pytest.mark.parametrize(
    ("size", "text", "unit"),
    [
        (501, "H7", "mm"),
        (0, "H7", "mm"),
        (-20, "H7", "mm"),
        (20, "t6", "mm"),
        (20, "zc8", "mm"),
        (20, "H19", "mm"),
        (20, "K9", "mm"),
        (20, "jS5", "mm"),
        (20, "H7/g6", "mm"),
        (20, "H7", "Ω"),
        (0.4, "2768-m", "mm"),
        (2, "2768-v", "mm"),
        (20, "ISO 2768", "mm"),
    ],
)
def test_what_is_not_in_the_tables_is_refused(size, text, unit):
    with pytest.raises(InputError) as caught:
        parse_tolerance(text, size, unit)
    assert caught.value.remedy
