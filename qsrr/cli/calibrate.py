"""Adapt a model to your column with a few standards, or choose the standards.

Standards are compounds of known structure whose retention you have measured. The model rp needs
one or more, with their method; other models need five or more. Without a method or gradient, times
give a model for the standards' own method only. To choose eight standards, and later to calibrate:

  qsrr calibrate rp new.csv --method hplc.toml --choose 8
  qsrr calibrate rp standards.csv --method hplc.toml --out my-column
"""

from argparse import ArgumentParser, Namespace

from qsrr.cli import options as shared
from qsrr.cli.destinations import model_folder
from qsrr.cli.options import add, call
from qsrr.cli.printing import show, show_metrics


def configure(parser: ArgumentParser) -> None:
    add(parser, "model MODEL", f"the model to start from: {shared.MODEL_HELP}")
    add(parser, "standards STANDARDS", shared.MEASURED_HELP)
    add(parser, "--gradient PROGRAM", f"how the standards were run: {shared.PROGRAM_HELP}")
    shared.add_method(parser, shared.METHOD_FILE_HELP)
    text = "do not calibrate, but list the N compounds of STANDARDS that are most worth measuring"
    add(parser, "--choose N", text, int)
    shared.add_output(parser)
    shared.add_model_folder(parser)


def run(options: Namespace) -> None:
    from qsrr.api.fitting import calibrate
    from qsrr.api.loading import load
    from qsrr.runs.given import Given
    from qsrr.tables.read import read_table
    from qsrr.workflows.modelling.choose_standards import suggest_standards

    if options.choose is None:
        folder = model_folder(options, options.standards)
        show_metrics(call(calibrate, options, out=folder), options)
        return
    method, base = shared.method(options), load(options.model).source
    table = read_table(options.standards, shared.table_options(options))
    given = Given(table, method, shared.resources(options), options.gradient)
    chosen = suggest_standards(base, given, options.choose)
    show(chosen.standards, {"standards": chosen.standards, "refused": chosen.refused}, options)
