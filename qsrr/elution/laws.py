"""Retention laws k(x) with a formula. One `Law` holds the parameters of many compounds."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from qsrr.arrays import Floats, Ints

LN10 = float(np.log(10.0))


@dataclass(frozen=True)
class Law(ABC):
    """`parameters` has a row for each compound. Strengths `x` end in an axis of compounds."""

    parameters: Floats
    name: ClassVar[str]
    parameter_names: ClassVar[tuple[str, ...]] = ()

    def __len__(self) -> int:
        return len(self.parameters)

    @property
    def needs_positive_x(self) -> bool:
        return False

    @abstractmethod
    def _ln_k(self, x: Floats) -> Floats: ...

    def ln_k(self, x: Floats | float) -> Floats:
        """ln k, or NaN where the law gives no positive k."""
        with np.errstate(all="ignore"):
            return self._ln_k(np.asarray(x, dtype=float))

    def with_parameters(self, parameters: Floats) -> Self:
        return replace(self, parameters=parameters)

    def take(self, compounds: Ints) -> Self:
        return self.with_parameters(np.take(self.parameters, compounds, axis=0))

    def shift_direction(self) -> Floats:
        """The change of parameters that raises ln k by one at every strength."""
        direction = np.zeros_like(self.parameters)
        direction[:, 0] = 1.0
        return direction


class ClosedFormLaw(Law):
    """A law whose gradient integral, and the inverse of that, are known exactly."""

    @abstractmethod
    def integral(self, start: Floats, end: Floats) -> Floats:
        """∫ dx/k from `start` to `end`."""

    @abstractmethod
    def end_of_integral(self, start: Floats, amount: Floats) -> Floats:
        """The strength at which ∫ dx/k from `start` reaches `amount`."""


def expm1_ratio(z: Floats) -> Floats:
    """(eᶻ − 1)/z, continuous at zero."""
    return np.where(z == 0, 1.0, np.expm1(z) / z)


def log1p_ratio(z: Floats) -> Floats:
    """ln(1 + z)/z, continuous at zero."""
    return np.where(z == 0, 1.0, np.log1p(z) / z)


class LinearSolventStrength(ClosedFormLaw):
    """ln k = ln kw − S·x"""

    name = "lss"
    parameter_names = ("ln_kw", "s")

    def _ln_k(self, x: Floats) -> Floats:
        return self.parameters[:, 0] - self.parameters[:, 1] * x

    def integral(self, start: Floats, end: Floats) -> Floats:
        span = end - start
        return np.exp(-self._ln_k(start)) * span * expm1_ratio(self.parameters[:, 1] * span)

    def end_of_integral(self, start: Floats, amount: Floats) -> Floats:
        reach = amount * np.exp(self._ln_k(start))
        return start + reach * log1p_ratio(self.parameters[:, 1] * reach)


class _LogarithmicLaw(Law):
    @property
    def needs_positive_x(self) -> bool:
        return True


class Adsorption(_LogarithmicLaw, ClosedFormLaw):
    """ln k = ln kw − S·ln x. In w = ln x it integrates like `lss` with slope S + 1."""

    name = "adsorption"
    parameter_names = ("ln_kw", "s")

    def _ln_k(self, x: Floats) -> Floats:
        return self.parameters[:, 0] - self.parameters[:, 1] * np.log(x)

    def _linear(self) -> LinearSolventStrength:
        return LinearSolventStrength(self.parameters + np.array([0.0, 1.0]))

    def integral(self, start: Floats, end: Floats) -> Floats:
        return self._linear().integral(np.log(start), np.log(end))

    def end_of_integral(self, start: Floats, amount: Floats) -> Floats:
        return np.exp(self._linear().end_of_integral(np.log(start), amount))


class NeueKuss(ClosedFormLaw):
    """ln k = ln kw + 2·ln(1 + S2·x) − S1·x/(1 + S2·x). It is `lss` in w = x/(1 + S2·x)."""

    name = "neue-kuss"
    parameter_names = ("ln_kw", "s1", "s2")

    def _warped(self, x: Floats) -> Floats:
        return x / (1 + self.parameters[:, 2] * x)

    def _ln_k(self, x: Floats) -> Floats:
        ln_kw, s1, s2 = self.parameters.T
        return ln_kw + 2 * np.log1p(s2 * x) - s1 * self._warped(x)

    def integral(self, start: Floats, end: Floats) -> Floats:
        linear = LinearSolventStrength(self.parameters[:, :2])
        return linear.integral(self._warped(start), self._warped(end))

    def end_of_integral(self, start: Floats, amount: Floats) -> Floats:
        linear = LinearSolventStrength(self.parameters[:, :2])
        warped = linear.end_of_integral(self._warped(start), amount)
        return warped / (1 - self.parameters[:, 2] * warped)


class ScottKucera(ClosedFormLaw):
    """1/k = A + B·x. Where that falls to zero or below, the compound does not move."""

    name = "scott-kucera"
    parameter_names = ("a", "b")

    def _inverse_k(self, x: Floats) -> Floats:
        return np.maximum(self.parameters[:, 0] + self.parameters[:, 1] * x, 0.0)

    def _ln_k(self, x: Floats) -> Floats:
        return -np.log(self._inverse_k(x))

    def shift_direction(self) -> Floats:
        return -self.parameters

    def integral(self, start: Floats, end: Floats) -> Floats:
        first, last = self._inverse_k(start), self._inverse_k(end)
        b = self.parameters[:, 1]
        moves_throughout = ((first > 0) & (last > 0)) | (b == 0)
        span = np.where(moves_throughout, end - start, (last - first) / b)
        return span * (first + last) / 2

    def end_of_integral(self, start: Floats, amount: Floats) -> Floats:
        a, b = self.parameters.T
        first = self._inverse_k(start)
        start = np.where(first > 0, start, -a / b)
        return start + 2 * amount / (first + np.sqrt(np.maximum(first**2 + 2 * b * amount, 0.0)))


class Quadratic(Law):
    """ln k = a + b·x + c·x²"""

    name = "quadratic"
    parameter_names = ("a", "b", "c")

    def _ln_k(self, x: Floats) -> Floats:
        a, b, c = self.parameters.T
        return a + x * (b + x * c)


class LogQuadratic(_LogarithmicLaw):
    """log k = a0·log²x + a1·log x + a2, in base 10."""

    name = "log-quadratic"
    parameter_names = ("a0", "a1", "a2")

    def _ln_k(self, x: Floats) -> Floats:
        log_x = np.log(x) / LN10
        log_k = self.parameters[:, 0]
        for coefficient in self.parameters.T[1:]:
            log_k = log_k * log_x + coefficient
        return LN10 * log_k

    def shift_direction(self) -> Floats:
        return super().shift_direction()[:, ::-1] / LN10


class LogCubic(LogQuadratic):
    """log k = a0·log³x + a1·log²x + a2·log x + a3, in base 10."""

    name = "log-cubic"
    parameter_names = ("a0", "a1", "a2", "a3")  # type: ignore[assignment]


class Mixed(_LogarithmicLaw):
    """ln k = a + b·x + c·ln x"""

    name = "mixed"
    parameter_names = ("a", "b", "c")

    def _ln_k(self, x: Floats) -> Floats:
        a, b, c = self.parameters.T
        return a + b * x + c * np.log(x)
