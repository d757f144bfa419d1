"""Groups in the values, such as cavities or machines: whether they differ, and their mixture."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from tolcore.fitting.sample import Sample, quantiles
from tolcore.model.errors import InputError, listing, quoted
from tolcore.model.measured import Characteristic
from tolcore.model.shapes import Array

MOST_GROUPS = 32
FEWEST_IN_A_GROUP = 3
# Strict, because every label column of every characteristic is tested twice.
_LEVEL = 0.002
# A large sample also finds differences that do not matter.
_NOTABLE_SHARE, _NOTABLE_RATIO = 0.05, 1.3
_FIRST_MEMBER = ord("A")


@dataclass(frozen=True, eq=False)
class Groups:
    label: str
    names: tuple[str, ...]
    values: Array
    index: np.ndarray  # of each value's group
    weights: Array  # how many parts each value stands for

    @classmethod
    def of_members(cls, measured: Characteristic, members: str) -> Groups | None:
        """None unless each value has a group, and each group enough values."""
        names, index = np.unique(list(members), return_inverse=True)
        if len(members) != len(measured.values):
            return None
        groups = cls("", tuple(names.tolist()), measured.values, index, measured.weights)
        return groups if groups.sizes.min() >= FEWEST_IN_A_GROUP else None

    @property
    def members(self) -> str:
        """A character for each value, as a study keeps its groups."""
        return (self.index + _FIRST_MEMBER).astype(np.uint8).tobytes().decode()

    @property
    def sizes(self) -> Array:
        return np.bincount(self.index, self.weights).astype(float)

    def _means_of(self, values: Array) -> Array:
        return np.bincount(self.index, self.weights * values) / self.sizes

    @property
    def means(self) -> Array:
        return self.values[0] + self._means_of(self.values - self.values[0])

    @property
    def residuals(self) -> Array:
        return self.values - self.means[self.index]

    @property
    def sds(self) -> Array:
        return np.sqrt(np.bincount(self.index, self.weights * self.residuals**2) / (self.sizes - 1))

    def _explained(self, values: Array) -> tuple[float, float]:
        """The share of the variance that lies between the groups, and its p-value by ANOVA."""
        centred, count = values - np.average(values, weights=self.weights), len(self.names)
        total = float(self.weights @ centred**2)
        if not total:
            return 0.0, 1.0
        share = min(1.0, float(self.sizes @ self._means_of(centred) ** 2) / total)
        return share, float(
            special.betainc((self.weights.sum() - count) / 2, (count - 1) / 2, 1 - share)
        )

    @property
    def share_between(self) -> float:
        return self._explained(self.values)[0]

    @property
    def differ_in_mean(self) -> bool:
        share, p_value = self._explained(self.values)
        return p_value < _LEVEL and share > _NOTABLE_SHARE

    @property
    def differ_in_spread(self) -> bool:
        """By Brown and Forsythe's test, which a skewed process does not mislead."""
        each = (self.index == number for number in range(len(self.names)))
        medians = np.array([quantiles(self.values[x], self.weights[x], [0.5])[0] for x in each])
        _, p_value = self._explained(np.abs(self.values - medians[self.index]))
        return p_value < _LEVEL and bool(self.sds.max() > _NOTABLE_RATIO * self.sds.min())

    def sds_for(self, sample: Sample) -> Array:
        """A group that the gauge reads as constant still varies within one step."""
        return np.maximum(self.sds, max(sample.step / math.sqrt(12), 1e-3 * sample.sd))

    def mixture(self, sample: Sample) -> tuple[dict[str, float], float]:
        """The parameters of a normal for each group, and their log-likelihood together."""
        shares, means, sds = self.sizes / sample.n, self.means, self.sds_for(sample)
        parameters = {}
        for number, group in enumerate(zip(shares, means, sds, strict=True), start=1):
            for name, value in zip(("share", "mean", "sd"), group, strict=True):
                parameters[f"{name}_{number}"] = float(value)
        condensed = sample.condensed()
        scores = (condensed.readings[:, None] - means) / sds
        weights = shares / (sds * math.sqrt(2 * math.pi))
        return parameters, condensed.total(special.logsumexp(-(scores**2) / 2, axis=1, b=weights))


def _grouped(measured: Characteristic, label: str) -> Groups | None:
    texts = measured.labels[label].tolist()
    names = sorted(set(texts), key=lambda name: (len(name), name))
    if measured.is_censored or not 2 <= len(names) <= MOST_GROUPS:
        return None
    positions = {name: position for position, name in enumerate(names)}
    index = np.fromiter(map(positions.__getitem__, texts), np.intp)
    groups = Groups(label, tuple(names), measured.values, index, measured.weights)
    return groups if groups.sizes.min() >= FEWEST_IN_A_GROUP else None


def all_groups(measured: Characteristic) -> list[Groups]:
    """By each label that makes few enough. Subgroups follow in time, and are a matter of drift."""
    found = (_grouped(measured, label) for label in measured.labels if label != measured.subgroup)
    return [groups for groups in found if groups]


def differing_groups(measured: Characteristic) -> list[Groups]:
    """Those that explain the most come first."""
    found = [x for x in all_groups(measured) if x.differ_in_mean or x.differ_in_spread]
    return sorted(found, key=lambda groups: -groups.share_between)


def groups_by(measured: Characteristic, label: str) -> Groups:
    if label in measured.labels and (groups := _grouped(measured, label)):
        return groups
    if measured.is_censored:
        raise InputError(
            "No mixture is fitted to suspended units or classes.", "Filter by one group at a time."
        )
    usable = listing(quoted(groups.label) for groups in all_groups(measured))
    raise InputError(
        f"{quoted(label)} does not split {quoted(measured.name)} into 2 to {MOST_GROUPS} groups of "
        f"at least {FEWEST_IN_A_GROUP} values.",
        f"Choose {usable}." if usable else "Fit the values as one process.",
    )
