"""What tightening a row buys, and the least total cost, in words and tables."""

from __future__ import annotations

import math
from collections.abc import Sequence

from tolcore.cost.tightening import Lever
from tolcore.cost.tradeoff import Tradeoff
from tolcore.model.formatting import ppm_text, significant, with_unit
from tolcore.output.cost import amount, cost_heading, drawn_tolerance
from tolcore.output.table import NOTHING, Table


def rounded_down(half_width: float) -> float:
    step = 10.0 ** (math.floor(math.log10(half_width) + 1e-9) - 2)
    return math.floor(half_width / step + 1e-9) * step


def levers_introduction(requirement_name: str) -> str:
    return f"The best buy for “{requirement_name}” comes first, judged by tightening a tenth."


def levers_table(found: Sequence[Lever], unit: str, is_index: bool, currency: str) -> Table:
    rows = []
    for lever in found:
        start = [lever.row.name, drawn_tolerance(lever.row), amount(lever.cost)]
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
    text = (
        f"At ±{with_unit(significant(best.half_width, 3), unit)} the tolerances cost "
        f"{amount(best.cost)}, and {ppm_text(best.ppm)} of scrap adds "
        f"{amount(best.total - best.cost)}: "
        f"{with_unit(amount(best.total), currency)} per assembly."
    )
    if best.half_width in (curve.points[0].half_width, curve.points[-1].half_width):
        text += " That is the end of the range that was searched."
    return text
