"""Formulas, masses and charges, from RDKit's isotope masses."""

import re
from collections import Counter
from typing import NamedTuple, TypeAlias

from rdkit import Chem, rdBase

from qsrr.structures.parse import parse_structure
from qsrr.structures.standardise import standardise

Atoms: TypeAlias = Counter[tuple[str, int]]
"""Counts by element and mass number; 0 stands for the most abundant isotope."""

ELECTRON_MASS = 0.000548579909
HYDROGEN = ("H", 0)
_ELEMENTS = Chem.GetPeriodicTable()
_SYMBOLS = {_ELEMENTS.GetElementSymbol(number) for number in range(1, 104)}
_ATOM = re.compile(r"(?:\[(\d+)([A-Z][a-z]?)\]|([A-Z][a-z]?))(\d*)")


def read_formula(text: str) -> Atoms | None:
    """A plain formula, such as ``C8 H10 N4 O2`` or ``C7[13C]H8D2N4O2``; None for other text."""
    text = "".join(text.split())
    if not text or _ATOM.sub("", text):
        return None
    atoms: Atoms = Counter()
    for mass_number, labelled, plain, count in _ATOM.findall(text):
        symbol, isotope = ("H", 2) if plain == "D" else (labelled or plain, int(mass_number or 0))
        if symbol not in _SYMBOLS or isotope > 300 or not _mass(symbol, isotope):
            return None
        atoms[symbol, isotope] += int(count or 1)
    return atoms


def write_formula(atoms: Atoms) -> str:
    """In Hill's order."""
    first = ("C", "H") if any(symbol == "C" for symbol, _ in atoms) else ()
    ordered = sorted((+atoms).items(), key=lambda item: (item[0][0] not in first, item[0]))
    return "".join(
        (f"[{isotope}{symbol}]" if isotope else symbol) + (str(count) if count > 1 else "")
        for (symbol, isotope), count in ordered
    )


def _mass(symbol: str, isotope: int) -> float:
    if isotope:
        return _ELEMENTS.GetMassForIsotope(symbol, isotope)
    return _ELEMENTS.GetMostCommonIsotopeMass(symbol)


def mass_of(atoms: Atoms) -> float:
    return sum(count * _mass(*atom) for atom, count in atoms.items())


def read_charge(charge: str, polarity: str) -> tuple[int, int]:
    """The sign and the size of an ion's charge; each is 0 where the cells do not say.

    Programs write 1 or 1+ by default, so that either cell alone can make it negative.

    >>> [read_charge(*cells) for cells in (("1-", ""), ("2", ""), ("1+", "Negative"), ("", "ESI-"))]
    [(-1, 1), (0, 2), (-1, 1), (-1, 0)]
    """
    charge, polarity = (
        re.sub("[−–]", "-", cell).strip("' ").lower() for cell in (charge, polarity)
    )
    match = re.fullmatch(r"([+-]?) ?([1-9])(?:[.,]0+)? ?([+-]?)", charge)
    if match is None and not polarity and not charge[-1:].isdigit():
        polarity = charge  # MetaboLights tables have `negative` there
    marks, size = (match[1] + match[3], int(match[2])) if match else ("", 0)
    if "-" in marks or re.search(r"^n$|\bneg|neg$|^-(1(\.0)?|ve)?$|[a-z( ]-\)?$", polarity):
        return -1, size
    return int("+" in marks or bool(re.search(r"^p$|\bpos|\+", polarity))), size


class Analyte(NamedTuple):
    smiles: str
    inchikey: str
    atoms: Atoms
    charge: int


def _atoms_of(mol: Chem.Mol) -> Atoms:
    return Counter((atom.GetSymbol(), atom.GetIsotope()) for atom in Chem.AddHs(mol).GetAtoms())


class Analyse:
    """A worker's task: a structure without its counter-ions, but with its isotope labels."""

    def prepare(self) -> None:
        pass

    def __call__(self, item: str) -> Analyte:
        mol = parse_structure(item)
        atoms, charge = _atoms_of(mol), Chem.GetFormalCharge(mol)
        if any(isotope for _, isotope in atoms):
            standard = parse_structure(standardise(item).smiles)
            size = standard.GetNumHeavyAtoms()
            parts = Chem.GetMolFrags(mol, asMols=True)
            mol = min(parts, key=lambda part: abs(part.GetNumHeavyAtoms() - size))
            atoms, charge = _atoms_of(mol), Chem.GetFormalCharge(standard)
            atoms[HYDROGEN] += charge - Chem.GetFormalCharge(mol)
        with rdBase.BlockLogs():
            return Analyte(Chem.MolToSmiles(mol), Chem.MolToInchiKey(mol), atoms, charge)
