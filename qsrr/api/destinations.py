"""Where results may go. A bad place is refused before the work, and no input is written over."""

import glob
import re
from collections.abc import Iterable
from pathlib import Path

from qsrr.errors import QsrrError
from qsrr.files import refuse_read_only
from qsrr.locations import input_path
from qsrr.storage.folder import ARRAYS, MANIFEST, check_destination
from qsrr.tables.read import is_file


def is_same_file(source: object, path: Path) -> bool:
    return is_file(source) and path.is_file() and path.samefile(input_path(str(source)))


def refuse_overwriting(path: Path, inputs: Iterable[object], flag: str) -> None:
    for given in inputs:
        if any(
            is_same_file(one, path)
            for one in (given if isinstance(given, list | tuple) else [given])
        ):
            raise QsrrError(f"{path} is an input, and would be written over; choose another {flag}")


def report_folder(out: str | Path | None, names: Iterable[str], *inputs: object) -> Path | None:
    """`names` are the files that the job writes there."""
    if out is None:
        return None
    folder = Path(out).expanduser()
    if folder.exists() and not folder.is_dir():
        raise QsrrError(f"{folder} is a file; --out takes a folder")
    for name in names:
        refuse_overwriting(folder / name, inputs, "--out")
        refuse_read_only(folder / name)
    return folder


def model_destination(
    out: str | Path | None, tables: Iterable[str], *inputs: object
) -> Path | None:
    if out is not None:
        folder = Path(out).expanduser()
        check_destination(folder)
        refuse_read_only(folder, folder / MANIFEST, folder / ARRAYS)
    return report_folder(out, (f"{name}.csv" for name in tables), *inputs)


def matching_files(pattern: str | Path) -> list[str | Path]:
    """Expand wildcards, which the shells of Windows pass on as they are."""
    if is_file(pattern) or not re.search(r"[*?]", str(pattern)):
        return [pattern]
    literal_brackets = str(Path(pattern).expanduser()).replace("[", "[[]")
    found = sorted(glob.glob(literal_brackets))  # noqa: PTH207 - it may be absolute
    # An instrument may save a run as a folder.
    found = [one for one in found if is_file(one) or one.lower().endswith((".d", ".raw"))]
    if not found:
        raise QsrrError(f"no file matches {pattern}")
    return list(found)
