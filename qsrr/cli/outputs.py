"""Refuse a bad ``-o`` before the work: above all, one that would lose part of an input."""

from argparse import Namespace
from pathlib import Path

from qsrr.cli.options import table_options
from qsrr.errors import QsrrError

FILES_READ = (
    "data",
    "input",
    "test",
    "standards",
    "files",
    "gradient",
    "gradients",
    "fit",
    "model",
    "method",
    "fallback",
    "candidates",
    "library",
    "from",
    "to",
)


def is_method_file(output: Path | None) -> bool:
    return output is not None and output.suffix.lower() == ".toml"


def check_outputs(options: Namespace) -> None:
    if (output := getattr(options, "output", None)) is None:
        return
    from qsrr.api.destinations import is_same_file, matching_files, refuse_overwriting
    from qsrr.files import refuse_read_only
    from qsrr.tables.write import check_output

    inputs = {key: getattr(options, key, None) for key in FILES_READ}
    inputs["files"] = [
        path for pattern in inputs["files"] or () for path in matching_files(pattern)
    ]
    if is_method_file(output) and inputs["input"]:
        from qsrr.workflows.review import named_method_files

        inputs["named"] = [*named_method_files(inputs["input"], table_options(options)).values()]
    if options.keeps_rows and is_same_file(inputs.pop("input"), output):
        _refuse_loss(options, output)
    refuse_overwriting(output, inputs.values(), "-o")
    checks_later = options.keeps_rows or options.writes_libraries
    if output.is_dir() or not (checks_later or options.gives_method and is_method_file(output)):
        check_output(output)
    refuse_read_only(output)


def _refuse_loss(options: Namespace, output: Path) -> None:
    """A table may gain columns in place, and a spectral library times."""
    from qsrr.tables.formats.rewriting import lost_by_rewriting

    if getattr(options, "format", None):
        lost = "the columns and rows that the list does not have"
    elif output.name.lower().removesuffix(".gz").endswith((".msp", ".mgf")):
        return
    else:
        lost = lost_by_rewriting(output, table_options(options))
    if lost:
        raise QsrrError(f"{output} is the input, and would lose {lost}; choose another -o")
