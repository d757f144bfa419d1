"""The workbook's sheets, and the live results."""

from __future__ import annotations

import io
import math
from itertools import zip_longest

from xlsxwriter import Workbook
from xlsxwriter.utility import xl_col_to_name

from tolcore.draft.build import default_unit
from tolcore.draft.records import Draft
from tolcore.files.grid import Cell
from tolcore.files.workbook import importing as exported
from tolcore.files.workbook.sheet_writer import FormulaCell, Sheet
from tolcore.files.workbook.working import SPARE_ROWS, Working
from tolcore.model.outcome import Unavailable
from tolcore.model.units import MILLIMETRES
from tolcore.output.chain import settings_in_words
from tolcore.output.notes import assumption_notes
from tolcore.output.stack import methods_table
from tolcore.stack.analysis import Analysis
from tolcore.stack.methods import (
    METHODS,
    RSS,
    WORST_CASE,
)

_LINES = [
    *("Requirement", "Unit", *exported.LIMITS, "Formula", "Middle"),
    *(f"{m} {part}" for m in ("Worst case", "RSS") for part in ("±", "from", "to", "verdict")),
]
_NOTES = [
    "Results follows the sheets Chain and Correlations, and its own two lines of limits.",
    f"Up to {SPARE_ROWS} rows can be added to Chain. What the formulas cannot follow shows an "
    f"error.",
    "“Direction 2” belongs to the second requirement on Results, and so on.",
    "A formula is linearised at the exported values. After a change of nominals, import the "
    "workbook to get new slopes.",
    "All methods holds the exported values, and does not follow changes.",
    "Study holds the whole study, with costs, scenarios and measurements. Delete that sheet "
    "before the workbook goes to anyone who should not have them.",
]


def _result_column(working: Working, position: int) -> dict[str, Cell | FormulaCell | None]:
    item = working.analysis.requirements[position]
    chain, limits = item.chain, item.chain.requirement
    given = item.name, item.unit, limits.lower, limits.upper, limits.formula
    column: dict[str, Cell | FormulaCell | None] = dict(zip(_LINES, given, strict=False))
    at = {title: f"{xl_col_to_name(position + 1)}{n}" for n, title in enumerate(_LINES, start=1)}
    factors, is_whole = working.factors_of(position), working.holds_all
    middle = f"SUMPRODUCT({factors},{working.middles})"
    squares = f"SUMPRODUCT({factors}*{working.half_widths},{factors}*{working.half_widths})"
    if working.study.correlations:
        terms = "Correlations!${0}:${0}".format(xl_col_to_name(3 + position))
        squares = f"MAX(0,{squares}+SUM({terms}))"
        is_whole += f",COUNTA(Correlations!$A:$A)-1=COUNT({terms})"
    if limits.formula and not chain.why_not_linear:
        slopes = zip(chain.coefficients.tolist(), chain.rows, strict=True)
        middle += f"{chain.centre - math.fsum(a * row.midpoint for a, row in slopes):+.17G}"
        is_whole += f",SUMPRODUCT(--({factors}<>0))={int((chain.coefficients != 0).sum())}"
    widths = {
        "Worst case": (WORST_CASE, f"SUMPRODUCT(ABS({factors}),{working.half_widths})"),
        "RSS": (RSS, f"{chain.settings.z!r}/3*SQRT({squares})"),
    }
    for label, (key, half_width) in widths.items():
        result = item.method(key)
        if isinstance(result, Unavailable):
            column[f"{label} ±"] = "Does not apply"
            continue
        lower, upper, rounding_error = (
            at["Lower limit"],
            at["Upper limit"],
            f"{4 * chain.rounding_error:.1E}",
        )
        verdict = (
            f'=IF(COUNTA({lower},{upper})=0,"No limits",IF(AND('
            f'IF({lower}="",TRUE,{at[f"{label} from"]}-{lower}>=-{rounding_error}),'
            f'IF({upper}="",TRUE,{upper}-{at[f"{label} to"]}>=-{rounding_error})),"Pass","Fail"))'
        )
        word = {None: "No limits", True: "Pass", False: "Fail"}[result.passes]
        column |= {
            "Middle": FormulaCell(f"=IF(AND({is_whole}),{middle},NA())", chain.centre),
            f"{label} ±": FormulaCell(f"=IF(AND({is_whole}),{half_width},NA())", result.half_width),
            f"{label} from": FormulaCell(f"={at['Middle']}-{at[f'{label} ±']}", result.lower),
            f"{label} to": FormulaCell(f"={at['Middle']}+{at[f'{label} ±']}", result.upper),
            # A straight line can pass where the formula fails.
            f"{label} verdict": "Linearised; see All methods"
            if limits.formula
            else FormulaCell(verdict, word),
        }
    return column


def workbook_bytes(draft: Draft, analysis: Analysis) -> bytes:
    out, study, working = io.BytesIO(), analysis.study, Working(analysis)
    with Workbook(out, {"in_memory": True}) as book:
        results = Sheet(book, "Results", [22, 28])
        columns = [_result_column(working, n) for n in range(len(study.requirements))]
        results.add_header([_LINES[0], *(item.name for item in study.requirements)])
        left = book.add_format({"align": "left"})
        for title in _LINES[1:]:
            results.add([title, *(column.get(title) for column in columns)], left)

        chain, rows = Sheet(book, "Chain", [26, 13]), exported.chain_cells(draft, study)
        chain.add_header(rows[0])
        for cells in rows:
            chain.add(cells.values())
        if study.correlations:
            working.write_correlations(Sheet(book, "Correlations", [22, 22, 8, 22]))

        methods = Sheet(book, "All methods", [30, 24, 12, 12, 18, 10, 70, 10])
        for item in analysis.requirements:
            table = methods_table(item, METHODS)
            methods.add([f"{item.name}, as exported", *table.header[1:]], methods.bold)
            for line in (*table.rows, *([note] for note in assumption_notes(item.chain)), ()):
                methods.add(line)

        working.write(Sheet(book, "Working", [26, 14]), default_unit(draft))
        if any(item.formula for item in study.requirements):
            working.write_sensitivities(Sheet(book, "Sensitivities", [26, 14]))
        notes = Sheet(book, "Notes", [130, 10])
        notes.add_header([draft.title or "Untitled study", "Length", "in mm"])
        texts = [*_NOTES, *settings_in_words(study)]
        for text, unit in zip_longest(texts, MILLIMETRES.items(), fillvalue=("", "")):
            notes.add([str(text), *unit])

        whole = Sheet(book, "Study", [26, 14])
        whole.add([exported.MARKER, "The study, packed for importing. Do not edit this sheet."])
        for part in exported.packed_study(draft):
            whole.add([part])
    return out.getvalue()
