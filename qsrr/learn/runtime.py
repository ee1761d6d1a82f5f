"""What to tell a user on Windows whose PyTorch does not load."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from qsrr.errors import QsrrError

_DOWNLOAD = "https://aka.ms/vs/17/release/vc_redist.x64.exe"
_OF_THE_RUNTIME = ("DLL load failed", "[WinError 126]", "[WinError 127]", "[WinError 1114]")


@contextmanager
def explaining_missing_runtime() -> Iterator[None]:
    """Windows itself says only that some module was not found, or failed to start."""
    try:
        yield
    except (ImportError, OSError) as error:
        if sys.platform == "win32" and any(sign in str(error) for sign in _OF_THE_RUNTIME):
            raise QsrrError(
                "PyTorch, which trains qsrr's models, could not be loaded. It needs the Microsoft"
                " Visual C++ Redistributable, which is probably missing or out of date. Install"
                f" that from {_DOWNLOAD}, and start qsrr again. Windows said: {error}"
            ) from error
        raise
