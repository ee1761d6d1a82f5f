"""Repeated training: many small networks, trained together as one batched tensor."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from qsrr.arrays import Floats, Ints
from qsrr.feedback import progress
from qsrr.learn.base import Regressor
from qsrr.learn.predictors import Networks
from qsrr.learn.runtime import explaining_missing_runtime
from qsrr.learn.sampling import RandomState, count_groups, seed_of

with explaining_missing_runtime():
    import torch
    from torch import Tensor
    from torch.optim.adamw import adamw

    from qsrr.learn.small_layers import affine, tanh

_ACTIVATIONS = {"tanh": tanh, "relu": torch.relu}
_HUBER_WIDTH = 0.5
_SHARE_WORTH_REPACKING = 0.9
_ADAM: dict[str, Any] = {
    "beta1": 0.9,
    "beta2": 0.999,
    "eps": 1e-8,
    "amsgrad": False,
    "maximize": False,
    "fused": True,
}


class Start(NamedTuple):
    """Each member's first weights (in the order of `Networks`), and the rows that stop it."""

    weights: list[Tensor]
    stops_on: Tensor


class NetworkEnsemble(Regressor):
    """The mean of many one-hidden-layer networks, each with a linear bypass.

    Every member has its own random start and its own held-out share of the compounds, and keeps
    the weights that did best on those. Members share no parameter and Adam works element by
    element, so training them together gives what training them one by one would. Members
    that have stopped leave the batch.

    `subsets` deals lists of columns out to the members in turn; by default all see every column.
    `batch_size` suits tables of thousands of rows. `stopped_at_` holds each member's best epoch.

    >>> X = np.linspace(-2, 2, 40)[:, None]
    >>> y = X[:, 0] ** 2
    >>> NetworkEnsemble(n_members=20, random_state=0).fit(X, y).score(X, y) > 0.9
    True
    """

    def __init__(
        self,
        n_members: int = 1000,
        n_hidden: int = 6,
        max_epochs: int = 300,
        patience: int = 60,
        learning_rate: float = 0.02,
        weight_decay: float = 0.1,
        validation_fraction: float = 1 / 6,
        activation: str = "tanh",
        batch_size: int | None = None,
        subsets: Sequence[Ints] | None = None,
        random_state: RandomState = None,
    ) -> None:
        self.n_members = n_members
        self.n_hidden = n_hidden
        self.max_epochs = max_epochs
        self.patience = patience
        self.learning_rate = learning_rate
        self.weight_decay = weight_decay
        self.validation_fraction = validation_fraction
        self.activation = activation
        self.batch_size = batch_size
        self.subsets = subsets
        self.random_state = random_state

    def draw_start(self, rows: int, inputs: int, outputs: int) -> Start:
        rng = np.random.default_rng(seed_of(self.random_state))
        members = self.n_members
        hidden = self.n_hidden
        shapes_and_sizes = [
            ((inputs, hidden), inputs**-0.5),
            ((1, hidden), 0.5),
            ((hidden, outputs), 0.3 * hidden**-0.5),
            ((inputs, outputs), 0.0),
            ((1, outputs), 0.0),
        ]
        weights = [
            _tensor(rng.normal(0, size, (members, *shape))) for shape, size in shapes_and_sizes
        ]
        held_out = max(1, round(self.validation_fraction * rows))
        return Start(weights, _tensor(rng.random((members, rows)).argsort(axis=1) < held_out))

    def _fit(self, features: Floats, targets: Floats, groups: Ints) -> Networks:
        columns, is_real = self._columns_of_members(features.shape[1])
        centre, scale = features.mean(axis=0), features.std(axis=0)
        scale = np.where(scale > 1e-9, scale, 1.0)
        inputs = _tensor((features - centre) / scale)[:, columns].permute(1, 0, 2).contiguous()
        inputs *= _tensor(is_real[:, None, :])
        mean = targets.mean(axis=0)
        spread = max(float(np.sqrt(targets.var(axis=0).mean())), 1e-12)
        start = self.draw_start(count_groups(groups), columns.shape[1], targets.shape[1])
        start = start._replace(stops_on=start.stops_on[:, groups])
        trained = self._train(inputs, _tensor((targets - mean) / spread), start)
        hidden, hidden_bias, output, bypass, output_bias = (part.numpy() for part in trained)
        # Fold the scaling into the weights, so that the predictor takes the columns as they come.
        hidden, bypass = (w * (is_real / scale[columns])[:, :, None] for w in (hidden, bypass))
        offset = centre[columns][:, None, :]
        hidden_bias, output_bias = hidden_bias - offset @ hidden, output_bias - offset @ bypass
        arrays = hidden, hidden_bias, output * spread, bypass * spread, output_bias * spread + mean
        first, second, third, fourth, fifth = (array.astype(np.float32) for array in arrays)
        return Networks(columns, first, second, third, fourth, fifth, self.activation)

    def _columns_of_members(self, width: int) -> tuple[Ints, Floats]:
        """Short subsets repeat a column to fill their row; the second array is 0 for those."""
        if self.subsets is None:
            return np.arange(width)[None, :], np.ones((1, width))
        longest = max(len(subset) for subset in self.subsets)
        columns = np.array([np.resize(subset, longest) for subset in self.subsets])
        is_real = np.array([np.arange(longest) < len(subset) for subset in self.subsets], float)
        turn = np.arange(self.n_members) % len(columns)
        return columns[turn], is_real[turn]

    def _losses(self, weights: list[Tensor], inputs: Tensor, targets: Tensor) -> Tensor:
        """The Huber loss of each member on each row."""
        hidden_weights, hidden_bias, output_weights, bypass_weights, output_bias = weights
        hidden = _ACTIVATIONS[self.activation](affine(inputs, hidden_weights, hidden_bias))
        outputs = affine(hidden, output_weights, affine(inputs, bypass_weights, output_bias))
        return torch.nn.functional.smooth_l1_loss(
            outputs, targets.expand_as(outputs), reduction="none", beta=_HUBER_WIDTH
        ).sum(dim=2)

    def _train(self, inputs: Tensor, targets: Tensor, start: Start) -> list[Tensor]:
        batch = _Batch(start, inputs, self.learning_rate, self.weight_decay)
        best = [part.detach().clone() for part in start.weights]
        best_loss = torch.full((self.n_members,), math.inf)
        best_epoch = torch.zeros(self.n_members, dtype=torch.int64)
        rng = np.random.default_rng(seed_of(self.random_state))
        for epoch in progress(range(self.max_epochs + 1), "Networks", unit="epochs"):
            running = epoch - best_epoch[batch.members] <= self.patience
            if not running.any():
                break
            if running.float().mean() < _SHARE_WORTH_REPACKING:
                batch.keep(running)
                running = running[running]
            with torch.set_grad_enabled(self.batch_size is None):
                losses = self._losses(batch.weights, batch.inputs, targets)
            held_out_loss = (losses.detach() * batch.stops_on).sum(dim=1)
            (improved,) = (running & (held_out_loss < best_loss[batch.members])).nonzero().T
            members = batch.members[improved]
            best_loss[members], best_epoch[members] = held_out_loss[improved], epoch
            for kept, current in zip(best, batch.weights, strict=True):
                kept.index_copy_(0, members, current.detach().index_select(0, improved))
            if epoch == self.max_epochs:
                break
            if self.batch_size is None:
                batch.step(losses * batch.learns_on)
                continue
            # Batches are noisy, so the rate falls to let the weights settle.
            batch.learning_rate = self.learning_rate * (1 - epoch / self.max_epochs)
            for rows in torch.from_numpy(rng.permutation(len(targets))).split(self.batch_size):
                losses = self._losses(batch.weights, batch.inputs[:, rows], targets[rows])
                batch.step(losses * batch.learns_on[:, rows] * (len(targets) / self.batch_size))
        self.stopped_at_ = best_epoch.numpy()
        return best


