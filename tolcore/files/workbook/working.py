"""The formulas between the sheet Chain and the results.

They find a row by its number and not by a reference, so rows can be added, deleted and sorted.
Whatever they cannot follow gives an error value, never a wrong number.
"""

from __future__ import annotations

from xlsxwriter.utility import xl_col_to_name

from tolcore.files.grid import Cell
from tolcore.files.workbook.contents import LEADING, TEXTS, direction_titles
from tolcore.files.workbook.sheet_writer import FormulaCell, Sheet
from tolcore.model.units import MILLIMETRES
from tolcore.stack.analysis import Analysis

SPARE_ROWS = 100
UNIT_LINE = 2  # on the sheet Results


def _chain(column: int) -> str:
    letter = xl_col_to_name(column)
    return f"INDEX(Chain!${letter}:${letter},ROW())"


def _millimetres(unit: str) -> str:
    return f"VLOOKUP({unit},Notes!$B$2:$C${len(MILLIMETRES) + 1},2,FALSE)"


def _literal(text: str) -> str:
    return '"{}"'.format(text[:200].replace('"', '""'))


class Working:
    """Columns: name, middle, ±, unit, and a factor for each requirement."""

    def __init__(self, analysis: Analysis) -> None:
        self.analysis, self.study = analysis, analysis.study
        self.sums = list(direction_titles(self.study))  # positions of requirements
        self.last = len(self.study.dimensions) + SPARE_ROWS + 1
        self.factors = [item.chain.directions for item in analysis.requirements]
        self.names, self.middles, self.half_widths = map(self._column, range(3))
        self.holds_all = f'COUNTA(Chain!$B:$B)-1=SUMPRODUCT(--({self.names}<>""))'

    def _column(self, index: int) -> str:
        letter = xl_col_to_name(index)
        return f"Working!${letter}$2:${letter}${self.last}"

    def factors_of(self, position: int) -> str:
        return self._column(4 + position)

    def _sum_factor(self, position: int, line: int) -> str:
        direction = _chain(len(LEADING) + self.sums.index(position))
        unit = f"Results!${xl_col_to_name(position + 1)}${UNIT_LINE}"
        return (
            f'=IF(OR($A{line}="",{direction}=0),0,'
            f'IF({direction}="+",1,IF({direction}="-",-1,{direction}))*'
            f'IF(OR($D{line}="",{unit}="",EXACT($D{line},{unit})),1,'
            f"{_millimetres(f'$D{line}')}/{_millimetres(unit)}))"
        )

    def _sensitivity(self, position: int) -> str:
        """From the sheet Sensitivities, by the row's id. Another unit would make it wrong."""
        row_id = _chain(len(LEADING) + len(self.sums) + len(TEXTS))
        letter, last = xl_col_to_name(3 + position), len(self.study.dimensions) + 1
        return (
            f"=SUMPRODUCT(EXACT(Sensitivities!$B$2:$B${last},{row_id})*"
            f"EXACT(Sensitivities!$C$2:$C${last},{_chain(4)})*"
            f"Sensitivities!${letter}$2:${letter}${last})"
        )

    def write(self, sheet: Sheet, blank_unit: str) -> None:
        requirements = self.study.requirements
        factors = (f"Factor in {item.name}" for item in requirements)
        sheet.add_header(["Row of the sheet Chain", "Middle", "Half width", "In", *factors])
        name, nominal, lower, upper, unit = map(_chain, range(5))
        for line, row in enumerate([*self.study.dimensions, *[None] * SPARE_ROWS], start=2):
            cells = [
                FormulaCell(f'={name}&""', row.name if row else ""),
                FormulaCell(f"={nominal}+({lower}+{upper})/2", row.midpoint if row else 0),
                FormulaCell(
                    f"=IF({upper}<{lower},NA(),({upper}-{lower})/2)", row.half_width if row else 0
                ),
                FormulaCell(
                    f'=IF({unit}="",{_literal(blank_unit)},{unit})', row.unit if row else blank_unit
                ),
            ]
            for position in range(len(requirements)):
                if position in self.sums:
                    formula = self._sum_factor(position, line)
                else:
                    formula = self._sensitivity(position)
                cells.append(
                    FormulaCell(formula, self.factors[position].get(row.id, 0) if row else 0)
                )
            sheet.add(cells)

    def write_sensitivities(self, sheet: Sheet) -> None:
        titles = (f"In {x.name}" if x.chain.is_formula else "" for x in self.analysis.requirements)
        sheet.add_header(["Slope of the formula for", "Id", "Per", *titles])
        for row in self.study.dimensions:
            slopes: list[Cell] = [
                "" if position in self.sums else factors.get(row.id, 0.0)
                for position, factors in enumerate(self.factors)
            ]
            sheet.add([row.name, row.id, row.unit, *slopes])

    def write_correlations(self, sheet: Sheet) -> None:
        terms = (f"RSS² term in {item.name}" for item in self.study.requirements)
        sheet.add_header(["First", "Second", "ρ", *terms])
        rows = {row.id: row for row in self.study.dimensions}
        for line, pair in enumerate(self.study.correlations, start=2):
            first, second = rows[pair.first], rows[pair.second]
            cells: list[Cell | FormulaCell] = [first.name, second.name, pair.rho]
            for position, factors in enumerate(self.factors):
                # EXACT, since MATCH would read the stars in A*1*B as wildcards.
                one, other = (
                    f"SUMPRODUCT(EXACT({self.names},{cell})*{self.half_widths}*"
                    f"{self.factors_of(position)})/SUMPRODUCT(--EXACT({self.names},{cell}))"
                    for cell in (f"$A{line}", f"$B{line}")
                )
                value = 2 * pair.rho * first.half_width * second.half_width
                value *= factors.get(first.id, 0) * factors.get(second.id, 0)
                cells.append(FormulaCell(f"=2*$C{line}*{one}*{other}", value))
            sheet.add(cells)
