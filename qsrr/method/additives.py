"""Acids, bases and salts of an eluent, and the pH that they give in water."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from qsrr.arrays import Floats
from qsrr.errors import QsrrError
from qsrr.method.keys import unknown
from qsrr.method.molar_masses import WATER_OF_CRYSTALS, molar_mass


class _Ion(NamedTuple):
    """The charge when fully protonated, and the pKa of each step, in water at 25 °C."""

    charge: int
    pka: tuple[float, ...] = ()


class _Reagent(NamedTuple):
    """`ions` is None where the name leaves the pH open. `molarity` is the liquid's, as sold."""

    ions: tuple[_Ion, ...] | None
    molarity: float | None = None
    aliases: str = ""


_FORMATE, _ACETATE, _FLUORIDE = _Ion(0, (3.75,)), _Ion(0, (4.76,)), _Ion(0, (3.17,))
_CARBONATE, _PHOSPHATE = _Ion(0, (6.35, 10.33)), _Ion(0, (2.15, 7.20, 12.35))
_AMMONIUM, _TRIETHYLAMMONIUM = _Ion(1, (9.25,)), _Ion(1, (10.75,))
_METAL, _OF_STRONG_ACID, _SULFATE = _Ion(1), _Ion(-1), _Ion(-1, (1.99,))
_REAGENTS = {
    "formic acid": _Reagent((_FORMATE,), 26.5, "fa hcooh hco2h formic"),
    "acetic acid": _Reagent((_ACETATE,), 17.5, "acoh hoac hac ch3cooh ch3co2h acetic"),
    "trifluoroacetic acid": _Reagent((_OF_STRONG_ACID,), 13.1, "tfa cf3cooh cf3co2h"),
    "difluoroacetic acid": _Reagent((_Ion(0, (1.3,)),), 15.9, "dfa"),
    "heptafluorobutyric acid": _Reagent((_OF_STRONG_ACID,), 7.7, "hfba"),
    "phosphoric acid": _Reagent((_PHOSPHATE,), 14.7, "h3po4 orthophosphoricacid"),
    "methanesulfonic acid": _Reagent((_OF_STRONG_ACID,), 15.4, "msa"),
    "perchloric acid": _Reagent((_OF_STRONG_ACID,), 11.6, "hclo4"),
    "hydrochloric acid": _Reagent((_OF_STRONG_ACID,), 12.1, "hcl"),
    "sulfuric acid": _Reagent((_SULFATE,), 18.0, "h2so4"),
    "nitric acid": _Reagent((_OF_STRONG_ACID,), 15.7, "hno3"),
    "pentafluoropropionic acid": _Reagent((_OF_STRONG_ACID,), 9.5, "pfpa"),
    "propionic acid": _Reagent((_Ion(0, (4.87,)),), 13.4, "propanoicacid"),
    "oxalic acid": _Reagent((_Ion(0, (1.25, 4.27)),)),
    "boric acid": _Reagent((_Ion(0, (9.24,)),), None, "h3bo3"),
    "citric acid": _Reagent((_Ion(0, (3.13, 4.76, 6.40)),)),
    "medronic acid": _Reagent(()),  # used in traces, which leave the pH as it is
    "edta": _Reagent(()),
    "ammonium hydroxide": _Reagent((_AMMONIUM,), 14.8, "ammonia nh3 nh4oh"),
    "triethylamine": _Reagent((_TRIETHYLAMMONIUM,), 7.2, "tea et3n"),
    "diethylamine": _Reagent((_Ion(1, (10.9,)),), 9.7, "dea"),
    "tributylamine": _Reagent((_Ion(1, (10.9,)),), 4.2, "tba"),
    "diisopropylethylamine": _Reagent((_Ion(1, (11.0,)),), 5.7, "dipea diea"),
    "hexafluoroisopropanol": _Reagent((_Ion(0, (9.3,)),), 9.5, "hfip"),
    "ammonium formate": _Reagent(
        (_AMMONIUM, _FORMATE), None, "nh4hcoo hcoonh4 nh4hco2 hco2nh4 nh4cooh nh4fa nh4form amf"
    ),
    "ammonium acetate": _Reagent(
        (_AMMONIUM, _ACETATE), None,
        "nh4oac nh4ac aconh4 ch3coonh4 ch3co2nh4 nh4ch3coo nh4ch3co2 nh4c2h3o2",
    ),
    "ammonium bicarbonate": _Reagent((_AMMONIUM, _CARBONATE), None, "nh4hco3 ambic"),
    "ammonium carbonate": _Reagent((_AMMONIUM, _AMMONIUM, _CARBONATE), None, "nh42co3"),
    "ammonium fluoride": _Reagent((_AMMONIUM, _FLUORIDE), None, "nh4f"),
    "ammonium chloride": _Reagent((_AMMONIUM, _OF_STRONG_ACID), None, "nh4cl"),
    "ammonium trifluoroacetate": _Reagent((_AMMONIUM, _OF_STRONG_ACID), None, "nh4tfa"),
    "ammonium sulfate": _Reagent((_AMMONIUM, _AMMONIUM, _SULFATE), None, "nh42so4"),
    "ammonium dihydrogen phosphate": _Reagent((_AMMONIUM, _PHOSPHATE), None, "nh4h2po4"),
    "triethylammonium bicarbonate": _Reagent((_TRIETHYLAMMONIUM, _CARBONATE), None, "teab"),
    "triethylammonium acetate": _Reagent((_TRIETHYLAMMONIUM, _ACETATE), None, "teaa"),
    "sodium acetate": _Reagent((_METAL, _ACETATE), None, "naoac naac acona ch3coona ch3co2na"),
    "potassium acetate": _Reagent((_METAL, _ACETATE), None, "koac ch3cook ch3co2k"),
    "sodium formate": _Reagent((_METAL, _FORMATE), None, "hcoona nahcoo hco2na nahco2"),
    "potassium formate": _Reagent((_METAL, _FORMATE), None, "hcook hco2k khco2"),
    "potassium carbonate": _Reagent((_METAL, _METAL, _CARBONATE), None, "k2co3"),
    "potassium bicarbonate": _Reagent((_METAL, _CARBONATE), None, "khco3"),
    "lithium hydroxide": _Reagent((_METAL,), None, "lioh"),
    "lithium chloride": _Reagent((), None, "licl"),
    "sodium sulfate": _Reagent((), None, "na2so4 potassiumsulfate k2so4"),
    "sodium nitrate": _Reagent((), None, "nano3 potassiumnitrate kno3"),
    "hexafluorophosphate": _Reagent((), None, "kpf6 napf6"),
    "sodium carbonate": _Reagent((_METAL, _METAL, _CARBONATE), None, "na2co3"),
    "sodium bicarbonate": _Reagent((_METAL, _CARBONATE), None, "nahco3"),
    "sodium hydroxide": _Reagent((_METAL,), None, "naoh"),
    "potassium hydroxide": _Reagent((_METAL,), None, "koh"),
    "sodium chloride": _Reagent((), None, "nacl"),
    "potassium chloride": _Reagent((), None, "kcl"),
    "sodium perchlorate": _Reagent((), None, "naclo4"),
    "dihydrogen phosphate": _Reagent((_METAL, _PHOSPHATE), None, "kh2po4 nah2po4"),
    "hydrogen phosphate": _Reagent((_METAL, _METAL, _PHOSPHATE), None, "k2hpo4 na2hpo4"),
    "ammonium hydrogen phosphate": _Reagent((_AMMONIUM, _AMMONIUM, _PHOSPHATE), None, "nh42hpo4"),
    "tribasic phosphate": _Reagent((_METAL, _METAL, _METAL, _PHOSPHATE), None, "k3po4 na3po4"),
    "phosphate": _Reagent(None, None, "ammoniumphosphate pbs"),
    "triethylammonium phosphate": _Reagent(None, None, "teap"),
    "acetate": _Reagent(None),
    "formate": _Reagent(None),
    "carbonate": _Reagent(None, None, "bicarbonate"),
    "citrate": _Reagent(None, None, "ammoniumcitrate"),
    "borate": _Reagent(None, None, "tetraborate borax"),
    "tris": _Reagent(None, None, "trishcl"),
    "hepes": _Reagent(None),
    "mes": _Reagent(None),
    "tetrabutylammonium": _Reagent(None),
    "butanesulfonate": _Reagent(()),
    "pentanesulfonate": _Reagent(()),
    "hexanesulfonate": _Reagent(()),
    "heptanesulfonate": _Reagent(()),
    "octanesulfonate": _Reagent(()),
    "decanesulfonate": _Reagent(()),
    "dodecyl sulfate": _Reagent((), None, "sds laurylsulfate"),
}  # fmt: skip
_MILLIMOLAR = {"m": 1e3, "mol/l": 1e3, "mm": 1.0, "mmol/l": 1.0, "um": 1e-3, "umol/l": 1e-3}
_GRAMS_PER_LITRE = {"g/l": 1.0, "mg/ml": 1.0, "mg/l": 1e-3, "ug/ml": 1e-3}
AMOUNT = re.compile(
    r"(?<!\w)([1-9]\d{0,2}(?:[ ,]\d{3})+(?= ?[muµμ]m)|\d+(?:[.,]\d+)?|\.\d+)"
    r" ?(%|[muµμ]?mol/l|m?g/l|[muµμ]g/ml|[muµμ]?m(?![a-z])|n(?![\w-]))( ?\(?[vw]/v\)?)?",
    re.IGNORECASE,
)
_THOUSANDS = re.compile(r"[1-9]\d{0,2}([ ,]\d{3})+")
_CATION = "(sodium|potassium|ammonium)"
_ALKANE = "(butane|pentane|hexane|heptane|octane|decane)"
# Catalogues' names of one salt, in small letters and without spaces, to the names above.
_RESPELLINGS = (
    (r"buffer|anhydrous|glacial|(mono|di|tri|hepta|deca|dodeca)?hydrate", ""),
    (r"hydrogencarbonate", "bicarbonate"),
    (r"sulph", "sulf"),
    (r"orthophosphate", "phosphate"),
    (rf"^(?:monobasic|mono){_CATION}(?:dihydrogen)?phosphate$", r"\1dihydrogenphosphate"),
    (r"phosphatemonobasic$", "dihydrogenphosphate"),
    (rf"^(?:dibasic|di){_CATION}(?:(?:mono)?hydrogen)?phosphate(?:dibasic)?$",
     r"\1hydrogenphosphate"),
    (r"monohydrogenphosphate$|(hydrogen)?phosphatedibasic$", "hydrogenphosphate"),
    (r"^tri(basic)?(sodium|potassium)phosphate$|phosphatetribasic$", "tribasicphosphate"),
    (r"^(tri)?ammoniumtribasicphosphate$", "ammoniumphosphate"),
    (rf"^(?:di|tri){_CATION}", r"\1"),
    (rf"^(?:sodium)?[1n]?{_ALKANE}1?sulfon(?:ate|icacid)(?:sodium(?:salt)?)?$",
     r"\1sulfonate"),
    (r"^tetrabutylammonium\w+", "tetrabutylammonium"),
)  # fmt: skip


