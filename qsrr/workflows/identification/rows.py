"""Each input row's one predicted time, and what became of it."""

import re
from collections import Counter, deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import NamedTuple

import pandas as pd

from qsrr.describing.pool import Resources
from qsrr.errors import QsrrError
from qsrr.feedback import some_of
from qsrr.prediction.plan import Plan
from qsrr.prediction.table import OK
from qsrr.tables.columns.headers import GRADIENT, STRENGTH
from qsrr.tables.columns.numbers import parse_number
from qsrr.tables.columns.roles import names_of
from qsrr.tables.spectra.rewrite import Prediction
from qsrr.tables.table import Table
from qsrr.workflows.batches import Batch, Frames, Job


class PredictedRow(NamedTuple):
    """One input row's prediction, or why it has none."""

    row: int
    name: str
    smiles: str
    prediction: Prediction | None
    fault: str


class Refusal(NamedTuple):
    row: int
    name: str
    reason: str


Batches = Iterator[tuple[Table, list[PredictedRow]]]


@dataclass
class Ledger:
    """Counts the rows as they pass, and keeps those that are refused."""

    counts: Counter[str]
    refusals: list[Refusal] = field(default_factory=list)

    @classmethod
    def counting(cls, other: str) -> "Ledger":
        return cls(Counter(dict.fromkeys(("added", "kept", "outside_domain", other), 0)))

    @property
    def rows(self) -> int:
        return self.counts.total() - self.counts["outside_domain"] + len(self.refusals)

    def refuse(self, row: PredictedRow, reason: str) -> None:
        self.refusals.append(Refusal(row.row, row.name, reason))

    def require_some(self, source: str) -> None:
        if self.refusals and not any(self.counts.values()):
            reason = Counter(one.reason for one in self.refusals).most_common(1)[0][0]
            raise QsrrError(f"{source}: no row is usable: {reason}")


def predicted_rows(
    batch: Batch,
    quantities: tuple[str, ...],
    run: Callable[[Iterator[Table]], Frames],
    resources: Resources,
) -> tuple[str, Batches]:
    """The first of `quantities` that the model gives, and the rows; `run` works through chunks."""
    assert batch.plan is not None
    chunks = _under_one_method(batch.plan, batch.chunks)
    first = next(chunks)
    quantity = _quantity_given(quantities, batch.job, first, resources)
    # Finished chunks are stored by their content, so row numbers travel beside them.
    waiting: deque[Table] = deque()

    def remembered() -> Iterator[Table]:
        for chunk in chain([first], chunks):
            waiting.append(chunk)
            yield chunk

    def batches() -> Batches:
        for frame in run(remembered()):
            table = waiting.popleft()
            yield table, outcomes_of(table, frame, quantity)

    return quantity, batches()


def _under_one_method(plan: Plan, chunks: Iterator[Table]) -> Iterator[Table]:
    columns = [column.header for role in (STRENGTH, GRADIENT) if (column := plan.columns[role])]
    seen: dict[str, set[str]] = {header: set() for header in columns}
    for chunk in chunks:
        for header, values in seen.items():
            for cell in filter(None, set(chunk.text(header))):
                number = parse_number(cell)
                values.add(cell if pd.isna(number) else f"{number:g}")
            if len(values) > 1:
                raise QsrrError(
                    f"this output holds times for one method, but {chunk.source} has several in "
                    f"'{header}' ({some_of(sorted(values))})"
                )
        yield chunk


def _quantity_given(
    quantities: tuple[str, ...], job: Job, first: Table, resources: Resources
) -> str:
    """One row's prediction shows, for any kind of model, what all of them would hold."""
    one_row = replace(first, frame=first.frame[:1], rows=first.rows[:1], faults=first.faults[:1])
    trial = job(one_row, resources=resources)
    if len(trial) > 1:
        raise QsrrError(
            f"this output holds times for one method, not {len(trial)}; "
            "give one --at composition or one --gradient"
        )
    added = trial.columns[len(first.columns) :]  # the input may hold earlier predictions
    given = [match[1] for name in added if (match := re.fullmatch(r"pred_(.+)_lo", name))]
    for quantity in quantities:
        if quantity in given:
            return quantity
    advice = "; give the hold-up time with --t0" if "logk" in given else ""
    raise QsrrError(f"this output needs times, and the model gives {', '.join(given)}{advice}")


def outcomes_of(table: Table, frame: pd.DataFrame, quantity: str) -> list[PredictedRow]:
    numbers = frame[[f"pred_{quantity}{end}" for end in ("", "_lo", "_hi")]].to_numpy().tolist()
    about = frame[["status", "warning", "in_domain", "standard_smiles"]].to_numpy().tolist()
    outcomes = []
    for row, name, (value, low, high), (status, warning, in_domain, smiles) in zip(
        table.rows, names_of(table), numbers, about, strict=True
    ):
        fault = "" if status == OK else status
        if not fault and not value > 0:  # other programs would take it for a placeholder
            fault = warning if pd.isna(value) and warning else "the prediction is not above zero"
        prediction = None if fault else Prediction(value, low, high, in_domain)
        outcomes.append(PredictedRow(row, name, smiles, prediction, fault))
    return outcomes
