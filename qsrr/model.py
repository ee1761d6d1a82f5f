"""`Model`: the public face of every kind of model."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from qsrr.describing.pool import Resources
from qsrr.errors import QsrrError
from qsrr.feedback import counted, some_of, warn
from qsrr.locations import BUNDLED_MODELS
from qsrr.method.choice import MethodSource, choose_method
from qsrr.method.description import Method
from qsrr.method.programs import Gradients, Strengths
from qsrr.prediction.by_method_file import prediction_of
from qsrr.prediction.candidates import Ranking
from qsrr.prediction.request import Request
from qsrr.sources.base import RetentionSource
from qsrr.storage.folder import MANIFEST, read_folder, write_folder
from qsrr.tables.read import Source, read_table
from qsrr.tables.table import TableOptions


@dataclass(frozen=True, eq=False)
class Model:
    """A trained, fitted or bundled model. `info` holds its settings, metrics and origin."""

    source: RetentionSource = field(repr=False)
    info: dict[str, Any]

    knowledge = property(lambda self: self.source)  # its name in the first releases

    @property
    def method(self) -> Method:
        """What the model remembers of the method that it was made under."""
        return self.source.method

    def predict(
        self,
        data: Source,
        *,
        method: MethodSource | None = None,
        at: Strengths | None = None,
        gradient: Gradients | None = None,
        t0: float | None = None,
        dwell: float | None = None,
        level: float = 0.9,
        table_options: TableOptions | None = None,
        resources: Resources | None = None,
    ) -> pd.DataFrame:
        """Predict the retention of the compounds in a DataFrame or a file, or of SMILES.

        Give the conditions as a `method` (a `Method` or a method file), as isocratic compositions
        such as ``at=["30%", "50%"]``, or as a `gradient` such as ``"0:5%,20:95%"``. The last two
        replace the method's program. Without %, a composition is in the model's unit: a volume
        fraction or a concentration. The hold-up time `t0` and the `dwell` time are in minutes.
        Every input row is kept, in order, and gains a prediction interval of confidence `level`.
        """
        table = read_table(data, table_options)
        has_own = at is not None or bool(gradient)
        given = choose_method(method, t0=t0, dwell=dwell, has_own_program=has_own)
        plan, job, _ = prediction_of(Request(self.source, given, at, gradient, level), table)
        result = job(table, resources=resources or Resources())
        ranking = Ranking(plan)
        if not ranking.applies_to(result):
            return result
        ranking.add(result)
        return ranking.with_ranks(result, next(ranking.ranks()))

    def _repr_html_(self) -> str:
        """What it is, its errors and its method. pandas escapes the user's text."""
        about = {key: value for key, value in self.info.items() if isinstance(value, str)}
        about |= self.info.get("settings", {}) | self.info.get("metrics", {})
        shown = {
            key: f"{value:.4g}" if isinstance(value, float) else str(value)
            for key, value in about.items()
            if value is not None and key not in ("data_id", "data_sha256")
        }
        table = pd.Series(shown, dtype=object).to_frame().to_html(header=False)
        return table + self.method._repr_html_()

    def save(self, folder: str | Path) -> None:
        """Write a model folder. An earlier model there is replaced whole, or not at all."""
        write_folder(self.source, self.info, Path(folder), {})


def bundled_names() -> list[str]:
    return sorted(manifest.parent.name for manifest in BUNDLED_MODELS.glob(f"*/{MANIFEST}"))


def read_model(source: str | Path) -> Model:
    """A folder of the user's wins over a bundled model of the same name."""
    folder = Path(source).expanduser()
    if not (folder / MANIFEST).exists() and str(source) in bundled_names():
        folder = BUNDLED_MODELS / source
    if not folder.exists():
        raise QsrrError(
            f"there is no model '{source}'; give a model folder, an MLflow URI, or one of "
            + ", ".join(bundled_names())
        )
    return Model(*read_folder(folder))


def warn_on_opening(model: Model, source: str | Path) -> None:
    for caution in model.source.cautions():
        warn(f"{source}: {caution}")
    if drifted := model.source.drifted_descriptors():
        warn(
            f"{source}: the installed RDKit or Mordred gives other values than at training for "
            f"{counted(len(drifted), 'descriptor')} ({some_of(drifted, 3)}), so predictions may be "
            "off. Train again, or install the versions it was made with: "
            f"{model.info.get('libraries')}."
        )
