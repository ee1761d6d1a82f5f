"""Laws that interpolate: their parameters are ln k at a row of strengths, the knots."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from qsrr.arrays import Floats, Ints
from qsrr.elution.laws import ClosedFormLaw, Law, expm1_ratio, log1p_ratio


@dataclass(frozen=True)
class KnotLaw(Law):
    knots: Floats

    def shift_direction(self) -> Floats:
        return np.ones_like(self.parameters)


@dataclass(frozen=True)
class Spline(KnotLaw, ClosedFormLaw):
    """k is linear between the knots, and the end pieces are extended.

    On a ramp, a piece with slope m = dk/dx adds ln(k_end/k_start)/m to ∫ dx/k. That diverges as
    k falls to zero, so a compound always leaves before an extended piece turns negative.
    """

    name = "spline"

    @cached_property
    def _k(self) -> Floats:
        return np.exp(self.parameters)

    @cached_property
    def _slopes(self) -> Floats:
        return np.diff(self._k) / np.diff(self.knots)

    def _k_on(self, piece: Ints | int, x: Floats) -> Floats:
        rows = np.arange(len(self))
        return self._k[rows, piece] + self._slopes[rows, piece] * (x - self.knots[piece])

    def _ln_k(self, x: Floats) -> Floats:
        k = self._k_on(np.searchsorted(self.knots[1:-1], x), x)
        return np.log(np.where(k > 0, k, np.nan))

    def _piece_bounds(self) -> list[tuple[int, float, float]]:
        edges = [-np.inf, *self.knots[1:-1], np.inf]
        return [(piece, edges[piece], edges[piece + 1]) for piece in range(len(edges) - 1)]

    def _across(self, piece: int, start: Floats, end: Floats) -> Floats:
        reach = (end - start) / self._k_on(piece, start)
        growth = self._slopes[:, piece] * reach
        amount = np.where(growth > -1, reach * log1p_ratio(growth), np.sign(end - start) * np.inf)
        return np.where(start == end, 0.0, amount)

    def integral(self, start: Floats, end: Floats) -> Floats:
        total = np.zeros(len(self))
        for piece, low, high in self._piece_bounds():
            total += self._across(piece, np.clip(start, low, high), np.clip(end, low, high))
        return total

    def end_of_integral(self, start: Floats, amount: Floats) -> Floats:
        x, left = start.copy(), amount.copy()
        pieces = self._piece_bounds()
        for sign, walk in ((1, pieces), (-1, pieces[::-1])):
            for piece, low, high in walk:
                edge = high if sign > 0 else low
                here = (sign * left > 0) & (sign * (edge - x) > 0)
                room = self._across(piece, x, np.full_like(x, edge)) if np.isfinite(edge) else edge
                stops = sign * left <= sign * room
                step = self._k_on(piece, x) * left * expm1_ratio(self._slopes[:, piece] * left)
                x = np.where(here, np.where(stops, x + step, edge), x)
                left = np.where(here, np.where(stops, 0.0, left - room), left)
        return x


@dataclass(frozen=True)
class Pchip(KnotLaw):
    """A monotone cubic through ln k (Fritsch and Carlson), in x or ln x; straight beyond it."""

    logarithmic: bool = False
    name = "pchip"

    @property
    def needs_positive_x(self) -> bool:
        return self.logarithmic

    def _position(self, x: Floats) -> Floats:
        return np.log(x) if self.logarithmic else x

    @cached_property
    def _pieces(self) -> tuple[Floats, Ints]:
        """The cubics' coefficients, as four flat tables, and where each compound's begin."""
        widths = np.diff(self._position(self.knots))
        secants = np.diff(self.parameters) / widths
        slopes = _monotone_slopes(widths, secants)
        pieces = np.zeros((4, len(self), len(self.knots) + 1))
        pieces[0, :, 1:], pieces[0, :, 0] = self.parameters, self.parameters[:, 0]
        pieces[1, :, 1:], pieces[1, :, 0] = slopes, slopes[:, 0]
        pieces[2, :, 1:-1] = (3 * secants - 2 * slopes[:, :-1] - slopes[:, 1:]) / widths
        pieces[3, :, 1:-1] = (slopes[:, :-1] + slopes[:, 1:] - 2 * secants) / widths**2
        return pieces.reshape(4, -1), np.arange(len(self)) * pieces.shape[2]

    def take(self, compounds: Ints) -> Self:
        taken = super().take(compounds)
        tables, starts = self._pieces
        vars(taken)["_pieces"] = tables, starts[compounds]  # the solver takes subsets in a loop
        return taken

    def _ln_k(self, x: Floats) -> Floats:
        knots, position = self._position(self.knots), self._position(x)
        piece = np.zeros(position.shape, dtype=np.uint8 if len(knots) < 255 else np.int64)
        for knot in knots:  # quicker than a binary search for so few
            piece += position >= knot
        offset = position - np.concatenate([knots[:1], knots]).take(piece)
        tables, starts = self._pieces
        cell = piece + starts
        value = tables[3].take(cell)
        for table in tables[2::-1]:
            value *= offset
            value += table.take(cell)
        return value


def _monotone_slopes(widths: Floats, secants: Floats) -> Floats:
    if len(widths) == 1:
        return np.repeat(secants, 2, axis=1)
    before, after = secants[:, :-1], secants[:, 1:]
    weight_before, weight_after = 2 * widths[1:] + widths[:-1], widths[1:] + 2 * widths[:-1]
    with np.errstate(all="ignore"):
        harmonic = (weight_before + weight_after) / (weight_before / before + weight_after / after)
    first = _end_slope(widths[0], widths[1], secants[:, 0], secants[:, 1])
    last = _end_slope(widths[-1], widths[-2], secants[:, -1], secants[:, -2])
    return np.column_stack([first, np.where(before * after > 0, harmonic, 0.0), last])


def _end_slope(width: float, next_width: float, secant: Floats, next_secant: Floats) -> Floats:
    slope = ((2 * width + next_width) * secant - width * next_secant) / (width + next_width)
    limit = 3 * np.abs(secant)
    return np.where(slope * secant > 0, np.clip(slope, -limit, limit), 0.0)
