"""The parsers of a row's cells. Each takes the text, and what is known of the row so far."""

from __future__ import annotations

import difflib
import re
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from tolcore.draft.stored_fit import MEASURED, StoredFit
from tolcore.model.callouts.parser import FORMS, parse_callout
from tolcore.model.callouts.tokens import kind_of
from tolcore.model.cost import Quote
from tolcore.model.errors import InputError, quoted
from tolcore.model.families import family_name, parse_shape
from tolcore.model.measured import Measured
from tolcore.model.notation import parse_half_width, parse_tolerance
from tolcore.model.numbers import (
    parse_count,
    parse_quantity,
    parse_share,
    parse_worked_number,
    plain,
    split_unit,
)
from tolcore.model.process import AnyProcess, Process
from tolcore.model.units import conversion

_DIRECTIONS = {
    **dict.fromkeys(["+", "plus", "pos", "positive", "add", "→", "↑"], 1.0),
    **dict.fromkeys(["-", "minus", "neg", "negative", "subtract", "←", "↓"], -1.0),
}
_CURRENCY = re.compile(r"^(?:[€$£¥₹]|[A-Z]{3} )|(?:[€$£¥₹]| ?[A-Z]{3})$")
_QUOTE = re.compile(
    r"(?:(.*?)[\s:,]+)?(\S+?(?: ?(?:mm|µm|um|in|%))?)(?:,?\s+|\s*[=@:]\s*)([^\s=@:]+(?: \D+)?)"
)
_QUOTE_FILLER = re.compile(r"\s*([=@])\s*|(?:EUR|USD|GBP|CHF|[€$£]) (?=[\d.,]+$)")
_PIECES = re.compile(r"^[x×] ?| ?(?:[x×]|pcs?\.?|stk\.?|off)$", re.IGNORECASE)
_YES = {"yes", "y", "true", "x", "1", "fixed", "ja", "wahr", "✓"}
_NO = {"no", "n", "false", "0", "free", "nein", "falsch"}


@dataclass(frozen=True)
class RowContext:
    unit: str = ""
    decimal_comma: bool = False
    fit: StoredFit | None = None
    # The values of the good cells to the left, by column.
    values: dict[str, Any] = field(default_factory=dict)

    @property
    def nominal(self) -> float:
        """With a bad nominal, a stand-in lets the other cells still be checked."""
        return self.values.get("nominal", 10.0)


def parse_direction(text: str, *, decimal_comma: bool = False) -> float:
    cleaned = plain(text).casefold()
    if cleaned in _DIRECTIONS:
        return _DIRECTIONS[cleaned]
    if not re.search(r"\d", cleaned):
        raise InputError(
            f"{quoted(text)} is not a direction." if cleaned else "The direction is missing.",
            "Type + or -, a factor such as -0.5, or 0 to leave the row out.",
        )
    return parse_worked_number(cleaned, decimal_comma=decimal_comma)


def parse_money(text: str, *, decimal_comma: bool = False) -> float:
    return parse_worked_number(_CURRENCY.sub("", plain(text)), decimal_comma=decimal_comma)


def direction(text: str, row: RowContext) -> float:
    return parse_direction(text, decimal_comma=row.decimal_comma)


def as_typed(text: str, row: RowContext) -> str:
    return text


def keyword(text: str, row: RowContext) -> str:
    return text.strip().casefold()


def small_number(text: str, row: RowContext) -> float:
    """One that never reaches a thousand, so that a comma can only be a decimal mark."""
    return parse_worked_number(text, decimal_comma=True)


def is_a_length(shift: str) -> bool:
    return split_unit(shift)[1] not in ("", "%")


def mean_shift(text: str, row: RowContext) -> float:
    """As a share of the ± tolerance. With a unit, the text is the shift itself."""
    if not is_a_length(text):
        return parse_share(text)
    length = parse_quantity(text, row.unit, decimal_comma=row.decimal_comma)
    if "tolerance" not in row.values:
        return 0.0  # the tolerance is reported
    lower, upper = row.values["tolerance"]
    if lower == upper:
        raise InputError("This row has no ± value of its own.", "Type a share, such as 20 %.")
    if not 0 <= (share := 2 * length / (upper - lower)) <= 1 + 1e-9:
        raise InputError(
            f"A mean shift of {text.strip()} is outside the row's tolerance.",
            f"Type one from 0 to {(upper - lower) / 2:g} {row.unit}.",
        )
    return min(share, 1.0)


