"""Proposing a role for each line: a dimension, a result of the others, or a remark."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from tolcore.files.chains.line_contents import Line, Match, read_line, remarks
from tolcore.files.chains.results import Totals
from tolcore.files.chains.roles import DIMENSION, HEADER, RESULT, SIZES
from tolcore.files.chains.rows import RowReader
from tolcore.files.entries import read_entry
from tolcore.files.grid import cell_text
from tolcore.files.roles import IGNORED

_LONGEST_SUBTOTAL = 20  # in dimensions
_EQUALS_THE_RESULT = "equals the result of the rows above it"


@dataclass
class LineRoles:
    roles: dict[int, str] = field(default_factory=dict)
    questions: dict[int, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    # Whether a result agrees with the directions and factors, and so proves them.
    proves_directions: bool = False

    @property
    def dimensions(self) -> list[int]:
        return [line for line, role in self.roles.items() if role == DIMENSION]


class _Judge:
    """Goes down the lines, holding each against the dimensions above it.

    Each `_role_of_…` method is for one kind of line. `below` are the lines after that one.
    """

    def __init__(self, reader: RowReader, given: Mapping[int, str], is_titled: bool) -> None:
        self.reader, self.table, self.plan = reader, reader.table, LineRoles()
        self.is_titled = is_titled
        self.ordinary: set[int] = set()  # the lines that stay dimensions whatever they equal
        self.given, self.remarks = given, remarks(reader.table)
        self.lines = [read_line(reader, number) for number in self.table.body]
        self.dimensions: list[Line] = []  # the complete ones so far
        self.whole = Totals()  # of all of those
        self.section = Totals()  # of those since the last result
        self.after_result: list[Line] = []  # those below a result, and in no later one
        self.has_result = False
        self.has_gap = False  # since the last dimension with a direction
        # In a table with every other line empty, a gap sets nothing apart.
        self.gaps_count = not all(line.follows_a_gap for line in self.lines[1:3])

    def run(self) -> LineRoles:
        for index, line in enumerate(self.lines):
            if line.follows_a_gap and self.gaps_count:
                self.has_gap = True
            role = self.given.get(line.number) or self.remarks.get(line.number)
            self._record(line, role or self._role_of(line, self.lines[index + 1 :]))
        for line in self.after_result:
            if not line.has_direction and line.number not in self.given:
                self.plan.roles[line.number] = self._ask(line, "follows a result", IGNORED)
        return self.plan

    def _record(self, line: Line, role: str) -> None:
        self.plan.roles[line.number] = role
        if role == DIMENSION and line.term:
            self.dimensions.append(line)
            self.whole.add(line.term, line.figures)
            self.section.add(line.term, line.figures)
            if self.has_result:
                self.after_result.append(line)
            if line.has_direction:
                self.has_gap = False
        elif role == RESULT and self.whole.count:
            self.section, self.has_result = Totals(), True
            if line.match(self.whole):
                self.after_result = []
        elif role == HEADER and (self.has_result or line.follows_a_gap):
            self.plan.warnings.append(
                f"The header comes again on line {line.number}. The rows above and below it were "
                "read as one chain."
            )

    def _ask(self, line: Line, why: str, role: str = RESULT) -> str:
        if line.number in self.ordinary:
            self._warn_kept(line, why)
            return DIMENSION
        self.plan.questions[line.number] = f"{line.label} {why}, so it may not be a dimension."
        return role

    def _warn_left_out(self, line: Line) -> None:
        self.plan.warnings.append(
            f"{line.label} equals the sum of the rows above it, and was left out as their result."
        )

    def _warn_kept(self, line: Line, why: str) -> None:
        self.plan.warnings.append(f"{line.label} {why}, and was read as a dimension.")

    def _note_proof(self, line: Line, totals: Totals) -> None:
        """A result of the whole chain that comes out right proves the directions."""
        if totals is not self.whole or abs(totals.nominal) <= 1e-9 or not line.runs_with(totals):
            return
        if totals.gives(line.figures, totals.worst) or totals.gives(line.figures, totals.rss):
            self.plan.proves_directions = True

    @property
    def _is_set_apart(self) -> bool:
        """Whether a gap or a result lies between the chain and the line at hand."""
        return self.has_gap or self.has_result

    def _ends_the_chain(self, below: list[Line]) -> bool:
        """Whether these lines are all results, or too incomplete to be dimensions."""
        return all(
            line.term is None or line.lacks_direction or line.match(self.whole) for line in below
        )

    def _role_of(self, line: Line, below: list[Line]) -> str:
        totals, match = self.whole, line.match(self.whole)
        if self.has_result and not match:
            totals, match = self.section, line.match(self.section)
        if line.is_named_like_a_total and not (below and line.has_direction):
            return self._role_of_named_total(line, match)
        if not line.figures:
            return self._role_of_text(line, below)
        if line.term is None:
            return self._role_of_incomplete(line, match, below)
        if self._is_named_like_the_others(line):
            return DIMENSION
        if self.is_titled and not self._stands_out(line, match, below):
            self.ordinary.add(line.number)
        if match in {"sum", "rss"}:
            return self._role_of_equal(line, totals, match, below)
        return (
            self._role_of_subtotal(line)
            or self._role_of_result_on_top(line, below)
            or self._role_of_unequal(line, totals, match, below)
        )

    def _stands_out(self, line: Line, match: Match, below: list[Line]) -> bool:
        """Whether more than a coincidence sets a complete line apart from the dimensions."""
        if line.lacks_direction or line.is_named_like_a_result or not line.name:
            return True
        if line.is_named_like_a_gap and (line.has_nominal or not line.has_direction):
            return True
        could_be_the_sum = line.runs_with(self.whole)
        if line.has_direction and not could_be_the_sum:
            return False
        if self._is_set_apart or any(x.is_exact_rss_of(self.whole) for x in (line, *below[:2])):
            return True
        is_their_sum = could_be_the_sum and match in {"sum", "rss"}
        return is_their_sum and not line.has_direction and self._ends_the_chain(below)

    def _is_named_like_the_others(self, line: Line) -> bool:
        """As `Plate C` is, below `Plate A` and `Plate B`."""
        stems = {other.name.rpartition(" ")[0] for other in (*self.dimensions, line)}
        is_counted = len(line.name.rpartition(" ")[2]) <= 2
        return len(stems) == 1 and "" not in stems and is_counted and bool(self.dimensions)

    def _role_of_named_total(self, line: Line, match: Match) -> str:
        if line.term and not match and self.whole.count > 1:
            self.plan.warnings.append(
                f"{line.label} was left out as a total, but the rows above do not add up to it."
            )
        self._note_proof(line, self.whole)
        return RESULT

    # Lines that lack numbers

    def _role_of_text(self, line: Line, below: list[Line]) -> str:
        """For a line with no readable size: a remark, a footer, or a part yet to be filled in."""
        if self._has_mistyped_size(line) or not self.reader.has(*SIZES):
            return DIMENSION
        texts = [text for text in map(cell_text, self.table.body[line.number]) if text]
        is_last_note = not below and ":" in line.name
        if len(texts) == 1 and (not line.name or is_last_note):
            return IGNORED
        if self._is_result_in_other_columns(line, texts, below):
            return self._ask(line, "has numbers only in columns that are not used")
        # A lone name amid the rows is a part whose numbers are missing, and must stay.
        return IGNORED if self._is_footer(line, below) else DIMENSION

    def _has_mistyped_size(self, line: Line) -> bool:
        has_digits = any(self.reader.typed(line.number, role)[:1].isdigit() for role in SIZES)
        is_sign_off = self.has_gap and line.lacks_direction  # with a date where a size would be
        return has_digits and not is_sign_off

    def _is_result_in_other_columns(self, line: Line, texts: list[str], below: list[Line]) -> bool:
        has_numbers = sum(read_entry(text).is_numeric for text in texts) > 1
        is_below_rows = line.lacks_direction and self.whole.count > 0
        return has_numbers and is_below_rows and self._ends_the_chain(below)

    def _is_footer(self, line: Line, below: list[Line]) -> bool:
        """Text below a result, or below a gap unless it heads more dimensions."""
        if line.has_direction:
            return False
        if self.has_result:
            return True
        if not self.has_gap or any(other.has_direction for other in below):
            return False
        is_heading = bool(below) and below[0].term is not None
        return not is_heading or self._ends_the_chain(below)

    def _role_of_incomplete(self, line: Line, match: Match, below: list[Line]) -> str:
        """For a line with some numbers, such as a sum of the tolerances alone."""
        if line.has_direction and not self.has_result:
            return DIMENSION
        if match and (self._is_set_apart or line.lacks_direction):
            return RESULT
        if match and self._ends_the_chain(below):
            if not self.whole.has_both_directions and not below:
                self._warn_left_out(line)
            return RESULT
        if self._is_set_apart and self._ends_the_chain(below) and self.whole.count:
            return self._ask(line, "stands apart and is incomplete", IGNORED)
        return DIMENSION

    # Lines that equal the rows above them

    def _role_of_equal(self, line: Line, totals: Totals, match: Match, below: list[Line]) -> str:
        """A housing may well be as long as its contents, so equal numbers alone prove little."""
        is_last = self._ends_the_chain(below)
        if line.number in self.ordinary:
            return self._role_of_coincidence(line, totals, match, is_last=is_last)
        is_above_its_rss = is_last and any(other.match(totals) == "rss" for other in below)
        if is_above_its_rss or self._is_plainly_a_result(line, totals, match):
            self._note_proof(line, totals)
            return RESULT
        if line.runs_against(totals) or not line.has_nominal:
            return self._role_of_closing(line, totals, match, is_last=is_last)
        if is_last:
            return self._role_of_last_sum(line, totals)
        return DIMENSION if line.has_direction else self._ask(line, _EQUALS_THE_RESULT)

    def _role_of_coincidence(
        self, line: Line, totals: Totals, match: Match, *, is_last: bool
    ) -> str:
        """A dimension, with a warning if it stands where a result would."""
        ends_a_loop = is_last and totals.has_both_directions
        if line.has_direction:
            is_doubtful = ends_a_loop or (is_last and line.runs_with(totals))
        else:
            is_doubtful = ends_a_loop or line.runs_with(totals) or (is_last and match == "rss")
        if is_doubtful:
            self._warn_kept(line, _EQUALS_THE_RESULT)
        return DIMENSION

    def _is_plainly_a_result(self, line: Line, totals: Totals, match: Match) -> bool:
        """Unlike a part, it has no direction, no name of its own, or the digits of an RSS."""
        if line.lacks_direction or line.is_named_like_a_result or not line.name:
            return True
        if match != "rss" or line.runs_against(totals):
            return False
        return line.has_nominal or self.has_result

    def _role_of_closing(self, line: Line, totals: Totals, match: Match, *, is_last: bool) -> str:
        """For a line that is 0 or runs against the sum, as the last part of a tight loop may."""
        if match == "rss" or (is_last and self._is_set_apart):
            return self._ask(line, _EQUALS_THE_RESULT)
        if is_last and totals.has_both_directions:
            self._warn_kept(line, _EQUALS_THE_RESULT)
        return DIMENSION

    def _role_of_last_sum(self, line: Line, totals: Totals) -> str:
        """For a line that ends the chain and repeats its sum, with the same sign."""
        if not self._is_set_apart:
            may_be_chance = line.has_direction or totals.count == 2  # plates of 5, 5 and 10
            if may_be_chance and not totals.has_both_directions:
                self._warn_kept(line, _EQUALS_THE_RESULT)
                return DIMENSION
            self._warn_left_out(line)
        self._note_proof(line, totals)
        return RESULT

    # Other complete lines

    def _role_of_subtotal(self, line: Line) -> str:
        """For the sum of the last few dimensions, in size and tolerance. Blank for any other."""
        if line.has_direction:
            return ""
        totals = Totals()
        for above in reversed(self.dimensions[-_LONGEST_SUBTOTAL:]):
            assert above.term is not None
            totals.add(above.term, above.figures)
            if line.match(totals) != "sum" or not line.has_nominal:
                continue
            if line.lacks_direction or line.is_named_like_a_result:
                self._warn_left_out(line)
                return IGNORED
            if line.runs_with(totals) and self.whole.has_both_directions:
                return self._ask(line, "equals the sum of the last rows above it", IGNORED)
        return ""

    def _role_of_result_on_top(self, line: Line, below: list[Line]) -> str:
        """For a first line that is the result of all the others. Blank for any other."""
        if line is not self.lines[0]:
            return ""
        totals = Totals()
        for other in below:
            if other.term:
                totals.add(other.term, other.figures)
        if not line.runs_with(totals):
            return ""
        if totals.gives(line.figures, totals.worst) and totals.count > 1:
            why = "equals the result of the rows below it"
        elif line.match(totals) == "rss":
            why = "equals the RSS of the rows below it"
        else:
            return ""
        return RESULT if line.lacks_direction else self._ask(line, why)

    def _role_of_unequal(self, line: Line, totals: Totals, match: Match, below: list[Line]) -> str:
        """A dimension, unless it ends the chain and looks like a requirement or another result."""
        if self.has_result and match and not line.has_direction:
            return RESULT
        if not self._ends_the_chain(below) or not self.whole.count:
            return DIMENSION
        if why := self._doubt_about_last(line, match):
            return self._ask(line, why)
        if match == "nominal" and line.runs_with(totals):
            return self._role_of_same_nominal(line, totals, below)
        return DIMENSION

    def _doubt_about_last(self, line: Line, match: Match) -> str:
        if line.is_named_like_a_result:
            return "is named like a result"
        if line.has_direction:
            return ""
        if not self.has_result and self._is_like_a_requirement(line):
            return "is about what the rows above it come to"
        if line.lacks_direction and (self.has_gap or match):
            return "has no direction"
        if match == "some" and line.follows_a_gap and self.has_gap:
            return "stands apart and follows from the rows above it"
        return ""

    def _is_like_a_requirement(self, line: Line) -> bool:
        """Near what a closed loop comes to, and far looser for its size than a part would be."""
        assert line.term is not None
        size, width = line.signed_nominal, line.term.half_width
        is_near = abs(size - self.whole.nominal) <= self.whole.worst + width
        return self.whole.has_both_directions and is_near and 0 < abs(size) < 4 * width

    def _role_of_same_nominal(self, line: Line, totals: Totals, below: list[Line]) -> str:
        """For a line with the chain's nominal and a tolerance of its own, as a requirement has."""
        why = "has the nominal that the rows above it add up to"
        ends_a_loop = totals.has_both_directions and not below
        if self.has_gap or (ends_a_loop and not line.has_direction):
            return self._ask(line, why)
        if ends_a_loop:
            self._warn_kept(line, why)
        return DIMENSION


def propose_lines(reader: RowReader, given: Mapping[int, str], *, is_titled: bool) -> LineRoles:
    """`is_titled` if the table has the manual's titles: numbers alone then raise no question."""
    return _Judge(reader, given, is_titled).run()
