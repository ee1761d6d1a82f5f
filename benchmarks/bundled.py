"""The bundled models on their test sets; with --train-smrt, `auto` on all of SMRT too."""

import time

import pandas as pd
from common import arguments, rmse, show, train

import qsrr


def scores(rows: pd.DataFrame, quantity: str, unit: float = 1.0) -> dict[str, float]:
    predicted, low, high = (rows[f"pred_{quantity}{end}"] for end in ("", "_lo", "_hi"))
    errors = unit * (predicted - rows[quantity]).abs()
    return {
        "values": errors.count(),
        "refused": errors.isna().sum(),
        "RMSE": rmse(errors.dropna()),
        "MAE": errors.mean(),
        "median": errors.median(),
        "coverage": rows[quantity].between(low, high).mean(),
        "width": unit * (high - low).mean(),
        "share in domain": rows["in_domain"].mean(),
        "MAE in domain": errors[rows["in_domain"]].mean(),
        "MAE outside": errors[~rows["in_domain"]].mean(),
    }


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
    predicted = {name: model.predict(test[["smiles"]]) for name, model in models.items()}
    minutes = test["rt_s"] / 60
    show(
        "SMRT test set, seconds",
        {n: scores(p.assign(rt_min=minutes), "rt_min", 60) for n, p in predicted.items()},
    )
