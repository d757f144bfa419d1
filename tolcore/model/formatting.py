"""Numbers with only the digits that matter."""

import math

import numpy as np


def significant(value: float, digits: int = 4) -> str:
    """`digits` significant digits, without trailing zeros; whole numbers keep all theirs."""
    if math.isnan(value):
        return "–"
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    if value != 0 and not 1e-7 <= abs(value) < 1e15:
        return f"{value:.{digits}g}"
    return to_scale(value, abs(value), digits)


def to_scale(value: float, scale: float, digits: int = 4) -> str:
    """The value, rounded where a spread of size `scale` has `digits` significant digits."""
    scale = max(scale, abs(value) * 1e-9) if scale else abs(value) * 1e-6
    if scale == 0:
        return "0"
    decimals = max(0, digits - 1 - math.floor(math.log10(scale)))
    text = f"{value:.{decimals}f}"
    text = text.rstrip("0").rstrip(".") if "." in text else text
    return "0" if text == "-0" else text


def exact(value: float) -> str:
    """Text for a cell: every digit of the value, but none of its floating-point rounding."""
    return np.format_float_positional(float(f"{value:.15g}") + 0.0, trim="-")


def with_unit(text: str, unit: str) -> str:
    return f"{text}{unit}" if unit in {"", "°"} else f"{text} {unit}"


def count_in_words(count: int) -> str:
    words = "no one two three four five six seven eight nine ten eleven twelve"
    return dict(enumerate(words.split())).get(count, f"{count:,}")


def percent(share: float, digits: int = 3) -> str:
    return f"{significant(100 * share, digits)} %"


def coverage_text(coverage: float) -> str:
    return f"{to_scale(100 * coverage, 100 * (1 - coverage), 2)} %"


def ppm_number(ppm: float) -> str:
    return f"{ppm:,.0f}" if ppm >= 1000 else significant(ppm, 3)


def ppm_text(ppm: float | None, is_bound: bool = False) -> str:
    if ppm is None:
        return "–"
    if 0 < ppm < 0.001:
        return "under 0.001 ppm"
    return f"{'under ' if is_bound else ''}{ppm_number(ppm)} ppm"


def limits_text(lower: float | None, upper: float | None, unit: str) -> str:
    if lower is not None and upper is not None:
        return with_unit(f"{significant(lower, 10)} to {significant(upper, 10)}", unit)
    if lower is not None:
        return with_unit(f"at least {significant(lower, 10)}", unit)
    if upper is not None:
        return with_unit(f"at most {significant(upper, 10)}", unit)
    return "no limits"


def tolerance_text(lower: float, upper: float, digits: int = 12) -> str:
    """Deviations in drawing notation, which the tolerance parser reads back."""
    size = max(abs(lower), abs(upper))
    high, low = (to_scale(value, size, digits) for value in (upper, lower))
    if low == f"-{high}" or low == high == "0":
        return f"±{high}"
    return "/".join(text if text == "0" or text[0] == "-" else f"+{text}" for text in (high, low))
