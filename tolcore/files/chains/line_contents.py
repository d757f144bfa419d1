"""What one line holds, and how much of that the totals of other lines give."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Literal

from tolcore.files.chains.derived import Operand
from tolcore.files.chains.layout import ChainTable
from tolcore.files.chains.results import (
    Figure,
    Totals,
    figures_of,
    in_chain_unit,
    significant_digits,
)
from tolcore.files.chains.roles import HEADER, NOMINALS
from tolcore.files.chains.rows import RowReader
from tolcore.files.grid import cell_text, header_key
from tolcore.files.roles import IGNORED, line_label
from tolcore.files.vocabulary import GAP_WORDS, RESULT_NAMES, TOTAL_NAMES
from tolcore.model.errors import quoted

Match = Literal[
    "rss",  # the statistical result, in more digits than a drawing would have
    "sum",  # a result in size and tolerance, though a part could have these numbers too
    "nominal",  # only the nominal is the total
    "some",  # each number is some figure that people work out from the totals
    "",
]


@dataclass(frozen=True)
class Line:
    number: int
    name: str
    label: str  # as a message begins with it
    term: Operand | None  # None if it is incomplete
    figures: list[Figure]
    has_direction: bool
    lacks_direction: bool  # where there is a column for it
    follows_a_gap: bool

    @property
    def is_named_like_a_total(self) -> bool:
        key = header_key(self.name)
        return key in TOTAL_NAMES or (key == "end" and self.term is None)

    @property
    def is_named_like_a_result(self) -> bool:
        return header_key(self.name) in RESULT_NAMES

    @property
    def is_named_like_a_gap(self) -> bool:
        return bool(GAP_WORDS.search(self.name))

    @property
    def has_nominal(self) -> bool:
        """One other than 0."""
        return self.term is not None and bool(self.term.nominal)

    @property
    def signed_nominal(self) -> float:
        return self.term.factor * self.term.nominal if self.term else 0.0

    def runs_with(self, totals: Totals) -> bool:
        """Whether it has the sign of their sum, as their result has."""
        return self.signed_nominal * totals.nominal > 0

    def runs_against(self, totals: Totals) -> bool:
        """Whether it has the other sign, as a housing has against its contents."""
        return self.signed_nominal * totals.nominal < 0

    def match(self, totals: Totals) -> Match:
        """How much of the line the totals give."""
        figures = [figure for figure in self.figures if figure.value]
        if totals.count < 2 or not figures:
            return ""
        if self.term:
            if self._is_rss_of(totals):
                return "rss"
            if self._is_sum_of(totals):
                return "sum"
            if self._has_nominal_of(totals):
                return "nominal"
        return "some" if all(map(totals.explains, figures)) else ""

    @property
    def _spreads(self) -> list[Figure]:
        return [figure for figure in self.figures if figure.role not in NOMINALS and figure.value]

    def is_exact_rss_of(self, totals: Totals) -> bool:
        """In three digits or more, which chance does not give unless one row outweighs the rest."""
        if self.term is None or self.match(totals) != "rss":
            return False
        width = self.term.half_width
        return len(significant_digits(width)) >= 3 and not math.isclose(width, totals.largest)

    def _is_rss_of(self, totals: Totals) -> bool:
        return (
            any(figure.has_many_digits for figure in self._spreads)
            and not math.isclose(totals.rss, totals.worst)
            and totals.gives(self.figures, totals.rss)
        )

    def _is_sum_of(self, totals: Totals) -> bool:
        return bool(self._spreads) and (
            totals.sums_to(self.figures)
            or totals.gives(self.figures, totals.worst)
            or totals.gives(self.figures, totals.rss)
        )

    def _has_nominal_of(self, totals: Totals) -> bool:
        nominals = [figure for figure in self.figures if figure.role in NOMINALS]
        return self.has_nominal and bool(nominals) and totals.gives(nominals, 0)


def read_line(reader: RowReader, number: int) -> Line:
    table, term = reader.table, reader.term(number)
    figures = figures_of(reader, number, term)
    name = reader.typed(number, "name")[:80]
    has_column = reader.has("direction", "signed")
    is_directed = has_column and bool(reader.directions.read(number).strip("= "))
    # Beside `Dim +`, an empty cell is a direction, but no sign that the line is a dimension.
    is_typed = any(reader.typed(number, role) for role in ("direction", "signed"))
    is_first = number == next(iter(table.body))
    return Line(
        number=number,
        name=name,
        label=f"Line {number}, {quoted(name or line_label(table.body[number]))},",
        term=term and in_chain_unit(reader, number, term),
        figures=figures,
        has_direction=is_directed and is_typed,
        lacks_direction=has_column and not is_directed,
        follows_a_gap=not is_first and number - 1 not in table.body,
    )


def remarks(table: ChainTable) -> dict[int, str]:
    """The lines that are no dimensions whatever the columns are."""
    found = {}
    for line, row in table.body.items():
        filled = [text for text in map(cell_text, row) if text]
        is_rule = len(filled) > 1 and not any(text.strip("-–—=_[]") for text in filled)
        is_comment = len(filled) == 1 and filled[0][0] == "#" and filled[0][-1] not in "!?"
        if list(row) == list(table.header):
            found[line] = HEADER
        elif is_rule or is_comment:
            found[line] = IGNORED
    return found
