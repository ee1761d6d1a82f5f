"""Everything that a library's new times rest on: its old times, its structures and the methods."""

from dataclasses import dataclass, replace

import numpy as np

from qsrr.arrays import Floats, Ints
from qsrr.describing.features import PRETRAINED, Features
from qsrr.describing.pool import Resources
from qsrr.errors import QsrrError
from qsrr.feedback import note
from qsrr.method.description import Method
from qsrr.sources.any_method.errors import Points
from qsrr.sources.any_method.model import AnyMethodModel
from qsrr.tables.table import Table
from qsrr.workflows.moving.carrying import Run
from qsrr.workflows.moving.expectation import Structures
from qsrr.workflows.moving.first_guess import FirstGuess, first_guess
from qsrr.workflows.moving.library import (
    Measured,
    Standard,
    Unused,
    match,
    read_measured,
    read_new_times,
    refuse_moved,
)

MOST_STANDARDS = 1000
_LATEST_IN_RUNS = 1.5


@dataclass(frozen=True)
class Prepared:
    """`rows` are those of the library that can be moved. `structures` and `guess` have no more."""

    library: Measured
    rows: Ints
    structure_faults: list[str]
    structures: Structures
    guess: FirstGuess | None
    standards: list[Standard]
    unused: list[Unused]

    @property
    def old_times(self) -> Floats:
        return self.library.values[self.rows]

    @property
    def places_of_standards(self) -> Ints:
        return np.searchsorted(self.rows, [one.in_library[0] for one in self.standards]).astype(int)

    @property
    def times_of_standards(self) -> Floats:
        return np.array([one.time for one in self.standards])

    def without_methods(self) -> "Prepared":
        """Only what has an old time is left."""
        kept, has_value = np.flatnonzero(np.isfinite(self.old_times)), self.library.has_value
        points, outputs = self.structures
        return replace(
            self,
            rows=self.rows[kept],
            structures=Structures(points.take(kept), outputs[kept]),
            guess=None,
            standards=[one for one in self.standards if has_value[one.in_library[0]]],
        )


def usable_methods(old: Method | None, new: Method | None) -> tuple[Method, Method] | str:
    """Both methods, or why they cannot be used."""
    if old is None or new is None:
        return "only one of the two methods is given" if old or new else "no methods are given"
    for method in (one for one in (old, new) if one.is_other_mode):
        return (
            f"{method.name} is {method.mode_in_words}, and qsrr follows only reversed-phase methods"
        )
    return old, new


def prepare(
    rp: AnyMethodModel,
    table: Table,
    methods: tuple[Method, Method] | None,
    standards: Table | None,
    resources: Resources,
) -> Prepared:
    refuse_moved(table)
    measured = None if standards is None else read_new_times(standards, resources)
    library = read_measured(table, resources, may_be_indices=methods is None)
    if methods:
        old = rp.under(methods[0])
        new = replace(rp, method=old.stated).under(methods[1])
        for name, setup in (("old", old), ("new", new)):
            note(f"The {name} method is {setup.given.name}.")
            setup.tell(not Run.of(setup).is_isocratic)
        library = _within(Run.of(old), library, "old")
        measured = measured and _within(Run.of(new), measured, "new")
    features = Features.parse(PRETRAINED, rp.features.encoder)
    matrix = features.compute(library.compounds, resources, fill_cache=True)
    has_structure = ~np.array(matrix.faults, dtype=bool)
    rows = np.flatnonzero(library.has_value | has_structure & bool(methods))
    found, unused = match(measured, library, rows) if measured else ([], [])
    if len(found) > MOST_STANDARDS:
        raise QsrrError(f"give at most {MOST_STANDARDS:,} standards, not {len(found):,}")
    faults, matrix = matrix.faults, matrix.take(rows)
    matrix.values[~has_structure[rows]] = np.nan
    hidden, guess = matrix.only(features.columns_of(rp.features.names)), None
    if methods:
        smiles = [library.compounds.smiles[row] for row in rows]
        guess = first_guess(rp, smiles, library.values[rows], hidden, methods, resources)
    structures = Structures(
        _points(rp, hidden.values, guess.new_method if guess else rp.method),
        matrix.values[:, np.array(features.families()) == f"{PRETRAINED}:output"],
    )
    return Prepared(library, rows, faults, structures, guess, found, unused)


def _points(rp: AnyMethodModel, hidden: Floats, method: Method) -> Points:
    """Those of the usual compound stand in where there is no structure, and are then blanked."""
    is_known = np.isfinite(hidden[:, :1])
    filled = np.where(is_known, hidden, rp.errors.centre + rp.errors.scale)
    points = rp.errors.points(rp.network, filled, [method], np.zeros(len(hidden), dtype=int))
    for values in (points.profiles, points.bearings, points.shared):
        values[~is_known[:, 0]] = np.nan
    return points


def _within(run: Run, measured: Measured, which: str) -> Measured:
    """Without the times that this run cannot give. If most are such, the unit is wrong."""
    source, times = measured.table.source, measured.values[measured.has_value]
    is_late = measured.values > _LATEST_IN_RUNS * (run.end + run.hold_up_time + run.dwell_time)
    if is_late.sum() > len(times) / 2:
        raise QsrrError(
            f"{source}: its times reach {times.max():g} min, and the {which} method ends at"
            f" {run.end:g} min. If they are in seconds, name their column rt_s"
            f"{', or give --retention-kind rt_s' * (which == 'old')}; if not, check the methods"
        )
    if len(times) > 2 and (times < run.front / 2).mean() > 0.8:
        raise QsrrError(
            f"{source}: most of its times are far below the {which} method's t0 of"
            f" {run.front:.3g} min; check their unit, and the method's flow and column"
        )
    return measured.without(
        is_late, f"the time is far beyond the {which} run's end; is it in seconds?"
    )
