"""Learn the `Shift` that a table's compounds share, by empirical Bayes.

The shift has a Gaussian prior about zero, whose overall size is learned too. Each compound's own
law and pKa values are integrated out.

A gradient run's gradients depend on the very time that they are to explain, so plain least squares
would bias the slope, and more so with each compound. The misses are therefore weighed by `probes`
(instrumental variables): the effects that the programs alone would give.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from qsrr.arrays import Floats, Ints
from qsrr.learn.gaussian import Conditioned
from qsrr.runs.record import MeasuredRuns
from qsrr.sources.across_conditions.belief import Belief
from qsrr.sources.across_conditions.shift import OF_SHAPE, Shift

_OF_RUNS = 0.012  # in ln k; with Student's tails, as a run may have gone wrong
_TAILS = 4
# Factors on the usual differences between columns, and how likely each is.
_SIZES = 2.0 ** np.arange(-3, 1.1, 0.5)
_LOG_CHANCES = -((np.log(_SIZES / 0.7) / 0.8) ** 2) / 2
_STEPS, _STEPS_LEAVING_OUT, _SETTLED = 6, 3, 0.2
_FOLLOWED, _LEAST_WEIGHT = 24, 1e-4
_MOST_COMPOUNDS, _MOST_FOLDS = 100, 8
_NO_RUN = -1


@dataclass(frozen=True)
class _Compound:
    """Its likely components' observations, as linear functions of the unknowns.

    Those that have no run are what `rp` expects.
    """

    runs: Ints
    trust: Floats
    effects: Floats
    probes: Floats
    known: Conditioned
    log_weights: Floats

    def without(self, runs: Ints) -> "_Compound":
        kept, known = ~np.isin(self.runs, runs), self.known
        return _Compound(
            self.runs[kept],
            self.trust[kept],
            self.effects[:, kept],
            self.probes[:, kept],
            Conditioned(known.covariance[:, kept][:, :, kept], known.misses[:, kept]),
            self.log_weights,
        )

    @cached_property
    def differences(self) -> int:
        return int((self.runs != _NO_RUN).sum()) - 1

    @cached_property
    def _precision(self) -> Floats:
        """Once the compound's mean retention and `rp`'s values are taken as given.

        Those say which compounds the user chose, and not what the column does to them.
        """
        is_measured = self.runs != _NO_RUN
        given = np.column_stack([np.eye(len(self.runs))[:, ~is_measured], self.trust * is_measured])
        among = given.T @ self.known.covariance @ given
        return self.known.inverse - given @ np.linalg.inv(among) @ given.T

    def equations(self, unknowns: Floats) -> tuple[Floats, Floats]:
        """Its pull on the unknowns; then how that responds to them, and its covariance."""
        left = self.known.misses - self.effects @ unknowns
        whole, misfits = (
            ((one @ left[..., None])[..., 0] * left).sum(axis=1)
            for one in (self.known.inverse, self._precision)
        )
        logs = self.log_weights - (whole + self.known.log_determinant) / 2
        weights = np.exp(logs - np.logaddexp.reduce(logs))
        weights *= np.minimum((_TAILS + self.differences) / (_TAILS + misfits), 1)
        kept = weights > weights.max() / 100
        pulls = (weights[kept, None, None] * self._precision[kept]) @ self.probes[kept]
        pulls, effects, probes = (
            one.reshape(-1, len(unknowns)) for one in (pulls, self.effects[kept], self.probes[kept])
        )
        return pulls.T @ left[kept].ravel(), np.array([pulls.T @ effects, pulls.T @ probes])


class Pool:
    """`beliefs` has one for each compound of `runs`, whose peaks end its observations.

    `gradients` are the peaks' if each compound had one law in all its runs. The unknowns are the
    shift's numbers, in units of `usual.root`; then an error for each run that its compounds share,
    so that many compounds in one run do not count as many runs.
    """

    def __init__(
        self, usual: Shift, beliefs: Sequence[Belief], runs: MeasuredRuns, gradients: Floats
    ) -> None:
        self._usual, self._size = usual, len(usual.mean)
        counts = np.bincount(runs.of_row)
        self._runs, self._shared_runs = np.arange(len(counts)), np.flatnonzero(counts > 1)
        numbers = np.flatnonzero(np.bincount(runs.owners) > 1)
        self._compounds = [
            self._linear(beliefs[one], runs.of_row[own], gradients[own])
            for one in numbers[:: (len(numbers) - 1) // _MOST_COMPOUNDS + 1 or 1]
            for own in [runs.owners == one]
        ]
        start = np.pad(
            np.linalg.solve(usual.root, beliefs[0].shift.mean), (0, len(self._shared_runs))
        )
        self._unknowns, self.shift = self._solve(self._compounds, start, _STEPS)

    def without_each_run(self) -> list[Shift]:
        """The shift that is learned without that run; of many runs, several go together."""
        shifts = []
        for fold in self._runs[:_MOST_FOLDS]:
            others = [one.without(self._runs[fold::_MOST_FOLDS]) for one in self._compounds]
            others = [one for one in others if one.differences > 0]
            shifts.append(self._solve(others, self._unknowns, _STEPS_LEAVING_OUT)[1])
        return [shifts[run % _MOST_FOLDS] for run in self._runs]

    def _linear(self, belief: Belief, runs: Ints, gradients: Floats) -> _Compound:
        kept = np.argsort(-belief.weights, kind="stable")[:_FOLLOWED]
        kept = kept[belief.weights[kept] > _LEAST_WEIGHT]
        seen, components, known = belief.observed, belief.components[kept], belief.known
        first, effects = len(seen) - len(runs), belief.effects(kept)
        # Only the differences between a compound's programs measure its slope and curvature.
        probes, of_shape = (
            self._usual.effects(belief.prior, components, seen.conditions[first:], one)
            for one in (gradients, gradients - [0, 1, 1] * gradients.mean(axis=0))
        )
        probes[..., OF_SHAPE] = of_shape[..., OF_SHAPE]
        runs = np.pad(runs, (first, 0), constant_values=_NO_RUN)
        of_runs = np.tile(_OF_RUNS * (runs[:, None] == self._shared_runs), (len(kept), 1, 1))
        root, probes = self._usual.root, np.pad(probes, ((0, 0), (first, 0), (0, 0)))
        return _Compound(
            runs,
            1 / (1 + seen.covariance.diagonal()),
            np.concatenate([effects @ root, of_runs], axis=2),
            np.concatenate([probes @ root, of_runs], axis=2),
            Conditioned(known.covariance[kept], known.misses[kept] + effects @ belief.shift.mean),
            belief.prior.log_weights[components],
        )

    def _solve(
        self, compounds: list[_Compound], unknowns: Floats, steps: int
    ) -> tuple[Floats, Shift]:
        """Each step weighs the compounds' components anew."""
        size, root = self._size, self._usual.root
        for _ in range(steps):
            pull, matrices = 0 * unknowns, np.zeros((2, len(unknowns), len(unknowns)))
            for own_pull, own_matrices in (one.equations(unknowns) for one in compounds):
                pull += own_pull
                matrices += own_matrices
            response, precision = matrices
            usual = np.pad((_TAILS + 1) / (_TAILS + unknowns[size:] ** 2), (size, 0))
            factor = _likely_size(precision + np.diag(usual), pull + precision @ unknowns, size)
            usual[:size] = factor**-2
            inverse = np.linalg.inv(response + np.diag(usual))
            change, precision = inverse @ (pull - usual * unknowns), precision + np.diag(usual)
            unknowns = unknowns + change
            if change @ precision @ change < _SETTLED:
                break
        errors = np.linalg.cholesky((inverse @ precision @ inverse.T)[:size, :size])
        return unknowns, Shift(self._usual.eluents, root @ unknowns[:size], root @ errors)


def _likely_size(matrix: Floats, vector: Floats, size: int) -> float:
    """The factor on the usual differences between columns that these normal equations call for."""
    through_runs = np.linalg.solve(matrix[size:, size:], matrix[size:, :size]).T
    precisions, axes = np.linalg.eigh(matrix[:size, :size] - through_runs @ matrix[size:, :size])
    pulls = axes.T @ (vector[:size] - through_runs @ vector[size:])
    squares = _SIZES[:, None] ** 2
    spreads = 1 + squares * precisions.clip(0)
    logs = _LOG_CHANCES + (squares * pulls**2 / spreads - np.log(spreads)).sum(axis=1) / 2
    return float(np.exp(logs - np.logaddexp.reduce(logs)) @ _SIZES)
