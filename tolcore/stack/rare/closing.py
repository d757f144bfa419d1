"""The likeliest assemblies in which a mechanism does not close.

Beyond that edge there is no value and no slope. Just inside it the unknowns' slopes grow without
bound, and point straight at it. So each round finds the edge on a ray, and turns the ray that way.
"""

from __future__ import annotations

import numpy as np

from tolcore.geometry.loops.solver import Solver
from tolcore.model.outcome import stop_if_abandoned
from tolcore.model.shapes import Array
from tolcore.stack.rare.algebra import lengths
from tolcore.stack.rare.problem import Problem

_FARTHEST = 12.0  # in scores; no rate that is shown lies beyond
_ROUNDS, _ZOOMS, _POINTS = 5, 3, 16


def _values(problem: Problem, scores: Array) -> Array:
    chain = problem.chain
    return chain.midpoints[:, None] + problem.space.deviations(scores)[: len(chain.rows)]


def _edges_on(problem: Problem, solver: Solver, rays: Array) -> tuple[Array, Array]:
    """For the rays that meet the edge: a point just inside it, and one just beyond."""
    rays = rays / np.maximum(lengths(rays), 1e-300)
    near, step = np.zeros(rays.shape[1]), _FARTHEST
    for _ in range(_ZOOMS):
        step /= _POINTS
        distances = near[:, None] + step * np.arange(1, _POINTS + 1)
        scores = (rays[:, :, None] * distances).reshape(len(rays), -1)
        is_open = np.isnan(solver(_values(problem, scores))[0]).reshape(distances.shape)
        meets = is_open.any(axis=1)
        rays, near = rays[:, meets], (near + step * is_open.argmax(axis=1))[meets]
        if not meets.any():
            break
    return rays * near, rays * (near + step)


def _slopes_by_scores(problem: Problem, solver: Solver, scores: Array) -> Array:
    """Of each unknown at each point, as rows × unknowns × points."""
    values = _values(problem, scores)
    moves = np.nan_to_num(solver.inverses_and_slopes(values, solver(values))[1]).T
    found = np.zeros((len(scores), *moves.shape[1:]))
    found[: len(moves)] = moves
    found *= problem.space.smooth_deviations(scores)[1][:, None, :]
    return problem.space.unmixed(found.reshape(len(found), -1)).reshape(found.shape)


def unclosed_points(problem: Problem, solver: Solver, known: Array) -> Array:
    """`known` are assemblies that have no result, to start from beside the unknowns' slopes."""
    slopes = _slopes_by_scores(problem, solver, np.zeros((problem.space.size, 1)))[:, :, 0]
    rays, found = np.hstack([slopes, -slopes, known]), [known[:, :0]]
    for _ in range(_ROUNDS):
        stop_if_abandoned()
        inside, beyond = _edges_on(problem, solver, rays)
        found.append(beyond)
        if not beyond.size:
            break
        slopes = _slopes_by_scores(problem, solver, inside)
        steepest = np.linalg.norm(slopes, axis=0).argmax(axis=0)
        normals = slopes[:, steepest, np.arange(len(steepest))]
        rays = normals * np.sign((normals * beyond).sum(axis=0))
        alignment = (rays * beyond).sum(axis=0) / np.maximum(
            lengths(rays) * lengths(beyond), 1e-300
        )
        if not (rays := rays[:, alignment < 0.999]).size:
            break
    return np.hstack(found)
