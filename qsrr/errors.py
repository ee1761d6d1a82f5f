"""The errors that users are meant to read."""


class QsrrError(ValueError):
    """Input that cannot be used. The message names the cause and, where there is one, the fix."""


class RowError(QsrrError):
    """A fault that costs one row only; its message becomes the row's ``status``."""
