"""Extremely randomised trees."""

import numpy as np
from sklearn.tree import ExtraTreeRegressor

from qsrr.arrays import Floats, Ints
from qsrr.feedback import progress
from qsrr.learn.base import Regressor
from qsrr.learn.predictors import Prediction, Trees
from qsrr.learn.sampling import RandomState, count_groups, seed_of

_LEFT_OUT_ONE_IN = 8
_MOST_ROWS_FOR_A_TREE = 5000
_MOST_LEAVES = 500
_MOST_COLUMNS_FOR_A_SPLIT = 200


class ForestRegressor(Regressor):
    """Each tree leaves out an eighth of the compounds, which gives out-of-fold errors for free."""

    def __init__(self, n_trees: int = 240, random_state: RandomState = None) -> None:
        self.n_trees = n_trees
        self.random_state = random_state

    def _fit(self, features: Floats, targets: Floats, groups: Ints) -> Trees:
        rng = np.random.default_rng(seed_of(self.random_state))
        features = np.asfortranarray(features, dtype=np.float32)
        count, width = features.shape
        trees, sums = [], np.zeros((2, *targets.shape))
        votes = np.zeros((count, 1))
        for number in progress(range(self.n_trees), "Forest", unit="trees"):
            if number % _LEFT_OUT_ONE_IN == 0:
                folds = rng.permutation(count_groups(groups))[groups] % _LEFT_OUT_ONE_IN
            left_out = folds == number % _LEFT_OUT_ONE_IN
            rows = rng.permutation(np.flatnonzero(~left_out))[:_MOST_ROWS_FOR_A_TREE]
            tree = ExtraTreeRegressor(
                max_features=min(max(width // 3, min(width, 10)), _MOST_COLUMNS_FOR_A_SPLIT),
                min_samples_leaf=max(1, len(rows) // _MOST_LEAVES),
                random_state=int(rng.integers(2**31)),
            )
            weights = np.bincount(rows, minlength=count).astype(float)
            trees.append(tree.fit(features, targets, weights, check_input=False).tree_)
            predicted = trees[-1].value[trees[-1].apply(features[left_out]), :, 0]
            sums[:, left_out] += predicted, predicted**2
            votes[left_out] += 1
        mean, square = sums / np.maximum(votes, 1)
        self._left_out = Prediction(mean, np.sqrt(np.maximum(square - mean**2, 0).mean(axis=1)))
        roots = np.cumsum([0] + [tree.node_count for tree in trees])
        children = np.vstack(
            [
                np.column_stack([tree.children_left, tree.children_right]) + root
                for tree, root in zip(trees, roots, strict=False)
            ]
        )
        columns = np.concatenate([tree.feature for tree in trees])
        leaves = np.flatnonzero(columns < 0)
        children[leaves], columns[leaves] = leaves[:, None], max(columns[0], 0)
        return Trees(
            columns.astype(np.int32),
            np.concatenate([tree.threshold for tree in trees]),
            children.astype(np.int32),
            np.vstack([tree.value[:, :, 0] for tree in trees]).astype(np.float32),
            roots[:-1],
            max(int(tree.max_depth) for tree in trees),
        )

    def out_of_fold(self, features: Floats, targets: Floats) -> Prediction:
        return self._left_out
