"""What the keys of spectral libraries mean, in the spellings of the usual dialects."""

import re
from functools import lru_cache

TIME = "rt"
INDEX = "ri"
PEAK_COUNT = "num_peaks"
COMMENT = "comment"
MS_TYPE = "mstype"
"""MS-DIAL and MS-FINDER put this before each list of peaks, and read `Num Peaks` right after it."""
MARKS = {TIME: "qsrr_predicted_time", INDEX: "qsrr_predicted_index"}
"""The fields which say that a record's time or index is a prediction."""
MINUTES, SECONDS = "min", "s"
USUAL_KEYS = {
    "MSP": {
        TIME: "RETENTIONTIME",
        INDEX: "RETENTIONINDEX",
        "precursor_mz": "PRECURSORMZ",
        "adduct": "PRECURSORTYPE",
        "ion_mode": "IONMODE",
        "synonyms": "Synon",
    },
    "MGF": {
        TIME: "RTINSECONDS",
        INDEX: "RETENTION_INDEX",
        "precursor_mz": "PEPMASS",
        "ion_mode": "IONMODE",
    },
    "MassBank": {TIME: "RETENTION_TIME", INDEX: "KOVATS_RTI"},
}
"""How each format spells a field, where that is not its header in capitals."""

_TIME_KEY = re.compile(
    r"(rt|retentiontime|rettime)(in)?(?P<unit>min|mins|minutes|s|sec|secs|seconds)?"
)
_SPELLINGS = {
    "name": "name compoundname",
    "smiles": "smiles",
    "inchi": "inchi stdinchi metbinchi chiupac",
    "inchikey": "inchikey metbinchikey",
    "aux_info": "inchiaux",  # under its own key it would pass for a structure
    "precursor_mz": "precursormz pepmass",
    "adduct": "adduct precursortype",
    "formula": "formula molecularformula",
    "ion_mode": "ionmode ionizationmode polarity",
    INDEX: "ri retentionindex kovatsrti kovatsindex",
    "column": "column columnname",
    "flow_gradient": "flowgradient gradient program",  # `gradient` names a program in our tables
    "synonyms": "synon synonym synonyms",
    COMMENT: "comment comments",
    PEAK_COUNT: "numpeaks numpeak",
}
_HEADERS = {key: header for header, keys in _SPELLINGS.items() for key in keys.split()}
_MASSBANK_GROUP = re.compile(r"^(\w\w\$\w+:|ch\$(?!iupac)|(ac|pk)\$)")


def _words(key: str) -> list[str]:
    return re.findall(r"[^\W_]+", _MASSBANK_GROUP.sub("", key.casefold()))


@lru_cache(maxsize=4096)
def header_of(key: str) -> str:
    """
    >>> [header_of(key) for key in ("PEPMASS", "CH$IUPAC", "RTINSECONDS", "Collision energy")]
    ['precursor_mz', 'inchi', 'rt', 'collision_energy']
    """
    words = _words(key)
    compact = "".join(words)
    return TIME if _TIME_KEY.fullmatch(compact) else _HEADERS.get(compact, "_".join(words))


@lru_cache(maxsize=256)
def unit_of(key: str) -> str:
    """The unit that a time's key states, if any."""
    match = _TIME_KEY.fullmatch("".join(_words(key)))
    if match is None or match["unit"] is None:
        return ""
    return SECONDS if match["unit"].startswith("s") else MINUTES
