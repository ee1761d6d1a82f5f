"""Start-up and whole libraries, as multiples of what RDKit alone takes."""

import compileall
import filecmp
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np
import pandas as pd
from common import arguments, run_cold, show
from rdkit import Chem

import qsrr
from qsrr.method.file import TEMPLATE

LIBRARY, REPEATS, ROUNDS = 20_000, 7, 7
MODELS = {
    "rp-c18": ["--gradient", "0:0.05,20:0.95", "--t0", 1.2],
    "rp": ["--method", TEMPLATE],
}
SINGLE = {"ethyl benzoate": "CCOC(=O)c1ccccc1", "a salt": "CC(C)Cc1ccc(cc1)C(C)C(=O)[O-].[Na+]"}


def start_up() -> None:
    rounds = [
        {"import": run_cold("-c", "import rdkit.Chem, pandas", module=False).seconds}
        | {
            f"{model}, {name}": run_cold("predict", model, smiles, *flags).seconds
            for model, flags in MODELS.items()
            for name, smiles in SINGLE.items()
        }
        for _ in range(REPEATS)
    ]
    seconds = pd.DataFrame(rounds).median()
    show("One SMILES", {"seconds": seconds, "over the import": seconds / seconds["import"]}, 2)


def canonical_seconds(structures: pd.Series) -> float:
    started = time.perf_counter()
    for smiles in structures:
        Chem.CanonSmiles(smiles)
    return time.perf_counter() - started


@contextmanager
def two_dask_workers(folder: Path) -> Iterator[str]:
    from distributed import Client

    found = ["--scheduler-file", str(folder / "scheduler.json")]
    common = [*found, "--host", "127.0.0.1", "--no-dashboard"]
    scheduler = ["scheduler", *common, "--port", "0", "--dashboard-address", "127.0.0.1:0"]
    workers = [
        "worker",
        *common,
        "--nworkers",
        "2",
        "--nthreads",
        "1",
        "--dashboard-address",
        "127.0.0.1:0",
    ]
    with ExitStack() as stack:
        for command in (scheduler, workers):
            process = subprocess.Popen(
                [sys.executable, "-m", "dask", *command], stderr=subprocess.DEVNULL
            )
            stack.enter_context(process)
            stack.callback(process.terminate)
        with Client(scheduler_file=found[1]) as client:
            client.wait_for_workers(2)
            address = client.scheduler.address
        yield address


def libraries(structures: pd.Series, folder: Path, largest: int) -> None:
    """SMRT has too few for the largest, so it repeats; no chunk remembers another's."""
    for size in (LIBRARY, largest):
        pd.DataFrame({"smiles": np.resize(structures, size)}).to_csv(
            folder / f"{size}.csv", index=False
        )
    rows = []
    for model, flags in MODELS.items():

        def predict(size: int, output: str, *more: str, model=model, flags=flags):
            return run_cold(
                "predict", model, folder / f"{size}.csv", *flags, "-o", folder / output, *more
            )

        rounds = []
        for _ in range(ROUNDS):  # a machine's speed drifts, so each ratio is of neighbouring runs
            peer, local = canonical_seconds(structures[:LIBRARY]), predict(LIBRARY, "local.csv")
            with two_dask_workers(folder) as address:
                spread = predict(LIBRARY, "dask.csv", "--scheduler", address)
            assert filecmp.cmp(folder / "local.csv", folder / "dask.csv", shallow=False)
            rounds.append(
                {
                    "CanonSmiles, s": peer,
                    **local._asdict(),
                    "over CanonSmiles": local.seconds / peer,
                    "Dask over local": spread.seconds / local.seconds,
                }
            )
        show(f"{model}: each round", rounds, 2)
        row = {"model": model, **pd.DataFrame(rounds).median()}
        if largest > LIBRARY:
            large = predict(largest, "large.csv")
            row[f"{largest:,}: time"] = large.seconds / row["seconds"]
            row["and memory"] = large.peak_megabytes / row["peak_megabytes"]
        rows.append(row)
    show(f"{LIBRARY:,} molecules, medians", rows, 2)


if __name__ == "__main__":
    options = arguments(__doc__, largest={"type": int, "default": 10 * LIBRARY})
    compileall.compile_dir(Path(qsrr.__file__).parent, quiet=1)  # as installing it does
    start_up()
    with tempfile.TemporaryDirectory() as scratch:
        smrt = pd.read_csv(options.data / "smrt/train.csv.gz")["smiles"]
        libraries(smrt, Path(scratch), options.largest)
