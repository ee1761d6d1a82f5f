"""Molecules as small integer arrays.

Shipped weights depend on this coding: a change needs a new coding beside it, not an edit.
"""

from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from rdkit import Chem

_ELEMENTS = {z: code for code, z in enumerate((6, 7, 8, 9, 15, 16, 17, 35, 53, 5, 14, 34), 1)}
# Element, degree, hydrogens, charge, hybridisation, aromatic, valence, smallest ring, ring count.
_FIELD_SIZES = np.array([13, 6, 5, 3, 7, 2, 7, 8, 4])
_FIELD_STARTS = np.cumsum(_FIELD_SIZES) - _FIELD_SIZES
ATOM_CODES, ATOM_FIELDS = int(_FIELD_SIZES.sum()), len(_FIELD_SIZES)
TYPICAL_ATOMS = 25.0
_QUESTIONS = (
    Chem.Atom.GetAtomicNum,
    Chem.Atom.GetTotalNumHs,
    Chem.Atom.GetFormalCharge,
    Chem.Atom.GetHybridization,
    Chem.Atom.GetIsAromatic,
    Chem.Atom.GetTotalValence,
)


class Graph(NamedTuple):
    """One molecule: a row of codes for each atom, and each atom's neighbours in turn."""

    codes: NDArray[np.uint8]
    degrees: NDArray[np.int16]
    neighbours: NDArray[np.int16]

    def __reduce__(self) -> tuple[Any, ...]:
        """Bytes cross from a worker many times sooner than three arrays."""
        return _from_bytes, tuple(part.tobytes() for part in self)


def _from_bytes(codes: bytes, degrees: bytes, neighbours: bytes) -> Graph:
    counts, listed = np.frombuffer(degrees, np.int16), np.frombuffer(neighbours, np.int16)
    return Graph(np.frombuffer(codes, np.uint8).reshape(len(counts), -1), counts, listed)


class GraphBatch(NamedTuple):
    """Several graphs as one, with atoms numbered through."""

    codes: NDArray[np.int64]
    neighbours: NDArray[np.int64]
    neighbour_starts: NDArray[np.int64]
    atom_counts: NDArray[np.int64]


@lru_cache(maxsize=4096)
def _coded(answers: tuple[int, ...]) -> bytes:
    degree, ring_size, rings, element, hydrogens, charge, *rest = map(int, answers)
    fields = [_ELEMENTS.get(element, 0), degree, hydrogens, charge + 1, *rest, ring_size - 2, rings]
    return bytes((np.clip(fields, 0, _FIELD_SIZES - 1) + _FIELD_STARTS).tolist())


def molecular_graph(mol: Chem.Mol, order: Sequence[int] | None = None) -> Graph:
    """Code a molecule's heavy atoms and bonds. `stereo_graph` adds stereochemistry."""
    adjacency, rings = Chem.GetAdjacencyMatrix(mol), mol.GetRingInfo()
    if order is None:
        order = range(len(adjacency))
    else:
        places = np.array(order)
        adjacency = adjacency.take(places, 0).take(places, 1)
    owners, neighbours = adjacency.nonzero()
    degrees, atoms = np.bincount(owners, minlength=len(order)), list(map(mol.GetAtomWithIdx, order))
    rows = zip(
        degrees.tolist(),
        map(rings.MinAtomRingSize, order),
        map(rings.NumAtomRings, order),
        *(map(ask, atoms) for ask in _QUESTIONS),
        strict=True,
    )
    codes = np.frombuffer(b"".join(map(_coded, rows)), np.uint8).reshape(len(atoms), -1)
    return Graph(codes, degrees.astype(np.int16), neighbours.astype(np.int16))


def elements_of(graph: Graph) -> frozenset[int] | None:
    """Its atomic numbers; None if it has one that the coding does not tell apart."""
    return _elements(frozenset(graph.codes[:, 0].tobytes()))


@lru_cache(maxsize=256)
def _elements(codes: frozenset[int]) -> frozenset[int] | None:
    return None if 0 in codes else frozenset(z for z, code in _ELEMENTS.items() if code in codes)


def batch_graphs(graphs: Sequence[Graph]) -> GraphBatch:
    atom_counts = np.array([len(graph.codes) for graph in graphs], dtype=np.int64)
    first_atoms = np.cumsum(atom_counts) - atom_counts
    shifts = np.repeat(first_atoms, [len(graph.neighbours) for graph in graphs])
    degrees = np.concatenate([graph.degrees for graph in graphs]).astype(np.int64)
    return GraphBatch(
        np.concatenate([graph.codes for graph in graphs]).astype(np.int64),
        np.concatenate([graph.neighbours for graph in graphs]) + shifts,
        np.cumsum(degrees) - degrees,
        atom_counts,
    )
