"""ISO 286 tolerance classes and ISO 2768-1 general tolerances, as deviations in millimetres."""

from __future__ import annotations

import math
from bisect import bisect_left

from tolcore.model.errors import InputError, quoted

# A table lists a value in µm for each range; a range runs up to and including its bound.
MAIN_RANGES = (3, 6, 10, 18, 30, 50, 80, 120, 180, 250, 315, 400, 500)
FINE_RANGES = sorted((*MAIN_RANGES, 14, 24, 40, 65, 100, 140, 160, 200, 225, 280, 355, 450))
_GRADES = {
    1: "0.8 1 1 1.2 1.5 1.5 2 2.5 3.5 4.5 6 7 8",
    2: "1.2 1.5 1.5 2 2.5 2.5 3 4 5 7 8 9 10",
    3: "2 2.5 2.5 3 4 4 5 6 8 10 12 13 15",
    4: "3 4 4 5 6 7 8 10 12 14 16 18 20",
    5: "4 5 6 8 9 11 13 15 18 20 23 25 27",
    6: "6 8 9 11 13 16 19 22 25 29 32 36 40",
    7: "10 12 15 18 21 25 30 35 40 46 52 57 63",
    8: "14 18 22 27 33 39 46 54 63 72 81 89 97",
    9: "25 30 36 43 52 62 74 87 100 115 130 140 155",
    10: "40 48 58 70 84 100 120 140 160 185 210 230 250",
    11: "60 75 90 110 130 160 190 220 250 290 320 360 400",
}
# How far a shaft's zone lies below the nominal.
_BELOW = {
    "a": "270 270 280 290 290 300 300 310 320 340 360 380 410 460 520 580 660 740 820 920 1050 "
    "1200 1350 1500 1650",
    "b": "140 140 150 150 150 160 160 170 180 190 200 220 240 260 280 310 340 380 420 480 540 600 "
    "680 760 840",
    "c": "60 70 80 95 95 110 110 120 130 140 150 170 180 200 210 230 240 260 280 300 330 360 400 "
    "440 480",
    "d": "20 30 40 50 65 80 100 120 145 170 190 210 230",
    "e": "14 20 25 32 40 50 60 72 85 100 110 125 135",
    "f": "6 10 13 16 20 25 30 36 43 50 56 62 68",
    "g": "2 4 5 6 7 9 10 12 14 15 17 18 20",
    "h": "0 " * 13,
}
# How far it lies above.
_ABOVE = {
    "k": "0 1 1 1 2 2 2 3 3 4 4 4 5",
    "m": "2 4 6 7 8 9 11 13 15 17 20 21 23",
    "n": "4 8 10 12 15 17 20 23 27 31 34 37 40",
    "p": "6 12 15 18 22 26 32 37 43 50 56 62 68",
    "r": "10 15 19 23 23 28 28 34 34 41 43 51 54 63 65 68 77 80 84 94 98 108 114 126 132",
    "s": "14 19 23 28 28 35 35 43 43 53 59 71 79 92 100 108 122 130 140 158 170 190 208 232 252",
    "t": "nan nan nan nan nan nan 41 48 54 66 75 91 104 122 134 146 166 180 196 218 240 268 294 "
    "330 360",
    "u": "18 23 28 33 33 41 48 60 70 87 102 124 144 170 190 210 236 258 284 315 350 390 435 "
    "490 540",
}
# The lower deviation of a j shaft, and the upper one of a J hole. Sources differ on J8 over 400.
_J = {
    "j5": "-2 -2 -2 -3 -4 -5 -7 -9 -11 -13 -16 -18 -20",
    "j6": "-2 -2 -2 -3 -4 -5 -7 -9 -11 -13 -16 -18 -20",
    "j7": "-4 -4 -5 -6 -8 -10 -12 -15 -18 -21 -26 -28 -32",
    "J6": "2 5 5 6 8 10 13 16 18 22 25 29 33",
    "J7": "4 6 8 10 12 14 18 22 26 30 36 39 43",
    "J8": "6 10 12 15 20 24 28 34 41 47 55 60 nan",
}
_GENERAL_RANGES = (3, 6, 30, 120, 400, 1000, 2000, 4000)
_GENERAL = {
    "f": (0.05, 0.05, 0.1, 0.15, 0.2, 0.3, 0.5, None),
    "m": (0.1, 0.1, 0.2, 0.3, 0.5, 0.8, 1.2, 2),
    "c": (0.2, 0.3, 0.5, 0.8, 1.2, 2, 3, 4),
    "v": (None, 0.5, 1, 1.5, 2.5, 4, 6, 8),
}
_INSTEAD = "Type the deviations from the drawing, such as +0.021/0."


