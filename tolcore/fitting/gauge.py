"""A gauge study: how much of the spread in readings comes from measuring."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from tolcore.fitting.goodness import LEVEL
from tolcore.model.errors import InputError, quoted
from tolcore.model.measured import Characteristic
from tolcore.model.shapes import Array


@dataclass(frozen=True, kw_only=True)
class Gauge:
    """The σ of repeated readings, between operators, and between the parts themselves."""

    repeatability: float
    reproducibility: float
    parts: float
    # Whether operators differ from part to part. That counts as reproducibility.
    has_interaction: bool
    part_count: int
    operator_count: int

    @property
    def sd(self) -> float:
        return math.hypot(self.repeatability, self.reproducibility)

    @property
    def total(self) -> float:
        return math.hypot(self.sd, self.parts)

    @property
    def share(self) -> float:
        """The gauge's σ over the total σ."""
        return self.sd / self.total


def numbered(measured: Characteristic, label: str) -> tuple[list[str], np.ndarray]:
    """A label's texts in the order of the file, and the number of each value's text."""
    texts = measured.labels[label].tolist() if label in measured.labels else [""] * measured.n
    numbers = {text: number for number, text in enumerate(dict.fromkeys(texts))}
    return list(numbers), np.array([numbers[text] for text in texts])


def _cells(readings: Characteristic) -> tuple[Array, Array, float]:
    """The mean and the number of readings, by part and operator; and the squares within cells."""
    assert readings.gauge_labels is not None
    (parts, part), (operators, operator) = (numbered(readings, x) for x in readings.gauge_labels)
    shape, cell = (len(parts), len(operators)), part * len(operators) + operator
    if missing := set(range(min(math.prod(shape), len(cell) + 1))) - set(cell.tolist()):
        which, who = divmod(min(missing), len(operators))
        raise InputError(
            f"{quoted(operators[who])} has no reading of the part {quoted(parts[which])}.",
            "Every operator must measure every part. Add the readings, or filter the part out.",
        )
    values, sizes = readings.values - readings.values.mean(), np.bincount(cell).astype(float)
    means = np.bincount(cell, values) / sizes
    return means.reshape(shape), sizes.reshape(shape), float(np.sum((values - means[cell]) ** 2))


def gauge_of(readings: Characteristic) -> Gauge:
    """By the two-way analysis of variance; the interaction is pooled unless its p is under 0.05.

    Where a few trials are missing, the cells count equally, with the harmonic mean of their sizes.
    """
    means, sizes, within = _cells(readings)
    (p, o), r = means.shape, float(1 / np.mean(1 / sizes))
    if p < 2 or readings.n == p or not np.ptp(readings.values):
        raise InputError(
            "A gauge study needs at least two parts that differ, each measured more than once.",
            "Measure about ten parts, two or three times by each operator.",
        )
    means = means - means.mean()
    of_parts, of_operators = means.mean(axis=1), means.mean(axis=0)
    between_parts = o * r * float(of_parts @ of_parts) / (p - 1)
    between_operators = p * r * float(of_operators @ of_operators) / max(o - 1, 1)
    crossed = r * float(np.sum((means - of_parts[:, None] - of_operators) ** 2))
    crossed_df, within_df = (p - 1) * (o - 1), readings.n - p * o
    has_interaction = bool(crossed_df and within_df and crossed > 1e-20 * between_parts) and bool(
        special.betainc(within_df / 2, crossed_df / 2, within / (within + crossed)) < LEVEL
    )
    error = interaction = (within + crossed) / (within_df + crossed_df)
    if has_interaction:
        error, interaction = within / within_df, crossed / crossed_df
    operators = max(between_operators - interaction, 0) / (p * r) + (interaction - error) / r
    return Gauge(
        repeatability=math.sqrt(error),
        reproducibility=math.sqrt(operators),
        parts=math.sqrt(max(between_parts - interaction, 0) / (o * r)),
        has_interaction=has_interaction,
        part_count=p,
        operator_count=o,
    )


def part_means(readings: Characteristic) -> Characteristic:
    """One value for each part, since repeated readings are no further parts."""
    assert readings.gauge_labels is not None
    _, part = numbered(readings, readings.gauge_labels[0])
    return replace(
        readings,
        values=np.bincount(part, readings.values) / np.bincount(part),
        lines=readings.lines[np.unique(part, return_index=True)[1]],
        labels={},
        subgroup="",
        gauge_labels=None,
    )
