"""Finding the tolerance, and holding deviations and limits against the nominal."""

from __future__ import annotations

from collections.abc import Sequence

from tolcore.files.chains.column_roles import ColumnRoles
from tolcore.files.chains.derived import is_square_or_share, without_squares_and_shares
from tolcore.files.chains.roles import DEVIATIONS, LIMITS
from tolcore.files.profile import Profile, is_near
from tolcore.files.roles import IGNORED
from tolcore.model.formatting import exact

_ABOVE, _BELOW = ("high", "plus", "upper", "max"), ("low", "minus", "lower", "min")


def _side(plan: ColumnRoles, column: Profile) -> int:
    """Positive for the upper side, negative for the lower. An answer outweighs a title."""
    if plan.is_given(column):
        return 2 if plan.role_of(column) in _ABOVE else -2
    return column.title.says(*_ABOVE) - column.title.says(*_BELOW)


def _role_of_lower(down: Profile, up: Profile, *, is_titled: bool) -> tuple[str, bool]:
    """`lower` if it is signed and `minus` if it always lies below, and whether that is sure."""
    values = up.beside(down.values)
    if down.has_negatives or up.has_negatives:
        return "lower", all(high > low or high == low == 0 for high, low in values)
    if not any(down.numbers):
        return "lower", is_titled
    return "minus", down.title.says("minus") or all(high == low for high, low in values)


def _take_deviations(plan: ColumnRoles, pair: Sequence[Profile]) -> None:
    # Of two unsigned columns, the upper usually comes first.
    is_signed = any(column.has_negatives for column in pair)
    down, up = sorted(
        pair, key=lambda c: (_side(plan, c), sum(c.numbers) if is_signed else -c.index)
    )
    is_titled = _side(plan, up) > _side(plan, down)
    role, is_sure = _role_of_lower(down, up, is_titled=is_titled)
    question = f"{up.label} and {down.label} may be the two sides of the tolerance."
    if is_sure and is_signed and not is_titled and all(column.title.text for column in pair):
        plan.warnings.append(
            f"{up.label} and {down.label} were read as the upper and lower deviation, by their "
            "numbers alone."
        )
    plan.assign(up, "upper", "" if is_sure else question)
    plan.assign(down, role, "" if is_sure else question)


def _take_limits(plan: ColumnRoles, near: Sequence[Profile]) -> None:
    low, high = sorted(near[:2], key=lambda column: sum(column.numbers))
    lines = zip(low.values, plan.nominals(), high.values, strict=True)
    brackets = all(
        a is not None and b is not None and size is not None and 0 < a <= abs(size) <= b
        for a, size, b in lines
    )
    is_titled = _side(plan, high) > 0 > _side(plan, low)
    is_sure = len(near) == 2 and (brackets or is_titled)
    question = f"{low.label} and {high.label} may be the limits."
    plan.assign(low, "min", "" if is_sure else question)
    plan.assign(high, "max", "" if is_sure else question)


def _doubt_about_tolerance(plan: ColumnRoles, column: Profile) -> str:
    title = column.title
    if column.has("tolerance") or column.has("toleranced size") or title.says("±"):
        return ""
    if title.says("band", "sigma", *_ABOVE, *_BELOW) or column.has_negatives:
        return f"{column.label} may not be a ± value: it could be one side, or the whole width."
    if title.says("tolerance"):
        return ""
    is_large = any(abs(own) > abs(size) / 4 for own, size in column.beside(plan.nominals()) if size)
    if is_large or column.is_whole or column.is_percent or title.says("unrelated", "factor"):
        return f"Nothing says that {column.label} is the tolerance."
    return ""


def _take_tolerance(plan: ColumnRoles, column: Profile, question: str = "") -> None:
    question = question or _doubt_about_tolerance(plan, column)
    title = column.title
    is_marked = column.has("tolerance") or column.has("toleranced size") or title.says("±")
    plan.assign(column, "band" if title.says("band") and not is_marked else "tolerance", question)
    is_named = title.says("tolerance") and len(title.text.split()) <= 1 + bool(title.unit)
    if not (question or is_marked or is_named):
        plan.warnings.append(
            f"{column.label} was read as the ± tolerance, because it is small beside the nominal."
        )


def _is_sigma_of(column: Profile, tolerance: Profile) -> bool:
    pairs = column.beside(tolerance.values)
    is_varied = len({own for own, _ in pairs}) > 2
    return is_varied and all(abs(own - other / 3) <= column.rounding for own, other in pairs)


def _small_columns(plan: ColumnRoles, candidates: Sequence[Profile]) -> list[Profile]:
    """Those that are small beside the nominal, and not worked out from one another."""
    nominals = plan.nominals()
    small = without_squares_and_shares([c for c in candidates if c.is_small_beside(nominals)])
    return [c for c in small if not any(_is_sigma_of(c, other) for other in small)]


