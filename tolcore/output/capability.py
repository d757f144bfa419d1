"""Capability indices with the methods that gave them, for people and for programs."""

from __future__ import annotations

from typing import Any

from tolcore.fitting.capability import Basis, Capability
from tolcore.fitting.derivation import Derivation
from tolcore.fitting.estimators import family_label
from tolcore.fitting.verdict import Assessment
from tolcore.output.digits import index_texts
from tolcore.output.table import NOTHING, Table

_METHODS: dict[Basis, str] = {
    "subgroup_ranges": "Normal, within spread from subgroup ranges",
    "moving_ranges": "Normal, within spread from moving ranges",
    "overall": "Normal, overall spread",
    "quantiles": "{family}, 0.135 %, 50 % and 99.865 % points",
}


def index_text(index: float | None) -> str:
    return NOTHING if index is None else f"{index:.2f}"


def capability_method(item: Capability, family: str) -> str:
    return _METHODS[item.basis].format(family=family_label(family))


def _row(item: Capability, derived: Derivation) -> list[str]:
    interval = item.interval(derived.sample.failed)
    return [
        f"{item.symbol} {index_text(item.potential)}",
        f"{item.symbol}k {index_text(item.actual)}",
        " to ".join(map(index_text, interval)) if interval else NOTHING,
        capability_method(item, derived.fit.family),
    ]


def capability_table(found: Assessment) -> Table:
    rows = [_row(item, found.derived) for item in found.derived.capabilities]
    for symbol, index, method in (
        ("Cpk", found.cpk, "Any plausible family, narrowed to the within spread"),
        ("Ppk", found.ppk, "Any plausible family; the verdict goes by this"),
    ):
        if index:
            value, ends = index_texts(index.value, index.interval, found.required)
            rows.append([NOTHING, f"{symbol} {value}", ends, method])
    return Table(["Spread", "Spread and centring", "95 % confidence", "Method"], rows)


def capability_json(derived: Derivation) -> list[dict[str, Any]]:
    return [
        {
            "method": capability_method(item, derived.fit.family),
            item.symbol.lower(): item.potential,
            f"{item.symbol.lower()}k": item.actual,
            "interval": item.interval(derived.sample.failed),
        }
        for item in derived.capabilities
    ]
