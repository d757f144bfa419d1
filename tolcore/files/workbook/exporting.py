"""The workbook's sheets, and the live results."""

from __future__ import annotations

import io
import math
from collections.abc import Mapping, Sequence
from itertools import zip_longest

from xlsxwriter import Workbook
from xlsxwriter.utility import xl_col_to_name

from tolcore.draft.records import Draft
from tolcore.draft.units import default_unit
from tolcore.files.grid import Cell
from tolcore.files.workbook import contents
from tolcore.files.workbook.sheet_writer import FormulaCell, Sheet
from tolcore.files.workbook.working import Working
from tolcore.model.outcome import Unavailable
from tolcore.model.units import MILLIMETRES
from tolcore.stack.analysis import Analysis
from tolcore.stack.methods import (
    METHODS,
    RSS,
    WORST_CASE,
)

Lines = Sequence[Sequence[str]]
_LIVE = {key: METHODS[key].label for key in (WORST_CASE, RSS)}
_NOT_LIVE = "Does not follow edits; see Notes"
_LINES = [
    *("Requirement", "Unit", *contents.LIMITS, "Formula", "Middle"),
    *(f"{m} {part}" for m in _LIVE.values() for part in ("±", "from", "to", "verdict")),
]


def _verdict_formula(at: Mapping[str, str], label: str, rounding_error: float) -> str:
    lower, upper, slack = at["Lower limit"], at["Upper limit"], f"{4 * rounding_error:.1E}"
    return (
        f'=IF(COUNTA({lower},{upper})=0,"No limits",IF(AND('
        f'IF({lower}="",TRUE,{at[f"{label} from"]}-{lower}>=-{slack}),'
        f'IF({upper}="",TRUE,{upper}-{at[f"{label} to"]}>=-{slack})),"Pass","Fail"))'
    )


def _sums(working: Working, position: int) -> dict[str, str]:
    """The formulas of the middle and of each live method's ± value, by their lines' titles."""
    chain = working.analysis.requirements[position].chain
    factors, is_whole = working.factors_of(position), working.holds_all
    middle = f"SUMPRODUCT({factors},{working.middles})"
    squares = f"SUMPRODUCT({factors}*{working.half_widths},{factors}*{working.half_widths})"
    if working.study.correlations:
        terms = "Correlations!${0}:${0}".format(xl_col_to_name(3 + position))
        squares = f"MAX(0,{squares}+SUM({terms}))"
        is_whole += f",COUNTA(Correlations!$A:$A)-1=COUNT({terms})"
    if not chain.is_linear and not chain.why_not_linear:
        middle += f"{chain.centre - math.fsum(chain.coefficients * chain.midpoints):+.17G}"
        is_whole += f",SUMPRODUCT(--({factors}<>0))={int((chain.coefficients != 0).sum())}"
    sums = {
        "Middle": middle,
        f"{_LIVE[WORST_CASE]} ±": f"SUMPRODUCT(ABS({factors}),{working.half_widths})",
        f"{_LIVE[RSS]} ±": f"{chain.settings.z!r}/3*SQRT({squares})",
    }
    return {title: f"=IF(AND({is_whole}),{text},NA())" for title, text in sums.items()}


def _result_column(working: Working, position: int) -> dict[str, Cell | FormulaCell | None]:
    item = working.analysis.requirements[position]
    chain, limits = item.chain, item.chain.requirement
    given = item.name, item.unit, limits.lower, limits.upper, limits.formula
    column: dict[str, Cell | FormulaCell | None] = dict(zip(_LINES, given, strict=False))
    at = {title: f"{xl_col_to_name(position + 1)}{n}" for n, title in enumerate(_LINES, start=1)}
    sums = _sums(working, position)
    for key, label in _LIVE.items():
        result = item.method(key)
        if isinstance(result, Unavailable):
            column[f"{label} ±"] = "Does not apply"
            continue
        if not chain.lowering.is_plain:
            condition = chain.lowering.condition
            where = f"In the worst condition, {condition.name}. " if condition else ""
            column |= {
                "Middle": where + _NOT_LIVE,
                f"{label} verdict": "As exported; see All methods",
            }
            column |= {f"{label} ±": result.half_width}
            column |= {f"{label} from": result.lower, f"{label} to": result.upper}
            continue
        column |= {
            "Middle": FormulaCell(sums["Middle"], chain.centre),
            f"{label} ±": FormulaCell(sums[f"{label} ±"], result.half_width),
            f"{label} from": FormulaCell(f"={at['Middle']}-{at[f'{label} ±']}", result.lower),
            f"{label} to": FormulaCell(f"={at['Middle']}+{at[f'{label} ±']}", result.upper),
        }
        if chain.is_linear:
            word = {None: "No limits", True: "Pass", False: "Fail"}[result.passes]
            formula = _verdict_formula(at, label, chain.rounding_error)
            column[f"{label} verdict"] = FormulaCell(formula, word)
        else:  # a straight line can pass where the formula fails
            column[f"{label} verdict"] = "Linearised; see All methods"
    return column


def _write_results(book: Workbook, working: Working) -> None:
    requirements = working.study.requirements
    sheet = Sheet(book, "Results", [22, 28])
    columns = [_result_column(working, position) for position in range(len(requirements))]
    sheet.add_header([_LINES[0], *(item.name for item in requirements)])
    left = book.add_format({"align": "left"})
    for title in _LINES[1:]:
        sheet.add([title, *(column.get(title) for column in columns)], left)


def _write_inputs(book: Workbook, draft: Draft, working: Working) -> None:
    sheet, rows = Sheet(book, "Chain", [26, 13]), contents.chain_cells(draft, working.study)
    sheet.add_header(rows[0])
    for cells in rows:
        sheet.add(cells.values())
    if working.study.correlations:
        working.write_correlations(Sheet(book, "Correlations", [22, 22, 8, 22]))


def export_workbook(
    draft: Draft, analysis: Analysis, methods: Sequence[Lines], notes: Sequence[str]
) -> bytes:
    """`methods` holds a block of finished text for each requirement, its heading first."""
    out, working = io.BytesIO(), Working(analysis)
    with Workbook(out, {"in_memory": True}) as book:
        _write_results(book, working)
        _write_inputs(book, draft, working)

        sheet = Sheet(book, "All methods", [30, 24, 12, 12, 18, 10, 70, 10])
        for heading, *lines in methods:
            sheet.add(heading, sheet.bold)
            for line in (*lines, ()):
                sheet.add(line)

        working.write(Sheet(book, "Working", [26, 14]), default_unit(draft))
        if any(item.chain.is_formula for item in analysis.requirements):
            working.write_sensitivities(Sheet(book, "Sensitivities", [26, 14]))

        sheet = Sheet(book, "Notes", [130, 10])
        sheet.add_header([draft.title or "Untitled study", "Length", "in mm"])
        for text, unit in zip_longest(notes, MILLIMETRES.items(), fillvalue=("", "")):
            sheet.add([str(text), *unit])

        sheet = Sheet(book, "Study", [26, 14])
        sheet.add([contents.MARKER, "The study, packed for importing. Do not edit this sheet."])
        for part in contents.packed_study(draft):
            sheet.add([part])
    return out.getvalue()
