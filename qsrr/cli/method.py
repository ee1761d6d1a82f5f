"""Write a template of a method file, check and draw one, or transfer it."""

from argparse import ArgumentParser, Namespace
from pathlib import Path

from qsrr.cli import options as shared
from qsrr.cli.outputs import is_method_file
from qsrr.cli.printing import print_json, print_text, show_result
from qsrr.errors import QsrrError

_CHANGES = ("column", "particle", "flow", "dwell_volume")


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "method", metavar="FILE", nargs="?", help="a method file (default: print a template)"
    )
    parser.add_argument(
        "--out",
        type=shared.place,
        metavar="DIR",
        help="for the report (default qsrr-method, or qsrr-transfer)",
    )
    shared.add_output(parser, gives_method=True)
    group = parser.add_argument_group("transfer")
    group.add_argument(
        "--transfer", action="store_true", help="move the method, keeping its separation"
    )
    group.add_argument(
        "--column", type=shared.dimensions, metavar="LxD", help="the new size in mm, such as 50x2.1"
    )
    for flag, unit, text in (
        ("--particle", "UM", "the new particle size"),
        ("--flow", "ML_MIN", "the new flow (default: the same reduced velocity)"),
        ("--dwell-volume", "ML", "the new instrument's (default: the same)"),
    ):
        group.add_argument(flag, type=shared.number, metavar=unit, help=text)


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
