"""A Gaussian process with kernels for each family of descriptors."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import linalg, optimize

from qsrr.arrays import Floats, Ints
from qsrr.learn.base import Regressor
from qsrr.learn.gaussian import Conditioned
from qsrr.learn.kernels import LINEAR, MIN_MAX, kernel_matrices
from qsrr.learn.predictors import KernelSum, Prediction, Predictor, Sum
from qsrr.learn.sampling import RandomState, one_of_each, seed_of
from qsrr.learn.scaling import principal_targets

COUNT_FAMILY = "morgan"
SYSTEM_FAMILY = "pretrained:output"
_MOST_ROWS_TO_TUNE_ON = 500
_MOST_ROWS_TO_REFIT = 600
_KERNELS, _FOCUSED_KERNELS = [LINEAR, "matern:2"], [LINEAR, "matern:1"]
_FOCUS = 3.0
_PRIOR_SIGNAL, _PRIOR_NOISE, _PRIOR_WIDTH = 0.5, 0.05, 2.0
_NOISE_DEGREES = 2.0
_ROUNDS, _TUNING_ROUNDS = 5, 2


class _Block(NamedTuple):
    columns: Ints
    weights: Floats
    kernels: list[str]


class GaussianProcess(Regressor):
    """Kernel weights by marginal likelihood, and Student-t noise so that outliers count less.

    `families` labels each column. Each family gets a linear and a Matérn kernel, and fingerprint
    counts a min-max kernel. The encoder's outputs get a second pair, weighted toward the systems
    whose retention is most like the targets. `left_out_` holds leave-one-out predictions.

    Twins would make the noise seem nil. So kernels are tuned on one of them, they share the weight
    of one compound, and they are left out together.
    """

    _inner_folds = 10

    def __init__(
        self, families: Sequence[str] | None = None, random_state: RandomState = None
    ) -> None:
        self.families = families
        self.random_state = random_state

    def _fit(self, features: Floats, targets: Floats, groups: Ints) -> Predictor:
        mean, scores, axes = principal_targets(targets)
        blocks = self._blocks(features, scores[:, 0])
        references = [(features[:, b.columns] * b.weights).astype(np.float32) for b in blocks]
        matrices = np.array(
            [
                matrix
                for block, rows in zip(blocks, references, strict=True)
                for matrix in kernel_matrices(rows, rows, block.kernels)
            ]
        )
        sample = one_of_each(groups, np.random.default_rng(seed_of(self.random_state)))
        sample = sample[:_MOST_ROWS_TO_TUNE_ON]
        fits = [_fit_one(matrices, score, sample, groups) for score in scores.T]
        weights, duals, left_out = (np.array(part) for part in zip(*fits, strict=True))
        self.left_out_ = Prediction(left_out.T @ axes + mean, np.zeros(len(features)))
        coefficients = np.einsum("sk,sn,so->kno", weights, duals, axes)
        intercept = (mean + duals.sum(axis=1) @ axes) / len(blocks)
        ends = np.cumsum([len(block.kernels) for block in blocks])
        parts = zip(blocks, references, np.split(coefficients, ends[:-1]), strict=True)
        return Sum(
            [KernelSum(b.columns, b.weights, rows, b.kernels, c, intercept) for b, rows, c in parts]
        )

    def _blocks(self, features: Floats, target: Floats) -> list[_Block]:
        families = np.array(self.families or [""] * features.shape[1])
        variances = np.maximum(features.var(axis=0), 1e-12)

        def block(columns: Ints, emphasis: Floats, kernels: list[str]) -> _Block:
            weights = np.sqrt(emphasis / (emphasis @ variances[columns]))
            return _Block(columns, weights.astype(np.float32), kernels)

        blocks = []
        for family in dict.fromkeys(families):
            columns = np.flatnonzero(families == family)
            even = np.ones(len(columns), np.float32)
            is_counts = family == COUNT_FAMILY
            blocks.append(
                _Block(columns, even, [MIN_MAX]) if is_counts else block(columns, even, _KERNELS)
            )
            if family == SYSTEM_FAMILY:
                covariance = target @ features[:, columns] / len(target)
                explained = covariance**2 / (variances[columns] * max(target.var(), 1e-12))
                unexplained = np.maximum(1 - explained, 1e-3)
                emphasis = (unexplained.min() / unexplained) ** _FOCUS
                blocks.append(block(columns, emphasis, _FOCUSED_KERNELS))
        return blocks

    def out_of_fold(self, features: Floats, targets: Floats) -> Prediction:
        """The closed form flatters small tables by a tenth, as the kernel weights saw them all."""
        if len(features) > _MOST_ROWS_TO_REFIT:
            return self.left_out_
        return super().out_of_fold(features, targets)


class _Posterior(Conditioned):
    """By a Cholesky factor, which is quicker for a table's worth of compounds."""

    def __init__(self, matrices: Floats, weights: Floats, noise: Floats, target: Floats) -> None:
        # The 1 is a constant kernel: the mean is uncertain too.
        signal = np.tensordot(weights[:-1], matrices, axes=1) + 1
        super().__init__(signal + np.diag(weights[-1] * noise + 1e-6), target)
        factor = linalg.cholesky(self.covariance, lower=True, check_finite=False)
        lower = linalg.lapack.dpotri(factor, lower=True)[0]
        self.inverse = lower + np.tril(lower, -1).T
        self.log_determinant = 2 * np.log(np.diag(factor)).sum()


