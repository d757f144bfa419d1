"""What tightening a row buys, and the least total cost, in words and tables."""

from __future__ import annotations

import math
from collections.abc import Sequence

from tolcore.cost.tightening import Candidate, Step
from tolcore.cost.tradeoff import Tradeoff
from tolcore.model.dimension import Dimension
from tolcore.model.errors import quoted
from tolcore.model.formatting import ppm_text, significant, with_unit
from tolcore.output.cost import amount, cost_heading, drawn_tolerance
from tolcore.output.table import NOTHING, Table


def rounded_down(half_width: float) -> float:
    step = 10.0 ** (math.floor(math.log10(half_width) + 1e-9) - 2)
    return math.floor(half_width / step + 1e-9) * step


def _alone_text(candidate: Candidate) -> str:
    if (row := candidate.alone) is None:
        return "No"
    if not row.iso_class:
        growth = (row.lower == 0) - (row.upper == 0)
        sides = 2 if growth else 1
        row = row.scaled(rounded_down(sides * row.half_width) / (sides * row.half_width), growth)
    return f"Yes, up to {drawn_tolerance(row)}"


def candidates_introduction(found: Sequence[Candidate], name: str) -> str:
    helpful = [candidate for candidate in found if candidate.step and candidate.step.removed > 0]
    if not helpful:
        return f"No row can be tightened to narrow {quoted(name)}."
    return (
        f"To gain margin, tighten {quoted(helpful[0].row.name)} first: it helps {quoted(name)} the "
        "most for its cost. The table tightens each row by a tenth, or to its next quote or class. "
        "The margin gained is how much further the limits could then close in, and still pass."
    )


def _value_text(candidate: Candidate, best: float) -> str:
    if not candidate.benefit or candidate.benefit <= 0:
        return "No gain"
    if candidate.benefit >= 0.95 * best:
        return "Best buy"
    if best == math.inf:
        return "Dearer"
    ratio = best / candidate.benefit
    if candidate.step and candidate.step.is_estimate:
        return "About as dear" if ratio < 1.5 else f"Roughly {significant(ratio, 1)} times as dear"
    return f"{significant(ratio, 2)} times as dear"


def _why_not_free(row: Dimension) -> str:
    if row.is_held_by_a_callout:
        return "Held here; try it on What-if."
    return "Fixed, or without effect."


def _gain_text(step: Step, unit: str) -> str:
    if step.is_estimate and step.removed > 0:
        return f"roughly {with_unit(significant(step.removed, 1), unit)}"
    return with_unit(significant(max(step.removed, 0), 3), unit)


def candidates_table(found: Sequence[Candidate], unit: str, is_index: bool, currency: str) -> Table:
    best, rows = max((candidate.benefit or 0 for candidate in found), default=0), []
    for candidate in found:
        start, step = [candidate.row.name, drawn_tolerance(candidate.row)], candidate.step
        if not candidate.is_free:
            rows.append([*start, _why_not_free(candidate.row)])
            continue
        cells = [NOTHING] * 4
        if step:
            cells = [drawn_tolerance(step.row), _gain_text(step, unit)]
            cells += [amount(step.extra_cost), _value_text(candidate, best)]
        rows.append([*start, *cells, _alone_text(candidate)])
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
