"""Proposing a role for each column: from its title where the cells agree, else from the cells."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

from tolcore.draft.row import COLUMNS
from tolcore.files.chains.column_roles import ColumnRoles
from tolcore.files.chains.derived import without_squares_and_shares
from tolcore.files.chains.directions import settle_directions
from tolcore.files.chains.nominals import are_alternating, find_nominal
from tolcore.files.chains.roles import DEVIATIONS, NOMINALS, SIZES
from tolcore.files.chains.tolerances import settle_tolerance
from tolcore.files.profile import Profile, mostly
from tolcore.files.roles import IGNORED
from tolcore.model.callouts.kinds import AXIS, PLANE, UNKNOWN
from tolcore.model.callouts.tokens import kind_of
from tolcore.model.errors import InputError
from tolcore.model.families import family_name
from tolcore.model.placement import MOVES, TURNS
from tolcore.model.units import is_known_unit

_MOST_COMPARED = 9  # columns titled as tolerances, since each is held against every other


def _has_callout(plan: ColumnRoles, *kinds: str) -> bool:
    cells = (entry for column in plan.columns for entry in column.filled)
    return any(entry.look == "tolerance" and kind_of(entry.text) in kinds for entry in cells)


def _holds_steps(column: Profile) -> bool:
    return mostly(entry.text.casefold().lstrip("-") in MOVES + TURNS for entry in column.filled)


def _find_mechanism(plan: ColumnRoles) -> None:
    """By their cells, whatever the language of their titles."""
    for column in plan.free():
        texts = [entry.text for entry in column.filled]
        if not plan.has("step") and _holds_steps(column) and _has_callout(plan, PLANE, AXIS):
            plan.assign(column, "step")
        is_equations = mostly("=" in text or "@" in text for text in texts)
        if not plan.has("formula") and is_equations and _has_callout(plan, UNKNOWN):
            plan.assign(column, "formula")


def _contradicts_its_title(plan: ColumnRoles, column: Profile) -> bool:
    """`Nom` over names, or `+/-` over signs. Bad cells below a role's own name are just that."""
    title = column.title
    if title.meaning == "step":  # more often, it numbers the rows or names operations
        return not _holds_steps(column)
    if title.meaning == "formula":  # without an unknown, it is a remark
        return not _has_callout(plan, UNKNOWN)
    if title.meaning not in SIZES or title.is_exact or not column.filled:
        return False
    return not any(entry.is_numeric for entry in column.filled) and (
        title.meaning in {"nominal", "tolerance"}
    )


def _preferring(columns: Sequence[Profile], test: Callable[[Profile], object]) -> Sequence[Profile]:
    """Those that pass the test, or all of them if none does."""
    return [column for column in columns if test(column)] or columns


def _choose(plan: ColumnRoles, role: str, columns: Sequence[Profile]) -> None:
    """Among columns whose titles mean the same. It is a question if the best of them differ."""
    best_titled = _preferring(columns, lambda column: column.title.is_exact)
    first, *others = _preferring(best_titled, lambda column: column.filled)
    is_label = role in COLUMNS and COLUMNS[role].is_free_text
    rivals = [column for column in others if column.entries != first.entries]
    if is_label or not rivals:
        plan.assign(first, role)
        return
    question = f"The columns {first.label} and {rivals[0].label} could both be the {role}."
    for rival in rivals:
        plan.assign(rival, IGNORED, question)
    plan.assign(first, role, question)


def _choose_tolerance(plan: ColumnRoles, columns: Sequence[Profile]) -> None:
    if len(columns) == 2 and are_alternating(*columns):  # one beside each of Dim + and Dim -
        plan.assign(columns[1], "tolerance")
        plan.assign(columns[0], "tolerance")
    elif len(columns) > _MOST_COMPARED:
        _choose(plan, "tolerance", columns)
    else:  # an RSS sheet has `Tol²` and `Tol %` beside the tolerance itself
        originals = without_squares_and_shares(columns) or columns
        _choose(plan, "tolerance", _preferring(originals, lambda column: not column.is_percent))


def _choose_direction(plan: ColumnRoles, columns: Sequence[Profile]) -> None:
    """The one with signs. The others stay free, as they may be factors."""
    best = max(columns, key=lambda column: (column.is_signs, column.title.is_exact))
    plan.assign(best, "direction")


