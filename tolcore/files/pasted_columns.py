"""What the columns of a block without a header seem to hold, if not what their place says."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import pairwise

from tolcore.draft.cells import RowContext
from tolcore.draft.pasting import PasteTarget
from tolcore.draft.row import COLUMNS
from tolcore.draft.stored_fit import MEASURED
from tolcore.files.entries import read_entry
from tolcore.files.profile import mostly
from tolcore.files.roles import IGNORED
from tolcore.model.errors import InputError, UnitError
from tolcore.model.numbers import plain

Texts = Sequence[str]  # the cells of a column

_ITEM_NUMBER = re.compile(r"(?i)(?:#|no\.?|nr\.?|pos\.?|item)? ?\d+(?:\.\d+)*[a-z.)]?")


def _number(text: str) -> float | None:
    entry = read_entry(text)
    return entry.value if entry.look == "number" and entry.unit != "%" else None


def _parses(name: str, text: str) -> bool:
    if name == "name" or (name == "nominal" and read_entry(text).look == "toleranced size"):
        return True
    try:
        COLUMNS[name].parse(text, RowContext("mm", decimal_comma=True))
    except InputError as error:
        return isinstance(error, UnitError)  # the row may have that unit
    return True


def _fits(name: str, texts: Texts) -> bool:
    """A stray bad cell is no reason to ask: it gets marked in the table."""
    filled = [text for text in texts if text and text != MEASURED]
    return 2 * sum(_parses(name, text) for text in filled) >= len(filled)


def _is_second_deviation(tolerances: Texts, directions: Texts) -> bool:
    """Whether what falls into the direction column may as well be the lower deviation."""
    pairs = [(plain(a), plain(b)) for a, b in zip(tolerances, directions, strict=True)]
    if any(b not in ("", "-") and _number(b) is None for _, b in pairs):
        return False
    # A blank or a dash may stand for either deviation.
    numbers = [(a, _number(b)) for a, b in pairs if a in ("", "-") or _number(a) is not None]
    given = [(a, second) for a, second in numbers if second is not None]
    if not any(directions):
        return any(_number(a) is not None for a, _ in numbers)
    if any(second not in (1, -1) or a in ("", "-") for a, second in given):
        return True
    are_large = all(abs(_number(a) or 0) >= 1 for a, _ in given)
    return bool(given) and (are_large or any(a.startswith("+") for a, _ in given))


def _sizes(*columns: Texts) -> list[list[float]]:
    """The lines that have a number in each column, and all in one unit."""
    return [
        [_number(text) or 0.0 for text in line]
        for line in zip(*columns, strict=True)
        if None not in map(_number, line) and len({read_entry(text).unit for text in line}) == 1
    ]


def _are_close(sizes: Sequence[float], share: float) -> bool:
    """Whether they differ by less than this share of the largest."""
    return max(sizes) - min(sizes) < share * max(map(abs, sizes))


def _in_order(lines: Sequence[Sequence[float]], roles: Sequence[str]) -> list[str]:
    """The roles from the smallest column to the largest, if every line has that order."""
    order = sorted(range(len(roles)), key=lambda index: sum(line[index] for line in lines))
    if all(line[a] <= line[b] for line in lines for a, b in pairwise(order)):
        return [roles[order.index(index)] for index in range(len(roles))]
    return []


def _limits_for_nominal(columns: Sequence[Texts]) -> list[str]:
    """The roles of the first columns, if they are two limits, perhaps with their nominal."""
    lines = _sizes(*columns[:3]) if len(columns) > 2 else []
    if mostly(_are_close(line, 0.2) for line in lines):
        return _in_order(lines, ("min", "nominal", "max"))
    lines = _sizes(*columns[:2]) if len(columns) > 1 else []
    if mostly(_are_close(line, 0.5) or 0 < line[0] < line[1] for line in lines):
        return _in_order(lines, ("min", "max"))
    return []


def _pair_for_tolerance(columns: Sequence[Texts]) -> list[str]:
    """The roles of the first two columns, if together they give the tolerance."""
    if len(columns) < 2:
        return []
    first, second = columns[:2]
    lines = _sizes(first, second)
    # Two deviations are often equal, or small; limits are neither.
    if mostly(_are_close(line, 0.2) and max(line) > max(min(line), 1) for line in lines):
        return _in_order(lines, ("min", "max")) or ["min", "max"]
    if not _is_second_deviation(first, second):
        return []
    is_signed = any(plain(text).startswith("-") and _number(text) for text in second)
    return ["upper", "lower" if is_signed else "minus"]


def _after_item_numbers(columns: Sequence[Texts], start: str) -> str:
    """If the first column numbers the lines, the table's column for the second. Else blank."""
    numbered = mostly(bool(_ITEM_NUMBER.fullmatch(text)) for text in columns[0] if text)
    if start not in ("name", "nominal") or not numbered:
        return ""
    if not _fits("nominal", columns[1]):
        are_words = mostly(read_entry(text).look == "text" for text in columns[1])
        return "name" if start == "name" or are_words else ""
    lines = _sizes(*columns[:2])
    counts = len(lines) > 1 and all(b[0] - a[0] == 1 for a, b in pairwise(lines))
    return start if start == "nominal" and counts and mostly(b > a + 1 for a, b in lines) else ""


def proposed_roles(columns: Sequence[Texts], target: PasteTarget) -> tuple[str, ...]:
    """Each of two or more columns goes to the next one of the table that takes it."""
    after = _after_item_numbers(columns, target.column) if target.owns_rows else ""
    waiting = target.columns[target.columns.index(after or target.column) :]
    roles = [IGNORED] if after else []
    while rest := columns[len(roles) :]:
        found: list[str] = []
        if waiting[:1] == ("nominal",) and target.takes("nominal"):
            found = _limits_for_nominal(rest)
        elif waiting[:1] == ("tolerance",) and target.takes("tolerance"):
            found = _pair_for_tolerance(rest)
        last = "tolerance" if found else next((x for x in waiting if _fits(x, rest[0])), IGNORED)
        roles += found or [last]
        if last in waiting:
            waiting = waiting[waiting.index(last) + 1 :]
    return tuple(roles)


def doubt_about(columns: Sequence[Texts], roles: Sequence[str]) -> str:
    """Why columns that do fit their places are asked about all the same, or else blank."""
    by_role = dict(zip(roles, columns, strict=True))
    if "nominal" not in by_role:
        return ""
    if all(_number(text) is not None for text in by_role.get("name") or [""]):
        return "The first column holds numbers, which would become the names."
    lines = _sizes(by_role["nominal"], by_role["tolerance"]) if "tolerance" in by_role else []
    if any(size and abs(tolerance) > 0.8 * abs(size) for size, tolerance in lines):
        return "A tolerance would be about as large as its nominal, so the two may be limits."
    return ""
