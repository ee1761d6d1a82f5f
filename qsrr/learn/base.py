"""What the regressors share."""

from abc import ABC, abstractmethod
from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, RegressorMixin, clone
from sklearn.utils.validation import check_is_fitted, validate_data

from qsrr.arrays import Floats, Ints
from qsrr.feedback import progress
from qsrr.learn.predictors import Prediction, Predictor
from qsrr.learn.sampling import RandomState, count_groups, group_folds, numbered_groups, seed_of

INNER_FOLDS = 5


class Regressor(RegressorMixin, BaseEstimator, ABC):
    """A regressor with one or many outputs and one row for each compound."""

    random_state: RandomState
    _inner_folds = INNER_FOLDS

    @abstractmethod
    def _fit(self, features: Floats, targets: Floats, groups: Ints) -> Predictor: ...

    def fit(self, X: Any, y: Any, groups: Any = None) -> Self:
        """Rows with one label in `groups`, such as mirror images, are held out together."""
        X, y = validate_data(
            self,
            X,
            y,
            multi_output=True,
            y_numeric=True,
            dtype=[np.float64, np.float32],
            ensure_min_samples=2,
        )
        self._has_one_output = y.ndim == 1
        self._groups = numbered_groups(groups, len(y))
        self.predictor_ = self._fit(X, y.reshape(len(y), -1).astype(float), self._groups)
        return self

    def predict(self, X: Any) -> Floats:
        check_is_fitted(self)
        values = self.predictor_.predict(validate_data(self, X, reset=False)).values
        return values[:, 0] if self._has_one_output else values

    def out_of_fold(self, features: Floats, targets: Floats) -> Prediction:
        """After `fit`: each training compound, predicted without its own or a twin's value."""
        result = Prediction(np.empty_like(targets), np.empty(len(targets)))
        groups = self._groups
        count = min(self._inner_folds, count_groups(groups))
        folds = group_folds(groups, count, seed_of(self.random_state))
        for train, test in progress(folds, "Out-of-fold", count, "folds"):
            fitted = self._for_inner_fold().fit(features[train], targets[train], groups[train])
            result.values[test], result.spread[test] = fitted.predictor_.predict(features[test])
        return result

    def _for_inner_fold(self) -> Self:
        return clone(self)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.target_tags.multi_output = True
        return tags
