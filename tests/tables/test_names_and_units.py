"""Headers of names and features, rare units of time, and the apostrophe of qsrr's own files."""

from pathlib import Path

import pandas as pd
import pytest

from qsrr.errors import QsrrError
from qsrr.tables.columns.headers import DWELL, FEATURE, NAME, RETENTION
from qsrr.tables.columns.roles import find_column
from qsrr.tables.read import read_table
from qsrr.tables.retention.measurements import read_measurements
from qsrr.tables.table import TableOptions
from qsrr.tables.write import write_table


def table(text, **options):
    Path("table.csv").write_text(text)
    return read_table("table.csv", TableOptions(**options))


@pytest.mark.parametrize(
    ("headers", "cells", "role", "chosen"),
    [
        *(
            (f"id,{header}", "7,aspirin", NAME, header)
            for header in ("Drug", "Candidate", "Drug name", "Pesticide", "Impurity", "Common Name")
        ),
        ("Drug,Compound", "antibiotic,penicillin", NAME, "Compound"),
        ("Drug,id", "yes,7", NAME, "id"),
        ("Impurity,id", "0.15,7", NAME, "id"),
        *((header, "1", FEATURE, header) for header in ("Peak", "Peak #", "Peak No.")),
        ("Peak,Feature", "1,2", FEATURE, "Feature"),
        ("Peak", "1520.7", FEATURE, None),
        ("Time (h),RT C18", "24,5", RETENTION, "RT C18"),
        ("RT [M-H],Dwell (ms)", "5,20", DWELL, None),
    ],
)
def test_the_column_of_each_role(headers, cells, role, chosen):
    found = find_column(table(f"smiles,{headers}\nCCO,{cells}\n"), role)
    assert (found and found.header) == chosen


@pytest.mark.parametrize(
    "text",
    [
        "RT (ms)\nCCO,90000\nCCN,720000",
        "retentionTimeInMilliseconds\nCCO,90000\nCCN,720000",
        "rt_msec\nCCO,90000\nCCN,12 min",
        "Retention time [h]\nCCO,0.025\nCCN,0.2",
        "RT (hr)\nCCO,0.025\nCCN,720 s",
        "rt\nCCO,90000 ms\nCCN,0.2 h",
        "rt_s\nCCO,90000 ms\nCCN,0 h 12 min",
        "rt,rt_unit\nCCO,90000,ms\nCCN,0.2,hours",
        "rt_h,unit\nCCO,0.025,h\nCCN,0.2,h",
        "rt\n,ms\nCCO,90000\nCCN,720000",
    ],
)
def test_milliseconds_and_hours(text):
    assert read_measurements(table(f"smiles,{text}\n")).times == pytest.approx([1.5, 12])


def test_a_hold_up_time_has_its_own_unit_and_a_flag_overrules_the_header():
    text = "smiles,t0 (ms),rt_ms\nCCO,30000,1.5\n"
    measured = read_measurements(table(text, retention_kind="rt_min"))
    assert [measured.hold_up_times[0], measured.times[0]] == pytest.approx([0.5, 1.5])
    with pytest.raises(QsrrError, match="says milliseconds, but no time in it reaches a second"):
        read_measurements(table(text))
    with pytest.raises(QsrrError, match="looks like milliseconds"):
        read_measurements(table("smiles,rt\nCCO,90000\nCCN,720000\n"))
    assert "in hours" in read_measurements(table("smiles,rt\nCCO,0.2 h\nCCN,0.3\n")).faults[1]


@pytest.mark.parametrize("name", ["out.csv", "out.tsv.gz"])
def test_what_qsrr_wrote_reads_back_as_it_was(name):
    names = ["-OH metabolite", "+/- form", "=A1", "@home", "'t Hooft", "5'-AMP", "-", "a, 'b'"]
    frame = pd.DataFrame({"name": names, "smiles": "CCO", "-log P": "-1.5"})
    write_table([frame], Path(name))
    assert pd.read_csv(name, sep=None, engine="python")["name"][0] == "'-OH metabolite"
    assert read_table(name).frame.to_dict("list") == frame.to_dict("list")
