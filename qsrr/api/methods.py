"""`qsrr method`: check a method file, or transfer it. In Python, `Method` does both."""

from pathlib import Path
from typing import Any

import pandas as pd

from qsrr.api.destinations import report_folder
from qsrr.api.result import Result, tell
from qsrr.api.saving import (
    INSTRUMENT,
    METHOD,
    method_file,
    pictures,
    report_files,
    write_files,
    write_with_method,
)
from qsrr.method.description import Method
from qsrr.method.plausibility import implausible
from qsrr.report.method import instrument_table, report_method, report_transfer
from qsrr.report.page import Report
from qsrr.report.remarks import Remark
from qsrr.workflows.separation.transfer import CheckedMethod, check_method, transfer_method


def describe_method(source: str, out: Path) -> Result:
    folder, result = report_folder(out, [INSTRUMENT], source), check_method(Method.read(source))
    report, method = report_method(result, source), result.method
    tell([*report.remarks, *_doubts(method)])
    write_files(report_files(report) | pictures(report), out)
    table = report.tables.get("instrument", pd.DataFrame())
    return Result(table, _summary(result, report) | {"folder": folder}, report, method)


def transfer(
    source: str,
    out: Path,
    column: tuple[float, float] | None,
    particle: float | None,
    flow: float | None,
    dwell_volume: float | None,
) -> Result:
    folder = report_folder(out, (METHOD, INSTRUMENT), source)
    result = transfer_method(Method.read(source), column, particle, flow, dwell_volume)
    report, new = report_transfer(result, source), result.new.method
    tell([*report.remarks, *dict.fromkeys(_doubts(result.old.method) + _doubts(new))])
    write_with_method(report_files(report) | pictures(report) | method_file(new), out)
    summary = _summary(result.new, report) | {
        "original": _facts(result.old),
        "comparison": report.tables["expectations"],
        "folder": folder,
    }
    return Result(new.table(), summary, report, new)


def _doubts(method: Method) -> list[Remark]:
    return [Remark(f"{doubt}.", is_warning=True) for doubt in implausible(method)]


def _facts(result: CheckedMethod) -> dict[str, Any]:
    method = result.method
    return {
        "method": method.entries(),
        "instrument": instrument_table(method).get("instrument"),
        "mode": method.likely_mode,
        "phase": method.column.phase,
        "expected": result.expected._asdict(),
    }


def _summary(result: CheckedMethod, report: Report) -> dict[str, Any]:
    remarks = [*report.remarks, *_doubts(result.method)]
    return _facts(result) | {"warnings": [one.text for one in remarks if one.is_warning]}
