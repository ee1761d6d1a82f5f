"""Strengths and programs as flags and program files give them."""

import re
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TypeAlias

import numpy as np

from qsrr.elution.programs import Program, split_unit
from qsrr.errors import QsrrError
from qsrr.method.strength import Line, Scale
from qsrr.tables.columns.headers import GRADIENT, RETENTION, STRENGTH, strength_name
from qsrr.tables.columns.numbers import parse_number, required_numbers
from qsrr.tables.columns.roles import cells_of, check_strength_unit, find_column, require_column
from qsrr.tables.read import is_file, read_table
from qsrr.tables.table import TableOptions
from qsrr.units import FRACTION, PERCENT, UNKNOWN, Axis

Strengths: TypeAlias = str | float | Sequence[float]
Gradients: TypeAlias = str | Path | Sequence[str | Path]
_PERCENT_B = Axis("%B", PERCENT, 0, 100)


def read_strengths(at: Strengths, scale: Scale, what: str = "--at") -> list[float]:
    """In the model's unit; or, marked with %, as %B."""
    text = at if isinstance(at, str) else ",".join(str(x) for x in np.atleast_1d(at))
    bare, unit = split_unit(text)
    values = np.array([parse_number(part) for part in bare.split(",")])
    if np.isnan(values).any():
        raise QsrrError(f"{what} takes numbers joined by commas, such as 0.2,0.4; not '{text}'")
    if scale.takes_as_percent_b(unit):
        (_PERCENT_B if unit else scale.axis).check(values, f"{what} {text}", unit)
        values, unit = scale.of_percent_b(values), scale.axis.unit
    scale.axis.check(values, f"{what} {text}", unit)
    return values.tolist()


def looks_like_program(text: str) -> bool:
    return bool(re.match(r"\s*[-+.\d,]+\s*:", text)) and not is_file(text)


def read_programs(gradients: Gradients, scale: Scale) -> dict[str, Program]:
    """Programs by name, from typed points or files, in the model's strength."""
    programs: dict[str, Program] = {}
    for source in [gradients] if isinstance(gradients, str | Path) else gradients:
        if looks_like_program(str(source)):
            programs[str(source)] = _parsed(str(source), scale)
        elif str(source).lower().endswith(".toml"):
            raise QsrrError(f"{source} is a method file; give it as --method")
        elif is_file(source):
            listed, strength = read_program_file(source)
            line = scale.line_for(strength, next(iter(listed.values())).unit, str(source))
            is_converted = line is not None and line != Line()
            programs |= {
                n: scale.on_axis(p, line) if is_converted else p for n, p in listed.items()
            }
        else:
            raise QsrrError(f"'{source}' is neither a file nor a program such as 0:5,10:5,35:98")
    for name, program in programs.items():
        scale.axis.check(np.array(program.strengths), f"the program '{name}'", program.unit)
    return programs


def typed_program(text: str, scale: Scale) -> Program:
    return read_programs(text, scale)[text]


def program_named(
    cell: str, named: Mapping[str, Program], read_typed: Callable[[str], Program]
) -> Program | str:
    """The program that a table's cell names or spells out, or else why it has none."""
    if cell in named or not looks_like_program(cell):
        return named.get(cell) or f"the gradient '{cell}' is not in the file of gradients"
    try:
        return read_typed(cell)
    except QsrrError as error:
        return str(error)


def _parsed(text: str, scale: Scale) -> Program:
    """It is in %B if it says so, or if none of its strengths can be a fraction of the model's."""
    program = Program.parse(text)
    strengths = np.array(program.strengths)
    is_whole = strengths.max() > 2 and not ((strengths > 0) & (strengths < 1)).any()
    is_unmarked = program.unit == UNKNOWN and scale.axis.unit == FRACTION and is_whole
    if not (is_unmarked or scale.takes_as_percent_b(program.unit)):
        return program
    if scale.axis.unit == PERCENT:
        scale.axis.check(strengths, f"the program '{text}'", program.unit)
    if strengths.max() > 100:
        raise QsrrError(f"the program '{text}' has {strengths.max():g}, and %B is from 0 to 100")
    return scale.on_axis(program)


def read_program_file(
    source: str | Path, strength_unit: str | None = None
) -> tuple[dict[str, Program], str]:
    """Read ``gradient,time_min,<x>[,shape]``; also returns the name of the strength."""
    table = read_table(source, TableOptions(strength_unit=strength_unit))
    table.refuse_faults()
    time, strength = find_column(table, RETENTION, only_times=True), require_column(table, STRENGTH)
    if time is None:
        raise QsrrError(f"{source} has no time_min column; it has {table.listed_columns()}")
    times = required_numbers(table, time.header, time.kind) / (60 if time.kind == "rt_s" else 1)
    strengths = required_numbers(table, strength.header, strength.kind)
    check_strength_unit(table, strength.header, strength.kind, strengths)
    shapes = np.ones(len(table))
    for header in (header for header in table.columns if header.lower() == "shape"):
        shapes = np.array([parse_number(cell or "1") for cell in table.text(header)])
    names = [Path(source).stem]
    for cell in cells_of(table, GRADIENT):  # a name is often typed on its first row only
        names.append(cell or names[-1])
    programs = {}
    for name in dict.fromkeys(names[1:]):
        rows = np.flatnonzero(np.array(names[1:]) == name)
        what = f"{table.where(int(rows[0]))}: the program '{name}'"
        programs[name] = Program.from_points(
            times[rows], strengths[rows], shapes[rows], strength.kind, what
        )
    return programs, strength_name(strength.header)


def single_program(gradient: Gradients, scale: Scale) -> Program:
    programs = read_programs(gradient, scale)
    if len(programs) != 1:
        raise QsrrError(f"this takes one program, and {gradient} has {len(programs)}")
    return next(iter(programs.values()))
