"""The likelihood of suspended units and classes, for families with a location and a scale.

With counts `w`, it is `Σ w·ln f(x)` over exact values, `Σ w·ln S(x)` over suspended units, and
`Σ w·ln(F(b) − F(a))` over classes. The Weibull and the lognormal are such families of `y = ln x`.
Written for the score `z = slope·y − shift` the log-likelihood is concave, so Newton's method finds
its one maximum, and a likelihood-ratio interval has two ends.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy
from scipy import special

from tolcore.fitting.sample import Spans
from tolcore.model.shapes import Array

_Z_95 = 1.959964
# With more failures, the likelihood is a parabola to within the digits that are shown.
_MANY_FAILURES = 5000
_MOST_SUSPENDED_LINES = 200


@dataclass(frozen=True)
class Law:
    """A log-concave distribution with the location 0 and the scale 1."""

    log_density: Callable[[Array], Array]
    derivatives: Callable[[Array], tuple[Array, Array]]  # the first two, of `log_density`
    log_below: Callable[[Array], Array]
    log_above: Callable[[Array], Array]
    ppf: Callable[[float], float]


NORMAL = Law(
    lambda z: -(z**2) / 2 - math.log(2 * math.pi) / 2,
    lambda z: (-z, np.full_like(z, -1.0)),
    special.log_ndtr,
    lambda z: special.log_ndtr(-z),
    special.ndtri,
)
# The logarithm of a Weibull variable.
SMALLEST_EXTREME = Law(
    lambda z: z - np.exp(z),
    lambda z: (1 - np.exp(z), -np.exp(z)),
    lambda z: np.where(z < -30, z, np.log(-np.expm1(-np.exp(z)))),
    lambda z: -np.exp(z),
    lambda p: math.log(-math.log1p(-p)),
)
LOGISTIC = Law(
    lambda z: special.log_expit(z) + special.log_expit(-z),
    lambda z: (-np.tanh(z / 2), -2 * special.expit(z) * special.expit(-z)),
    special.log_expit,
    lambda z: special.log_expit(-z),
    special.logit,
)


def with_few_suspended_lines(spans: Spans) -> Spans:
    """Neighbouring suspensions merged, for work that takes the likelihood thousands of times."""
    lines = np.flatnonzero(spans.is_open_above)
    if len(lines) <= _MOST_SUSPENDED_LINES:
        return spans
    # The last ones weigh the most, so the groups grow from the end.
    from_end = np.geomspace(len(lines), 1, _MOST_SUSPENDED_LINES).round().astype(int)
    starts, rest = len(lines) - np.unique(from_end)[::-1], spans.where(~spans.is_open_above)
    counts = np.add.reduceat(spans.counts[lines], starts)
    means = np.add.reduceat((spans.counts * spans.low)[lines], starts) / counts
    return Spans.merged(
        np.append(rest.low, means),
        np.append(rest.high, np.full(len(means), np.inf)),
        np.append(rest.counts, counts),
    )


class Likelihood:
    """Of one law, for the values or, given an `origin`, for the logarithms of their distance to it.

    A point is a shift and a slope, for `y` centred on the failures and scaled to about 1.
    """

    def __init__(self, spans: Spans, law: Law, origin: float | None = None) -> None:
        if origin is not None:  # a unit that was suspended before the origin tells nothing
            spans = spans.where(~spans.is_open_above | (spans.low > origin))
        self.law, self.origin = law, origin
        is_exact, is_open = spans.is_exact, spans.is_open_above
        self.failures = float(spans.counts[~is_open].sum())
        self.anchor = float(np.average(spans.high[~is_open], weights=spans.counts[~is_open]))
        low, high = self._on_axis(spans.low), self._on_axis(spans.high)
        ends = np.append(low, high)
        self.unit = float(np.abs(ends[np.isfinite(ends)]).max()) / 2
        if not self.unit > 0:
            raise ArithmeticError("the values do not differ")
        scaled = Spans(low / self.unit, high / self.unit, spans.counts)
        self._exact, self._suspended = scaled.where(is_exact), scaled.where(is_open)
        self._classes = scaled.where(~is_exact & ~is_open)
        self._exact_count = float(self._exact.counts.sum())
        self._constant = -self._exact_count * math.log(self.unit)
        if origin is not None:
            self._constant -= float(self._exact.counts @ np.log(spans.low[is_exact] - origin))

    def _on_axis(self, x: Array) -> Array:
        if self.origin is None:
            return x - self.anchor
        reach = self.anchor - self.origin
        with np.errstate(divide="ignore"):  # log1p keeps the digits of nearly equal values
            near = np.log1p(np.maximum((x - self.anchor) / reach, -1))
            return np.where(near > -1, near, np.log(np.maximum(x - self.origin, 0) / reach))

    def as_value(self, y: float) -> float:
        if self.origin is None:
            return self.anchor + self.unit * y
        return self.origin + (self.anchor - self.origin) * math.exp(min(self.unit * y, 600))

    def _log_shares(self, low: Array, high: Array) -> Array:
        """Of classes, each from the tail in which it keeps its digits."""
        law, is_upper = self.law, low > 0
        more = np.where(is_upper, law.log_above(low), law.log_below(high))
        less = np.where(is_upper, law.log_above(high), law.log_below(low))
        return more + np.log(-np.expm1(less - more))

    def at(self, shift: Array, slope: Array) -> Array:
        """The log-likelihood at each point; −∞ where there is no distribution."""

        def scores(y: Array) -> Array:
            return np.multiply.outer(slope, y) - np.asarray(shift)[..., None]

        with np.errstate(all="ignore"):
            total = self._constant + self._exact_count * np.log(slope)
            total += self.law.log_density(scores(self._exact.low)) @ self._exact.counts
            total += self.law.log_above(scores(self._suspended.low)) @ self._suspended.counts
            if len((classes := self._classes).counts):
                total += (
                    self._log_shares(scores(classes.low), scores(classes.high)) @ classes.counts
                )
        return np.where(np.isnan(total), -np.inf, total)

    def _derivatives(self, point: Array) -> tuple[Array, Array]:
        """The gradient and the Hessian."""
        (shift, slope), law = point, self.law
        gradient = np.array([0, self._exact_count / slope])
        hessian = np.array([[0, 0], [0, -self._exact_count / slope**2]])

        def add(y: Array, counts: Array, first: Array, second: Array) -> None:
            first, second = counts * first, counts * second
            gradient[:] += -first.sum(), first @ y
            mixed = -(second @ y)
            hessian[:] += (second.sum(), mixed), (mixed, second @ y**2)

        def add_edge(y: Array, counts: Array, sign: int, log_shares: Array) -> Array:
            z = slope * y - shift
            first = sign * np.exp(law.log_density(z) - log_shares)
            add(y, counts, first, np.where(first, first * (law.derivatives(z)[0] - first), 0))
            return first

        exact, suspended, classes = self._exact, self._suspended, self._classes
        add(exact.low, exact.counts, *law.derivatives(slope * exact.low - shift))
        add_edge(suspended.low, suspended.counts, -1, law.log_above(slope * suspended.low - shift))
        if len(classes.counts):
            shares = self._log_shares(slope * classes.low - shift, slope * classes.high - shift)
            is_open = np.isinf(classes.low)
            low = np.where(is_open, 0, classes.low)
            both = -classes.counts * add_edge(classes.high, classes.counts, 1, shares)
            both *= add_edge(low, classes.counts, -1, np.where(is_open, np.inf, shares))
            mixed = -(both @ (low + classes.high))
            hessian += (2 * both.sum(), mixed), (mixed, 2 * both @ (low * classes.high))
        return gradient, hessian

    def _climb(self, point: Array, ways: Array) -> tuple[Array, float]:
        """The maximum from `point` along the columns of `ways`, and the log-likelihood there."""
        value = float(self.at(*point))
        with np.errstate(all="ignore"):
            for _ in range(200):
                gradient, hessian = self._derivatives(point)
                step = ways @ np.linalg.solve(ways.T @ hessian @ ways, -gradient @ ways)
                if not (gain := float(gradient @ step)) >= 0:
                    break
                if gain < 1e-7 + 1e-13 * abs(value) and abs(step[1]) < 1e-3 * point[1]:
                    return point + step, value + gain / 2  # Newton's last step squares the error
                for _ in range(50):
                    if (reached := float(self.at(*(point + step)))) >= value:
                        break
                    step /= 2
                point, value = point + step, reached
        raise ArithmeticError("the likelihood has no maximum")

    @cached_property
    def best(self) -> tuple[Array, float]:
        share = self.failures / (self.failures + self._suspended.counts.sum())
        try:
            return self._climb(np.array([-self.law.ppf(share / 2), 1.0]), np.eye(2))
        except np.linalg.LinAlgError as error:
            raise ArithmeticError from error

    @property
    def maximum(self) -> float:
        return self.best[1]

    @property
    def scale(self) -> float:
        """Of the values or their logarithms: σ, or 1/shape for the Weibull."""
        return self.unit / float(self.best[0][1])

    def value_at(self, score: float) -> float:
        shift, slope = self.best[0].tolist()
        return self.as_value((score + shift) / slope)

    @cached_property
    def covariance(self) -> Array:
        with np.errstate(all="ignore"):
            return np.linalg.inv(-self._derivatives(self.best[0])[1]).astype(float)

    def _interval(
        self, best: float, gradient: Array, profile: Callable[[float], float]
    ) -> tuple[float, float]:
        """Where a figure's profile has fallen by χ²/2 for 95 %; infinite if it never does."""
        reach = _Z_95 * math.sqrt(gradient @ self.covariance @ gradient)
        if self.failures > _MANY_FAILURES:
            return best - reach, best + reach

        def excess(x: float) -> float:
            return math.sqrt(2 * max(self.maximum - profile(x), 0)) - _Z_95

        def end(way: int) -> float:
            near = best
            for far in best + way * reach * 1.2 * 2.0 ** np.arange(10):
                if excess(far) > 0:
                    return float(scipy.optimize.brentq(excess, near, far, xtol=1e-5 * reach))
                near = far
            return way * math.inf

        try:
            return end(-1), end(1)
        except (ArithmeticError, np.linalg.LinAlgError):
            return -math.inf, math.inf

    def value_interval(self, score: float) -> tuple[float, float]:
        """The 95 % likelihood-ratio interval of `value_at`."""
        shift, slope = self.best[0].tolist()
        best = (score + shift) / slope

        def profile(y: float) -> float:
            start = slope / (1 + slope * abs(y - best))
            return self._climb(np.array([start * y - score, start]), np.array([[y], [1.0]]))[1]

        low, high = self._interval(best, np.array([1, -best]) / slope, profile)
        return self.as_value(low), math.inf if high == math.inf else self.as_value(high)

    def scale_interval(self) -> tuple[float, float]:
        """The 95 % likelihood-ratio interval of `scale`."""
        shift, slope = self.best[0].tolist()

        def profile(log_slope: float) -> float:
            start = np.array([shift * max(1, math.exp(log_slope) / slope), math.exp(log_slope)])
            return self._climb(start, np.array([[1.0], [0.0]]))[1]

        low, high = self._interval(math.log(slope), np.array([0, 1 / slope]), profile)
        return self.unit * math.exp(-high), self.unit * math.exp(-low)