def size(text: str, row: RowContext) -> float:
    return parse_quantity(text, row.unit, decimal_comma=row.decimal_comma)


def deviations(text: str, row: RowContext) -> tuple[float, float]:
    """A reach that follows from other rows counts as none here; the study works it out."""
    if kind_of(text):
        return parse_callout(text.strip(), row.unit).limits or (0.0, 0.0)
    if text.strip() == "?":
        raise InputError("“?” is not a tolerance.", "Type one such as ±0.1, or the word unknown.")
    word = re.match(r"[^\W\d]{4,20}", text.strip().casefold())
    if word and (close := difflib.get_close_matches(word[0], FORMS, 1, 0.7)):
        problem = f"{quoted(text.strip())} is not a tolerance."
        raise InputError(problem, f"For a callout, type it as: {FORMS[close[0]]}.")
    return parse_tolerance(text, row.nominal, row.unit, decimal_comma=row.decimal_comma)


def nominal_may_be_blank(tolerance: str) -> bool:
    with suppress(InputError):
        return bool(kind_of(tolerance)) and not parse_callout(tolerance.strip(), "mm").needs_nominal
    return False


def quantity(text: str, row: RowContext) -> int:
    return parse_count(_PIECES.sub("", plain(text)))


def half_width(text: str, row: RowContext) -> float:
    return parse_half_width(text, row.nominal, row.unit, decimal_comma=row.decimal_comma)


def money(text: str, row: RowContext) -> float:
    return parse_money(text, decimal_comma=row.decimal_comma)


def yes_or_no(text: str, row: RowContext) -> bool:
    if (word := plain(text).casefold()) not in _YES | _NO:
        raise InputError(f"{quoted(text)} is neither yes nor no.", "Type yes or no.")
    return word in _YES


def _quote(text: str, row: RowContext) -> Quote:
    if len(text) > 200 or not (match := _QUOTE.fullmatch(_QUOTE_FILLER.sub(r"\1", text))):
        raise InputError(
            f"{quoted(text)} is not a quote.",
            "Type process, tolerance and price, such as: turning ±0.1 1.20; grinding ±0.02 3.50.",
        )
    return Quote(match[1] or "", half_width(match[2], row), money(match[3], row))


def quotes(text: str, row: RowContext) -> list[Quote]:
    parts = (part.strip() for part in re.split(r"[;\n]", plain(text)))
    return [_quote(part, row) for part in parts if part]


def process(text: str, row: RowContext) -> AnyProcess:
    """A family, also with its shape as in `beta(2, 3)`; or the row's own fit."""
    if keyword(text, row) != MEASURED:
        name, _, inline_shape = text.partition("(")
        family = family_name(name)
        return Process(family, parse_shape(inline_shape, family))
    if row.fit is None:
        raise InputError(
            "This row has no measurements.",
            "Send a fit to it from the Measurements page, or type a family such as normal.",
        )
    return Measured(
        family=row.fit.family,
        parameters=tuple(row.fit.parameters.items()),
        values=row.fit.values,
        to_unit=conversion(row.fit.unit, row.unit),
        offset=row.fit.offset,
        spread=row.fit.spread,
        members=row.fit.members,
        tally=row.fit.tally,
        gauge_sd=row.fit.gauge_sd,
        source=row.fit.source,
        lines=row.fit.lines[: len(row.fit.values)],
    )


def _adjustable_process(row: RowContext) -> Any:
    found = row.values.get("distribution")
    if found and found.has_own_spread:
        raise InputError("A measured process has its own spread.", "Clear the cell.")
    return found


def shape(text: str, row: RowContext) -> tuple[float, ...]:
    if (found := _adjustable_process(row)) is None:
        return ()  # the distribution is reported, and says how to read this cell
    if found.shape:
        raise InputError(
            "The shape is given twice.", "Clear this cell, or the brackets after the distribution."
        )
    return parse_shape(text, found.family)


def cpk(text: str, row: RowContext) -> float:
    _adjustable_process(row)
    return small_number(text, row)


def refuse_error_value(text: str) -> None:
    """Such as #REF!, which came from a workbook or was pasted."""
    if re.fullmatch(r"#(?:[A-Z][A-Z/0]+[!?]|N/A|NV|NOT CALCULATED)|Err:\d+", text.strip()):
        raise InputError(
            f"{quoted(text.strip())} stands for a formula that has no result.",
            "Type the value, or mend and recalculate the workbook in a spreadsheet program.",
        )
