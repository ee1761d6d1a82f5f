"""Instruments' files, written here in their layouts. They must give back what was written."""

import instrument_files as files
import numpy as np
import pandas as pd
import pytest
from instrument_files import WRITERS, lines
from reading_instruments import HERE, needs_recent_rainbow, peaks_in, saved

import qsrr
from qsrr.tables.instruments.reading import INSTRUMENT_ENDINGS, channels_of, read_chromatogram
from qsrr.tables.table import TableOptions


@pytest.mark.parametrize(
    "kind",
    [pytest.param(one, marks=needs_recent_rainbow if "dx" in one else ()) for one in WRITERS],
)
def test_every_format_gives_its_peaks_and_each_listed_channel(kind):
    times = np.sort(np.random.default_rng(len(kind)).choice(np.arange(1, 5, 0.5), 3, replace=False))
    path = WRITERS[kind](HERE, "run", times.tolist())
    peaks, areas = peaks_in(path), files.areas_of(times)
    assert peaks["rt_min"].tolist() == pytest.approx(times, abs=0.003)
    assert (peaks["area"] / peaks["area"].sum()).tolist() == pytest.approx(
        areas / areas.sum(), 0.03
    )
    for channel in channels_of(path, TableOptions()):
        assert np.allclose(
            read_chromatogram(path, None, channel.name).frame.select_dtypes("number"),
            channel.frame.select_dtypes("number"),
            equal_nan=True,
        )
    assert path.suffixes[0].lower() in (".csv", ".txt", *INSTRUMENT_ENDINGS)


def test_score_and_fit_take_folders_and_samples():
    for stem, times in (("fast", [3.0, 4.0, 5.5]), ("slow", [5.0, 7.5, 11.0])):
        saved(files.agilent_ch(times), f"{stem}.D/DAD1A.ch")
    scores = qsrr.score("*.D")
    assert scores["resolution"].tolist() == pytest.approx([1 / 0.16, 2.5 / 0.16], rel=0.03)
    summary = WRITERS["masslynx_summary"](HERE, "summary", [3.0, 4.0])
    assert qsrr.score(summary, plates=4900)["resolution"][0] == pytest.approx(70 / (2 * 7))
    header = "Compound Method,blank,,mix,\nName,RT,Area,RT,Area\n"
    rows = lines("{},1,1,{},{}", "ABC", [5.0, 7.5, 11.0], files.areas_of(range(3)))
    saved(header + rows, "batch.csv")
    saved('file,channel,gradient\nfast.D,,"0:5,7:95"\nbatch.csv,mix,"0:5,21:95"\n', "runs.csv")
    matches = qsrr.fit("runs.csv", t0=0.5, dwell=0.5, experiment=None).info["matches"]
    paired = pd.DataFrame(matches).groupby("name")["rt_min"].agg(lambda own: sorted(own.round(2)))
    assert sorted(paired) == [[3, 5], [4, 7.5], [5.5, 11]]


def test_a_report_with_names_is_fitted_as_one_run_of_a_method():
    path = WRITERS["gcmssolution_results"](HERE, "run", [5.0, 9.0])
    saved("version = 1\nprogram = [[0, 5], [20, 95]]\nt0_min = 1\ndwell_min = 1\n", "method.toml")
    laws = qsrr.fit(path, method="method.toml", experiment=None).info["laws"]
    assert pd.DataFrame(laws)["name"].tolist() == files.names_of([5.0, 9.0])
