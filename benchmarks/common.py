"""What the benchmarks share."""

import argparse
import logging
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import qsrr


def arguments(description: str | None, **flags: dict[str, Any]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--data", type=Path, default=Path("../shared/public"), metavar="DIR")
    for name, settings in flags.items():
        parser.add_argument(f"--{name}", **settings)
    quiet()
    return parser.parse_args()


def quiet() -> None:
    logging.getLogger("qsrr").setLevel(logging.ERROR)


def train(table: pd.DataFrame, **settings: Any) -> qsrr.Model:
    """The product's own training, without its outer validation or MLflow."""
    return qsrr.train(table, cv=0, experiment=None, resources=qsrr.Resources(workers=1), **settings)


def in_parallel(function: Callable[..., Any], jobs: Iterable[Sequence[Any]]) -> list[Any]:
    """One single-threaded process for each core."""
    os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
    with ProcessPoolExecutor(mp_context=get_context("spawn"), initializer=quiet) as pool:
        return list(pool.map(function, *zip(*jobs, strict=True)))


def rmse(errors: Any) -> float:
    return float(np.sqrt(np.mean(np.square(np.asarray(errors, dtype=float)))))


def geometric_mean(values: Any) -> float:
    return float(np.exp(np.mean(np.log(values))))


def show(title: str, rows: Any, digits: int = 3) -> None:
    print(f"\n{title}\n{pd.DataFrame(rows).round(digits).to_string()}", flush=True)


def run_under(checkout: Path, *arguments: str, folder: Path | None = None) -> bytes:
    """Run Python on one thread, with that checkout's qsrr and these scripts on its path."""
    path = os.pathsep.join(str(one.resolve()) for one in (checkout, Path(__file__).parent))
    environment = {**os.environ, "PYTHONPATH": path, "OMP_NUM_THREADS": "1"}
    command = [sys.executable, "-P", *arguments]
    done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, check=False)
    if done.returncode:
        raise RuntimeError(done.stderr.decode())
    return done.stdout


class Usage(NamedTuple):
    seconds: float
    peak_megabytes: float


def run_cold(*command: object, module: bool = True) -> Usage:
    """Run a qsrr command, or else Python, with an empty cache. Memory includes the workers'."""
    import psutil

    with tempfile.TemporaryDirectory() as folder:
        environment = {**os.environ, "QSRR_CACHE_DIR": folder}
        started, peak = time.perf_counter(), 0
        process = psutil.Popen(
            [sys.executable, *["-m", "qsrr"] * module, *map(str, command)],
            cwd=folder,
            env=environment,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.PIPE,
        )
        finished = threading.Event()

        def watch() -> None:
            nonlocal peak
            while not finished.wait(0.5):
                try:
                    family = [process, *process.children(recursive=True)]
                    peak = max(peak, sum(member.memory_info().rss for member in family))
                except psutil.NoSuchProcess:
                    continue

        threading.Thread(target=watch, daemon=True).start()
        notes = process.communicate()[1]
        finished.set()
        if process.returncode:
            raise RuntimeError(notes.decode())
        return Usage(time.perf_counter() - started, peak / 1e6)
