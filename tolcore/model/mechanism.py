"""The rows that make up mechanisms: unknowns with their equations, and the steps of a 3D chain."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from tolcore.model.dimension import Dimension
from tolcore.model.errors import InputError, in_row, listing, quoted, raise_all
from tolcore.model.formatting import count_in_words
from tolcore.model.formula.equations import Equations, parse_equations
from tolcore.model.formula.parser import END_NAMES
from tolcore.model.formula.tokens import name_key, spelled
from tolcore.model.limits import MAX_STEPS, MAX_UNKNOWNS
from tolcore.model.placement import TURNS
from tolcore.model.units import is_length

END_IDS = tuple(f"\0{name}" for name in END_NAMES)


@dataclass(frozen=True)
class System:
    """Unknowns that are solved together. Their equations' variables count through `all_rows`."""

    all_rows: Sequence[Dimension]
    unknowns: tuple[Dimension, ...]
    equations: Mapping[str, Equations]  # by the id of the row that holds them

    @property
    def inputs(self) -> tuple[Dimension, ...]:
        used = sorted(set().union(*(item.positions for item in self.equations.values())))
        return tuple(row for row in map(self.all_rows.__getitem__, used) if not row.is_unknown)

    @property
    def names(self) -> str:
        return listing(quoted(row.name) for row in self.unknowns)

    @property
    def first_holder(self) -> Dimension:
        """The row that a message about the whole system points to."""
        holders = (row for row in self.unknowns if row.id in self.equations)
        return next(holders, self.unknowns[0])

    @property
    def equation_count(self) -> int:
        return sum(len(item.residuals) for item in self.equations.values())

    def check_count(self) -> None:
        count = self.equation_count
        if count == len(self.unknowns):
            return
        has = "has" if len(self.unknowns) == 1 else "have"
        counted = f"{self.names} {has} {count_in_words(count) if count else 'none'}."
        if count < len(self.unknowns):
            problem = f"There are too few equations: {counted}"
            remedy = "Add an equation or a loop, or give an unknown a tolerance instead."
        else:
            problem = f"There are too many equations: {counted}"
            remedy = "Remove one, or mark as unknown another size that adjusts in assembly."
        remedy += " Each unknown needs one equation, and a loop counts as two."
        with in_row(self.first_holder, "formula"):
            raise InputError(problem, remedy)


def _equations_by_row(rows: Sequence[Dimension]) -> dict[str, Equations]:
    names, found, problems = tuple(row.name for row in rows), {}, list[InputError]()
    for row in (row for row in rows if row.formula.strip()):
        with in_row(row, "formula", collect=problems):
            found[row.id] = parse_equations(row.formula, names)
            if not any(rows[position].is_unknown for position in found[row.id].positions):
                raise InputError("It holds no unknown.", f"Use {spelled(row.name)} in it.")
    raise_all(problems)
    return found


def _joined_unknowns(
    rows: Sequence[Dimension], equations: Mapping[str, Equations]
) -> list[set[str]]:
    """The ids of the unknowns, in groups that no equation crosses."""
    groups = [{row.id} for row in rows if row.is_unknown]
    for holder, item in equations.items():
        joined = {holder, *(rows[at].id for at in item.positions if rows[at].is_unknown)}
        joined = joined.union(*(group for group in groups if group & joined))
        groups = [*(group for group in groups if not group & joined), joined]
    return groups


def systems_of(rows: Sequence[Dimension]) -> list[System]:
    """Unknowns belong together if an equation joins them."""
    unknowns = [row for row in rows if row.is_unknown]
    if not unknowns:
        return []
    if len(unknowns) > MAX_UNKNOWNS:
        raise InputError(
            f"The study has {len(unknowns):,} unknowns; the limit is {MAX_UNKNOWNS}.",
            "Split the mechanism into several studies.",
        )
    equations = _equations_by_row(rows)
    return [
        System(
            rows,
            tuple(row for row in unknowns if row.id in group),
            {holder: item for holder, item in equations.items() if holder in group},
        )
        for group in _joined_unknowns(rows, equations)
    ]


def systems_for(own: Iterable[Dimension], rows: Sequence[Dimension]) -> list[System]:
    """Those that give the unknowns among `own`."""
    if not (ids := {row.id for row in own if row.is_unknown}):
        return []
    return [item for item in systems_of(rows) if any(row.id in ids for row in item.unknowns)]


def steps_of(rows: Iterable[Dimension]) -> list[Dimension]:
    """The 3D chain, in its order."""
    return [row for row in rows if row.step or row.is_spatial]


def common_length(rows: Iterable[Dimension]) -> str:
    """The rows' one unit of length; mm if they differ, and blank if they have none."""
    units = {row.unit for row in rows if is_length(row.unit)}
    return "mm" if len(units) > 1 else next(iter(units), "")


def end_point(rows: Sequence[Dimension]) -> tuple[Dimension, ...]:
    """What stands in a formula for the end of the 3D chain, if there is one."""
    if not (steps := steps_of(rows)):
        return ()
    unit = common_length(steps)
    pairs = zip(END_NAMES, END_IDS, strict=True)
    return tuple(Dimension(name, 0, 0, 0, unit=unit, id=key) for name, key in pairs)


def is_worked_out(row: Dimension) -> bool:
    """Whether its value comes from a mechanism, and not from its own cells."""
    return row.is_unknown or row.id in END_IDS


def check_mechanisms(rows: Sequence[Dimension]) -> None:
    for system in systems_of(rows):
        system.check_count()
        for row in system.inputs:
            check_has_a_value(row)
    if len(steps := steps_of(rows)) > MAX_STEPS:
        raise InputError(
            f"The 3D chain has {len(steps):,} steps; the limit is {MAX_STEPS}.",
            "Join exact steps along one axis.",
        )
    for row in rows if steps else ():
        if name_key(row.name) in END_NAMES:
            with in_row(row, "name"):
                raise InputError("This name stands for the end of the 3D chain.", "Rename the row.")


def check_has_a_value(row: Dimension) -> None:
    if row.is_spatial:
        raise InputError(
            f"{quoted(row.name)} shifts and tilts a frame, so it has no single value.",
            "Use a formula with end_x, end_y or end_z, the end of the 3D chain.",
        )


def check_can_be_added(rows: Iterable[Dimension]) -> None:
    for row in rows:
        check_has_a_value(row)
        if row.is_unknown:
            raise InputError(
                f"{quoted(row.name)} is an unknown, which directions cannot add up.",
                f"Use a formula, such as {spelled(row.name)}; or give it the direction 0.",
            )
        if row.step in TURNS and row.unit:
            raise InputError(
                f"{quoted(row.name)} turns a frame, which directions cannot add up.",
                "Use a formula with end_x, end_y or end_z; or give it the direction 0.",
            )
