"""The rates of a straight chain, once for each plausible process of its measured rows.

All sums are convolved on one even grid. That resolves a rate down to about 1e-14, which is far
finer than any fit is known.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
import scipy

from tolcore.fitting.evidence import DRAWS_FOR_A_CHAIN, evidence_for
from tolcore.geometry.selection import SortedPair
from tolcore.model.dimension import Dimension
from tolcore.model.outcome import stop_if_abandoned
from tolcore.model.shapes import Array
from tolcore.stack.exact.convolution import ExactSum

# Of more measured rows, those that add the least doubt are taken as fitted.
_MOST_ROWS = 40
# In σ of the sum: the grid's reach beyond the farther limit, and where a limit counts as lying.
_BEYOND, _FARTHEST = 6, 16


def measured_parts(row: Dimension) -> list[Dimension]:
    """The row, or those of a sorted pair, as far as they are measured; the least known first."""
    parts = row.process.rows if isinstance(row.process, SortedPair) else (row,)
    measured = (x for x in parts if x.process.measurements and x.deviation.sd)
    return sorted(
        (x for x in measured if evidence_for(x).plausible), key=lambda x: evidence_for(x).n
    )


def _doubtful(rows: Sequence[Dimension], slopes: Array) -> list[int]:
    weights = {}
    for line, (row, slope) in enumerate(zip(rows, slopes.tolist(), strict=True)):
        stop_if_abandoned()
        if slope * row.deviation.sd and (parts := measured_parts(row)):
            weights[line] = (slope * row.deviation.sd) ** 2 / evidence_for(parts[0]).n
    return sorted(weights, key=weights.__getitem__)[-_MOST_ROWS:]


def _plausible_below(row: Dimension, offsets: Array) -> Array:
    """Under each offset from the row's mean, with its unit and its planned change allowed for."""
    if isinstance(row.process, SortedPair):

        def below(part: Dimension, deviations: Array) -> Array:
            if not measured_parts(part):
                return part.deviation.cdf(deviations)[None]
            return _plausible_below(part, deviations - part.deviation.mean)

        return row.process.shares_below(row.midpoint + row.deviation.mean + offsets, below)
    process = row.process.measurements
    assert process is not None
    fitted = process.as_fitted()
    return evidence_for(row).shares_below(fitted.mean + offsets * (fitted.sd / row.deviation.sd))


class Projection:
    """`Σ slope·(row − its mean)` of independent rows, in units of its own σ."""

    def __init__(self, rows: Sequence[Dimension], slopes: Array, farthest_limit: float) -> None:
        self.sd = math.hypot(*(slopes * [row.deviation.sd for row in rows]))
        self._rows, self._slopes = rows, slopes / self.sd
        self.lines = _doubtful(rows, slopes)
        self._size = 512 if len(self.lines) <= 6 else 1024
        # Each part reaches over half of the grid, so that their sum does not wrap around.
        reach = min(farthest_limit / self.sd, _FARTHEST) + _BEYOND
        self._step = 4 * reach / self._size
        self._edges = self._step * (np.arange(-self._size // 4, self._size // 4) + 0.5)
        self._places = self._step * scipy.fft.fftfreq(self._size, 1 / self._size)
        terms = [
            row.deviation.plus(-row.deviation.mean).times(slope)
            for row, slope in zip(rows, self._slopes.tolist(), strict=True)
        ]
        others = [term for line, term in enumerate(terms) if line not in self.lines]
        self._rest = self._spectrum(ExactSum(0.0, others).cdf(self._edges))
        self._fitted = [self._spectrum(terms[line].cdf(self._edges)) for line in self.lines]

    def _spectrum(self, below: Array) -> np.ndarray:
        masses = np.diff(below, prepend=0.0, append=1.0)
        # The first mass lies a quarter of the grid below 0.
        return scipy.fft.rfft(masses, self._size) * 1j ** (np.arange(self._size // 2 + 1) % 4)

    def _drawn(self, line: int) -> np.ndarray:
        slope = float(self._slopes[line])
        below = _plausible_below(self._rows[line], self._edges / slope)
        return self._spectrum(below if slope > 0 else 1 - below)

    def distance_for(self, outwards: int, share: float) -> float:
        """How far from the mean a limit lies that leaves `share` beyond it, as fitted."""
        masses = scipy.fft.irfft(math.prod(self._fitted, start=self._rest), self._size)
        inwards = np.argsort(-outwards * self._places)
        beyond = np.cumsum(np.maximum(masses[inwards], 1e-18))
        edges = outwards * self._places[inwards] - self._step / 2
        return self.sd * float(np.interp(math.log(share), np.log(beyond), edges))

    def _weights(self, outwards: int, distance: float) -> np.ndarray:
        """What a spectrum is multiplied by to give its share beyond a limit, by Parseval's rule."""
        limit = min(max(distance / self.sd, -_FARTHEST), _FARTHEST)
        is_beyond = np.clip((outwards * self._places - limit) / self._step + 0.5, 0, 1)
        weights = np.conj(scipy.fft.rfft(is_beyond)) / self._size
        weights[1:-1] *= 2
        return weights

    def shares(self, distances: dict[int, float]) -> tuple[Array, dict[int, Array]]:
        """For limits by their side, −1 or 1, with a column for each and a line for each draw.

        First with all measured rows drawn; then, by its line, with each drawn alone.
        """
        weights = np.transpose([self._weights(*limit) for limit in distances.items()])
        together, alone = np.tile(self._rest, (DRAWS_FOR_A_CHAIN, 1)), {}
        for position, line in enumerate(self.lines):
            stop_if_abandoned()
            drawn = self._drawn(line)
            others = self._fitted[:position] + self._fitted[position + 1 :]
            with_others = math.prod(others, start=self._rest)[:, None] * weights
            alone[line] = np.clip((drawn @ with_others).real, 0, 1)
            together *= drawn
        return np.clip((together @ weights).real, 0, 1), alone
