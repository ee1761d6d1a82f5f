"""Typing and pasting into a series, and the removal and merging of its rows."""

import math
import re
from collections.abc import Sequence

from qsrr.app.outcomes import report
from qsrr.app.series.cells import FILE, LEAST, NAME, SMILES, value_of
from qsrr.app.series.record import CONDITIONS, PROGRAM, Compound, Entry, Run, Series
from qsrr.app.series.traces import find_again, take_file
from qsrr.errors import QsrrError
from qsrr.method.factors import MODIFIER, PH, TEMPERATURE
from qsrr.notes import counted, some_of
from qsrr.tables.unmeasured import is_unmeasured
from qsrr.workflows.trial import FLOW

CHANNEL = "channel"
_LABELS = {
    PROGRAM: r"program(me)?|gradient",
    PH: r"ph",
    TEMPERATURE: r"(column )?temp(erature)?(_c)?|t(?= ?\(?°)",
    MODIFIER: r"(organic )?modifier|organic|solvent",
    FLOW: r"flow( rate|_ml_min)?",
}
_HEADER = re.compile(r"(compounds?|names?|compound name|analytes?|peaks?|instrument file)?", re.I)
_MOST_BLANK_ROWS = 10


def condition_keys(series: Series) -> list[str]:
    """Those of the rows above the compounds, from the top."""
    further = sorted(series.further, key=lambda one: one != series.strength)
    return [*further[: bool(series.strength)], *CONDITIONS, *further[bool(series.strength) :]]


def _compound(series: Series, key: str) -> Compound:
    """The row of that key; an empty one below the compounds becomes one of them."""
    while 0 <= int(key[1:]) - series.next_key < _MOST_BLANK_ROWS:
        series.new_compound()
    for one in (one for one in series.compounds if one.key == key):
        return one
    raise QsrrError("that row is no longer in the series")


def _set_time(compound: Compound, run: Run, text: str) -> None:
    earlier = compound.times.pop(run.key, Entry(""))
    if text or earlier.others:
        compound.times[run.key] = Entry(text, others=earlier.others)


def type_into(series: Series, row: str, column: str, text: str) -> None:
    if row == FILE:
        take_file(series, series.run(column), text)
    elif row in (CHANNEL, LEAST):
        setattr(run := series.run(column), row, text)
        find_again(series, run)
    elif row in condition_keys(series):
        series.run(column).conditions[row] = text
    elif column in (NAME, SMILES):
        setattr(_compound(series, row), column, text)
    else:
        _set_time(_compound(series, row), series.run(column), text)


def _is_time(text: str) -> bool:
    return is_unmeasured(text) or not math.isnan(value_of(text))


def _holds_words(cells: Sequence[str]) -> bool:
    """Whether most of those that are filled are no times."""
    filled = [one for one in cells if one]
    return 2 * sum(not _is_time(one) for one in filled) > len(filled)


def _condition_named(series: Series, label: str) -> str | None:
    if label in series.further:
        return label
    patterns = _LABELS.items()
    return next(
        (key for key, one in patterns if re.fullmatch(rf"({one})(\s*[(\[°].*)?", label, re.I)), None
    )


def paste_into(series: Series, row: str, column: str, block: list[list[str]]) -> None:
    """A block that begins with names goes to the rows of those names; any other, where it is put.

    Rows and runs are added as it needs them.
    """
    width = max(map(len, block))
    block = [[*cells, *[""] * (width - len(cells))] for cells in block]
    if row in (FILE, CHANNEL, LEAST) or (column == SMILES and width > 1):
        raise QsrrError("paste a block into the rows of conditions or of times, at its first cell")
    is_labelled = _condition_named(series, block[0][0]) is not None
    has_names = row not in condition_keys(series) and _holds_words([cells[0] for cells in block])
    if width > 1 and (column == NAME or has_names or is_labelled):
        _paste_by_name(series, 0 if column == NAME else _place(series, column), block)
    else:
        _paste_in_place(series, row, column, block)


def _place(series: Series, column: str) -> int:
    return series.runs.index(series.run(column))


def _runs_from(series: Series, first: int, count: int) -> list[Run]:
    while len(series.runs) < first + count:
        series.new_run()
    return series.runs[first : first + count]


