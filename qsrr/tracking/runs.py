"""Record finished work as an MLflow run."""

import math
import time
import warnings
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path, PureWindowsPath
from typing import Any

from qsrr.feedback import note, run_listeners, warn
from qsrr.model import Model
from qsrr.scratch import temporary_folder
from qsrr.tracking.addresses import file_uri, store_name
from qsrr.tracking.store import DEFAULT_EXPERIMENT, first_line, open_experiment
from qsrr.version import __version__

STORE_FORMAT = "1"
"""The version of the names that runs use for their tags, metrics and artifacts."""
_LONGEST_PARAMETER = 6000
_REQUIRED = ("numpy", "pandas", "rdkit", "mordredcommunity", "torch")


@dataclass(frozen=True)
class Run:
    name: str
    command: str
    params: dict[str, Any]
    metrics: dict[str, float] = field(default_factory=dict)
    files: dict[str, bytes] = field(default_factory=dict)
    model: Model | None = None
    started: float = field(default_factory=time.time)
    parent: str | None = None


def record(run: Run, experiment: str | None) -> str | None:
    """Return the run's id; None if `experiment` is None, or if MLflow fails, which only warns."""
    if experiment is None:
        return None
    try:
        with warnings.catch_warnings(action="ignore"):
            run_id = _record(run, experiment)
    except Exception as error:  # the result is already safe; a store can fail in many ways
        warn(f"This run is not recorded in MLflow: {first_line(error)} (in {store_name()})")
        return None
    if run.parent is None:
        store = store_name()
        note(f"MLflow run {run_id}, experiment '{experiment}', in {store}; see it with `qsrr ui`.")
    return run_id


def discard_runs(run_ids: list[str]) -> None:
    """Those of a job that was cancelled. As with recording, a failure only warns."""
    for run_id in run_ids:
        try:
            with warnings.catch_warnings(action="ignore"):
                open_experiment(DEFAULT_EXPERIMENT)[0].delete_run(run_id)
        except Exception as error:
            warn(f"The cancelled run {run_id} stays in MLflow: {first_line(error)}")


def _record(run: Run, experiment: str) -> str:
    from mlflow.entities import Metric, Param

    client, experiment_id = open_experiment(experiment)
    tags = {
        "qsrr.command": run.command,
        "qsrr.version": __version__,
        "qsrr.store_format": STORE_FORMAT,
        "mlflow.source.name": f"qsrr {run.command}",
        "mlflow.source.type": "LOCAL",
        **({"mlflow.parentRunId": run.parent} if run.parent else {}),
    }
    now = int(time.time() * 1000)
    metrics = [
        Metric(key, value, now, 0) for key, value in run.metrics.items() if math.isfinite(value)
    ]
    params = [Param(k, str(v)[:_LONGEST_PARAMETER]) for k, v in run.params.items() if v is not None]
    with temporary_folder() as scratch:
        folder = scratch / "artifacts"
        folder.mkdir()
        for name, content in run.files.items():
            (folder / name).parent.mkdir(exist_ok=True)
            (folder / name).write_bytes(content)
        if run.model is not None:
            run.model.save(scratch / "qsrr")
            _save_pyfunc(scratch / "qsrr", folder / "model")
        run_id = client.create_run(
            experiment_id, int(run.started * 1000), tags, run.name[:250]
        ).info.run_id
        try:
            for listener in run_listeners:
                listener(run_id)
            # Marked as killed until it is whole, so that not even a power cut leaves it running.
            client.set_terminated(run_id, "KILLED")
            client.log_batch(run_id, metrics, params)
            client.log_artifacts(run_id, str(folder))
        except BaseException as error:
            client.set_terminated(run_id, "FAILED" if isinstance(error, Exception) else "KILLED")
            raise
        client.set_terminated(run_id, "FINISHED")
    return run_id


def _save_pyfunc(model_folder: Path, target: Path) -> None:
    import mlflow
    from mlflow.types import ParamSchema, ParamSpec

    # A parameter needs a default of its own type: "" and -1 stand for "not given".
    defaults = {"at": "", "gradient": "", "t0": -1.0, "dwell": -1.0, "level": 0.9}
    params = [ParamSpec(name, "string" if v == "" else "double", v) for name, v in defaults.items()]
    pinned = [f"{name}=={version(name).partition('+')[0]}" for name in _REQUIRED]
    mlflow.pyfunc.save_model(
        str(target),
        python_model=str(Path(__file__).with_name("pyfunc_model.py")),
        artifacts={"model": file_uri(model_folder)},
        signature=mlflow.models.ModelSignature(params=ParamSchema(params)),
        pip_requirements=[f"qsrr=={__version__}", *pinned],
    )
    _make_portable(target / "MLmodel")


def _make_portable(manifest: Path) -> None:
    """MLflow notes this computer's paths, and on Linux cannot take a Windows path apart."""
    import yaml  # MLflow's own reader takes a % in the path for quoting

    saved = yaml.safe_load(manifest.read_bytes())
    flavor = saved["flavors"]["python_function"]
    flavor["model_code_path"] = PureWindowsPath(flavor["model_code_path"]).name
    for artifact in flavor["artifacts"].values():
        path = PureWindowsPath(artifact["path"])
        artifact.update(path=path.as_posix(), uri=path.name)
    manifest.write_bytes(yaml.safe_dump(saved, encoding="utf-8"))
