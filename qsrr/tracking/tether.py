"""Run a server that cannot outlive the command that started it, however that command ends.

This file is also the small program that stands between the two. It stops the server when its own
standard input closes, which the system sees to even if the command is killed.
"""

import ctypes
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Mapping, Sequence
from contextlib import suppress

_SECONDS_BETWEEN_LOOKS = 0.25
_KILL_ON_JOB_CLOSE = 0x2000
_EXTENDED_LIMITS = 9
_THIS_PROCESS = -1


def run_tethered(command: Sequence[str], environment: Mapping[str, str]) -> int:
    """Until the server ends, or this process is interrupted; returns the server's exit code."""
    tethered = [sys.executable, "-I", __file__, *command]
    with subprocess.Popen(tethered, stdin=subprocess.PIPE, env=environment) as tether:
        while True:
            # Windows delivers no interrupt during a wait.
            with suppress(subprocess.TimeoutExpired):
                return tether.wait(_SECONDS_BETWEEN_LOOKS)


class _JobLimits(ctypes.Structure):
    """JOBOBJECT_EXTENDED_LIMIT_INFORMATION, of which only the flags are used."""

    _fields_ = (
        ("times", ctypes.c_int64 * 2),
        ("flags", ctypes.c_uint32),
        ("working_set", ctypes.c_size_t * 2),
        ("processes", ctypes.c_uint32),
        ("affinity", ctypes.c_size_t),
        ("classes", ctypes.c_uint32 * 2),
        ("input_and_output", ctypes.c_uint64 * 6),
        ("memory", ctypes.c_size_t * 4),
    )


def end_descendants_with_this_process() -> None:
    """On Windows, where MLflow gets no signal to pass on to the process that really serves."""
    if sys.platform == "win32":
        kernel = ctypes.windll.kernel32
        job, limits = kernel.CreateJobObjectW(None, None), _JobLimits(flags=_KILL_ON_JOB_CLOSE)
        size = ctypes.sizeof(limits)
        kernel.SetInformationJobObject(job, _EXTENDED_LIMITS, ctypes.byref(limits), size)
        kernel.AssignProcessToJobObject(job, ctypes.c_void_p(_THIS_PROCESS))


def _hold(command: Sequence[str]) -> int:
    end_descendants_with_this_process()
    server = subprocess.Popen(command, stdin=subprocess.DEVNULL)
    signal.signal(signal.SIGINT, signal.SIG_IGN)

    def stop_when_closed() -> None:
        os.read(sys.stdin.fileno(), 1)
        server.terminate()

    threading.Thread(target=stop_when_closed, daemon=True).start()
    return server.wait()


if __name__ == "__main__":
    os._exit(min(abs(_hold(sys.argv[1:])), 255))  # without waiting for the read
