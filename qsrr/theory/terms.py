"""The terms of the Koppel–Palm equation, and the properties that they are made from.

log V = a0 + a1·f(n²) + a2·f(ε) + a3·B + a4·ET + a5·ΔHvap + a6·Vm. The classic equation has
Hildebrand's δ² in place of ΔHvap.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from qsrr.arrays import Floats

INDEX, PERMITTIVITY, BASICITY, ET30 = "refractive_index", "permittivity", "basicity", "et30"
ENTHALPY, VOLUME = "dh_vap_kj_mol", "molar_volume_cm3_mol"
_RT_AT_25_CELSIUS = 2.479  # kJ/mol

HEADERS = {
    INDEX: r"refractiveindex.*|n|nd(20|25)?",
    PERMITTIVITY: r"(relative)?permittivity.*|dielectricconstant.*|eps|epsilon|ε",
    BASICITY: r"(palm)?basicity.*|bcm1",
    ET30: r"et(30)?(kcalmol)?",
    ENTHALPY: r"(dh|δh|deltah|h)vap(kjmol)?|enthalpyvapori[sz]ation(kjmol)?",
    VOLUME: r"(molarvolume|vm)(cm3mol|mlmol)?",
}
"""Each property's usual column headers, without case, spaces or punctuation."""
LEAST = {INDEX: 1.0, PERMITTIVITY: 1.0, ENTHALPY: 0.0, VOLUME: 0.0, ET30: 0.0}
"""Values at or below these are impossible."""


@dataclass(frozen=True)
class Term:
    meaning: str
    needs: tuple[str, ...]
    formula: Callable[..., Floats] = lambda value: value

    def of(self, properties: Mapping[str, Floats]) -> Floats:
        return self.formula(*(properties[name] for name in self.needs))


TERMS = {
    "f_n2": Term("polarisability, (n² − 1)/(n² + 2)", (INDEX,), lambda n: (n**2 - 1) / (n**2 + 2)),
    "f_eps": Term("polarity, (ε − 1)/(2ε + 1)", (PERMITTIVITY,), lambda e: (e - 1) / (2 * e + 1)),
    "basicity": Term("Palm's basicity B, cm⁻¹", (BASICITY,)),
    "et30": Term("Reichardt's ET(30), kcal/mol", (ET30,)),
    "dh_vap": Term("enthalpy of vaporisation, kJ/mol", (ENTHALPY,)),
    "molar_volume": Term("molar volume, cm³/mol", (VOLUME,)),
    "delta2": Term(
        "Hildebrand's δ² = (ΔHvap − RT)/Vm, kJ/cm³",
        (ENTHALPY, VOLUME),
        lambda enthalpy, volume: (enthalpy - _RT_AT_25_CELSIUS) / volume,
    ),
}
EQUATIONS = {
    "extended": ("f_n2", "f_eps", "basicity", "et30", "dh_vap", "molar_volume"),
    "classic": ("f_n2", "f_eps", "basicity", "et30", "delta2", "molar_volume"),
}
