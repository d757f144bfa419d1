"""Whether a line's numbers are what other lines add up to."""

from __future__ import annotations

import math
from collections import defaultdict
from contextlib import suppress
from dataclasses import dataclass, field

from tolcore.files.chains.derived import Operand
from tolcore.files.chains.roles import LIMITS, NOMINALS, SIZES
from tolcore.files.chains.rows import RowReader
from tolcore.files.entries import read_entry
from tolcore.model.errors import InputError
from tolcore.model.notation import parse_half_width
from tolcore.model.units import conversion, is_length


@dataclass(frozen=True)
class Figure:
    """A number on a line, without its sign."""

    role: str
    value: float
    rounding: float  # how far it may have been rounded
    has_many_digits: bool  # more than a drawing would

    def is_one_of(self, *values: float) -> bool:
        return any(abs(self.value - abs(value)) <= self.rounding for value in values)


def significant_digits(value: float) -> str:
    return f"{abs(value):.8e}".partition("e")[0].replace(".", "").rstrip("0")


def _figure(role: str, value: float, text: str) -> Figure:
    entry = read_entry(text)
    digits = len("".join(filter(str.isdigit, text)).lstrip("0"))
    rounding = 1e-9 * abs(value) + 1e-12
    # 0.2 is not 0.224 rounded, and 20 is not 20.3; but 0.22 may be.
    if entry.decimals >= 2 and digits >= 2:
        scale = abs(value / entry.value) if entry.value and entry.look == "number" else 1
        rounding += 0.51 * 10.0**-entry.decimals * scale
    return Figure(role, abs(value), rounding, significant_digits(value)[1:] not in "5")


def figures_of(reader: RowReader, line: int, term: Operand | None) -> list[Figure]:
    found, scale = [], _scale(reader, line)
    for role in filter(reader.has, SIZES):
        text = reader.typed(line, role)
        entry = read_entry(text)
        with suppress(InputError):
            if entry.look == "toleranced size" and term:
                if role in NOMINALS:
                    found.append(_figure(role, scale * term.nominal, reader.sizes.nominal(line)[0]))
                found.append(_figure("tolerance", scale * term.half_width, text))
            elif entry.look == "number":
                nominal = "" if role in NOMINALS else reader.sizes.nominal(line)[0]
                value = reader.sizes.number(line, role, nominal)
                found.append(_figure(role, scale * value, text))
            elif entry.look == "tolerance":
                unit = reader.sizes.unit_of(line)
                value = term.half_width if term else parse_half_width(text, 0, unit)
                found.append(_figure("tolerance", scale * value, text))
    return found


def _scale(reader: RowReader, line: int) -> float:
    units = reader.sizes.unit_of(line), reader.unit
    return conversion(*units) if all(map(is_length, units)) else 1.0


def in_chain_unit(reader: RowReader, line: int, term: Operand) -> Operand:
    scale = _scale(reader, line)
    return Operand(scale * term.nominal, scale * term.lower, scale * term.upper, term.factor)


@dataclass
class Totals:
    """What the lines so far add up to."""

    count: int = 0
    nominal: float = 0.0
    middle: float = 0.0
    worst: float = 0.0
    squares: float = 0.0
    largest: float = 0.0  # of the ± values
    signs: set[bool] = field(default_factory=set)
    # As a spreadsheet's SUM gives them, with no regard to directions.
    by_column: dict[str, float] = field(default_factory=lambda: defaultdict(float))

    def add(self, term: Operand, figures: list[Figure]) -> None:
        self.count += 1
        self.nominal += term.factor * term.nominal
        self.middle += term.factor * term.middle
        self.worst += abs(term.factor) * term.half_width
        self.squares += (term.factor * term.half_width) ** 2
        self.largest = max(self.largest, abs(term.factor) * term.half_width)
        if term.factor * term.nominal:
            self.signs.add(term.factor * term.nominal > 0)
        for figure in figures:
            self.by_column[figure.role] += figure.value

    @property
    def rss(self) -> float:
        return math.sqrt(self.squares)

    @property
    def has_both_directions(self) -> bool:
        return len(self.signs) > 1

    def _expected_in(self, role: str, half_width: float) -> list[float]:
        """What a result with this ± value has in a column."""
        if role in NOMINALS:
            return [self.nominal, self.middle]
        ends = [self.middle - half_width, self.middle + half_width]
        if role in LIMITS:
            return ends
        if role == "band":
            return [2 * half_width]
        return (
            [half_width] if role == "tolerance" else [half_width, *(e - self.nominal for e in ends)]
        )

    def gives(self, figures: list[Figure], half_width: float) -> bool:
        return all(f.is_one_of(*self._expected_in(f.role, half_width)) for f in figures if f.value)

    def sums_to(self, figures: list[Figure]) -> bool:
        return all(
            f.is_one_of(self.by_column[f.role], *self._expected_in(f.role, self.worst))
            for f in figures
        )

    def explains(self, figure: Figure) -> bool:
        """Whether it is any of the numbers that people work out, in whichever column."""
        widths = [self.worst, self.rss, 1.5 * self.rss]
        values = [self.squares, self.rss / 3, *self.by_column.values()]
        roles = "nominal", "min", "band", "upper"
        values += [v for role in roles for width in widths for v in self._expected_in(role, width)]
        return figure.is_one_of(*values)
