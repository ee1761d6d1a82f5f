"""The code of a logged model. MLflow copies this file, so it may use only qsrr's public API."""

from typing import Any

import mlflow

import qsrr


class RetentionPyfunc(mlflow.pyfunc.PythonModel):
    def load_context(self, context: Any) -> None:
        self.model = qsrr.load(context.artifacts["model"])

    # MLflow would take type hints on the input for a schema.
    def predict(self, context, model_input, params=None):  # type: ignore[no-untyped-def]
        given = {name: value for name, value in (params or {}).items() if value not in ("", -1.0)}
        return self.model.predict(model_input, **given)


mlflow.models.set_model(RetentionPyfunc())
