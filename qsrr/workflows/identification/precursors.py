"""A row's precursor ion: as the input states it, and computed where it does not."""

import math
import re
from collections.abc import Mapping

from qsrr.errors import RowError
from qsrr.structures.adducts import Adduct, read_adduct
from qsrr.structures.ions import (
    HYDROGEN,
    Analyte,
    Atoms,
    mass_of,
    read_charge,
    read_formula,
    write_formula,
)
from qsrr.tables.columns.numbers import parse_number
from qsrr.tables.formats.compound_lists import Ion

_PROTONATED, _DEPROTONATED = "[M+H]+", "[M-H]-"
_USUAL_ADDUCTS = (
    *(_PROTONATED, _DEPROTONATED, "[M+Na]+", "[M+NH4]+", "[M+K]+", "[M+H-H2O]+", "[M]+"),
    *("[M+HCOO]-", "[M+CH3COO]-", "[M+Cl]-", "[M+2H]2+", "[M-2H]2-", "[2M+H]+", "[2M+Na]+"),
    "[2M-H]-",
)
_MZ_TOLERANCE = 0.05


def precursor_of(
    stated: Mapping[str, str], analyte: Analyte | None, default: Adduct | None
) -> tuple[Ion, list[str]]:
    """The ion, and what the user should be told about it. Raises `RowError`."""
    mz, typed = parse_number(stated["mz"]), read_formula(stated["formula"])
    if stated["mz"] and math.isnan(mz):
        raise RowError(f"the m/z is '{stated['mz'][:30]}', not a number")
    has_mz = mz > 0

    def fitting(adduct: Adduct) -> Atoms | None:
        molecules = (atoms for atoms in (typed, _molecule(analyte, adduct)) if atoms)
        return next((m for m in molecules if abs(adduct.mz(mass_of(m)) - mz) < _MZ_TOLERANCE), None)

    remarks, (sign, size) = [], read_charge(stated["charge"], stated["ion_mode"])
    if stated["adduct"]:
        listed = [read_adduct(one) for one in re.findall(r"[^|;,]+", stated["adduct"]) or [""]]
        adduct = next(filter(fitting, listed), listed[0])
        if sign * adduct.charge < 0:
            remarks.append("a charge or polarity that is not its adduct's; kept the adduct")
    else:
        adduct = _assumed(default, sign, size, analyte)
        found = next(filter(fitting, (adduct, *map(read_adduct, _USUAL_ADDUCTS))), None)
        adduct = found or adduct
        remarks.append(f"no adduct; {'the m/z fits' if found else 'assumed'} {adduct}")
    atoms = fitting(adduct) or _molecule(analyte, adduct) or typed
    if atoms is None:
        if not has_mz:
            raise RowError("no m/z, and no structure or formula to compute it from")
        return Ion(mz, str(adduct), adduct.charge, "", False), remarks
    fits = not has_mz or fitting(adduct) is not None
    if not fits:
        remarks.append("an m/z that its formula and adduct do not give; kept the m/z")
    if typed and +typed != +atoms:
        remarks.append("a formula that is not the analyte's (a salt's?); took the structure's")
    mz = mz if has_mz else round(adduct.mz(mass_of(atoms)), 5)
    is_labelled = any(isotope for _, isotope in atoms)
    return Ion(
        mz, str(adduct), adduct.charge, write_formula(atoms), fits and not is_labelled
    ), remarks


def _assumed(default: Adduct | None, sign: int, size: int, analyte: Analyte | None) -> Adduct:
    """The default, if it has the row's own sign and size of charge; else by protons alone."""
    if default and sign * default.charge >= 0 and size in (0, abs(default.charge)):
        if str(default) != _PROTONATED:
            return default
    elif default and not sign:
        sign = 1 if default.charge > 0 else -1
    if sign >= 0 and analyte and analyte.charge >= max(size, 1):
        return read_adduct(f"[M]{analyte.charge}+")  # it carries its charge already
    mark, count = "-" if sign < 0 else "+", size if size > 1 else ""
    return read_adduct(f"[M{mark}{count}H]{count}{mark}")


def _molecule(analyte: Analyte | None, adduct: Adduct) -> Atoms | None:
    """The adduct's M: for a permanent ion, the ion itself in [M]+, else its inner salt."""
    if analyte is None:
        return None
    atoms = analyte.atoms.copy()
    if adduct.terms:
        atoms[HYDROGEN] -= analyte.charge
    return atoms
