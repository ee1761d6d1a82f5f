"""The help can be read by a chemist who has seen no page of the manual."""

import inspect
import re
import shlex

import pytest

import qsrr
from qsrr.cli import run
from qsrr.cli.parser import build_parser, command_parsers

COMMANDS = command_parsers(build_parser(run))
PRIVATE_TERMS = r"(?<![\w-])(?<!solvent )(?<!elution )(laws?|strengths?|prior|source|knowledge)\b"


@pytest.mark.parametrize("name", ["", *COMMANDS])
def test_the_help_fits_80_columns_and_has_no_private_term(name, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    text = (COMMANDS.get(name) or build_parser(run)).format_help()
    assert [line for line in text.splitlines() if len(line) > 80] == []
    assert re.findall(PRIVATE_TERMS, " ".join(text.split())) == []


@pytest.mark.parametrize("name", sorted(COMMANDS))
def test_a_command_has_examples_that_it_accepts(name):
    examples = re.findall(rf"^  qsrr ({name}\b.*)", COMMANDS[name].description, re.M)
    assert examples
    for example in examples:
        assert build_parser(run).parse_args(shlex.split(example)).run


@pytest.mark.parametrize("name", ["fit", "train", "calibrate", "predict"])
def test_the_column_of_method_files_is_named(name):
    assert "method_file" in COMMANDS[name].format_help()


@pytest.mark.parametrize("name", ["fit", "train", "calibrate", "compare", "peaks"])
def test_no_flag_is_lost_on_its_way_to_the_function(name):
    """Flags are passed on by their names, so one that is no keyword would have no effect."""
    grouped = {*vars(qsrr.TableOptions()), "workers", "time_limit", "no_cache", "no_tracking"}
    of_the_command = {"help", "json", "output", "choose"} | (
        {"model"} if name == "compare" else set()
    )
    flags = {action.dest for action in COMMANDS[name]._actions} - grouped - of_the_command
    assert flags <= inspect.signature(getattr(qsrr, name)).parameters.keys()


def test_named_values_add_up_over_repeated_flags_and_the_last_wins():
    parser = build_parser()
    options = parser.parse_args(shlex.split("eluent --price a=1,b=2 c=3 --price a=4"))
    assert options.price == {"a": 4, "b": 2, "c": 3}
    assert parser.parse_args(["eluent"]).price == {}
    assert parser.parse_args(["optimize", "rp", "--vary", "none"]).vary == {}
