"""A requirement's target, from the way it is typed."""

from __future__ import annotations

import re
from dataclasses import dataclass

from scipy import special

from tolcore.model.errors import InputError, quoted
from tolcore.model.formatting import significant
from tolcore.model.numbers import parse_number, plain
from tolcore.stack.methods import CONVOLUTION, METHODS, MONTE_CARLO, WORST_CASE, in_sentence

_EXAMPLES = "Type one such as 100 ppm, 99.99 %, Cpk 1.33, 4σ, worst case or RSS."
_NUMBER = r"(\d[\d.,' ]*(?:e[-+]?\d+)?|[.,]\d+)"
_AT_MOST = re.compile(r"<=?|≤|\bat most\b|\bunder\b|\bmax(?:imum)?\b\.?")
_AT_LEAST = re.compile(r">=?|≥|\bat least\b|\bover\b|\bmin(?:imum)?\b\.?|\byield\b")
_PPM = {"ppm": 1.0, "dppm": 1.0, "dpmo": 1.0, "ppb": 0.001}
_SIGMAS = {"cpk": 3.0, "ppk": 3.0, "σ": 1.0, "sigma": 1.0, "s": 1.0}
_FEWEST_PPM, _MOST_PPM, _MOST_SIGMAS = 0.0001, 500_000, 9


@dataclass(frozen=True)
class Criterion:
    """Either a method that must pass, or the most `ppm` that may be outside."""

    text: str  # as it stands in a sentence
    method: str = ""
    ppm: float = 0.0
    # Set where `ppm` holds for each limit alone: the σ of one unit of the index, 3 for Cpk.
    sigmas_per_unit: float = 0.0
    # A target's method must also be true of a curved formula; one that is asked for need not.
    trusts_slopes: bool = False

    @property
    def sigmas(self) -> float:
        return -float(special.ndtri(self.ppm / 1e6))


def _letters(text: str) -> str:
    return re.sub(r"[\W_]", "", text.casefold())


_METHOD_NAMES = {"wc": WORST_CASE, "mc": MONTE_CARLO, "exact": CONVOLUTION} | {
    _letters(name): key for key, method in METHODS.items() for name in (key, method.label)
}


def of_method(key: str) -> Criterion:
    return Criterion(in_sentence(key), method=key)


def of_rate(ppm: float) -> Criterion:
    return _rate(f"{significant(ppm, 9)} ppm", ppm)


def _rate(text: str, ppm: float) -> Criterion:
    if not _FEWEST_PPM <= ppm <= _MOST_PPM:
        raise InputError(
            f"The target {quoted(text)} is out of range.",
            "Allow from 0.0001 ppm to a half outside. For no failure at all, type worst case.",
        )
    return Criterion(text, ppm=float(f"{ppm:.9g}"))


def _ppm_number(text: str) -> float:
    if re.fullmatch(r"[1-9]\d{0,2}\.\d00", text):  # 2.700 is a round rate in Germany
        raise InputError(
            f"{quoted(text)} could mean {float(text):g} or {text.replace('.', '')}.",
            "Type one of those.",
        )
    return parse_number(text)


def _percentage(value: float, *, is_at_most: bool, is_at_least: bool) -> Criterion:
    shown = f"{significant(value, 12)} %"
    if is_at_most or (value <= 10 and not is_at_least):
        return _rate(f"at most {shown} outside", 1e4 * value)
    return _rate(f"{shown} yield", 1e4 * (100 - value))


def _index(value: float, unit: str) -> Criterion:
    factor, shown = _SIGMAS[unit], significant(value, 6)
    text = f"{shown}σ" if factor == 1 else f"{unit.capitalize()} {shown}"
    if not 0 < factor * value <= _MOST_SIGMAS:
        raise InputError(
            f"A target of {text} is out of range.", "Ask for more than 0, up to Cpk 3 or 9σ."
        )
    return Criterion(text, ppm=1e6 * float(special.ndtr(-factor * value)), sigmas_per_unit=factor)


def parse_target(text: str) -> Criterion | None:
    """None for a blank."""
    typed = plain(text[:100]).casefold()
    if not typed:
        return None
    if key := _METHOD_NAMES.get(_letters(typed)):
        return of_method(key)
    is_at_most, is_at_least = bool(_AT_MOST.search(typed)), bool(_AT_LEAST.search(typed))
    bare = re.sub(r"±|\+/-|[=:]", " ", _AT_LEAST.sub(" ", _AT_MOST.sub(" ", typed))).strip()
    if match := re.fullmatch(rf"([a-zσ]*)\s*{_NUMBER}\s*([a-zσ%]*)", bare):
        unit, number = match[1] + match[3], match[2].strip()
        if unit in _PPM and not is_at_least:
            return of_rate(_PPM[unit] * _ppm_number(number))
        if unit == "%":
            value = parse_number(number, decimal_comma=True)
            return _percentage(value, is_at_most=is_at_most, is_at_least=is_at_least)
        if unit in _SIGMAS and not is_at_most:
            return _index(parse_number(number, decimal_comma=True), unit)
    raise InputError(f"{quoted(text.strip())} is not a target.", _EXAMPLES)
