"""Fit retention laws to isocratic or gradient scouting runs."""

from argparse import ArgumentParser, Namespace

from qsrr.cli import options as shared
from qsrr.cli.destinations import model_folder
from qsrr.cli.printing import show


def configure(parser: ArgumentParser) -> None:
    parser.add_argument(
        "data",
        metavar="DATA",
        help="a row for each compound and run; or for each run, with its file",
    )
    laws = (
        "lss, adsorption, scott-kucera, quadratic, log-quadratic, mixed, neue-kuss, log-cubic,"
        " spline, pchip"
    )
    parser.add_argument(
        "--law", metavar="NAME", help=f"one of {laws} (default: each compound's best)"
    )
    parser.add_argument(
        "--gradients", metavar="FILE", help="the programs that the gradient column names"
    )
    shared.add_method(parser)
    shared.add_times(parser)
    shared.add_peak_finding(parser)
    shared.add_output(parser)
    shared.add_model_folder(parser)


def run(options: Namespace) -> None:
    import pandas as pd

    from qsrr.api.fitting import fit

    model = fit(
        options.data,
        out=model_folder(options, options.data),
        **shared.named(options, "method", "law", "gradients", "t0", "dwell"),
        **shared.named(options, "channel", "prominence", "width_kind"),
        **shared.common_arguments(options),
    )
    show(pd.DataFrame(model.info["laws"]).filter(regex="^(?!q2_)"), model.info, options)
