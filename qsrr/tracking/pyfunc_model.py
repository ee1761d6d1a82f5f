"""The code of a logged model. MLflow copies this file, so it may use only qsrr's public API."""

from typing import Any

import mlflow
import pandas as pd

import qsrr


class RetentionPyfunc(mlflow.pyfunc.PythonModel):
    def load_context(self, context: Any) -> None:
        self.model = qsrr.load(context.artifacts["model"])

    def predict(
        self, context: Any, model_input: pd.DataFrame, params: dict[str, Any] | None = None
    ) -> pd.DataFrame:
        given = {name: value for name, value in (params or {}).items() if value not in ("", -1.0)}
        return self.model.predict(model_input, **given)


mlflow.models.set_model(RetentionPyfunc())
