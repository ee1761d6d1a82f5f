"""The generalized-charges theory as a model."""

from dataclasses import dataclass, replace

import numpy as np
from rdkit import Chem

from qsrr.arrays import Bools, Floats
from qsrr.describing.compounds import Compounds
from qsrr.describing.pool import Resources
from qsrr.elution.laws import LN10
from qsrr.errors import QsrrError, RowError
from qsrr.learn.intervals import ErrorQuantiles
from qsrr.method.capabilities import Capabilities
from qsrr.method.description import Method
from qsrr.runs.record import MeasuredRuns
from qsrr.sources.base import RetentionSource
from qsrr.sources.estimates import Estimates, LawGroup
from qsrr.structures.mirror_images import twin_groups
from qsrr.theory.charges import (
    Charge,
    Constants,
    charge_of,
    laws_for,
    modifier_charge,
    outside_theory,
)
from qsrr.units import FRACTION, Axis

# RMS errors in log k from benchmarks/apriori.py, for the fractions of AXIS. Its data have no
# hydrocarbons, so the first figure is that of the least polar compounds.
ERROR_INSIDE, ERROR_OUTSIDE = 0.9, 1.4
AXIS = Axis("phi", FRACTION, 0.3, 1.0)
_LARGEST_MEASURABLE_LOG_K = 3.0
_FEWEST_FOR_TWO_CONSTANTS = 4
_FEWEST_FOR_AN_ERROR = 4
_MOST_FOLDS = 20
_DETAILS = ("n_sigma", "n_pi", "pi_conjugated", "q", "n", "g", "b", "ln_kappa", "ln_alpha")


@dataclass(frozen=True)
class AprioriModel(RetentionSource):
    """`errors` and the two scales, in log k, are for compounds inside and outside the theory."""

    modifier: str
    constants: Constants
    errors: ErrorQuantiles
    error_inside: float = ERROR_INSIDE
    error_outside: float = ERROR_OUTSIDE
    with_details: bool = False

    @classmethod
    def of(cls, modifier: str, constants: Constants, method: Method) -> "AprioriModel":
        modifier_charge(modifier)
        return cls(
            replace(AXIS, solvent=modifier), method, modifier, constants, ErrorQuantiles.student(30)
        )

    can = Capabilities(usual_strengths=(0.4, 0.6, 0.8))

    def estimate(self, compounds: Compounds, resources: Resources) -> Estimates:
        estimates = Estimates(list(compounds.faults), [""] * len(compounds))
        charges: dict[int, Charge] = {}
        for row in np.flatnonzero(compounds.sound).tolist():
            mol = Chem.MolFromSmiles(compounds.smiles[row])
            try:
                charges[row], estimates.doubts[row] = charge_of(mol), outside_theory(mol)
            except RowError as error:
                estimates.faults[row] = str(error)
        law = laws_for(list(charges.values()), modifier_charge(self.modifier), self.constants)
        scales = [
            self.error_outside if estimates.doubts[row] else self.error_inside for row in charges
        ]
        directions = (LN10 * np.array(scales)[:, None] * law.shift_direction())[None]
        rows = np.array(list(charges), dtype=int)
        ranges = AXIS.low, AXIS.high, LN10 * _LARGEST_MEASURABLE_LOG_K
        estimates.groups = [LawGroup(rows, law, directions, self.errors, *ranges)]
        if self.with_details:
            each = [self._details(charges.get(row)) for row in range(len(compounds))]
            estimates.details = {name: [one[i] for one in each] for i, name in enumerate(_DETAILS)}
        return estimates

    def _details(self, one: Charge | None) -> list[float]:
        if one is None:
            return [np.nan] * len(_DETAILS)
        modifier, constants = modifier_charge(self.modifier), self.constants
        values = [one.sigma_electrons, one.pi_electrons, one.conjugated_pi_bonds, one.q]
        values += [one.q / modifier.q, one.g, one.b(constants), one.ln_kappa(constants)]
        return [round(float(value), 6) for value in (*values, one.ln_alpha(modifier, constants))]

    def fitted_to(self, data: MeasuredRuns) -> tuple["AprioriModel", Floats]:
        """Fit the capacity and, from four compounds on, the surface energy.

        ln k is nearly linear in ln(capacity) and E, so Gauss–Newton converges in a few steps.
        Also returns each measurement's log k when its compound, with any mirror image, is left out.
        """
        mols = [Chem.MolFromSmiles(smiles) for smiles in data.compounds.structures]
        charges = [charge_of(mol) for mol in mols]
        charges = [charges[owner] for owner in data.owners]
        twins = twin_groups(data.compounds.structures)
        if len(set(twins)) < 2:
            raise QsrrError(
                "fitting the constants needs at least two usable compounds, not mirror images"
            )

        def log_k(constants: Constants) -> Floats:
            law = laws_for(charges, modifier_charge(self.modifier), constants)
            return law.ln_k(data.strengths) / LN10

        def fit(rows: Bools) -> Constants:
            constants = self.constants
            for _ in range(6):
                now, energy = log_k(constants), constants.surface_energy
                slope = log_k(replace(constants, surface_energy=energy + 1)) - now
                free = (
                    len(data.compounds) >= _FEWEST_FOR_TWO_CONSTANTS and np.ptp(slope[rows]) > 1e-9
                )
                design = np.column_stack([np.ones(len(now)), slope * free])
                step = np.linalg.lstsq(design[rows], (data.values - now)[rows])[0]
                step *= min(1.0, 500 / max(abs(step[1]), 1e-9), 5 / max(abs(step[0]), 1e-9))
                capacity = float(constants.capacity * 10 ** step[0])
                constants = replace(
                    constants, capacity=capacity, surface_energy=float(energy + step[1])
                )
            return constants

        folds = twins[data.owners] % _MOST_FOLDS
        left_out = np.empty(len(folds))
        for fold in np.unique(folds):
            left_out[folds == fold] = log_k(fit(folds != fold))[folds == fold]
        error = float(np.sqrt(np.mean((left_out - data.values) ** 2)))
        is_outside, outside = np.array([bool(outside_theory(m)) for m in mols]), self.error_outside
        if len(set(twins[is_outside])) >= _FEWEST_FOR_AN_ERROR:
            squares = (left_out - data.values)[is_outside[data.owners]] ** 2
            outside = float(np.sqrt(squares.mean()))
        fitted = replace(
            self,
            constants=fit(folds >= 0),
            errors=ErrorQuantiles.student(len(set(twins)) - 1),
            error_inside=error,
            error_outside=max(error, outside),
        )
        return fitted, left_out
