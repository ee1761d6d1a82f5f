"""What a column header means, in its usual spellings."""

import re
import unicodedata
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

from qsrr.tables.columns.exports import exported_headers
from qsrr.units import FRACTION, MILLIMOLAR, MOLAR, PERCENT, UNKNOWN

STRUCTURE, NAME, RETENTION, STRENGTH, HOLD_UP = "structure", "name", "retention", "strength", "t0"
GRADIENT, FEATURE, DWELL, MASS = "gradient", "feature", "dwell", "mass"
SAMPLE = "sample"
WINDOW = "window"
"""The start, end or width of a range of times, which is never the retention time."""
INDEX = "ri"
RETENTION_KINDS = ("logk", "ln_k", "k", "rt_min", "rt_s", INDEX)
TIME_OF_NO_UNIT = "rt"

# The ranks of times: `Actual RT`, `RT`, `Time`, `RT C18`, `Library RT`.
MEASURED, PLAIN, BARE, QUALIFIED, EXPECTED = 10, 20, 30, 40, 50
_STANDINGS = {"measured": MEASURED, "plain": PLAIN, "expected": EXPECTED}
_INDEX_RANK = 70
EXPORTED_STRUCTURE = -2
"""The rank of the column that a known program's rows are about, however its cells repeat."""

_DECORATION = re.compile(
    r"\b(exp|expt|experimental|measured|meas|obs|observed|mean|avg|average|value|in|of|at|v|vol|"
    r"again|apex|content|isocratic)\b"
)
_SAYS_MEASURED = re.compile(r"experimental|meas|obs|apex|actual|found|detected|peak")
_TIME_UNIT = r"(?P<unit>min|mins|minut(?:es?|en|os)|s|se[ck]s?|seconde?s?|sekunden|segundos)?"
MILLISECONDS = "milliseconds"
_RARE_TIME_UNIT = re.compile(
    r"((?P<bracket>[(\[])|[\s_/,.]|In)"
    r"(?P<unit>ms|h|[Hh]r|(?i:msecs?|millisec(ond)?s?|hrs|hours?))\.?[)\]]?\s*$"
)
_TIME = r"(rt|tr|(retention|ret|r|elution)time(rt|tr)?)"
_MEASURED = (
    r"(actual|found|detected|acquired|peak|best|median|med|row|sample|component|analyte|compound)"
)
_EXPECTED = r"(expected|library|lib|reference|ref|target|tgt|theoretical|db|database|explicit)"
_EDGE = r"(max|maximum|minimum|start|end|begin|stop|left|right|lower|upper|low|high|from|to)"
WATER, ANY_ORGANIC = "water", "organic solvent"
_SOLVENTS = {
    "acetonitrile": "acn|mecn|acetonitrile|ch3cn",
    "methanol": "meoh|methanol",
    "ethanol": "etoh|ethanol",
    "2-propanol": "ipa|isopropanol|2propanol",
    "thf": "thf",
    WATER: "water|h2o|aqueous",
    ANY_ORGANIC: "organic|modifier",
}
_SOLVENT = f"(b|solventb|eluentb|{'|'.join(_SOLVENTS.values())})"
_ELUENT = r"(koh|naoh|oh|hydroxide|msa|eluent|salt|nacl|kcl|buffer|carbonate|acetate|naoac)"
_KIND_OF_COMPOUND = (
    r"(drug|drugsubstance|candidate|candidatecompound|api|activeingredient|ingredient|component|"
    r"constituent|chemical|compound|cmpd|cpd|substance|solute|standard|impurity|degradant|"
    r"pesticide|herbicide|pharmaceutical|antibiotic|toxin|mycotoxin|pollutant|contaminant|lipid|"
    r"peptide|aminoacid|sugar|steroid|suspect|annotation|identification|identity)"
)
_KIND_OF_NAME = r"(common|trivial|generic|preferred|pref|trade|product)"
_NAME_ABROAD = r"substanz|verbindung|analyt|nom|composé|nombre|compuesto|nome|composto"
_CONCENTRATION = r"(c|conc|concentration)"
# Less t0, over another compound's, or an internal standard's own: none is the retention time.
_ADJUSTED_OR_RELATIVE = re.compile(
    r"^(t_?r|rt) ?['′’]|^t ?['′’] ?r|^(rt|tr) ?/ ?(rt|tr|t0)|"
    r"(rt|tr|time).*(?<![a-z])(is|istd|adj|adjusted|net)(?![a-z])"
)
_ABOUT_A_TIME = re.compile(
    r"pred|calc|err|diff|delta|dev|shift|drift|sd|cv|var|tol|win|width|range|span|score|rank|sim|"
    r"match|rel|ratio|unit|index|percent|check|flag|status|p$|p |ok|pass|offset|file|input|"
    r"filter|limit|thresh|cut|norm|weight|count|group"
)


