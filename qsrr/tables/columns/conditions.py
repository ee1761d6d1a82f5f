"""Headers and labels that name a condition of the run, such as its pH or its column."""

import re
from functools import lru_cache
from typing import NamedTuple

from qsrr.tables.columns.headers import words

TEMPERATURE, FLOW, COLUMN, LABEL, SOLVENT = "temperature", "flow", "column", "label", "solvent"
MODIFIER, PH, SYSTEM, ELUENT = "modifier", "pH", "system", "eluent"


class Condition(NamedTuple):
    """Numbers within `tolerance` of one another are readings of one setting."""

    kind: str
    tolerance: float = 0.0


# A header is a condition's own word, with any of the words that may stand before and after it.
# `Melting temperature`, `logD (pH 7.4)` and `Extraction method` have others.
_OF_THE_RUN = r"(lc|u?hplc|uplc|gc|chrom|chromatographic|chromatography|analytical|separation|run)"
_ELUENT = r"(eluent|mobilephase|mp|buffer|aqueous|aq)[ab]?"
_NAMED = r"(name|type|id|used|no|number|file|set|code)"
_DEGREES = r"(o?c|k|degc|degreesc?|celsius)"
_AMOUNT = r"(conc|concentration|percent|mm|mmoll|m)"
_PATTERNS = [
    (re.compile(pattern), condition)
    for pattern, condition in (
        (rf"({_ELUENT}|{_OF_THE_RUN}|[sw]w|ss)*ph({_ELUENT}|[ab]|app|apparent|units?|used)*",
         Condition(PH, 0.05)),
        (rf"(column|col|oven|compartment|{_OF_THE_RUN})*(temp|temperatur[ea]?)(column|oven)?{_DEGREES}?"
         rf"|(column|col|oven)*(t|oven){_DEGREES}|t(col|column|oven){_DEGREES}?",
         Condition(TEMPERATURE, 1.0)),
        (rf"({_OF_THE_RUN}|{_ELUENT}|total)*flow(rate)?([muμn]l(per)?min1?)?",
         Condition(FLOW, 0.002)),
        (rf"{_OF_THE_RUN}*(column|stationaryphase)({_NAMED}|phase|chemistry)*",
         Condition(COLUMN)),
        (r"column(length|diameter|dimensions)(mm|cm|m)?|particle(size)?([uμ]m)?",
         Condition(COLUMN)),
        (rf"(organic)?modifier{_NAMED}?|organic(solvent|phase)?|solvent[ab]", Condition(MODIFIER)),
        (rf"({_ELUENT}|additives?|ionpair(ing)?(agent|reagent)?)+({_NAMED}|composition|{_AMOUNT})*"
         rf"|(percent)?(tfa|formicacid|aceticacid|ammonium(formate|acetate)){_AMOUNT}+|percenttfa",
         Condition(ELUENT)),
        (rf"({_OF_THE_RUN}|acq|acquisition|instrument|inlet)*(method|conditions?){_NAMED}*"
         rf"|chromatography|{_OF_THE_RUN}+(mode|system{_NAMED}?)",
         Condition(LABEL)),
        (r"(tg|flowgradient|gradient(time|length|duration|slope))(min)?", Condition(LABEL)),
        (rf"system{_NAMED}?", Condition(SYSTEM)),
        (r"solvent", Condition(SOLVENT)),
    )
]  # fmt: skip
_SURE_MENTION = r"ph ?=? ?\d[\d.,]*|hilic|pfp|\d+ ?°c"
_MENTION = re.compile(
    rf"(?<![a-z])({_SURE_MENTION}|rp|c ?(?:18|8|4|30)|t3|(?:bi)?phenyl|amide|acn|mecn|acetonitrile|"
    r"meoh|methanol|thf|tfa)(?![a-z\d])"
)


@lru_cache(maxsize=4096)
def condition_of(header: str) -> Condition | None:
    """
    >>> [condition_of(header).kind for header in ("pH (buffer)", "Column T (°C)")]
    ['pH', 'temperature']
    """
    compact = "".join(words(header)) if len(header) <= 60 else ""
    return next((one for pattern, one in _PATTERNS if pattern.fullmatch(compact)), None)


def mentions(label: str) -> frozenset[str]:
    """The conditions that a label speaks of.

    >>> sorted(mentions("BEH C18, pH 2.5, 30 min"))
    ['c18', 'ph2.5']
    """
    return frozenset(
        one.replace(" ", "").rstrip(".,") for one in _MENTION.findall(label.casefold())
    )


def is_surely_a_method(label: str) -> bool:
    """`C18` and `amide` also describe compounds; `HILIC` and `pH 7` do not."""
    return any(re.fullmatch(_SURE_MENTION, one) for one in mentions(label))
