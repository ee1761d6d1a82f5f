"""MLflow's server ends with its command, and PyTorch's missing runtime is explained."""

import ctypes
import os
import runpy
import signal
import subprocess
import sys
from types import SimpleNamespace
from unittest.mock import Mock

import pytest

import qsrr.learn
from qsrr.errors import QsrrError
from qsrr.tracking import tether

SERVER = [sys.executable, "-S", "-c", "import time; print('up', flush=True); time.sleep(60)"]


@pytest.mark.parametrize("end", [signal.SIGINT, signal.SIGKILL])
def test_the_server_ends_with_a_command_that_is_interrupted_or_killed(end):
    code = (
        "import os, runpy, signal; signal.signal(signal.SIGINT, signal.default_int_handler);"
        f"runpy.run_path({tether.__file__!r})['run_tethered']({SERVER!r}, os.environ)"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, "-S", "-c", code], **pipes) as command:
        assert command.stdout.readline() == b"up\n"
        command.send_signal(end)
        # The output ends only when every process that shares it has ended.
        assert command.communicate(timeout=30)[0] == b""


def test_a_server_that_fails_gives_its_exit_code():
    assert tether.run_tethered([sys.executable, "-S", "-c", "raise SystemExit(7)"], os.environ) == 7


def test_on_windows_the_servers_own_processes_are_in_a_job_that_ends_them(monkeypatch):
    kernel = Mock()
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        patch.setattr(ctypes, "windll", SimpleNamespace(kernel32=kernel), raising=False)
        tether.end_descendants_with_this_process()
    job, kind, limits, size = kernel.SetInformationJobObject.call_args.args
    # As winnt.h has them for 64 bits: the class, the size, and the place and value of the flag.
    assert (kind, size, ctypes.string_at(limits, size)[16:20]) == (9, 144, b"\0\x20\0\0")
    assert kernel.AssignProcessToJobObject.call_args.args[0] is job


@pytest.mark.parametrize(
    ("failure", "is_of_runtime"),
    [
        (OSError('[WinError 126] Modul nicht gefunden. Error loading "c10.dll"'), True),
        (OSError("[WinError 1114] A dynamic link library initialization routine failed"), True),
        (ImportError("DLL load failed while importing _C"), True),
        (ImportError("No module named 'torch'"), False),
    ],
)
def test_pytorch_without_the_visual_c_runtime(monkeypatch, failure, is_of_runtime):
    def find_spec(name, *_):
        if name == "torch":
            monkeypatch.setattr(sys, "platform", "win32")
            raise failure

    monkeypatch.delitem(sys.modules, "torch", raising=False)
    monkeypatch.setattr(sys, "meta_path", [SimpleNamespace(find_spec=find_spec), *sys.meta_path])
    expected = (QsrrError, r"Visual C\+\+.*vc_redist") if is_of_runtime else (ImportError, "torch")
    with pytest.raises(expected[0], match=expected[1]):
        runpy.run_path(f"{qsrr.learn.__path__[0]}/networks.py")
