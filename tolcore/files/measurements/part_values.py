"""What the numbers alone say about a row or a column that stands beside the measured values."""

from __future__ import annotations

import warnings
from functools import cached_property

import numpy as np

from tolcore.files.profile import Profile, mostly
from tolcore.model.shapes import Array


def decimals(values: Array) -> Array:
    """How many decimal places each number needs, up to 9."""
    places = np.full(values.shape, 9.0)
    for count in range(8, -1, -1):
        is_whole = np.abs(np.round(values, count) - values) <= 1e-12 + 4e-16 * np.abs(values)
        places[is_whole] = count
    return np.where(np.isnan(values), np.nan, places)


def median(values: Array, axis: int | None = None) -> Array:
    """Without the missing values; NaN if there are no others."""
    if values.size and not np.isnan(values).any():  # far quicker
        return np.asarray(np.median(values, axis))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", RuntimeWarning)
        return np.asarray(np.nanmedian(values, axis=axis))


class PartValues:
    """The measured values: a line for each characteristic, and a column for each part."""

    def __init__(self, values: Array) -> None:
        self.values = values
        self.centre = median(values, 1)
        self.count = np.count_nonzero(~np.isnan(values), axis=1)
        places = np.fmax.reduce(decimals(values[:, :500]), axis=1)
        if values.shape[1] < 5:  # a few values may end in 0 by chance
            places = np.fmax(places, np.ceil(median(places)))
        self.places, self.step = places, 10.0**-places
        self.spread = np.fmax(1.5 * median(np.abs(values - self.centre[:, None]), 1), self.step)

    def is_near(self, series: Profile) -> bool:
        """Near enough to be a part, a nominal or a limit."""
        reach = np.fmax(0.2 * np.abs(self.centre), 30 * self.spread)
        return mostly((np.abs(series.array - self.centre) <= reach)[series.given], 0.6)

    def is_among(self, series: Profile) -> bool:
        """Near enough to be one more part."""
        if self.values.shape[1] < 3:
            return self.is_near(series)
        return mostly((np.abs(series.array - self.centre) <= 8 * self.spread)[series.given], 0.6)

    def is_rounder(self, series: Profile) -> bool:
        return mostly((decimals(series.array) < self.places)[series.given], 0.6)

    def is_finer(self, series: Profile) -> bool:
        return mostly((decimals(series.array) > self.places)[series.given])

    @cached_property
    def _summaries(self) -> list[Array]:
        count, values = np.fmax(self.count, 1), self.values
        mean = np.nansum(values, axis=1) / count
        squares = np.nansum((values - mean[:, None]) ** 2, axis=1)
        sd = np.sqrt(squares / np.fmax(count - 1, 1))
        low, high = np.fmin.reduce(values, axis=1), np.fmax.reduce(values, axis=1)
        places = [mean, self.centre, low, high, mean - 3 * sd, mean + 3 * sd]
        spreads = [sd, np.sqrt(squares / count), sd**2, 3 * sd, 6 * sd, high - low]
        return [*places, *spreads, 1.0 * self.count, mean * count]

    def is_summarised_by(self, series: Profile) -> bool:
        """Whether it is the mean, σ, range or the like of every characteristic, as printed."""
        if self.values.shape[1] < 2:
            return False
        own = decimals(series.array)
        printed = np.fmax(own, np.fmax(np.nanmax(own, initial=0), self.places - 1))
        slack = 0.6 * 10.0**-printed + 1e-9 * np.abs(series.array)
        # A summary may come from values with more digits than the file shows.
        slack = np.fmax(slack, np.fmin(0.3 * self.step, self.spread / 20))
        given = series.given & (self.count > 1)
        return any(mostly((np.abs(series.array - x) <= slack)[given], 0.9) for x in self._summaries)
