"""A mixture of normal clouds of scores, which is fitted to the failures and drawn from."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from tolcore.model.shapes import Array
from tolcore.stack.rare.algebra import lengths, product
from tolcore.stack.rare.space import Space

_NARROW = 0.15
# Shared evenly, so that a cloud whose first draws were unlucky is still drawn from.
_RESERVE = 0.12


@dataclass(frozen=True, eq=False)
class Mixture:
    """A column of means and of variances for each cloud."""

    shares: Array
    means: Array
    variances: Array

    @classmethod
    def plain(cls, size: int) -> Mixture:
        """The assemblies as they are made."""
        return cls(np.ones(1), np.zeros((size, 1)), np.ones((size, 1)))

    @classmethod
    def on(cls, space: Space, points: Array) -> Mixture:
        """A cloud on each design point. Where a row levels off, it is narrower and further out."""
        bends = space.bends(points)
        bends = np.where(bends * points < 0, bends, 0.0)
        variances = np.maximum(1 / (1 - bends * points), 0.3)
        further = np.clip(-0.5 * variances * bends, -np.abs(points), np.abs(points))
        squares = lengths(points) ** 2
        likelihoods = np.exp((squares.min() - squares) / 2)
        shares = 0.6 * likelihoods / likelihoods.sum() + 0.4 / len(squares)
        return cls(shares, points + further, variances)

    @classmethod
    def around(cls, points: Array) -> Mixture:
        """One wide cloud about the origin, for failures that lie in all directions."""
        nearest = points[:, lengths(points) <= lengths(points).min() + 1]
        variances = np.maximum(np.mean(nearest**2, axis=1, keepdims=True), 1)
        return cls(np.ones(1), 0 * variances, variances)

    def joined(self, other: Mixture, share: float) -> Mixture:
        return Mixture(
            np.concatenate([(1 - share) * self.shares, share * other.shares]),
            np.hstack([self.means, other.means]),
            np.hstack([self.variances, other.variances]),
        )

    def guarded(self) -> Mixture:
        """With a wide twin for each narrow cloud, in whose tails the weights would explode."""
        narrow = self.variances.min(axis=0) < 0.7
        twins = np.where(narrow, 0.2 * self.shares, 0.0)
        return Mixture(
            np.concatenate([self.shares - twins, twins[narrow]]),
            np.hstack([self.means, self.means[:, narrow]]),
            np.hstack([self.variances, np.maximum(self.variances[:, narrow], 1)]),
        )

    def draw(self, rng: np.random.Generator, count: int) -> Array:
        scores = rng.standard_normal((len(self.means), count))
        ends = np.minimum(count * np.cumsum(self.shares) + rng.random(), count).astype(int)
        ends[-1] = count
        counts = np.diff(ends, prepend=0)
        scores *= np.sqrt(self.variances).repeat(counts, axis=1)
        scores += self.means.repeat(counts, axis=1)
        return scores

    def _densities(self, scores: Array) -> tuple[Array, Array]:
        """Each cloud's density over the plain one, as a multiple of `exp` of the second result."""
        pulls = self.means / self.variances
        constants = np.sum(self.means * pulls + np.log(self.variances), axis=0)
        logs = product(pulls.T, scores) + product((0.5 - 0.5 / self.variances).T, scores**2)
        logs += (np.log(self.shares) - constants / 2)[:, None]
        greatest = logs.max(axis=0)
        logs -= greatest
        return np.exp(np.maximum(logs, -60, out=logs), out=logs), greatest

    def weights(self, scores: Array) -> Array:
        """How many plain assemblies each draw stands for."""
        densities, logs = self._densities(scores)
        return np.exp(-np.clip(logs, -300, 300)) / densities.sum(axis=0)

    def fitted(self, failures: Array, weights: Array) -> Mixture:
        """One step of expectation-maximisation, which moves only as far as the draws bear out."""
        owned = self._densities(failures)[0]
        owned *= weights / weights.sum() / owned.sum(axis=0)
        shares = owned.sum(axis=1) + 1e-300
        owned /= shares[:, None]
        noise = np.maximum(np.einsum("ij,ij->i", owned, owned), 1e-9)
        means = product(failures, owned.T)
        variances = (product(failures**2, owned.T) - means**2) / np.maximum(1 - noise, 1e-9)
        # Failures crowd against a limit and trail off slowly, so a cloud must be wider than they.
        variances = np.maximum(variances, np.clip(5 * variances, 1e-14, _NARROW))
        widening = np.log(variances / self.variances)
        is_known = noise < 1 / 8
        return Mixture(
            (1 - _RESERVE) * shares + _RESERVE / len(shares),
            self.means + is_known * _beyond_noise(means - self.means, noise * self.variances),
            self.variances * np.exp(is_known * _beyond_noise(widening, 3 * noise[None, :])),
        )


def _beyond_noise(changes: Array, noise: Array) -> Array:
    """James and Stein's shrinkage; without it, the noise of many rows would ruin a cloud."""
    squares = changes**2 / noise
    stands_out = squares > 12
    rest = np.mean(np.where(stands_out, 1, squares), axis=0)
    return changes * np.where(stands_out, 1, 1 - 1 / np.maximum(rest, 1))
