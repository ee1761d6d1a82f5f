"""Regressors made of other regressors."""

from collections.abc import Iterator

import numpy as np
from scipy.optimize import minimize
from sklearn.base import clone

from qsrr.arrays import Floats, Ints
from qsrr.learn.base import Regressor
from qsrr.learn.predictors import Blend, Prediction, Predictor, SideBySide, blend, side_by_side
from qsrr.learn.sampling import RandomState, count_groups

_PRIOR_STRENGTH = 10.0
_PRIOR_WEIGHT_OF_FIRST = 0.7


class BlendRegressor(Regressor):
    """A weighted mean of learners, with the weights that make their out-of-fold error least.

    Weights are drawn toward favouring the first, strongly on small tables, where errors are too
    few to rank learners by. `errors_` and `weights_` say what each learner scored and got.
    """

    def __init__(self, learners: dict[str, Regressor], random_state: RandomState = None) -> None:
        self.learners = learners
        self.random_state = random_state

    def _fit(self, features: Floats, targets: Floats, groups: Ints) -> Predictor:
        self.learners_ = {
            n: clone(one).fit(features, targets, groups) for n, one in self.learners.items()
        }
        parts = [learner.out_of_fold(features, targets) for learner in self.learners_.values()]
        residuals = np.array([(part.values - targets).ravel() for part in parts])
        self.errors_ = np.abs(residuals).mean(axis=1)
        self.weights_ = blend_weights(residuals, count_groups(groups))
        self._left_out = blend(parts, self.weights_)
        return Blend([learner.predictor_ for learner in self.learners_.values()], self.weights_)

    def out_of_fold(self, features: Floats, targets: Floats) -> Prediction:
        return self._left_out


def blend_weights(residuals: Floats, compounds: int) -> Floats:
    """Weights on the simplex under a Laplace likelihood and a Gaussian prior."""
    usual = np.full(len(residuals), (1 - _PRIOR_WEIGHT_OF_FIRST) / (len(residuals) - 1))
    usual[0] = _PRIOR_WEIGHT_OF_FIRST
    residuals = residuals / max(np.abs(residuals).mean(), 1e-12)

    def objective(weights: Floats) -> float:
        error = np.sqrt((weights @ residuals) ** 2 + 1e-3).mean()
        return float(np.log(error) + _PRIOR_STRENGTH / compounds * ((weights - usual) ** 2).sum())

    sums_to_one = {"type": "eq", "fun": lambda weights: weights.sum() - 1}
    return minimize(objective, usual, bounds=[(0, 1)] * len(usual), constraints=sums_to_one).x


class EachOutput(Regressor):
    """A separate learner, with its own selection, for each eluent level."""

    def __init__(self, learner: Regressor, random_state: RandomState = None) -> None:
        self.learner = learner
        self.random_state = random_state

    def _fit(self, features: Floats, targets: Floats, groups: Ints) -> Predictor:
        self.learners_ = [
            clone(self.learner).fit(features, one[:, None], groups) for one in targets.T
        ]
        return SideBySide([learner.predictor_ for learner in self.learners_])

    def out_of_fold(self, features: Floats, targets: Floats) -> Prediction:
        pairs = zip(self.learners_, targets.T, strict=True)
        return side_by_side([learner.out_of_fold(features, one[:, None]) for learner, one in pairs])


def learners_within(learner: Regressor) -> Iterator[Regressor]:
    yield learner
    if isinstance(learner, BlendRegressor | EachOutput):
        inner = learner.learners_
        for one in inner.values() if isinstance(inner, dict) else inner:
            yield from learners_within(one)
