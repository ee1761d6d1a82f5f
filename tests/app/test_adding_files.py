"""Instruments' files that are added to a series."""

from pathlib import Path

from qsrr.app.outcomes import gathering_reports
from qsrr.app.parts.series_picker import _add_files
from qsrr.app.series.record import Series
from qsrr.method.description import Method


def test_a_table_of_runs_is_known_by_what_it_holds_and_not_by_its_name():
    Path("table.csv").write_text("run,rt_min,area\na,2,10\na,3,20\nb,4,10\nb,5,20\n")
    Path("several runs.csv").write_text("colour\nred\n")
    Path("good.csv").write_text("rt_min,area\n2,10\n3,20\n")
    series = Series("mixture")
    with gathering_reports() as reported:
        _add_files(series, ["table.csv", "several runs.csv", "good.csv"], Method())
    assert ["Open a table of runs" in one.text for one in reported] == [True, False, False]
    assert "several runs.csv is not added" in reported[1].text
    assert [(run.channels, len(run.peaks)) for run in series.runs] == [(["a", "b"], 0), ([], 2)]
