"""Run several commands that are listed in a recipe file.

A recipe is a TOML file that begins with version = 1. Each [[step]] in it names a command and its
arguments, such as command = "train" and data = "measured.csv". qsrr's folder pipelines has a
template and examples.

  qsrr run pipelines/olanzapine.toml
"""

import io
import json
import sys
from argparse import ArgumentParser, Namespace
from contextlib import redirect_stdout
from pathlib import Path

from qsrr.cli.options import add
from qsrr.cli.printing import print_json


def configure(parser: ArgumentParser) -> None:
    add(parser, "recipe RECIPE.toml", "the recipe file", Path)


def run(options: Namespace) -> None:
    from qsrr.cli.recipes import read_recipe

    steps, summaries = read_recipe(options.recipe), []
    for number, (title, step) in enumerate(steps, 1):
        print(f"Step {number} of {len(steps)}: {title}", file=sys.stderr)
        if not options.json:
            step.run(step)
            continue
        step.json = True
        with redirect_stdout(io.StringIO()) as printed:
            step.run(step)
        summaries.append({"step": title, **json.loads(printed.getvalue())})
    if options.json:
        print_json({"steps": summaries})
