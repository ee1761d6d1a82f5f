"""Blocks of cells from Excel, into a series. Rows and runs are added as a block needs them."""

import math
import re
from collections.abc import Sequence
from typing import TypeAlias

from qsrr.app.outcomes import report
from qsrr.app.series.cells import FILE, LEAST, NAME, SMILES, value_of
from qsrr.app.series.editing import CHANNEL, compound_at, condition_keys, set_time, type_into
from qsrr.app.series.record import PROGRAM, Compound, Run, Series
from qsrr.errors import QsrrError
from qsrr.method.factors import MODIFIER, PH, TEMPERATURE
from qsrr.notes import counted, some_of
from qsrr.tables.unmeasured import is_unmeasured
from qsrr.workflows.trial import FLOW

Block: TypeAlias = list[list[str]]
_CONDITION_LABELS = {
    PROGRAM: r"program(me)?|gradient",
    PH: r"ph",
    TEMPERATURE: r"(column )?temp(erature)?(_c)?|t(?= ?\(?°)",
    MODIFIER: r"(organic )?modifier|organic|solvent",
    FLOW: r"flow( rate|_ml_min)?",
}
_OF_NAMES = re.compile(r"(compound|analyte|peak)s?( name)?|names?|smiles|instrument file", re.I)
_NO_TIMES = re.compile(r"area|height|width|amount|resolution|plates|tailing|symm", re.I)
_LIKE_A_PROGRAM = re.compile(r"\d\s*:\s*\d.*\d\s*:\s*\d|\d\s*(-|–|to)\s*\d.*(in|/)\s*\d")


def paste_into(series: Series, row: str, column: str, block: Block) -> None:
    """A block that begins with names goes to the rows of those names; any other stays in place."""
    width = max(map(len, block))
    block = [[*cells, *[""] * (width - len(cells))] for cells in block]
    if row in (FILE, CHANNEL, LEAST) or (column == SMILES and width > 1):
        raise QsrrError("paste a block into the rows of conditions or of times, at its first cell")
    corner = block[0][0]
    is_labelled = _condition_named(series, corner) or _OF_NAMES.fullmatch(corner)
    has_names = row not in condition_keys(series) and _holds_words([cells[0] for cells in block])
    if width > 1 and (column == NAME or has_names or is_labelled):
        _paste_by_name(series, column, block)
    else:
        _paste_in_place(series, row, column, block)


def _is_number(text: str) -> bool:
    return not math.isnan(value_of(text))


def _is_word(text: str) -> bool:
    return not (is_unmeasured(text) or _is_number(text))


def _holds_words(cells: Sequence[str]) -> bool:
    """Whether most of those that are filled are no times."""
    return 2 * sum(map(_is_word, cells)) > sum(map(bool, cells))


def _condition_named(series: Series, label: str) -> str | None:
    for key, pattern in _CONDITION_LABELS.items():
        if re.fullmatch(rf"({pattern})(\s*[(\[°].*)?", label, re.I):
            return key
    return label if label in series.further else None


def _runs_from(series: Series, column: str, count: int) -> list[Run]:
    first = 0 if column == NAME else series.runs.index(series.run(column))
    while len(series.runs) < first + count:
        series.new_run()
    return series.runs[first : first + count]


def _paste_in_place(series: Series, row: str, column: str, block: Block) -> None:
    above, is_of_runs = condition_keys(series), column not in (NAME, SMILES)
    if row not in above:
        compound_at(series, row)
        is_header = _holds_words(block[0]) if is_of_runs else _OF_NAMES.fullmatch(block[0][0])
        if is_header and len(block) > 1:
            report(f"The first row, {some_of(block[0], 3)}, is taken for headers and left out.")
            block = block[1:]
    first = [*above, *(one.key for one in series.compounds)].index(row)
    while len(above) + len(series.compounds) < first + len(block):
        series.new_compound()
    rows = [*above, *(one.key for one in series.compounds)][first:]
    runs = _runs_from(series, column, len(block[0])) if is_of_runs else []
    for key, cells in zip(rows, block, strict=False):
        for own, text in zip([one.key for one in runs] or [column], cells, strict=True):
            type_into(series, key, own, text)


def _is_heading(cells: list[str], below: Block, is_first: bool) -> bool:
    """A row with words where the others have times. The first may head its runs by numbers."""
    timed = [n for n in range(1, len(cells)) if any(_is_number(one[n]) for one in below)]
    if _OF_NAMES.fullmatch(cells[0]):
        return is_first or _holds_words(cells[1:])
    return is_first and bool(timed) and all(_is_word(cells[n]) for n in timed)


def _paste_by_name(series: Series, column: str, block: Block) -> None:
    """An empty cell of the block leaves the series' own as it is."""
    conditions = {key: cells for cells in block if (key := _condition_named(series, cells[0]))}
    rows = [cells for cells in block if any(cells) and cells not in conditions.values()]
    headers = [one for n, one in enumerate(rows) if _is_heading(one, rows[n + 1 :], n == 0)]
    rows = [cells for cells in rows if cells not in headers]
    structures, places = _kinds_of_columns(headers, rows, list(conditions.values()))
    runs = dict(zip(places, _runs_from(series, column, len(places)), strict=True))
    for cells in headers:
        if all(_LIKE_A_PROGRAM.search(cells[n]) for n in runs):
            conditions.setdefault(PROGRAM, cells)
    for key, cells in conditions.items():
        for place, run in runs.items():
            run.conditions |= {key: cells[place]} if cells[place] else {}
    replaced, filled = 0, list[Compound]()
    for cells in rows:
        known = series.named(cells[0])
        compound = known if known and known not in filled else series.free_compound(cells[0])
        compound.smiles = (cells[structures] if structures else "") or compound.smiles
        for place, run in ((place, run) for place, run in runs.items() if cells[place]):
            replaced += compound.text_in(run) not in ("", cells[place])
            set_time(compound, run, cells[place])
        filled.append(compound)
    report(f"{counted(len(rows), 'row')} pasted, each into the row of its name.")
    if replaced:
        report(f"That replaced {counted(replaced, 'time')}; Undo takes it back.", is_warning=True)


def _kinds_of_columns(headers: Block, rows: Block, conditions: Block) -> tuple[int, list[int]]:
    """The place of the SMILES, or 0; and the places of the runs, of which one may be empty."""
    every = [*rows, *conditions]
    last = max((n for cells in every for n, text in enumerate(cells) if text), default=0)
    titles = {n: " ".join(one[n] for one in headers) for n in range(1, last + 1)}
    if skipped := [title for title in titles.values() if _NO_TIMES.search(title)]:
        report(f"Columns that hold no times are left out: {some_of(skipped)}.")
    places = [n for n, title in titles.items() if title not in skipped]
    worded = [
        n for n in places if "smiles" in titles[n].lower() or _holds_words([one[n] for one in rows])
    ]
    if len(worded) > 1:
        raise QsrrError("the block has more than two columns of text; copy names, SMILES and times")
    return max(worded, default=0), [n for n in places if n not in worded]
