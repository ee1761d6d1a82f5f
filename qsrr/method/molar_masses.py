"""Molar masses of the additives that are weighed out, for amounts in g/L."""

import re

WATER_OF_CRYSTALS = re.compile(r"(?:[·•∙⋅.*×]| x) ?(\d{0,2}) ?h2o\b")
_WATER, _SODIUM, _POTASSIUM = 18.015, 22.990, 39.098
_WATERS = {"mono": 1, "di": 2, "tri": 3, "hepta": 7, "deca": 10, "dodeca": 12}
_HYDRATE = re.compile(rf"({'|'.join(_WATERS)})?hydrate")
_ANHYDROUS = {
    "formic acid": 46.03, "acetic acid": 60.05, "trifluoroacetic acid": 114.02,
    "phosphoric acid": 97.99, "sulfuric acid": 98.08, "citric acid": 192.12, "oxalic acid": 90.03,
    "boric acid": 61.83, "ammonium formate": 63.06, "ammonium acetate": 77.08,
    "ammonium bicarbonate": 79.06, "ammonium carbonate": 96.09, "ammonium fluoride": 37.04,
    "ammonium chloride": 53.49, "ammonium sulfate": 132.14,
    "ammonium dihydrogen phosphate": 115.03, "ammonium hydrogen phosphate": 132.06,
    "sodium acetate": 82.03, "potassium acetate": 98.14, "sodium formate": 68.01,
    "potassium formate": 84.12, "sodium carbonate": 105.99, "potassium carbonate": 138.21,
    "sodium bicarbonate": 84.01, "potassium bicarbonate": 100.12, "sodium hydroxide": 40.00,
    "potassium hydroxide": 56.11, "sodium chloride": 58.44, "potassium chloride": 74.55,
    "sodium perchlorate": 122.44,
    # Ion-pairing reagents are sold as their sodium salts.
    "butanesulfonate": 160.17, "pentanesulfonate": 174.19, "hexanesulfonate": 188.22,
    "heptanesulfonate": 202.25, "octanesulfonate": 216.27, "decanesulfonate": 244.33,
    "dodecyl sulfate": 288.38,
}  # fmt: skip
# One name stands for the salts of both metals: the anion's mass, and its charge.
_ANIONS = {
    "dihydrogen phosphate": (96.987, 1),
    "hydrogen phosphate": (95.979, 2),
    "tribasic phosphate": (94.971, 3),
    "sodium sulfate": (96.06, 2),
    "sodium nitrate": (62.004, 1),
}


def molar_mass(reagent: str, typed: str) -> float | None:
    """In g/mol. `typed`, in small letters, tells the metal and the water of crystallisation.

    >>> round(molar_mass("dihydrogen phosphate", "nah2po4·2h2o"), 1)
    156.0
    """
    mass = _ANHYDROUS.get(reagent)
    if reagent in _ANIONS and (metal := re.search(r"(potassium|^k)|sodium|^na", typed)):
        anion, charge = _ANIONS[reagent]
        mass = anion + charge * (_POTASSIUM if metal[1] else _SODIUM)
    waters: int | None = 0
    if formula := WATER_OF_CRYSTALS.search(typed):
        waters = int(formula[1] or 1)
    elif named := _HYDRATE.search(typed):
        waters = _WATERS.get(named[1])
    return None if mass is None or waters is None else mass + waters * _WATER
