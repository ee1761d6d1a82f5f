"""`qsrr peaks` beside the vendors' own peak tables."""

import io
import re
from pathlib import Path

import numpy as np
import pandas as pd
from common import arguments, show
from scipy.io import netcdf_file

import qsrr


def vendors_times(folder: Path) -> dict[tuple[str, str | None], np.ndarray]:
    """Of the peaks above 1 % of the tallest. The ANDI file lists no heights, so all count."""
    with netcdf_file(folder / "andi.cdf", mmap=False) as file:
        found = {("andi.cdf", None): file.variables["peak_retention_time"].data / 60}
    text = (folder / "labsolutions.txt").read_text(encoding="utf-8")
    for channel, body in re.findall(r"\[Peak Table\((.+)\)\]\n.*\n((?:.+\n)+)", text):
        table = pd.read_csv(io.StringIO(body), sep="\t")
        is_tall = table["Height"] > table["Height"].max() / 100
        found["labsolutions.txt", channel] = table["R.Time"][is_tall].to_numpy()
    return found


if __name__ == "__main__":
    folder, rows = arguments(__doc__).data / "instruments", []
    for (name, channel), theirs in vendors_times(folder).items():
        ours = qsrr.peaks(folder / name, channel=channel).table["rt_min"].to_numpy()
        gap = np.abs(theirs[:, None] - ours).min(axis=1).max()
        rows.append(
            {
                "file": name,
                "channel": channel,
                "theirs": len(theirs),
                "ours": len(ours),
                "largest gap, min": gap,
            }
        )
    show("Times", rows, 4)
    show(
        "chromeleon.txt, whose baseline drifts until 42 min",
        qsrr.peaks(folder / "chromeleon.txt").table,
    )
    show("agilent.ch, which has no peak table of its own", qsrr.peaks(folder / "agilent.ch").table)
