"""A stand-in for `python -m qsrr...` that has already imported the libraries.

Those imports are most of what the app and each of its jobs cost in a test. So one process does
them once, and forks for each command. The stand-in hands that copy its arguments, folder,
environment and standard streams, passes on signals, and ends with its exit code.
"""

import json
import os
import selectors
import signal
import socket
import sys
from contextlib import contextmanager, suppress

_LIBRARIES = [
    "qsrr.app.server",
    "qsrr.learn.catalogue",
    "matplotlib.backends.backend_agg",
    "matplotlib.backends.backend_svg",
    "matplotlib.figure",
    "mlflow.pyfunc",
    "mlflow.store.tracking.sqlalchemy_store",
    "openpyxl",
    "rdkit.Chem.Descriptors",
    "torch",
]
_STREAMS = [0, 1, 2]


class WarmPython:
    """Where a process cannot safely fork, `executable` is plain Python."""

    def __init__(self, executable, folder):
        self.executable, self._hold = executable, folder / "hold"
        self.takes_shortcuts = executable != sys.executable

    @contextmanager
    def holding(self):
        """Commands that start meanwhile wait, so a test can look at a job before it ends."""
        self._hold.touch()
        try:
            yield
        finally:
            self._hold.unlink()


@contextmanager
def started():
    import shlex
    import subprocess
    import tempfile
    from pathlib import Path

    with tempfile.TemporaryDirectory() as name:  # pytest's own paths are too long for a socket
        folder = Path(name)
        if sys.platform != "linux":
            yield WarmPython(sys.executable, folder)
            return
        stand_in = shlex.join([sys.executable, "-I", "-S", __file__, "ask", name])
        (folder / "python").write_text(f'#!/bin/sh\nexec {stand_in} "$@"\n')
        (folder / "python").chmod(0o700)
        with socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET) as listener:
            listener.bind(f"{name}/socket")
            listener.listen()
            command = [sys.executable, "-P", __file__, "serve", name, str(listener.fileno())]
            server = subprocess.Popen(command, stdin=subprocess.PIPE, pass_fds=[listener.fileno()])
        with server:  # it ends when its input closes
            yield WarmPython(str(folder / "python"), folder)


def _ask(folder, *arguments):
    words = [one for place, one in enumerate(arguments) if (place, one) != (0, "-P")]
    if words[0] != "-m" or not words[1].startswith("qsrr"):
        os.execv(sys.executable, [sys.executable, *arguments])
    line = socket.socket(socket.AF_UNIX, socket.SOCK_SEQPACKET)
    line.connect(f"{folder}/socket")
    request = json.dumps([words[1:], os.getcwd(), dict(os.environ)])  # noqa: PTH109
    socket.send_fds(line, [request.encode()], _STREAMS)
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda number, _: line.send(bytes([number])))
    return int(line.recv(16) or 1)


def _serve(folder, descriptor):
    import gc
    from importlib import import_module

    gc.disable()
    for name in _LIBRARIES:
        import_module(name)
    _prepare()
    gc.freeze()  # or each collection would copy the memory that the processes share
    gc.enable()
    listener = socket.socket(fileno=int(descriptor))
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    while listener in _readable(listener, sys.stdin):
        line, _ = listener.accept()
        if os.fork() == 0:
            listener.close()
            signal.signal(signal.SIGCHLD, signal.SIG_DFL)
            return _answer(line, folder)
        line.close()
    return os._exit(0)


def _prepare():
    """What else each command would do anew."""
    import pkgutil
    import warnings
    from importlib import import_module
    from pathlib import Path

    for module in pkgutil.iter_modules(import_module("qsrr.api").__path__, "qsrr.api."):
        import_module(module.name)
    with warnings.catch_warnings(action="ignore"):  # MLflow's own
        import_module("sqlalchemy.orm").configure_mappers()
    sys.path.append(str(Path(__file__).parent))
    shortcuts = import_module("shortcuts")
    shortcuts.for_every_test(setattr)
    shortcuts.short_searches(setattr)
    shortcuts.quick_sessions(setattr)


def _readable(*files):
    with selectors.PollSelector() as selector:
        for one in files:
            selector.register(one, selectors.EVENT_READ)
        return [key.fileobj for key, _ in selector.select()]


def _answer(line, folder):
    """Minds the command's process, which is killed if the stand-in is."""
    request, streams, *_ = socket.recv_fds(line, 1 << 18, len(_STREAMS))
    ended, alive = os.pipe()
    if (command := os.fork()) == 0:
        line.close()
        for given, own in zip(streams, _STREAMS, strict=True):
            os.dup2(given, own)
            os.close(given)
        return _run(folder, *json.loads(request))
    for one in (alive, *streams):
        os.close(one)
    while ended not in _readable(line, ended):
        os.kill(command, (line.recv(1) or [signal.SIGKILL])[0])
    code = os.waitstatus_to_exitcode(os.waitpid(command, 0)[1])
    with suppress(OSError):
        line.send(str(code).encode())
    return os._exit(0)


def _run(folder, arguments, working_folder, environment):
    import runpy
    import time
    from pathlib import Path

    while Path(folder, "hold").exists():
        time.sleep(0.05)
    # Python's own objects remember what kind of file each stream was.
    sys.stdin, sys.stdout, sys.stderr = (
        os.fdopen(one, "w" if one else "r", buffering=1, closefd=False) for one in _STREAMS
    )
    os.chdir(working_folder)
    os.environ.clear()
    os.environ.update(environment)
    sys.argv, sys.executable = arguments, f"{folder}/python"
    runpy.run_module(arguments[0], run_name="__main__", alter_sys=True)


if __name__ == "__main__":
    sys.exit({"ask": _ask, "serve": _serve}[sys.argv[1]](*sys.argv[2:]))
