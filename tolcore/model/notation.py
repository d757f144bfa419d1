"""Tolerances as they stand on a drawing."""

import re
from contextlib import suppress

from tolcore.model.errors import InputError, OutOfRangeError, quoted
from tolcore.model.formatting import to_scale
from tolcore.model.iso import iso_286, iso_2768
from tolcore.model.numbers import (
    decimal_marks,
    parse_number,
    parse_quantity,
    plain,
    split_unit,
    without_fractions,
)
from tolcore.model.units import conversion, is_length

_SYMMETRIC = re.compile(r"(?:±|∓|\+ ?/? ?-|- ?/ ?\+) ?")
# Between two deviations: a slash, or the sign of the second (but not the sign of an exponent).
_BETWEEN = re.compile(r" ?[/;] ?|,? (?=[+-])| (?=0$)|(?<=[0-9%])(?=[+-])")
_FIT_CLASS = re.compile(r"([A-Za-z]{1,2}) ?([1-9][0-9]?)( ?/ ?[A-Za-z]{1,2} ?[0-9]{1,2})?")
_GENERAL_CLASS = re.compile(r"(?:(?:din )?(?:en )?iso[ -]?)?2768(?:-1)?[ -]*(?:([a-z])[hkl]?)?")
_ARITHMETIC = re.compile(r"(?:± ?)?(=.*)")
_UNSIGNED = r"([0-9]*[.,]?[0-9]+)"
_LIMITS = re.compile(rf"{_UNSIGNED} ?(?:[/~…-]|\.{{2,3}}|to|bis) ?{_UNSIGNED}")
_EXAMPLES = "Type one such as ±0.1, +0.02/-0.01, 0/-0.02, 1%, H7 or 2768-m."


def is_iso_class(text: str) -> bool:
    cleaned = " ".join(plain(text).split())
    return bool(_FIT_CLASS.fullmatch(cleaned) or _GENERAL_CLASS.fullmatch(cleaned.casefold()))


def fit_class(text: str) -> tuple[str, int] | None:
    """The letters and the grade of one such as `H7`."""
    match = _FIT_CLASS.fullmatch(" ".join(plain(text).split()))
    return (match[1], int(match[2])) if match and not match[3] else None


def _iso_deviations(text: str, nominal: float, unit: str) -> tuple[float, float]:
    if unit and not is_length(unit):
        raise InputError(f"{quoted(text)} is for lengths, not for {unit}.", "Type a ± value.")
    # Rounded, so that a converted size on the bound of a range stays on it.
    size = round(nominal * conversion(unit, "mm"), 9)
    if general := _GENERAL_CLASS.fullmatch(text.casefold()):
        lower, upper = iso_2768(general[1] or "", size)
    elif (fit := _FIT_CLASS.fullmatch(text)) and not fit[3]:
        lower, upper = iso_286(fit[1], int(fit[2]), size)
    else:
        raise InputError(
            f"{quoted(text)} is a fit of two parts.", "Give the hole and the shaft a row each."
        )
    return lower * conversion("mm", unit), upper * conversion("mm", unit)


def two_limits(text: str, *, decimal_comma: bool = False) -> tuple[float, float, str] | None:
    """The numbers and the unit of text in the form `1.005/0.995` or `49.9-50.1`."""
    numbers, unit = split_unit(text)
    match = _LIMITS.fullmatch(numbers) if len(numbers) < 80 else None
    if match is None or unit == "%" or without_fractions(numbers) != numbers:
        return None
    comma = decimal_comma or "," in decimal_marks(numbers)
    with suppress(InputError):
        first, second = (parse_number(part, decimal_comma=comma) for part in match.groups())
        return first, second, unit
    return None


def limit_deviations(
    text: str, nominal: float, unit: str, *, decimal_comma: bool = False
) -> tuple[float, float] | None:
    """The deviations, if the text gives the limits of this size and not deviations from it.

    `0.1-0.05` is +0.1/-0.05. Only beside the nominal do two such numbers make no sense that way.
    """
    if not (found := two_limits(text, decimal_comma=decimal_comma)):
        return None
    if found[2] not in {"", unit} and not (is_length(found[2]) and is_length(unit)):
        return None
    first, second = (value * conversion(found[2], unit) for value in found[:2])
    low, high, size = min(first, second), max(first, second), abs(nominal)
    is_close = max(high - size, size - low) <= size / 10
    brackets = 0 < low < size < high and (first < second or "-" not in plain(text))
    if low == high or not (is_close or brackets):
        return None
    lower, upper = (float(to_scale(limit - size, high, 14)) for limit in (low, high))
    return (lower, upper) if nominal > 0 else (-upper + 0.0, -lower + 0.0)