class Additive(NamedTuple):
    name: str
    millimolar: float | None
    """None for a solid that is given in percent."""


@lru_cache(maxsize=256)
def reagent_name(text: str) -> str | None:
    plain = WATER_OF_CRYSTALS.sub("", unicodedata.normalize("NFKC", text).casefold())
    compact = re.sub(r"[^a-z0-9]", "", plain)
    for spelling, own in _RESPELLINGS:
        compact = re.sub(spelling, own, compact)
    for spelling in (compact, re.sub("^(sodium|potassium)", "", compact)):
        for name, reagent in _REAGENTS.items():
            if spelling in (name.replace(" ", ""), *reagent.aliases.split()):
                return name
    return None


def read_additive(text: object) -> Additive:
    """
    >>> read_additive("NH4OAc, 10 mM")
    Additive(name='ammonium acetate', millimolar=10.0)
    """
    plain = unicodedata.normalize("NFKC", str(text)).casefold().replace("μ", "u")
    amount = AMOUNT.search(plain)
    if amount is None:
        raise QsrrError(
            f"additives: '{text}' needs an amount in %, mM, M, µM, N or g/L, as in"
            " '0.1 % formic acid'"
        )
    rest = plain.replace(amount[0], " ").strip(" ,()")
    if (name := reagent_name(rest)) is None:
        raise QsrrError(f"additives: {unknown('known additive', rest, list(_REAGENTS))}")
    value, molarity = _value_of(amount), _REAGENTS[name].molarity
    if amount[2] == "n":
        return Additive(name, 1000 * value / _equivalents(name, text))
    if amount[2] in _GRAMS_PER_LITRE:
        if (mass := molar_mass(name, rest)) is None:
            raise QsrrError(f"additives: qsrr has no molar mass for '{rest}'; give it in mM")
        return Additive(name, round(1000 * value * _GRAMS_PER_LITRE[amount[2]] / mass, 6))
    if amount[2] != "%":
        return Additive(name, value * _MILLIMOLAR[amount[2]])
    return Additive(name, round(10 * value * molarity, 9) if molarity else None)


