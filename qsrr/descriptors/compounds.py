"""The rows of a table as standardised compounds."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from qsrr.arrays import Bools, Floats, Ints
from qsrr.descriptors.pool import Resources, run_tasks
from qsrr.descriptors.tasks import Standardise
from qsrr.errors import RowError
from qsrr.notes import progress
from qsrr.tables.columns import cells_of, names_of, require_column
from qsrr.tables.headers import STRUCTURE
from qsrr.tables.numbers import read_numbers
from qsrr.tables.table import Table

NO_STRUCTURE = "no structure"


@dataclass(frozen=True)
class Compounds:
    """`rows` says where each is in `table`. One with a fault has an empty SMILES."""

    table: Table
    rows: Ints
    names: list[str]
    smiles: list[str]
    changes: list[str]
    faults: list[str]

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def labels(self) -> list[str]:
        return [
            name or smiles or f"row {self.table.rows[row]}"
            for name, smiles, row in zip(self.names, self.smiles, self.rows, strict=True)
        ]

    @property
    def sound(self) -> Bools:
        return np.array([not fault for fault in self.faults], dtype=bool)

    def take(self, positions: Ints | Sequence[int]) -> "Compounds":
        lists = {name: getattr(self, name) for name in ("names", "smiles", "changes", "faults")}
        taken = {name: [values[i] for i in positions] for name, values in lists.items()}
        return replace(self, rows=self.rows[np.asarray(positions, dtype=int)], **taken)  # type: ignore[arg-type]

    def numbers(self, header: str) -> tuple[Floats, list[str]]:
        """One of the user's own columns, and why a compound has no value in it."""
        values, faults = read_numbers(self.table, self.table.named(header))
        return values[self.rows], [faults[row] for row in self.rows]


def read_compounds(table: Table, resources: Resources, needs_structures: bool = True) -> Compounds:
    if needs_structures:
        texts = table.text(require_column(table, STRUCTURE).header)
    else:
        texts = cells_of(table, STRUCTURE)
    typed = list(dict.fromkeys(text for text in texts if text))
    results = run_tasks(Standardise(), typed, resources.worker_count, resources.time_limit)
    found = dict(zip(typed, progress(results, "Structures", len(typed), "molecules"), strict=True))
    compounds = Compounds(table, np.arange(len(table)), names_of(table), [], [], [])
    for text, fault in zip(texts, table.faults, strict=True):
        result: Any = RowError(fault) if fault else found.get(text, RowError(NO_STRUCTURE))
        failed = isinstance(result, RowError)
        compounds.smiles.append("" if failed else result.smiles)
        compounds.changes.append("" if failed else "; ".join(result.changes))
        compounds.faults.append(str(result) if failed else "")
    return compounds