def _choose_name(plan: ColumnRoles, columns: Sequence[Profile], *, has_nominal: bool) -> None:
    # Where nothing else is the nominal, `Dimension` over numbers is.
    names = [c for c in columns if has_nominal or c.title.is_exact or not _has_sizes(c)]
    if names:
        _choose(plan, "name", sorted(names, key=lambda column: not column.is_unique))


def _titled_by_role(plan: ColumnRoles) -> dict[str, list[Profile]]:
    """The columns whose titles mean a role, without those that the user gave one."""
    titled: dict[str, list[Profile]] = {}
    for column in plan.columns:
        role = column.title.meaning
        if role and not plan.is_given(column) and not _contradicts_its_title(plan, column):
            titled.setdefault(role, []).append(column)
    return titled


def _by_titles(plan: ColumnRoles) -> None:
    titled = _titled_by_role(plan)
    has_nominal = "nominal" in titled or plan.has(*NOMINALS)
    for role, columns in titled.items():
        if role == "direction":
            if not plan.has(role):
                _choose_direction(plan, columns)
        elif plan.has(role):  # the user gave it to another column
            for column in columns:
                plan.assign(column, IGNORED)
        elif role == "name":
            _choose_name(plan, columns, has_nominal=has_nominal)
        elif role == "tolerance":
            _choose_tolerance(plan, columns)
        else:
            _choose(plan, role, columns)
    if not has_nominal:  # `Plus` and `Minus` may then be the nominals
        plan.release(*(c for c in plan.all("upper", "minus") if not c.title.says("tolerance")))


def _has_sizes(column: Profile) -> bool:
    return column.is_numeric and bool(column.numbers)


def _find_name(plan: ColumnRoles) -> None:
    def rank(column: Profile) -> tuple[bool, int, bool]:
        role = plan.role_of(column)
        is_titled = column.title.meaning == "name" or column.title.key == "part"
        last = 3 if column.title.may_mean == "name" else 4
        order = 0 if is_titled else {"description": 1, "part": 2}.get(role, last)
        return not column.is_unique, order, _has_sizes(column)

    labels = [c for c in plan.all("part", "description", "reference") if not plan.is_given(c)]
    labels += [
        column
        for column in plan.free()
        if column.title.meaning == "name"
        or (column.is_unique and column.counts_up and column.index == 0)
        or not (_has_sizes(column) or column.is_signs)
    ]
    if not any(column.is_unique for column in labels):
        labels += [column for column in plan.columns if _holds_names_instead(plan, column)]
    if labels and not plan.has("name"):
        plan.assign(min(labels, key=rank), "name")


def _holds_names_instead(plan: ColumnRoles, column: Profile) -> bool:
    """Words under a title such as `Body` or `Unit`, which are none of that column's keywords."""
    role = plan.role_of(column)
    if role not in COLUMNS or role in {*SIZES, "formula", "quotes"} or plan.is_given(column):
        return False
    if column.index in plan.found or column.title.key == "direction":
        return False
    keywords = {choice.casefold() for choice in COLUMNS[role].choices}
    return mostly(entry.look == "text" for entry in column.entries) and not mostly(
        entry.text.casefold() in keywords or is_known_unit(entry.text) or _is_family(entry.text)
        for entry in column.entries
        if role != "body"
    )


def _is_family(text: str) -> bool:
    try:
        return bool(family_name(text.partition("(")[0]))
    except InputError:
        return False


def _find_keywords(plan: ColumnRoles) -> None:
    for column in plan.free():
        if not plan.has("unit") and column.holds_units:
            plan.assign(column, "unit")
        elif not plan.has("distribution") and all(_is_family(x.text) for x in column.filled):
            plan.assign(column, "distribution")


def _find_material(plan: ColumnRoles) -> None:
    """It stands in for the expansion only where no column gives that."""
    titled = [column for column in plan.free() if column.title.key in {"material", "werkstoff"}]
    if titled and not plan.has("alpha"):
        plan.assign(titled[0], "alpha")


def propose_columns(columns: Sequence[Profile], given: Mapping[int, str]) -> ColumnRoles:
    plan = ColumnRoles(columns, given)
    _by_titles(plan)
    _find_mechanism(plan)
    if not plan.has_too_many_columns:
        find_nominal(plan)
    for column in plan.free():
        if column.title.meaning in DEVIATIONS and not plan.has(column.title.meaning):
            plan.assign(column, column.title.meaning)
    settle_tolerance(plan)
    settle_directions(plan)
    _find_keywords(plan)
    _find_name(plan)
    _find_material(plan)
    return plan
