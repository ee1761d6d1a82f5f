"""The rows of a table as standardised compounds."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from qsrr.arrays import Bools, Floats, Ints
from qsrr.describing.pool import Resources, run_tasks
from qsrr.describing.tasks import Standardise
from qsrr.encoder.graphs import Graph
from qsrr.errors import RowError
from qsrr.feedback import progress, some_of, warn
from qsrr.tables.columns.numbers import read_numbers
from qsrr.tables.columns.roles import is_placeholder, names_of
from qsrr.tables.columns.spellings import IDENTIFIER_ADVICE, is_identifier
from qsrr.tables.columns.structures import require_structure_columns, structure_columns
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
    doubts: list[str]
    """What is odd about a row's own cells, such as structure columns that disagree."""
    graphs: dict[str, Graph] = field(default_factory=dict)
    """By SMILES, those that standardising gave in passing."""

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
        names = ("names", "smiles", "changes", "faults", "doubts")
        lists = {name: getattr(self, name) for name in names}
        taken = {name: [values[i] for i in positions] for name, values in lists.items()}
        return replace(self, rows=self.rows[np.asarray(positions, dtype=int)], **taken)  # type: ignore[arg-type]

    def numbers(self, header: str) -> tuple[Floats, list[str]]:
        """One of the user's own columns, and why a compound has no value in it."""
        values, faults = read_numbers(self.table, self.table.named(header))
        return values[self.rows], [faults[row] for row in self.rows]


def read_compounds(
    table: Table,
    resources: Resources,
    needs_structures: bool = True,
    quietly: bool = False,
    with_graphs: bool = False,
) -> Compounds:
    """`quietly` is for a caller that reports the doubts row by row.

    `with_graphs` saves time if an encoder is to follow, and changes no result.
    """
    headers = (require_structure_columns if needs_structures else structure_columns)(table)
    columns = {header: table.text(header) for header in headers}
    rows = [
        {h: cells[row] for h, cells in columns.items() if not is_placeholder(cells[row])}
        for row in range(len(table))
    ]
    texts = [json.dumps(cells) if cells else "" for cells in rows]
    typed = list(dict.fromkeys(text for text in texts if text))
    results = run_tasks(
        Standardise(with_graphs), typed, resources.worker_count, resources.time_limit
    )
    found = dict(zip(typed, progress(results, "Structures", len(typed), "molecules"), strict=True))
    compounds = Compounds(table, np.arange(len(table)), names_of(table), [], [], [], [])
    for text, cells, fault in zip(texts, rows, table.faults, strict=True):
        result: Any = RowError(fault) if fault else found.get(text, RowError(NO_STRUCTURE))
        failed = isinstance(result, RowError)
        if failed and not fault and any(map(is_identifier, cells.values())):
            result = RowError(f"{result}. {IDENTIFIER_ADVICE}")
        compounds.smiles.append("" if failed else result.smiles)
        compounds.changes.append("" if failed else "; ".join(result.changes))
        compounds.faults.append(str(result) if failed else "")
        compounds.doubts.append("" if failed else result.doubt)
        if not failed and result.graph:
            compounds.graphs[result.smiles] = result.graph
    doubts = [
        f"row {row}: {one}" for row, one in zip(table.rows, compounds.doubts, strict=True) if one
    ]
    if doubts and not quietly:
        warn(f"{table.source}: the structure columns disagree ({some_of(doubts, 3)}).")
    return compounds
