"""TOML as people save it, for recipes and method files."""

import tomllib
from pathlib import Path
from typing import Any

from qsrr.errors import QsrrError
from qsrr.tables.formats.encodings import find_encoding, open_text


def read_toml(path: Path) -> dict[str, Any]:
    try:
        with open_text(path, find_encoding(path, str(path))) as file:
            return tomllib.loads(file.read().replace("\xa0", " ").rstrip("\x1a\0"))
    except (tomllib.TOMLDecodeError, UnicodeError) as error:
        hint = (
            "; write Windows paths with / or in 'single quotes'"
            if "\\" in str(error) or "hex" in str(error)
            else "; numbers take a decimal point and no unit, and text takes straight quotes"
        )
        raise QsrrError(f"{path} is not valid TOML: {error}{hint}") from None
    except OSError as error:
        raise QsrrError(f"cannot read {path}: {error.strerror or error}") from error