def _value_of(amount: re.Match[str]) -> float:
    digits = re.sub("[ ,]", "", amount[1]) if _has_thousands(amount) else amount[1]
    return float(digits.replace(",", "."))


def _equivalents(name: str, text: object) -> int:
    """The protons that an acid gives, or a base takes."""
    ions = _REAGENTS[name].ions or ()
    if len(ions) != 1:
        raise QsrrError(f"additives: the normality of '{text}' is ambiguous; give it in mM")
    return max(1, len(ions[0].pka) + (ions[0].charge < 0))


def diluted(text: str, share: float) -> str:
    """
    >>> diluted("10 mM NH4OAc", 0.95)
    '9.5 mM NH4OAc'
    """
    amount = AMOUNT.search(text)
    assert amount is not None
    value = np.format_float_positional(_value_of(amount) * share, 4, fractional=False, trim="-")
    return text[: amount.start()] + value + text[amount.end(1) :]


def _has_thousands(amount: re.Match[str]) -> bool:
    """Nobody gives mM or µM to three decimals; in % and M, a comma is the decimal mark."""
    is_fine_unit = amount[2].casefold() not in ("%", "m", "mol/l", "n", "g/l", "mg/ml")
    return is_fine_unit and _THOUSANDS.fullmatch(amount[1]) is not None


