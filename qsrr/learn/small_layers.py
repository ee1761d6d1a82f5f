"""Layers of many small networks for PyTorch, with NumPy's arithmetic on the same memory.

For a thousand matrices of a few rows each, NumPy's product and tanh are several times quicker.
"""

from typing import Any

import numpy as np
import torch
from torch import Tensor


class _Affine(torch.autograd.Function):
    @staticmethod
    def forward(ctx: Any, inputs: Tensor, weights: Tensor, bias: Tensor) -> Tensor:
        ctx.arrays = inputs.detach().numpy(), weights.detach().numpy()
        ctx.is_shared_by_rows = bias.shape[1] == 1
        return torch.from_numpy(np.matmul(*ctx.arrays)).add_(bias)

    @staticmethod
    def backward(ctx: Any, *gradients: Tensor) -> tuple[Tensor | None, ...]:
        (inputs, weights), after = ctx.arrays, gradients[0].contiguous().numpy()
        of_inputs = None
        if ctx.needs_input_grad[0]:  # NumPy has no quick product over a single column
            of_inputs = torch.from_numpy(
                _outer(after, weights) if after.shape[2] == 1 else after @ weights.mT
            )
        rows = np.ones((1, after.shape[1]), after.dtype)
        of_bias = rows @ after if ctx.is_shared_by_rows else after
        return of_inputs, torch.from_numpy(inputs.mT @ after), torch.from_numpy(of_bias)


def _outer(after: Any, weights: Any) -> Any:
    return np.einsum("mr,mh->mrh", after[..., 0], weights[..., 0])


class _Tanh(torch.autograd.Function):
    @staticmethod
    def forward(ctx: Any, values: Tensor) -> Tensor:
        ctx.result = np.tanh(values.detach().numpy())
        return torch.from_numpy(ctx.result)

    @staticmethod
    def backward(ctx: Any, *gradients: Tensor) -> Tensor:
        return gradients[0] * torch.from_numpy(1 - ctx.result**2)


def affine(inputs: Tensor, weights: Tensor, bias: Tensor) -> Tensor:
    """inputs·weights + bias for each member; one set of inputs may serve them all."""
    return _Affine.apply(inputs, weights, bias)


def tanh(values: Tensor) -> Tensor:
    return _Tanh.apply(values)
