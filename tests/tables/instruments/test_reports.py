"""Instruments' reports of peaks, for one sample or a batch."""

import re
from itertools import product

import pandas as pd
import pytest
from reading_instruments import (
    TIMES,
    refusal,
    saved,
    times_in,
)

from qsrr.tables.instruments.reading import read_chromatogram

ESTD = """Signal 1: DAD1 A, Sig=254,4 Ref=550,100

RetTime  Type     Area     Amt/Area    Amount   Grp   Name
 [min]          [mAU*s]               [ng/ul]
-------|------|----------|----------|----------|--|------------------
  1.200 BB      294.50000 3.00000e-1   88.30000    Alpha
  1.900 {}          -           -       Beta
  2.600 BB      176.20000 3.00000e-1   52.80000    Gamma, a long name that passes the rule
"""
GCMS = """[MS Quantitative Results]
ID#\tName\tRet.Time\tArea\tHeight
1\tAlpha\t1.200\t4000\t2000
2\tBeta\t{}
3\tGamma\t2.600\t2200\t1000
"""
MASSLYNX = """Quantify Sample Summary Report

Sample Name: mix   Sample ID: 7

\t#\tName\tRT\tArea
1\t1\tAlpha\t1.20\t50
2\t2\tBeta\t{}
3\t3\tGamma\t2.60\t70
"""


@pytest.mark.parametrize(
    "report",
    [
        *(ESTD.format(area) for area in ("            -", "      0.00000")),
        *(GCMS.format(cells) for cells in ("Not Identified\t\t", "0.000\t0\t0", "1.9\t---\t---")),
        MASSLYNX.format("\t"),
    ],
    ids=range(6),
)
def test_a_compound_that_was_not_found_is_left_out_and_named(report, caplog):
    table = read_chromatogram(saved(report), None, None)
    assert table.frame["rt_min"].tolist() == TIMES
    assert [name[:5] for name in table.frame["name"]] == ["Alpha", "Gamma"]
    row = next(row for row, line in enumerate(report.splitlines(), 1) if "Beta" in line)
    assert f"Beta (row {row})" in caplog.text and table.rows == [row - 1, row + 1]


BATCHES = {
    "masshunter, a row for each compound": (
        "Compound Method,,blank,,mix,,mix,\nName,RT,RT,Area,RT,Area,RT,Area\n"
        "Alpha,1.0,,,1.2,50,1.3,50\nGamma,2.0,,,2.6,70,2.7,70\n"
    ),
    "masshunter, edited": (
        ",blank,,mix,,mix,\nName,RT,Area,RT,Area,RT,Area\n"
        "Alpha,,,1.2,50,1.3,50\nGamma,,,2.6,70,2.7,70\nTotal,,,3.8,120,4.0,120\n"
    ),
    "masshunter, a row for each sample": (
        "Sample,,,Alpha Method,Alpha Results,,Qualifier (195.1 -> 110.0) Results,Gamma Results,\n"
        ",Name,Data File,RT,RT,Resp.,RT,RT,Resp.\n!,blank,1.d,1.0,,,,,\n"
        ",mix,2.d,1.0,1.2,50,1.21,2.6,70\n,mix,3.d,1.0,1.3,50,1.31,2.7,70\n"
    ),
    "masslynx": (
        "Quantify Compound Summary Report\n\nCompound 1:  Alpha\n\n,Name,Pred.RT,RT,Area\n"
        "1,blank,1.0,,\n2,mix,1.0,1.2,50\n3,mix,1.0,1.3,50\n\nCompound 2:  Gamma\n\n"
        ",Name,Pred.RT,RT,Area\n1,blank,2.0,,\n2,mix,2.0,2.6,70\n3,mix,2.0,2.7,70\n"
    ),
}


@pytest.mark.parametrize(("kind", "form"), list(product(BATCHES, ["csv", "semicolons", "xlsx"])))
def test_a_sample_of_a_batch_must_be_picked(kind, form):
    text = BATCHES[kind]
    path = saved(re.sub(r"(\d)\.(\d)", r"\1,\2", text.replace(",", ";")) if form != "csv" else text)
    if form == "xlsx":
        cells = pd.DataFrame([dict(enumerate(line.split(","))) for line in text.splitlines()])
        cells.to_excel(path := "run.xlsx", header=False, index=False)
    assert "3 samples (blank, mix, mix (2))" in refusal(path)
    assert read_chromatogram(path, None, "mix").frame["name"].tolist() == ["Alpha", "Gamma"]
    assert [times_in(path, name) for name in ("MIX", "mix (2)")] == [TIMES, [1.3, 2.7]]
    assert "no peak for blank" in refusal(path, "blank")
