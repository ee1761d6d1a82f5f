"""Train a model on a table of measured compounds."""

from argparse import ArgumentParser, Namespace

from qsrr.cli import options as shared
from qsrr.cli.destinations import model_folder
from qsrr.cli.printing import show_metrics


def configure(parser: ArgumentParser) -> None:
    parser.add_argument("data", metavar="DATA", help="structures with their retention")
    parser.add_argument("--descriptors", metavar="SET[+SET…]", help=f"of {shared.SETS}")
    parser.add_argument("--model", default="auto", metavar="NAME", help=f"one of {shared.MODELS}")
    parser.add_argument("--test", metavar="FILE", help="other compounds to score the model on")
    shared.add_validation(parser)
    shared.add_method(parser)
    parser.add_argument(
        "--from-scratch", action="store_true", help="do not start from rp, even with a --method"
    )
    shared.add_times(parser, with_dwell=False)
    curves = (
        "monotone (default), or a model for each level and a line, parabola, filtered-line or"
        " filtered-parabola"
    )
    parser.add_argument("--curve", default="monotone", metavar="NAME", help=curves)
    parser.add_argument(
        "--subset-size",
        type=int,
        metavar="N",
        help="descriptors that the GA picks (default: it chooses)",
    )
    parser.add_argument(
        "--members", type=int, metavar="N", help="networks in the ensemble (default: up to 1000)"
    )
    parser.add_argument(
        "--scramble", type=int, default=0, metavar="N", help="repeats of y-scrambling"
    )
    shared.add_model_folder(parser)


def run(options: Namespace) -> None:
    from qsrr.api.training import train

    passed = (
        "model",
        "method",
        "test",
        "cv",
        "split",
        "t0",
        "seed",
        "curve",
        "subset_size",
        "members",
        "scramble",
        "from_scratch",
    )
    model = train(
        options.data,
        out=model_folder(options, options.data),
        descriptors=options.descriptors,
        **shared.named(options, *passed),
        **shared.common_arguments(options),
    )
    show_metrics(model, options)
