"""Plan a designed experiment over factors such as %B, pH and buffer.

The runs are listed in standard order, so shuffle them before you make them. Afterwards,
`qsrr score` rates the chromatograms, and `qsrr surface` finds the best conditions.

  qsrr plan --factor acetonitrile=80:90 ph=3.5:5.5 -o plan.csv
"""

from argparse import ArgumentParser, Namespace

from qsrr.cli import options as shared
from qsrr.cli.options import add, add_named, call, number
from qsrr.cli.printing import show


def configure(parser: ArgumentParser) -> None:
    add_named(parser, "--factor NAME=LOW:HIGH", "a factor with its low and high value, in any unit")
    text = "a central composite design, or a full factorial"
    add(parser, "--design", text, choices=("composite", "factorial"), default="composite")
    add(parser, "--levels N", "how many values a factor takes in a full factorial", int, default=2)
    text = "the number of runs at the centre (default: 4 in a composite design, 0 in a factorial)"
    add(parser, "--centre-points N", text, int)
    text = "the axial runs' distance from the centre, where LOW and HIGH are at 1"
    add(parser, "--alpha X", f"{text} (default: that of a rotatable design)", number)
    shared.add_output(parser)


def run(options: Namespace) -> None:
    from qsrr.api.responses import plan

    runs = call(plan, options)
    show(runs, {"runs": runs}, options)