def _paste_in_place(series: Series, row: str, column: str, block: list[list[str]]) -> None:
    above = condition_keys(series)
    if row not in above:
        _compound(series, row)
        is_header = (
            _holds_words(block[0])
            if column not in (NAME, SMILES)
            else block[0][0].lower() in ("name", "compound", "smiles")
        )
        if is_header and len(block) > 1:
            report(f"The first row, {some_of(block[0], 3)}, is taken for headers and left out.")
            block = block[1:]
    first = [*above, *(one.key for one in series.compounds)].index(row)
    while len(above) + len(series.compounds) < first + len(block):
        series.new_compound()
    rows = [*above, *(one.key for one in series.compounds)][first:]
    is_of_runs = column not in (NAME, SMILES)
    columns = (
        [one.key for one in _runs_from(series, _place(series, column), len(block[0]))]
        if is_of_runs
        else [column]
    )
    for key, cells in zip(rows, block, strict=False):
        for own, text in zip(columns, cells, strict=True):
            type_into(series, key, own, text)


def _paste_by_name(series: Series, first_run: int, block: list[list[str]]) -> None:
    """An empty cell of the block leaves the series' own as it is."""
    conditions = {key: cells for cells in block if (key := _condition_named(series, cells[0]))}
    rest = [cells for cells in block if any(cells) and cells not in conditions.values()]
    headers = [one for one in rest if _HEADER.fullmatch(one[0]) and _is_heading(one, rest)]
    rest = [cells for cells in rest if cells not in headers]
    places = range(1, len(block[0]))
    worded = [n for n in places if _holds_words([cells[n] for cells in rest])]
    if len(worded) > 1:
        raise QsrrError("the block has more than two columns of text; copy names, SMILES and times")
    worded = worded or [n for n in places if any("smiles" in one[n].lower() for one in headers)]
    used = [n for n in places if any(cells[n] for cells in (*rest, *conditions.values()))]
    timed = [n for n in places if n not in worded and n <= max(used, default=0)]
    runs = dict(zip(timed, _runs_from(series, first_run, len(timed)), strict=True))
    for cells in headers:
        if all(":" in cells[n] or re.search(r"\d\s*(-|–|to)\s*\d", cells[n]) for n in runs):
            conditions.setdefault(PROGRAM, cells)
    for key, cells in conditions.items():
        for place, run in runs.items():
            run.conditions |= {key: cells[place]} if cells[place] else {}
    replaced, filled = 0, list[Compound]()
    for cells in rest:
        known = series.named(cells[0])
        compound = known if known and known not in filled else series.free_compound(cells[0])
        compound.smiles = (cells[worded[0]] if worded else "") or compound.smiles
        for place, run in ((place, run) for place, run in runs.items() if cells[place]):
            replaced += compound.text_in(run) not in ("", cells[place])
            _set_time(compound, run, cells[place])
        filled.append(compound)
    report(f"{counted(len(rest), 'row')} pasted, each into the row of its name.")
    if replaced:
        report(f"That replaced {counted(replaced, 'time')}; Undo takes it back.")


def _is_heading(cells: list[str], rows: list[list[str]]) -> bool:
    """Runs are often headed by bare numbers, which only the first row can be."""
    return _holds_words(cells[1:]) or (cells is rows[0] and bool(cells[0]))


def remove_compounds(series: Series, keys: Sequence[str]) -> None:
    series.compounds = [one for one in series.compounds if one.key not in keys]


def remove_run(series: Series, key: str) -> None:
    series.runs.remove(series.run(key))
    for one in series.compounds:
        one.times.pop(key, None)


def merge_compounds(series: Series, keys: Sequence[str]) -> Compound:
    """Into the first of them that has a name of its own."""
    chosen = [one for one in series.compounds if one.key in keys]
    if len(chosen) < 2:
        raise QsrrError("select the two or more rows that are one compound")
    kept = min(chosen, key=lambda one: one.is_unnamed_peak or not one.label)
    if len({one.smiles for one in chosen} - {""}) > 1:
        raise QsrrError("these rows have different structures; clear the wrong one first")
    for run in series.runs:
        timed = [one for one in chosen if not is_unmeasured(one.text_in(run))]
        if len({value_of(one.text_in(run), series.quantity) for one in timed}) > 1:
            raise QsrrError(
                f"these rows have different times in {series.title(run).lower()}; clear the wrong"
                " one first"
            )
        if timed:
            kept.times[run.key] = Entry(
                timed[0].text_in(run), others=timed[0].times[run.key].others
            )
    kept.smiles = max(one.smiles for one in chosen)
    remove_compounds(series, [one.key for one in chosen if one is not kept])
    return kept
