"""Peak tables: their names, compounds that were not found, and peaks under the threshold."""

from pathlib import Path

import pytest

import qsrr
from qsrr.tables.instruments.reading import channels_of, is_export, read_chromatogram
from qsrr.tables.table import TableOptions
from qsrr.workflows.chromatograms.peaks import find_peaks


def written(*rows, header="Compound,rt_min,width_min,height"):
    Path("peaks.csv").write_text("\n".join([header, *rows]), encoding="utf-8")
    return "peaks.csv"


def test_names_follow_their_peaks_into_the_order_of_elution():
    path = written("toluene,6,0.2,50", "n.a.,4,0.2,20", "trace,3,0.2,0.1", "uracil,1,0.2,90")
    found = find_peaks(read_chromatogram(path, None, None), 0.01)
    assert found.names == ["uracil", "", "toluene"]
    assert list(found.peaks.columns) == ["rt_min", "width_min", "height", "area"]
    assert found.peaks["rt_min"].tolist() == [1, 4, 6]


@pytest.mark.parametrize("cells", [",,", "n.a.,n.a.,n.a.", "0.000,0,0", "-,-,-", "Not found,,"])
def test_a_compound_that_was_not_found_is_left_out_and_named(cells, caplog):
    path = written("uracil,1,0.2,90", f"phenol,{cells}", "toluene,1.4,0.2,50")
    assert qsrr.peaks(path).table["rt_min"].tolist() == [1, 1.4]
    assert "phenol (row 3) has no retention time" in caplog.text
    assert qsrr.score(path)["resolution"][0] == pytest.approx(0.4 / 0.2)


def test_a_negative_time_stops_the_file():
    with pytest.raises(qsrr.QsrrError, match="row 3: a peak needs a time above zero"):
        qsrr.peaks(written("uracil,1,0.2,90", "phenol,-2,0.2,9", "toluene,3,0.2,9"))


def test_peaks_under_the_threshold_are_counted_and_the_advice_lists_them(caplog):
    path = written("main,5,0.2,1000", "a,3,0.2,0.9", "b,4,0.2,3")
    assert len(qsrr.peaks(path).table) == 1
    assert "2 peaks lie under the threshold of 1 %" in caplog.text
    assert "--prominence to 0.0005" in caplog.text
    assert len(qsrr.peaks(path, prominence=0.0005).table) == 3


@pytest.mark.parametrize("cells", [",,Missing", "0,0,", "N/F,,", "n.d.,n.d.,", "-,-,Not found"])
def test_a_compound_with_only_its_expected_time_is_left_out_and_named(cells, caplog):
    rows = "uracil,1,0.2,9,90,Found", f"phenol,1.1,0.2,{cells}", "toluene,1.4,0.2,,,"
    path = written(*rows, header="Name,RT,width_min,Area,Height,Peak Type")
    assert qsrr.peaks(path).table["rt_min"].tolist() == [1, 1.4]
    assert "phenol (row 3) has no peak" in caplog.text
    assert qsrr.score(path)["resolution"][0] == pytest.approx(0.4 / 0.2)


def test_a_peak_without_an_amount_is_still_a_peak():
    path = written("a,1,n.a.,9", "b,2,0,9", "c,3,5,9", header="Name,RT,Amount,Height")
    assert qsrr.peaks(path).table["rt_min"].tolist() == [1, 2, 3]


def test_each_injection_of_a_peak_table_is_a_channel():
    rows = [f"{s},{n},{name},{t + n / 10},0.1" for s, n in (("std", 1), ("std", 2), ("mix", 3))
            for name, t in (("a", 1), ("b", 2))]  # fmt: skip
    path = written(*rows, header="SampleName,Injection,Name,RT,width_min")
    names = [one.name for one in channels_of(path, TableOptions())]
    assert names == ["std, Injection 1", "std, Injection 2", "mix"]
    firsts = [find_peaks(read_chromatogram(path, None, one), 0).peaks["rt_min"][0] for one in names]
    assert firsts == [1.1, 1.2, 1.3]
    assert len(qsrr.score(path)) == 3 and not is_export(path, TableOptions())


@pytest.mark.parametrize(
    ("unit", "minutes", "said"), [("HR", 2, "as minutes"), ("h", 120, "hours")]
)
def test_hours_are_pointed_out_and_hr_is_high_resolution(unit, minutes, said, caplog):
    caplog.set_level("INFO", "qsrr")
    path = written("a,2,9", header=f"Name,RT ({unit}),Area")
    assert (
        find_peaks(read_chromatogram(path, None, None), 0).peaks["rt_min"].tolist() == [minutes]
        and said in caplog.text
    )
