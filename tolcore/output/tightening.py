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


def _plus_minus(half_width: float, unit: str) -> str:
    return with_unit(f"±{significant(half_width, 3)}", unit)


def levers_introduction(found: Sequence[Lever], name: str) -> str:
    helpful = [lever for lever in found if lever.step and lever.step.removed > 0]
    if not helpful:
        return f"No row can be tightened to narrow {quoted(name)}."
    return (
        f"Tighten {quoted(helpful[0].row.name)} first: it narrows {quoted(name)} the most for its "
        "cost. The table tightens each row by a tenth, or to its next quote, and ranks them."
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
        start, step, own = [lever.row.name, drawn_tolerance(lever.row)], lever.step, lever.row.unit
        if not lever.is_free:
            rows.append([*start, "Fixed, or without effect."])
            continue
        cells = [NOTHING] * 4
        if step:
            cells = [_plus_minus(step.half_width, own), _plus_minus(max(step.removed, 0), unit)]
            cells += [amount(step.extra_cost), _value_text(lever, best)]
        alone = "No" if lever.alone is None else f"At {_plus_minus(rounded_down(lever.alone), own)}"
        rows.append([*start, *cells, alone])
    header = ["Dimension", "Today", "Tightened to", "The result narrows by"]
    header += [cost_heading("That costs", is_index, currency), "For the same gain"]
    return Table([*header, "Can it pass alone?"], rows)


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
