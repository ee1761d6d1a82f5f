"""The columns that hold a table's structures: one, or several spellings of the same ones."""

import re
from collections.abc import Collection

from qsrr.errors import QsrrError
from qsrr.tables.columns.header_checks import with_role
from qsrr.tables.columns.headers import EXPORTED_STRUCTURE, STRUCTURE, meaning_of, plain_words
from qsrr.tables.columns.spellings import IDENTIFIER_ADVICE, is_certain_structure, is_structure
from qsrr.tables.table import Table

_ROWS_TO_JUDGE_BY = 200
_CLEARLY_FEWER = 0.5
_SPELLING = re.compile(
    r"smiles?|smi|inchi|structures?|isomeric|iso|canonical|canon|connectivity|absolute|pubchem|"
    r"chembl|rdkit|openeye|cactvs|std|standard(?=inchi)|string|code|stereo|[23]d|cx"
)


def structure_columns(table: Table) -> list[str]:
    """The best first. `parent_smiles` never stands in for `smiles`: it is another compound."""
    stated = table.options.structure_column
    if stated is not None:
        return [] if stated.lower() == "none" else [table.named(stated)]
    survey = table.survey
    ranks = {header: meaning.rank for header, meaning in with_role(survey, STRUCTURE).items()}
    ranks |= {table.drawn_column: -1} if table.drawn_column else {}
    shares = {header: _share_of_structures(survey, header) for header in ranks}
    if not any(shares.values()):
        return _found_by_values(survey) or list(ranks)[:1]
    usable = sorted((header for header in ranks if shares[header]), key=lambda h: ranks[h])
    enough = _CLEARLY_FEWER * max(shares.values())
    good = [one for one in usable if shares[one] >= enough or ranks[one] == EXPORTED_STRUCTURE]
    rivals = [
        header
        for header in good[1:]
        if ranks[header] == ranks[good[0]]
        and _subject(header) != _subject(good[0])
        and survey.text(header) != survey.text(good[0])
    ]
    if rivals:
        raise QsrrError(
            f"{table.source} has more than one structure column ({', '.join([good[0], *rivals])});"
            " choose with --structure-column"
        )
    # A sparse `smiles` beside a full `parent_smiles` is still the one that is meant.
    subject = "" if any(not _subject(header) for header in usable) else _subject(good[0])
    if subject and (unnamed := _found_by_values(survey, usable)):
        raise QsrrError(
            f"{table.source} has more than one structure column ({good[0]}, {unnamed[0]});"
            " choose with --structure-column"
        )
    return [header for header in usable if _subject(header) == subject]


def require_structure_columns(table: Table) -> list[str]:
    if headers := structure_columns(table):
        return headers
    raise QsrrError(
        f"{table.source} has no structure column (such as smiles or inchi); it has "
        f"{table.listed_columns()}. Name it with --structure-column. {IDENTIFIER_ADVICE}"
    )


def _subject(header: str) -> str:
    """What is left of a header without the words for a spelling."""
    return _SPELLING.sub("", "".join(plain_words(header)))


def _filled_sample(table: Table, header: str) -> list[str]:
    cells = [cell for cell in table.text(header) if cell]
    return cells[:: max(1, len(cells) // _ROWS_TO_JUDGE_BY)]


def _share_of_structures(table: Table, header: str) -> float:
    distinct = list(dict.fromkeys(table.text(header)))
    tried = distinct[:: max(1, len(distinct) // _ROWS_TO_JUDGE_BY)]
    good = sum(map(is_structure, tried)) * len(distinct) / len(tried)
    return good / len(table)


def _found_by_values(table: Table, known: Collection[str] = ()) -> list[str]:
    """The one column, under any header, that plainly holds structures."""
    found = []
    for header in (header for header in table.columns if header not in known):
        meaning, cells = meaning_of(header), _filled_sample(table, header)
        if (meaning and meaning.kind) or not any(map(is_certain_structure, cells[:20])):
            continue
        if sum(map(is_structure, cells)) >= len(cells) / 3:
            found.append(header)
    return found if len(found) == 1 else []
