"""The work that is sent to worker processes, one structure at a time."""

import json
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from rdkit import Chem
from rdkit.Chem.rdMolDescriptors import CalcNumBridgeheadAtoms

from qsrr.arrays import Floats
from qsrr.describing.sets import SETS
from qsrr.describing.sets.base import Calculator, Molecule
from qsrr.encoder.graphs import Graph, elements_of, molecular_graph
from qsrr.encoder.stereo import shows_relations, stereo_graph, without_stereo
from qsrr.errors import RowError
from qsrr.structures.parse import is_small_smiles, read_smiles_quickly
from qsrr.structures.reconcile import Reconciled, reconcile
from qsrr.structures.standardise import Structure, quickly_standardised, written_order

_LARGEST_VALUE = 1e30
_IN_THREE_RINGS = Chem.MolFromSmarts("[R;!R1;!R2]")


class Standardised(NamedTuple):
    smiles: str
    changes: tuple[str, ...]
    doubt: str
    graph: Graph | None


@dataclass
class Standardise:
    """An item is a row's structure cells by header, as JSON."""

    with_graph: bool = False

    def prepare(self) -> None:
        pass

    def __call__(self, item: str) -> Standardised:
        return self._result(reconcile(json.loads(item)))

    def at_once(self, item: str) -> Standardised | None:
        first, *others = json.loads(item).values()
        found = None if others or not is_small_smiles(first) else quickly_standardised(first)
        if found is None:
            return None
        return self._result(Reconciled(found.smiles, found.changes, mol=found.mol))

    def _result(self, found: Reconciled) -> Standardised:
        graph = graph_in_passing(found) if self.with_graph else None
        return Standardised(found.smiles, found.changes, found.doubt, graph)


def graph_in_passing(found: Structure | Reconciled) -> Graph | None:
    """The `molecular_graph` of its SMILES, where that needs no second parsing and is flat."""
    if found.mol is None or shows_relations(found.smiles):
        return None
    # In a cage, the rings that an older RDKit finds depend on the atoms' order.
    if CalcNumBridgeheadAtoms(found.mol) or found.mol.HasSubstructMatch(_IN_THREE_RINGS):
        return None
    return molecular_graph(found.mol, written_order(found.mol))


class Described(NamedTuple):
    rows: dict[str, Floats]
    graph: Graph | None
    elements: frozenset[int]
    heavy_atoms: int


@lru_cache(maxsize=32)
def _calculator(set_name: str, names: tuple[str, ...]) -> Calculator:
    return SETS[set_name].calculator(names)


@dataclass
class Describe:
    """The wanted descriptors of each set, for a standardised SMILES."""

    wanted: dict[str, tuple[str, ...]]
    with_graph: bool
    with_stereo: bool = False

    def prepare(self) -> None:
        self._calculators = {name: _calculator(name, names) for name, names in self.wanted.items()}

    def at_once(self, item: str) -> Described | None:
        if self.wanted or not is_small_smiles(item):
            return None
        self.prepare()
        return self(item)

    def __call__(self, item: str) -> Described:
        molecule = Molecule(item)
        needs_stereo = self.with_stereo and shows_relations(item)
        mol = molecule.mol if self.wanted else read_smiles_quickly(item, needs_stereo)
        if mol is None:
            raise RowError("the structure did not survive standardisation")
        rows = {}
        for name, calculate in self._calculators.items():
            row = np.asarray(calculate(molecule), dtype=float)
            rows[name] = np.where(np.abs(row) < _LARGEST_VALUE, row, np.nan).astype(np.float32)
        graph = elements = None
        if self.with_graph:
            graph = stereo_graph(mol) if needs_stereo else self._coded(molecular_graph(mol))
            elements = elements_of(graph)
        elements = elements or frozenset(atom.GetAtomicNum() for atom in mol.GetAtoms())
        return Described(rows, graph, elements, mol.GetNumHeavyAtoms())

    def from_graph(self, graph: Graph) -> Described:
        """Of a plain and flat structure, if no descriptor is wanted."""
        elements = elements_of(graph)
        assert elements and not self.wanted
        return Described({}, self._coded(graph), elements, len(graph.codes))

    def _coded(self, flat: Graph) -> Graph:
        return without_stereo(flat) if self.with_stereo else flat
