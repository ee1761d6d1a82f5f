"""Regressors on descriptors that the genetic algorithm selects: `ga-ann` and `mlr`."""

from typing import Self

import numpy as np
from sklearn.base import clone

from qsrr.arrays import Floats, Ints
from qsrr.learn.base import Regressor
from qsrr.learn.blending import learners_within
from qsrr.learn.genetic import GeneticSelector
from qsrr.learn.networks import NetworkEnsemble
from qsrr.learn.predictors import Linear, Predictor
from qsrr.learn.sampling import RandomState, one_of_each, seed_of
from qsrr.learn.scaling import informative_columns

_MEMBERS_TIMES_COMPOUNDS = 40_000
_FEWEST_MEMBERS, _MOST_MEMBERS = 60, 1000
FEWEST_SUBSETS, MOST_SUBSETS = 20, 125  # the most was chosen by benchmarks/subsets.py
_MEMBERS_FOR_A_SUBSET, _SUBSETS_IN_A_FOLD = 4, 5
_MOST_ROWS_TO_SELECT_ON = 2000
_CANDIDATES = 300


def usual_members(compounds: int) -> int:
    """Small tables get 1,000 members and large ones fewer, as their members agree more."""
    return min(max(_MEMBERS_TIMES_COMPOUNDS // compounds, _FEWEST_MEMBERS), _MOST_MEMBERS)


class SelectingRegressor(Regressor):
    """Leaves `subsets_`, `histories_` and `frequencies_` from independent runs of the selector."""

    n_features: int | None
    costs: Floats | None

    def _select(self, features: Floats, targets: Floats, groups: Ints, runs: int) -> list[Ints]:
        rng = np.random.default_rng(seed_of(self.random_state))
        # The selector leaves out one row at a time, which a twin would give away.
        rows = one_of_each(groups, rng)[:_MOST_ROWS_TO_SELECT_ON]
        features, targets = features[rows], targets[rows]
        costs = np.zeros(features.shape[1]) if self.costs is None else self.costs
        centred, target = features - features.mean(axis=0), targets.mean(axis=1)
        relevance = np.abs((target - target.mean()) @ centred) / (features.std(axis=0) + 1e-12)
        # Of two columns that say the same, keep the quicker to compute, then the more relevant.
        pool = informative_columns(features, np.lexsort((-relevance, costs)))
        pool = pool[np.argsort(-relevance[pool], kind="stable")[: max(_CANDIDATES, 3 * len(rows))]]
        selectors = [
            GeneticSelector(self.n_features, costs=costs[pool], random_state=seed).fit(
                features[:, pool], targets
            )
            for seed in rng.integers(2**31, size=runs).tolist()
        ]
        self.subsets_ = [pool[selector.subset_] for selector in selectors]
        self.histories_ = [selector.history_ for selector in selectors]
        self.frequencies_ = np.zeros(features.shape[1])
        self.frequencies_[pool] = np.mean([selector.frequencies_ for selector in selectors], axis=0)
        return self.subsets_


def selected_subsets(learner: Regressor) -> list[Ints]:
    """Those of a fitted learner and of its parts."""
    selectors = (one for one in learners_within(learner) if isinstance(one, SelectingRegressor))
    return [subset for one in selectors for subset in one.subsets_]


class GaAnnRegressor(SelectingRegressor):
    """Networks spread over the subsets of several selector runs, so no lucky one sways them.

    It is the subsets, and not the networks, that make one seed differ from another; the spread
    falls with the root of their number. So small tables get many.
    """

    def __init__(
        self,
        n_features: int | None = None,
        n_subsets: int | None = None,
        n_members: int | None = None,
        costs: Floats | None = None,
        random_state: RandomState = None,
    ) -> None:
        self.n_features = n_features
        self.n_subsets = n_subsets
        self.n_members = n_members
        self.costs = costs
        self.random_state = random_state

    def _fit(self, features: Floats, targets: Floats, groups: Ints) -> Predictor:
        self.n_members_ = self.n_members or usual_members(len(features))
        usual = min(max(self.n_members_ // _MEMBERS_FOR_A_SUBSET, FEWEST_SUBSETS), MOST_SUBSETS)
        subsets = self._select(
            features, targets, groups, min(self.n_subsets or usual, self.n_members_)
        )
        ensemble = NetworkEnsemble(self.n_members_, subsets=subsets, random_state=self.random_state)
        return ensemble.fit(features, targets, groups).predictor_

    def _for_inner_fold(self) -> Self:
        subsets = -(-self.n_subsets // 4) if self.n_subsets else _SUBSETS_IN_A_FOLD
        # Intervals are sized on the folds' spread, which a smaller final ensemble would not show.
        members = min(max(self.n_members_ // 12, 3 * subsets), self.n_members_)
        return clone(self).set_params(n_subsets=subsets, n_members=members)


class MlrRegressor(SelectingRegressor):
    """Least squares on one selected subset."""

    def __init__(
        self,
        n_features: int | None = None,
        costs: Floats | None = None,
        random_state: RandomState = None,
    ) -> None:
        self.n_features = n_features
        self.costs = costs
        self.random_state = random_state

    def _fit(self, features: Floats, targets: Floats, groups: Ints) -> Predictor:
        (columns,) = self._select(features, targets, groups, runs=1)
        design = np.column_stack([features[:, columns], np.ones(len(features))])
        solution = np.linalg.lstsq(design, targets, rcond=1e-6)[0]
        return Linear(columns, solution[:-1], solution[-1])
