"""A compound of the mixture that no run has shown yet stays in it."""

import pandas as pd
import scouting

import qsrr

TWO = [("acetonitrile", 2.5, 30, 20), ("acetonitrile", 2.5, 30, 60)]


def test_a_compound_without_a_time_stays_in_the_chromatogram_and_the_next_run(run):
    table = scouting.runs(TWO)
    table.loc[table["name"] == "base two", "rt_min"] = None
    table.to_csv("runs.csv", index=False)
    fitted = run("fit", "runs.csv", "--t0", 1, "--dwell", 0.8, "--out", "laws", "--no-tracking")
    assert "no measured value to use for base two in row 5, base two in row 11" in fitted.err
    assert "refused" not in fitted.err

    peaks = qsrr.simulate("laws", gradient="0:0.05,30:0.9").table.set_index("name")
    assert set(peaks.index) == set(scouting.COMPOUNDS)
    assert peaks["status"]["base two"].startswith("not yet seen")
    assert (peaks["status"].drop("base two") == "ok").all()

    assert (
        run("optimize", "laws", "--objective", "time", "--out", "best", "--no-tracking").code == 0
    )
    sheet = pd.read_csv("best/next_run.csv").set_index("name")
    assert sheet["expected"].isna().to_dict() == {one: one == "base two" for one in peaks.index}
