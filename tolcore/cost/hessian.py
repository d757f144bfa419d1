"""A matrix of second derivatives, kept in parts so that many rows need no dense solve."""

from __future__ import annotations

import numpy as np

from tolcore.model.shapes import Array

_MOST_FOR_A_DENSE_SOLVE = 40


class Hessian:
    def __init__(self, diagonal: Array) -> None:
        self._diagonal = diagonal
        self._vectors: list[Array] = []
        self._signs: list[float] = []
        self._dense: Array | None = None

    def add_outer(self, vector: Array, sign: float) -> None:
        self._vectors.append(vector)
        self._signs.append(sign)

    def add_square(self, weights: Array, correlation: Array | None, factor: float) -> None:
        if correlation is None:
            self._diagonal = self._diagonal + factor * weights**2
            return
        square = factor * correlation * np.outer(weights, weights)
        self._dense = square if self._dense is None else self._dense + square

    def solve(self, right: Array) -> Array:
        vectors, signs = np.reshape(self._vectors, (-1, len(right))), np.array(self._signs)
        if self._dense is None and len(right) > max(_MOST_FOR_A_DENSE_SOLVE, 3 * len(signs)):
            return self._by_woodbury(vectors, signs, right)
        matrix = np.diag(self._diagonal) + (vectors.T * signs) @ vectors
        if self._dense is not None:
            matrix += self._dense
        size = np.sqrt(np.abs(np.diag(matrix)))
        balanced = matrix / np.outer(size, size) + 1e-15 * np.eye(len(right))
        return np.linalg.solve(balanced, right / size) / size

    def _by_woodbury(self, vectors: Array, signs: Array, right: Array) -> Array:
        """In the space that the vectors span, and apart from that in the rest, to keep digits."""
        root = np.sqrt(self._diagonal)
        basis, parts = np.linalg.qr((vectors / root).T)
        inside = basis.T @ (right / root)
        small = np.eye(len(inside)) + (parts * signs) @ parts.T
        size = np.sqrt(np.abs(np.diag(small)) + 1e-15)
        balanced = small / np.outer(size, size) + 1e-15 * np.eye(len(inside))
        outside = right / root - basis @ inside
        outside -= basis @ (basis.T @ outside)
        return (outside + basis @ (np.linalg.solve(balanced, inside / size) / size)) / root
