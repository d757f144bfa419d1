"""The one parser for numbers as people type them."""

import math
import re

from tolcore.model.errors import InputError, OutOfRangeError, quoted
from tolcore.model.formula.parser import evaluate_arithmetic
from tolcore.model.limits import LARGEST_NUMBER, SMALLEST_NUMBER
from tolcore.model.units import canonical_unit, conversion, is_known_unit

_PLAIN_CHARACTERS = str.maketrans(
    dict.fromkeys("−–—‐‑‒﹣－", "-")
    | dict.fromkeys("\u00a0\u202f\u2009\u2007\u3000", " ")
    | dict.fromkeys("\u200b\u200e\u200f\ufeff", "")
    | dict(zip("０１２３４５６７８９＋．，’", "0123456789+.,'", strict=True))
)
_NUMBER = re.compile(r"([+-]?) ?([0-9.,' ]*[0-9][.,]?)([eE][+-]?[0-9]{1,4})?")
_UNIT_SUFFIX = re.compile(r"(.*[0-9.,)¼½¾⅛⅜⅝⅞]) ?([^\W\d_¼½¾⅛⅜⅝⅞]+\.?|[°\"″%])")
_GROUPED = re.compile(r"[1-9][0-9]{0,2}([.,' ])[0-9]{3}(?:\1[0-9]{3})*")
_COULD_BE_THOUSANDS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_DIGIT_RUN = re.compile(r"[0-9.,]*[0-9]")
# As on an inch drawing: 7/16, 1 1/4 or 1-1/4. Other pairs, such as 49/50, may well be two limits.
FRACTION = re.compile(
    r"(?<![\d.,])(?:(\d{1,9})[ -])?([1-9]\d{0,2})/(2|4|8|16|32|64|128)(?![\d.,]|/[1-9])"
)
_FRACTION_SIGNS = str.maketrans(
    {"¼": " 1/4", "½": " 1/2", "¾": " 3/4", "⅛": " 1/8", "⅜": " 3/8", "⅝": " 5/8", "⅞": " 7/8"}
)
_LONGEST = 80


def plain(text: str) -> str:
    """Text with typographic minus signs, spaces and digits made ordinary."""
    text = text.strip() if text.isascii() else text.translate(_PLAIN_CHARACTERS).strip()
    # Spreadsheet users put an apostrophe before text that starts with a sign.
    return text.removeprefix("'")


def could_be_thousands(text: str, mark: str) -> bool:
    """Whether text holds a number such as 1,234, whose mark may only group digits."""
    return any(
        mark in run and _COULD_BE_THOUSANDS.fullmatch(run) for run in _DIGIT_RUN.findall(text)
    )


def decimal_marks(text: str) -> set[str]:
    """The marks that this text can only be using as decimal marks."""
    found = set()
    for run in _DIGIT_RUN.findall(text):
        mark = run[max(run.rfind("."), run.rfind(","))]
        if mark in ".," and run.count(mark) == 1 and not _COULD_BE_THOUSANDS.fullmatch(run):
            found.add(mark)
    return found


def parse_number(text: str, *, decimal_comma: bool = False) -> float:
    """Read `0.05`, `0,05`, `−1e-3` or `1 234,5`.

    A lone point is always a decimal mark. `1,234` is refused as ambiguous, unless the caller
    knows from the numbers around it that commas are decimal marks.
    """
    cleaned = plain(text)
    if not cleaned:
        raise InputError("A number is missing.", "Type one, such as 12.5.")
    match = _NUMBER.fullmatch(cleaned) if len(cleaned) <= _LONGEST else None
    digits = _ungrouped(match[2]) if match else None
    if match is None or digits is None:
        raise InputError(f"{quoted(text.strip())} is not a number.", "Type one such as 12.5.")
    if (
        not (decimal_comma or match[3])
        and "," in match[2]
        and _COULD_BE_THOUSANDS.fullmatch(match[2])
    ):
        raise InputError(
            f"{quoted(text.strip())} could mean {digits} or {digits.replace('.', '')}.",
            "Type it with a decimal point, or without the comma.",
        )
    value = float(match[1] + digits + (match[3] or ""))
    if value == 0 and digits.strip("0."):
        value = SMALLEST_NUMBER / 2  # underflow must not pass for zero
    return checked(value) + 0.0


