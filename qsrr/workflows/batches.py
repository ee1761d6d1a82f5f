"""`predict` and `descriptors` as jobs on each chunk of an input of any size."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import chain
from typing import Protocol

import pandas as pd

from qsrr.describing.compounds import read_compounds
from qsrr.describing.features import Features
from qsrr.describing.pool import Resources
from qsrr.errors import QsrrError
from qsrr.feedback import note
from qsrr.prediction.by_method_file import prediction_of
from qsrr.prediction.candidates import Ranking
from qsrr.prediction.plan import Plan
from qsrr.prediction.request import Request
from qsrr.prediction.table import OK, beside_input
from qsrr.storage.folder import fingerprint
from qsrr.tables.columns.headers import STRUCTURE
from qsrr.tables.columns.numbers import decimal_mark
from qsrr.tables.columns.roles import describe_columns, require_column
from qsrr.tables.columns.structures import structure_columns
from qsrr.tables.read import Source, read_chunks
from qsrr.tables.table import Table, TableOptions

CHUNK_ROWS = 500
_ROWS_WORTH_CACHING = 5000
_MOST_REASONS = 100
Frames = Iterable[pd.DataFrame]


class Job(Protocol):
    def __call__(self, table: Table, /, *, resources: Resources) -> pd.DataFrame: ...


@dataclass(frozen=True)
class Batch:
    """`key` tells this job from any that would give other rows. Only predictions have a `plan`."""

    job: Job
    key: Callable[[], str]
    source: str
    chunks: Iterator[Table]
    plan: Plan | None = None


@dataclass
class Tally:
    """Counts the rows as they pass."""

    rows: int = 0
    refused: int = 0
    outside_domain: int = 0
    warned: int = 0
    reasons: Counter[str] = field(default_factory=Counter)

    def count(self, frames: Frames) -> Iterator[pd.DataFrame]:
        for frame in frames:
            ok = frame["status"] == OK
            self.rows += len(frame)
            self.refused += int((~ok).sum())
            if len(self.reasons) < _MOST_REASONS:
                self.reasons.update(frame["status"][~ok])
            if "in_domain" in frame and frame["in_domain"].dtype == bool:
                self.outside_domain += int((ok & ~frame["in_domain"]).sum())
                self.warned += int((frame["warning"] != "").sum())
            yield frame


def prediction_batch(request: Request, source: Source, options: TableOptions) -> Batch:
    first, chunks = _open(source, options)
    plan, job, key = prediction_of(request, first)
    return Batch(
        job,
        lambda: fingerprint(request.model) + key + _survey_key(first),
        first.source,
        chunks,
        plan,
    )


def descriptor_batch(features: Features, source: Source, options: TableOptions) -> Batch:
    first, chunks = _open(source, options)
    note(f"{first.source}: {describe_columns({STRUCTURE: require_column(first, STRUCTURE)})}.")
    job = partial(describe_table, features)
    return Batch(job, lambda: fingerprint(features) + _survey_key(first), first.source, chunks)


def finished(
    batch: Batch, parts: Iterator[Callable[[], pd.DataFrame]], tally: Tally
) -> Iterator[pd.DataFrame]:
    """The result's rows. Each of the `parts` fetches a chunk's, so that none waits in memory."""
    yield from tally.count(_ranked(batch.plan, parts) if batch.plan else (part() for part in parts))
    if tally.refused == tally.rows:
        raise QsrrError(f"{batch.source}: no row is usable: {tally.reasons.most_common(1)[0][0]}")


def _open(source: Source, options: TableOptions) -> tuple[Table, Iterator[Table]]:
    chunks = read_chunks(source, options, CHUNK_ROWS)
    first = next(chunks)
    return first, chain([first], chunks)


def _survey_key(chunk: Table) -> str:
    """What the rest of the table decides about how a chunk is read."""
    return repr([structure_columns(chunk), *(decimal_mark(chunk, one) for one in chunk.columns)])


def _ranked(plan: Plan, parts: Iterator[Callable[[], pd.DataFrame]]) -> Iterator[pd.DataFrame]:
    """A feature's candidates may lie in any chunk, so ranks wait for the last one."""
    ranking, waiting = Ranking(plan), []
    for part in parts:
        frame = part()
        if not ranking.applies_to(frame):
            yield frame
            continue
        waiting.append(part)
        ranking.add(frame)
    for part, rank in zip(waiting, ranking.ranks(), strict=False):
        yield ranking.with_ranks(part(), rank)


def describe_table(features: Features, table: Table, resources: Resources) -> pd.DataFrame:
    compounds = read_compounds(table, resources, with_graphs=features.encoder is not None)
    matrix = features.compute(
        compounds, resources, fill_cache=table.rows[-1] <= _ROWS_WORTH_CACHING
    )
    about = {
        "status": [fault or OK for fault in matrix.faults],
        "standard_smiles": compounds.smiles,
        "changes": compounds.changes,
    }
    values = pd.DataFrame(matrix.values, columns=features.names)
    return beside_input(table.frame, pd.concat([pd.DataFrame(about), values], axis=1))
