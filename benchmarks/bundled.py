"""The bundled models on their test sets; with --train-smrt, `auto` on all of SMRT too."""

import time

import pandas as pd
from common import arguments, rmse, show, train
from rdkit import Chem, rdBase

import qsrr


def scores(rows: pd.DataFrame, quantity: str, unit: float = 1.0) -> dict[str, float]:
    predicted, low, high = (rows[f"pred_{quantity}{end}"] for end in ("", "_lo", "_hi"))
    errors = unit * (predicted - rows[quantity]).abs()
    squares = (errors**2).groupby(rows["smiles"]).sum()
    worst = squares.nlargest(round(0.02 * len(squares))).index
    return {
        "values": errors.count(),
        "refused": errors.isna().sum(),
        "RMSE": rmse(errors.dropna()),
        "RMSE without the worst 2 % of compounds": rmse(
            errors[~rows["smiles"].isin(worst)].dropna()
        ),
        "MAE": errors.mean(),
        "median": errors.median(),
        "coverage": rows[quantity].between(low, high).mean(),
        "width": unit * (high - low).mean(),
        "share in domain": rows["in_domain"].mean(),
        "MAE in domain": errors[rows["in_domain"]].mean(),
        "MAE outside": errors[~rows["in_domain"]].mean(),
    }


def skeletons(structures: pd.Series) -> pd.Series:
    with rdBase.BlockLogs():
        keys = {
            s: Chem.MolToInchiKey(mol)[:14]
            for s in set(structures)
            if (mol := Chem.MolFromSmiles(s))
        }
    return structures.map(keys)


if __name__ == "__main__":
    options = arguments(__doc__, **{"train-smrt": {"action": "store_true"}})
    table = pd.read_csv(options.data / "rp_isocratic/logk.csv")
    models = {"rp-c18": qsrr.load("rp-c18"), "auto": train(table.query("set == 'train'"))}
    models["forest on rdkit"] = train(
        table.query("set == 'train'"), model="forest", descriptors="rdkit"
    )
    columns = {}
    for name, model in models.items():
        rows = model.predict(table.query("set == 'test'"))
        columns |= {
            name: scores(rows, "logk"),
            f"{name}, novel": scores(rows.query("novel == 1"), "logk"),
        }
    show("Isocratic log k, test set", columns)

    test = pd.read_csv(options.data / "smrt/test.csv.gz")
    models = {"smrt": qsrr.load("smrt")}
    if options.train_smrt:
        started = time.perf_counter()
        path = options.data / "smrt/train.csv.gz"
        models["auto"] = qsrr.train(path, descriptors="pretrained", cv=0, experiment=None)
        print(f"auto trained on SMRT in {time.perf_counter() - started:.0f} s")
    corpus = (options.data / name for name in ("report/retention.csv.gz", "smrt/train.csv.gz"))
    is_novel = ~skeletons(test["smiles"]).isin(
        skeletons(pd.concat(map(pd.read_csv, corpus))["smiles"])
    )
    columns = {}
    for name, model in models.items():
        rows = model.predict(test[["smiles"]]).assign(rt_min=test["rt_s"] / 60)
        columns |= {
            name: scores(rows, "rt_min", 60),
            f"{name}, novel": scores(rows[is_novel], "rt_min", 60),
        }
    show("SMRT test set, seconds", columns)
