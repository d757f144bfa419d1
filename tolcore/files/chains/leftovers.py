"""The columns that have no role: each is harmless, or a question."""

from __future__ import annotations

import math
from collections.abc import Sequence

from tolcore.files.chains.column_roles import ColumnRoles
from tolcore.files.chains.derived import Derivations, Operand
from tolcore.files.chains.direction_words import closes_a_loop, sums_by_word
from tolcore.files.chains.roles import SIZES
from tolcore.files.profile import Profile
from tolcore.files.roles import IGNORED


def _is_round(column: Profile) -> bool:
    """As factors and quantities are: mostly 1, or small and in quarters."""
    sizes = [abs(number) for number in column.numbers]
    if 1 in sizes:
        return max(sizes) <= 100
    return max(sizes) <= 12 and all(4 * size == int(4 * size) for size in sizes)


def _is_item_number(plan: ColumnRoles, column: Profile) -> bool:
    first_size = min((other.index for other in plan.all(*SIZES)), default=0)
    return column.counts_up and (column.index < first_size or len(column.numbers) > 3)


def _repeats_the_signs(column: Profile, terms: Sequence[Operand | None]) -> bool:
    lines = zip(column.entries, terms, strict=True)
    pairs = [(entry.value, term) for entry, term in lines if entry.value is not None and term]
    return all(sign * term.factor * (term.nominal or 1) > 0 for sign, term in pairs) or all(
        sign == term.factor for sign, term in pairs
    )


def _could_multiply(plan: ColumnRoles, column: Profile, derivations: Derivations) -> bool:
    title = column.title
    if set(column.numbers) <= {1} or not any(column.numbers) or column.is_percent:
        return False
    if title.says("quantity"):
        return True
    if title.says("unrelated") or title.unit or _is_item_number(plan, column):
        return False
    if not _is_round(column):
        return False
    # So few different values may follow from the tolerances by chance.
    is_weak = len(set(map(abs, column.numbers))) < 3 and not title.says("tolerance", "nominal")
    is_count = column.is_whole and not column.is_near(plan.nominals())
    return (is_weak and (is_count or 1 in column.numbers)) or not derivations.explain(column)


def _is_small_and_unnamed(plan: ColumnRoles, column: Profile) -> bool:
    """Whether it is as small as tolerances and factors are, and nothing says that it is neither."""
    title = column.title
    is_titled_otherwise = title.says("unrelated") or title.in_brackets
    if is_titled_otherwise or column.is_percent or _is_item_number(plan, column):
        return False
    is_small = max(map(abs, column.numbers)) <= 3 and not column.is_near(plan.nominals())
    return is_small and title.unit in {"", "mm", "in"}


def _could_be_a_size(plan: ColumnRoles, column: Profile, derivations: Derivations) -> bool:
    """Another tolerance, the other side of it, or a factor that is not round."""
    title = column.title
    if column.has("tolerance") and any(entry.text[0] in "±+" for entry in column.filled):
        return not title.says("unrelated") and not _repeats_the_tolerance(plan, column)
    if not any(column.numbers) or set(column.numbers) == {1} or derivations.explain(column):
        return False
    is_titled = title.says("tolerance") and not title.says("unrelated", "sigma")
    return is_titled or _is_small_and_unnamed(plan, column)


def _repeats_the_tolerance(plan: ColumnRoles, column: Profile) -> bool:
    """Beside deviations or limits, it is the same tolerance as the drawing writes it."""
    tolerance = plan.get("tolerance")
    if tolerance is None:
        return plan.has_limits or plan.has_deviations
    pairs = zip(column.entries, tolerance.entries, strict=True)
    return all(a.text.strip("±+/- ") == b.text.strip("±+/- ") for a, b in pairs)


def _is_half_of(column: Profile, tolerance: Profile) -> bool:
    """Whether its title claims the ± value for half of what the tolerance column holds."""
    is_marked = tolerance.title.says("±") or tolerance.has("tolerance")
    pairs = column.beside(tolerance.values)
    is_half = bool(pairs) and all(math.isclose(2 * own, other) for own, other in pairs)
    return is_half and column.title.says("±") and not is_marked and not column.title.says("sigma")


def _judge_words(plan: ColumnRoles, column: Profile) -> None:
    words = {entry.text.casefold() for entry in column.entries}
    if len(words) != 2:
        return
    has_signs = plan.has_signs
    sums = sums_by_word([entry.text for entry in column.entries], plan.nominals())
    if not has_signs and (closes_a_loop(sums) or words == {"", "-"}):
        plan.assign(column, "direction", f"{column.label} may say which rows subtract.")
    elif column.title.says("switch"):
        plan.warnings.append(f"{column.label} was not used, so no row is left out by it.")
    elif not has_signs and "" not in words and len(column.entries) > 2 and plan.has_nominal:
        plan.warnings.append(
            f"Every row adds. If the two words in {column.label} are directions, type them as "
            "+ and -."
        )


def _could_change(column: Profile, how: str) -> str:
    return f"{column.label} has no role, and could change the result: {how}."


def _judge_numbers(plan: ColumnRoles, column: Profile, derivations: Derivations) -> None:
    whole = plan.get("tolerance")
    if whole and not plan.is_given(whole) and _is_half_of(column, whole):
        question = f"{column.label} is half of {whole.label}, which may be the whole width."
        plan.assign(column, "tolerance", question)
        plan.assign(whole, IGNORED, question)
    elif _could_multiply(plan, column, derivations):
        if column.title.says("quantity") and not plan.has("quantity"):
            role = "quantity"
        else:
            role = IGNORED if plan.has("factor") else "factor"
        plan.assign(column, role, _could_change(column, "it may hold factors or quantities"))
    elif _could_be_a_size(plan, column, derivations):
        plan.assign(column, IGNORED, _could_change(column, "it may hold tolerances or factors"))


def question_leftovers(plan: ColumnRoles, terms: Sequence[Operand | None]) -> None:
    """`terms` are the lines as the other columns give them."""
    free = plan.free()
    is_needed = any(column.is_numeric for column in free) and not plan.has_too_many_columns
    derivations = Derivations(terms if is_needed else [])
    for column in free:
        has_signs = column.is_signs and {1, -1} <= {entry.value for entry in column.entries}
        if has_signs:
            if not _repeats_the_signs(column, terms):
                plan.assign(column, IGNORED, _could_change(column, "it holds signs"))
        elif column.is_numeric:
            _judge_numbers(plan, column, derivations)
        else:
            _judge_words(plan, column)
