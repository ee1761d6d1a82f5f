"""Typing into a series, and the removal and merging of its rows."""

from collections.abc import Sequence

from qsrr.app.series.cells import FILE, LEAST, NAME, SMILES, value_of
from qsrr.app.series.record import CONDITIONS, Compound, Entry, Run, Series
from qsrr.app.series.traces import find_again, take_file
from qsrr.errors import QsrrError
from qsrr.tables.retention.unmeasured import is_unmeasured

CHANNEL = "channel"
_MOST_BLANK_ROWS = 50


def condition_keys(series: Series) -> list[str]:
    """Those of the rows above the compounds, from the top."""
    others = [one for one in series.further if one != series.strength]
    return [*filter(None, [series.strength]), *CONDITIONS, *others]


def compound_at(series: Series, key: str) -> Compound:
    """The row of that key; an empty one below the compounds becomes one of them."""
    while 0 <= int(key[1:]) - series.next_key < _MOST_BLANK_ROWS:
        series.new_compound()
    for one in (one for one in series.compounds if one.key == key):
        return one
    raise QsrrError("that row is no longer in the series")


def set_time(compound: Compound, run: Run, text: str) -> None:
    earlier = compound.times.pop(run.key, Entry(""))
    if text or earlier.others:
        compound.times[run.key] = Entry(text, others=earlier.others)


def type_into(series: Series, row: str, column: str, text: str) -> None:
    if row == FILE:
        take_file(series, series.run(column), text)
    elif row in (CHANNEL, LEAST):
        setattr(run := series.run(column), row, text)
        find_again(series, run, is_same_signal=row == LEAST)
    elif row in condition_keys(series):
        series.run(column).conditions[row] = text
    elif column in (NAME, SMILES):
        setattr(compound_at(series, row), column, text)
    else:
        set_time(compound_at(series, row), series.run(column), text)


def remove_compounds(series: Series, keys: Sequence[str]) -> None:
    series.compounds = [one for one in series.compounds if one.key not in keys]


def remove_run(series: Series, key: str) -> None:
    series.runs.remove(series.run(key))
    for one in series.compounds:
        one.times.pop(key, None)


def merge_compounds(series: Series, keys: Sequence[str]) -> None:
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
            entry = timed[0].times[run.key]
            kept.times[run.key] = Entry(entry.text, others=entry.others)
    kept.smiles = max(one.smiles for one in chosen)
    remove_compounds(series, [one.key for one in chosen if one is not kept])