def _look_up(table: str, size: float) -> float:
    values = table.split()
    return float(values[bisect_left(MAIN_RANGES if len(values) == 13 else FINE_RANGES, size)])


def _width(grade: int, size: float) -> float:
    return _look_up(_GRADES[grade], size) if grade in _GRADES else 10 * _width(grade - 5, size)


def grade_widths(size: float) -> dict[int, float]:
    """The tolerance of each grade from IT1 to IT18, in mm; none for a size outside the tables."""
    if not 0 < size <= 500:
        return {}
    return {grade: _width(grade, size) / 1000 for grade in range(1, 14 if size <= 1 else 19)}


def _upper_of_tight_hole(letter: str, grade: int, size: float) -> float:
    """K to U: the shaft's mirror image, which the finer grades move up by one grade's growth."""
    mirrored = -_look_up(_ABOVE[letter], size)
    if grade < 3 or (letter == "k" and grade > 8) or (letter == "n" and grade > 8 and size <= 1):
        return math.nan
    if size <= 3:
        return mirrored
    if (letter, grade) == ("m", 6) and 250 < size <= 315:
        return -9  # the standard's one exception
    if grade <= (8 if letter in "kmn" else 7):
        return mirrored + _width(grade, size) - _width(grade - 1, size)
    return 0 if letter == "n" else mirrored


def _lower_deviation(letters: str, grade: int, size: float) -> float:
    width, letter, is_hole = _width(grade, size), letters.lower(), letters.isupper()
    if size <= 1 and (letter in {"a", "b"} or grade >= 14):
        return math.nan
    if letter == "js":
        return -width / 2
    if table := _J.get(f"{letters}{grade}"):
        return _look_up(table, size) - width if is_hole else _look_up(table, size)
    if letter in _BELOW:
        gap = _look_up(_BELOW[letter], size)
        return gap if is_hole else -gap - width
    if letter not in _ABOVE:
        return math.nan
    if is_hole:
        return _upper_of_tight_hole(letter, grade, size) - width
    return 0 if letter == "k" and not 4 <= grade <= 7 else _look_up(_ABOVE[letter], size)


def iso_286(letters: str, grade: int, size: float) -> tuple[float, float]:
    """Capitals are holes, and small letters shafts."""
    name = quoted(f"{letters}{grade}")
    if not 0 < size <= 500:
        raise InputError(f"{name} needs a nominal above 0 and up to 500 mm.", _INSTEAD)
    lower = _lower_deviation(letters, grade, size) if 1 <= grade <= 18 else math.nan
    if math.isnan(lower) or not (letters.isupper() or letters.islower() or letters == "Js"):
        raise InputError(f"{name} at {size:g} mm is not in this app's ISO 286 tables.", _INSTEAD)
    return round(lower / 1000, 9) + 0.0, round((lower + _width(grade, size)) / 1000, 9) + 0.0


def iso_2768(fineness: str, size: float) -> tuple[float, float]:
    if fineness not in _GENERAL:
        raise InputError("ISO 2768 needs a class for lengths.", "Type 2768-f, -m, -c or -v.")
    in_range = 0.5 <= size <= _GENERAL_RANGES[-1]
    half_width = _GENERAL[fineness][bisect_left(_GENERAL_RANGES, size)] if in_range else None
    if half_width is None:
        raise InputError(f"ISO 2768-{fineness} gives no tolerance for {size:g} mm.", _INSTEAD)
    return -half_width, half_width
