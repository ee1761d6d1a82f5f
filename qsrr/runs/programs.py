"""Each run's gradient program or isocratic strength, in a model's own unit."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np

from qsrr.arrays import Ints
from qsrr.elution.programs import Program
from qsrr.method.method_files import method_file_cells
from qsrr.method.programs import looks_like_program, program_named
from qsrr.method.strength import Line, Scale
from qsrr.runs.table import RunTable


def on_axis(table: RunTable, scale: Scale, rows: Ints | slice = slice(None)) -> RunTable:
    """Make the isocratic strengths of these rows the model's own, or stop if they cannot be."""
    if (column := table.strength) is None:
        return table
    line, strengths = scale.line_for(column.header, column.kind, table.source), table.strengths + 0
    strengths[rows] = (line or Line())(strengths[rows])
    unit = scale.axis.unit if line and column.kind else column.kind
    scale.axis.check(strengths[rows], table.source, unit)
    return replace(table, strengths=strengths)


def under_programs(
    table: RunTable,
    rows: Ints,
    named: Mapping[str, Program],
    read_typed: Callable[[str], Program],
    for_all: Program | None = None,
) -> RunTable:
    """Give these rows the program that their cell names or spells out, or refuse them.

    `for_all` is for rows with no gradient and no strength, and for a label that all rows share.
    """
    cells = {table.gradients[row] for row in rows} - {""}
    found = {cell: program_named(cell, named, read_typed) for cell in cells}
    if for_all and len(cells) == 1 and not looks_like_program(label := min(cells)):
        found[label] = named.get(label, for_all)
    programs, faults = list(table.programs), [""] * len(table.programs)
    files = method_file_cells(table.table)
    for row in rows:
        if table.gradients[row] or np.isnan(table.strengths[row]):
            own = found.get(table.gradients[row], for_all or _no_run(files[row]))
            programs[row], faults[row] = (None, own) if isinstance(own, str) else (own, "")
    return replace(table, programs=programs).refusing(faults)


def _no_run(file: str) -> str:
    if file:
        return f"the method file '{file}' has no program, and the row gives no gradient or %B"
    return "the gradient is empty"
