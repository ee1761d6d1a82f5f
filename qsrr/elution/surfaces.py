"""Experimental plans, and the quadratic surface through their responses."""

from dataclasses import dataclass
from itertools import combinations_with_replacement, product

import numpy as np
from scipy.optimize import minimize

from qsrr.arrays import Floats
from qsrr.errors import QsrrError


def full_factorial(factors: int, levels: int = 2) -> Floats:
    """Coded runs from −1 to 1, the first factor changing fastest."""
    return np.array(list(product(np.linspace(-1, 1, levels), repeat=factors)))[:, ::-1]


def central_composite(factors: int, centre_points: int = 4, alpha: float | None = None) -> Floats:
    """Factorial, axial (low then high for each factor), then centre runs; rotatable by default."""
    axial = np.kron(np.eye(factors), [[-1], [1]]) * (alpha or 2 ** (factors / 4))
    return np.vstack([full_factorial(factors), axial, np.zeros((centre_points, factors))])


@dataclass(frozen=True)
class Surface:
    """A polynomial in factors coded so that the runs span −1 to 1; `terms` lists their products."""

    centre: Floats
    half_range: Floats
    radius: float
    terms: list[tuple[int, ...]]
    coefficients: Floats
    standard_errors: Floats
    r2: float
    q2: float

    @classmethod
    def fit(cls, settings: Floats, response: Floats) -> "Surface":
        """Quadratic, except that a factor with only two levels gets no squared term."""
        centre = (settings.max(axis=0) + settings.min(axis=0)) / 2
        half_range = np.ptp(settings, axis=0) / 2
        if (half_range == 0).any() or np.ptp(response) == 0:
            raise QsrrError("every factor, and the response, must vary between the runs")
        coded, factors = (settings - centre) / half_range, range(settings.shape[1])
        terms = [
            term for order in (0, 1, 2) for term in combinations_with_replacement(factors, order)
        ]
        curved = [len(np.unique(column)) > 2 for column in coded.T]
        terms = [t for t in terms if len(set(t)) == len(t) or curved[t[0]]]
        design = _design(coded, terms)
        if np.linalg.matrix_rank(design) < len(terms):
            raise QsrrError(
                f"{len(response)} runs at these settings cannot determine the surface's "
                f"{len(terms)} terms; `qsrr plan` makes a set that can"
            )
        solver = np.linalg.pinv(design)
        residuals = response - design @ solver @ response
        left_out = residuals / np.maximum(1 - np.einsum("np,pn->n", design, solver), 1e-9)
        spare, total = len(response) - len(terms), len(response) * response.var()
        variance = residuals @ residuals / spare if spare else np.nan
        return cls(
            centre=centre,
            half_range=half_range,
            radius=float(np.linalg.norm(coded, axis=1).max()),
            terms=terms,
            coefficients=solver @ response,
            standard_errors=np.sqrt(variance * (solver**2).sum(axis=1)),
            r2=float(1 - residuals @ residuals / total),
            q2=float(1 - left_out @ left_out / total) if spare else np.nan,
        )

    def predict(self, settings: Floats) -> Floats:
        return _design((settings - self.centre) / self.half_range, self.terms) @ self.coefficients

    def distance_inside(self, settings: Floats) -> Floats:
        """Negative beyond the farthest run, as in the corners that a composite plan leaves out."""
        return self.radius - np.linalg.norm((settings - self.centre) / self.half_range, axis=-1)

    def optimum(self, sign: int) -> Floats:
        """The settings, inside the region studied, with the highest `sign` × response."""
        count = len(self.centre)
        scale = sign / np.abs(self.coefficients[1:]).max()
        inside = {"type": "ineq", "fun": lambda coded: self.radius**2 - coded @ coded}
        results = [
            minimize(
                lambda coded: -scale * (_design(coded, self.terms) @ self.coefficients),
                start,
                bounds=[(-1, 1)] * count,
                constraints=inside,
                tol=1e-10,
            )
            for start in central_composite(count, 1) / (2 * count)
        ]
        feasible = [result for result in results if result.x @ result.x <= self.radius**2 + 1e-6]
        return self.centre + self.half_range * min(feasible, key=lambda result: result.fun).x


def _design(coded: Floats, terms: list[tuple[int, ...]]) -> Floats:
    return np.stack([coded[..., list(term)].prod(axis=-1) for term in terms], axis=-1)
