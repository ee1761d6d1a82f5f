"""The measurements that a model was made from, to be looked up by structure."""

import re
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial

from rdkit import Chem

from qsrr.method.description import Method
from qsrr.method.differences import taken_on_trust, unknowable
from qsrr.method.factors import chemical_factors
from qsrr.runs.record import MeasuredRuns
from qsrr.structures.mirror_images import mirror_key
from qsrr.units import Axis

_NO_HEAVY_ATOM = re.compile(r"[^A-GI-Za-z]")


@dataclass(frozen=True)
class Measured:
    """`runs` has NaN for a time or a log k that was not measured, and programs in the model's unit.

    `is_same_chemistry` takes the method of a run, and then the one that is asked about.
    """

    runs: MeasuredRuns
    is_same_chemistry: Callable[[Method, Method], bool]
    replaces_predictions: bool
    far_off: frozenset[str] = frozenset()
    """Structures whose laws follow a measurement that the other compounds make unlikely."""

    @classmethod
    def under_one_chemistry(
        cls, runs: MeasuredRuns, saved: Method, axis: Axis | None, replaces_predictions: bool
    ) -> "Measured":
        return cls(runs, partial(_is_own_chemistry, saved, axis), replaces_predictions)

    def peaks_of(self, smiles: str) -> list[int]:
        """Those of this standardised structure."""
        return self._peaks.get(smiles, [])

    def peaks_of_mirror_image(self, smiles: str) -> list[int]:
        """Those of the other structures that an achiral column cannot tell from this one."""
        alike = (one for one in self._by_atoms.get(_heavy_atoms(smiles), ()) if one != smiles)
        twins = (one for one in alike if "@" in one + smiles and _key(one) == _key(smiles))
        peaks = [peak for one in twins for peak in self._peaks[one]]
        methods, of_row = self.runs.methods, self.runs.of_row
        return [peak for peak in peaks if methods[of_row[peak]].column.phase != "chiral"]

    @cached_property
    def _peaks(self) -> dict[str, list[int]]:
        peaks = defaultdict(list)
        for peak, smiles in enumerate(self.runs.structures):
            peaks[smiles].append(peak)
        return dict(peaks)

    @cached_property
    def _by_atoms(self) -> dict[str, list[str]]:
        """This spares most structures of a long table from being parsed again."""
        structures = defaultdict(list)
        for smiles in self._peaks:
            structures[_heavy_atoms(smiles)].append(smiles)
        return dict(structures)


def _heavy_atoms(smiles: str) -> str:
    return "".join(sorted(_NO_HEAVY_ATOM.sub("", smiles)))


@lru_cache(maxsize=100_000)
def _key(smiles: str) -> str:
    """A lone stereocentre may be left undrawn. With several, that could be any diastereomer.

    >>> _key("CC(N)C(=O)O") == _key("C[C@H](N)C(=O)O")
    True
    >>> _key("CC(O)C(N)C(=O)O") == _key("C[C@@H](O)[C@H](N)C(=O)O")
    False
    """
    mol = Chem.MolFromSmiles(smiles)
    kinds = [one.type for one in Chem.FindPotentialStereo(mol)]
    if kinds.count(Chem.StereoType.Atom_Tetrahedral) != 1:
        return mirror_key(smiles)
    for atom in mol.GetAtoms():
        atom.SetChiralTag(Chem.ChiralType.CHI_UNSPECIFIED)
    return str(Chem.CanonSmiles(Chem.MolToSmiles(mol)))


def _is_own_chemistry(saved: Method, axis: Axis | None, _: Method, asked: Method) -> bool:
    """A method may say more than the model's own did, but nothing else."""
    stated = {"make of column": saved.column.name, "additives": saved.a.additives}
    is_beyond = any(
        factor.beyond(asked, known, strictly=True)
        for factor in chemical_factors()
        if (known := factor.values_in(saved))
    )
    differs = any(map(stated.get, taken_on_trust(asked, saved, axis)))
    return not (is_beyond or differs or unknowable(asked, saved, axis))
