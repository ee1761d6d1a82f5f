"""The CRC Handbook's tables, through the optional `chemicals` package. Nothing is downloaded."""

import math
from typing import Any

from rdkit import Chem
from rdkit.Chem import Descriptors

from qsrr.errors import QsrrError
from qsrr.theory.terms import ENTHALPY, INDEX, PERMITTIVITY, VOLUME

_ROOM_TEMPERATURES = 283.0, 309.0


def identifiers() -> Any:
    try:
        from chemicals.identifiers import get_pubchem_db
    except ImportError:
        raise QsrrError("this needs the chemicals package: pip install chemicals") from None
    return get_pubchem_db()


def handbook_values(mol: Chem.Mol) -> dict[str, float]:
    entry = identifiers().search_InChI_key(Chem.MolToInchiKey(mol))
    return values_by_cas(entry.CASs, Descriptors.MolWt(mol)) if entry else {}


def values_by_cas(cas: str, molar_mass: float) -> dict[str, float]:
    """Values for the liquid near room temperature, where the tables have them."""
    from chemicals import miscdata, permittivity, phase_change, refractivity

    def cell(table: Any, column: str) -> float:
        return float(table.at[cas, column]) if cas in table.index else math.nan

    coldest, warmest = _ROOM_TEMPERATURES
    organic = miscdata.CRC_organic_data
    is_liquid = not (cell(organic, "Tm") > warmest or cell(organic, "Tb") < coldest)
    values = {}
    if is_liquid:
        values[VOLUME] = molar_mass / cell(organic, "rho") * 1000
        values[ENTHALPY] = cell(phase_change.Hvap_data_CRC, "Hvap298") / 1000
    if is_liquid and coldest <= cell(refractivity.RI_data_CRC_organic, "RIT") <= warmest:
        values[INDEX] = cell(refractivity.RI_data_CRC_organic, "RI")
    if coldest <= cell(permittivity.permittivity_data_CRC, "T") <= warmest:
        values[PERMITTIVITY] = cell(permittivity.permittivity_data_CRC, "Permittivity")
    return {name: value for name, value in values.items() if math.isfinite(value)}
