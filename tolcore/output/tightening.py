"""What tightening a row buys, and the least total cost, in words and tables."""

from __future__ import annotations

import math
from collections.abc import Sequence

from tolcore.cost.tightening import Lever
from tolcore.cost.tradeoff import Tradeoff
from tolcore.model.errors import quoted
from tolcore.model.formatting import ppm_text, significant, with_unit
from tolcore.output.cost import amount, cost_heading, drawn_tolerance
from tolcore.output.table import NOTHING, Table


def rounded_down(half_width: float) -> float:
    step = 10.0 ** (math.floor(math.log10(half_width) + 1e-9) - 2)
    return math.floor(half_width / step + 1e-9) * step


def _alone_text(lever: Lever) -> str:
    if (row := lever.alone) is None:
        return "No"
    if not row.iso_class:
        growth = (row.lower == 0) - (row.upper == 0)
        sides = 2 if growth else 1
        row = row.scaled(rounded_down(sides * row.half_width) / (sides * row.half_width), growth)
    return f"Yes, up to {drawn_tolerance(row)}"


def levers_introduction(found: Sequence[Lever], name: str) -> str:
    helpful = [lever for lever in found if lever.step and lever.step.removed > 0]
    if not helpful:
        return f"No row can be tightened to narrow {quoted(name)}."
    return (
        f"To gain margin, tighten {quoted(helpful[0].row.name)} first: it helps {quoted(name)} the "
        "most for its cost. The table tightens each row by a tenth, or to its next quote or class."
    )


def _value_text(lever: Lever, best: float) -> str:
    if not lever.benefit or lever.benefit <= 0:
        return "No gain"
    if lever.benefit >= 0.95 * best:
        return "Best buy"
    return f"{significant(best / lever.benefit, 2)} times as dear" if best < math.inf else "Dearer"


def levers_table(found: Sequence[Lever], unit: str, is_index: bool, currency: str) -> Table:
    best, rows = max((lever.benefit or 0 for lever in found), default=0), []
    for lever in found:
        start, step = [lever.row.name, drawn_tolerance(lever.row)], lever.step
        if not lever.is_free:
            rows.append([*start, "Fixed, or without effect."])
            continue
        cells = [NOTHING] * 4
        if step:
            cells = [
                drawn_tolerance(step.row),
                with_unit(significant(max(step.removed, 0), 3), unit),
            ]
            cells += [amount(step.extra_cost), _value_text(lever, best)]
        rows.append([*start, *cells, _alone_text(lever)])
    header = ["Dimension", "Today", "Tightened to", "Margin gained"]
    header += [cost_heading("That costs", is_index, currency), "For the same gain"]
    return Table([*header, "Does changing only this pass?"], rows)


def least_total_text(curve: Tradeoff, unit: str, currency: str) -> str:
    assert curve.best is not None
    best = curve.best
    text = (
        f"At ±{with_unit(significant(best.half_width, 3), unit)} the tolerances cost "
        f"{amount(best.cost)}, and {ppm_text(best.ppm)} of scrap adds "
        f"{amount(best.total - best.cost)}: "
        f"{with_unit(amount(best.total), currency)} per assembly."
    )
    if best.half_width in (curve.points[0].half_width, curve.points[-1].half_width):
        text += " That is the end of the range that was searched."
    return text
