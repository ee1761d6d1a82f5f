"""The layer that turns solutes and methods into laws, with what it learns of each system."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
import torch
from torch import Tensor, nn

from qsrr.method.column_names import column_key
from qsrr.method.description import Method
from qsrr.pretraining.gradient_equation import Timetables, retention_times
from qsrr.pretraining.systems import ISOCRATIC, Libraries, in_phi
from qsrr.sources.any_method.conditions import conditions_of
from qsrr.sources.any_method.equation import Solutes, neue_kuss, traits
from qsrr.sources.any_method.network import NARROW_MM

# A system's hidden numbers: these three, in these units, and then its selectivity.
LN_HOLD_UP, LN_DWELL, PH = 0.15, 0.6, 0.3
_INSTRUMENT = 3
_MODIFIERS = 2  # the first terms, which move every law much further than the others do
_LN_K_SPREAD = 2.5
_ROBUST = 0.5


class Systems(NamedTuple):
    """A row for each system. A hold-up or dwell time that was measured is not learned."""

    ph: Tensor
    terms: Tensor
    programs: Timetables
    hold_up: Tensor
    dwell: Tensor
    flow: Tensor
    is_narrow: Tensor
    is_measured: Tensor
    spread: Tensor
    laboratory: Tensor
    column: Tensor


@dataclass(frozen=True)
class Priors:
    """The weights of the squares of each kind of parameter, against the sum of the errors."""

    systems: float = 0.03
    series: float = 1.0
    """A factor on `systems` in a designed series, where only the stated conditions differ."""
    laboratories: float = 0.02
    columns: float = 0.06
    modifiers: float = 0.1
    terms: float = 3.0
    selectivity: float = 10.0


class Measured:
    """`Libraries` as tensors."""

    def __init__(self, runs: Libraries) -> None:
        rows, self.names = runs.rows, sorted(runs.methods)
        methods = [runs.methods[name] for name in self.names]
        self.system = torch.tensor(pd.Index(self.names).get_indexer(pd.Index(rows["system"])))
        self.time, self.phi, self.ln_k = (_floats(rows[key]) for key in ("rt_min", "phi", "ln_k"))
        spread = rows.groupby("system")["rt_min"].std().reindex(self.names).fillna(1.0)
        laboratory, self.laboratories = pd.factorize(pd.Series(runs.laboratories)[self.names])
        column = pd.factorize(pd.Series([column_key(one.column.name) for one in methods]))[0]
        self.columns = [
            methods[i].column.name or "" for i in np.unique(column, return_index=True)[1]
        ]
        conditions = [conditions_of(one) for one in methods]
        timed = [one if one.program else _NO_PROGRAM for one in methods]
        self.systems = Systems(
            ph=_floats([one.ph for one in conditions]),
            terms=_floats([one.terms for one in conditions]),
            programs=Timetables.of([in_phi(one) for one in timed]),
            hold_up=_floats([one.required_hold_up_time() for one in timed]),
            dwell=_floats([one.dwell_time or 0.0 for one in timed]),
            flow=_floats([one.flow_ml_min for one in timed]),
            is_narrow=torch.tensor(
                [(one.column.diameter_mm or NARROW_MM) < NARROW_MM for one in timed]
            ),
            is_measured=torch.tensor([one.t0_min is not None for one in timed]),
            spread=_floats(spread),
            laboratory=torch.tensor(laboratory),
            column=torch.tensor(column),
        )
        # One laboratory's 97 runs of one mixture should not count 97 times.
        siblings = np.bincount(laboratory)[laboratory].astype(float)
        siblings[np.array(self.names) == ISOCRATIC] = 4  # its levels are as many runs
        self.weights = _floats(siblings**-0.5)[self.system]


_NO_PROGRAM = Method(program=[[0, 5], [1, 95]], t0_min=1, flow_ml_min=1)


def _floats(values: object) -> Tensor:
    return torch.tensor(np.array(values, dtype=np.float32))


class LawHead(nn.Module):
    """free = z·(M + Σ cₜ·Mₜ + Σ uₖ·Uₖ), for traits z, a method's terms c and hidden numbers u.

    A system's u is the sum of its column's, its laboratory's and its own.
    """

    def __init__(self, measured: Measured, traits: int, hidden_numbers: int) -> None:
        super().__init__()
        terms, count = measured.systems.terms.shape[1], _INSTRUMENT + hidden_numbers
        self.usual = nn.Parameter(torch.eye(1 + traits, 3).roll(1, 0))
        self.terms = nn.Parameter(torch.zeros(terms, 1 + traits, 3))
        self.selectivity = nn.Parameter(0.02 * torch.randn(hidden_numbers, 1 + traits, 3))
        self.shifts = nn.Parameter(torch.zeros(2, 4))
        self.rates = nn.Parameter(torch.tensor([1.5, 1.5, -1.5, -1.5]))
        self.ln_volumes = nn.Parameter(torch.tensor([[0.8, 0.03], [0.25, 0.02]]).log())
        """Dwell and extra-column mL, for standard and for narrow columns."""
        self.in_series = measured.systems.is_measured
        self.of_system = nn.Parameter(torch.zeros(len(measured.names), count))
        self.of_laboratory = nn.Parameter(torch.zeros(len(measured.laboratories), count))
        self.of_column = nn.Parameter(torch.zeros(len(measured.columns), hidden_numbers))

    def own_numbers(self, systems: Systems) -> Tensor:
        return self.of_system + self.of_laboratory[systems.laboratory]

    def errors(self, solutes: Solutes, measured: Measured, rows: Tensor) -> Tensor:
        """For solute i and row i, predicted − measured over the spread of the system's values."""
        systems, system = measured.systems, measured.system[rows]
        numbers = self.own_numbers(systems)
        hidden = numbers[:, _INSTRUMENT:] + self.of_column[systems.column]
        matrices = self.usual + torch.tensordot(systems.terms, self.terms, 1)
        matrices = matrices + torch.tensordot(hidden, self.selectivity, 1)
        ph = systems.ph + PH * numbers[:, 2]
        shifts = self.shifts[0] + systems.terms[:, :1] * self.shifts[1]
        z = traits(torch, solutes, ph[system], shifts[system], self.rates)
        laws = neue_kuss(torch, (z[:, :, None] * matrices.index_select(0, system)).sum(1))
        dwell, extra = (self.ln_volumes[systems.is_narrow.long()].exp() / systems.flow[:, None]).T
        hold_up = (systems.hold_up + extra) * torch.exp(LN_HOLD_UP * numbers[:, 0])
        hold_up = torch.where(systems.is_measured, systems.hold_up, hold_up)
        dwell = torch.where(
            systems.is_measured, systems.dwell, dwell * torch.exp(LN_DWELL * numbers[:, 1])
        )
        times = retention_times(laws, systems.programs.take(system), hold_up[system], dwell[system])
        phi = measured.phi[rows]
        stretch = 1 + laws[:, 2] * phi.nan_to_num()
        ln_k = laws[:, 0] + 2 * stretch.log() - laws[:, 1] * phi.nan_to_num() / stretch
        return torch.where(
            phi.isnan(),
            (times - measured.time[rows].nan_to_num()) / systems.spread[system],
            (ln_k - measured.ln_k[rows].nan_to_num()) / _LN_K_SPREAD,
        )

    def penalty(self, priors: Priors) -> Tensor:
        return (
            priors.systems
            * (self.of_system.square().sum(1) * (1 + (priors.series - 1) * self.in_series)).sum()
            + priors.laboratories * self.of_laboratory.square().sum()
            + priors.columns * self.of_column.square().sum()
            + priors.modifiers * self.terms[:_MODIFIERS, :2].square().sum()
            + priors.terms * self.terms[:_MODIFIERS, 2:].square().sum()
            + priors.terms * self.terms[_MODIFIERS:].square().sum()
            + priors.selectivity * self.selectivity.square().sum()
        )


def robust(errors: Tensor) -> Tensor:
    """The absolute error, smoothed at zero; a misassigned peak counts by its logarithm."""
    return _ROBUST * torch.log1p(torch.sqrt(errors.square() + 0.03**2) / _ROBUST)
