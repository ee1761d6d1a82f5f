"""The rows of a compound list: each ion once, with its predicted time."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import pandas as pd

from qsrr.describing.pool import Resources, run_tasks
from qsrr.errors import RowError
from qsrr.structures.adducts import Adduct
from qsrr.structures.ions import Analyse, Analyte
from qsrr.tables.columns.headers import STRUCTURE, meaning_of
from qsrr.tables.formats.compound_lists import Entry, carried_cells, laid_out, stated_ions
from qsrr.tables.table import Table
from qsrr.workflows.identification.precursors import precursor_of
from qsrr.workflows.identification.rows import Batches, Ledger, PredictedRow

_ISOTOPE_LABEL = re.compile(r"\[\d|^InChI=.*/i")


class IonList:
    quantities = ("rt_min",)

    def __init__(
        self, layout: str, level: float, adduct: Adduct | None, resources: Resources
    ) -> None:
        self.layout, self.level, self.adduct, self.resources = layout, level, adduct, resources
        self.ledger = Ledger.counting("repeats")
        self.rows_with: dict[str, list[int]] = defaultdict(list)
        """The rows that have each kind of gap or contradiction."""
        self._seen: set[Entry] = set()

    def frames(self, batches: Batches) -> Iterator[pd.DataFrame]:
        source = ""
        for table, outcomes in batches:
            source, entries = table.source, self._entries(table, outcomes)
            if rows := [laid_out(entry, self.layout, self.level) for entry in entries]:
                yield pd.DataFrame(rows)
        self.ledger.require_some(source)

    def _entries(self, table: Table, outcomes: list[PredictedRow]) -> Iterator[Entry]:
        analytes, carried = self._analytes(table, outcomes), carried_cells(table, self.layout)
        for outcome, stated, analyte, cells in zip(
            outcomes, stated_ions(table), analytes, carried, strict=True
        ):
            if outcome.prediction is None or isinstance(analyte, RowError):
                self.ledger.refuse(outcome, outcome.fault or str(analyte))
                continue
            try:
                ion, remarks = precursor_of(stated, analyte, self.adduct)
            except RowError as error:
                self.ledger.refuse(outcome, str(error))
                continue
            smiles, key = analyte[:2] if analyte else ("", stated["inchikey"])
            entry = Entry(outcome.name or smiles, smiles, key, ion, outcome.prediction, cells)
            if entry in self._seen:
                self.ledger.counts["repeats"] += 1
                continue
            self._seen.add(entry)
            self.ledger.counts["added"] += 1
            self.ledger.counts["outside_domain"] += not outcome.prediction.in_domain
            for remark in remarks:
                self.rows_with[remark].append(outcome.row)
            yield entry

    def _analytes(
        self, table: Table, outcomes: list[PredictedRow]
    ) -> list[Analyte | RowError | None]:
        """Standardisation drops isotope labels, which the mass needs: read those as typed."""
        columns = [
            table.text(header)
            for header in table.columns
            if header == table.options.structure_column
            or ((meaning := meaning_of(header)) and meaning.role == STRUCTURE)
        ]
        items = [
            next((c[row] for c in columns if _ISOTOPE_LABEL.search(c[row])), outcome.smiles)
            if outcome.prediction
            else ""
            for row, outcome in enumerate(outcomes)
        ]
        distinct, resources = list(dict.fromkeys(filter(None, items))), self.resources
        results = run_tasks(Analyse(), distinct, resources.worker_count, resources.time_limit)
        found: dict[str, Any] = dict(zip(distinct, results, strict=True))
        return [found.get(item) for item in items]