class _Batch:
    """The members that are still in training, with AdamW's state for them."""

    def __init__(self, start: Start, inputs: Tensor, learning_rate: float, decay: float) -> None:
        self.members, self.inputs = torch.arange(len(start.stops_on)), inputs
        self.weights = [part.requires_grad_() for part in start.weights]
        self.stops_on = start.stops_on
        self.learns_on = (1 - self.stops_on) / (1 - self.stops_on).sum(dim=1, keepdim=True)
        self.learning_rate, self._decay = learning_rate, decay
        self._moments = [[torch.zeros_like(part) for part in self.weights] for _ in range(2)]
        self._steps = [torch.zeros(()) for _ in self.weights]

    def keep(self, wanted: Tensor) -> None:
        self.inputs = self.inputs[wanted] if len(self.inputs) > 1 else self.inputs
        self.members, self.stops_on = self.members[wanted], self.stops_on[wanted]
        self.learns_on = self.learns_on[wanted]
        self.weights = [part.detach()[wanted].requires_grad_() for part in self.weights]
        self._moments = [[part[wanted] for part in moment] for moment in self._moments]

    def step(self, losses: Tensor) -> None:
        gradients = [one.contiguous() for one in torch.autograd.grad(losses.sum(), self.weights)]
        first, second = self._moments
        with torch.no_grad():
            adamw(
                *(self.weights, gradients, first, second, [], self._steps),
                lr=self.learning_rate,
                weight_decay=self._decay,
                **_ADAM,
            )


def _tensor(values: Any) -> Tensor:
    return torch.from_numpy(np.array(values, dtype=np.float32))
