"""What shims, groups, quantities and callouts cannot be combined with."""

from __future__ import annotations

from collections.abc import Sequence

from tolcore.model.dimension import Dimension
from tolcore.model.errors import InputError, in_row, located, quoted
from tolcore.model.limits import MAX_DIMENSIONS, MAX_GROUPS
from tolcore.model.study import Requirement, Study


def _paired_ids(study: Study) -> set[str]:
    return {row for pair in study.correlations if pair.rho for row in (pair.first, pair.second)}


def check_rows(study: Study, rows: Sequence[Dimension]) -> None:
    if (parts := sum(row.quantity for row in rows)) > 2 * MAX_DIMENSIONS:
        raise InputError(
            f"With its quantities it has {parts:,} parts; the limit is {2 * MAX_DIMENSIONS:,}.",
            "Give a stack of parts one row, with the stack's own tolerance.",
        )
    paired = _paired_ids(study)
    for row in rows:
        with in_row(row):
            if row.id in paired and row.is_unknown:
                remedy = "Remove the pair. It follows from the other rows already."
                raise InputError("An unknown cannot be correlated.", remedy, column="tolerance")
            if row.id in paired and row.quantity > 1:
                remedy = "Remove the pair; or use a factor, if all its parts are alike."
                raise InputError("Separate parts cannot be correlated.", remedy, column="quantity")
            if row.id in paired and (row.is_spatial or not row.is_plain):
                remedy = "Remove the pair. The sizes that a callout names may be correlated."
                raise InputError("This callout cannot be correlated.", remedy, column="tolerance")


def chosen_row(
    study: Study, requirement: Requirement, rows: Sequence[Dimension]
) -> Dimension | None:
    """The one row of shims or adjustment, if there is one."""
    chosen = [row for row in rows if row.choice]
    if not chosen:
        return None
    row = chosen[-1]
    users = [item for item in study.requirements if row in study.used_by(item)]
    with in_row(row, "tolerance"):
        if len(chosen) > 1:
            raise InputError(
                f"{quoted(chosen[0].name)} is chosen to fit this requirement already.",
                "Keep one row of shims or adjustment in a requirement.",
            )
        if len(users) > 1:
            raise InputError(
                f"It cannot suit both {quoted(users[0].name)} and {quoted(users[1].name)}.",
                "Give it the direction 0 in one of them.",
            )
        if study.result_of(requirement).is_formula:
            raise InputError("A fitter's choice needs a sum.", "Use directions, not a formula.")
        if row.quantity > 1:
            remedy = "Clear the cell, and list the thicknesses of whole packs."
            raise InputError("One size is chosen, not several.", remedy, column="quantity")
    return row


def sorted_rows(study: Study, requirement: Requirement) -> tuple[Dimension, Dimension] | None:
    if requirement.groups is None:
        return None
    count, *ids = requirement.groups
    result = study.result_of(requirement)
    own = {row.id: row for row in result.rows}
    with located(column="groups"):
        if count not in range(1, MAX_GROUPS + 1):
            raise InputError(f"{count} is not a number of groups.", f"Type 2 to {MAX_GROUPS}.")
        if result.is_formula:
            raise InputError("Groups need a sum.", "Use directions, not a formula.")
        if len(own.keys() & ids) != 2:
            raise InputError("They need two of its rows.", "Choose two that have a direction.")
        for row in (own[ids[0]], own[ids[1]]):
            is_tied = row.is_held_by_a_callout or row.id in _paired_ids(study)
            if is_tied or row.quantity > 1 or not row.half_width:
                raise InputError(
                    f"{quoted(row.name)} cannot be sorted.",
                    "Choose one part with a tolerance, which no callout or correlation involves.",
                )
            if row.after_choice and any(other.choice for other in result.rows):
                raise InputError(
                    f"{quoted(row.name)} is sorted, so it cannot act after the fitter's choice.",
                    "Clear its cell under After choice.",
                )
    return own[ids[0]], own[ids[1]]
