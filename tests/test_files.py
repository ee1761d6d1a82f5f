"""Links, permissions, leftovers and the system's errors, for each way in which qsrr writes."""

import os
import resource
import shutil
import signal
import stat
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
import pytest

import qsrr
from qsrr import files
from qsrr.errors import SavedElsewhere, one_line
from qsrr.scratch import temporary_folder
from qsrr.tables.write import write_table


def as_a_file(content):
    with files.atomic_file(Path("out/result")) as scratch:
        scratch.write_bytes(content)


def as_a_report(content):
    files.write_together({"result": content}, Path("out"))


def as_a_model(content):
    with files.atomic_folder(Path("out")) as scratch:
        (scratch / "result").write_bytes(content)


every_way = pytest.mark.parametrize("write", [as_a_file, as_a_report, as_a_model])


def hidden():
    return sorted(Path().rglob(".*"))


def mode(name):
    return stat.S_IMODE(Path(name).stat().st_mode)


@every_way
@pytest.mark.parametrize("exists", [True, False])
def test_a_link_to_a_folder_is_followed(write, exists):
    if exists or write is as_a_file:
        Path("real").mkdir()
    Path("out").symlink_to("real")
    write(b"new")
    assert Path("out").is_symlink()
    assert (Path("real/result").read_bytes(), hidden()) == (b"new", [])


@pytest.mark.parametrize("write", [as_a_file, as_a_report])
@pytest.mark.parametrize("exists", [True, False])
def test_a_link_to_a_file_is_followed(write, exists):
    Path("out").mkdir()
    if exists:
        Path("real").write_bytes(b"old")
    Path("out/result").symlink_to("../real")
    write(b"new")
    assert Path("out/result").is_symlink()
    assert (Path("real").read_bytes(), hidden()) == (b"new", [])


def test_a_library_gains_its_times_through_a_link(run, time_model):
    Path("real.mgf").write_text("BEGIN IONS\nSMILES=CCCCO\nPEPMASS=75.08\n57.07 100\nEND IONS\n")
    Path("link.mgf").symlink_to("real.mgf")
    assert run("predict", time_model, "link.mgf", "-o", "link.mgf").code == 0
    assert Path("link.mgf").is_symlink()
    assert "RTINSECONDS=" in Path("real.mgf").read_text()


@every_way
@pytest.mark.parametrize(("of_file", "of_folder"), [(0o600, 0o700), (0o664, 0o2775)])
def test_permissions_stay(write, of_file, of_folder):
    write(b"old")
    Path("out/result").chmod(of_file)
    Path("out").chmod(of_folder)
    write(b"new")
    assert Path("out/result").read_bytes() == b"new"
    assert (mode("out/result"), mode("out")) == (of_file, of_folder)


@every_way
def test_a_read_only_file_stays_and_the_finished_result_is_kept(write):
    write(b"old")
    Path("out/result").chmod(0o444)
    with pytest.raises(SavedElsewhere, match=r"\(result is read-only\)\. The new") as caught:
        write(b"new")
    kept = caught.value.kept
    assert (Path("out/result").read_bytes(), mode("out/result")) == (b"old", 0o444)
    assert (kept if kept.is_file() else kept / "result").read_bytes() == b"new"


def test_commands_refuse_what_is_read_only_before_they_work(run, olanzapine):
    shutil.copytree(olanzapine, "m")
    Path("r").mkdir()
    for name in ("a.csv", "r/peaks.csv"):
        Path(name).write_text("mine")
    for name, command in {
        "a.csv": ("predict", "m", "Olanzapine", "--at", 0.1, "-o", "a.csv"),
        "r/peaks.csv": ("simulate", "m", "--at", 0.1, "--out", "r"),
        "m": ("fit", "example:olanzapine_hilic", "--t0", 1.257, "--out", "m"),
    }.items():
        Path(name).chmod(0o555)
        assert f" {name} is read-only" in run(*command).error
    assert sorted(map(str, Path().iterdir())) == ["a.csv", "m", "r"]
    assert Path("a.csv").read_text() == Path("r/peaks.csv").read_text() == "mine"


WAITS_IN_EVERY_WRITE = """
import sys
from pathlib import Path
from qsrr import files, scratch
with (
    files.atomic_file(Path("a.csv")) as file,
    files.atomic_folder(Path("model")) as folder,
    scratch.temporary_folder() as temporary,
    scratch.scratch_in(Path()) as names,
):
    for path in (file, folder / "half", temporary / "half"):
        path.write_text("half")
    Path("earlier").rename(names.for_old("earlier"))
    print(flush=True)
    sys.stdin.read()
"""


def test_a_later_command_clears_up_after_a_killed_one_but_not_after_a_running_one(monkeypatch):
    def write():
        files.write_text(Path("other.csv"), "new")
        with temporary_folder():
            pass

    Path("temp").mkdir()
    Path("earlier").write_text("a result that was moved aside")
    monkeypatch.setattr(tempfile, "tempdir", str(Path("temp").absolute()))
    package = str(Path(qsrr.__file__).parents[1])
    with subprocess.Popen(
        [sys.executable, "-c", WAITS_IN_EVERY_WRITE],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env=os.environ | {"TMPDIR": tempfile.tempdir, "PYTHONPATH": package},
    ) as command:
        command.stdout.readline()
        in_use = hidden()
        write()
        assert hidden() == in_use
        assert len(list(Path().rglob("half"))) == 2
        command.kill()
    write()
    assert sorted(map(str, Path().rglob("*"))) == ["earlier", "other.csv", "temp"]
    assert Path("earlier").read_text() == "a result that was moved aside"


def test_what_may_be_in_use_elsewhere_or_the_only_copy_is_left():
    elsewhere = [".qsrr-00000012345678.lock", ".a.00000012345678.tmp.csv"]
    unlocked, only_copy, unrelated = ".a.12345678.tmp.csv", ".model.12345678.tmp", ".a.tmp.csv"
    for name in (*elsewhere, unlocked, only_copy, unrelated):
        Path(name).touch()
    before = hidden()
    files.write_text(Path("a.csv"), "new")
    assert hidden() == before
    for path in before:
        os.utime(path, (time.time() - 8 * 24 * 3600,) * 2)
    files.write_text(Path("a.csv"), "new")
    assert set(hidden()) == {Path(only_copy), Path(unrelated)}


@contextmanager
def room_for(size):
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    handler = signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)


@every_way
def test_a_file_that_is_too_large_is_named(write):
    write(b"old")
    with pytest.raises(OSError) as caught, room_for(100):
        write(b"new" * 100)
    assert one_line(caught.value) == "File too large: out" + "/result" * (write is not as_a_model)
    assert (Path("out/result").read_bytes(), hidden()) == (b"old", [])


@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize("name", ["a.csv", "a.csv.gz", "a.xlsx", "a.parquet"])
def test_whichever_library_writes_it(name):
    with pytest.raises(OSError) as caught, room_for(100):
        write_table([pd.DataFrame({"x": range(3000)})], Path(name))
    assert one_line(caught.value) == f"File too large: {name}"