def _tune(matrices: Floats, target: Floats, noise: Floats, prior: Floats, start: Floats) -> Floats:
    """Log weights of the kernels, then of the noise, at the posterior's peak."""
    flat = matrices.reshape(len(matrices), -1)

    def objective(log_weights: Floats) -> tuple[float, Floats]:
        weights = np.exp(log_weights)
        known = _Posterior(matrices, weights, noise, target)
        slope = known.inverse - np.outer(known.weights, known.weights)
        gradient = weights * np.append(flat @ slope.ravel(), np.diag(slope) @ noise)
        offset = (log_weights - prior) / _PRIOR_WIDTH
        misfit = float(target @ known.weights + known.log_determinant + offset @ offset)
        return misfit, gradient + 2 * offset / _PRIOR_WIDTH

    bounds, options = [(-12, 4)] * len(prior), {"maxiter": 25, "ftol": 1e-4}
    return optimize.minimize(objective, start, jac=True, bounds=bounds, options=options).x


def _fit_one(
    matrices: Floats, values: Floats, sample: Ints, groups: Ints
) -> tuple[Floats, Floats, Floats]:
    """Kernel weights, dual coefficients and leave-one-out predictions for one centred target."""
    scale = max(float(values.std()), 1e-12)
    target, noise = values / scale, np.ones(len(values))
    log_weights = prior = np.log([*[_PRIOR_SIGNAL / len(matrices)] * len(matrices), _PRIOR_NOISE])
    copies = np.bincount(groups)[groups]
    sampled = np.ascontiguousarray(matrices[:, sample][:, :, sample])
    for round_number in range(_ROUNDS):
        if round_number < _TUNING_ROUNDS:
            log_weights = _tune(sampled, target[sample], noise[sample], prior, log_weights)
        weights = np.exp(log_weights)
        known = _Posterior(matrices, weights, noise * copies, target)
        residuals, variance = known.left_out(groups)
        # The Student-t weight of each compound, from its leave-one-out residual.
        variance -= weights[-1] * (noise * copies - 1)
        surprise = residuals**2 / variance
        excess = (_NOISE_DEGREES + surprise) / (_NOISE_DEGREES + 1)
        noise = np.maximum(1 + (excess - 1) * variance / weights[-1], excess)
    return weights[:-1], known.weights * scale, (target - residuals) * scale