def _titled_columns(
    plan: ColumnRoles, candidates: Sequence[Profile], small: Sequence[Profile]
) -> list[Profile]:
    """Those that a title or an answer calls a tolerance, unless their numbers are limits."""
    titled = [
        column
        for column in candidates
        if column.title.says("tolerance", "±", *DEVIATIONS) or plan.is_given(column)
    ]
    return [
        column
        for column in without_squares_and_shares(titled)
        if column in small or not column.is_near(plan.nominals())
    ]


def _likeliest_spreads(plan: ColumnRoles, candidates: Sequence[Profile]) -> list[Profile]:
    """Those that could be a tolerance or one side of it: by their titles, or else by size."""
    small = _small_columns(plan, candidates)
    titled = _titled_columns(plan, candidates, small)
    lacks_other_side = len(titled) == 1 and (_side(plan, titled[0]) or _is_merged(plan, titled[0]))
    if titled and not lacks_other_side:
        return titled
    likely = [c for c in small if c in titled or _side(plan, c) or not _is_count(c)]
    return likely or small


def _is_count(column: Profile) -> bool:
    if column.title.unit:
        return False
    is_named = column.title.says("unrelated", "factor", "quantity", "direction")
    return is_named or (column.is_whole and any(column.numbers))


def _is_merged(plan: ColumnRoles, column: Profile) -> bool:
    """Whether its title reaches over the next column, as that of a merged cell does."""
    after = [other for other in plan.free() if other.index == column.index + 1]
    if not after or after[0].title.text or not after[0].is_numeric or column.has("tolerance"):
        return False
    return bool(column.title.text) and not is_square_or_share(after[0], column)


def _candidates(plan: ColumnRoles, lone_sides: Sequence[Profile]) -> list[Profile]:
    """In the sheet's order: these, and the free columns of numbers that are not directions."""
    free = [c for c in plan.free() if c.is_numeric and not (c.is_signs and c.has_negatives)]
    return [column for column in plan.columns if column in lone_sides or column in free]


def _written_as_tolerances(plan: ColumnRoles, candidates: Sequence[Profile]) -> list[Profile]:
    """Those with cells such as `±0.1`, and then those with `60±0.1` beside a nominal of 60."""
    nominals = plan.nominals()
    alone = [c for c in candidates if c.has("tolerance") and not _side(plan, c)]
    with_size = [c for c in candidates if c.has("toleranced size") and c.is_near(nominals)]
    # Fits alone, such as A10 and B12, may as well be labels.
    return [c for c in alone + with_size if c.title.says("tolerance") or not _is_only_classes(c)]


def _take_one_of(plan: ColumnRoles, columns: Sequence[Profile]) -> None:
    """The only one with ± in its title, or else the likeliest with a question."""
    ranked = sorted(columns, key=lambda column: not column.title.says("±"))
    is_clear = sum(column.title.says("±") for column in columns) == 1
    _take_tolerance(plan, ranked[0], "" if is_clear else _question_between(ranked))


def _find_tolerance(plan: ColumnRoles) -> None:
    """For a sheet whose titles give no whole tolerance: from the surest sign to the least sure."""
    if plan.has_too_many_columns:
        return
    # Without its partner, a title such as `Upper` or `Max tol` is judged anew by its numbers.
    lone_sides = plan.all(*DEVIATIONS, *LIMITS)
    plan.release(*lone_sides, *plan.all("min_tolerance", "max_tolerance"))
    candidates, nominals = _candidates(plan, lone_sides), plan.nominals()
    limits = [c for c in candidates if c.is_near(nominals) and not _repeats(c, nominals)]
    spreads = _likeliest_spreads(plan, candidates)
    if written := _written_as_tolerances(plan, candidates):
        _take_tolerance(plan, written[0], _question_between(written))
    elif len(limits) > 1:
        _take_limits(plan, limits)
    elif len(spreads) == 2 and not any(map(_is_titled_two_sided, spreads)):
        _take_deviations(plan, spreads)
    elif spreads:
        _take_one_of(plan, spreads)
    elif classes := [column for column in candidates if column.has("tolerance")]:
        plan.assign(classes[0], "tolerance", f"{classes[0].label} may be the tolerance.")


def _is_only_classes(column: Profile) -> bool:
    return all(entry.text[0].isalpha() for entry in column.filled if entry.look != "number")


def _is_titled_two_sided(column: Profile) -> bool:
    return column.title.says("±", "band", "sigma")


def _repeats(column: Profile, sizes: Sequence[float | None]) -> bool:
    is_side = column.title.says(*_ABOVE, *_BELOW)
    return not is_side and all(abs(a) == abs(b) for a, b in column.beside(sizes))


