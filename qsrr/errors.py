"""The errors that users are meant to read."""

from pathlib import Path


class QsrrError(ValueError):
    """Input that cannot be used. The message names the cause and, where there is one, the fix."""


class RowError(QsrrError):
    """A fault that costs one row only; its message becomes the row's ``status``."""


class SavedElsewhere(PermissionError):
    """`target` could not be replaced, so the finished result is at `kept`."""

    def __init__(self, target: Path, kept: Path, cause: str) -> None:
        super().__init__(
            f"Could not write {target} ({cause}). Is a file open in Excel or another program? "
            f"The new result is in {kept} instead."
        )
        self.target, self.kept, self.cause = target, kept, cause

    def __reduce__(self) -> tuple[type, tuple[Path, Path, str]]:
        return type(self), (self.target, self.kept, self.cause)  # to cross a process pool


def one_line(error: Exception) -> str:
    """What to tell the user, who is never shown a traceback."""
    if isinstance(error, QsrrError):
        return str(error)
    if isinstance(error, OSError):
        message = f"{error.strerror or error}" + (f": {error.filename}" if error.filename else "")
        return message + " (is it open in Excel?)" * isinstance(error, PermissionError)
    cause = " ".join(f"{type(error).__name__}: {error}".split())[:200]
    return f"qsrr itself failed ({cause}); please report it"
