"""Where a model is saved when the user does not say."""

import json
import re
from argparse import Namespace
from itertools import count
from pathlib import Path

from qsrr.cli.options import table_options
from qsrr.tables.formats.endings import TABLE_ENDING

_ENDINGS = re.compile(rf"({TABLE_ENDING})?(\.gz)?$", re.I)


def model_folder(options: Namespace, source: str) -> Path:
    """Named after the table and the rows picked. Only that same table's model is replaced."""
    from qsrr.feedback import warn
    from qsrr.tables.origin import table_id

    if options.out:
        return options.out
    name = Path(source.removeprefix("example:")).name
    picks = (re.sub(r"[^\w.]+", "", entry) for entry in options.where or ())
    stem = "-".join([_ENDINGS.sub("", name, count=1).strip("-. ") or "qsrr", *picks])
    identity = table_id(source, table_options(options))
    folders = (Path(f"{stem}-model" if n == 1 else f"{stem}-{n}-model") for n in count(1))
    folder = next(one for one in folders if _is_free_for(one, Path(source).name, identity))
    if folder.name != f"{stem}-model":
        warn(f"{stem}-model holds the model of another table, so this one goes to {folder}.")
    return folder


def _is_free_for(folder: Path, name: str, identity: str | None) -> bool:
    try:
        info = json.loads((folder / "model.json").read_bytes())["model"]["info"]["$dict"]
    except (OSError, ValueError, KeyError, TypeError):
        return True  # no model is there, and saving refuses to replace anything else
    settings = info.get("settings", {}).get("$dict", {})
    if "data_id" in settings:
        return identity is not None and settings["data_id"] == identity
    return settings.get("data") == name  # the first release kept only the file's name
