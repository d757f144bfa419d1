"""The study's cost settings, from typed text."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from tolcore.draft.cells import parse_money
from tolcore.draft.records import CostingDraft
from tolcore.model.errors import InputError, located
from tolcore.model.numbers import parse_count, parse_number, parse_quantity
from tolcore.stack.methods import (
    CONVOLUTION,
)


@dataclass(frozen=True)
class Costing:
    by_targets: bool
    method: str
    strategy: str
    ppm: float | None
    rounding: str
    step: float | None
    index: str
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
        typed.by_targets,
        typed.method,
        typed.strategy,
        ppm,
        typed.rounding,
        optional("step", "" if typed.rounding else typed.step, lambda x: parse_quantity(x, unit)),
        typed.index,
        typed.currency.strip(),
        optional("annual volume", typed.annual_volume, parse_count),
        optional("scrap cost", typed.scrap_cost, parse_money),
    )
