"""Finding every region of failures, also those to which the formula's own slope does not lead."""

from __future__ import annotations

import itertools
import math

import numpy as np

from tolcore.model.shapes import NORMAL, Array
from tolcore.stack.rare.algebra import lengths
from tolcore.stack.rare.closing import unclosed_points
from tolcore.stack.rare.descent import Searches, descend
from tolcore.stack.rare.problem import Problem, Way
from tolcore.stack.rare.surface import OWN_BRANCH, RESULT, Edge, Integers

# Beyond the first number, a search for more regions is given up.
COUNTLESS_REGIONS, _MOST_REGIONS = 200, 1000
_MOST_COMBINATIONS = 256
# A unit normal on one point covers the points within this distance well enough.
_SAME_REGION = 1.2
# A point whose squared distance is greater by this is 1e-7 times as likely.
_NEGLIGIBLE = 32.0


def _searches(
    problem: Problem,
    points: Array,
    goal: tuple[int, float, float],
    branches: Integers | None = None,
) -> Searches:
    count = points.shape[1]
    if branches is None:
        branches = np.full((len(problem.surface.forks), count), OWN_BRANCH)
    node, sign, level = goal
    return Searches(
        points, np.full(count, node), np.full(count, sign), np.full(count, float(level)), branches
    )


def _scattered(problem: Problem, pairs: int) -> Array:
    """A point beside the origin, where a slope may be 0, and opposite pairs of far points."""
    directions = problem.random(0).standard_normal((1 + pairs, problem.space.size)).T
    directions /= lengths(directions)
    return np.hstack([0.01 * directions[:, :1], 4 * directions[:, 1:], -4 * directions[:, 1:]])


