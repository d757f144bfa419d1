"""A loop that is listed vector by vector, as the rows and the cell that stand for it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from tolcore.draft.editing import keeping_row_units, unused_name, with_row_added
from tolcore.draft.records import Draft
from tolcore.draft.row import Row
from tolcore.draft.units import default_unit, row_units
from tolcore.model.callouts.kinds import UNKNOWN
from tolcore.model.errors import InputError, located, quoted
from tolcore.model.formatting import exact
from tolcore.model.formula.tokens import name_key, spelled, tokens
from tolcore.model.numbers import parse_quantity


@dataclass(frozen=True)
class TypedVector:
    """A tolerance is a cell's text, `?` for an unknown, or blank for a number or other rows."""

    name: str = ""
    length: str = ""
    length_tolerance: str = ""
    angle: str = ""
    angle_tolerance: str = ""
    is_backwards: bool = False

    @property
    def is_blank(self) -> bool:
        return not (self.name + self.length + self.angle).strip()


class _Loop:
    def __init__(self, draft: Draft) -> None:
        self._names = [row.name for row in draft.rows]
        self._unit, self.rows = default_unit(draft) or "mm", list[Row]()

    def _term(self, name: str, value: str, tolerance: str, unit: str) -> str:
        """What stands in the loop: a new row's name, a number, or a formula of other rows."""
        value, tolerance = value.strip(), tolerance.strip()
        if not value:
            raise InputError("It is missing.", "Type a number; for an unknown, a first guess.")
        if tolerance:
            parse_quantity(value, unit)
            name = unused_name(name, self._names)
            self._names.append(name)
            tolerance = UNKNOWN if tolerance == "?" else tolerance
            self.rows.append(Row(name=name, nominal=value, tolerance=tolerance, unit=unit))
            return spelled(name)
        known = set(map(name_key, self._names))
        if name_key(value) in known:
            return spelled(value)
        if any(x.kind == "name" and name_key(x.text) in known for x in tokens(value, known)):
            return f"({value})"
        return exact(parse_quantity(value, unit))

    def text_of(self, number: int, vector: TypedVector) -> str:
        name = vector.name.strip() or f"Vector {number}"
        place = f"Vector {number} {quoted(name)}" if vector.name.strip() else name
        with located(place, "length"):
            length = self._term(name, vector.length, vector.length_tolerance, self._unit)
        with located(place, "angle"):
            angle = self._term(f"{name} angle", vector.angle, vector.angle_tolerance, "°")
        return f"{'-' if vector.is_backwards else ''}{length} @ {angle}"


def _with_result(draft: Draft, position: int, unknown: Row) -> Draft:
    item, unit = draft.requirements[position], row_units(draft)[unknown.id]
    if (item.lower + item.upper).strip() and item.unit.strip() not in ("", unit):
        raise InputError(
            f"The limits of {quoted(item.name)} are in {item.unit}, and {quoted(unknown.name)} is "
            f"in {unit}.",
            "Choose another result, or change the requirement's unit first.",
        )
    formula = spelled(unknown.name)
    changed = draft.with_requirement(position, uses_formula=True, formula=formula, unit=unit)
    if item.name == "Gap":
        changed = changed.with_requirement(position, name=unknown.name)
    return keeping_row_units(draft, changed)


def unknowns_of(vectors: Sequence[TypedVector]) -> list[str]:
    """In the order in which they become rows."""
    return [
        (vector.name.strip() or f"Vector {number}") + ending
        for number, vector in enumerate(vectors, start=1)
        for tolerance, ending in ((vector.length_tolerance, ""), (vector.angle_tolerance, " angle"))
        if tolerance.strip() in ("?", UNKNOWN) and not vector.is_blank
    ]


def with_loop_added(
    draft: Draft, position: int, vectors: Sequence[TypedVector], result: int | None = None
) -> Draft:
    """`result` is the place in `unknowns_of` of the one that the requirement becomes."""
    loop = _Loop(draft)
    listed = [(n, vector) for n, vector in enumerate(vectors, start=1) if not vector.is_blank]
    text = "loop " + "; ".join(loop.text_of(number, vector) for number, vector in listed)
    for row in loop.rows:
        draft = with_row_added(draft, position, row, "0")
    free = (row for row in (*loop.rows, *draft.rows) if row.is_unknown and not row.formula.strip())
    if (holder := next(free, None)) is None:
        raise InputError(
            "The loop has no unknown yet.",
            "Type ? as the tolerance of the two lengths or angles that adjust in assembly.",
        )
    draft = draft.with_row(holder.id, formula=text)
    if result is None:
        return draft
    return _with_result(draft, position, [row for row in loop.rows if row.is_unknown][result])
