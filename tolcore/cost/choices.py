"""The drawing values that each row may take, and single steps among them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from tolcore.cost.constraint import Constraint, meets
from tolcore.cost.problem import Problem
from tolcore.model.outcome import stop_if_abandoned
from tolcore.model.shapes import Array

_WINDOW = 16  # a row's choices lie within this factor of its unrounded tolerance


class Choices:
    """For each free row, its scales in ascending order and their costs."""

    def __init__(self, problem: Problem, around: Array) -> None:
        self.rows, self.around = problem.free, around
        self.scales = [self._near(problem, row, float(around[row])) for row in self.rows]
        self.costs = [
            np.array([problem.pricing.of_row(row, x * problem.today[row]) or 0.0 for x in listed])
            for row, listed in zip(self.rows, self.scales, strict=True)
        ]

    @staticmethod
    def _near(problem: Problem, row: int, scale: float) -> Array:
        if row in problem.offers:
            return np.array([offer.scale for offer in problem.offers[row]])
        window = _WINDOW if problem.target.resizings[row].is_regular else 1e4
        low, high = max(problem.low[row], scale / window), min(problem.high[row], scale * window)
        today = problem.today[row]
        widths = problem.target.resizings[row].drawing_values(low * today, high * today)
        scales = np.array(widths) / today if widths else np.array([scale])
        return np.where(np.isclose(scales, 1, rtol=1e-12), 1.0, scales)

    def rounded_down(self) -> list[int]:
        wanted = self.around[self.rows] * (1 + 1e-7)
        pairs = zip(self.scales, wanted, strict=True)
        return [max(int(np.searchsorted(listed, x, "right")) - 1, 0) for listed, x in pairs]

    def scales_of(self, picks: Sequence[int]) -> Array:
        scales = self.around.copy()
        scales[self.rows] = [listed[pick] for listed, pick in zip(self.scales, picks, strict=True)]
        return scales

    def lines_of(self, picks: np.ndarray) -> tuple[Array, Array]:
        """The scales and the cost of each line of picks."""
        scales, costs = np.tile(self.around, (len(picks), 1)), np.zeros(len(picks))
        for place, row in enumerate(self.rows):
            scales[:, row] = self.scales[place][picks[:, place]]
            costs += self.costs[place][picks[:, place]]
        return scales, costs

    def cost_of(self, picks: Sequence[int]) -> float:
        return float(sum(costs[pick] for costs, pick in zip(self.costs, picks, strict=True)))

    def steps(self, picks: Sequence[int], way: int) -> Iterator[tuple[int, float, float]]:
        """For each row that can go one step that way: its place, its new scale, and the cost."""
        for place, pick in enumerate(picks):
            if 0 <= pick + way < len(self.scales[place]):
                costs = self.costs[place]
                yield place, self.scales[place][pick + way], costs[pick + way] - costs[pick]


def _violation(model: Sequence[Constraint], scales: Array) -> float:
    return sum(max(0.0, c.reach(scales) - c.budget) / c.size for c in model)


def repaired(choices: Choices, model: Sequence[Constraint], picks: list[int]) -> list[int] | None:
    """Steps that mend the most for their cost, until the model is met."""
    picks = list(picks)
    while not meets(model, scales := choices.scales_of(picks)):
        stop_if_abandoned()
        broken = [c for c in model if c.reach(scales) > c.budget]
        slopes = sum((c.gradient(scales) / c.size for c in broken), np.zeros(len(scales)))
        moves = []
        for way in (-1, 1):
            for place, scale, cost in choices.steps(picks, way):
                row = choices.rows[place]
                if (gain := slopes[row] * (scales[row] - scale)) > 0:
                    moves.append((cost / gain, place, way, scale))
        before = _violation(model, scales)
        for _, place, way, scale in sorted(moves):
            trial = scales.copy()
            trial[choices.rows[place]] = scale
            if _violation(model, trial) < before:
                picks[place] += way
                break
        else:
            return None
    return picks


def best_openings(choices: Choices, model: Sequence[Constraint], picks: list[int]) -> list[int]:
    """The places of the rows whose next step saves money; first those that use least room."""
    scales = choices.scales_of(picks)
    use = np.max([c.gradient(scales) / c.size for c in model], axis=0)
    moves = [
        (use[choices.rows[place]] * (scale - scales[choices.rows[place]]) / -cost, place)
        for place, scale, cost in choices.steps(picks, 1)
        if cost < 0
    ]
    return [place for _, place in sorted(moves)]


def widened(choices: Choices, model: Sequence[Constraint], picks: list[int]) -> list[int]:
    """Spends the room that is left, first where it saves the most."""
    picks, scales = list(picks), choices.scales_of(picks)
    for _ in range(3):
        for place in best_openings(choices, model, picks):
            trial = scales.copy()
            trial[choices.rows[place]] = choices.scales[place][picks[place] + 1]
            if meets(model, trial):
                picks[place], scales = picks[place] + 1, trial
    return picks
