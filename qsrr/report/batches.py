"""What is said of a long table, a library or a list once it is written. Nothing here draws."""

from collections.abc import Iterator
from pathlib import Path

from qsrr.feedback import counted, some_of
from qsrr.report.remarks import Remark, caution
from qsrr.tables.spectra.converting import TIME_UNITS
from qsrr.tables.spectra.keys import INDEX, MARKS
from qsrr.tables.spectra.rewrite import Editor
from qsrr.workflows.batches import Tally
from qsrr.workflows.identification.ion_list import IonList
from qsrr.workflows.identification.library_times import LibraryTimes
from qsrr.workflows.identification.rows import Ledger


def _outside(count: int) -> str:
    return (
        f"For {counted(count, 'prediction')}, the compound or method is unlike those that the model"
        " learned from (outside its applicability domain), so the error may be larger than stated."
    )


def remarks_on_rows(tally: Tally) -> Iterator[Remark]:
    if tally.refused:
        reasons = [f"{count} × {reason}" for reason, count in tally.reasons.most_common()]
        rows = f"{tally.refused:,} of {counted(tally.rows, 'row')}"
        yield caution(f"{rows} refused ({some_of(reasons, 3)}); see the status column.")
    if tally.warned:
        text = f"The warning column has a remark on {counted(tally.warned, 'row')}."
        yield caution(f"{text} {_outside(tally.outside_domain)}" if tally.outside_domain else text)


def remarks_on_library(times: LibraryTimes, editor: Editor, output: Path) -> Iterator[Remark]:
    counts = times.ledger.counts
    one, what = ("index", "indices") if editor.quantity == INDEX else ("time", "times")
    added = f"{counts['added']} predicted {one if counts['added'] == 1 else what}"
    replaced = f", replaced {counts['replaced']} measured" if times.replace_times else ""
    yield Remark(
        f"Wrote {output}: added {added}{replaced}, kept "
        f"{counts['kept']} measured, refused {len(times.ledger.refusals)}."
    )
    if counts["added"] or counts["replaced"]:
        unit = editor.unit
        if unit and times.written_as != times.library.kind:
            unit = TIME_UNITS[times.written_as]
        unit, mark = f"is in {unit}, and " if unit else "", MARKS[editor.quantity]
        yield Remark(f"Each prediction {unit}has a line {mark.upper()} with its interval.")
    if counts["kept"]:
        yield Remark(f"--replace-times would write over the measured {what}.")


def remarks_on_ions(ions: IonList, output: Path | None) -> Iterator[Remark]:
    counts = ions.ledger.counts
    if output is not None:
        yield Remark(f"Wrote {counted(counts['added'], 'ion')} with predicted times to {output}.")
    if counts["repeats"]:
        repeat = "row repeats" if counts["repeats"] == 1 else "rows repeat"
        yield Remark(f"{counts['repeats']} {repeat} an earlier ion, which is listed once.")
    for what, rows in ions.rows_with.items():
        have, named = ("has", "row") if len(rows) == 1 else ("have", "rows")
        yield caution(f"{len(rows)} {named} {have} {what} ({named} {some_of(rows)}).")


def remarks_on_ledger(ledger: Ledger, source: str, most: int | None) -> Iterator[Remark]:
    if outside := ledger.counts["outside_domain"]:
        yield caution(_outside(outside))
    if ledger.refusals:
        yield caution(f"{source}: {len(ledger.refusals)} refused:")
    for row, name, reason in ledger.refusals[:most]:
        yield caution(f"  row {row}{f' ({name[:60]})' if name else ''}: {reason}")