def _ungrouped(digits: str) -> str | None:
    """Digits with a decimal point and no grouping, or None if the marks make no sense."""
    position = max(digits.rfind("."), digits.rfind(","))
    whole, fraction = digits, ""
    if position >= 0 and digits.count(digits[position]) == 1:
        whole, fraction = digits[:position], digits[position + 1 :]
    # In `4.999,` the comma ends a cell; it does not make the point a thousands separator.
    if _GROUPED.fullmatch(whole) and (fraction or whole == digits):
        whole = re.sub(r"\D", "", whole)
    if not (whole + fraction).isdigit():
        return None
    return f"{whole}.{fraction}" if fraction else whole


def checked(value: float) -> float:
    """The value, if it is in the range that the mathematics is safe for."""
    if not math.isfinite(value) or abs(value) > LARGEST_NUMBER or 0 < abs(value) < SMALLEST_NUMBER:
        raise OutOfRangeError(
            "The number is out of range.",
            f"Use 0, or a size between {SMALLEST_NUMBER:g} and {LARGEST_NUMBER:g}.",
        )
    return value


def split_unit(text: str) -> tuple[str, str]:
    """`0.05 mm` as its number and its unit; the unit is blank if there is none."""
    cleaned = plain(text)
    match = _UNIT_SUFFIX.fullmatch(cleaned) if len(cleaned) <= _LONGEST else None
    return (match[1], canonical_unit(match[2])) if match else (cleaned, "")


def without_fractions(text: str) -> str:
    """The text with each proper inch fraction as a decimal number."""

    def decimal(match: re.Match[str]) -> str:
        whole, above, below = (int(group or 0) for group in match.groups())
        return repr(whole + above / below) if above < below else match[0]

    return FRACTION.sub(decimal, " ".join(text.translate(_FRACTION_SIGNS).split()))


def parse_worked_number(text: str, *, decimal_comma: bool = False) -> float:
    """A number, a fraction such as `1 1/4`, or arithmetic such as `=25.4*2`."""
    cleaned = plain(text)
    if cleaned.startswith("="):
        has_functions = re.search(r"[A-Za-z]\w* ?\(", cleaned)  # whose commas part arguments
        if not has_functions and (decimal_comma or not could_be_thousands(cleaned, ",")):
            cleaned = cleaned.replace(",", ".")
        return checked(float(f"{evaluate_arithmetic(cleaned):.15g}")) + 0.0
    if (cleaned.isascii() and "/" not in cleaned) or len(cleaned) > _LONGEST:
        return parse_number(text, decimal_comma=decimal_comma)
    decimal = without_fractions(cleaned)
    if re.fullmatch(r"[+-]?\d+/\d+", decimal):
        raise InputError(
            f"{quoted(cleaned)} could be a fraction or two limits.",
            f"For the fraction, type ={decimal}.",
        )
    return parse_number(text if "/" in decimal else decimal, decimal_comma=decimal_comma)


def parse_quantity(text: str, unit: str, *, decimal_comma: bool = False) -> float:
    """A number in `unit`. It may carry a unit of its own, which is converted."""
    number, typed_unit = split_unit(text)
    value = parse_worked_number(number.lstrip("Ø⌀ø∅"), decimal_comma=decimal_comma)
    if typed_unit and not unit:
        raise InputError(
            f"{quoted(text.strip())} has a unit, but nothing says what to convert it to.",
            "Type the number alone, or fill in the unit.",
        )
    if typed_unit not in ("", unit) and not is_known_unit(typed_unit):
        raise InputError(f"{quoted(text.strip())} is not a number.", "Type one such as 12.5.")
    return checked(value * conversion(typed_unit, unit))


def parse_share(text: str) -> float:
    """A fraction, typed as `0.2` or `20 %`."""
    cleaned = plain(text)
    value = parse_number(cleaned.removesuffix("%"), decimal_comma=True)
    return value / 100 if cleaned.endswith("%") else value


def parse_count(text: str) -> int:
    """A whole number, in which any mark between groups of three digits only groups them."""
    cleaned = plain(text).replace("_", "")
    if _GROUPED.fullmatch(cleaned):
        cleaned = re.sub(r"\D", "", cleaned)
    value = parse_number(cleaned)
    if value != int(value) or value < 0:
        raise InputError(f"{quoted(text)} is not a whole number.", "Type one such as 1000.")
    return int(value)
