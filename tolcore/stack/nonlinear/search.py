"""Values that a formula reaches within the limits: corners, random points and local descents."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import scipy

from tolcore.model.outcome import stop_if_abandoned
from tolcore.model.shapes import Array
from tolcore.stack.chain import Chain

# The lower and the upper extreme, each as the least value of a sign times the formula.
SIDES = (1, -1)
_POINTS = 1024
_STARTS = 3
# A descent that ends this many times further out than most points lie has found a pole.
_POLE = 1e6


class Search:
    """The formula over points whose coordinates run from −1 to 1, a column for each point.

    It remembers the least value on each side, of all points that it was asked for.
    """

    def __init__(self, chain: Chain) -> None:
        self.chain = chain
        self.half_widths = np.array([row.half_width for row in chain.rows])
        self.rng = np.random.default_rng(0)
        self.has_gaps = False
        self.least = {sign: sign * chain.centre for sign in SIDES}
        self.best_point = {sign: np.zeros(len(chain.rows)) for sign in SIDES}
        self.size = np.inf
        self.starts: dict[int, Array] = {}

    @property
    def reached(self) -> tuple[float, float]:
        return self.least[1], -self.least[-1]

    @property
    def span(self) -> float:
        return -self.least[-1] - self.least[1]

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
        for sign in SIDES:
            heights = np.fmin(sign * values, np.inf)
            if heights[best := heights.argmin()] < self.least[sign]:
                self.least[sign] = float(heights[best])
                self.best_point[sign] = points[:, best].copy()
        return values

    def _slopes(self, point: Array) -> Array:
        slopes = self.chain.result.slopes(self.chain.midpoints + self.half_widths * point)
        return np.where(np.abs(slopes) < 1e60, slopes, 0) * self.half_widths

    def _first_points(self) -> Array:
        count, rising = len(self.half_widths), np.sign(self.chain.coefficients)[:, None]
        if 2**count <= _POINTS:
            corners = 2.0 * (np.arange(2**count) >> np.arange(count)[:, None] & 1) - 1
        else:
            corners = self.rng.choice([-1.0, 1.0], (count, _POINTS))
        inside = self.rng.uniform(-1, 1, (count, _POINTS))
        return np.hstack([0 * rising, rising, -rising, corners, inside])

    def scatter(self) -> None:
        """Tries corners and random points, which gives `size` and the starts for descents."""
        points = self._first_points()
        values = self(points)
        distances = np.abs(values - self.chain.centre)
        usual = float(np.nanquantile(distances, 0.9) or np.nanmax(distances))
        self.size = usual + 1e3 * self.chain.rounding_error or 1.0
        for sign in SIDES:
            self.starts[sign] = points.T[np.argsort(sign * values)[:_STARTS]]

    @property
    def has_found_pole(self) -> bool:
        return self.span > _POLE * self.size

    def descend(self, sign: int, starts: Iterable[Array], *, floor: float, steps: int) -> None:
        """Looks for lower values of `sign` times the formula, which has none under `floor`."""

        def is_done() -> bool:
            return self.least[sign] - floor <= 1e-12 * self.size + self.chain.rounding_error

        def height(trials: Array) -> Array:
            return np.nan_to_num(sign * (self(trials) - self.chain.centre) / self.size, nan=_POLE)

        def with_slopes(point: Array) -> tuple[float, Array]:
            stop_if_abandoned()
            return float(height(point[:, None])[0]), sign * self._slopes(point) / self.size

        bounds, options = scipy.optimize.Bounds(-1, 1), {"maxfun": steps, "maxls": min(steps, 20)}
        for start in starts:
            scipy.optimize.minimize(
                with_slopes, start, jac=True, bounds=bounds, tol=1e-13, options=options
            )
            if is_done():
                return
        best = self.best_point[sign]
        inward = (best * with_slopes(best)[1] >= 0) | (np.abs(best) < 1)
        if not inward[self.half_widths > 0].any():
            return
        # Derivatives stall on kinks and poles, which a shrinking cloud of points closes in on.
        for radius in 0.7 ** np.arange(80):
            stop_if_abandoned()
            if is_done():
                return
            cloud = radius * self.rng.uniform(-1, 1, (len(best), 96))
            cloud[:, 48:] *= self.rng.random((len(best), 48)) < 1.5 / len(best)
            self(np.clip(self.best_point[sign][:, None] + cloud, -1, 1))
