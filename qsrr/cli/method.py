"""Write a template of a method file, check a method, or transfer it to another column.

Without FILE you get a template to edit. With FILE, qsrr says what it understood, and draws the
program. With --transfer it scales the flow and the program, so that the separation stays the same:

  qsrr method -o hplc.toml
  qsrr method hplc.toml
  qsrr method hplc.toml --transfer --column 50x2.1 --particle 1.7 -o uhplc.toml
"""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from qsrr.cli import options as shared
from qsrr.cli.options import add, number
from qsrr.cli.outputs import is_method_file
from qsrr.cli.printing import print_json, print_text, show_result
from qsrr.errors import QsrrError

_CHANGES = ("column", "particle", "flow", "dwell_volume")


def configure(parser: ArgumentParser) -> None:
    add(parser, "method FILE", "the method file to check or to transfer", nargs="?")
    text = "the folder for the report (default: qsrr-method, or qsrr-transfer for a transfer)"
    add(parser, "--out DIR", text, shared.place)
    shared.add_output(parser, gives_method=True)
    group = parser.add_argument_group("transferring the method")
    add(group, "--transfer", "move the method to another size of column, or another instrument")
    text = "the new column's length and diameter in mm, such as 50x2.1"
    add(group, "--column LxD", text, shared.dimensions)
    add(group, "--particle UM", "the new column's particle size in µm", number)
    text = "the new flow in mL/min (default: the flow that keeps the reduced velocity)"
    add(group, "--flow ML_MIN", text, number)
    text = "the new instrument's dwell volume in mL (default: the same as before)"
    add(group, "--dwell-volume ML", text, number)


def run(options: Namespace) -> None:
    changes = shared.named(options, *_CHANGES)
    given = [f"--{name.replace('_', '-')}" for name, value in changes.items() if value is not None]
    if given and not options.transfer:
        raise QsrrError(f"{given[0]} describes the new method, so it needs --transfer")
    if options.method is None:
        _give_template(options)
        return
    from qsrr.api.methods import describe_method, transfer

    if options.transfer:
        result = transfer(options.method, options.out or Path("qsrr-transfer"), **changes)
    else:
        result = describe_method(options.method, options.out or Path("qsrr-method"))
    if result.table.empty and options.output and not is_method_file(options.output):
        raise QsrrError(f"{options.method} has no program to write to {options.output}")
    show_result(result, options)


def _give_template(options: Namespace) -> None:
    from qsrr.feedback import note
    from qsrr.files import write_text
    from qsrr.method.file import TEMPLATE

    output, text = options.output, TEMPLATE.read_text(encoding="utf-8")
    if options.transfer or options.out:
        raise QsrrError("--transfer and --out need a method FILE; -o FILE.toml writes a template")
    if output is not None:
        if not is_method_file(output):
            raise QsrrError(f"a method file's name ends in .toml, unlike {output}")
        if output.exists():
            raise QsrrError(f"{output} exists, and a template never replaces a file")
        write_text(output, text)
        note(f"Wrote {output}. Edit it, then check it with: qsrr method {output}")
    if options.json:
        print_json({"template": text, "output": output})
    elif output is None:
        print_text(text)
