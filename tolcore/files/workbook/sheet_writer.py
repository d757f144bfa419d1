"""A worksheet on which text stays text, and only a `FormulaCell` cell is a formula."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from tolcore.files.grid import Cell

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def _writable(text: str) -> str:
    """The library escapes control characters in plain cells, but not in a formula or its value."""
    return _NOT_IN_XML.sub(" ", text)


@dataclass(frozen=True)
class FormulaCell:
    """`value` is what programs show that do not recalculate."""

    formula: str
    value: Cell


class Sheet:
    def __init__(self, book: Any, name: str, widths: Sequence[int]) -> None:
        """The last width goes for all further columns."""
        self.cells = book.add_worksheet(name)
        self.bold = book.add_format({"bold": True, "bottom": 1, "text_wrap": True})
        self.count = 0
        for column, width in enumerate(widths):
            self.cells.set_column(column, 70 if column == len(widths) - 1 else column, width)
        self.cells.set_landscape()
        self.cells.set_paper(9)  # A4
        self.cells.fit_to_pages(1, 0)

    def add(self, cells: Iterable[Cell | FormulaCell | None], style: Any = None) -> None:
        for column, cell in enumerate(cells):
            if isinstance(cell, FormulaCell):
                value = _writable(cell.value) if isinstance(cell.value, str) else cell.value
                self.cells.write_formula(self.count, column, _writable(cell.formula), style, value)
            elif isinstance(cell, str) and cell:
                # The library takes text of this form for XML that it made itself.
                text = f"{cell} " if cell.startswith("<r>") else cell
                self.cells.write_string(self.count, column, text, style)
            elif isinstance(cell, float | int):
                self.cells.write_number(self.count, column, cell, style)
        self.count += 1

    def add_header(self, titles: Iterable[str]) -> None:
        self.add(titles, self.bold)
        self.cells.freeze_panes(1, 1)
