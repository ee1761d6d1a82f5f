"""The message-passing network."""

from typing import Any, NamedTuple

import safetensors.torch
import torch
from torch import Tensor, nn
from torch.nn import functional

from qsrr.encoder.graphs import ATOM_CODES, TYPICAL_ATOMS, GraphBatch
from qsrr.encoder.weights import Encoder


class Encoded(NamedTuple):
    """A batch's pooled atom states, its last hidden layer, and an output for each task."""

    pooled: Tensor
    hidden: Tensor
    outputs: Tensor


class _Sum(NamedTuple):
    """A sparse 0/1 matrix, as the columns that each row adds up."""

    columns: Tensor
    starts: Tensor

    def __call__(self, values: Tensor) -> Tensor:
        return functional.embedding_bag(self.columns, values, self.starts, mode="sum")


class _SparseProduct(torch.autograd.Function):
    """Uses the known transpose for the gradient, which is far quicker than a scatter."""

    @staticmethod
    def forward(ctx: Any, values: Tensor, matrix: _Sum, transpose: _Sum) -> Tensor:
        ctx.transpose = transpose
        return matrix(values)

    @staticmethod
    def backward(ctx: Any, *gradients: Tensor) -> tuple[Tensor, None, None]:
        return ctx.transpose(gradients[0].contiguous()), None, None


class _Topology:
    def __init__(self, batch: GraphBatch) -> None:
        counts = torch.from_numpy(batch.atom_counts)
        atoms = torch.arange(len(batch.codes))
        self.counts = counts[:, None]
        self._bonds = _Sum(
            torch.from_numpy(batch.neighbours), torch.from_numpy(batch.neighbour_starts)
        )
        self._pool = _Sum(atoms, counts.cumsum(0) - counts)
        self._spread = _Sum(torch.repeat_interleave(counts), atoms)

    def from_neighbours(self, states: Tensor) -> Tensor:
        return self._apply(states, self._bonds, self._bonds)

    def to_molecules(self, states: Tensor) -> Tensor:
        return self._apply(states, self._pool, self._spread)

    def to_atoms(self, states: Tensor) -> Tensor:
        return self._apply(states, self._spread, self._pool)

    @staticmethod
    def _apply(states: Tensor, matrix: _Sum, transpose: _Sum) -> Tensor:
        product: Tensor = _SparseProduct.apply(states, matrix, transpose)
        return product


class _Round(nn.Module):
    """Each atom hears its neighbours and a summary of the whole molecule."""

    def __init__(self, width: int) -> None:
        super().__init__()
        self.norm = nn.LayerNorm(width, elementwise_affine=False)
        self.local = nn.Linear(2 * width, width, bias=False)
        self.whole = nn.Linear(width, width)
        self.update = nn.Linear(width, width, bias=False)

    def forward(self, states: Tensor, topology: _Topology) -> Tensor:
        normed = self.norm(states)
        local = self.local(torch.cat([normed, topology.from_neighbours(normed)], dim=1))
        whole = topology.to_atoms(self.whole(topology.to_molecules(normed) / TYPICAL_ATOMS))
        updated: Tensor = states + self.update(functional.silu(local + whole))
        return updated


class MessagePassingNetwork(nn.Module):
    """Residual message passing, sum and mean pooling, and one linear output for each task."""

    def __init__(
        self,
        width: int,
        rounds: int,
        hidden: int,
        tasks: int,
        dropout: float = 0.0,
        atom_codes: int = ATOM_CODES,
    ):
        super().__init__()
        self.embed = nn.Linear(atom_codes, width)
        self.rounds = nn.ModuleList(_Round(width) for _ in range(rounds))
        self.norm = nn.LayerNorm(width, elementwise_affine=False)
        self.readout = nn.Sequential(
            nn.Dropout(dropout),
            nn.Linear(2 * width, 2 * hidden),
            nn.SiLU(),
            nn.Dropout(dropout),
            nn.Linear(2 * hidden, hidden),
            nn.SiLU(),
        )
        self.heads = nn.Linear(hidden, tasks)

    def forward(self, batch: GraphBatch) -> Encoded:
        topology = _Topology(batch)
        codes = torch.from_numpy(batch.codes)
        marks = torch.zeros(len(codes), self.embed.in_features).scatter_(1, codes, 1.0)
        states = self.embed(marks)
        for message_round in self.rounds:
            states = message_round(states, topology)
        total = topology.to_molecules(self.norm(states)).float()
        with torch.autocast("cpu", enabled=False):  # times need more than bfloat16's 3 digits
            pooled = total / TYPICAL_ATOMS
            hidden = self.readout(torch.cat([pooled, total / topology.counts], dim=1))
            return Encoded(pooled, hidden, self.heads(hidden))


def load_networks(encoder: Encoder) -> list[MessagePassingNetwork]:
    about, tensors = encoder.description, safetensors.torch.load(encoder.content)
    networks = []
    for member in range(about["members"]):
        with torch.random.fork_rng(devices=[]):
            network = MessagePassingNetwork(
                about["width"],
                about["rounds"],
                about["hidden"],
                len(about["tasks"]),
                atom_codes=encoder.atom_codes,
            )
        network.load_state_dict({key: tensors[f"{member}.{key}"] for key in network.state_dict()})
        networks.append(network.eval())
    return networks
