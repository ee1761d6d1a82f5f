"""The steps that jobs end with: files, the model folder and the MLflow run."""

from dataclasses import replace
from importlib.metadata import version
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from qsrr.api.result import plain_data
from qsrr.feedback import note, warn
from qsrr.files import atomic_file, write_together
from qsrr.method.description import Method
from qsrr.method.file import as_toml
from qsrr.model import Model
from qsrr.redirections import wherever_possible
from qsrr.report.page import Report
from qsrr.sources.base import RetentionSource
from qsrr.storage.folder import write_folder
from qsrr.tables.write import csv_text
from qsrr.tracking.runs import Run, record

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from qsrr.report.drawing import Picture

REPORT = "report.html"
METHOD = "method.toml"
INSTRUMENT = "instrument.csv"
_OURS = b"# Written by qsrr. The next run into this folder replaces it.\n"


def library_versions() -> dict[str, str]:
    return {name: version(name) for name in ("rdkit", "mordredcommunity")}


def report_files(report: Report, page_name: str = REPORT) -> dict[str, bytes]:
    files = {
        f"{name}.csv": csv_text(one).encode() for name, one in report.tables.items() if len(one)
    }
    return files | {page_name: report.page.html().encode()}


def pictures(report: Report, prefix: str = "") -> dict[str, bytes]:
    return {f"{prefix}{name}.png": png for name, png in report.page.plots.items()}


def method_file(method: Method | None) -> dict[str, bytes]:
    return {METHOD: _OURS + as_toml(method.entries()).encode()} if method else {}


def write_files(files: dict[str, bytes], folder: Path) -> None:
    with wherever_possible(folder) as place:
        write_together(files, folder)
    note(f"Wrote {', '.join(files)} to {place.path}.")


def write_with_method(files: dict[str, bytes], folder: Path) -> None:
    """A method file of the user's own stays, and one that an earlier run wrote is replaced."""
    names = (METHOD if n == 1 else f"method-{n}.toml" for n in count(1))
    place = next(folder / name for name in names if _is_free(folder / name))
    if METHOD in files and place.name != METHOD:
        warn(f"{folder / METHOD} is your own file and stays; the new method is {place.name}.")
    write_files(
        {place.name if name == METHOD else name: one for name, one in files.items()}, folder
    )
    if METHOD not in files and place.exists():
        warn(f"{place} and {INSTRUMENT} are from an earlier run, and not from this one.")


def _is_free(path: Path) -> bool:
    return not path.exists() or (path.is_file() and path.read_bytes().startswith(_OURS))


def save_figure(figure: "Figure", path: Path) -> None:
    with wherever_possible(path) as place, atomic_file(path) as scratch:
        scratch.write_bytes(cast("Picture", figure).rendered(path.suffix[1:].lower()))
    note(f"Wrote {place.path}.")


def record_with(
    run: Run, report: Report, files: dict[str, bytes], experiment: str | None
) -> str | None:
    return record(replace(run, files=files | pictures(report, "plots/")), experiment)


def publish(
    source: RetentionSource,
    run: Run,
    report: Report,
    out: Path | None,
    experiment: str | None,
    results: dict[str, Any] | None = None,
) -> Model:
    """Save the model with its report, and only then record it: tracking may fail."""
    info = {
        "command": run.command,
        "settings": run.params,
        "metrics": run.metrics,
        **(results or {}),
    }
    model = Model(source, plain_data(info | {"libraries": library_versions()}))
    if out is None and experiment is None:
        return model
    files = report_files(report)
    if out is not None:
        with wherever_possible(out) as place:
            write_folder(model.source, model.info, out, files)
        out = place.path
        note(f"Model saved in {out}; its report is {out / REPORT}.")
    run_id = record_with(replace(run, model=model), report, files, experiment)
    places = {"folder": out, "report": out / REPORT if out else None, "run_id": run_id}
    return Model(source, model.info | plain_data(places))
