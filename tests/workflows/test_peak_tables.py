"""Peak tables: their names, compounds that were not found, and peaks under the threshold."""

from pathlib import Path

import pytest

import qsrr
from qsrr.tables.instruments.reading import read_chromatogram
from qsrr.workflows.peaks import find_peaks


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
