"""What every descriptor set provides."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TypeAlias

from rdkit import Chem, rdBase

from qsrr.arrays import Floats
from qsrr.structures.conformers import lowest_energy_conformer


class Molecule:
    """A standardised structure, parsed and embedded at most once for all sets."""

    def __init__(self, smiles: str) -> None:
        self.smiles = smiles

    @cached_property
    def mol(self) -> Chem.Mol:
        return Chem.MolFromSmiles(self.smiles)

    @cached_property
    def conformer(self) -> Chem.Mol:
        return lowest_energy_conformer(self.smiles)


Calculator: TypeAlias = Callable[[Molecule], "Sequence[float] | Floats"]


class DescriptorSet(ABC):
    is_cached = True
    is_3d = False

    @property
    @abstractmethod
    def meanings(self) -> dict[str, str]:
        """Each descriptor's name, in order, and what it measures."""

    @abstractmethod
    def calculator(self, names: Sequence[str]) -> Calculator:
        """A function for just these descriptors. Values that do not exist are NaN."""

    def meaning_among(self, name: str, structures: Sequence[str]) -> str:
        return self.meanings[name]

    def version(self) -> str:
        return f"rdkit {rdBase.rdkitVersion}"

    def cost(self, name: str) -> float:
        """Roughly the milliseconds that this descriptor adds to a prediction."""
        return 0.0


class AllAtOnceSet(DescriptorSet):
    """A set that is no quicker to compute in part."""

    @abstractmethod
    def values(self, molecule: Molecule) -> dict[str, float]: ...

    def calculator(self, names: Sequence[str]) -> Calculator:
        def calculate(molecule: Molecule) -> list[float]:
            values = self.values(molecule)
            return [values[name] for name in names]

        return calculate
