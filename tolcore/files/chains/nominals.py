"""Finding the nominal where no title names it."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import combinations

from tolcore.files.chains.derived import is_square_or_share
from tolcore.files.chains.entries import Series, mostly
from tolcore.files.chains.plan import Plan
from tolcore.files.chains.roles import DEVIATIONS, LIMITS, NOMINALS, SPREADS

_NOT_A_NOMINAL = ("tolerance", "high", "low", "min", "max", "factor", "quantity")


def _turns(first: Series, second: Series) -> list[tuple[bool, bool]]:
    pairs = zip(first.values, second.values, strict=True)
    return [(bool(a), bool(b)) for a, b in pairs if a or b]


def take_turns(first: Series, second: Series) -> bool:
    """Whether each line has its number in one of the two. A line of totals may have both."""
    turns = _turns(first, second)
    takes_both = {(True, False), (False, True)} <= set(turns)
    return takes_both and not all(turns[0]) and mostly(a != b for a, b in turns)


def _adds(column: Series) -> int:
    """1 if it looks like the side that adds, and -1 if like the other."""
    if column.title.says("minus") or max(filter(None, column.numbers), default=0) < 0:
        return -1
    return int(column.title.says("plus"))


def _are_deviations(plan: Plan, pair: Sequence[Series], numeric: Sequence[Series]) -> bool:
    """One-sided deviations take turns too, but no tolerance is small beside them."""
    if plan.is_given(*pair) or all(column.title.says("nominal") for column in pair):
        return False
    sizes = [a or b for a, b in zip(pair[0].values, pair[1].values, strict=True)]
    others = [column for column in numeric if column not in pair and not column.counts_up]
    if plan.has_tolerance or any(_is_spread_of(column, sizes) for column in others):
        return False
    return any(column.bulk > pair[0].bulk + pair[1].bulk for column in others)


def _is_spread_of(column: Series, sizes: Sequence[float | None]) -> bool:
    if column.has("tolerance") or column.title.says("tolerance"):
        return True
    return column.is_small_beside(sizes) and not column.is_percent and not column.is_signs


def _find_sides(plan: Plan, numeric: Sequence[Series]) -> bool:
    """Two columns such as `Dim +` and `Dim -`."""
    sides = [*plan.all("adds", "subtracts"), *numeric]
    sides = [column for column in sides if not column.title.says("tolerance")]
    pairs = [
        (a, b)
        for a, b in combinations(sides, 2)
        if take_turns(a, b) or (_adds(a) * _adds(b) < 0 and not (a.numbers and b.numbers))
    ]
    if not pairs:
        return False

    def rank(pair: tuple[Series, Series]) -> tuple[bool, bool, int, float]:
        is_opposed = _adds(pair[0]) * _adds(pair[1]) < 0
        overlaps = sum(map(all, _turns(*pair)))
        return plan.is_given(*pair), is_opposed, -overlaps, pair[0].bulk + pair[1].bulk

    pair = max(pairs, key=rank)
    if _are_deviations(plan, pair, numeric):
        return False
    order = {"adds": 2, "subtracts": -2}
    first, second = sorted(pair, key=lambda c: -order.get(plan.role_of(c), _adds(c)))
    is_sure = _adds(first) > _adds(second) or plan.is_given(*pair)
    question = f"Nothing says which of {first.label} and {second.label} adds, and which subtracts."
    plan.assign(first, "adds", "" if is_sure else question)
    plan.assign(second, "subtracts", "" if is_sure else question)
    return True


def _is_twin(column: Series, other: Series) -> bool:
    return all(abs(a) == abs(b) for a, b in column.beside(other.values))


def _is_item_number(column: Series) -> bool:
    is_named = column.title.says("aside") and not column.title.says("nominal")
    return is_named or (column.counts_up and column.numbers[0] == 1 and len(column.numbers) > 1)


def _take_limits(plan: Plan, low: Series, high: Series) -> None:
    is_named = low.title.says("low", "min") and high.title.says("high", "max")
    is_sure = is_named and not any(c.title.meaning in SPREADS for c in (low, high))
    question = f"{low.label} and {high.label} look like limits, but their titles do not say so."
    plan.assign(low, "min", "" if is_sure else question)
    plan.assign(high, "max", "" if is_sure else question)


def _is_named_spread(column: Series) -> bool:
    return column.title.says("tolerance", *DEVIATIONS) or column.has("tolerance")


def _could_be_nominal(plan: Plan, column: Series) -> bool:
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


def _is_shares(column: Series) -> bool:
    """Percentages that add up to 100, perhaps above their total."""
    parts = column.numbers[:-1] if column.numbers[-1] == 100 else column.numbers
    return len(parts) > 2 and min(parts) >= 0 and abs(sum(parts) - 100) <= len(parts) / 4


def _take_largest(plan: Plan, candidates: Sequence[Series]) -> None:
    # Article numbers are larger than any size.
    codes = [c for c in candidates if c.is_whole and min(c.numbers) >= 100]
    sizes = [c for c in candidates if c not in codes and _could_be_nominal(plan, c)]
    long_codes = [column for column in codes if sizes and min(column.numbers) >= 1000]
    likely = [c for c in candidates if c not in long_codes and not _is_shares(c)] or list(
        candidates
    )
    largest = max(likely, key=lambda column: (column.bulk, not column.has_negatives))
    others = [column for column in candidates if not _is_twin(column, largest)]
    group = [largest, *(column for column in others if column.is_near(largest.values))]
    group.sort(key=lambda column: sum(column.numbers))
    rivals = [column for column in others if column not in group]
    small = [column for column in rivals if column.is_small_beside(largest.values)]
    if len(group) == 2 and not small and not plan.has_tolerance:
        _take_limits(plan, *group)
        return
    has_spread = plan.has_tolerance or any(map(_is_named_spread, plan.columns))
    rivals = [c for c in rivals if c not in small or (c in sizes and (has_spread or codes))]
    best = group[(len(group) - 1) // 2]
    rivals += [column for column in group if column is not best and len(group) != 3]
    question = f"{best.label} and {rivals[0].label} could both be the nominal." if rivals else ""
    spread = plan.get(*SPREADS)
    if spread and spread.numbers and not spread.is_small_beside(best.values):
        question = f"{best.label} may be the nominal, but the tolerance is not small beside it."
    if best.is_whole and min(best.numbers) >= 10_000:
        question = f"{best.label} may be the nominal, or only hold part numbers."
    plan.assign(best, "nominal", question)


def _has_true_limits(plan: Plan) -> bool:
    low, high = plan.get("min"), plan.get("max")
    return (
        low is not None
        and high is not None
        and mostly(abs(a - b) < abs(a + b) / 4 for a, b in low.beside(high.values))
    )


def find_nominal(plan: Plan) -> None:
    if plan.has("nominal") or len(plan.all(*NOMINALS)) > 1 or _has_true_limits(plan):
        return
    numeric = [column for column in plan.free() if column.is_numeric and not column.is_percent]
    empty = [c for c in plan.columns if not c.numbers and c.title.says("nominal") and _adds(c)]
    if _find_sides(plan, numeric + empty[:2]) or plan.has(*NOMINALS):
        return
    if sized := [c for c in numeric if mostly(e.look == "toleranced size" for e in c.filled)]:
        best = max(sized, key=lambda column: column.title.says("nominal"))
        question = f"{best.label} is not the only column of toleranced sizes."
        is_sure = len(sized) == 1 or best.title.says("nominal")
        if not plan.has(*SPREADS) or best.title.says("nominal"):
            plan.assign(best, "nominal", "" if is_sure else question)
            return
    candidates = [c for c in numeric if c.numbers and not c.is_signs and c not in sized]
    if plan.has_limits:  # then they are deviations from it, or it is something else
        candidates = [c for c in candidates if plan.all(*LIMITS)[0].is_small_beside(c.values)]
    named = [c for c in candidates if c.title.says("nominal") and not c.title.says(*_NOT_A_NOMINAL)]
    if len(named) > 1:
        named = [column for column in named if not _is_item_number(column)]
    if len(named) == 1 and not _is_outgrown(named[0], candidates):
        plan.assign(named[0], "nominal")
    elif candidates := [c for c in candidates if not (_is_item_number(c) and c.is_whole)]:
        lone_limit = [] if plan.has_limits else [c for c in plan.all(*LIMITS) if c.numbers]
        _take_largest(plan, candidates + lone_limit)


def _is_outgrown(column: Series, candidates: Sequence[Series]) -> bool:
    """Whether a column such as `Dim` only numbers the lines, with the sizes beside it."""
    is_doubtful = column.counts_up or column.title.says("aside") or column.title.meaning == "name"
    larger = (c for c in candidates if c.bulk > column.bulk and not c.is_near(column.values))
    return is_doubtful and any(not _is_item_number(other) for other in larger)
