"""Fold together the atoms of a molecule that message passing cannot tell apart."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from qsrr.arrays import Ints
from qsrr.encoder.graphs import Graph, GraphBatch, batch_graphs

_ODD = np.uint64(0x9E3779B97F4A7C15)


class Folded(NamedTuple):
    """A `Graph` with one atom for each set of like ones, of which there were `copies`."""

    codes: Ints
    degrees: Ints
    neighbours: Ints
    copies: Ints


def _mixed(values: NDArray[np.uint64]) -> NDArray[np.uint64]:
    for _ in range(2):
        values = (values ^ (values >> np.uint64(32))) * _ODD
    return values


def _surroundings(batch: GraphBatch, molecules: Ints, rounds: int) -> NDArray[np.uint64]:
    """For each atom a hash of its molecule, and of all that it can hear in so many rounds."""
    hashes = _mixed(molecules.astype(np.uint64) + _ODD)
    for codes in batch.codes.T.astype(np.uint64):
        hashes = _mixed(hashes + codes)
    edges = np.append(batch.neighbour_starts, len(batch.neighbours))
    for _ in range(rounds):
        sums = np.insert(_mixed(hashes)[batch.neighbours].cumsum(), 0, 0)
        hashes = _mixed(hashes + np.diff(sums[edges]))
    return hashes


def folded(graphs: Sequence[Graph], rounds: int) -> list[Folded]:
    batch = batch_graphs(graphs)
    molecules = np.arange(len(graphs)).repeat(batch.atom_counts)
    _, firsts, kinds, copies = np.unique(
        _surroundings(batch, molecules, rounds),
        return_index=True,
        return_inverse=True,
        return_counts=True,
    )
    is_kept = firsts[kinds] == np.arange(len(kinds))
    starts = np.searchsorted(molecules[is_kept], np.arange(len(graphs) + 1))
    places = (np.cumsum(is_kept) - 1 - starts[molecules])[firsts[kinds]]
    degrees = np.diff(batch.neighbour_starts, append=len(batch.neighbours))
    neighbours = places[batch.neighbours[is_kept.repeat(degrees)]]
    codes, degrees, copies = batch.codes[is_kept], degrees[is_kept], copies[kinds[is_kept]]
    bonds = np.append(0, degrees.cumsum())
    return [
        Folded(codes[a:b], degrees[a:b], neighbours[bonds[a] : bonds[b]], copies[a:b])
        for a, b in zip(starts, starts[1:], strict=False)
    ]
