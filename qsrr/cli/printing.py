"""A job's result on standard output, or in the ``-o`` file."""

import errno
import json
import sys
from argparse import Namespace
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qsrr.cli.outputs import is_method_file
from qsrr.errors import QsrrError, naming
from qsrr.redirections import redirections_to_report, wherever_possible

if TYPE_CHECKING:
    import pandas as pd

    from qsrr.api.result import Result
    from qsrr.model import Model

_ROWS_ON_A_TERMINAL = 200


def print_text(text: str) -> None:
    try:
        with naming("standard output"):
            print(text, end="", flush=True)
    except OSError as error:
        if error.errno == errno.EINVAL:  # what Windows says of a pipe whose reader has gone
            raise BrokenPipeError from error
        raise


def print_table(frames: Iterable["pd.DataFrame"]) -> None:
    """CSV for a pipe; for a terminal, aligned columns without those that are empty."""
    from qsrr.feedback import note
    from qsrr.tables.write import write_csv

    if not sys.stdout.isatty():
        write_csv(frames, print_text, ",")
        return
    total = 0
    for frame in frames:
        if total == 0:
            shown = frame.head(_ROWS_ON_A_TERMINAL).astype(object).map(_for_terminal)
            shown = shown.loc[:, (shown != "").any()]
            print(shown.to_string(index=False, max_colwidth=48))
        total += len(frame)
    if total > _ROWS_ON_A_TERMINAL:
        note(f"Showed {_ROWS_ON_A_TERMINAL} of {total} rows; -o FILE keeps them all.")


def _for_terminal(cell: Any) -> str:
    import pandas as pd

    if pd.isna(cell) is True:
        return ""
    if isinstance(cell, float):
        return f"{cell:.5g}"
    return "".join(letter if letter.isprintable() else " " for letter in str(cell))


def print_json(summary: dict[str, Any]) -> None:
    """Paths in it are the real ones, also where a result had to be saved elsewhere."""
    from qsrr.api.result import plain_data

    if redirections := redirections_to_report():
        summary = {
            key: redirections.get(value, value) if isinstance(value, Path) else value
            for key, value in summary.items()
        } | {"saved_elsewhere": redirections}
    print_text(json.dumps(plain_data(summary), indent=2) + "\n")


def show(table: "pd.DataFrame", summary: dict[str, Any], options: Namespace) -> None:
    from qsrr.tables.write import write_table

    output = getattr(options, "output", None)
    if output is not None:
        with wherever_possible(output):
            write_table([table], output)
    if options.json:
        print_json(summary)
    elif output is None and len(table.columns):
        print_table([table])


def show_result(result: "Result", options: Namespace) -> None:
    if not is_method_file(options.output):
        show(result.table, result.summary, options)
        return
    if result.method is None:
        raise QsrrError(
            f"this program cannot be given in %B, so {options.output} is not written: a method has"
            " straight segments, between the compositions of its [a] and [b]"
        )
    with wherever_possible(options.output):
        result.method.save(options.output)
    if options.json:
        print_json(result.summary)


def show_metrics(model: "Model", options: Namespace) -> None:
    import pandas as pd

    metrics = pd.DataFrame(model.info["metrics"].items(), columns=["metric", "value"])
    show(metrics.round(4), model.info, options)