@dataclass(frozen=True)
class Meaning:
    """`kind` is a unit or a kind of retention. Of two columns for a role the lower rank wins.

    A header that `is_guess` has other usual meanings, so its values must bear it out.
    """

    role: str
    kind: str = ""
    rank: int = 0
    is_guess: bool = False

    @property
    def is_time(self) -> bool:
        return self.kind.startswith(TIME_OF_NO_UNIT)


_PATTERNS = [
    (re.compile(pattern), meaning)
    for pattern, meaning in (
        (r"(isomeric|iso)smiles|smilesisomeric", Meaning(STRUCTURE, rank=0)),
        (r"smiles?|smi", Meaning(STRUCTURE, rank=1)),
        (r"standardsmiles", Meaning(STRUCTURE, rank=5)),
        (r".*smiles.*", Meaning(STRUCTURE, rank=2)),
        (r"(?!.*key).*inchi.*", Meaning(STRUCTURE, rank=3)),
        (r"structures?", Meaning(STRUCTURE, rank=4)),
        (r"(compound|analyte|molecule|chemical|metabolite|peak)?names?", Meaning(NAME)),
        (r"(compound|analyte|solute|substance|molecule|metabolite)s?", Meaning(NAME, rank=1)),
        (rf"({_KIND_OF_COMPOUND}|{_KIND_OF_NAME})names?|name{_KIND_OF_COMPOUND}",
         Meaning(NAME, rank=2)),
        (rf"{_KIND_OF_COMPOUND}s?|impurities|{_NAME_ABROAD}", Meaning(NAME, rank=3, is_guess=True)),
        (r"(compound|mol)?id|title", Meaning(NAME, rank=4)),
        (r"label|identifier", Meaning(NAME, rank=5)),
        (rf"{_KIND_OF_COMPOUND}id|(iupac|systematic)name", Meaning(NAME, rank=6)),
        (r"(log|log10|lg)k(prime)?", Meaning(RETENTION, "logk", 0)),
        (r"(ln|loge)k(prime)?", Meaning(RETENTION, "ln_k", 1)),
        (r"kprime|(retention|capacity)factork?", Meaning(RETENTION, "k", 2)),
        (r"k", Meaning(RETENTION, "k", 2, is_guess=True)),
        (rf"{_TIME}{_TIME_UNIT}", Meaning(RETENTION, "rt", PLAIN)),
        (rf"{_MEASURED}{_TIME}{_TIME_UNIT}", Meaning(RETENTION, "rt", MEASURED)),
        (rf"{_TIME}{_MEASURED}{_TIME_UNIT}", Meaning(RETENTION, "rt", MEASURED)),
        (rf"{_EXPECTED}{_TIME}{_TIME_UNIT}", Meaning(RETENTION, "rt", EXPECTED)),
        (rf"{_TIME}{_EXPECTED}{_TIME_UNIT}", Meaning(RETENTION, "rt", EXPECTED)),
        (rf"({_EDGE}|min){_TIME}{_TIME_UNIT}", Meaning(WINDOW, "rt")),
        (rf"{_TIME}{_EDGE}{_TIME_UNIT}", Meaning(WINDOW, "rt")),
        (rf"(time|t|retention){_TIME_UNIT}", Meaning(RETENTION, "rt", BARE, is_guess=True)),
        (r"(linear|kovats|kovacs|lee)?retentionind(ex|ices)(ri|lri|i)?|kova[tc]s(index|ri)?|lri",
         Meaning(RETENTION, INDEX, _INDEX_RANK)),
        (r"ri|rti|retentiontimeindex", Meaning(RETENTION, INDEX, _INDEX_RANK + 1, is_guess=True)),
        (rf"(t0|(dead|void|holdup)time(t0|tm)?){_TIME_UNIT}", Meaning(HOLD_UP, "rt")),
        (rf"tm{_TIME_UNIT}", Meaning(HOLD_UP, "rt", 1, is_guess=True)),
        (rf"(dwell|(dwell|gradientdelay)time){_TIME_UNIT}", Meaning(DWELL, "rt", is_guess=True)),
        (rf"phi{_SOLVENT}?(fraction)?|{_SOLVENT}phi", Meaning(STRENGTH, FRACTION)),
        (rf"{_SOLVENT}(volume)?frac(tion)?|(volume)?frac(tion)?{_SOLVENT}|volumefrac(tion)?",
         Meaning(STRENGTH, FRACTION, 1)),
        (r"frac(tion)?", Meaning(STRENGTH, FRACTION, 2, is_guess=True)),
        (rf"percent{_SOLVENT}|({_SOLVENT}|phi)(conc)?percent", Meaning(STRENGTH, PERCENT)),
        (rf"{_CONCENTRATION}?{_ELUENT}{_CONCENTRATION}?(mm|mmoll)|mm{_ELUENT}",
         Meaning(STRENGTH, MILLIMOLAR, 1)),
        (rf"{_CONCENTRATION}?{_ELUENT}{_CONCENTRATION}?(m|moll)", Meaning(STRENGTH, MOLAR, 1)),
        (rf"{_CONCENTRATION}(mm|mmoll)", Meaning(STRENGTH, MILLIMOLAR, 3, is_guess=True)),
        (r"(eluent)?strength|x|koh|naoh|acn|meoh", Meaning(STRENGTH, UNKNOWN, 3, is_guess=True)),
        (r"gradient(name|id|program)?|program(me)?", Meaning(GRADIENT)),
        (r"feature(id|name)?|peakid", Meaning(FEATURE)),
        (r"(feature|peak)(no|nr|num|number|index|label)", Meaning(FEATURE, rank=1)),
        (r"peaks?|unknown(id|no)?", Meaning(FEATURE, rank=2, is_guess=True)),
        (r"masstocharge(ratio)?|mzmed", Meaning(MASS)),
        (r"(precursor|row|feature)?mz|pepmass|(ion|precursor|parent)mass", Meaning(MASS)),
        (r"(sample|(data|raw)?file|injection)(name|id)?", Meaning(SAMPLE)),
        (r"mass", Meaning(MASS, rank=1)),
    )
]  # fmt: skip
_LEVEL = re.compile(r"(?<![\d.,])(?<!log)(?<!\bt)\d+(?:[.,]\d+)?(?![\d])")


