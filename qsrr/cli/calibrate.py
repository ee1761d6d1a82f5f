"""Adapt a model to your column with a few standards, or choose the standards."""

from argparse import ArgumentParser, Namespace

from qsrr.cli import options as shared
from qsrr.cli.destinations import model_folder
from qsrr.cli.printing import show, show_metrics


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help=shared.MODEL_HELP)
    parser.add_argument(
        "standards", metavar="STANDARDS", help="measured compounds: five or more; for rp, one"
    )
    parser.add_argument(
        "--gradient",
        metavar="PROGRAM",
        help="the standards' program; the result then keeps its laws",
    )
    shared.add_method(parser)
    shared.add_times(parser)
    parser.add_argument(
        "--choose",
        type=int,
        metavar="N",
        help="STANDARDS are candidates: list the N most informative",
    )
    shared.add_output(parser)
    shared.add_model_folder(parser)


def run(options: Namespace) -> None:
    from qsrr.api.fitting import calibrate
    from qsrr.api.loading import load
    from qsrr.method.choice import choose_method
    from qsrr.workflows.modelling.calibrate import suggest_standards

    if options.choose is not None:
        reading = shared.table_options(options), shared.resources(options)
        given = choose_method(
            options.method,
            t0=options.t0,
            dwell=options.dwell,
            has_own_program=bool(options.gradient),
        )
        chosen = suggest_standards(
            load(options.model),
            options.standards,
            options.choose,
            *reading,
            given,
            options.gradient,
        )
        show(chosen.standards, {"standards": chosen.standards, "refused": chosen.refused}, options)
        return
    model = calibrate(
        options.model,
        options.standards,
        method=options.method,
        gradient=options.gradient,
        t0=options.t0,
        dwell=options.dwell,
        out=model_folder(options, options.standards),
        **shared.common_arguments(options),
    )
    show_metrics(model, options)
