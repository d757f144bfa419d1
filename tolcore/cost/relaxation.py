"""The choice among quotes as a linear programme whose optimum is no dearer than the true one."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from tolcore.cost.barrier import Costs
from tolcore.cost.constraint import Constraint, Norm
from tolcore.cost.programme import Expression, Programme, Solution, Term, weighted_sum
from tolcore.model.shapes import Array


@dataclass(frozen=True)
class ScaledQuote:
    """A quote, with its tolerance as a scale."""

    scale: float
    price: float


Offers = Mapping[int, Sequence[ScaledQuote]]  # by row, the tightest first
Choice = dict[int, int]  # by row, the position of the offer that is taken


class Relaxation:
    """Exact in the quoted rows, and built from tangents at `points` in the others."""

    def __init__(self, offers: Offers, low: Array, high: Array, points: Sequence[Array]) -> None:
        self.programme, self.points, self.high = Programme(), points, high
        self.picks = {row: self.programme.one_of(len(listed)) for row, listed in offers.items()}
        # For each row, its scale and at most the square of its scale.
        self.scales: list[Expression] = []
        self.squares: list[Expression] = []
        self.prices: list[Term] = []
        for row in range(len(low)):
            if row in offers:
                self._add_quoted_row(offers[row], self.picks[row])
            else:
                self._add_continuous_row(row, low[row], high[row])

    def _add_quoted_row(self, offers: Sequence[ScaledQuote], picks: list[Expression]) -> None:
        pairs = list(zip(offers, picks, strict=True))
        self.scales.append(weighted_sum((offer.scale, pick) for offer, pick in pairs))
        self.squares.append(
            weighted_sum((offer.scale * offer.scale, pick) for offer, pick in pairs)
        )
        self.prices += [(offer.price, pick) for offer, pick in pairs]

    def _add_continuous_row(self, row: int, low: float, high: float) -> None:
        scale, square = self.programme.variable(low, high), self.programme.variable(low**2)
        self.scales.append(scale)
        self.squares.append(square)
        if low < high:
            # The square lies above each tangent of the parabola.
            for at in {float(point[row]) for point in self.points}:
                self.programme.at_most(at * at, [(2 * at, scale), (-1, square)])

    def cost(self, costs: Costs, curve_rows: Sequence[int], unit: float) -> Expression:
        """In multiples of `unit`: the quotes taken, and tangents to the curves of `curve_rows`."""
        row_costs = {row: self.programme.variable() for row in curve_rows}
        for point in self.points:
            cost, slope, _ = (part / unit for part in costs.with_slopes(point))
            for row in curve_rows:
                if cost[row] < 1e4:  # a steeper tangent would only upset the solver
                    tangent = [(slope[row], self.scales[row]), (-1, row_costs[row])]
                    self.programme.at_most(slope[row] * point[row] - cost[row], tangent)
        terms = [(price / unit, pick) for price, pick in self.prices]
        terms += [(1, variable) for variable in row_costs.values()]
        return weighted_sum(terms)

    def _square_of(self, norm: Norm) -> list[Term]:
        return list(zip(norm.weights**2, self.squares, strict=True))

    def _correlated_norm(self, norm: Norm) -> Expression:
        """A variable that lies above each tangent of the norm."""
        value = self.programme.variable()
        for point in self.points:
            tangent = zip(norm.gradient(point), self.scales, strict=True)
            self.programme.at_most(0, [*tangent, (-1, value)])
        return value

    def _independent_norm(self, norm: Norm) -> Expression:
        """Stands for a norm of 1 or less, whose square lies under a chord of the parabola."""
        # The chords are short near the latest points, where the optimum is likely to be.
        seen = [norm(point) for point in self.points[-8:]]
        ends = {min(1.0, value * factor) for value in seen for factor in (0.98, 1, 1.02)}
        chords = list(pairwise(sorted({*np.linspace(0, 1, 6).tolist(), *ends})))
        square_less_chord, parts = self._square_of(norm), []
        for (start, end), pick in zip(chords, self.programme.one_of(len(chords)), strict=True):
            part = self.programme.variable()  # 0 unless this chord is picked
            self.programme.at_most(0, [(1, part), (-end, pick)])
            square_less_chord += [(-start - end, part), (start * end, pick)]
            parts.append(part)
        self.programme.at_most(0, square_less_chord)
        return weighted_sum((1, part) for part in parts)

    def meet(self, constraint: Constraint) -> None:
        # The most that the norms can reach, as a row with a fixed end may make room for them.
        room = constraint.budget - float(np.minimum(constraint.linear, 0) @ self.high)
        if room <= 0:
            return
        shares = constraint.times(1 / room)
        is_one_norm = len(shares.norms) == 1 and not shares.linear.any()
        terms: list[Term] = list(zip(shares.linear, self.scales, strict=True))
        for norm in shares.norms:
            if norm.correlation is not None:
                terms.append((1.0, self._correlated_norm(norm)))
            elif is_one_norm:  # squaring both sides is then exact
                self.programme.at_most(1, self._square_of(norm))
            else:
                terms.append((1.0, self._independent_norm(norm)))
        self.programme.at_most(constraint.budget / room, terms)

    def rule_out(self, choice: Choice) -> None:
        taken = [(1.0, self.picks[row][position]) for row, position in choice.items()]
        self.programme.at_most(len(choice) - 1, taken)

    def choice_in(self, solution: Solution) -> Choice:
        return {
            row: int(np.argmax([solution.value_of(pick) for pick in picks]))
            for row, picks in self.picks.items()
        }

    def scales_in(self, solution: Solution) -> Array:
        return np.array([solution.value_of(scale) for scale in self.scales])