def plain_words(header: str) -> list[str]:
    text = unicodedata.normalize("NFKC", header).casefold().replace("á", "a")
    text = text.replace("%", " percent ").replace("φ", " phi ")
    text = re.sub(r"\bpct\b", "percent", re.sub(r"[\W_]+", " ", text))
    return re.sub(r"\b(time|rt)s\b", r"\1", text).split()  # a plural, not seconds


def words(header: str) -> list[str]:
    """Without those, such as `mean` and `of`, that leave the meaning as it is."""
    return _DECORATION.sub(" ", " ".join(plain_words(header))).split()


@lru_cache(maxsize=4096)
def meaning_of(header: str) -> Meaning | None:
    """What a header says by itself; `columns` also weighs the values and the neighbours.

    >>> meaning_of("Retention Time [s]").kind, meaning_of("%ACN").kind, meaning_of("log Kow")
    ('rt_s', '%', None)
    """
    if len(header) > 60 or "InChI=" in header:
        return None
    if rare := rare_time_unit(header):
        return rare.meaning
    return _usual_meaning(header)


class RareUnit(NamedTuple):
    """A header's unit of time other than minutes and seconds. Its cells are read as minutes."""

    name: str
    minutes: float
    meaning: Meaning


@lru_cache(maxsize=4096)
def rare_time_unit(header: str) -> RareUnit | None:
    """A capital MS is a mass spectrometer and HR its resolution. A dwell time in ms is its own.

    >>> rare_time_unit("RT (ms)").name, rare_time_unit("RT (MS)"), rare_time_unit("dwell_ms")
    ('milliseconds', None, None)
    """
    match = _RARE_TIME_UNIT.search(header)
    meaning = _usual_meaning(f"{header[: match.start()]} (min)") if match else None
    if not (match and meaning and meaning.is_time and meaning.role in (RETENTION, HOLD_UP)):
        return None
    if meaning.rank == QUALIFIED and not match["bracket"] and len(match["unit"]) < 3:
        return None  # such as rt_lc_ms
    if meaning.rank == BARE:  # `Time (h)` may be a sample's age
        meaning = replace(meaning, rank=EXPECTED + 1, is_guess=True)
    if match["unit"][0] in "hH":
        return RareUnit("hours", 60.0, meaning)
    return RareUnit(MILLISECONDS, 1 / 60_000, meaning)


