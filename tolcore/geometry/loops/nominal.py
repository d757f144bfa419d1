"""The solution at the middle of the tolerances, or the reason why there is none."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from tolcore.geometry.loops.residuals import Residuals
from tolcore.model.dimension import Dimension
from tolcore.model.errors import InputError, listing, quoted
from tolcore.model.formatting import significant, with_unit
from tolcore.model.shapes import Array
from tolcore.model.units import conversion, is_length

RADIAN = {"°": 180 / np.pi, "rad": 1.0}
_MOST_STEPS, _OTHER_GUESSES = 80, 60
_LONGEST_TURN = 0.5  # in radians; a longer step could leap to another branch
_SHORTER = 0.5 ** np.arange(12)


def _usual_sizes(rows: Sequence[Dimension], values: Array) -> Array:
    """For each variable a change that is large: a radian, or the longest length."""
    pairs = list(zip(rows, np.abs(values).tolist(), strict=True))
    longest = max((x * conversion(r.unit, "mm") for r, x in pairs if is_length(r.unit)), default=0)
    sizes = [
        longest * conversion("mm", row.unit) if is_length(row.unit) else RADIAN.get(row.unit, x)
        for row, x in pairs
    ]
    return np.array([size or 1.0 for size in sizes])


class _Search:
    """Damped Newton steps. Variables are in their usual sizes, and the unknowns come last."""

    def __init__(self, residuals: Residuals, rows: Sequence[Dimension], start: Array) -> None:
        self.residuals, self.sizes = residuals, _usual_sizes(rows, start)
        self.first = len(rows) - len(residuals.programs)
        self.is_angle = np.array([row.unit in RADIAN for row in rows[self.first :]])
        self.inputs = start[: self.first, None]

    def at(self, unknowns: Array) -> tuple[Array, Array]:
        """For columns of unknowns: the residuals and their slopes."""
        inputs = self.inputs.repeat(unknowns.shape[1], axis=1)
        points = np.vstack([inputs, unknowns * self.sizes[self.first :, None]])
        residuals, slopes = self.residuals.in_full(points)
        return residuals, np.nan_to_num(slopes, posinf=0, neginf=0) * self.sizes

    def _step(self, unknowns: Array) -> tuple[Array, Array]:
        """A better point for each column, and how far each was from closing."""
        residuals, slopes = self.at(unknowns)
        weights = 1 / np.maximum(np.abs(slopes).sum(axis=2), 1e-100)
        errors = np.nan_to_num(residuals * weights, nan=1.0, posinf=1.0, neginf=1.0)
        inverses = np.linalg.pinv(slopes[:, :, self.first :] * weights[:, :, None], rcond=1e-12)
        steps = -np.einsum("kij,kj->ik", inverses, errors)
        turns = np.abs(steps[self.is_angle]).max(axis=0, initial=_LONGEST_TURN)
        trials = unknowns[:, :, None] + (steps * _LONGEST_TURN / turns)[:, :, None] * _SHORTER
        tried = self.at(trials.reshape(len(trials), -1))[0].reshape(*trials.shape[1:], -1)
        after = np.linalg.norm(tried * weights[:, None], axis=2)
        before = np.linalg.norm(errors, axis=1)
        is_better = after < before[:, None]
        best = trials[:, np.arange(len(before)), is_better.argmax(axis=1)]
        return np.where(is_better.any(axis=1), best, unknowns), before

    @np.errstate(all="ignore")
    def descend(self, unknowns: Array) -> tuple[Array, np.ndarray]:
        """Where each column ends, and whether it closes there."""
        for _ in range(_MOST_STEPS):
            last = unknowns
            unknowns, errors = self._step(unknowns)
            if np.all(np.abs(unknowns - last) <= 1e-13 * (1 + np.abs(last))):
                break
        return unknowns, errors < 1e-11

    def own_slopes_around(self, solution: Array) -> Array:
        """The slopes by the unknowns: at the solution, and then a little to each side of it."""
        count = len(solution)
        offsets = 1e-3 * np.hstack([np.zeros((count, 1)), np.eye(count), -np.eye(count)])
        return self.at(solution + offsets)[1][:, :, self.first :]


def _is_singular(matrix: Array) -> bool:
    for axis in (1, 0):
        matrix = matrix / np.maximum(np.abs(matrix).max(axis=axis, keepdims=True), 1e-100)
    return bool(np.linalg.svd(matrix, compute_uv=False)[-1] < 1e-10)


def _check_is_regular(search: _Search, solution: Array, names: str) -> None:
    matrices = search.own_slopes_around(solution)
    if all(map(_is_singular, matrices)):
        raise InputError(
            f"The equations do not fix {names}: one repeats another, or the unknowns can move "
            "together.",
            "Replace an equation, or give one of the unknowns a tolerance.",
        )
    # Scaling alone would hide a toggle in which a whole row of slopes vanishes.
    sizes = np.abs(np.linalg.det(matrices))
    if sizes[0] < 1e-3 * sizes.max():
        raise InputError(
            f"The mechanism is in a toggle position, where {names} can go either way and the "
            "tolerances have no slope.",
            "Move the input off this position.",
        )


def _why_not_solved(search: _Search, guess: Array, unknowns: Sequence[Dimension]) -> InputError:
    others = guess + np.random.default_rng(0).uniform(-3, 3, (len(guess), _OTHER_GUESSES))
    ends, closes = search.descend(others)
    if not closes.any():
        return InputError(
            "The mechanism cannot close at the middle of the tolerances: no values of "
            f"{listing(quoted(row.name) for row in unknowns)} were found that fit.",
            "Check the lengths, units, signs and angles, and that the input is within its travel.",
        )
    ends = ends[:, closes]
    nearest = ends[:, np.linalg.norm(ends - guess, axis=0).argmin()] * search.sizes[search.first :]
    values = (
        f"{with_unit(significant(value, 3), row.unit)} for {quoted(row.name)}"
        for row, value in zip(unknowns, nearest.tolist(), strict=True)
    )
    return InputError(
        "The first guess does not converge.",
        "Type nominals nearer the assembly that you mean. "
        f"One that closes has {listing(values, 12)}.",
    )


def nominal_solution(residuals: Residuals, rows: Sequence[Dimension], start: Array) -> Array:
    """The unknowns. `rows` and `start` are of all variables, with the unknowns' guesses last."""
    search = _Search(residuals, rows, start)
    guess, unknowns = (start / search.sizes)[search.first :, None], rows[search.first :]
    solution, closes = search.descend(guess)
    if not closes[0]:
        raise _why_not_solved(search, guess, unknowns)
    _check_is_regular(search, solution, listing(quoted(row.name) for row in unknowns))
    return solution[:, 0] * search.sizes[search.first :]
