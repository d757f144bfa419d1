"""Finding what each row is multiplied by: a sign, a factor beside it, or both in one."""

from __future__ import annotations

from collections.abc import Sequence

from tolcore.files.chains.entries import Series
from tolcore.files.chains.plan import Plan
from tolcore.files.roles import IGNORED

_TITLES_OVER_SIGNS = ("direction", "±", "factor")
_LARGEST_USUAL_FACTOR = 20


def _signs(column: Series) -> list[float | None]:
    return [(e.value > 0) - (e.value < 0) if e.value is not None else None for e in column.entries]


def _agree(first: Sequence[float | None], second: Sequence[float | None]) -> bool:
    return all(a == b for a, b in zip(first, second, strict=True) if a and b)


def _has_both_signs(column: Series) -> bool:
    return {1, -1} <= set(_signs(column))


def _likeliest_signs(plan: Plan) -> Series | None:
    columns = [column for column in plan.free() if column.is_signs]
    titled = [column for column in columns if column.title.says(*_TITLES_OVER_SIGNS)]
    # Dashes alone only fill empty cells, and ones alone change nothing.
    mixed = [column for column in columns if _has_both_signs(column)]
    return next(iter(titled + mixed), None)


def _take_untitled_signs(plan: Plan, column: Series) -> None:
    """It is a question, unless a column of signed nominals has the same signs."""
    proof = _signed_nominals(plan)
    is_proved = proof is not None and _agree(_signs(proof), _signs(column))
    question = f"{column.label} holds signs, and nothing says that they are directions."
    plan.assign(column, "direction", "" if is_proved else question)


def _find_signs(plan: Plan) -> None:
    direction = plan.get("direction")
    if direction and (direction.is_signs or direction.has_negatives or plan.is_given(direction)):
        return
    if signs := _likeliest_signs(plan):
        if direction:
            plan.release(direction)  # it is the factor on these signs
        if signs.title.says(*_TITLES_OVER_SIGNS):
            plan.assign(signs, "direction")
        else:
            _take_untitled_signs(plan, signs)
    elif not direction:
        _find_other_directions(plan)


def _signed_nominals(plan: Plan) -> Series | None:
    nominals = plan.nominals()
    if any(value and value < 0 for value in nominals):
        return None
    for column in plan.free():
        pairs = column.beside(nominals)
        is_full = len(pairs) == len(nominals)
        if is_full and _has_both_signs(column) and all(abs(a) == b for a, b in pairs):
            return column
    return None


def _may_be_directions(column: Series) -> bool:
    title = column.title
    has_a_sign = any(entry.look == "sign" and entry.text != "-" for entry in column.entries)
    names_both = title.says("plus") and title.says("minus")
    return (title.says("direction") or names_both or has_a_sign) and not title.unit


def _find_other_directions(plan: Plan) -> None:
    if plan.has("signed"):
        return
    if signed := _signed_nominals(plan):
        plan.assign(signed, "signed")
    elif named := [column for column in plan.free() if _may_be_directions(column)]:
        question = f"{named[0].label} may hold the directions."
        is_words = not named[0].is_numeric
        if not is_words or len({entry.text.casefold() for entry in named[0].filled}) == 2:
            plan.assign(named[0], "direction", question)


def _has_its_signs(factor: Series, direction: Series) -> bool:
    return factor.has_negatives and direction.is_signs and _signs(factor) == _signs(direction)


def _doubt_about_factor(plan: Plan, column: Series, direction: Series | None) -> str:
    is_signed = plan.has("subtracts") or (direction is not None and direction.has_negatives)
    if column.has_negatives and is_signed:
        return f"{column.label} has signs of its own, which may or may not count twice."
    if direction and not direction.is_signs and not plan.has("signed"):
        return f"{direction.label} and {column.label} both hold factors."
    if max(map(abs, column.numbers), default=0) > _LARGEST_USUAL_FACTOR or _adds_up_to_one(column):
        return f"{column.label} may be a factor on each row, or only its share of the result."
    return ""


def _take_factor(plan: Plan, column: Series) -> None:
    direction = plan.get("direction", "signed")
    own = [entry.value for entry in column.entries]
    if direction and own == [entry.value for entry in direction.entries]:
        plan.assign(column, IGNORED)  # it says the same again
    elif direction and not plan.is_given(direction) and _has_its_signs(column, direction):
        plan.assign(direction, IGNORED)
        plan.assign(column, "direction")
    else:
        plan.assign(column, "factor", _doubt_about_factor(plan, column, direction))


def _adds_up_to_one(column: Series) -> bool:
    return len(set(column.numbers)) > 1 and abs(sum(column.numbers) - 1) < 0.02


def settle_directions(plan: Plan) -> None:
    if not plan.has("adds", "subtracts"):
        _find_signs(plan)
    for column in plan.free():
        is_named = column.title.says("factor") or column.title.meaning == "direction"
        is_plain = column.is_numeric and not column.is_percent and not column.title.unit
        is_other = column.title.says("unrelated") or (
            len(column.title.text.split()) > 1 and not column.title.meaning
        )
        if is_named and is_plain and not is_other and not plan.has("factor"):
            _take_factor(plan, column)
