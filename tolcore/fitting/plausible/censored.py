"""The families among which the doubt is shared, for suspended units and classes."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

import numpy as np
from scipy import special

from tolcore.fitting import likelihood
from tolcore.fitting.likelihood import Law, Likelihood, with_few_suspended_lines
from tolcore.fitting.plausible import processes
from tolcore.fitting.plausible.candidates import WEIBULL, Candidate
from tolcore.fitting.plausible.processes import Exponentiated, Placed, Processes, Standard
from tolcore.fitting.sample import Sample, Spans
from tolcore.model.shapes import Array

_STANDARDS = {
    likelihood.NORMAL: processes.NORMAL,
    likelihood.SMALLEST_EXTREME: processes.SMALLEST_EXTREME,
    likelihood.LOGISTIC: Standard(special.expit, special.logit),
}
# With more failures, the likelihood is nearly a normal bell.
_FEW_FAILURES = 200
_WIDER = 1.7  # than that bell, for draws that are then weighted
_LONGER_TAILED = 5  # added to the AIC of the logistic


def _points(found: Likelihood, rng: np.random.Generator, count: int) -> Array:
    """Shifts and slopes, under a flat prior on the location and the logarithm of the scale."""
    best, root = found.best[0], np.linalg.cholesky(found.covariance)
    if found.failures > _FEW_FAILURES:
        points = best + rng.standard_normal((count, 2)) @ root.T
        return np.maximum(points, [-np.inf, best[1] / 20]).T
    scores = rng.standard_normal((4 * count + 200, 2))
    points = best + _WIDER * scores @ root.T
    is_usable = points[:, 1] > best[1] / 20
    points, scores = points[is_usable].T, scores[is_usable]
    logs = found.at(*points) - 2 * np.log(points[1]) + np.sum(scores**2, axis=1) / 2
    return points[:, rng.choice(len(logs), count, p=special.softmax(logs))]


def _candidate(spans: Spans, law: Law, origin: float | None) -> Candidate:
    found = Likelihood(spans, law, origin)

    def draw(rng: np.random.Generator, count: int) -> Processes:
        shifts, slopes = _points(found, rng, count)
        locations, scales = found.unit * shifts / slopes, found.unit / slopes
        if origin is None:
            return Placed(_STANDARDS[law], found.anchor + locations, scales)
        return Exponentiated(Placed(_STANDARDS[law], locations, scales), origin, found.anchor)

    return Candidate(4 - 2 * found.maximum, draw)


def candidates(sample: Sample) -> Iterator[Candidate]:
    """Lives begin at zero, and for them the Weibull needs no evidence."""
    spans = with_few_suspended_lines(sample.as_spans)
    is_positive = bool(spans.high.min() > 0)
    are_lives = is_positive and sample.suspended > 0
    families: list[tuple[Law, float | None, float]] = [
        (likelihood.LOGISTIC, 0.0 if are_lives else None, _LONGER_TAILED)
    ]
    if not are_lives:
        families.append((likelihood.NORMAL, None, 0))
    if is_positive:
        families.append((likelihood.NORMAL, 0.0, 0))
        families.append((likelihood.SMALLEST_EXTREME, 0.0, 0 if are_lives else WEIBULL))
    for law, origin, handicap in families:
        with suppress(ArithmeticError):
            yield _candidate(spans, law, origin).plus(handicap)
