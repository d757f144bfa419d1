"""Units that a title block or a note gives, such as "All dimensions in inches"."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass

from tolcore.files.chains.layout import ChainTable
from tolcore.files.grid import cell_text
from tolcore.files.titles import chain_title
from tolcore.model.units import is_length

_MOST_LINES = 60
# In `2 inch pipe` the unit belongs to that number.
_QUANTITY = re.compile(r"\d[\d.,/]* ?-?(?:[^\W\d]+|[\"″])")


@dataclass(frozen=True)
class StatedUnit:
    unit: str
    line: int
    is_for_tolerances: bool


def _in_cell(text: str, line: int) -> Iterator[StatedUnit]:
    for phrase in re.split(r"[;,]", _QUANTITY.sub("", text[:200])):
        title = chain_title(phrase.strip())
        unit = (
            "in"
            if phrase.strip().casefold().rstrip(".").endswith((": in", "in in"))
            else title.unit
        )
        if unit and is_length(unit):
            yield StatedUnit(unit, line, title.says("tolerance") and not title.says("nominal"))


def stated_units(table: ChainTable, dimensions: Collection[int]) -> list[StatedUnit]:
    """From the lines above the header, and the remarks below it."""
    found: list[StatedUnit] = []
    lines = list(zip(table.grid.lines, table.grid.rows, strict=True))
    for line, row in lines[:_MOST_LINES] + lines[_MOST_LINES:][-_MOST_LINES:]:
        texts = [text for text in map(cell_text, row[:20]) if text]
        is_remark = line in table.body and line not in dimensions and len(texts) <= 2
        if line < table.header_line or is_remark:
            found += (unit for text in texts for unit in _in_cell(text, line))
    return found
