"""Correlations between dimensions."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from tolcore.model.dimension import Dimension
from tolcore.model.errors import InputError, listing, located, quoted, suggestion
from tolcore.model.limits import MAX_CORRELATIONS
from tolcore.model.shapes import Array


@dataclass(frozen=True)
class Correlation:
    """Two dimensions that vary together, such as parts of one lot.

    Parameters
    ----------
    first, second : The dimensions' ids.
    rho : Pearson's ρ, from −1 to 1.

    Examples
    --------
    >>> Correlation("R1", "R2", 0.9)
    Correlation(first='R1', second='R2', rho=0.9)
    """

    first: str
    second: str
    rho: float

    def __post_init__(self) -> None:
        if not -1 <= self.rho <= 1:
            raise InputError(f"{self.rho:g} is out of range.", "Type -1 to 1.", column="ρ")
        if self.first == self.second:
            raise InputError("A row is paired with itself.", "Choose two different rows.")


def correlation_matrix(rows: Sequence[Dimension], pairs: Sequence[Correlation]) -> Array | None:
    """None if no two of these rows vary together."""
    positions = {row.id: index for index, row in enumerate(rows) if row.deviation.sd > 0}
    active = [p for p in pairs if p.rho and p.first in positions and p.second in positions]
    if not active:
        return None
    matrix = np.eye(len(rows))
    for pair in active:
        first, second = positions[pair.first], positions[pair.second]
        matrix[first, second] = matrix[second, first] = pair.rho
    return matrix


def linked_pairs(matrix: Array) -> list[tuple[int, int]]:
    firsts, seconds = (positions.tolist() for positions in np.nonzero(matrix))
    return [pair for pair in zip(firsts, seconds, strict=True) if pair[0] < pair[1]]


def linked_groups(matrix: Array) -> list[np.ndarray]:
    """The positions of rows that are linked by correlations. A lone row is in no group."""
    # Not `scipy.sparse.csgraph`, whose set-up takes longer than a closed-form stack.
    group_of: dict[int, list[int]] = {}
    for first, second in linked_pairs(matrix):
        own, other = (group_of.setdefault(row, [row]) for row in (first, second))
        if own is not other:
            own += other
            group_of.update(dict.fromkeys(other, own))
    return [np.sort(group) for row, group in sorted(group_of.items()) if row == group[0]]


def groups(matrix: Array) -> list[np.ndarray]:
    """As `linked_groups`, but a lone row is a group too."""
    lone = np.flatnonzero(np.count_nonzero(matrix, axis=1) == 1)
    return sorted([*linked_groups(matrix), *lone[:, None]], key=lambda group: group[0])


def _is_possible(matrix: Array, members: Sequence[int]) -> bool:
    return len(members) < 3 or np.linalg.eigvalsh(matrix[np.ix_(members, members)])[0] > -1e-9


def _contradicting(matrix: Array) -> list[int]:
    """As few rows as it takes to show that the matrix is impossible; none if it is possible."""
    for group in linked_groups(matrix):
        members = group.tolist()
        if _is_possible(matrix, members):
            continue
        for member in group.tolist():
            rest = [other for other in members if other != member]
            if not _is_possible(matrix, rest):
                members = rest
        return members
    return []


def check_correlations(rows: Sequence[Dimension], pairs: Sequence[Correlation]) -> None:
    names, seen = {row.id: quoted(row.name) for row in rows}, set()
    with located("Correlations"):
        if len(pairs) > MAX_CORRELATIONS:
            raise InputError(f"There are over {MAX_CORRELATIONS} pairs.", "Keep the strongest.")
        for pair in pairs:
            if unknown := sorted({pair.first, pair.second} - names.keys()):
                raise InputError(
                    f"{quoted(unknown[0])} is not a dimension.", suggestion(unknown[0], names)
                )
            if frozenset((pair.first, pair.second)) in seen:
                problem = f"{names[pair.first]} and {names[pair.second]} are paired twice."
                raise InputError(problem, "Remove one pair.")
            seen.add(frozenset((pair.first, pair.second)))
        matrix = correlation_matrix(rows, pairs)
        if matrix is not None and (members := _contradicting(matrix)):
            raise InputError(
                f"No parts can have these correlations between "
                f"{listing((names[rows[index].id] for index in members), 12)}.",
                "A pair that is not listed counts as 0: add the missing pairs, or weaken one.",
            )
