"""The errors that users are meant to read."""

import errno
import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

READ_ONLY = "is read-only"
_SCRATCH = re.compile(r"[.-][0-9a-f]{14}\.(tmp|lock)\b|\.parts\b")
_OUT_OF_ROOM = (errno.ENOSPC, errno.EFBIG, errno.EDQUOT)


class QsrrError(ValueError):
    """Input that cannot be used. The message names the cause and, where there is one, the fix."""


class RowError(QsrrError):
    """A fault that costs one row only; its message becomes the row's ``status``."""


class SavedElsewhere(PermissionError):
    """`target` could not be replaced, so the finished result is at `kept`."""

    def __init__(self, target: Path, kept: Path, cause: str) -> None:
        guess = "Is a file open in Excel or another program? " * (not cause.endswith(READ_ONLY))
        super().__init__(
            f"Could not write {target} ({cause}). {guess}The new result is in {kept} instead."
        )
        self.target, self.kept, self.cause = target, kept, cause

    def __reduce__(self) -> tuple[type, tuple[Path, Path, str]]:
        return type(self), (self.target, self.kept, self.cause)  # to cross a process pool


@contextmanager
def naming(target: Path | str) -> Iterator[None]:
    """Make the system's errors name `target`, which is what the user asked for.

    A failed write names no file by itself, or else a scratch file that the user has never seen.
    """
    try:
        yield
    except OSError as error:
        if error.errno and (error.filename is None or _SCRATCH.search(str(error.filename))):
            error.strerror, error.filename = os.strerror(error.errno), str(target)
        raise
    except Exception as error:  # lxml, which writes Excel's sheets, says only `IO_ENOSPC`
        code = getattr(errno, str(error)[3:], None) if str(error).startswith("IO_E") else None
        if code is None:
            raise
        raise OSError(code, os.strerror(code), str(target)) from error


def one_line(error: Exception) -> str:
    """What to tell the user, who is never shown a traceback."""
    if isinstance(error, QsrrError):
        return str(error)
    if isinstance(error, OSError):
        message = f"{error.strerror or error}" + (f": {error.filename}" if error.filename else "")
        if error.errno in _OUT_OF_ROOM and not error.filename:  # results' files have been named
            return f"{message}, probably in the folder for temporary files, {tempfile.gettempdir()}"
        if isinstance(error, PermissionError) and not isinstance(error, SavedElsewhere):
            return f"{message} (is it open in Excel, or in a folder that you may not use?)"
        return message
    cause = " ".join(f"{type(error).__name__}: {error}".split())[:200]
    return f"qsrr itself failed ({cause}); please report it"
