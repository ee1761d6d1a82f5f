"""The project folder: what it holds, and how new files come into it. None replaces another."""

import filecmp
import hashlib
import os
import re
import shutil
from contextlib import suppress
from pathlib import Path, PureWindowsPath

from qsrr.errors import QsrrError
from qsrr.files import atomic_file, unused_path, write_text
from qsrr.locations import EXAMPLE_PREFIX
from qsrr.model import bundled_names
from qsrr.storage.folder import MANIFEST
from qsrr.tables.formats.endings import TABLE_ENDING
from qsrr.tables.instruments.reading import INSTRUMENT_ENDINGS

OWN, DATA = Path("qsrr-app"), Path("data")
"""The app's working files, which it replaces; and what the user brought in."""
METHOD, TRIAL = (f"{OWN}/{name}.toml" for name in ("method", "trial"))
SERIES_ENDING = ".series.json"
WITH_METHODS = "-with-methods"
"""Ends the folder of a table that names method files, so that it finds no other table's."""
MOST_UPLOAD_MB, MOST_PASTE_MB = 200, 5

_TABLE = re.compile(rf"{TABLE_ENDING}(\.gz)?$", re.I)
_INSTRUMENT = re.compile(rf"({'|'.join(map(re.escape, INSTRUMENT_ENDINGS))})(\.gz)?$", re.I)
_OTHER_INPUT = re.compile(rf"{_INSTRUMENT.pattern}|\.toml$", re.I)
_DEVICE = re.compile(r"con|prn|aux|nul|(com|lpt)\d", re.I)
_OWN_FOLDERS = (OWN.name, DATA.name, "mlruns", "results")
_LONGEST_NAME = 60
_BYTES_HASHED = 65_536


def as_argument(path: Path) -> str:
    """A relative path that no command takes for a flag, a home folder or an example."""
    text = path.as_posix()
    return f"./{text}" if text.startswith(("-", "~", EXAMPLE_PREFIX)) else text


def _entries(*folders: Path) -> list[Path]:
    found: list[Path] = []
    for folder in folders:
        with suppress(OSError):
            found += sorted(one for one in folder.iterdir() if not one.name.startswith((".", "~$")))
    return found


def table_files() -> list[str]:
    places = _entries(DATA, *sorted(DATA.glob(f"*{WITH_METHODS}")), Path())
    return [as_argument(one) for one in places if _TABLE.search(one.name)]


def instrument_files() -> list[str]:
    """Those whose ending says so. Agilent's .D folders are among them."""
    own = (one for one in _entries(DATA, Path()) if not _TABLE.search(one.name))
    return [as_argument(one) for one in own if _INSTRUMENT.search(one.name)]


def in_natural_order(name: str) -> list[str]:
    """A key by which run 2 comes before run 10."""
    return [
        part.zfill(20) if part.isdecimal() else part for part in re.split(r"(\d+)", name.casefold())
    ]


def series_files() -> list[str]:
    return [as_argument(one) for one in _entries(DATA) if one.name.endswith(SERIES_ENDING)]


def method_files() -> list[str]:
    return [as_argument(one) for one in _entries(Path(), DATA) if one.suffix.lower() == ".toml"]


def model_folders() -> list[str]:
    places = _entries(Path(), Path("results"), OWN)
    # Unlike Path's, this test never raises.
    return [as_argument(one) for one in places if os.path.isfile(one / MANIFEST)]  # noqa: PTH113


def stamp(source: str) -> str:
    """It changes when the file or model does; it is empty if there is none."""
    path = Path(source)
    try:
        path = path / MANIFEST if path.is_dir() else path
        about = path.stat()
        if about.st_size > _BYTES_HASHED:
            return f"{about.st_size} {about.st_mtime_ns}"
        return hashlib.sha256(path.read_bytes()).hexdigest()[:16]
    except OSError:
        return ""


def plain_stem(name: str) -> str:
    """A name without folders or an ending, in letters that every system takes.

    >>> [plain_stem(name) for name in ("..\\\\..\\\\Run 1.csv.gz", "../.x/<b>.exe", "nul.txt")]
    ['Run 1', 'b_exe', 'nul_']
    """
    base = PureWindowsPath(name.removeprefix(EXAMPLE_PREFIX).removesuffix(SERIES_ENDING)).name
    stem = _OTHER_INPUT.sub("", _TABLE.sub("", base))
    stem = re.sub(r"[^\w .()+-]+|(?<!\d)\.|\.(?!\d)", "_", stem)
    stem = re.sub("_+", "_", stem)[:_LONGEST_NAME].strip("_-+. ") or "table"
    return f"{stem.replace('.', '_')}_" if _DEVICE.fullmatch(stem.partition(".")[0]) else stem


def ending_of(name: str) -> str:
    """Readers tell a format by its content, so an ending that qsrr does not know becomes .txt."""
    known = _OTHER_INPUT.search(name) or _TABLE.search(name)
    return known[0] if known else ".txt"


def keep_upload(name: str, content: Path, names_methods: bool = False) -> str:
    stem, ending = plain_stem(name), ending_of(name)
    folder = unused_path(DATA, stem, WITH_METHODS) if names_methods else DATA
    same = folder / f"{stem}{ending}"
    if same.is_file() and filecmp.cmp(same, content, shallow=False):
        return as_argument(same)
    target = unused_path(folder, stem, ending)
    with atomic_file(target) as scratch:
        shutil.copyfile(content, scratch)
    return as_argument(target)


def keep_pasted(text: str) -> str:
    if not text.strip():
        raise QsrrError("paste some SMILES or cells into the box first")
    folder = unused_path(DATA, "pasted", WITH_METHODS) if ".toml" in text.lower() else DATA
    target = unused_path(folder, "pasted", ".txt")
    write_text(target, text)
    return as_argument(target)


def model_name(typed: str) -> str:
    """A folder with a bundled model's name would hide that model."""
    name = plain_stem(typed)
    if name.casefold() in bundled_names():
        raise QsrrError(f"'{name}' is the name of a bundled model; choose another")
    if name.casefold() in _OWN_FOLDERS:
        raise QsrrError(f"'{name}' is the name of one of the app's folders; choose another")
    return name


def new_model_folder(name: str, table: str, ending: str) -> str:
    stem = model_name(name) if name.strip() else f"{plain_stem(table)}-{ending}"
    return as_argument(unused_path(Path(), stem))
