"""Command lines, which the app both runs and shows."""

import re
import shlex
import sys
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple


class Command(NamedTuple):
    """A result is out of date once `arguments` or the files among `inputs` change.

    `outputs` are the further arguments that say where it goes.
    """

    arguments: list[str]
    inputs: list[str]
    outputs: list[str]

    @property
    def places(self) -> list[str]:
        """The files and folders that it writes."""
        pairs = pairwise(self.outputs)
        return [place for flag, place in pairs if flag in ("-o", "--out", "--plot")]


def flags(**values: Any) -> list[str]:
    """
    >>> flags(cv=0, t0="", details=True, where=["a=1", "b=2"], name_column="-x")
    ['--cv', '0', '--details', '--where', 'a=1', '--where', 'b=2', '--name-column=-x']
    """
    found = []
    for name, given in values.items():
        flag = "--" + name.replace("_", "-")
        for value in given if isinstance(given, list | tuple) else [given]:
            if value is True:
                found.append(flag)
            elif value is not None and value is not False and value != "":
                text = f"{value:.10g}" if isinstance(value, float) else str(value)
                found += [f"{flag}={text}"] if text.startswith("-") else [flag, text]
    return found


def as_typed(arguments: Sequence[str], for_powershell: bool = sys.platform == "win32") -> str:
    """
    >>> as_typed(["predict", "it's $5.csv"], for_powershell=True)
    "qsrr predict 'it''s $5.csv'"
    """
    return " ".join(["qsrr", *map(_in_powershell if for_powershell else shlex.quote, arguments)])


def _in_powershell(text: str) -> str:
    if re.fullmatch(r"--[a-z0-9-]+|-o|[\w.][\w./:=+-]*", text):
        return text
    return "'" + re.sub("(['‘’‚‛])", r"\1\1", text) + "'"  # it takes curly quotes for straight ones
