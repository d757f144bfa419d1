"""A row's thermal expansion, from a number or the name of a material."""

from __future__ import annotations

import re
from dataclasses import dataclass

from tolcore.model.errors import InputError, quoted, suggestion
from tolcore.model.numbers import parse_number, plain

# Typical means near room temperature, in 10⁻⁶/K. Alloys differ by 5 %, and plastics by far more.
MATERIALS = {
    "steel": 11.5,
    "stainless 304": 17.3,
    "stainless 410": 9.9,
    "cast iron": 10.5,
    "aluminium": 23.0,
    "magnesium": 26.0,
    "zinc": 27.0,
    "brass": 19.0,
    "bronze": 18.0,
    "copper": 17.0,
    "titanium": 8.6,
    "invar": 1.2,
    "glass": 9.0,
    "ABS": 90.0,
    "PA66": 80.0,
    "PC": 65.0,
    "PEEK": 47.0,
    "POM": 110.0,
}
_BY_SPELLING = {name.casefold(): value for name, value in MATERIALS.items()}
_BY_SPELLING |= dict.fromkeys(["aluminum", "alu", "al"], MATERIALS["aluminium"])
_SPREAD = re.compile(r"±|\+ ?/? ?-")
_UNIT = re.compile(r"\s*(?:ppm|[µμu]m/\(?m)?\s*[/·* ]\s*(?:k|°c)\)?|\s*ppm")
_LARGEST = 1000


@dataclass(frozen=True)
class Expansion:
    """In 10⁻⁶/K. The true value lies anywhere within `spread` of `alpha`."""

    alpha: float
    spread: float = 0.0


def _number(text: str) -> float:
    value = parse_number(_UNIT.sub("", text), decimal_comma=True)
    return value * 1e6 if abs(value) < 1e-3 else value  # no material is that steady: it is in 1/K


def parse_expansion(text: str) -> Expansion:
    typed, *spreads = (part.strip() for part in _SPREAD.split(plain(text[:200]).casefold(), 1))
    try:
        alpha = _BY_SPELLING[typed] if typed in _BY_SPELLING else _number(typed)
        spread = 0.0
        if spreads and spreads[0].endswith("%"):
            spread = abs(alpha) * parse_number(spreads[0][:-1], decimal_comma=True) / 100
        elif spreads:
            spread = _number(spreads[0])
    except InputError:
        raise InputError(
            f"{quoted(text.strip())} is neither an expansion nor a listed material.",
            f"{suggestion(typed, MATERIALS)}Type one in 10⁻⁶/K, such as 23 or 23 ±10%; or "
            f"choose from {', '.join(MATERIALS)}.",
        ) from None
    if abs(alpha) > _LARGEST or not 0 <= spread <= _LARGEST:
        raise InputError("The expansion is out of range.", "Type it in 10⁻⁶/K, such as 23.")
    return Expansion(alpha, spread)
