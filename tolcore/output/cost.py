"""Allocations and their costs, for people and for programs."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from tolcore.cost.allocation import STRATEGIES, Allocation, centring_advice, solve
from tolcore.cost.target import Target
from tolcore.cost.tightening import Lever
from tolcore.cost.tradeoff import Tradeoff
from tolcore.draft.costing import Costing
from tolcore.model.dimension import Dimension
from tolcore.model.errors import InputError
from tolcore.model.formatting import percent, ppm_text, significant, tolerance_text, with_unit
from tolcore.model.study import Study
from tolcore.output.intervals import interval_text
from tolcore.output.table import NOTHING, Table, heading, verdict_text
from tolcore.stack.methods import (
    BENDER,
    MEAN_SHIFT,
    METHODS,
    RSS,
    WORST_CASE,
    in_sentence,
)

SIDE_BY_SIDE = (WORST_CASE, RSS, BENDER, MEAN_SHIFT)
INDEX_NOTE = "Costs are a rule-of-thumb index for machining (±0.1 mm is 1), not money."


def amount(cost: float | None) -> str:
    if cost is None:
        return NOTHING
    return (
        f"{cost:,.0f}"
        if abs(cost) >= 1e4
        else f"{cost:,.2f}"
        if abs(cost) >= 0.1
        else significant(cost, 2)
    )


def cost_heading(name: str, is_index: bool, currency: str) -> str:
    return heading(name, "index" if is_index else currency)


def planned(study: Study, costing: Costing, method: str | None = None) -> Allocation:
    """The allocation that the study's settings ask for, fit for a drawing."""
    target = Target(study, method or costing.method, None if method else costing.ppm)
    return solve(target, costing.strategy, step=costing.step, digits=3)


def goal_text(target: Target) -> str:
    if target.ppm is None:
        return f"by {in_sentence(target.method)}"
    return f"at {ppm_text(target.ppm)} or fewer"


def allocation_answer(found: Allocation, strategy: str, currency: str) -> tuple[str, str]:
    """A headline and the detail."""
    before, after, target = found.cost_before, found.cost_after, found.target
    unit = "" if found.cost_is_index else currency
    price = "at a cost that is not known"
    if after is not None:
        price = f"for {'a cost index of ' * found.cost_is_index}{with_unit(amount(after), unit)}"
        if before:
            change = round(after / before - 1, 3)
            price += (
                f", {percent(abs(change))} {'more' if change > 0 else 'less'} than today"
                if change
                else ", as today"
            )
    reached = [
        f"{chain.requirement.name} becomes "
        + with_unit(interval_text(chain, result.lower, result.upper), chain.unit)
        + (
            "."
            if result.ppm is None
            else f", with {ppm_text(result.ppm, result.ppm_is_bound)} outside."
        )
        for chain, result in zip(target.chains, target.results(found.study), strict=True)
    ]
    passes_today = all(map(target.is_met_by, target.results(target.study)))
    return (
        f"{STRATEGIES[strategy]}: new tolerances pass {goal_text(target)} {price}",
        " ".join([f"Today's tolerances {'pass' if passes_today else 'fail'}.", *reached[:5]]),
    )


def _drawn(row: Dimension) -> str:
    return with_unit(tolerance_text(row.lower, row.upper, 6), row.unit)


def _remark(found: Allocation, index: int) -> str:
    old, new = found.target.study.dimensions[index], found.study.dimensions[index]
    words = ["tighter" if new.half_width < old.half_width else "wider"]
    if math.isclose(new.half_width, old.half_width):
        words = ["fixed" if old.cost.fixed else "measured" if old.has_own_spread else "as today"]
    for word, bound in (("tightest", old.cost.min_tolerance), ("loosest", old.cost.max_tolerance)):
        words += [f"at its {word}"] * math.isclose(new.half_width, bound or -1)
    if quote := found.pricing.curves[index].quote_for(new.half_width):
        words.append(quote.process)
    return ", ".join(dict.fromkeys(filter(None, words)))


