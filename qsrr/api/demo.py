"""The main job from start to end, on the bundled sugars."""

from pathlib import Path

import pandas as pd

from qsrr.api.training import train
from qsrr.describing.pool import Resources
from qsrr.feedback import note
from qsrr.model import Model
from qsrr.redirections import wherever_possible
from qsrr.tables.write import write_table

_GRADIENT = "0:5,10:5,35:98"


def demo(out: Path, experiment: str | None, resources: Resources) -> tuple[Model, pd.DataFrame]:
    note("Training on 24 carbohydrates measured at four KOH concentrations (Janda 2015).")
    model = train(
        "example:sugars_isocratic", out=out / "model", experiment=experiment, resources=resources
    )
    scores = model.info["metrics"]
    note(f"Cross-validated RMSEP {scores['cv_rmsep']:.3f} log k, Q² {scores['cv_q2']:.2f}.")
    note(f"Predicting five other sugars at 2 and 50 mM, and under the gradient {_GRADIENT}.")
    table = model.predict(
        "example:sugars_external", at=[2, 50], gradient=_GRADIENT, resources=resources
    )
    with wherever_possible(out / "predictions.csv") as place:
        write_table([table], place.path)
    note(f"The report is {model.info['report']}; all predictions are in {place.path}.")
    return model, table
