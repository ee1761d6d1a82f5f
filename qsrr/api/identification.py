"""`predict` into the files that identification software reads."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TextIO

import pandas as pd

from qsrr.api.batches import Delivery
from qsrr.api.chunks import run_chunks
from qsrr.api.result import tell
from qsrr.describing.pool import Resources
from qsrr.errors import QsrrError, RowError
from qsrr.feedback import warn
from qsrr.files import atomic_file
from qsrr.locations import input_path
from qsrr.report.batches import remarks_on_ions, remarks_on_ledger, remarks_on_library
from qsrr.structures.adducts import read_adduct
from qsrr.tables.formats.choosing import find_library
from qsrr.tables.formats.compound_lists import ENDINGS, MSP, write_list
from qsrr.tables.read import Source, is_file
from qsrr.tables.spectra.converting import has_peaks, write_as
from qsrr.tables.table import Table, TableOptions
from qsrr.tables.write import write_table
from qsrr.workflows.batches import Batch, Frames
from qsrr.workflows.identification.ion_list import IonList
from qsrr.workflows.identification.library_times import LibraryTimes
from qsrr.workflows.identification.rows import Batches, predicted_rows

LIBRARY_ENDING = re.compile(r"\.(msp|mgf)(\.gz)?$", re.I)
_MOST_REFUSALS_SHOWN = 10


@dataclass(frozen=True)
class Export:
    """A compound list's layout and assumed adduct, or leave to overwrite a library's times."""

    layout: str | None = None
    adduct: str | None = None
    replace_times: bool = False


def choose_target(
    export: Export,
    source: Source,
    options: TableOptions,
    output: Path | None,
    level: float,
    resources: Resources,
) -> LibraryTimes | IonList | None:
    """None where the output is a plain table."""
    if export.layout == MSP and _has_peaks(source, options):
        export = _as_copy(export, source, output)
    ending = LIBRARY_ENDING.search(output.name) if output and not export.layout else None
    if export.replace_times and not ending:
        raise QsrrError(
            "--replace-times is for a library that is written back: -o FILE.msp or .mgf"
        )
    if export.adduct and not export.layout:
        raise QsrrError("--adduct is for a compound list: give --format msdial, skyline or msp")
    if output and output.is_dir():
        raise QsrrError(f"{output} is a folder; name a file")
    if export.layout:
        endings = ENDINGS[export.layout]
        if output and output.suffix.lower() not in endings and not output.is_char_device():
            raise QsrrError(f"--format {export.layout} writes a {endings[0]} file, not {output}")
        try:
            adduct = read_adduct(export.adduct) if export.adduct else None
        except RowError as error:
            raise QsrrError(f"--adduct: {error}") from None
        return IonList(export.layout, level, adduct, resources)
    if output is None or ending is None:
        return None
    kind = ending[1].upper()
    needs = f"-o {output} copies a spectral library with times put in"
    if not is_file(source):
        raise QsrrError(f"{needs}, so the input must be such a file")
    library = find_library(input_path(str(source)), str(source), options)
    if library is None:
        raise QsrrError(
            f"{needs}, but {source} is no spectral library; write a table, or see --format"
        )
    return LibraryTimes(library, level, options.retention_kind, export.replace_times, kind)


def _has_peaks(source: Source, options: TableOptions) -> bool:
    library = is_file(source) and find_library(input_path(str(source)), str(source), options)
    return has_peaks(library) if library else False


def _as_copy(export: Export, source: Source, output: Path | None) -> Export:
    """A list has no peaks, and must not pass for the library that it was made from."""
    if output is None or output.suffix.lower() != ".msp":
        raise QsrrError(f"{source} has peaks; to keep them in an MSP file, give -o FILE.msp")
    if export.adduct:
        warn(f"{source} is copied with its peaks and its own adducts, so --adduct is not used.")
    return Export(replace_times=export.replace_times)


def export_predictions(
    target: LibraryTimes | IonList,
    batch: Batch,
    delivery: Delivery,
    stream: TextIO | None,
    resources: Resources,
) -> dict[str, Any]:
    """Without an output file, a list goes to `stream`. Returns the counts of rows."""
    with delivery.spool(batch) as spool:

        def run(chunks: Iterator[Table]) -> Frames:
            parts = run_chunks(batch.job, chunks, spool, resources, delivery.scheduler)
            return (part() for part in parts)

        quantity, rows = predicted_rows(batch, target.quantities, run, resources)
        return export_rows(target, quantity, rows, batch.source, delivery.output, stream)


def export_rows(
    target: LibraryTimes | IonList,
    quantity: str,
    rows: Batches,
    source: str,
    output: Path | None,
    stream: TextIO | None = None,
) -> dict[str, Any]:
    ledger = target.ledger
    if isinstance(target, IonList):
        _write_ions(target.frames(rows), target.layout, output, stream)
        tell(remarks_on_ions(target, output))
    else:
        assert output is not None
        editor = target.editor(quantity)
        edits = target.edits(editor, rows)
        write_as(target.written_as, target.library, edits, output, editor.unstated_unit)
        tell(remarks_on_library(target, editor, output))
    has_file = len(ledger.refusals) > _MOST_REFUSALS_SHOWN and output and output.is_file()
    tell(remarks_on_ledger(ledger, source, _MOST_REFUSALS_SHOWN if has_file else None))
    if has_file:
        listing = Path(f"{output}.refused.csv")
        write_table([pd.DataFrame(ledger.refusals)], listing)
        warn(f"{listing} names them all.")
    return {"rows": ledger.rows, "refused": len(ledger.refusals), **ledger.counts, "output": output}


def _write_ions(frames: Frames, layout: str, output: Path | None, stream: TextIO | None) -> None:
    if output is not None:
        with (
            atomic_file(output) as scratch,
            scratch.open("w", encoding="utf-8", newline="") as file,
        ):
            write_list(frames, layout, file, output)
    elif stream is not None:
        write_list(frames, layout, stream, None)
    else:
        sum(1 for _ in frames)
