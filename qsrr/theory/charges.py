"""Reversed-phase retention from generalized charges (Ponomarev and Dolgonosov, 2018).

For analyte i in a modifier j at volume fraction v, with RT in J/mol::

    n    = Q_i / Q_j
    G_j  = D − g_j·Q_j/2 + (88.54/RT)·Q_j²
    ln α = (n − 1)·G_j + ½·ln(M_i/(n·M_j))
    ln κ = (E/RT − g/2)·Q + D
    ln y = −n·ln(1 + (κ_j − 1)·v) + θ·[v·ln α − (1 − v)·(1 − α)/κ_j]
    k    = capacity·κ_i·y / porosity
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, fields
from functools import cache

import numpy as np
from rdkit import Chem
from rdkit.Chem import rdMolDescriptors

from qsrr.arrays import Floats
from qsrr.elution.laws import Law
from qsrr.errors import QsrrError, RowError
from qsrr.structures.standardise import standardise

GAS_CONSTANT = 8.314
ZERO_CELSIUS = 273.15
MODIFIERS = {"acetonitrile": "CC#N", "methanol": "CO", "thf": "C1CCOC1", "2-propanol": "CC(C)O"}
_ALIASES = {
    "acn": "acetonitrile",
    "mecn": "acetonitrile",
    "meoh": "methanol",
    "tetrahydrofuran": "thf",
    "ipa": "2-propanol",
    "isopropanol": "2-propanol",
}
_ELEMENTS = {"H", "C", "N", "O", "F", "Si", "P", "S", "Cl", "Br", "I"}
_LARGEST_EXPONENT = 300.0


@dataclass(frozen=True)
class Constants:
    """`capacity` is the source's value for naphthalene on 300 m²/cm³; it is not derived."""

    temperature: float = 35.0
    """Celsius."""
    capacity: float = 0.084
    porosity: float = 0.33
    surface_energy: float = 1670.0
    """E, in J/mol, for alkylated silica."""
    pair_energy: float = 88.54
    offset: float = -0.33
    """D."""
    theta: float = 1.0

    def __post_init__(self) -> None:
        if not all(math.isfinite(getattr(self, part.name)) for part in fields(self)):
            raise QsrrError("the theory's constants must be finite numbers")
        if not -50 <= self.temperature <= 250:
            raise QsrrError(f"the temperature is in Celsius, -50 to 250; not {self.temperature:g}")
        if self.capacity <= 0 or not 0 < self.porosity <= 1:
            raise QsrrError("the capacity must be above 0, and the porosity from 0 to 1")

    @property
    def rt(self) -> float:
        return GAS_CONSTANT * (self.temperature + ZERO_CELSIUS)


@dataclass(frozen=True)
class Charge:
    """What the theory counts in a molecule. g = (Σ m_a·V_a / M)^(−3/4)."""

    sigma_electrons: int
    pi_electrons: int
    conjugated_pi_bonds: int
    g: float
    molar_mass: float

    @property
    def q(self) -> float:
        """Q = (Nσ + √2·(Nπ − πd))^¾ + (√2·πd)^¾"""
        localised = self.sigma_electrons + 2**0.5 * (self.pi_electrons - self.conjugated_pi_bonds)
        return localised**0.75 + (2**0.5 * self.conjugated_pi_bonds) ** 0.75

    def b(self, constants: Constants) -> float:
        return constants.surface_energy / constants.rt - self.g / 2

    def ln_kappa(self, constants: Constants) -> float:
        return self.b(constants) * self.q + constants.offset

    def big_g(self, constants: Constants) -> float:
        pairs = constants.pair_energy / constants.rt * self.q**2
        return constants.offset - self.g * self.q / 2 + pairs

    def ln_alpha(self, reference: "Charge", constants: Constants) -> float:
        n = self.q / reference.q
        masses = self.molar_mass / (n * reference.molar_mass)
        return (n - 1) * reference.big_g(constants) + math.log(masses) / 2