def allocation_table(found: Allocation, currency: str) -> Table:
    pairs = zip(found.target.study.dimensions, found.study.dimensions, strict=True)
    rows = [
        [
            old.name,
            _drawn(old),
            _drawn(new),
            *(amount(found.pricing.of_row(index, row.half_width)) for row in (old, new)),
            _remark(found, index),
        ]
        for index, (old, new) in enumerate(pairs)
    ]
    rows.append(["Total", "", "", amount(found.cost_before), amount(found.cost_after), ""])
    before, after = (
        cost_heading(f"Cost {x}", found.cost_is_index, currency) for x in ("today", "new")
    )
    return Table(["Dimension", "Today", "New", before, after, "Change"], rows)


def methods_cost_table(study: Study, costing: Costing, is_index: bool) -> Table:
    volume = None if is_index else costing.annual_volume
    rows = []
    for key in SIDE_BY_SIDE:
        try:
            found = planned(study, costing, key)
        except InputError as error:
            rows.append([METHODS[key].label, str(error)])
            continue
        before, after = found.cost_before, found.cost_after
        extra = None if before is None or after is None else after - before
        passes = all(result.passes for result in found.target.results(study))
        figures = [after, extra]
        figures += [None if x is None else x * volume for x in figures] if volume else []
        rows.append([METHODS[key].label, verdict_text(passes), *map(amount, figures)])
    names = [
        "Cost per assembly",
        "More than today",
        *["Cost per year", "More per year"] * bool(volume),
    ]
    return Table(
        ["Method", "Today", *(cost_heading(x, is_index, costing.currency) for x in names)], rows
    )


def rounded_down(half_width: float) -> float:
    step = 10.0 ** (math.floor(math.log10(half_width) + 1e-9) - 2)
    return math.floor(half_width / step + 1e-9) * step


def levers_table(found: Sequence[Lever], unit: str, is_index: bool, currency: str) -> Table:
    rows = []
    for lever in found:
        start = [lever.row.name, _drawn(lever.row), amount(lever.cost)]
        benefit = NOTHING if lever.benefit is None else significant(lever.benefit, 3)
        if not lever.is_free:
            rows.append([*start, "Fixed, or without effect."])
        elif lever.alone is None:
            rows.append([*start, benefit, "Cannot make it pass alone."])
        else:
            alone = with_unit(f"±{significant(rounded_down(lever.alone), 3)}", lever.row.unit)
            rows.append([*start, benefit, alone, amount(lever.alone_cost)])
    per = "index point" if is_index else currency or "unit of cost"
    header = ["Dimension", "Today", cost_heading("Cost", is_index, currency)]
    header += [f"Variation removed (± {unit} per {per})", "Passes alone up to", "Cost there"]
    return Table(header, rows)


def least_total_text(curve: Tradeoff, unit: str, currency: str) -> str:
    assert curve.best is not None
    best = curve.best
    at_end = best.half_width in (curve.points[0].half_width, curve.points[-1].half_width)
    return (
        f"At ±{with_unit(significant(best.half_width, 3), unit)} the tolerances cost "
        f"{amount(best.cost)}, and {ppm_text(best.ppm)} of scrap adds "
        f"{amount(best.total - best.cost)}: "
        f"{with_unit(amount(best.total), currency)} per assembly."
        + " That is the end of the range that was searched."
        * at_end
    )


def allocation_notes(found: Allocation) -> list[str]:
    return [*centring_advice(found.target), *[INDEX_NOTE] * found.cost_is_index, *found.notes]


def allocation_text(found: Allocation, strategy: str, currency: str) -> str:
    answer = "{}. {}".format(*allocation_answer(found, strategy, currency))
    notes = [f"- {note}" for note in allocation_notes(found)]
    return "\n".join([*notes, answer, "", allocation_table(found, currency).as_text()])


def allocation_json(found: Allocation) -> dict[str, Any]:
    return {
        "cost_before": found.cost_before,
        "cost_after": found.cost_after,
        "cost_is_index": found.cost_is_index,
        "notes": allocation_notes(found),
        "dimensions": [
            {
                "name": row.name,
                "unit": row.unit,
                "half_width": found.half_widths[row.name],
                "lower": row.lower,
                "upper": row.upper,
                "cost": found.pricing.of_row(index, row.half_width),
            }
            for index, row in enumerate(found.study.dimensions)
        ],
    }