def _question_between(columns: Sequence[Profile]) -> str:
    if len(columns) == 1:
        return ""
    return f"{columns[0].label} and {columns[1].label} could both be the tolerance."


def _check_limits(plan: ColumnRoles, low: Profile, high: Profile) -> None:
    """`Min` and `Max` are often deviations."""
    lines = zip(low.values, plan.nominals(), high.values, strict=True)
    verdicts = [
        max(abs(a), abs(b)) < abs(size) / 2 or (a < 0 < size and b < size)
        for a, size, b in lines
        if a is not None and b is not None and size
    ]
    if not any(verdicts):
        return
    if all(verdicts):
        _take_deviations(plan, [low, high])
        return
    for column in (low, high):
        question = (
            f"{low.label} and {high.label} are limits on some lines and deviations on others."
        )
        plan.assign(column, plan.role_of(column), question)


def _warn_if_unsigned(plan: ColumnRoles, low: Profile) -> None:
    has_signs = low.has_negatives or any(entry.text[0] == "+" for entry in low.filled)
    if any(low.numbers) and not has_signs:
        plan.warnings.append(
            f"{low.label} has no minus signs, so its values were read as lying above the nominal. "
            "If they lie below it, give them their signs, or give the column the role “minus”."
        )


def _check_lower(plan: ColumnRoles, low: Profile, high: Profile) -> None:
    """These stay signed deviations, so whatever looks otherwise is asked or warned about."""
    lines = list(zip(low.values, high.values, plan.nominals(), strict=True))
    for lower, upper, size in lines:
        if lower is None or upper is None or lower <= 0 or upper < 0:
            continue
        question = (
            f"{exact(lower)} and {exact(upper)} do not look like deviations from the nominal."
        )
        looks_like_limits = size and size / 2 < lower <= 2 * size and is_near(upper, lower)
        if looks_like_limits:
            if low.is_small_beside(plan.nominals()) and low.title.unit:
                continue  # such as 20 µm beside 20 mm
            plan.assign(low, "min", question)
            plan.assign(high, "max", question)
            return
        if lower >= upper and not low.has_negatives:
            plan.assign(low, "minus", question)
            return
    _warn_if_unsigned(plan, low)


def _check_beside_tolerance(plan: ColumnRoles, tolerance: Profile) -> None:
    """A tolerance wins over other columns, so it must not be just one side of it."""
    sides = plan.all(*DEVIATIONS)
    if (plan.has_limits or plan.has_deviations) and not plan.is_given(tolerance):
        if plan.is_given(*sides, *plan.all(*LIMITS)):
            plan.assign(tolerance, IGNORED)
    elif len(sides) == 1 and any(abs(a) != abs(b) for a, b in sides[0].beside(tolerance.values)):
        question = f"{tolerance.label} may be only the side opposite to {sides[0].label}."
        other = "minus" if plan.has("upper") else "upper"
        plan.assign(tolerance, other, "" if plan.is_given(*sides) else question)


def _ask_if_signs_are_mixed(plan: ColumnRoles) -> None:
    """Under `-Tol`, 0.05 lies below the nominal; but beside -0.02 it may lie above."""
    low, high = plan.get("minus", "lower"), plan.get("upper")
    whole = plan.get("tolerance", "band")
    if not (low and high and low.has_negatives and low.title.says("minus")):
        return
    if whole and len(whole.filled) == len(whole.entries):
        return
    lines = zip(low.entries, low.values, high.values, strict=True)
    are_below_upper = [
        own < (upper or 0)
        for entry, own, upper in lines
        if own and own > 0 and not (entry.text[0] == "+" and own < (upper or 0))
    ]
    if are_below_upper:
        question = (
            f"{low.label} has values with and without a minus sign, so those without could lie "
            "below the nominal (minus) or above it (lower)."
        )
        plan.assign(low, "lower" if all(are_below_upper) else "minus", question)


def settle_tolerance(plan: ColumnRoles) -> None:
    _settle_columns(plan)
    _ask_if_signs_are_mixed(plan)


def _settle_columns(plan: ColumnRoles) -> None:
    tolerance = plan.get("tolerance")
    if tolerance and _is_merged(plan, tolerance):
        plan.release(tolerance)
    elif tolerance:
        _check_beside_tolerance(plan, tolerance)
    if not plan.has_tolerance:
        _find_tolerance(plan)
        return
    whole = plan.get("tolerance", "band")
    if whole and len(whole.filled) == len(whole.entries):
        return  # no other column is needed
    low, high = plan.get("min"), plan.get("max")
    if low and high and not plan.is_given(low, high) and not plan.has_deviations:
        _check_limits(plan, low, high)
    lower, upper = plan.get("lower"), plan.get("upper")
    if lower and upper and lower.title.meaning == "lower" and not plan.is_given(lower):
        _check_lower(plan, lower, upper)
