"""Open a model, wherever it is."""

from pathlib import Path
from typing import cast

import pandas as pd

from qsrr.errors import QsrrError
from qsrr.locations import BUNDLED_MODELS
from qsrr.model import Model, bundled_names, read_model, warn_on_opening
from qsrr.sources.any_method.model import AnyMethodModel
from qsrr.sources.fitted.model import WithFallback
from qsrr.storage.folder import MANIFEST
from qsrr.tracking.store import downloaded

_MLFLOW_SCHEMES = ("runs:/", "models:/", "mlflow-artifacts:/", "file:/")


def load(source: str | Path, *, fallback: str | Path | None = None) -> Model:
    """Open a model folder, a bundled model by name, or an MLflow URI. No stored code is run.

    `fallback` is a second model, for compounds that the first cannot predict.
    """
    if str(source).startswith(_MLFLOW_SCHEMES):
        with downloaded(str(source)) as folder:
            manifest = next(folder.rglob(MANIFEST), None)
            if manifest is None:
                raise QsrrError(f"{source} holds no qsrr model")
            model = read_model(manifest.parent)
    else:
        model = read_model(source)
    warn_on_opening(model, source)
    return as_model(model, fallback)


def as_model(model: Model | str | Path, fallback: Model | str | Path | None = None) -> Model:
    first = model if isinstance(model, Model) else load(model)
    if fallback is None:
        return first
    return Model(WithFallback.of(first.source, as_model(fallback).source), first.info)


def bundled_rp() -> AnyMethodModel:
    """The bundled one, even if the user has a folder of that name."""
    return cast("AnyMethodModel", read_model(BUNDLED_MODELS / "rp").source)


def list_bundled() -> pd.DataFrame:
    cards = {name: read_model(name).info for name in bundled_names()}
    shown = ("description", "trained_on", "licence")
    return pd.DataFrame(
        [{"name": name, **{key: card[key] for key in shown}} for name, card in cards.items()]
    )
