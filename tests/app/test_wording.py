"""No message of the app shows a flag or a key."""

import ast
import re
from pathlib import Path

import pytest

import qsrr
from qsrr.app.parts.messages import sentence
from qsrr.app.wording import header

KEYS = r"(?<![\w'])(flow_ml_min|dwell_m(l|in)|t0_min|temperature_c|length_mm|particle_um)(?![\w'=])"


def messages():
    """Every sentence in the source that is no docstring, with a word for each of its blanks."""
    for path in Path(qsrr.__file__).parent.rglob("*.py"):
        if {"cli", "pretraining"} & set(path.parts[-3:]) or path.name == "wording.py":
            continue
        nodes = list(ast.walk(ast.parse(path.read_bytes())))
        skipped = {id(one.value) for one in nodes if isinstance(one, ast.Expr)}
        skipped |= {id(x) for one in nodes if isinstance(one, ast.JoinedStr) for x in one.values}
        for node in (one for one in nodes if id(one) not in skipped):
            parts = node.values if isinstance(node, ast.JoinedStr) else [node]
            words = (x.value if isinstance(x, ast.Constant) else "blank" for x in parts)
            if (text := "".join(x for x in words if isinstance(x, str))).count(" ") > 2:
                yield text


def test_no_message_in_the_source_keeps_a_flag_or_a_key():
    found = list(messages())
    assert sum("--" in one for one in found) > 50
    left = [one for one in map(sentence, found) if re.search(rf"(?<![\w'-])--[a-z]|{KEYS}", one)]
    assert left == []


@pytest.mark.parametrize(
    ("said", "shown"),
    [
        ("ph takes a number from 0 to 14, not 22.0", "pH takes a number from 0 to 14, not 22.0."),
        (
            "argument --choose: invalid int value: 'x'; see `qsrr calibrate --help`",
            "“How many” takes a number, not 'x'.",
        ),
        ("Wrote 1 rows, and 21 rows. In 2 feature(s)", "Wrote 1 row, and 21 rows. In 2 features."),
        (
            "data/rt_min.csv has no column 'flow_ml_min'; it has ph=2 in '--a'",
            "data/rt_min.csv has no column 'flow_ml_min'; it has ph=2 in '--a'.",
        ),
        (
            "To list them, set --prominence to 0.0005.",
            "To list them, set “Smallest peak” to 0.05 %.",
        ),
        ("it is slow; give --scheduler X. Then wait.", "It is slow. Then wait."),
    ],
)
def test_messages_use_the_words_of_the_page_and_spare_the_users_own(said, shown):
    assert sentence(said) == shown


def test_headers():
    keys = ("pred_logk_hi", "ph", "temperature_c", "rt_error_min")
    assert list(map(header, keys)) == ["log k to", "pH", "Temperature (°C)", "Time error (min)"]
