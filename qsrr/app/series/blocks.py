"""What the rows and columns of a pasted block with names are."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from qsrr.app.outcomes import report
from qsrr.app.series.cells import is_structure, value_of
from qsrr.app.series.record import MINUTES, PROGRAM, Series
from qsrr.errors import QsrrError
from qsrr.feedback import some_of
from qsrr.method.factors import FACTORS
from qsrr.tables.columns.headers import NAME, RETENTION, meaning_of
from qsrr.tables.columns.numbers import parse_number
from qsrr.tables.retention.unmeasured import is_unmeasured

Block: TypeAlias = list[list[str]]
_GRADIENT_TIME = "gradient time"
_CONDITION_LABELS = {
    PROGRAM: r"program(me)?|gradient",
    _GRADIENT_TIME: r"t_?g|gradient (time|length)",
    **{one.key: "|".join(filter(None, [one.key, one.name, one.row_label])) for one in FACTORS},
}
_OF_NAMES = re.compile(r"(compound|analyte|peak)s?( name)?|names?|smiles|instrument file", re.I)
_NO_TIMES = re.compile(r"area|height|width|amount|resolution|plates|tailing|symm|m/z", re.I)
_LIKE_A_PROGRAM = re.compile(r"\d\s*:\s*\d.*\d\s*:\s*\d|\d\s*(-|–|to)\s*\d.*(in|/)\s*\d")
_RUN = re.compile(r"(?<!\w)run ?(\d{1,2})(?![\w.-])", re.I)
_SECONDS = re.compile(r"[(\[/_ ](s|secs?|seconds)[)\]]?(?: |$)", re.I)


class PastedRun(NamedTuple):
    """`number` is that of a header such as "Run 2"."""

    number: int | None
    conditions: dict[str, str]
    times: list[str]


@dataclass(frozen=True)
class NamedBlock:
    names: list[str]
    structures: list[str]
    runs: list[PastedRun]


def is_number(text: str) -> bool:
    return not math.isnan(value_of(text))


def _is_word(text: str) -> bool:
    return not (is_unmeasured(text) or is_number(text))


def holds_words(cells: Sequence[str]) -> bool:
    """Whether most of those that are filled are no times."""
    return 2 * sum(map(_is_word, cells)) > sum(map(bool, cells))


def heads_names(text: str) -> bool:
    meaning = meaning_of(text)
    return bool(_OF_NAMES.fullmatch(text) or (meaning and meaning.role == NAME))


def condition_named(series: Series, label: str) -> str | None:
    for key, pattern in _CONDITION_LABELS.items():
        if re.fullmatch(rf"({pattern})(\s*[(\[°].*)?", label, re.I):
            return key
    return label if label in series.further else None


def in_own_unit(series: Series, title: str, times: list[str]) -> list[str]:
    """Times under a header in seconds keep that unit in their cells."""
    meaning = meaning_of(title)
    kind = meaning.kind if meaning and meaning.role == RETENTION else series.quantity
    if kind != series.quantity and not (meaning and meaning.is_time and series.quantity == MINUTES):
        raise QsrrError(f"the column '{title}' holds another quantity than this series does")
    unit = " s" if _SECONDS.search(title) else ""
    return [text if math.isnan(parse_number(text)) else text + unit for text in times]


def read_block(series: Series, block: Block) -> NamedBlock:
    """Its first column has names; or numbers, with the names beside them."""
    block = _without_numbering(block)
    conditions = {key: cells for cells in block if (key := condition_named(series, cells[0]))}
    rows = [cells for cells in block if any(cells) and cells not in conditions.values()]
    headers = [one for n, one in enumerate(rows) if _is_heading(one, rows[n + 1 :], n == 0)]
    rows = [cells for cells in rows if cells not in headers]
    last = max(
        (n for one in (*rows, *conditions.values()) for n, x in enumerate(one) if x), default=0
    )
    structures, runs, skipped = [""] * len(rows), [], []
    for place in range(1, last + 1):
        titles, cells = [one[place] for one in headers], [one[place] for one in rows]
        title = " ".join(filter(None, titles))
        if "smiles" in title.lower() or (holds_words(cells) and _holds_structures(cells)):
            structures = [own or other for own, other in zip(structures, cells, strict=True)]
        elif holds_words(cells) or _NO_TIMES.search(title):
            skipped.append(title or next(filter(None, cells)))
        else:
            own = {key: one[place] for key, one in conditions.items() if one[place]}
            times = in_own_unit(series, titles[-1] if titles else "", cells)
            number = int(found[1]) if (found := _RUN.search(title)) else None
            runs.append(PastedRun(number, _with_program(own, titles), times))
    if skipped:
        report(f"Columns that hold no times are left out: {some_of(skipped)}", is_warning=True)
    return NamedBlock([one[0] for one in rows], structures, runs)


def _holds_structures(cells: list[str]) -> bool:
    return 2 * sum(map(is_structure, cells)) >= sum(map(bool, cells))


def _without_numbering(block: Block) -> Block:
    body = [cells for cells in block[1:] or block if any(cells)]
    seconds = [cells[1] for cells in body]
    is_numbered = all(cells[0].rstrip(".").isdecimal() for cells in body)
    is_headed = heads_names(block[0][1]) and "smiles" not in block[0][1].lower()
    has_names = is_headed or (holds_words(seconds) and not _holds_structures(seconds))
    return [cells[1:] for cells in block] if is_numbered and has_names else block


def _is_heading(cells: list[str], below: Block, is_first: bool) -> bool:
    """A row with words where the others have times. The first may head its runs by numbers."""
    timed = [n for n in range(1, len(cells)) if any(is_number(one[n]) for one in below)]
    if _OF_NAMES.fullmatch(cells[0]):
        return is_first or holds_words(cells[1:])
    return is_first and bool(timed) and all(_is_word(cells[n]) for n in timed)


def _with_program(conditions: dict[str, str], titles: list[str]) -> dict[str, str]:
    """A gradient time alone is no program. It stays in view, for the user to complete."""
    programs = [one for one in titles if _LIKE_A_PROGRAM.search(one)]
    if minutes := conditions.pop(_GRADIENT_TIME, ""):
        programs.append(f"?-? in {minutes}")
    return ({PROGRAM: programs[0]} if programs else {}) | conditions
