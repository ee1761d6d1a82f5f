"""Move a library's retention times to another method.

The library is a table, or an MSP or MGF file, with times that you measured under one method. Every
row comes out with its time under the new method, pred_rt_min, and the bounds of its interval. Give
both methods, or a few of the library's compounds that you have run under the new one as standards,
or best all of these. Standards alone also serve HILIC, GC, unknown structures, and drift between
batches. To choose twelve standards, and later to move the library:

  qsrr move-library lib.msp --from old.toml --to new.toml --choose 12
  qsrr move-library lib.msp --from old.toml --to new.toml --standards run.csv
  qsrr move-library lib.msp --standards run.csv -o moved.msp
"""

from argparse import ArgumentParser, Namespace

from qsrr.cli import options as shared
from qsrr.cli.options import add, call
from qsrr.cli.printing import print_json, print_table


def configure(parser: ArgumentParser) -> None:
    text = "a table, MSP or MGF file with each compound's old time, and its structure or name"
    add(parser, "library LIBRARY", text)
    add(parser, "--from FILE", "the method file under which the library was measured")
    add(parser, "--to FILE", "the new method's file; what it leaves out is as in the old one")
    text = (
        "a table of some of the library's compounds, by structure, name or id, with their new times"
    )
    add(parser, "--standards FILE", text)
    text = "do not move the library, but list the N compounds that are most worth injecting"
    add(parser, "--choose N", text, int)
    add(parser, "--level P", "the confidence level of the intervals", shared.number, default=0.9)
    shared.add_output(
        parser, also=". With .msp or .mgf, a spectral library is copied with new times"
    )
    parser.set_defaults(writes_libraries=True)
    shared.add_report_folder(parser, "qsrr-move-library")
    shared.add_table_options(parser)
    shared.add_resources(parser)


def run(options: Namespace) -> None:
    from qsrr.api.moving import move_library

    given = vars(options)
    result = call(move_library, options, from_method=given["from"], to_method=given["to"])
    if options.json:
        print_json(result.summary)
    elif options.output is None:
        print_table([result.table])
