"""The manual's plots, from the bundled examples."""

from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
from common import arguments

import qsrr
from qsrr.method.file import TEMPLATE
from qsrr.report.accuracy import LABELS, add_agreement
from qsrr.report.page import Page

if __name__ == "__main__":
    folder = arguments(__doc__, out={"type": Path, "default": Path("docs/images")}).out
    mixture = "rp", "example:preservatives"
    best = qsrr.optimize(*mixture, method=TEMPLATE, vary={"ph": (2.5, 7)}, maps="ph,gradient_time")
    limits = {"water": (0.05, 1), "thf": (0, 0)}
    cheapest = qsrr.eluent(like={"acetonitrile": 0.8}, price={"methanol": 40}, bounds=limits)
    page = Page("")
    with TemporaryDirectory() as model:
        qsrr.train("example:sugars_isocratic", out=model, experiment=None)
        held_out = pd.read_csv(Path(model, "cv_predictions.csv"))
    add_agreement(page, {"cross-validation": held_out}, LABELS["logk"])
    for figures, name in (
        (qsrr.simulate(*mixture, method=TEMPLATE).figures, "chromatogram"),
        (best.figures, "resolution_map"),
        (cheapest.figures, "cost"),
        (page.figures, "predicted_vs_measured"),
    ):
        (folder / f"{name}.png").write_bytes(figures[name].rendered("png"))
