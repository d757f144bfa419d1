"""A result with its slopes at many points at once, and the places where it may hide a failure."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from tolcore.model.formula.operations import OPERATIONS
from tolcore.model.formula.program import Call, Variable
from tolcore.model.shapes import Array
from tolcore.stack.chain import Chain

Integers = NDArray[np.intp]
# As a node: the result itself. As a branch: whichever the formula takes by itself.
RESULT = OWN_BRANCH = -1


@dataclass(frozen=True)
class Edge:
    """The formula loses its value, or jumps, where `sign·(node − level)` falls under 0."""

    kind: Literal["undefined", "jump"]
    node: int
    sign: float
    level: float


def _options(name: str, arguments: list[Array]) -> Array:
    return np.array([arguments[0], -arguments[0]] if name == "abs" else arguments)


class Plane:
    """A sum, which has neither forks nor edges."""

    def __init__(self, chain: Chain) -> None:
        self._chain = chain
        self.forks: dict[int, int] = {}
        self.edges: list[Edge] = []

    def path_to(self, fork: int) -> dict[int, int]:
        return {}

    def at(
        self, deviations: Array, nodes: Integers, branches: Integers, signs: Array | float
    ) -> tuple[Array, Array]:
        slopes = np.broadcast_to(self._chain.coefficients[:, None], deviations.shape)
        return self._chain.at(deviations), slopes


class Surface:
    """A formula as a tree of numbered nodes. A fork is a `min`, `max` or `abs`."""

    def __init__(self, chain: Chain) -> None:
        self._steps, self._midpoints = chain.result.program().steps, chain.midpoints[:, None]
        self._solver = chain.lowering.mechanism.solver
        self._children: list[list[int]] = []
        self._parents: dict[int, int] = {}
        # The number of branches of each fork, by its node.
        self.forks: dict[int, int] = {}
        waiting: list[int] = []
        for node, step in enumerate(self._steps):
            count = step.arguments if isinstance(step, Call) else 0
            self._children.append([waiting.pop() for _ in range(count)][::-1])
            self._parents |= dict.fromkeys(self._children[node], node)
            waiting.append(node)
            if isinstance(step, Call) and step.name in {"min", "max", "abs"}:
                self.forks[node] = max(2, count)
        self._fork_lines = {fork: line for line, fork in enumerate(self.forks)}
        self.edges = list(self._edges())
        self._softness = self._fork_softness(chain)

    def _fork_softness(self, chain: Chain) -> dict[int, float]:
        """A fifth of the spread of each fork's widest branch."""
        sds = np.array([[row.deviation.sd] for row in chain.rows])
        deviations = sds * np.random.default_rng(0).standard_normal((len(sds), 32))
        unforced = np.full((len(self.forks), 32), OWN_BRANCH)
        values = self._forward(self._variables(deviations), unforced)[0]
        spreads = {
            fork: np.nan_to_num([values[child] for child in self._children[fork]]).std(axis=1)
            for fork in self.forks
        }
        return {fork: 0.2 * float(spread.max()) + 1e-100 for fork, spread in spreads.items()}

    def _fork_slopes(
        self, fork: int, name: str, arguments: list[Array], taken: Integers, pull: Array
    ) -> list[Array]:
        """To lower a `max`, all its leading branches must fall, so they share the slope."""
        direction = -1 if name == "min" else 1
        options = direction * _options(name, arguments)
        slopes = 1.0 * (np.arange(len(options))[:, None] == taken)
        if name == "abs":
            return [slopes[0] - slopes[1]]
        shared = np.exp((options - options.max(axis=0)) / self._softness[fork])
        return list(np.where(direction * pull > 0, shared / shared.sum(axis=0), slopes))

    def path_to(self, fork: int) -> dict[int, int]:
        """The branches that the forks around a fork must take for it to matter."""
        path, node = {}, fork
        while (parent := self._parents.get(node)) is not None:
            if parent in self.forks and len(self._children[parent]) > 1:
                path[parent] = self._children[parent].index(node)
            node = parent
        return path

    def _edges(self) -> Iterator[Edge]:
        unforced = np.full((len(self.forks), 1), OWN_BRANCH)
        variables = self._variables(0 * self._midpoints)
        middle = [float(v[0]) for v in self._forward(variables, unforced)[0]]

        def jump(node: int, level: float = 0.0) -> Edge:
            return Edge("jump", node, math.copysign(1, middle[node] - level), level)

        for step, children in zip(self._steps, self._children, strict=True):
            name = step.name if isinstance(step, Call) else ""
            if name in {"sqrt", "log", "ln", "log10"}:
                yield Edge("undefined", children[0], 1, 0)
            elif name in {"asin", "acos", "asind", "acosd"}:
                yield from (Edge("undefined", children[0], sign, -sign) for sign in (1, -1))
            elif name == "^":
                if not middle[children[1]].is_integer() or self._varies(children[1]):
                    yield Edge("undefined", children[0], 1, 0)
                elif middle[children[1]] < 0:
                    yield jump(children[0])
            elif name == "/" and self._varies(children[1]):
                yield jump(children[1])
            elif name in {"atan2", "atan2d"}:
                yield jump(children[0])
            elif name in {"tan", "tand"}:
                period = math.pi if name == "tan" else 180.0
                nearest = period * float(np.round(middle[children[0]] / period))
                yield from (jump(children[0], nearest + by * period) for by in (-0.5, 0.5))

    def _varies(self, node: int) -> bool:
        first = node
        while self._children[first]:
            first = self._children[first][0]
        return any(isinstance(step, Variable) for step in self._steps[first : node + 1])

    def _variables(self, deviations: Array) -> Array:
        """The rows' values, and after them those of any unknowns."""
        rows = self._midpoints + deviations
        return np.vstack([rows, self._solver(rows)]) if self._solver else rows

    @np.errstate(all="ignore")
    def _forward(self, rows: Array, branches: Integers) -> tuple[list[Array], dict[int, Integers]]:
        """Every node's values, and the branches that the forks took."""
        columns = rows.shape[1]
        forced = dict(zip(self.forks, branches, strict=True))
        values: list[Array] = []
        taken: dict[int, Integers] = {}
        for node, step in enumerate(self._steps):
            arguments = [values[child] for child in self._children[node]]
            if isinstance(step, Variable):
                values.append(rows[step.position])
            elif not isinstance(step, Call):
                values.append(np.full(columns, step))
            elif node in forced:
                options = _options(step.name, arguments)
                own = options.argmin(axis=0) if step.name == "min" else options.argmax(axis=0)
                taken[node] = np.where(forced[node] == OWN_BRANCH, own, forced[node])
                values.append(options[taken[node], np.arange(columns)])
            else:
                values.append(OPERATIONS[step.name].apply(*arguments))
        return values, taken

    @np.errstate(all="ignore")
    def at(
        self, deviations: Array, nodes: Integers, branches: Integers, signs: Array | float
    ) -> tuple[Array, Array]:
        """For each column: its node's value and slopes, with each fork held to its branch.

        `signs` is 1 where the value is to be lowered, and −1 where it is to be raised.
        """
        variables = self._variables(deviations)
        values, taken = self._forward(variables, branches)
        seeds = {node: 1.0 * (nodes == node) for node in set(nodes.tolist()) - {RESULT}}
        found = values[-1]
        for node, seed in seeds.items():
            found = np.where(seed, values[node], found)

        # The chain rule from the top down costs one pass, however many rows there are.
        slopes = np.zeros(variables.shape)
        effects = {len(values) - 1: 1.0 * (nodes == RESULT)}
        for node in reversed(range(len(values))):
            step, children, effect = self._steps[node], self._children[node], effects.pop(node)
            if node in seeds:
                effect = effect + seeds[node]
            if isinstance(step, Variable):
                slopes[step.position] += effect
            elif isinstance(step, Call) and step.name in {"+", "-"}:
                effects[children[0]] = effect
                effects[children[1]] = effect if step.name == "+" else -effect
            elif isinstance(step, Call):
                arguments = [values[child] for child in children]
                if node in taken:
                    is_free = branches[self._fork_lines[node]] == OWN_BRANCH
                    pull = is_free * signs * effect
                    partials = self._fork_slopes(node, step.name, arguments, taken[node], pull)
                else:
                    partials = list(OPERATIONS[step.name].partials(*arguments))
                for child, partial in zip(children, partials, strict=True):
                    effects[child] = np.where(effect, effect * partial, 0.0)
        if self._solver:
            count = len(deviations)
            moves = self._solver.inverses_and_slopes(variables[:count], variables[count:])[1]
            slopes = slopes[:count] + np.einsum("uk,kui->ik", slopes[count:], moves)
        return found, slopes
