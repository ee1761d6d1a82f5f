"""Zip archives, in which a browser can upload an instrument's folder."""

import shutil
import zipfile
import zlib
from pathlib import Path, PurePosixPath

from qsrr.errors import QsrrError
from qsrr.tables.formats.workbooks import MAX_UNPACKED_BYTES

# MassHunter's spectra are most of a folder, and a chromatogram does not need them.
_NOT_NEEDED = ("msprofile.bin", "mspeak.bin", ".ds_store")


def member_names(path: Path) -> list[str]:
    """Empty if the file is no sound archive."""
    try:
        with zipfile.ZipFile(path) as archive:
            return archive.namelist()
    except zipfile.BadZipFile:
        return []


def unpack(path: Path, folder: Path, source: str) -> list[Path]:
    """Put the archive's files in the folder, and list them."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = {
                target: member
                for member in archive.infolist()
                if (target := _target(member.filename, folder))
            }
            if sum(member.file_size for member in members.values()) > MAX_UNPACKED_BYTES:
                raise QsrrError(f"{source} unpacks to over 2 GB; unpack it, and give its folder")
            for target, member in members.items():
                target.parent.mkdir(parents=True, exist_ok=True)
                with archive.open(member) as packed, target.open("wb") as copy:
                    shutil.copyfileobj(packed, copy)
    except (zipfile.BadZipFile, zlib.error, EOFError) as error:
        raise QsrrError(f"{source} is a damaged or incomplete zip archive") from error
    except RuntimeError as error:
        raise QsrrError(
            f"{source} has a password or an unusual compression; unpack it, and give its folder"
        ) from error
    return list(members)


def _target(name: str, folder: Path) -> Path | None:
    """Always within the folder. Windows PowerShell writes backslashes between the parts."""
    name = name.replace("\\", "/").replace(":", "_")
    if name.endswith("/") or name.lower().endswith(_NOT_NEEDED) or "__MACOSX/" in name:
        return None
    parts = [part for part in PurePosixPath(name).parts if part.strip("/. ")]
    return folder.joinpath(*parts) if parts else None
