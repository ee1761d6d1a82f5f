"""1,000 networks trained as one tensor, against the same networks one after another."""

import time

import numpy as np
import torch
from common import arguments, rmse, show

from qsrr import NetworkEnsemble

MEMBERS, ROWS, INPUTS = 1000, 24, 6


def train_alone(
    ensemble: NetworkEnsemble,
    start: list[torch.Tensor],
    stops_on: torch.Tensor,
    x: torch.Tensor,
    y: torch.Tensor,
    new: torch.Tensor,
) -> np.ndarray:
    """One member in ordinary PyTorch, from the same weights and held-out rows."""
    hidden, output = (
        torch.nn.Linear(INPUTS, ensemble.n_hidden),
        torch.nn.Linear(ensemble.n_hidden, 1),
    )
    bypass = torch.nn.Linear(INPUTS, 1, bias=False)
    weights = [hidden.weight, hidden.bias, output.weight, bypass.weight, output.bias]
    for weight, first in zip(weights, start, strict=True):
        weight.data = first.T.reshape(weight.shape).contiguous().clone()
    optimiser = torch.optim.AdamW(
        weights, ensemble.learning_rate, weight_decay=ensemble.weight_decay
    )

    def network(inputs: torch.Tensor) -> torch.Tensor:
        return (output(torch.tanh(hidden(inputs))) + bypass(inputs))[:, 0]

    best_loss, best_epoch, best = np.inf, 0, []
    for epoch in range(ensemble.max_epochs + 1):
        if epoch - best_epoch > ensemble.patience:
            break
        losses = torch.nn.functional.smooth_l1_loss(network(x), y, reduction="none", beta=0.5)
        if (held_out := losses[stops_on].sum().item()) < best_loss:
            best_loss, best_epoch, best = held_out, epoch, [w.detach().clone() for w in weights]
        optimiser.zero_grad()
        losses[~stops_on].mean().backward()
        optimiser.step()
    for weight, kept in zip(weights, best, strict=True):
        weight.data = kept
    return network(new).detach().numpy()


if __name__ == "__main__":
    arguments(__doc__)
    torch.set_num_threads(1)
    rng = np.random.default_rng(0)
    x = rng.normal(size=(ROWS + 500, INPUTS))
    x = (x - x[:ROWS].mean(axis=0)) / x[:ROWS].std(axis=0)
    y = np.tanh(x[:, 0] + x[:, 1]) + 0.5 * x[:, 2] + rng.normal(0, 0.1, len(x))
    y = (y - y[:ROWS].mean()) / y[:ROWS].std()
    NetworkEnsemble(2).fit(x[:ROWS], y[:ROWS])  # the first call pays for PyTorch's own set-up
    ensemble, started = NetworkEnsemble(MEMBERS, random_state=0), time.perf_counter()
    together = ensemble.fit(x[:ROWS], y[:ROWS]).predict(x[ROWS:])
    batched = time.perf_counter() - started
    start = ensemble.draw_start(ROWS, INPUTS, 1)
    tensors = [torch.tensor(part, dtype=torch.float32) for part in (x[:ROWS], y[:ROWS], x[ROWS:])]
    started = time.perf_counter()
    alone = [
        train_alone(ensemble, [w[i] for w in start.weights], start.stops_on[i] > 0, *tensors)
        for i in range(MEMBERS)
    ]
    looped = time.perf_counter() - started
    rows = {
        "one tensor": {"seconds": batched, "test RMSE": rmse(together - y[ROWS:])},
        "a loop": {"seconds": looped, "test RMSE": rmse(np.mean(alone, axis=0) - y[ROWS:])},
    }
    show(f"{MEMBERS} members: {looped / batched:.0f} times faster as one tensor", rows, 4)
