"""Predict the retention of compounds from their structures.

Each row gets a prediction, with the bounds of its interval in columns that end in _lo and _hi. The
column in_domain is false where the compound or method is unlike those that the model learned from;
the error may then be much larger. For ethyl benzoate at 40 % acetonitrile, and for a whole table:

  qsrr predict rp-c18 "CCOC(=O)c1ccccc1" --at 40% --t0 1.2
  qsrr predict rp new.csv --method hplc.toml -o times.xlsx
"""

from argparse import ArgumentParser, Namespace

from qsrr.cli import options as shared
from qsrr.cli import streaming
from qsrr.cli.options import add


def configure(parser: ArgumentParser) -> None:
    add(parser, "model MODEL", shared.MODEL_HELP)
    shared.add_fallback(parser)
    streaming.add_prediction(parser, shared.METHOD_FILE_HELP)


def run(options: Namespace) -> None:
    from qsrr.api.loading import load

    model = load(options.model, fallback=options.fallback)
    streaming.predict_with(model, options, shared.method(options))