def _usual_meaning(header: str) -> Meaning | None:
    whole = "".join(plain_words(header))
    if _ADJUSTED_OR_RELATIVE.search(header.casefold()):
        return None
    if apex := re.fullmatch(rf"(peak)?apex(time)?{_TIME_UNIT}", whole):
        return _with_unit(Meaning(RETENTION, TIME_OF_NO_UNIT, MEASURED, True), apex["unit"])
    if known := _known_exports().get(whole):
        return known
    if re.fullmatch(rf"{_TIME} min (min|s|sec)", " ".join(words(header))):  # a minimum, and a unit
        return Meaning(WINDOW, TIME_OF_NO_UNIT)
    compact = "".join(words(header))
    for pattern, meaning in _PATTERNS:
        if match := pattern.fullmatch(compact):
            if meaning.rank == PLAIN and _SAYS_MEASURED.search(whole):
                meaning = replace(meaning, rank=MEASURED)
            if meaning.kind == INDEX and _SAYS_MEASURED.search(whole):
                meaning = Meaning(RETENTION, INDEX, _INDEX_RANK - PLAIN + MEASURED)
            return _with_unit(meaning, match.groupdict().get("unit"))
    return _qualified_time(header)


def _with_unit(meaning: Meaning, unit: str | None) -> Meaning:
    if unit is None:
        return meaning
    return Meaning(meaning.role, "rt_s" if unit.startswith("s") else "rt_min", meaning.rank)


@lru_cache(maxsize=1)
def _known_exports() -> dict[str, Meaning]:
    known = {}
    for one in exported_headers():
        rank = _STANDINGS.get(one.standing, 0) + (_INDEX_RANK - PLAIN if one.kind == INDEX else 0)
        rank = EXPORTED_STRUCTURE if one.role == STRUCTURE else rank
        known["".join(plain_words(one.header))] = Meaning(one.role, one.kind, rank)
    return known


def _qualified_time(header: str) -> Meaning | None:
    """A time with a word for its method, such as `RT_HILIC` or `C18 retention time (s)`."""
    text = " ".join(words(header))
    time = r"(rt|tr|(retention|ret) ?time)"
    match = re.fullmatch(rf"{time} (?P<rest>.+?)( {_TIME_UNIT})?", text) or re.fullmatch(
        rf"(?P<rest>.*(c\d+|hilic|rp|column|method|neg|pos).*) {time}( {_TIME_UNIT})?", text
    )
    if match is None or _ABOUT_A_TIME.search(match["rest"]) or level_of(header):
        return None
    if re.search(rf"\b({_EDGE}|lo|hi|h|ms)\b", match["rest"]):
        return None
    units = re.findall(r"\b(min|mins|minutes?|s|secs?|seconds?)\b", text)
    return _with_unit(Meaning(RETENTION, TIME_OF_NO_UNIT, QUALIFIED), next(iter(units), None))


def solvent_of(header: str) -> str:
    """The solvent whose share a strength's header names, if it names one."""
    compact = "".join(words(header))
    return next((name for name, spelt in _SOLVENTS.items() if re.search(spelt, compact)), "")


def strength_name(header: str) -> str:
    """A plain name for a strength column: ``KOH (mM)`` gives ``koh_mm``."""
    parts = words(header)
    if "percent" in parts:
        parts = ["percent", *(part for part in parts if part != "percent")]
    return "_".join(parts) or "x"


@dataclass(frozen=True)
class Level:
    """What a wide table's header says, as in ``log k (26 mM)``. Parts it omits are empty."""

    strength: float
    strength_name: str
    unit: str
    retention_kind: str


def level_of(header: str) -> Level | None:
    header = header.casefold().replace("h2o", "water").replace("_", " ")
    numbers = _LEVEL.findall(header)
    if len(numbers) != 1:
        return None
    parts = words(_LEVEL.sub(" ", header))
    about_retention = {"log", "log10", "lg", "ln", "k", "logk", "lnk", "rt", "tr", "retention"}
    about_retention |= {"time", "factor", "min", "s", "sec", "minutes", "seconds"}
    retention = " ".join(part for part in parts if part in about_retention)
    strength = " ".join(part for part in parts if part not in about_retention)
    strength = {"percent": "percent b", "mm": "eluent mm"}.get(strength, strength)
    strength = re.sub(r"^mm (.+)", r"\1 mm", strength)
    retention = {"min": "rt min", "s": "rt s"}.get(retention, retention)
    kinds = []
    for text, role in ((strength, STRENGTH), (retention, RETENTION)):
        meaning = meaning_of(text) if text else None
        if text and (meaning is None or meaning.role != role or meaning.rank == QUALIFIED):
            return None
        kinds.append(meaning.kind if meaning else "")
    name = strength_name(strength) if strength else ""
    return Level(float(numbers[0].replace(",", ".")), name, kinds[0], kinds[1])
