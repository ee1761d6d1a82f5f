"""Run an encoder on NumPy. `network.py` is the same network in PyTorch, for training.

Molecules of like size go together as one array of (molecules, atoms, width), so that the sum over
an atom's neighbours is a product with a small adjacency matrix. Atoms that the network cannot tell
apart are computed once.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import safetensors.numpy

from qsrr.arrays import Floats, Ints
from qsrr.encoder.folding import Folded, folded
from qsrr.encoder.graphs import TYPICAL_ATOMS, Graph
from qsrr.encoder.weights import Encoder

_ATOMS_AT_ONCE = 450  # small enough for the processor's cache
_EPSILON = 1e-5  # of PyTorch's LayerNorm


class _Round(NamedTuple):
    local: Floats
    whole: Floats
    whole_bias: Floats
    update: Floats


class _Network(NamedTuple):
    """Each matrix takes rows; `last` has the readout's two layers and the heads, with biases."""

    embed: Floats
    rounds: list[_Round]
    last: list[tuple[Floats, Floats]]


def _centred(weights: Floats) -> Floats:
    """States are only ever read through a layer norm, so their mean can go once and for all."""
    return weights - weights.mean(axis=-1, keepdims=True)


@lru_cache(maxsize=2)
def _networks(encoder: Encoder) -> list[_Network]:
    about, tensors = encoder.description, safetensors.numpy.load(encoder.content)

    def network(member: int) -> _Network:
        def read(name: str) -> Floats:
            return np.ascontiguousarray(tensors[f"{member}.{name}"].T, dtype=np.float32)

        # Halved, as silu(x) = h + h·tanh(h) with h = x/2.
        rounds = [
            _Round(
                read(f"rounds.{n}.local.weight") / 2,
                read(f"rounds.{n}.whole.weight") / (2 * TYPICAL_ATOMS),
                read(f"rounds.{n}.whole.bias") / 2,
                _centred(read(f"rounds.{n}.update.weight")),
            )
            for n in range(about["rounds"])
        ]
        layers = ("readout.1", "readout.4", "heads")
        last = [(read(f"{one}.weight"), read(f"{one}.bias")) for one in layers]
        embed = _centred(np.vstack([read("embed.weight"), read("embed.bias")]))
        # The first round reads the atoms' codes, which are fewer than the states' units.
        halves = np.vsplit(rounds[0].local, 2)
        rounds[0] = rounds[0]._replace(local=np.vstack([embed @ half for half in halves]))
        return _Network(embed, rounds, last)

    return [network(member) for member in range(about["members"])]


def _silu_of_twice(half: Floats, out: Floats | None = None) -> Floats:
    result = np.tanh(half, out=out)
    result += 1
    result *= half
    return result


def _norm_factors(states: Floats) -> Floats:
    return 1 / np.sqrt(np.vecdot(states, states) / states.shape[1] + _EPSILON)


def _atom_sums(
    network: _Network, marks: Floats, links: Floats, copies: Floats, room: Floats
) -> Floats:
    """`links` gives for each atom a row that picks itself, and one that counts its neighbours.

    The large arrays lie in `room`: fresh ones can cost more in page faults than in arithmetic.
    """
    states, half, active = room[:3, : len(marks)]
    by_molecule = np.matmul(marks, network.embed, out=states).reshape(*copies.shape, -1)

    def normed_sum() -> tuple[Floats, Floats]:
        factors = _norm_factors(states).reshape(len(copies), 1, -1)
        return factors, ((factors * copies[:, None]) @ by_molecule)[:, 0]

    sources = marks.reshape(*copies.shape, -1)
    for one in network.rounds:
        factors, total = normed_sum()
        heard = room[3:].reshape(-1)[: 2 * sources.size].reshape(*links.shape[:2], -1)
        np.matmul(links * factors, sources, out=heard)
        np.matmul(heard.reshape(len(states), -1), one.local, out=half)
        half.reshape(by_molecule.shape)[:] += (total @ one.whole + one.whole_bias)[:, None]
        states += np.matmul(_silu_of_twice(half, active), one.update, out=half)
        sources = by_molecule
    return normed_sum()[1]


def _padded(graphs: Sequence[Folded], atom_codes: int) -> tuple[Floats, Floats, Floats]:
    counts = np.array([len(graph.codes) for graph in graphs])
    is_atom = np.arange(counts.max()) < counts[:, None]
    molecules, atoms = is_atom.nonzero()
    codes, degrees, neighbours, each = map(np.concatenate, zip(*graphs, strict=True))
    marks = np.zeros((is_atom.size, atom_codes + 1), np.float32)
    marks[np.flatnonzero(is_atom)[:, None], codes] = marks[:, -1] = 1  # the last is for the bias
    links = np.zeros((len(graphs), 2 * counts.max(), counts.max()), np.float32)
    links[molecules, 2 * atoms, atoms] = 1
    np.add.at(links, (molecules.repeat(degrees), 2 * atoms.repeat(degrees) + 1, neighbours), 1)
    copies = np.zeros(is_atom.shape, np.float32)
    copies[is_atom] = each
    return marks, links, copies


def _batches(counts: Ints) -> Iterator[Ints]:
    order = np.argsort(-counts, kind="stable")
    while len(order):
        size = max(1, _ATOMS_AT_ONCE // counts[order[0]])
        yield order[:size]
        order = order[size:]


def encode(encoder: Encoder, graphs: Sequence[Graph]) -> Floats:
    """A row of `encoder.feature_names` for each graph."""
    networks, counts = _networks(encoder), np.array([len(graph.codes) for graph in graphs], int)
    marks, width = networks[0].embed.shape
    totals = np.empty((len(networks), len(graphs), width), np.float32)
    room = np.empty((5 + 2 * marks // width, max(_ATOMS_AT_ONCE, *counts), width), np.float32)
    smaller = folded(graphs, len(networks[0].rounds))
    for rows in _batches(np.array([len(graph.codes) for graph in smaller])):
        batch = _padded([smaller[row] for row in rows], encoder.atom_codes)
        totals[:, rows] = [_atom_sums(network, *batch, room) for network in networks]
    pooled, hidden, outputs = totals / TYPICAL_ATOMS, [], []
    means = totals / counts[:, None].astype(np.float32)
    for network, values in zip(networks, np.concatenate([pooled, means], axis=2), strict=True):
        *readout, (heads, heads_bias) = network.last
        for weights, bias in readout:
            values = _silu_of_twice((values @ weights + bias) / 2)
        hidden.append(values)
        outputs.append(values @ heads + heads_bias)
    return np.hstack([np.mean(outputs, axis=0), *hidden, *pooled])
