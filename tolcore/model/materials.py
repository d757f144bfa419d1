"""A row's thermal expansion, from a number or the name of a material."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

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
_PER_DEGREE = re.compile(r"(?:\bper |[/·* -])\(? ?(?:[°º] ?|deg\.? ?)?([kcf])\b\)?")
_MILLIONTHS = re.compile(r"ppm|\b(in|m)/\(?\1|[µμu](in|m)/\(?\2|[x×·*] ?10(?:\^?-6|⁻⁶)")
_REST_OF_A_UNIT = re.compile(r"10(?:\^?-6|⁻⁶)|1?e-6|\bin\b|\b1\b|[\s,()\[\]]")
_LARGEST = 1000


@dataclass(frozen=True)
class Expansion:
    """In 10⁻⁶/K. The true value lies anywhere within `spread` of `alpha`."""

    alpha: float
    spread: float = 0.0
    # Whether it was typed as a number that does not say per which degree.
    is_bare: bool = field(default=False, repr=False, compare=False)


def _degree_in(text: str) -> str:
    match = _PER_DEGREE.search(text)
    return "" if match is None else "°F" if match[1] == "f" else "K"


def degree_of_unit(text: str) -> str:
    """“K” or “°F” for a unit of expansion, such as “(µin/in/°F)”; blank for any other text."""
    text = plain(text).casefold()
    rest = _REST_OF_A_UNIT.sub("", _MILLIONTHS.sub("", _PER_DEGREE.sub("", text)))
    return "" if rest else _degree_in(text)


def _number(text: str, degree: str) -> float:
    bare = _MILLIONTHS.sub("", _PER_DEGREE.sub("", text)).strip()
    value = parse_number(bare, decimal_comma=True) * (1.8 if degree == "°F" else 1)
    return value * 1e6 if abs(value) < 1e-3 else value  # no material is that steady: it is in 1/K


def parse_expansion(text: str) -> Expansion:
    typed, *spreads = (part.strip() for part in _SPREAD.split(plain(text[:200]).casefold(), 1))
    degree, is_listed = _degree_in(typed) or _degree_in("".join(spreads)), typed in _BY_SPELLING
    try:
        alpha = _BY_SPELLING[typed] if is_listed else _number(typed, degree)
        spread = 0.0
        if spreads and (share := _PER_DEGREE.sub("", spreads[0]).strip()).endswith("%"):
            spread = abs(alpha) * parse_number(share[:-1], decimal_comma=True) / 100
        elif spreads:
            spread = _number(spreads[0], _degree_in(spreads[0]) or degree)
    except InputError:
        raise InputError(
            f"{quoted(text.strip())} is neither an expansion nor a listed material.",
            f"{suggestion(typed, MATERIALS)}Type one in 10⁻⁶/K, such as 23 or 23 ±10%; or "
            f"12.8/°F; or choose from {', '.join(MATERIALS)}.",
        ) from None
    if abs(alpha) > _LARGEST or not 0 <= spread <= _LARGEST:
        raise InputError("The expansion is out of range.", "Type it in 10⁻⁶/K, such as 23.")
    return Expansion(alpha, spread, is_bare=bool(alpha) and not (is_listed or degree))
