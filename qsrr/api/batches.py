"""`predict` and `descriptors` for inputs of any size: to a file, a front end or a DataFrame."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from qsrr.api.arguments import Data, checked
from qsrr.api.chunks import Spool, run_chunks, spool_for
from qsrr.api.result import tell
from qsrr.describing.features import Features
from qsrr.describing.pool import Resources
from qsrr.feedback import counted, note, progress
from qsrr.redirections import wherever_possible
from qsrr.report.batches import remarks_on_rows
from qsrr.tables.columns.headers import RETENTION
from qsrr.tables.table import TableOptions
from qsrr.tables.write import write_table
from qsrr.workflows.batches import Batch, Frames, Tally, descriptor_batch, finished


@dataclass(frozen=True)
class Delivery:
    """Where the rows go: to the `output` file, else to `show`; with neither they are counted."""

    output: Path | None = None
    resume: bool = False
    scheduler: str | None = None
    show: Callable[[Frames], None] | None = None

    def spool(self, batch: Batch) -> AbstractContextManager[Spool | None]:
        is_ranked = batch.plan is not None and batch.plan.columns[RETENTION] is not None
        return spool_for(self.output, batch.key() if self.output else "", self.resume, is_ranked)


def deliver(batch: Batch, delivery: Delivery, resources: Resources) -> dict[str, Any]:
    """Returns the counts of rows."""
    tally = Tally()
    with delivery.spool(batch) as spool:
        parts = run_chunks(batch.job, batch.chunks, spool, resources, delivery.scheduler)
        frames = finished(batch, parts, tally)
        if delivery.output is not None:
            with wherever_possible(delivery.output) as place:
                write_table(frames, delivery.output)
            note(f"Wrote {counted(tally.rows, 'row')} to {place.path}.")
        elif delivery.show:
            delivery.show(frames)
        else:
            sum(1 for _ in frames)
    return _told(tally) | {"output": delivery.output}


def collect(batch: Batch, resources: Resources) -> tuple[pd.DataFrame, dict[str, Any]]:
    """The same rows in memory, and their counts."""
    tally, chunks = Tally(), progress(batch.chunks, "Molecules", unit="chunks")
    parts = (batch.job(chunk, resources=resources).copy for chunk in chunks)
    return pd.concat(finished(batch, parts, tally), ignore_index=True), _told(tally)


def _told(tally: Tally) -> dict[str, Any]:
    tell(remarks_on_rows(tally))
    return {"rows": tally.rows, "refused": tally.refused, "outside_domain": tally.outside_domain}


@checked
def descriptors(
    data: Data,
    *,
    descriptors: str = "rdkit",
    table_options: TableOptions | None = None,
    resources: Resources | None = None,
) -> pd.DataFrame:
    """Compute molecular descriptors for a DataFrame, a file, or one or several SMILES.

    `descriptors` names one set, or several as in ``"rdkit+morgan"``. Every input row comes back,
    with its descriptors and a `status` that says why a row has none.
    """
    batch = descriptor_batch(Features.parse(descriptors), data, table_options or TableOptions())
    return collect(batch, resources or Resources())[0]
