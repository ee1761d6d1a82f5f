"""Reading and writing the method file, which is TOML with a version number."""

import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from qsrr.errors import QsrrError
from qsrr.locations import input_path
from qsrr.tables.formats.toml_files import read_toml

METHOD_VERSION = 1
TEMPLATE = Path(__file__).with_name("template.toml")


def read_keys(source: str | Path) -> dict[str, Any]:
    keys = read_toml(input_path(source))
    version = next((keys.pop(key) for key in list(keys) if key.casefold() == "version"), None)
    if isinstance(version, str | float) and re.fullmatch(r"\d+(\.0)?", str(version).strip()):
        version = int(float(version))
    if not isinstance(version, int) or isinstance(version, bool) or version < 1:
        raise QsrrError(f"{source} must begin with: version = {METHOD_VERSION}")
    if version > METHOD_VERSION:
        raise QsrrError(
            f"{source} has method version {version}, newer than this qsrr's; upgrade qsrr"
        )
    return keys


def as_toml(keys: Mapping[str, Any]) -> str:
    sections = {key: value for key, value in keys.items() if isinstance(value, Mapping)}
    lines = [f"version = {METHOD_VERSION}"]
    for key in (key for key in keys if key not in sections):
        if key == "program":
            columns = "minutes, %B" + (", mL/min" if len(keys[key][0]) > 2 else "")
            lines += [f"program = [  # {columns}", *(f"  {_value(p)}," for p in keys[key]), "]"]
        else:
            lines.append(f"{key} = {_value(keys[key])}")
    for name, entries in sections.items():
        lines += ["", f"[{name}]", *(f"{key} = {_value(value)}" for key, value in entries.items())]
    return "\n".join(lines) + "\n"


def _value(value: object) -> str:
    if isinstance(value, str):
        return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
    if isinstance(value, Mapping):
        return "{ " + ", ".join(f"{key} = {_value(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_value, value))}]"
    return f"{value:.10g}"
