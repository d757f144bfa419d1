"""Proposing a role for each line: a dimension, a result of the others, or a remark."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from tolcore.files.chains.derived import Term
from tolcore.files.chains.entries import read_entry
from tolcore.files.chains.layout import Table
from tolcore.files.chains.results import Figure, Totals, figures_of, in_chain_unit
from tolcore.files.chains.roles import DIMENSION, HEADER, NOMINALS, RESULT, SIZES
from tolcore.files.chains.rows import RowReader
from tolcore.files.grid import cell_text, header_key
from tolcore.files.roles import IGNORED, line_label
from tolcore.model.errors import quoted

_TOTALS = {"total", "sum", "summe", "gesamt", "end"}
# These only raise a question. It is the numbers that prove a result.
_RESULTS = {"worstcase", "wc", "rss", "result", "ergebnis", "subtotal", "totals", "requirement"}

Match = Literal["", "nominal", "sum", "rss", "some"]


@dataclass
class LinePlan:
    roles: dict[int, str] = field(default_factory=dict)
    questions: dict[int, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    # Whether a result agrees with the directions and factors, and so proves them.
    proves_directions: bool = False

    @property
    def dimensions(self) -> list[int]:
        return [line for line, role in self.roles.items() if role == DIMENSION]


@dataclass(frozen=True)
class _Line:
    number: int
    name: str
    label: str
    term: Term | None
    figures: list[Figure]
    has_direction: bool
    lacks_direction: bool  # where there is a column for it
    follows_a_gap: bool


def remarks(table: Table) -> dict[int, str]:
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


def _read(reader: RowReader, number: int) -> _Line:
    table, term = reader.table, reader.term(number)
    figures = figures_of(reader, number, term)
    name = reader.typed(number, "name")[:80]
    signs = [role for role in ("direction", "signed") if reader.has(role)]
    has_direction = any(reader.direction(number).strip("= ") for _ in signs)
    is_first = number == next(iter(table.body))
    return _Line(
        number,
        name,
        f"Line {number}, {quoted(name or line_label(table.body[number]))},",
        term and in_chain_unit(reader, number, term),
        figures,
        has_direction,
        bool(signs) and not has_direction,
        not is_first and number - 1 not in table.body,
    )


def _match(line: _Line, totals: Totals) -> Match:
    """How much of the line the totals give."""
    figures = line.figures
    if totals.count < 2 or not any(figure.value for figure in figures):
        return ""
    if line.term is None:
        return "some" if all(totals.explains(f) for f in figures if f.value) else ""
    spreads = [figure for figure in figures if figure.role not in NOMINALS and figure.value]
    is_exact = math.isclose(totals.rss, totals.worst)
    if any(f.is_long for f in spreads) and not is_exact and totals.gives(figures, totals.rss):
        return "rss"
    nominals = [figure for figure in figures if figure.role in NOMINALS]
    is_sum = totals.sums_to(figures) or totals.gives(figures, totals.worst)
    if spreads and (is_sum or totals.gives(figures, totals.rss)):
        return "sum"
    if line.term.nominal and nominals and totals.gives(nominals, 0):
        return "nominal"
    return "some" if all(totals.explains(f) for f in figures if f.value) else ""


class _Judge:
    """Goes down the lines, holding each against the dimensions above it."""

    def __init__(self, reader: RowReader, given: Mapping[int, str]) -> None:
        self.reader, self.table, self.plan = reader, reader.table, LinePlan()
        self.given, self.remarks = given, remarks(reader.table)
        self.lines = [_read(reader, number) for number in self.table.body]
        self.whole, self.section = Totals(), Totals()
        self.after_result: list[_Line] = []
        self.kept: list[_Line] = []
        self.has_result = False
        # In a table with every other line empty, a gap sets nothing apart.
        self.gaps_count = not all(line.follows_a_gap for line in self.lines[1:3])
        self.has_gap = False

    def run(self) -> LinePlan:
        for index, line in enumerate(self.lines):
            self.has_gap |= line.follows_a_gap and self.gaps_count
            role = self.given.get(line.number) or self.remarks.get(line.number)
            self._record(line, role or self._judge(line, index))
        for line in self.after_result:
            if not line.has_direction and line.number not in self.given:
                self.plan.roles[line.number] = self._ask(line, "follows a result", IGNORED)
        return self.plan

    def _record(self, line: _Line, role: str) -> None:
        self.plan.roles[line.number] = role
        if role == DIMENSION and line.term:
            self.kept.append(line)
            self.whole.add(line.term, line.figures)
            self.section.add(line.term, line.figures)
            self.after_result += [line] if self.has_result else []
            self.has_gap &= not line.has_direction
        elif role == RESULT and self.whole.count:
            self.section, self.has_result = Totals(), True
            if _match(line, self.whole):
                self.after_result = []
        elif role == HEADER and (self.has_result or line.follows_a_gap):
            self.plan.warnings.append(
                f"The header comes again on line {line.number}. The rows above and below it were "
                "read as one chain."
            )

    def _ask(self, line: _Line, why: str, role: str = RESULT) -> str:
        self.plan.questions[line.number] = f"{line.label} {why}, so it may not be a dimension."
        return role

    def _judge(self, line: _Line, index: int) -> str:
        below = self.lines[index + 1 :]
        totals, match = self.whole, _match(line, self.whole)
        if self.has_result and not match:
            totals, match = self.section, _match(line, self.section)
        if header_key(line.name) in _TOTALS and not (below and line.has_direction):
            return self._named_total(line, match)
        if not line.figures:
            return self._without_numbers(line, below)
        if line.term is None:
            return self._incomplete(line, match, below)
        if self._is_named_like_the_others(line):
            return DIMENSION
        if match not in {"sum", "rss"} and (role := self._subtotal(line)):
            return role
        if match in {"sum", "rss"}:
            return self._equal_to_the_rest(line, totals, match, below)
        if index == 0 and (role := self._result_on_top(line, below)):
            return role
        return self._unexplained(line, totals, match, below)

    def _is_named_like_the_others(self, line: _Line) -> bool:
        """As `Plate C` is, below `Plate A` and `Plate B`."""
        stems = {x.name.rpartition(" ")[0] for x in (*self.kept, line)}
        is_counted = len(line.name.rpartition(" ")[2]) <= 2
        return len(stems) == 1 and "" not in stems and is_counted and bool(self.kept)

    def _subtotal(self, line: _Line) -> str:
        """The role of a line that is the sum of the last few dimensions, in size and tolerance."""
        assert line.term is not None
        totals = Totals()
        for above in self.kept[:-21:-1] if not line.has_direction else ():
            assert above.term is not None
            totals.add(above.term, above.figures)
            if _match(line, totals) != "sum" or not line.term.nominal:
                continue
            if line.lacks_direction or header_key(line.name) in _RESULTS:
                self._warn_left_out(line)
                return IGNORED
            if (
                line.term.factor * line.term.nominal * totals.nominal > 0
                and len(self.whole.signs) > 1
            ):
                return self._ask(line, "equals the sum of the last rows above it", IGNORED)
        return ""

    def _is_like_a_requirement(self, line: _Line) -> bool:
        """Near what a closed loop comes to, and far looser for its size than a part would be."""
        assert line.term is not None
        size, width = line.term.factor * line.term.nominal, line.term.half_width
        is_near = abs(size - self.whole.nominal) <= self.whole.worst + width
        return len(self.whole.signs) > 1 and is_near and 0 < abs(size) < 4 * width

    def _named_total(self, line: _Line, match: Match) -> str:
        if line.term and not match:
            if header_key(line.name) == "end":
                return self._ask(line, "has the name of a last line", DIMENSION)
            if self.whole.count > 1:
                self.plan.warnings.append(
                    f"{line.label} was left out as a total, but the rows above do not add up to it."
                )
        self._note_proof(line, self.whole)
        return RESULT

    def _without_numbers(self, line: _Line, below: list[_Line]) -> str:
        filled = [cell for cell in self.table.body[line.number] if cell_text(cell)]
        has_sizes = any(self.reader.typed(line.number, role)[:1].isdigit() for role in SIZES)
        is_sign_off = self.has_gap and line.lacks_direction  # with a date where a size would be
        if (has_sizes and not is_sign_off) or not self.reader.has(*SIZES):
            return DIMENSION
        if len(filled) == 1 and (not line.name or (not below and ":" in line.name)):
            return IGNORED
        has_own_numbers = sum(read_entry(cell_text(cell)).is_numeric for cell in filled) > 1
        if has_own_numbers and line.lacks_direction and self._results(below) and self.whole.count:
            return self._ask(line, "has numbers only in columns that are not used")
        # A lone name amid the rows is a part whose numbers are missing, and must stay.
        is_footer = self.has_result or (self.has_gap and not any(o.has_direction for o in below))
        is_heading = not self.has_result and any(other.term for other in below[:1])
        if is_footer and not line.has_direction and (not is_heading or self._results(below)):
            return IGNORED
        return DIMENSION

    def _results(self, lines: list[_Line]) -> bool:
        """Whether these lines are all results too, or too incomplete to be dimensions."""
        return all(
            other.term is None or other.lacks_direction or _match(other, self.whole)
            for other in lines
        )

    def _incomplete(self, line: _Line, match: Match, below: list[_Line]) -> str:
        if line.has_direction and not self.has_result:
            return DIMENSION
        is_apart = self.has_gap or self.has_result or line.lacks_direction
        if match and (is_apart or self._results(below)):
            if not is_apart and len(self.whole.signs) < 2 and not below:
                self._warn_left_out(line)
            return RESULT
        if (self.has_gap or self.has_result) and self._results(below) and self.whole.count:
            return self._ask(line, "stands apart and is incomplete", IGNORED)
        return DIMENSION

    def _warn_left_out(self, line: _Line) -> None:
        self.plan.warnings.append(
            f"{line.label} equals the sum of the rows above it, and was left out as their result."
        )

    def _equal_to_the_rest(
        self, line: _Line, totals: Totals, match: Match, below: list[_Line]
    ) -> str:
        """A housing may well be as long as its contents, so equal numbers alone prove little."""
        assert line.term is not None
        is_last = self._results(below)
        is_apart = is_last and (self.has_gap or self.has_result)
        is_named = header_key(line.name) in _RESULTS or not line.name
        closes = line.term.factor * line.term.nominal * totals.nominal < 0
        is_confirmed = is_last and any(_match(o, totals) == "rss" for o in below)
        is_rss = match == "rss" and (self.has_result or bool(line.term.nominal)) and not closes
        if line.lacks_direction or is_named or is_confirmed or is_rss:
            self._note_proof(line, totals)
            return RESULT
        why = "equals the result of the rows above it"
        if closes or not line.term.nominal:
            if is_apart or match == "rss":
                return self._ask(line, why)
            if is_last and len(totals.signs) > 1:
                self.plan.warnings.append(f"{line.label} {why}, and was read as a dimension.")
            return DIMENSION
        if not is_last:
            return DIMENSION if line.has_direction else self._ask(line, why)
        is_plain_sum = len(totals.signs) < 2 and (line.has_direction or totals.count == 2)
        if is_plain_sum and not is_apart:  # such as plates of 5, 5 and 10
            self.plan.warnings.append(f"{line.label} {why}, and was read as a dimension.")
            return DIMENSION
        if not is_apart:
            self._warn_left_out(line)
        self._note_proof(line, totals)
        return RESULT

    def _note_proof(self, line: _Line, totals: Totals) -> None:
        if line.term and totals is self.whole and abs(totals.nominal) > 1e-9:
            size = line.term.factor * line.term.nominal
            self.plan.proves_directions |= size * totals.nominal > 0 and any(
                totals.gives(line.figures, width) for width in (totals.worst, totals.rss)
            )

    def _result_on_top(self, line: _Line, below: list[_Line]) -> str:
        assert line.term is not None
        totals = Totals()
        for other in below:
            if other.term:
                totals.add(other.term, other.figures)
        is_same_way = line.term.factor * line.term.nominal * totals.nominal > 0
        if is_same_way and totals.gives(line.figures, totals.worst) and totals.count > 1:
            why = "equals the result of the rows below it"
        elif is_same_way and _match(line, totals) == "rss":
            why = "equals the RSS of the rows below it"
        else:
            return ""
        return RESULT if line.lacks_direction else self._ask(line, why)

    def _unexplained(self, line: _Line, totals: Totals, match: Match, below: list[_Line]) -> str:
        assert line.term is not None
        if self.has_result and match and not line.has_direction:
            return RESULT
        if not self._results(below) or not self.whole.count:
            return DIMENSION
        if header_key(line.name) in _RESULTS:
            return self._ask(line, "is named like a result")
        if not (line.has_direction or self.has_result) and self._is_like_a_requirement(line):
            return self._ask(line, "is about what the rows above it come to")
        if line.lacks_direction and (self.has_gap or match):
            return self._ask(line, "has no direction")
        is_same_way = line.term.factor * line.term.nominal * totals.nominal > 0
        if match == "nominal" and is_same_way:
            why = "has the nominal that the rows above it add up to"
            if self.has_gap or (len(totals.signs) > 1 and not line.has_direction and not below):
                return self._ask(line, why)
            if len(totals.signs) > 1 and not below:
                self.plan.warnings.append(f"{line.label} {why}, and was read as a dimension.")
        if match == "some" and line.follows_a_gap and self.has_gap and not line.has_direction:
            return self._ask(line, "stands apart and follows from the rows above it")
        return DIMENSION


def propose_lines(reader: RowReader, given: Mapping[int, str]) -> LinePlan:
    return _Judge(reader, given).run()
