"""Blocks of cells from Excel, into a series. Rows and runs are added as a block needs them."""

from qsrr.app.outcomes import report
from qsrr.app.series.blocks import (
    Block,
    NamedBlock,
    condition_named,
    heads_names,
    holds_words,
    read_block,
)
from qsrr.app.series.cells import FILE, LEAST, NAME, SMILES
from qsrr.app.series.editing import CHANNEL, compound_at, condition_keys, set_time, type_into
from qsrr.app.series.record import Compound, Run, Series
from qsrr.errors import QsrrError
from qsrr.feedback import counted, some_of


def paste_into(series: Series, row: str, column: str, block: Block) -> None:
    """A block that begins with names goes to the rows of those names; any other stays in place."""
    width = max(map(len, block))
    block = [[*cells, *[""] * (width - len(cells))] for cells in block]
    if row in (FILE, CHANNEL, LEAST) or (column == SMILES and width > 1):
        raise QsrrError("paste a block into the rows of conditions or of times, at its first cell")
    corner = block[0][0]
    is_labelled = condition_named(series, corner) or heads_names(corner)
    has_names = row not in condition_keys(series) and holds_words(
        [cells[0] for cells in block[1:] or block]
    )
    is_of_times = row not in condition_keys(series) and column not in (NAME, SMILES)
    if width > 1 and (column == NAME or has_names or is_labelled):
        _paste_by_name(series, column, read_block(series, block))
    elif is_of_times and len(block) > 1 and holds_words(block[0]):
        _paste_headed_times(series, row, column, block)
    else:
        _paste_in_place(series, row, column, block)


def _run_at(series: Series, place: int) -> Run:
    while len(series.runs) <= place:
        series.new_run()
    return series.runs[place]


def _place_of(series: Series, column: str) -> int:
    return 0 if column == NAME else series.runs.index(series.run(column))


def _paste_in_place(series: Series, row: str, column: str, block: Block) -> None:
    above, is_of_runs = condition_keys(series), column not in (NAME, SMILES)
    if row not in above:
        compound_at(series, row)
    if not is_of_runs and len(block) > 1 and heads_names(block[0][0]):
        report(f"The first row, {block[0][0]}, is taken for a header and left out.")
        block = block[1:]
    keys = _rows_from(series, row, len(block))
    first = _place_of(series, column) if is_of_runs else 0
    for key, cells in zip(keys, block, strict=True):
        for place, text in enumerate(cells, first):
            type_into(series, key, _run_at(series, place).key if is_of_runs else column, text)


def _rows_from(series: Series, row: str, count: int) -> list[str]:
    above = condition_keys(series)
    first = [*above, *(one.key for one in series.compounds)].index(row)
    while len(above) + len(series.compounds) < first + count:
        series.new_compound()
    return [*above, *(one.key for one in series.compounds)][first : first + count]


def _paste_headed_times(series: Series, row: str, column: str, block: Block) -> None:
    """The headers count as they do in a block with names."""
    compound_at(series, row)
    report(f"The first row, {some_of(block[0], 3)}, is taken for headers.")
    keys = _rows_from(series, row, len(block) - 1)
    labelled = [[label, *cells] for label, cells in zip(["Name", *keys], block, strict=True)]
    _fill(series, column, read_block(series, labelled), [compound_at(series, key) for key in keys])


def _paste_by_name(series: Series, column: str, block: NamedBlock) -> None:
    compounds: list[Compound] = []
    for name in block.names:
        known = series.named(name)
        if known is None or known in compounds:
            known = series.free_compound(name) if name else series.new_compound()
        compounds.append(known)
    report(f"{counted(len(compounds), 'row')} pasted, each into the row of its name.")
    _fill(series, column, block, compounds)


def _fill(series: Series, column: str, block: NamedBlock, compounds: list[Compound]) -> None:
    """An empty cell of the block leaves the series' own as it is."""
    numbers = [one.number for one in block.runs]
    is_numbered = all(numbers) and len(set(numbers)) == len(numbers)
    for compound, smiles in zip(compounds, block.structures, strict=True):
        compound.smiles = smiles or compound.smiles
    for place, pasted in enumerate(block.runs, _place_of(series, column)):
        run = _run_at(series, pasted.number - 1 if is_numbered and pasted.number else place)
        run.conditions |= pasted.conditions
        filled = [(one, text) for one, text in zip(compounds, pasted.times, strict=True) if text]
        if replaced := sum(one.text_in(run) not in ("", text) for one, text in filled):
            said = f"That replaced {counted(replaced, 'time')} in {series.title(run).lower()}"
            report(f"{said}; Undo takes it back", is_warning=True)
        for compound, text in filled:
            set_time(compound, run, text)
