"""Quick tests of whether a cell is a structure; the full check comes with standardisation."""

import re
from functools import lru_cache

from rdkit import Chem, rdBase

IDENTIFIER_ADVICE = (
    "Names, CAS numbers and InChIKeys need converting first: paste them into PubChem's Identifier"
    " Exchange Service, ask for SMILES, and add that column"
)
_IDENTIFIER = re.compile(r"(InChIKey=)?[A-Z]{14}(-[A-Z]{10}-[A-Z])?|\d{2,7}-\d\d-\d")
_MAX_TRIAL_CHARACTERS = 2000
_INCHI = re.compile(r"InChI=[\w/()+,;.*?-]+")
_INSIDE_INCHI = re.compile(r"(?=.)[\d(),;.*+?HDTm-]*(/[a-z].*)?")
_ENDS_INCHI = re.compile(r"(.*(\dH\d*|\d[+?-]|\)|/[a-z].*)|[+-]\d)")
_ENDS_ISOTOPES = re.compile(r"\d+([+-]\d+|[DT]\d*)")


@lru_cache(maxsize=2048)  # every chunk judges its columns on the same cells
def is_structure(text: str) -> bool:
    if text.startswith("InChI="):
        return _INCHI.fullmatch(text) is not None
    if text.endswith("|"):
        text = text.partition(" |")[0]
    if not text.isascii() or len(text.split()) != 1 or len(text) > _MAX_TRIAL_CHARACTERS:
        return False
    with rdBase.BlockLogs():
        return Chem.MolFromSmiles(text, sanitize=False) is not None


def is_certain_structure(text: str) -> bool:
    """Words such as `CCS`, `No` and `conc` are SMILES too, but these are nothing else."""
    return bool(
        re.search(r"^InChI=|[=#@]|\w[(\[].*[)\]]\w|\d\w{2,}\d|^C{3}", text)
    ) and is_structure(text)


def is_identifier(text: str) -> bool:
    """An InChIKey or a CAS number."""
    return _IDENTIFIER.fullmatch(text) is not None


def rejoin_inchis(cells: list[str], delimiter: str) -> list[str]:
    """Mend InChIs that were written without quotes, and so split at their own commas.

    A bare number never ends an InChI's list of atoms, so the next column's number is left alone.

    >>> rejoin_inchis("ethanol,InChI=1S/C2H6O/c1-2-3/h3H,2H2,1H3,4.5".split(","), ",")
    ['ethanol', 'InChI=1S/C2H6O/c1-2-3/h3H,2H2,1H3', '4.5']
    """
    joined, start = [], 0
    while start < len(cells):
        end = _end_of_inchi(cells, start, delimiter) if "InChI=" in cells[start][:8] else start
        joined.append(delimiter.join(cells[start : end + 1]))
        start = end + 1
    return joined


def _end_of_inchi(cells: list[str], start: int, delimiter: str) -> int:
    end, has_isotopes = start, "/i" in cells[start]
    for position in range(start + 1, len(cells)):
        piece = cells[position].rstrip()
        if not _INSIDE_INCHI.fullmatch(piece) and (piece or delimiter == ","):
            break
        is_charge = delimiter == ";" and "/q" in cells[end]
        if (_ENDS_INCHI.fullmatch(piece) and (is_charge or not re.fullmatch(r"[+-]\d", piece))) or (
            has_isotopes and _ENDS_ISOTOPES.fullmatch(piece)
        ):
            end, has_isotopes = position, has_isotopes or "/i" in piece
    return end
