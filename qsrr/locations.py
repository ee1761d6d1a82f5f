"""Where the package's own files are."""

from pathlib import Path

from qsrr.errors import QsrrError
from qsrr.redirections import refuse_outdated

_PACKAGE = Path(__file__).parent
_IN_WHEEL = _PACKAGE / "bundled_models"
_IN_CHECKOUT = _PACKAGE.parent / "models"
BUNDLED_MODELS = _IN_CHECKOUT if not _IN_WHEEL.is_dir() else _IN_WHEEL
EXAMPLES = _PACKAGE / "examples"
EXAMPLE_PREFIX = "example:"


def input_path(source: str | Path) -> Path:
    """Resolve a user's path, or ``example:NAME`` for a bundled table."""
    if not str(source).startswith(EXAMPLE_PREFIX):
        path = Path(source).expanduser()
        refuse_outdated(path)
        return path
    examples = {path.stem: path for path in sorted(EXAMPLES.glob("*.csv"))}
    name = str(source).removeprefix(EXAMPLE_PREFIX).removesuffix(".csv")
    if name not in examples:
        raise QsrrError(f"there is no example '{name}'; choose from {', '.join(examples)}")
    return examples[name]
