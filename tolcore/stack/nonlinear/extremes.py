"""The smallest and largest value that a formula takes with every row within its limits.

This is a search and no proof: corners and random points, then local descents from the best.
"""

from __future__ import annotations

import numpy as np
from scipy import optimize

from tolcore.model.outcome import Unavailable
from tolcore.model.shapes import Array
from tolcore.stack.chain import Chain, per_chain
from tolcore.stack.results import MethodResult

_POINTS = 1024
_STARTS = 3
# A descent that ends this many times further out than most points lie has found a pole.
_POLE = 1e6


class _Box:
    """The formula over points whose coordinates run from −1 to 1, a column for each point."""

    def __init__(self, chain: Chain) -> None:
        self.chain = chain
        self.half_widths = np.array([row.half_width for row in chain.rows])
        self.rng = np.random.default_rng(0)
        self.has_gaps = False

    def _values(self, points: Array) -> Array:
        return self.chain.at(self.half_widths[:, None] * points)

    def __call__(self, points: Array) -> Array:
        values = self._values(points)
        if (missing := np.isnan(values)).any():
            # On a limit, rounding alone may put the argument of a root under zero.
            near, far = (self._values(points[:, missing] * (1 - by)) for by in (1e-10, 1e-9))
            is_steady = np.abs(near - far) <= 1e-3 * np.abs(near - self.chain.centre)
            values[missing] = np.where(is_steady, near, np.nan)
            self.has_gaps |= not is_steady.all()
        return values

    def slopes(self, point: Array) -> Array:
        slopes = self.chain.result.slopes(self.chain.midpoints + self.half_widths * point)
        return np.where(np.abs(slopes) < 1e60, slopes, 0) * self.half_widths

    def first_points(self) -> Array:
        count, rising = len(self.half_widths), np.sign(self.chain.coefficients)[:, None]
        if 2**count <= _POINTS:
            corners = 2.0 * (np.arange(2**count) >> np.arange(count)[:, None] & 1) - 1
        else:
            corners = self.rng.choice([-1.0, 1.0], (count, _POINTS))
        inside = self.rng.uniform(-1, 1, (count, _POINTS))
        return np.hstack([0 * rising, rising, -rising, corners, inside])

    def lowest(self, sign: float, points: Array, values: Array, size: float) -> float:
        """The least value of `sign` times the formula."""

        def height(trials: Array) -> Array:
            return np.nan_to_num(sign * (self(trials) - self.chain.centre) / size, nan=_POLE)

        def with_slopes(point: Array) -> tuple[float, Array]:
            return float(height(point[:, None])[0]), sign * self.slopes(point) / size

        bounds = optimize.Bounds(-1, 1)
        ends = [
            optimize.minimize(with_slopes, start, jac=True, bounds=bounds, tol=1e-13).x
            for start in points.T[np.argsort(sign * values)[:_STARTS]]
        ]
        trials = np.column_stack([*ends, points[:, np.nanargmin(sign * values)]])
        best = trials[:, np.argmin(height(trials))]
        inward = (best * with_slopes(best)[1] >= 0) | (np.abs(best) < 1)
        if not inward[self.half_widths > 0].any():
            return float(self(best[:, None])[0])
        # Derivatives stall on kinks and poles, which a shrinking cloud of points closes in on.
        for radius in 0.7 ** np.arange(80):
            cloud = radius * self.rng.uniform(-1, 1, (len(best), 96))
            cloud[:, 48:] *= self.rng.random((len(best), 48)) < 1.5 / len(best)
            trials = np.column_stack([best, np.clip(best[:, None] + cloud, -1, 1)])
            best = trials[:, np.argmin(height(trials))]
        return float(self(best[:, None])[0])


@per_chain
def true_extremes(chain: Chain) -> MethodResult | Unavailable:
    """`overruled` if the formula has no value somewhere within the limits."""
    box = _Box(chain)
    points = box.first_points()
    values = box(points)
    distances = np.abs(values - chain.centre)
    size = (
        float(np.nanquantile(distances, 0.9) or np.nanmax(distances)) + 1e3 * chain.rounding_error
        or 1.0
    )
    lower, upper = (box.lowest(sign, points, values, size) for sign in (1, -1))
    if upper - lower > _POLE * size:
        return Unavailable("The formula grows without bound within the tolerances.")
    return MethodResult(
        lower=lower,
        upper=upper,
        mean=chain.centre,
        margin=chain.margin(lower, upper),
        overruled=box.has_gaps,
    )