def charge_of(mol: Chem.Mol) -> Charge:
    """Count on the Kekulé form with its hydrogens; lone pairs neither count nor conjugate."""
    mol = Chem.AddHs(mol)
    if lacking := {atom.GetSymbol() for atom in mol.GetAtoms()} - _ELEMENTS:
        raise RowError(f"the theory has no atomic volume for {', '.join(sorted(lacking))}")
    if mol.GetNumBonds() == 0:
        raise RowError("the theory needs at least one bond")
    Chem.Kekulize(mol, clearAromaticFlags=True)
    multiple = [(bond, int(bond.GetBondTypeAsDouble()) - 1) for bond in mol.GetBonds()]
    multiple = [(bond, count) for bond, count in multiple if count > 0]
    pi_bonds = np.zeros(mol.GetNumAtoms())
    for bond, count in multiple:
        pi_bonds[[bond.GetBeginAtomIdx(), bond.GetEndAtomIdx()]] += count

    def is_conjugated(bond: Chem.Bond) -> bool:
        return any(
            link.GetBondType() == Chem.BondType.SINGLE
            and pi_bonds[link.GetOtherAtomIdx(end.GetIdx())]
            for end in (bond.GetBeginAtom(), bond.GetEndAtom())
            for link in end.GetBonds()
        )

    masses, degrees = np.array([(atom.GetMass(), atom.GetDegree()) for atom in mol.GetAtoms()]).T
    return Charge(
        sigma_electrons=2 * mol.GetNumBonds(),
        pi_electrons=2 * sum(count for _, count in multiple),
        conjugated_pi_bonds=sum(count for bond, count in multiple if is_conjugated(bond)),
        g=float((masses @ (degrees + 2**0.5 * pi_bonds) / masses.sum()) ** -0.75),
        molar_mass=float(masses.sum()),
    )


def modifier_name(text: str) -> str:
    """The usual name of a known modifier, or else the SMILES as typed."""
    name = _ALIASES.get(text.strip().lower(), text.strip().lower())
    return name if name in MODIFIERS else text.strip()


@cache
def modifier_charge(modifier: str) -> Charge:
    try:
        smiles = standardise(MODIFIERS.get(modifier_name(modifier), modifier)).smiles
        return charge_of(Chem.MolFromSmiles(smiles))
    except RowError as error:
        raise QsrrError(
            f"the modifier '{modifier}' is not one of {', '.join(MODIFIERS)}, nor a usable "
            f"SMILES ({error})"
        ) from None


@dataclass(frozen=True)
class ChargeLaw(Law):
    """k(v) of the module's equations. The parameters are ln k in water's limit, n and ln α."""

    modifier_kappa: float
    theta: float
    name = "generalized-charges"
    parameter_names = ("ln_prefactor", "n", "ln_alpha")

    def ln_y(self, v: Floats) -> Floats:
        _, n, ln_alpha = self.parameters.T
        alpha = np.exp(np.minimum(ln_alpha, _LARGEST_EXPONENT))
        exchange = v * ln_alpha - (1 - v) * (1 - alpha) / self.modifier_kappa
        return -n * np.log1p((self.modifier_kappa - 1) * v) + self.theta * exchange

    def _ln_k(self, x: Floats) -> Floats:
        return self.parameters[:, 0] + self.ln_y(x)


def laws_for(analytes: Sequence[Charge], modifier: Charge, constants: Constants) -> ChargeLaw:
    prefactor = math.log(constants.capacity / constants.porosity)
    parameters = [
        (prefactor + one.ln_kappa(constants), one.q / modifier.q, one.ln_alpha(modifier, constants))
        for one in analytes
    ]
    kappa = math.exp(modifier.ln_kappa(constants))
    return ChargeLaw(np.array(parameters).reshape(-1, 3), kappa, constants.theta)


_IONISABLE = Chem.MolFromSmarts(
    "[$([OX2H1][C,S,P]=O),$([NX3;!$(N[C,S,P]=[O,S]);!$(Na);!$(N~[N,O])]),$([!+0;!$(*~[!+0])])]"
)


def outside_theory(mol: Chem.Mol) -> str:
    """Why the theory, which knows no polar forces, does not cover a molecule; or nothing."""
    if mol.HasSubstructMatch(_IONISABLE):
        return "ionisable: outside the theory"
    if rdMolDescriptors.CalcTPSA(mol, includeSandP=True) > 0:
        return "polar: outside the theory"
    return ""
