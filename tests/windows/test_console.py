"""Text that reaches consoles, pipes and Excel."""

import errno
import gzip
import io
import logging
import os
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from qsrr import feedback
from qsrr.cli import main, run
from qsrr.cli.parser import build_parser, command_parsers
from qsrr.tables import write

NAMES = ["β-carotene", "Кофеїн", "Äther"]


class Console(io.TextIOWrapper):
    def __init__(self, is_terminal=False):
        super().__init__(io.BytesIO(), encoding="cp1252", newline="\r\n", write_through=True)
        self.isatty = lambda: is_terminal


@pytest.fixture
def on_cp1252(monkeypatch):
    def command(*arguments, is_terminal=False):
        streams = Console(is_terminal), Console(is_terminal)
        with monkeypatch.context() as patch:
            patch.setattr(sys, "stdout", streams[0])
            patch.setattr(sys, "stderr", streams[1])
            patch.setattr(sys, "argv", ["qsrr", *map(str, arguments)])
            patch.setattr(main.signal, "signal", lambda *_: None)
            try:
                code = main.main()
            except SystemExit as stop:
                code = stop.code
        return code, *(stream.buffer.getvalue().decode() for stream in streams)

    return command


def test_every_help_page(on_cp1252):
    for name in ["", *command_parsers(build_parser(run))]:
        code, out, _ = on_cp1252(*name.split(), "--help")
        assert (code, "usage:" in out, "\ufffd" in out) == (0, True, False)


@pytest.mark.parametrize("is_terminal", [False, True])
def test_results_and_errors_keep_their_letters(on_cp1252, is_terminal):
    pd.DataFrame({"name": NAMES, "smiles": "CCO"}).to_csv("in.csv", index=False)
    flags = "--descriptors", "charges"
    code, out, _ = on_cp1252("descriptors", "in.csv", *flags, is_terminal=is_terminal)
    assert (code, [name for name in NAMES if name not in out], "\r\r" in out) == (0, [], False)
    code, _, err = on_cp1252("descriptors", "φ.csv", *flags, is_terminal=is_terminal)
    assert (code, "φ.csv" in err) == (2, True)


def test_real_pipes_and_no_file_opened_in_the_default_encoding():
    pd.DataFrame({"name": NAMES, "smiles": "CCO"}).to_csv("in.csv", index=False)
    command = [sys.executable, "-X", "warn_default_encoding", "-m", "qsrr", "descriptors", "in.csv"]
    done = subprocess.run(
        [*command, "--descriptors", "charges"],
        capture_output=True,
        env={**os.environ, "PYTHONIOENCODING": "cp1252"},
        check=True,
    )
    assert pd.read_csv(io.BytesIO(done.stdout))["name"].tolist() == NAMES
    warned = [line for line in done.stderr.decode().splitlines() if "EncodingWarning" in line]
    assert [line for line in warned if "site-packages" not in line] == []


@pytest.mark.parametrize("is_terminal", [False, True])
def test_progress_in_a_program_that_keeps_its_code_page(monkeypatch, caplog, is_terminal):
    caplog.set_level(logging.INFO, "qsrr")
    monkeypatch.setattr(sys, "stderr", Console(is_terminal))
    with feedback.progress(None, "Molecules", total=3) as bar:
        bar.update()
        bar.refresh()
    assert b"1/3" in sys.stderr.buffer.getvalue()


def test_progress_in_a_program_with_no_console(monkeypatch):
    monkeypatch.setattr(sys, "stderr", None)
    assert list(feedback.progress([1, 2], "Molecules")) == [1, 2]


def test_a_closed_pipe_is_no_error(monkeypatch):
    class Closed(io.TextIOWrapper):
        def write(self, _):
            raise OSError(errno.EINVAL, "Invalid argument")

    with Closed(Path("pipe").open("wb")) as stream, monkeypatch.context() as patch:  # noqa: SIM115
        patch.setattr(sys, "stdout", stream)
        assert main.execute(["plan", "--factor", "a=0:1"]) == 0
        assert main.execute(["plan", "--factor", "a=0:1", "--json"]) == 0


def test_the_same_table_is_the_same_gzip_file():
    frame = pd.DataFrame({"name": NAMES})
    write.write_table([frame], Path("a.csv.gz"))
    write.write_table([frame[:1], frame[1:]], Path("b.csv.gz"))
    content = Path("a.csv.gz").read_bytes()
    assert content == Path("b.csv.gz").read_bytes()
    assert content[3:8] == bytes(5)  # RFC 1952: no flag for a name, and no time
    assert gzip.decompress(content).decode().split() == ["name", *NAMES]
