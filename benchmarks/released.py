"""The bundled models' predictions against an earlier checkout's. It fails if any has moved."""

import sys
import tempfile
from pathlib import Path

import pandas as pd
from common import arguments, run_under, show

TOLERANCE, EACH_SET = 1e-3, 2500
GRADIENT = ["--gradient", "0:0.05,20:0.95", "--t0", "1.2"]
CASES = {
    "smrt": ["smrt"],
    "rp-c18, isocratic": ["rp-c18", "--at", "0.1,0.5,0.9"],
    "rp-c18, gradient": ["rp-c18", *GRADIENT],
    "rp, isocratic": ["rp", "--at", "0.1,0.5,0.9"],
    "rp, gradient": ["rp", *GRADIENT],
}


def predicted(checkout: Path, folder: Path, model: str, *flags: str) -> pd.DataFrame:
    command = ["predict", model, "structures.csv", *flags, "--no-cache", "-o", "out.parquet"]
    run_under(checkout, "-m", "qsrr", *command, folder=folder)
    return pd.read_parquet(folder / "out.parquet")


def differences(now: pd.DataFrame, then: pd.DataFrame) -> dict[str, float]:
    """A row whose structure is now standardised otherwise is counted, and not compared."""
    is_same = now["standard_smiles"] == then["standard_smiles"]
    values = now.filter(like="pred_").columns.intersection(then.columns)
    now, then = now[is_same], then[is_same]
    moved = (now[values] - then[values]).abs()
    return {
        "rows": len(is_same),
        "other structure": (~is_same).sum(),
        "other status": (now["status"] != then["status"]).sum(),
        "prediction": moved[values[0]].max(),
        "bounds": moved[values[1:]].max(axis=None),
    }


if __name__ == "__main__":
    release = {"type": Path, "required": True, "help": "a checkout of the earlier version"}
    options, rows = arguments(__doc__, release=release), {}
    files = [options.data / one for one in ("smrt/test.csv.gz", "report/retention.csv.gz")]
    sets = [pd.read_csv(one)["smiles"].drop_duplicates() for one in files]
    with tempfile.TemporaryDirectory() as scratch:
        structures = pd.concat(one.sample(EACH_SET, random_state=0) for one in sets)
        structures.to_csv(Path(scratch) / "structures.csv", index=False)
        for name, command in CASES.items():
            if (options.release / "models" / command[0]).exists():
                checkouts = Path(__file__).parents[1], options.release
                rows[name] = differences(
                    *(predicted(c, Path(scratch), *command) for c in checkouts)
                )
    table = pd.DataFrame(rows).T
    show("Largest differences, in minutes or log k", table, 5)
    is_still = (table[["prediction", "bounds"]] < TOLERANCE).all(axis=None)
    sys.exit(int(not is_still or table["other status"].any()))
