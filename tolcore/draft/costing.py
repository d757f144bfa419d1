"""The cost cells of a row and the study's cost settings, from typed text."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from tolcore.draft.records import CostingDraft, Row
from tolcore.model.cost import Cost, Quote
from tolcore.model.errors import InputError, located, quoted, raise_all
from tolcore.model.notation import parse_half_width
from tolcore.model.numbers import parse_count, parse_number, parse_quantity, plain
from tolcore.stack.methods import (
    CONVOLUTION,
)

_CURRENCY = re.compile(r"^(?:[€$£¥₹]|[A-Z]{3} )|(?:[€$£¥₹]| ?[A-Z]{3})$")
_QUOTE = re.compile(
    r"(?:(.*?)[\s:,]+)?(\S+?(?: ?(?:mm|µm|um|in|%))?)(?:,?\s+|\s*[=@:]\s*)([^\s=@:]+(?: \D+)?)"
)
_NOISE = re.compile(r"\s*([=@])\s*|(?:EUR|USD|GBP|CHF|[€$£]) (?=[\d.,]+$)")
_YES = {"yes", "y", "true", "x", "1", "fixed", "ja", "wahr", "✓"}
_NO = {"no", "n", "false", "0", "free", "nein", "falsch"}


def parse_money(text: str, *, decimal_comma: bool = False) -> float:
    return parse_number(_CURRENCY.sub("", plain(text)), decimal_comma=decimal_comma)


def _parse_fixed(text: str) -> bool:
    if (word := plain(text).casefold()) not in _YES | _NO:
        raise InputError(f"{quoted(text)} is neither yes nor no.", "Type yes or no.")
    return word in _YES


def parse_cost(row: Row, nominal: float, unit: str, *, decimal_comma: bool) -> Cost:
    def money(text: str) -> float:
        return parse_money(text, decimal_comma=decimal_comma)

    def half_width(text: str) -> float:
        return parse_half_width(text, nominal, unit, decimal_comma=decimal_comma)

    def quote(text: str) -> Quote:
        if len(text) > 200 or not (match := _QUOTE.fullmatch(_NOISE.sub(r"\1", text))):
            raise InputError(
                f"{quoted(text)} is not a quote.",
                "Type process, tolerance and price, such as: turning ±0.1 1.20; grinding "
                "±0.02 3.50.",
            )
        return Quote(match[1] or "", half_width(match[2]), money(match[3]))

    def quotes(text: str) -> list[Quote]:
        return [quote(part.strip()) for part in re.split(r"[;\n]", plain(text)) if part.strip()]

    cells: dict[str, tuple[str, Callable[[str], Any]]] = {
        "cost": ("price", money),
        "cost_exponent": ("exponent", lambda text: parse_number(text, decimal_comma=True)),
        "cost_curve": ("curve", lambda text: text.strip().casefold()),
        "cost_at": ("at", half_width),
        "quotes": ("quotes", quotes),
        "min_tolerance": ("min_tolerance", half_width),
        "max_tolerance": ("max_tolerance", half_width),
        "fixed": ("fixed", _parse_fixed),
    }
    values, problems = {}, list[InputError]()
    for column, (field, parse) in cells.items():
        if (text := getattr(row, column)).strip():
            with located(column=column, collect=problems):
                values[field] = parse(text)
    raise_all(problems)
    return Cost(**values)


@dataclass(frozen=True)
class Costing:
    method: str
    strategy: str
    ppm: float | None
    step: float | None
    currency: str
    annual_volume: int | None
    scrap_cost: float | None


def build_costing(typed: CostingDraft, unit: str) -> Costing:
    def optional(column: str, text: str, parse: Callable[[str], Any]) -> Any:
        with located(column=column):
            if text.strip() and parse(text) < 0:
                raise InputError("It is negative.", "Type a value above 0.")
            return parse(text) if text.strip() else None

    with located(column="target ppm"):
        by_ppm = typed.method == CONVOLUTION
        ppm = parse_number(typed.ppm.strip().removesuffix("ppm")) if by_ppm else None
    return Costing(
        typed.method,
        typed.strategy,
        ppm,
        optional("step", typed.step, lambda text: parse_quantity(text, unit)),
        typed.currency.strip(),
        optional("annual volume", typed.annual_volume, parse_count),
        optional("scrap cost", typed.scrap_cost, parse_money),
    )
