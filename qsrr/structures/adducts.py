"""Adducts, as the usual programs and people spell them."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from qsrr.errors import RowError
from qsrr.structures.ions import ELECTRON_MASS, Atoms, mass_of, read_formula, write_formula

_ADDUCT = re.compile(
    r"\[?(?P<molecules>[1-9]?)M(?P<terms>([+-]\d*[A-Za-z]\w*)*)(?P<inner>[+-]*)"
    r"(\](?P<outer>[1-9]?[+-]|[+-][1-9]|\++|-+)?)?"
)
_ACETATE, _FORMATE, _TRIFLUOROACETATE = "CH3COO", "HCOO", "CF3COO"
_KNOWN_ELSEWHERE = {
    "fa": "HCOOH",
    "hac": "CH3COOH",
    "acn": "CH3CN",
    "meoh": "CH3OH",
    "tfa": "CF3COOH",
    "dmso": "C2H6OS",
    "isoprop": "C3H8O",
}
"""These stay as typed. Other abbreviations become formulas, which every program reads."""
_SPELLINGS = {
    _ACETATE: "ac oac aco acetate",
    "CH3COOH": "hoac acoh aa aceticacid",
    _FORMATE: "formate for fo ofo",
    "HCOOH": "hfa hfo formicacid",
    _TRIFLUOROACETATE: "trifluoroacetate",
    "CH3CN": "mecn accn acetonitrile",
    "CH3OH": "methanol",
    "C2H5OH": "etoh ethanol",
    "C3H8O": "ipa iproh proh isopropanol",
    "C3H7NO": "dmf",
    "C4H8O": "thf",
    "C4H11N": "dea",
    "C6H15N": "tea",
    "C3H10OSi": "tmsoh",
    "C6H10O5": "hex glc",
    "C6H10O4": "dhex rha",
    "C5H8O4": "pent",
    "C6H8O6": "hexa glca",
    "H2O": "water h2o",
    "NH4": "ammonium nh4",
    **{symbol: symbol.lower() for symbol in ("H", "Li", "Na", "K", "Cl", "Br")},
}
_ABBREVIATIONS = {one: formula for formula, spelt in _SPELLINGS.items() for one in spelt.split()}
_INSIDE_A_SALT = {
    "OAc|AcO|Ac$": _ACETATE,
    "TFA": _TRIFLUOROACETATE,
    "FA": _FORMATE,
    "Me": "(CH3)",
    "Et": "(C2H5)",
}
_ACID_OR_ANION = {"ac": "CH3COOH", "fa": _FORMATE, "tfa": _TRIFLUOROACETATE}
"""The other meaning: [M+Ac]- and [M+Ac-H]- are one ion, as are [M+FA-H]- and [M+FA]-."""
_ELEMENTS = {
    *("H", "B", "C", "N", "O", "F", "Si", "P", "S", "Cl", "As", "Se", "Br", "I"),
    *("Li", "Na", "K", "Rb", "Cs", "Mg", "Ca", "Sr", "Ba", "Al"),
    *("Cr", "Mn", "Fe", "Co", "Ni", "Cu", "Zn", "Pd", "Ag", "Cd", "Pt", "Au", "Hg", "Pb"),
}
# By formula, in Hill's order.
_CHARGES = dict.fromkeys(("H", "Li", "Na", "K", "Rb", "Cs", "Ag", "H4N"), 1)
_CHARGES |= dict.fromkeys(("Mg", "Ca", "Sr", "Ba", "Zn"), 2)
_CHARGES |= dict.fromkeys(("Cl", "Br", "CHO2", "C2H3O2", "C2F3O2"), -1)
_MOST_HYDROGENS = 9
_HALOGEN_ISOTOPES = (35, 37, 79, 81)


@dataclass(frozen=True)
class Adduct:
    molecules: int
    terms: str
    gain: float
    charge: int

    def __str__(self) -> str:
        count, charge = (str(n) if n > 1 else "" for n in (self.molecules, abs(self.charge)))
        return f"[{count}M{self.terms}]{charge}{'+' if self.charge > 0 else '-'}"

    def mz(self, mass: float) -> float:
        """(n M + gained − lost − z mₑ) / |z|, for n molecules of mass M and the charge z."""
        return (self.molecules * mass + self.gain - self.charge * ELECTRON_MASS) / abs(self.charge)


class _Term(NamedTuple):
    """A group that is gained, or lost if `times` is negative."""

    times: int
    spelling: str
    atoms: Atoms

    def __str__(self) -> str:
        return _signed(self.times) + self.spelling


@lru_cache(maxsize=1024)
def read_adduct(text: str) -> Adduct:
    """An adduct as any of the usual programs spells it. Raises `RowError`.

    >>> [str(read_adduct(text)) for text in ("M+H", "[M + Na]+", "[M+FA-H]1-", "M+2H", "[M]+*")]
    ['[M+H]+', '[M+Na]+', '[M+FA-H]-', '[M+2H]2+', '[M]+']
    >>> [str(read_adduct(text)) for text in ("[M+OAc]-", "[M+H-(H2O)2]+", "(M+2H)2+")]
    ['[M+CH3COO]-', '[M+H-2H2O]+', '[M+2H]2+']
    """
    try:
        return _read(text)
    except RowError as error:
        raise RowError(f"'{text[:40]}' is no adduct that qsrr knows; {error}") from None


def _read(text: str) -> Adduct:
    unknown = RowError("write it like [M+H]+")
    match = _ADDUCT.fullmatch(_without_brackets(text)) if len(text) < 100 else None
    if match is None:
        raise unknown
    stated = match["outer"] or match["inner"]
    charge = int(stated.strip("+-") or len(stated)) * (1 if "+" in stated else -1)
    groups = [
        (int(sign + (count or "1")), group)
        for sign, count, group in re.findall(r"([+-])(\d*)(\w+)", match["terms"])
    ]
    terms = [_term(times, group) for times, group in groups]
    others = [_term(times, _ACID_OR_ANION.get(group.lower(), group)) for times, group in groups]
    likely = (charge,) if charge else (1, -1)
    if _charge_of(terms) not in likely and _charge_of(others) in likely:
        terms = others
    for times in (times for times, group in groups if group.lower() == "ac"):
        is_salt = terms is not others and _charge_of(terms) > 0  # [M+Ac+2Na]+
        if times < 0 or not (is_salt or (charge or _charge_of(terms)) < 0):
            raise RowError(
                "Ac may be acetyl or acetic acid there; write the formula, such as C2H2O or CH3COOH"
            )
    if not (charge := charge or _charge_of(terms)):
        raise unknown
    gain = sum(term.times * mass_of(term.atoms) for term in terms)
    return Adduct(int(match["molecules"] or 1), "".join(map(str, terms)), gain, charge)


def _charge_of(terms: list[_Term]) -> int:
    return sum(term.times * _CHARGES.get(write_formula(term.atoms), 0) for term in terms)


def _signed(times: int) -> str:
    return ("+" if times > 0 else "-") + (str(abs(times)) if abs(times) != 1 else "")


def _without_brackets(text: str) -> str:
    """Round brackets may hold the whole ion, a group and its count, or a part of a formula."""
    text = re.sub(r"[\s*.•·^]", "", text.translate(str.maketrans("−–⁺⁻₂₃₄²³", "--+-23423")))
    if agilent := re.fullmatch(r"\((.+)\)(\d?[+-]\d?)\[([+-].+)\]", text):  # (M+H)+[-H2O]
        text = f"[{agilent[1]}{agilent[3]}]{agilent[2]}"
    text = re.sub(r"^\((\d?M.*)\)(\d?[+-]*\d?)$", r"[\1]\2", text)
    text = re.sub(r"^(\[?)\((\d?M[^()]*)\)(?=[+\]-])", r"\1\2", text)

    def counted(group: re.Match[str]) -> str:
        times = int(group[1] + (group[2] or "1")) * int(group[4] or 1)
        parts = re.findall(r"([+-])(\d*)(\w+)", "+" + group[3])
        return "".join(_signed(times * int(s + (n or "1"))) + part for s, n, part in parts)

    text = re.sub(r"([+-])(\d*)\((\w[\w+-]*)\)(\d*)(?![\w(])", counted, text)
    return re.sub(r"(?<=[+-])(\d*)(\w*\([\w()]+)", lambda m: m[1] + _multiplied(m[2]), text)


def _multiplied(formula: str) -> str:
    """``(CH3)2CO`` as ``C3H6O``; as it is, if it is no formula."""
    atoms = _atoms_of(formula)
    return write_formula(atoms) if atoms else formula


def _atoms_of(formula: str) -> Atoms | None:
    for pattern, meaning in _INSIDE_A_SALT.items():
        formula = re.sub(pattern, f"({meaning})", formula)
    while inner := re.search(r"\((\w+)\)(\d{0,2})(?!\d)", formula):
        formula = formula[: inner.start()] + inner[1] * int(inner[2] or 1) + formula[inner.end() :]
        if len(formula) > 1000:
            return None
    return read_formula(formula)


def _isotope_label(times: int, formula: str) -> tuple[int, str] | None:
    """A count as large as the element's mass is a mass number: 37Cl, Cl37, 13CH3OH or Na37Cl."""
    counts = [(int(n), symbol) for n, symbol in re.findall(r"(\d+)([A-Z][a-z]?)", formula)]
    counts += [(int(n), symbol) for symbol, n in re.findall(r"([A-Z][a-z]?)(\d+)", formula)]
    if not re.fullmatch(r"[A-Z][a-z]?\d*", formula):  # a sugar does have C12, or O16
        counts = [one for one in counts if one[0] in _HALOGEN_ISOTOPES and one[1] in ("Cl", "Br")]
    counts += [(abs(times), symbol) for symbol in re.findall(r"^[A-Z][a-z]?", formula)]
    for count, symbol in counts:
        atoms = read_formula(symbol)
        if atoms and symbol != "H" and count >= max(6, mass_of(atoms) - 3):
            return count, symbol
    return None


def _term(times: int, group: str) -> _Term:
    spelling = _ABBREVIATIONS.get(group.lower(), group)
    formula = _KNOWN_ELSEWHERE.get(group.lower(), spelling)
    atoms = _atoms_of(formula)
    if not atoms or times == 0:
        raise RowError(f"'{group}' is no formula or usual abbreviation; write it like [M+H]+")
    for symbol in (symbol for symbol, _ in atoms if symbol not in _ELEMENTS):
        raise RowError(
            f"'{symbol}' would be an element that no adduct has; write the group's formula"
        )
    if label := _isotope_label(times, formula):
        raise RowError(
            f"{label[0]} there is the mass number of an isotope of {label[1]}, and qsrr calculates"
            " only monoisotopic ions; give the adduct without it"
        )
    if re.fullmatch(r"H\d+", formula) and atoms.total() > _MOST_HYDROGENS:
        raise RowError(f"'{group}' would be {atoms.total()} hydrogen atoms; is that 0 an O?")
    return _Term(times, spelling if read_formula(formula) == atoms else write_formula(atoms), atoms)
