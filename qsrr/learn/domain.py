"""How far a compound lies from those that a model was trained on."""

from dataclasses import dataclass, replace

import numpy as np

from qsrr.arrays import Bools, Floats
from qsrr.learn.kernels import squared_distances

_MOST_REFERENCES = 3000
_MOST_AXES = 40
_NEIGHBOURS = 3
_ROWS_AT_ONCE = 1000


@dataclass(frozen=True)
class Neighbourhood:
    """The distance to the nearest training compounds, along their principal axes.

    With no references it is the Mahalanobis distance to their centre, so that nothing about any
    one training compound is stored.
    """

    weights: Floats
    centre: Floats
    axes: Floats
    references: Floats

    @classmethod
    def fit(
        cls, features: Floats, families: list[str], keep_compounds: bool = True
    ) -> tuple["Neighbourhood", Floats]:
        """Also returns each training compound's distance from the others."""
        rows = np.random.default_rng(0).permutation(len(features))[:_MOST_REFERENCES]
        sample = features[rows].astype(float)
        # Each family counts by the root of its size, so that 2,048 bits do not drown the rest.
        _, family, sizes = np.unique(families, return_inverse=True, return_counts=True)
        variances = np.bincount(family, sample.var(axis=0))
        # One that only tells mirror images apart is constant here; it counts as if standardised.
        variances = np.where(variances > 1e-12, variances, sizes)
        weights = np.sqrt(np.sqrt(sizes) / variances)[family]
        centred = (sample - sample.mean(axis=0)) * weights
        eigenvalues, vectors = np.linalg.eigh(centred @ centred.T)
        count = min(_MOST_AXES, max(2, len(rows) // 4), int((eigenvalues > 1e-6).sum()))
        eigenvalues, vectors = eigenvalues[::-1][:count], vectors[:, ::-1][:, :count]
        axes = centred.T @ vectors / np.sqrt(eigenvalues)
        if not keep_compounds:
            axes /= np.sqrt(eigenvalues / len(rows))
        arrays = (array.astype(np.float32) for array in (weights, sample.mean(axis=0), axes))
        space = cls(*arrays, np.zeros((0, count + 1), np.float32))  # type: ignore[call-arg]
        if not keep_compounds:
            return space, space.distances(features)
        space = replace(space, references=space._coordinates(features[rows]))
        return space, space.distances(features, skip=np.isin(np.arange(len(features)), rows))

    def _coordinates(self, features: Floats) -> Floats:
        """Scores on the axes, and last the length of what the axes leave out."""
        centred = (features - self.centre) * self.weights
        scores = centred @ self.axes
        left = np.maximum((centred**2).sum(axis=1) - (scores**2).sum(axis=1), 0)
        return np.column_stack([scores, np.sqrt(left)]).astype(np.float32)

    def distances(self, features: Floats, skip: Bools | None = None) -> Floats:
        """`skip` marks rows that are references themselves, whose nearest one does not count."""
        distances = np.empty(len(features))
        for first in range(0, len(features), _ROWS_AT_ONCE):
            rows = slice(first, first + _ROWS_AT_ONCE)
            points = self._coordinates(features[rows])
            if len(self.references) == 0:
                distances[rows] = np.linalg.norm(points[:, :-1], axis=1)
                continue
            squares = squared_distances(points[:, :-1], self.references[:, :-1])
            squares += points[:, -1:] ** 2 + self.references[:, -1] ** 2
            if skip is not None:
                own = np.flatnonzero(skip[rows])
                scores = squared_distances(points[own], self.references)
                squares[own, scores.argmin(axis=1)] = np.inf
            count = min(_NEIGHBOURS, len(self.references) - 1)
            distances[rows] = np.sqrt(np.partition(squares, count)[:, :count]).mean(axis=1)
        return distances

    def leverages(self, features: Floats) -> tuple[Floats, float]:
        """Hat values on the leading axes, and the usual warning limit 3(p + 1)/n."""
        scores = self._coordinates(features)[:, :-1][:, : max(2, len(features) // 8)]
        basis = np.linalg.qr(np.column_stack([np.ones(len(scores)), scores]))[0]
        return (basis**2).sum(axis=1), 3 * basis.shape[1] / len(scores)
