"""One or two measured parts: too few to fit, but each value can be held against its limits."""

from __future__ import annotations

from collections.abc import Sequence

from tolcore.fitting.fits import ENOUGH_VALUES, FEWEST_VALUES
from tolcore.model.errors import listing, quoted
from tolcore.model.formatting import limits_text, significant, with_unit
from tolcore.model.measured import Characteristic
from tolcore.output.table import Table, verdict_text


def are_few_parts(found: Sequence[Characteristic]) -> bool:
    """Whether this is an inspection of a part or two, rather than a sample that is too small."""
    measured = [item for item in found if not item.is_identifier]
    has_limits = any(item.is_within_limits is not None for item in measured)
    is_short = all(item.n < FEWEST_VALUES and item.has_order for item in measured)
    return is_short and (has_limits or len(measured) > 1)


def few_parts_answer(found: Sequence[Characteristic]) -> tuple[str, str, str]:
    """A status, a headline and the detail."""
    judged = [item for item in found if item.is_within_limits is not None]
    parts = "One part" if all(len(item.values) == 1 for item in found) else "Two parts"
    invitation = (
        "That says nothing yet about the process. Add the files of more parts, best "
        f"{ENOUGH_VALUES} or more, to fit it and derive a tolerance."
    )
    if outside := [quoted(item.name) for item in judged if not item.is_within_limits]:
        return "fail", f"{parts}, outside the limits in {listing(outside)}", invitation
    if not judged:
        return "open", f"{parts}, without limits", invitation
    headline = f"{parts}, within the limits in {len(judged)} of {len(found)} characteristics"
    if len(judged) < len(found):
        headline += "; the others have none"
    return "open", headline, invitation


def few_parts_table(found: Sequence[Characteristic]) -> Table:
    rows = [
        [
            item.name,
            with_unit(", ".join(significant(x, 10) for x in item.values.tolist()), item.unit),
            limits_text(item.lower, item.upper, item.unit),
            verdict_text(item.is_within_limits),
        ]
        for item in found
    ]
    return Table(["Characteristic", "Measured", "Limits", "Verdict"], rows)
