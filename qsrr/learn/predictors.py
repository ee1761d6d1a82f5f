"""Trained learners as plain arrays. Their field names are part of the model format."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from qsrr.arrays import Floats, Ints
from qsrr.learn.kernels import kernel_matrices

_VALUES_AT_ONCE = 2_000_000


class Prediction(NamedTuple):
    """A row of outputs for each compound, and how far the learner's parts disagree on it."""

    values: Floats
    spread: Floats

    @classmethod
    def mean_of(cls, members: Floats) -> "Prediction":
        return cls(members.mean(axis=0, dtype=float), np.sqrt(members.var(axis=0).mean(axis=1)))


class Predictor(ABC):
    @abstractmethod
    def predict(self, features: Floats) -> Prediction: ...

    @abstractmethod
    def used_columns(self) -> Ints: ...

    @abstractmethod
    def renumbered(self, new_number: Ints) -> Self:
        """The same predictor for a matrix in which column i has moved to `new_number[i]`."""


@dataclass(frozen=True)
class _OnColumns(Predictor):
    columns: Ints

    def used_columns(self) -> Ints:
        return np.unique(self.columns)

    def renumbered(self, new_number: Ints) -> Self:
        return replace(self, columns=new_number[self.columns])


@dataclass(frozen=True)
class Linear(_OnColumns):
    coefficients: Floats
    intercept: Floats

    def predict(self, features: Floats) -> Prediction:
        values = features[:, self.columns] @ self.coefficients + self.intercept
        return Prediction(values, np.zeros(len(features)))


@dataclass(frozen=True)
class _Ensemble(_OnColumns):
    @abstractmethod
    def members(self, features: Floats) -> Floats:
        """Each member's outputs, with shape (members, compounds, outputs)."""

    @abstractmethod
    def _values_per_compound(self) -> int: ...

    def predict(self, features: Floats) -> Prediction:
        size = max(1, _VALUES_AT_ONCE // self._values_per_compound())
        parts = [
            Prediction.mean_of(self.members(features[first : first + size]))
            for first in range(0, max(1, len(features)), size)
        ]
        return Prediction(*(np.concatenate(part) for part in zip(*parts, strict=True)))


@dataclass(frozen=True)
class Networks(_Ensemble):
    """One hidden layer and a linear bypass. `columns` has a row for each member, or one for all."""

    hidden_weights: Floats
    hidden_bias: Floats
    output_weights: Floats
    bypass_weights: Floats
    output_bias: Floats
    activation: str

    def _values_per_compound(self) -> int:
        return self.hidden_bias.size + self.output_bias.size + self.columns.size

    def members(self, features: Floats) -> Floats:
        inputs = np.ascontiguousarray(features[:, self.columns].transpose(1, 0, 2))
        hidden = inputs @ self.hidden_weights + self.hidden_bias
        hidden = np.tanh(hidden) if self.activation == "tanh" else np.maximum(hidden, 0)
        return hidden @ self.output_weights + inputs @ self.bypass_weights + self.output_bias


@dataclass(frozen=True)
class Trees(_Ensemble):
    """The nodes of all trees in one table. A leaf is its own child."""

    thresholds: Floats
    children: Ints
    values: Floats
    roots: Ints
    depth: int

    def _values_per_compound(self) -> int:
        return len(self.roots) * (self.values.shape[1] + 4)

    def members(self, features: Floats) -> Floats:
        flat = np.ascontiguousarray(features, dtype=np.float32).ravel()
        starts = np.arange(len(features)) * features.shape[1]
        nodes = np.repeat(self.roots[:, None], len(features), axis=1)
        for _ in range(self.depth):
            goes_right = flat[starts + self.columns[nodes]] > self.thresholds[nodes]
            nodes = self.children.ravel()[2 * nodes + goes_right]
        return self.values[nodes]


@dataclass(frozen=True)
class KernelSum(_OnColumns):
    """Kernels on one block of weighted columns, against the training compounds."""

    weights: Floats
    references: Floats
    kernels: list[str]
    coefficients: Floats
    intercept: Floats

    def predict(self, features: Floats) -> Prediction:
        matrices = kernel_matrices(
            features[:, self.columns] * self.weights, self.references, self.kernels
        )
        values = sum(
            matrix @ part for matrix, part in zip(matrices, self.coefficients, strict=True)
        )
        return Prediction(values + self.intercept, np.zeros(len(features)))


@dataclass(frozen=True)
class _Combination(Predictor):
    parts: list[Predictor]

    def used_columns(self) -> Ints:
        return np.unique(np.concatenate([part.used_columns() for part in self.parts]))

    def renumbered(self, new_number: Ints) -> Self:
        return replace(self, parts=[part.renumbered(new_number) for part in self.parts])


@dataclass(frozen=True)
class Sum(_Combination):
    def predict(self, features: Floats) -> Prediction:
        values = np.sum([part.predict(features).values for part in self.parts], axis=0)
        return Prediction(values, np.zeros(len(features)))


@dataclass(frozen=True)
class SideBySide(_Combination):
    """A predictor for each output."""

    def predict(self, features: Floats) -> Prediction:
        return side_by_side([part.predict(features) for part in self.parts])


@dataclass(frozen=True)
class Blend(_Combination):
    weights: Floats

    def predict(self, features: Floats) -> Prediction:
        return blend([part.predict(features) for part in self.parts], self.weights)


def side_by_side(parts: list[Prediction]) -> Prediction:
    values, spreads = zip(*parts, strict=True)
    return Prediction(np.hstack(values), np.mean(spreads, axis=0))


def blend(parts: list[Prediction], weights: Floats) -> Prediction:
    """The weighted mean. The spread counts all parts alike: a weak one still signals doubt."""
    values, spreads = (np.array(part) for part in zip(*parts, strict=True))
    variance = values.var(axis=0).mean(axis=1) + (spreads**2).mean(axis=0) / 4
    return Prediction(np.tensordot(weights, values, axes=1), np.sqrt(variance))