def _refuse_stray_limits(text: str, nominal: float, unit: str, decimal_comma: bool) -> None:
    """With its nominal changed to 30, `49.9-50.1` must not turn into +49.9/-50.1."""
    found = two_limits(text, decimal_comma=decimal_comma)
    if found is None or found[2] not in {"", unit} or not nominal:
        return
    low, high = sorted(found[:2])
    if 0 < high - low < low / 10 and low > abs(nominal) / 4:
        raise InputError(
            f"{quoted(text)} look like limits, but the nominal is not near them.",
            "Correct the nominal, or type deviations with their signs.",
        )


def parse_tolerance(
    text: str, nominal: float, unit: str = "", *, decimal_comma: bool = False
) -> tuple[float, float]:
    """The lower and upper deviation that a tolerance cell stands for."""
    cleaned = " ".join(plain(text).split())
    if not cleaned:
        raise InputError("The tolerance is missing.", f"{_EXAMPLES} Type 0 for an exact value.")
    if is_iso_class(cleaned):
        return _iso_deviations(cleaned, nominal, unit)
    if arithmetic := _ARITHMETIC.fullmatch(cleaned):
        size = parse_quantity(arithmetic[1], unit, decimal_comma=decimal_comma)
        if size < 0:
            raise InputError(f"{quoted(cleaned)} is negative.", "Give the ± value.")
        return -size + 0.0, size
    if limits := limit_deviations(cleaned, nominal, unit, decimal_comma=decimal_comma):
        return limits
    _refuse_stray_limits(cleaned, nominal, unit, decimal_comma)
    try:
        return _typed_deviations(cleaned, nominal, unit, decimal_comma)
    except InputError:
        # A slash parts two deviations wherever it can; only failing that is it a fraction's.
        decimal = without_fractions(cleaned) if len(cleaned) < 80 else cleaned
        if decimal == cleaned:
            raise
    return _typed_deviations(decimal, nominal, unit, decimal_comma)


def _typed_deviations(
    text: str, nominal: float, unit: str, decimal_comma: bool
) -> tuple[float, float]:
    cleaned, shared_unit = split_unit(text)

    def deviation(part: str) -> float:
        number, own_unit = split_unit(part)
        try:
            parse_number(number, decimal_comma=True)
        except OutOfRangeError:
            raise
        except InputError:
            raise InputError(f"{quoted(text.strip())} is not a tolerance.", _EXAMPLES) from None
        if (own_unit or shared_unit) != "%":
            typed = number + (own_unit or shared_unit)
            return parse_quantity(typed, unit, decimal_comma=decimal_comma)
        if nominal == 0:
            raise InputError("A percentage of a nominal of 0 is nothing.", "Type a ± value.")
        return parse_number(number, decimal_comma=True) / 100 * abs(nominal)

    symmetric = _SYMMETRIC.match(cleaned)
    parts = [cleaned[symmetric.end() :]] if symmetric else _BETWEEN.split(cleaned)
    if len(parts) > 2:
        raise InputError(f"{quoted(text.strip())} is not a tolerance.", _EXAMPLES)
    values = [deviation(part) for part in parts]
    if len(parts) == 2:
        return _pair(parts, *values)
    if values[0] and parts[0][0] in "+-":
        size = parts[0][1:].strip()
        one_sided = f"+{size}/0" if values[0] > 0 else f"0/-{size}"
        raise InputError(
            f"{quoted(text.strip())} gives only one side.", f"Type {one_sided} or ±{size}."
        )
    return -values[0] + 0.0, values[0]


def _pair(parts: list[str], first: float, second: float) -> tuple[float, float]:
    if second > 0 and first >= 0 and parts[1][0] != "+":
        raise InputError(
            f"The second deviation, {parts[1]}, has no sign.",
            f"Type -{parts[1]} or +{parts[1]}.",
        )
    # With zero between them the signs say which is which. Otherwise a sign may be mistyped.
    if first < second and not first <= 0 <= second:
        raise InputError(
            "The limits are reversed.",
            f"Type the upper deviation first, as in {parts[1]}/{parts[0]}, or correct a sign.",
        )
    return min(first, second), max(first, second)


def parse_half_width(text: str, nominal: float, unit: str, *, decimal_comma: bool = False) -> float:
    lower, upper = parse_tolerance(text, nominal, unit, decimal_comma=decimal_comma)
    return (upper - lower) / 2
