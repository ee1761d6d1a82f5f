"""`move_library`: a library's retention times, from the method of its measurement to another."""

from pathlib import Path

import pandas as pd

from qsrr.api.arguments import checked
from qsrr.api.destinations import refuse_overwriting, report_folder
from qsrr.api.identification import LIBRARY_ENDING, Export, choose_target, export_rows
from qsrr.api.loading import bundled_rp
from qsrr.api.result import Result, tell
from qsrr.api.saving import REPORT, pictures, report_files, write_files
from qsrr.describing.pool import Resources
from qsrr.errors import QsrrError
from qsrr.feedback import counted, note, warn
from qsrr.files import refuse_read_only
from qsrr.learn.errors import error_sizes
from qsrr.locations import input_path
from qsrr.method.choice import choose_method
from qsrr.method.description import Method
from qsrr.prediction.table import OK, beside_input
from qsrr.redirections import wherever_possible
from qsrr.report.moved_library import CHOSEN, LEFT_OUT, MOVED, UNUSED, report_choice, report_move
from qsrr.report.page import Report
from qsrr.tables.formats.choosing import find_library
from qsrr.tables.read import is_file, read_table
from qsrr.tables.table import TableOptions
from qsrr.tables.write import check_output, write_table
from qsrr.workflows.identification.ion_list import IonList
from qsrr.workflows.identification.library_times import LibraryTimes
from qsrr.workflows.identification.rows import outcomes_of
from qsrr.workflows.moving import choose as choosing
from qsrr.workflows.moving.library import read_standards_table
from qsrr.workflows.moving.move import Moved, move
from qsrr.workflows.moving.preparation import prepare, usable_methods

_OF_STANDARDS = (f"{LEFT_OUT}.csv", f"{UNUSED}.csv", "left_out.png")


@checked
def move_library(
    library: str | Path | pd.DataFrame,
    *,
    from_method: Method | str | Path | None = None,
    to_method: Method | str | Path | None = None,
    standards: str | Path | pd.DataFrame | None = None,
    choose: int | None = None,
    level: float = 0.9,
    output: str | Path | None = None,
    out: str | Path | None = None,
    table_options: TableOptions | None = None,
    resources: Resources | None = None,
) -> Result:
    """Give every compound of a library its retention time under a new method.

    `library` is a table, or an MSP or MGF file, with the times that were measured under
    `from_method`. `standards` has the times of some of its compounds under `to_method`. Give both
    methods, the standards, or all three. The result's `table` is the library with `pred_rt_min`
    and its bounds; with `choose`, it lists that many compounds to inject as standards instead.
    `output` is a file for that table, or for a copy of a spectral library with its new times, and
    `out` is a folder for the report.
    """
    if not 0.5 <= level <= 0.999:
        raise QsrrError(f"the intervals' level is a fraction from 0.5 to 0.999, not {level:g}")
    options, resources = table_options or TableOptions(), resources or Resources()
    inputs, file = (library, standards, from_method, to_method), _path(output)
    folder = report_folder(
        out, [f"{one}.csv" for one in (MOVED, LEFT_OUT, UNUSED, CHOSEN)], *inputs
    )
    target = None
    if file is not None:
        refuse_overwriting(file, inputs, "-o")
        refuse_read_only(file)
        if choose is None and LIBRARY_ENDING.search(file.name):
            if not (
                is_file(library) and find_library(input_path(str(library)), str(library), options)
            ):
                raise QsrrError(
                    f"the library is a table, with no spectra for {file}; write a table"
                )
            export = Export(replace_times=True)
            target = choose_target(export, library, options, file, level, resources)
        else:
            check_output(file)
    methods = _methods(from_method, to_method, standards is not None or choose is not None)
    table = read_table(library, options)
    measured = None if standards is None else read_standards_table(standards, options)
    prepared = prepare(bundled_rp(), table, methods, measured, resources)
    if choose is None:
        moved = move(prepared, level)
        rows = beside_input(table.frame, moved.added)
        report, summary = report_move(moved, rows), _summary(moved)
    else:
        rows = choosing.choose(prepared, choose)
        report, summary = report_choice(rows, table.source), {"standards": rows}
    tell(report.remarks)
    if file is not None and target is not None:
        _write_library(target, moved, file)
    elif file is not None:
        with wherever_possible(file) as place:
            write_table([rows], file)
        note(f"Wrote {counted(len(rows), 'row')} to {place.path}.")
    if folder is not None:
        _write_report(report, folder, is_choice=choose is not None)
    return Result(rows, summary | {"output": file, "folder": folder}, report)


def _write_report(report: Report, folder: Path, is_choice: bool) -> None:
    files = report_files(report) | pictures(report)
    if is_choice:  # it often follows a move into the same folder
        files[f"{CHOSEN}.html"] = files.pop(REPORT)
    write_files(files, folder)
    earlier = (name for name in _OF_STANDARDS if name not in files and (folder / name).exists())
    if not is_choice and (names := ", ".join(earlier)):
        warn(f"In {folder}, these are from an earlier run, and not from this one: {names}.")


def _path(place: str | Path | None) -> Path | None:
    return None if place is None else Path(place).expanduser()


def _methods(
    old: Method | str | Path | None, new: Method | str | Path | None, can_do_without: bool
) -> tuple[Method, Method] | None:
    methods = usable_methods(*(None if one is None else choose_method(one) for one in (old, new)))
    if not isinstance(methods, str):
        return methods
    if not can_do_without:
        raise QsrrError(
            f"{methods}. To move a library, give two reversed-phase methods with --from and --to,"
            " or the new times of some of its compounds with --standards; --choose 12 picks those"
        )
    if old or new:
        warn(f"The times are moved by the standards alone, because {methods}.")
    return None


def _write_library(target: LibraryTimes | IonList, moved: Moved, file: Path) -> None:
    table = moved.prepared.library.table
    rows = iter([(table, outcomes_of(table, moved.added, "rt_min"))])
    with wherever_possible(file):
        counts = export_rows(target, "rt_min", rows, table.source, file)
    if counts["refused"] or table.options.where:
        warn(f"In {file}, a record that was not moved still has any time of the old method.")


def _summary(moved: Moved) -> dict[str, object]:
    added, standards = moved.added, moved.standards
    is_moved = added["status"] == OK
    return {
        "rows": len(added),
        "refused": int((~is_moved).sum()),
        "outside_domain": int((is_moved & ~added["in_domain"]).sum()),
        "beyond_standards": int(moved.is_beyond.sum()),
        "used_methods": moved.prepared.guess is not None,
        "contradicts_methods": moved.contradicts_methods,
        "standards": standards,
        "far_off": standards["name"][standards["far_off"]].tolist(),
        "standards_not_used": [one._asdict() for one in moved.prepared.unused],
        **error_sizes("loo", standards["error"].to_numpy(float), "_min"),
    }
