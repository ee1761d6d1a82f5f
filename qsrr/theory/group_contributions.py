"""Estimates of a liquid's properties near 25 °C from the groups in its structure.

Molar volume, molar refraction and ΔHvap are sums over groups; n follows from Lorentz–Lorenz;
ln ε is a function of the groups' concentrations. `qsrr.pretraining.properties` fits the
coefficients and measures their errors.
"""

import json
import math
from collections import Counter
from functools import cache
from pathlib import Path
from typing import Any

from rdkit import Chem

from qsrr.theory.terms import ENTHALPY, INDEX, PERMITTIVITY, VOLUME

COEFFICIENTS = Path(__file__).with_suffix(".json")
_CORRECTIONS = {
    name: Chem.MolFromSmarts(pattern)
    for name, pattern in {
        "acid": "C(=O)[OH]",
        "ester": "[#6](=O)[OX2H0]",
        "amide": "C(=O)[NX3]",
        "amide NH": "C(=O)[NX3;!H0]",
        "phenol": "c[OH]",
        "aryl ether": "c[OX2H0]",
        "aniline": "c[NX3+0]",
        "aryl halide": "c[F,Cl,Br,I]",
        "geminal halogens": "[F,Cl,Br,I][#6][F,Cl,Br,I]",
        "geminal oxygens": "[OX2][CX4][OX2]",
        "hindered OH": "[OH][CX4H0]",
        "secondary OH": "[OH][CX4H1]",
        "conjugation": "[$(*=*),a]-!@[$(*=*),a]",
    }.items()
}


def count_groups(mol: Chem.Mol) -> tuple[Counter[str], Counter[str]]:
    """Atom types, of which an estimate must know every one; and corrections to their sum."""
    atoms = Counter(
        f"{atom.GetSymbol().lower() if atom.GetIsAromatic() else atom.GetSymbol()}"
        f"H{atom.GetTotalNumHs()}D{atom.GetDegree()}{atom.GetFormalCharge() or ''}"
        for atom in mol.GetAtoms()
    )
    corrections = Counter(
        {name: len(mol.GetSubstructMatches(p)) for name, p in _CORRECTIONS.items()}
    )
    corrections.update(f"ring {min(len(ring), 7)}" for ring in mol.GetRingInfo().AtomRings())
    corrections["molecule"] = 1
    return atoms, +corrections


def predictors(name: str, groups: Counter[str], volume: float) -> dict[str, float]:
    """What a property's linear model is linear in."""
    if name == INDEX:
        return {group: count / volume for group, count in groups.items()}
    if name != PERMITTIVITY:
        return dict(groups)
    shares = {group: math.sqrt(100 * count / volume) for group, count in groups.items()}
    return {"constant": 1.0, **shares, **{f"has {group}": 1.0 for group in groups}}


def to_linear(name: str, value: float) -> float:
    if name == INDEX:
        return (value**2 - 1) / (value**2 + 2)
    return math.log(value) if name == PERMITTIVITY else value


def from_linear(name: str, total: float) -> float:
    if name == INDEX:
        return math.sqrt((1 + 2 * total) / (1 - total)) if 0 < total < 1 else math.nan
    return max(math.exp(min(total, 5.3)), 1.8) if name == PERMITTIVITY else total


@cache
def models() -> dict[str, Any]:
    """For each property: `coefficients`, the `atom_types` it knows, and its measured `error`."""
    return json.loads(COEFFICIENTS.read_text(encoding="utf-8"))


def estimate(mol: Chem.Mol, fitted: dict[str, Any] | None = None) -> dict[str, float]:
    """Each property for which every atom type is known."""
    fitted = models() if fitted is None else fitted
    atoms, corrections = count_groups(mol)
    values: dict[str, float] = {}
    for name in (VOLUME, ENTHALPY, INDEX, PERMITTIVITY):
        if name not in fitted or not set(atoms) <= set(fitted[name]["atom_types"]):
            continue
        if name in (INDEX, PERMITTIVITY) and VOLUME not in values:
            continue
        terms = predictors(name, atoms + corrections, values.get(VOLUME, math.nan))
        total = sum(fitted[name]["coefficients"].get(term, 0.0) * x for term, x in terms.items())
        if (value := from_linear(name, total)) > 0:
            values[name] = value
    return values


def error_of(name: str, value: float) -> float:
    """The root-mean-square error of an estimate; for permittivity it is relative."""
    return float(models()[name]["error"]) * (value if name == PERMITTIVITY else 1.0)