def has_comma_for_thousands(text: str) -> bool:
    amount = AMOUNT.search(text)
    return amount is not None and _has_thousands(amount) and "," in amount[1]


def buffer_without_ph(texts: Sequence[str]) -> str | None:
    """The additive, if any, that leaves the pH open.

    A salt that is called a buffer has been adjusted, unless the acid or base for that is listed.
    """
    ions = {text: _REAGENTS[read_additive(text).name].ions for text in texts}
    active = [text for text, own in ions.items() if own]
    if len(active) == 1 and "buffer" in active[0].casefold() and len(ions[active[0]] or ()) > 1:
        return active[0]
    return next((text for text, own in ions.items() if own is None), None)


def estimated_ph(additives: Sequence[Additive]) -> float | None:
    """Where the charges balance, in water and without activity coefficients.

    None with no additive that sets it, or with a buffer whose name does not say.

    >>> estimated_ph([read_additive("0.1 % formic acid")])
    2.7
    """
    ph = np.linspace(0, 14, 1401)
    charge = _net_charge(additives, ph)
    if charge is None or not any(_REAGENTS[one.name].ions for one in additives):
        return None
    return round(float(ph[np.argmax(charge < 0)]), 1)


def millimolar_to_reach(ph: float, reagent: str, additives: Sequence[Additive]) -> float | None:
    """How much of an acid or base brings the additives to this pH; None if that is not known.

    >>> round(millimolar_to_reach(2, "hydrochloric acid", []))
    10
    """
    at, ions = np.array([float(ph)]), _REAGENTS[reagent].ions or ()
    charge = _net_charge(additives, at)
    if charge is None or len(ions) != 1:
        return None
    needed = -1000 * float(charge[0] / _mean_charge(ions[0], at)[0])
    return needed if 0 < needed < 1000 else None


def _net_charge(additives: Sequence[Additive], ph: Floats) -> Floats | None:
    """In mol/L, with water's own ions."""
    charge = 10**-ph - 10 ** (ph - 14)
    for name, millimolar in additives:
        ions = _REAGENTS[name].ions
        if ions is None or (ions and millimolar is None):
            return None
        for ion in ions:
            charge = charge + (millimolar or 0) / 1000 * _mean_charge(ion, ph)
    return charge


def _mean_charge(ion: _Ion, ph: Floats) -> Floats:
    steps = np.arange(len(ion.pka) + 1)
    shares = 10 ** (steps * ph[:, None] - np.cumsum([0, *ion.pka]))
    return np.asarray(ion.charge - shares @ steps / shares.sum(axis=1))
