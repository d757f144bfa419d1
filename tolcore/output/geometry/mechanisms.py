"""Loops and 3D chains, in words and tables."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from tolcore.model.errors import listing, quoted
from tolcore.model.formatting import significant, to_scale, with_unit
from tolcore.model.mechanism import steps_of, systems_of
from tolcore.model.study import Study
from tolcore.output.table import Table
from tolcore.stack.chain import Chain

# The second-order error of a 3D chain, as a share of the result's half-width.
_WORTH_A_WARNING = 0.01


def has_no_value(chain: Chain) -> str:
    """A clause for an assembly without a result."""
    if chain.lowering.mechanism.solver:
        return "the mechanism does not close"
    return "the formula has no value"


def _unbroken(formula: str) -> str:
    """A line may break after a hyphen, which would part a minus from its vector."""
    return re.sub(r"(?<=[;\s])-(?=\S)", "−", formula)


def solved_table(chain: Chain) -> Table | None:
    mechanism = chain.lowering.mechanism
    rows = [
        [
            row.name,
            with_unit(significant(round(value, 10) + 0.0, 5), row.unit),
            _unbroken(row.formula),
        ]
        for row, value in mechanism.unknowns.items()
    ]
    return Table(["Unknown", "Solved", "Equation"], rows) if rows else None


def end_point_text(chain: Chain) -> str:
    if (spatial := chain.lowering.mechanism.spatial) is None:
        return ""
    scale = float(np.abs(spatial.end).max()) or 1.0
    x, y, z = (to_scale(value, scale, 6) for value in spatial.end.tolist())
    return f"The end point is at x {x}, y {y}, z {with_unit(z, spatial.unit)}."


def outline_caption(*, is_solved: bool) -> str:
    if is_solved:
        return "To scale, as solved. An orange vector has an unknown."
    return "To scale, but not solved: the unknowns stand at their first guesses."


def space_caption(chain: Chain, enlargement: float) -> str:
    return (
        f"{end_point_text(chain)} Scatter enlarged {significant(enlargement)} times. Axes: x red, "
        "y green, z blue."
    )


def mechanism_assumptions(chain: Chain) -> Iterator[str]:
    mechanism = chain.lowering.mechanism
    if mechanism.solver:
        yield "The first guesses pick the branch, so check the solved values."
        yield "An assembly that does not close counts as outside."
        yield "A number in an equation has no tolerance, and does not expand."
    if zones := listing(quoted(zone.row.name) for zone in mechanism.zones):
        yield f"For {zones}, the worst case keeps to the zone. A face is its area of contact."
        yield (
            "Statistically, each corner or end is assumed to vary like a row of ± half the zone. "
            "That splits it between shift and tilt."
        )
    if mechanism.solver or mechanism.spatial:
        yield "Form, redundant contacts, bending and play in the joints are not modelled."


def large_turns(chain: Chain) -> Iterator[str]:
    if chain.model_error > _WORTH_A_WARNING * float(chain.worst_terms.sum()):
        yield (
            f"The 3D chain takes turns as small. With these, {quoted(chain.requirement.name)} may "
            f"be off by {with_unit(significant(chain.model_error, 2), chain.unit)}, which is over "
            "1 % of its ± value. It passes only with that much margin."
        )


def _uncounted_rows(study: Study, chains: list[Chain]) -> str:
    used = {row.id for chain in chains for row in chain.typed_rows}
    idle = (row for row in study.dimensions if row.id not in used and not row.is_unknown)
    return listing(quoted(row.name) for row in idle)


def unused_mechanisms(study: Study, chains: list[Chain]) -> Iterator[str]:
    uses_3d_chain = any(chain.lowering.mechanism.spatial for chain in chains)
    uses_loop = any(chain.lowering.mechanism.solver for chain in chains)
    if steps_of(study.dimensions) and not uses_3d_chain:
        yield (
            "No requirement uses the 3D chain, so the column Step has no effect. Use a formula "
            "with end_x, end_y or end_z."
        )
    idle = _uncounted_rows(study, chains)
    if idle and uses_3d_chain:
        yield f"No result counts {idle}. To be in the 3D chain, a row needs a Step."
    elif idle and uses_loop:
        yield f"No result counts {idle}. To be in the mechanism, a row must stand in a loop."
    if not uses_loop:
        for system in systems_of(study.dimensions):
            yield f"No requirement uses {system.names}, so no result comes from their equations."
