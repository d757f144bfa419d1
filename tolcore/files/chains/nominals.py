"""Finding the nominal where no title names it."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

from tolcore.files.chains.column_roles import ColumnRoles
from tolcore.files.chains.derived import is_square_or_share
from tolcore.files.chains.roles import DEVIATIONS, LIMITS, NOMINALS, SPREADS
from tolcore.files.profile import Profile, mostly

_NOT_A_NOMINAL = ("tolerance", "high", "low", "min", "max", "factor", "quantity")
# By the smallest number in a column of whole numbers:
_MAYBE_PART_NUMBER = 100
_LIKELY_PART_NUMBER = 1000  # passed over if another column could be the nominal
_DOUBTFUL_AS_A_SIZE = 10_000  # asked about even if no other could


def _which_is_filled(first: Profile, second: Profile) -> list[tuple[bool, bool]]:
    """Which of the two has a number, on each line where either has."""
    pairs = zip(first.values, second.values, strict=True)
    return [(bool(a), bool(b)) for a, b in pairs if a or b]


def are_alternating(first: Profile, second: Profile) -> bool:
    """Whether each line has its number in one of the two. A line of totals may have both."""
    filled = _which_is_filled(first, second)
    uses_both = {(True, False), (False, True)} <= set(filled)
    return uses_both and not all(filled[0]) and mostly(a != b for a, b in filled)


def _apparent_sign(column: Profile) -> int:
    """1 if it looks like the side that adds, and -1 if like the other."""
    if column.title.says("minus") or max(filter(None, column.numbers), default=0) < 0:
        return -1
    return int(column.title.says("plus"))


def _are_deviations(plan: ColumnRoles, pair: Sequence[Profile], numeric: Sequence[Profile]) -> bool:
    """One-sided deviations alternate too, but no tolerance is small beside them."""
    if plan.is_given(*pair) or all(column.title.says("nominal") for column in pair):
        return False
    sizes = [a or b for a, b in zip(pair[0].values, pair[1].values, strict=True)]
    others = [column for column in numeric if column not in pair and not column.counts_up]
    if plan.has_tolerance or any(_is_spread_of(column, sizes) for column in others):
        return False
    return any(column.total_size > pair[0].total_size + pair[1].total_size for column in others)


def _is_spread_of(column: Profile, sizes: Sequence[float | None]) -> bool:
    if column.has("tolerance") or column.title.says("tolerance"):
        return True
    return column.is_small_beside(sizes) and not column.is_percent and not column.is_signs


def _find_sides(plan: ColumnRoles, numeric: Sequence[Profile]) -> bool:
    """Two columns such as `Dim +` and `Dim -`."""
    columns = [*plan.all("adds", "subtracts"), *numeric]
    sides = [column for column in columns if not column.title.says("tolerance")]
    pairs = [
        (a, b)
        for a, b in combinations(sides, 2)
        if are_alternating(a, b)
        or (_apparent_sign(a) * _apparent_sign(b) < 0 and not (a.numbers and b.numbers))
    ]
    if not pairs:
        return False

    def rank(pair: tuple[Profile, Profile]) -> tuple[bool, bool, int, float]:
        is_opposed = _apparent_sign(pair[0]) * _apparent_sign(pair[1]) < 0
        overlaps = sum(map(all, _which_is_filled(*pair)))
        return plan.is_given(*pair), is_opposed, -overlaps, pair[0].total_size + pair[1].total_size

    pair = max(pairs, key=rank)
    if _are_deviations(plan, pair, numeric):
        return False
    order = {"adds": 2, "subtracts": -2}
    first, second = sorted(pair, key=lambda c: -order.get(plan.role_of(c), _apparent_sign(c)))
    is_sure = _apparent_sign(first) > _apparent_sign(second) or plan.is_given(*pair)
    question = f"Nothing says which of {first.label} and {second.label} adds, and which subtracts."
    plan.assign(first, "adds", "" if is_sure else question)
    plan.assign(second, "subtracts", "" if is_sure else question)
    return True


def _has_same_sizes(column: Profile, other: Profile) -> bool:
    return all(abs(a) == abs(b) for a, b in column.beside(other.values))


def _is_item_number(column: Profile) -> bool:
    is_named = column.title.says("unrelated") and not column.title.says("nominal")
    return is_named or (column.counts_up and column.numbers[0] == 1 and len(column.numbers) > 1)


def _take_limits(plan: ColumnRoles, low: Profile, high: Profile) -> None:
    is_named = low.title.says("low", "min") and high.title.says("high", "max")
    is_sure = is_named and not any(c.title.meaning in SPREADS for c in (low, high))
    question = f"{low.label} and {high.label} look like limits, but their titles do not say so."
    plan.assign(low, "min", "" if is_sure else question)
    plan.assign(high, "max", "" if is_sure else question)


def _is_named_spread(column: Profile) -> bool:
    return column.title.says("tolerance", *DEVIATIONS) or column.has("tolerance")


def _could_be_nominal(plan: ColumnRoles, column: Profile) -> bool:
    """Whether another column could be its tolerance, or its other limit."""
    if _is_named_spread(column):
        return False
    others = [c for c in plan.columns if c is not column and c.is_numeric and not c.is_signs]
    if any(is_square_or_share(column, other) for other in others):
        return False
    return any(
        other.has("tolerance")
        or other.is_near(column.values)
        or other.is_small_beside(column.values)
        for other in others
        if not other.is_percent or _is_named_spread(other)
    )


def _is_shares(column: Profile) -> bool:
    return len(column.numbers) > 2 and not column.has_negatives and column.adds_up_to(100)


def _is_whole_from(column: Profile, smallest: int) -> bool:
    return column.is_whole and min(column.numbers) >= smallest


def _largest(candidates: Sequence[Profile], *, has_plausible_size: bool) -> Profile:
    """Part numbers and shares of 100 are passed over, as they can exceed any size."""

    def is_likely(column: Profile) -> bool:
        is_part_number = has_plausible_size and _is_whole_from(column, _LIKELY_PART_NUMBER)
        return not is_part_number and not _is_shares(column)

    likely = [column for column in candidates if is_likely(column)]
    return max(
        likely or candidates, key=lambda column: (column.total_size, not column.has_negatives)
    )


def _plausible_sizes(plan: ColumnRoles, candidates: Sequence[Profile]) -> list[Profile]:
    return [
        column
        for column in candidates
        if not _is_whole_from(column, _MAYBE_PART_NUMBER) and _could_be_nominal(plan, column)
    ]


def _small_may_be_nominal(plan: ColumnRoles, candidates: Sequence[Profile]) -> bool:
    """A small column is the tolerance, unless another is, or the large one is part numbers."""
    return (
        plan.has_tolerance
        or any(_is_named_spread(column) for column in plan.columns)
        or any(_is_whole_from(column, _MAYBE_PART_NUMBER) for column in candidates)
    )


def _take_nominal(plan: ColumnRoles, column: Profile, rivals: Sequence[Profile]) -> None:
    """With a question about the gravest doubt, if there is any."""
    spread = plan.get(*SPREADS)
    if _is_whole_from(column, _DOUBTFUL_AS_A_SIZE):
        question = f"{column.label} may be the nominal, or only hold part numbers."
    elif spread and spread.numbers and not spread.is_small_beside(column.values):
        question = f"{column.label} may be the nominal, but the tolerance is not small beside it."
    elif rivals:
        question = f"{column.label} and {rivals[0].label} could both be the nominal."
    else:
        question = ""
    plan.assign(column, "nominal", question)


def _near_and_far(
    largest: Profile, candidates: Sequence[Profile]
) -> tuple[list[Profile], list[Profile]]:
    """The columns that lie near it, as limits would, and the rest. Its copies are in neither."""
    others = [column for column in candidates if not _has_same_sizes(column, largest)]
    near = [column for column in others if column.is_near(largest.values)]
    far = [column for column in others if column not in near]
    return near, far


def _take_largest(plan: ColumnRoles, candidates: Sequence[Profile]) -> None:
    """For a sheet whose titles do not help: the largest numbers are the nominal, or its limits."""
    plausible = _plausible_sizes(plan, candidates)
    largest = _largest(candidates, has_plausible_size=bool(plausible))
    near, far = _near_and_far(largest, candidates)
    small = [column for column in far if column.is_small_beside(largest.values)]

    ascending = sorted([largest, *near], key=lambda column: sum(column.numbers))
    if len(ascending) == 2 and not small and not plan.has_tolerance:
        _take_limits(plan, *ascending)
        return

    middle = ascending[(len(ascending) - 1) // 2]
    doubtful = plausible if _small_may_be_nominal(plan, candidates) else []
    rivals = [column for column in far if column not in small or column in doubtful]
    if len(ascending) != 3:  # three are a nominal between its limits
        rivals += [column for column in ascending if column is not middle]
    _take_nominal(plan, middle, rivals)


def _has_true_limits(plan: ColumnRoles) -> bool:
    """Whether `Min` and `Max` lie close together, as sizes do and deviations do not."""
    low, high = plan.get("min"), plan.get("max")
    return (
        low is not None
        and high is not None
        and mostly(abs(a - b) < abs(a + b) / 4 for a, b in low.beside(high.values))
    )


def _find_between_limits(plan: ColumnRoles, numeric: Sequence[Profile]) -> None:
    """The limits give the size, but a nominal beside them is kept, and may carry the direction."""
    low, high = (plan.all(role)[0].array for role in LIMITS)
    has_signs = plan.has("direction") or any(column.is_signs for column in plan.free())

    def fits(column: Profile) -> bool:
        if len(column.numbers) < len(column.filled) or (column.has_negatives and has_signs):
            return False
        if column.title.says("nominal"):
            return column.is_near(plan.nominals())
        sizes = abs(column.array)
        return not column.title.says("unrelated") and all((low <= sizes) & (sizes <= high))

    if found := [column for column in numeric if fits(column)]:
        best = max(found, key=lambda column: (column.title.says("nominal"), column.has_negatives))
        plan.assign(best, "nominal")


def _empty_sides(plan: ColumnRoles) -> list[Profile]:
    """Such as `Dim -` in a chain whose rows all add."""
    empty = [column for column in plan.columns if not column.numbers]
    return [c for c in empty if c.title.says("nominal") and _apparent_sign(c)][:2]


def _holds_toleranced_sizes(column: Profile) -> bool:
    return mostly(entry.look == "toleranced size" for entry in column.filled)


def _find_toleranced_sizes(plan: ColumnRoles, numeric: Sequence[Profile]) -> bool:
    """A column of cells such as `60±0.2`. Beside a tolerance column, only with a fitting title."""
    found = [column for column in numeric if _holds_toleranced_sizes(column)]
    if titled := [column for column in found if column.title.says("nominal")]:
        plan.assign(titled[0], "nominal")
        return True
    if not found or plan.has(*SPREADS):
        return False
    question = f"{found[0].label} is not the only column of toleranced sizes."
    plan.assign(found[0], "nominal", question if len(found) > 1 else "")
    return True


def _candidates(plan: ColumnRoles, numeric: Sequence[Profile]) -> list[Profile]:
    """The columns of plain numbers that could be the nominal."""
    plain = [c for c in numeric if c.numbers and not c.is_signs and not _holds_toleranced_sizes(c)]
    if not plan.has_limits:
        return plain
    # These limits are no true ones, so they must be deviations from the nominal.
    deviation = plan.all(*LIMITS)[0]
    return [column for column in plain if deviation.is_small_beside(column.values)]


def _only_numbers_the_lines(column: Profile, candidates: Sequence[Profile]) -> bool:
    """As a column such as `Dim` may, with the sizes beside it."""
    title = column.title
    is_doubtful = column.counts_up or title.says("unrelated") or title.meaning == "name"
    is_doubtful = is_doubtful or "nominal" not in title.hints  # a `Target` may be that of Cpk
    larger = (
        c for c in candidates if c.total_size > column.total_size and not c.is_near(column.values)
    )
    return is_doubtful and any(not _is_item_number(other) for other in larger)


def _find_by_hint(plan: ColumnRoles, candidates: Sequence[Profile]) -> bool:
    """The one column whose title has a word such as `Size` or `Length`."""
    hinted = [
        column
        for column in candidates
        if column.title.says("nominal") and not column.title.says(*_NOT_A_NOMINAL)
    ]
    if len(hinted) > 1:
        hinted = [c for c in hinted if "nominal" in c.title.hints and not _is_item_number(c)]
    if len(hinted) != 1 or _only_numbers_the_lines(hinted[0], candidates):
        return False
    plan.assign(hinted[0], "nominal")
    return True


def _find_by_size(plan: ColumnRoles, candidates: Sequence[Profile]) -> None:
    sizes = [c for c in candidates if not (_is_item_number(c) and c.is_whole)]
    if not sizes:
        return
    if not plan.has_limits:  # a lone `Max` or `Min` may have its other limit among them
        sizes += [column for column in plan.all(*LIMITS) if column.numbers]
    _take_largest(plan, sizes)


def find_nominal(plan: ColumnRoles) -> None:
    """Tries each way in which sheets give it, from the surest to the least sure."""
    if plan.has("nominal") or len(plan.all(*NOMINALS)) > 1:
        return
    numeric = [column for column in plan.free() if column.is_numeric and not column.is_percent]
    numeric = [column for column in numeric if column.title.meaning != "direction"]
    if _has_true_limits(plan):
        if not plan.has(*NOMINALS):
            _find_between_limits(plan, numeric)
        return
    if _find_sides(plan, numeric + _empty_sides(plan)) or plan.has(*NOMINALS):
        return
    if _find_toleranced_sizes(plan, numeric):
        return
    candidates = _candidates(plan, numeric)
    if not _find_by_hint(plan, candidates):
        _find_by_size(plan, candidates)