def _on_axes(problem: Problem) -> Array:
    """One row far out and the others typical, which is how long tails and outliers fail."""
    chain, size = problem.chain, problem.space.size
    lines = np.argsort(-np.abs(chain.sds), kind="stable")
    if not chain.is_formula:
        shapes = [row.deviation.shape for row in chain.rows]
        is_tame = [shape is NORMAL or bool(shape.uniform_parts) for shape in shapes]
        lines = lines[~np.array(is_tame)[lines]]
    lines = lines[: 40_000 // size]
    points = np.zeros((size, len(lines)))
    points[lines, np.arange(len(lines))] = 4.5
    return np.hstack([points, -points]) + _scattered(problem, 0)


def _stumbled_on(problem: Problem) -> dict[Way, Array]:
    """The nearest failures among widely scattered assemblies, which need no slope to be found."""
    count = min(3000, 200_000 // problem.space.size)
    scores = problem.random(6).standard_normal((problem.space.size, count))
    scores *= np.linspace(1.5, 5, count)
    results = problem.results(scores)
    return {way: scores[:, np.flatnonzero(problem.fails(way, results))[:8]] for way in problem.ways}


def _branch_choices(problem: Problem) -> Integers:
    """Columns of branches for the forks: every combination, or else each branch by itself."""
    surface, forks = problem.surface, problem.surface.forks
    if math.prod(forks.values()) <= _MOST_COMBINATIONS:
        return np.array(list(itertools.product(*map(range, forks.values())))).T
    paths = (surface.path_to(fork) | {fork: b} for fork in forks for b in range(forks[fork]))
    singles = [[path.get(fork, OWN_BRANCH) for fork in forks] for path in paths]
    mixed = problem.random(1).integers(list(forks.values()), size=(32, len(forks)))
    return np.vstack([singles, mixed]).T


def _forced_starts(problem: Problem) -> tuple[Array, Integers]:
    choices = _branch_choices(problem)
    points = _scattered(problem, min(6, 100 // choices.shape[1]))
    return np.tile(points, choices.shape[1]), choices.repeat(points.shape[1], axis=1)


def _pursuing(searches: Searches, goals: list[tuple[int, float, float]]) -> Array:
    wanted = set(goals)
    own = zip(
        searches.nodes.tolist(), searches.signs.tolist(), searches.levels.tolist(), strict=True
    )
    return searches.points[:, np.array([goal in wanted for goal in own], dtype=bool)]


def _goals(edges: list[Edge], kind: str) -> list[tuple[int, float, float]]:
    return [(edge.node, edge.sign, edge.level) for edge in edges if edge.kind == kind]


def distinct(points: Array, known: Array | None = None) -> Array:
    """The points that matter, nearest first, without those beside a nearer or a known one."""
    squares = lengths(points) ** 2
    order = np.argsort(squares.round(2), kind="stable")
    points = points[:, order[squares[order] <= squares.min(initial=np.inf) + _NEGLIGIBLE]]
    for other in [] if known is None else known.T:
        points = points[:, lengths(points - other[:, None]) > _SAME_REGION]
    kept = [points[:, :0]]
    while points.shape[1] and len(kept) <= _MOST_REGIONS:
        kept.append(points[:, :1])
        points = points[:, lengths(points - points[:, :1]) > _SAME_REGION]
    return np.hstack(kept)


def design_points(problem: Problem) -> dict[Way, Array]:
    """For each way to fail, the likeliest point of each of its regions; none if none is found."""
    surface, is_linear = problem.surface, problem.chain.is_linear
    is_formula = problem.chain.is_formula
    limits = {way: (RESULT, *limit) for way, limit in problem.limits.items()}
    undefined, jumps = _goals(surface.edges, "undefined"), _goals(surface.edges, "jump")
    starts = np.hstack([_scattered(problem, 12 if is_formula else 0), _on_axes(problem)])
    nothing = _searches(problem, starts[:, :0], (RESULT, 1.0, 0.0))

    first = [_searches(problem, starts, goal) for goal in limits.values()]
    stumbled = _stumbled_on(problem)
    if not is_linear or len(starts.T) > 1:
        first += [_searches(problem, stumbled[way], goal) for way, goal in limits.items()]
    few = _scattered(problem, min(6, 100 // (1 + len(surface.edges))))
    first += [_searches(problem, few, goal) for goal in undefined + jumps]
    if surface.forks and is_formula:
        # Held to one branch, the formula shows a slope that another branch would hide.
        points, branches = _forced_starts(problem)
        goals = [*limits.values(), *undefined[: 1000 // points.shape[1]]]
        first += [_searches(problem, points, goal, branches) for goal in goals]
    found = descend(problem, sum(first, nothing))

    was_forced = (found.branches != OWN_BRANCH).any(axis=0)
    poles = distinct(_pursuing(found, jumps))
    beside_poles = np.hstack([0.99 * poles, 1.01 * poles])
    second = [_searches(problem, beside_poles, goal) for goal in limits.values()]
    found = found[~was_forced] + descend(problem, sum(second, found[was_forced].unforced()))

    goals_of: dict[Way, list[tuple[int, float, float]]] = {"undefined": undefined}
    goals_of |= {way: [goal] for way, goal in limits.items()}
    points_of = {way: distinct(_pursuing(found, goals_of[way])) for way in problem.ways}
    if solver := problem.chain.lowering.mechanism.solver:
        unclosed = unclosed_points(problem, solver, stumbled["undefined"])
        points_of["undefined"] = distinct(np.hstack([points_of["undefined"], unclosed]))
    return {way: points if points.size else stumbled[way] for way, points in points_of.items()}


def design_points_near(problem: Problem, way: Way, failures: Array) -> Array:
    """Where a search leads from assemblies that are known to fail."""
    if way == "undefined":
        return failures
    return descend(problem, _searches(problem, failures, (RESULT, *problem.limits[way]))).points


def completed(problem: Problem, way: Way, points: Array) -> Array:
    """Where there are many regions, searches from new starts until they find no more."""
    for number in range(5):
        if points.shape[1] >= COUNTLESS_REGIONS or way == "undefined":
            break
        size, count = problem.space.size, min(4 * points.shape[1], 30_000 // problem.space.size)
        starts = 2 * problem.random(7, number).standard_normal((size, count))
        known, points = len(points.T), np.hstack([points, design_points_near(problem, way, starts)])
        points = distinct(points)
        if len(points.T) <= known:
            break
    return points
