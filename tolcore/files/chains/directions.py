"""Finding what each row is multiplied by: a sign, a factor beside it, or both in one."""

from __future__ import annotations

from collections.abc import Sequence

from tolcore.files.chains.column_roles import ColumnRoles
from tolcore.files.chains.derived import is_square_or_share
from tolcore.files.profile import Profile
from tolcore.files.roles import IGNORED

_TITLES_OVER_SIGNS = ("direction", "±", "factor")
_LARGEST_USUAL_FACTOR = 20
_MAY_BE_SHARES = "{} may be a factor on each row, or only its share of the result."


def _signs(column: Profile) -> list[float | None]:
    return [(e.value > 0) - (e.value < 0) if e.value is not None else None for e in column.entries]


def _agree(first: Sequence[float | None], second: Sequence[float | None]) -> bool:
    return all(a == b for a, b in zip(first, second, strict=True) if a and b)


def _has_both_signs(column: Profile) -> bool:
    return {1, -1} <= set(_signs(column))


def _likeliest_signs(plan: ColumnRoles) -> Profile | None:
    columns = [column for column in plan.free() if column.is_signs]
    titled = [column for column in columns if column.title.says(*_TITLES_OVER_SIGNS)]
    # Dashes alone only fill empty cells, and ones alone change nothing.
    mixed = [column for column in columns if _has_both_signs(column)]
    return next(iter(titled + mixed), None)


def _take_untitled_signs(plan: ColumnRoles, column: Profile) -> None:
    """It is a question, unless a column of signed nominals has the same signs."""
    proof = _signed_nominals(plan)
    is_proved = proof is not None and _agree(_signs(proof), _signs(column))
    question = f"{column.label} holds signs, and nothing says that they are directions."
    plan.assign(column, "direction", "" if is_proved else question)


def _find_signs(plan: ColumnRoles) -> None:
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


def _signed_nominals(plan: ColumnRoles) -> Profile | None:
    nominals = plan.nominals()
    if any(value and value < 0 for value in nominals):
        return None
    for column in plan.free():
        pairs = column.beside(nominals)
        is_full = len(pairs) == len(nominals)
        if is_full and _has_both_signs(column) and all(abs(a) == b for a, b in pairs):
            return column
    return None


def _may_be_directions(column: Profile) -> bool:
    title = column.title
    has_a_sign = any(entry.look == "sign" and entry.text != "-" for entry in column.entries)
    names_both = title.says("plus") and title.says("minus")
    return (title.says("direction") or names_both or has_a_sign) and not title.unit


def _find_other_directions(plan: ColumnRoles) -> None:
    if plan.has("signed"):
        return
    if signed := _signed_nominals(plan):
        plan.assign(signed, "signed")
    elif named := [column for column in plan.free() if _may_be_directions(column)]:
        question = f"{named[0].label} may hold the directions."
        is_words = not named[0].is_numeric
        if not is_words or len({entry.text.casefold() for entry in named[0].filled}) == 2:
            plan.assign(named[0], "direction", question)


def _has_its_signs(factor: Profile, direction: Profile) -> bool:
    return factor.has_negatives and direction.is_signs and _signs(factor) == _signs(direction)


def _doubt_about_factor(plan: ColumnRoles, column: Profile, direction: Profile | None) -> str:
    is_signed = plan.has("subtracts") or (direction is not None and direction.has_negatives)
    if column.has_negatives and is_signed:
        return f"{column.label} has signs of its own, which may or may not count twice."
    if direction and not direction.is_signs and not plan.has("signed"):
        return f"{direction.label} and {column.label} both hold factors."
    is_large = max(map(abs, column.numbers), default=0) > _LARGEST_USUAL_FACTOR
    if not _is_in_the_manual(column) and (is_large or _adds_up_to_one(column)):
        return _MAY_BE_SHARES.format(column.label)
    return ""


def _take_factor(plan: ColumnRoles, column: Profile) -> None:
    direction = plan.get("direction", "signed")
    own = [entry.value for entry in column.entries]
    if direction and own == [entry.value for entry in direction.entries]:
        plan.assign(column, IGNORED)  # it says the same again
    elif direction and not plan.is_given(direction) and _has_its_signs(column, direction):
        plan.assign(direction, IGNORED)
        plan.assign(column, "direction")
    else:
        plan.assign(column, "factor", _doubt_about_factor(plan, column, direction))


def _adds_up_to_one(column: Profile) -> bool:
    return column.variety > 1 and not column.has_negatives and column.adds_up_to(1)


def _is_in_the_manual(column: Profile) -> bool:
    return column.title.key in {"direction", "factor", "sensitivity"}


def _are_shares_of_tolerances(plan: ColumnRoles, column: Profile) -> bool:
    """Unlike halves and quarters, which chance may put in the ratio of the tolerances."""
    is_round = all((4 * number).is_integer() for number in column.numbers)
    return not is_round and any(is_square_or_share(column, x) for x in plan.all("tolerance"))


def _judge_percentages(plan: ColumnRoles, column: Profile) -> None:
    """Shares of the result are not used, but their signs may be all that gives the directions."""
    if column.adds_up_to(100) and column.has_negatives and not plan.has_signs:
        plan.assign(
            column, "signed", f"{column.label} holds shares, whose signs may be directions."
        )
    elif column.is_percent and column.adds_up_to(100):
        plan.assign(column, IGNORED)
    else:
        plan.assign(column, IGNORED, _MAY_BE_SHARES.format(column.label))


def _set_shares_aside(plan: ColumnRoles, column: Profile) -> None:
    """Many programs say `Sensitivity` for a row's share of the result."""
    # In a long chain, ordinary factors come to 100 too.
    is_hundred = column.adds_up_to(100) and max(map(abs, column.numbers)) > 4
    if column.title.key in {"direction", "factor"} and not column.is_percent:
        if is_hundred:
            plan.warnings.append(f"{column.label} adds up to 100, and was read as factors.")
    elif column.is_percent or is_hundred or _are_shares_of_tolerances(plan, column):
        plan.release(column)
        _judge_percentages(plan, column)
    elif _adds_up_to_one(column) and _is_in_the_manual(column):
        plan.warnings.append(f"{column.label} adds up to 1, and was read as factors.")


def settle_directions(plan: ColumnRoles) -> None:
    for column in (*plan.all("direction"), *plan.free()):
        is_factors = column.title.meaning == "direction" and column.numbers and not column.is_signs
        if is_factors and not plan.is_given(column):
            _set_shares_aside(plan, column)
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
