"""`tolcore.allocate`."""

from __future__ import annotations

from tolcore.api.analysis import RequirementAnalysis
from tolcore.cost import allocation as numbers
from tolcore.cost.curves import FLAT
from tolcore.cost.strategies import LEAST_COST
from tolcore.cost.target import Target
from tolcore.model.study import Study
from tolcore.output.allocation_notes import caveat_notes
from tolcore.output.cost import proposal_warnings, require_allocation
from tolcore.output.warnings import study_warnings
from tolcore.stack.methods import WORST_CASE


class Allocation(numbers.Allocation):
    """What `allocate` returns: the `study` with its new tolerances, and their cost."""

    @property
    def notes(self) -> tuple[str, ...]:
        """What to bear in mind, such as rows that have no cost."""
        return tuple(caveat_notes(self))

    @property
    def warnings(self) -> tuple[str, ...]:
        """The doubts about the new study, and each verdict that it does not pass."""
        return (*study_warnings(self.analysis), *proposal_warnings(self))

    @property
    def requirements(self) -> tuple[RequirementAnalysis, ...]:
        """The ordinary analysis of the new study, as `analyze` gives it."""
        return tuple(RequirementAnalysis(*item.chains) for item in self.analysis.requirements)


def allocate(
    study: Study,
    *,
    method: str | None = None,
    strategy: str = LEAST_COST,
    ppm: float | None = None,
    step: float | None = None,
    rounding: str | None = None,
    index: str = FLAT,
) -> Allocation:
    """Find tolerances that meet every requirement with limits.

    A natural zero stays zero, and a size stays positive. Otherwise each row keeps its midpoint.

    Parameters
    ----------
    study : The dimensions, with their costs, and the requirements.
    method : The key of the closed-form method that must pass. Without it and `ppm`, each
        requirement's target must, or the worst case where it has none.
    strategy : "least_cost", "fewest_changes", "proportional" to today's tolerances, or "equal".
    ppm : Instead of passing `method`, meet this rate, just as a target of "100 ppm" would be met.
    step : Round the ± values to multiples of this, in the first requirement's unit.
    rounding : Instead of a step, choose among "preferred" values or ISO grades ("it"). A one-sided
        row then keeps its fixed end, and a row with an `iso_class` its letter.
    index : Where there are no prices: "flat", or "size" to allow for each row's size.

    Returns
    -------
    An allocation with the new `study`, `half_widths` by name, `cost_before`, `cost_after`,
    `cost_is_index`, `notes`, `warnings`, and the new study's `requirements`, each with its verdict.
    An impossible target raises an `InputError` that says why.

    Examples
    --------
    >>> from tolcore import Cost, Dimension, Requirement, Study
    >>> bore = Dimension("Bore", 20.1, -0.1, 0.1, cost=Cost(4, exponent=1))
    >>> pin = Dimension("Pin", 19.95, -0.1, 0.1, cost=Cost(1, exponent=1))
    >>> play = Requirement("Play", {"Bore": 1, "Pin": -1}, lower=0)
    >>> found = allocate(Study([bore, pin], [play]), step=0.01)
    >>> found
    <Allocation of 2 dimensions: cost 5 before, 6 after>
    >>> found.half_widths
    {'Bore': 0.1, 'Pin': 0.05}
    """
    is_told = method is not None or ppm is not None
    target = Target(
        study,
        WORST_CASE if method is None else method,
        ppm,
        by_targets=not is_told,
        rounding=rounding or "",
        index=index,
    )
    found = numbers.solve(target, strategy, step=step)
    return Allocation(**vars(require_allocation(found)))
