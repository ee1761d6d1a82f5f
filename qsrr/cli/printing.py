"""A job's result on standard output."""

import json
from argparse import Namespace
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from qsrr.model.model import Model
    from qsrr.workflows.outcome import Outcome


def print_json(summary: Any) -> None:
    from qsrr.workflows.outcome import plain_data

    print(json.dumps(plain_data(summary), indent=2))


def show(outcome: "Outcome", options: Namespace) -> None:
    from qsrr.tables.write import print_table, write_table

    output = getattr(options, "output", None)
    if output is not None:
        write_table([outcome.table], output)
    if options.json:
        print_json(outcome.summary)
    elif output is None:
        print_table([outcome.table])


def show_metrics(model: "Model", options: Namespace) -> None:
    import pandas as pd

    from qsrr.workflows.outcome import Outcome

    metrics = model.info["metrics"]
    show(
        Outcome(pd.DataFrame(metrics.items(), columns=["metric", "value"]).round(4), model.info),
        options,
    )
