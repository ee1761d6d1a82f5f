"""Scratch files, and how a later command removes those that a killed one has left.

A command holds a lock on ``.qsrr-TAG.lock`` for as long as it needs the files with that tag. The
system releases the lock however the command ends, so a free lock marks files that nobody needs.
"""

import os
import re
import shutil
import socket
import stat
import sys
import tempfile
import time
import uuid
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

_COMPUTER = f"{zlib.crc32(socket.gethostname().encode(errors='replace')) & 0xFFFFFF:06x}"
_LOCK = re.compile(r"\.qsrr-([0-9a-f]{14})\.lock")
_OF_EARLIER_VERSIONS = re.compile(r"\.(.+)\.[0-9a-f]{8}\.tmp(\.[^.]+)?")
_SECONDS_UNTIL_ABANDONED = 7 * 24 * 3600
_LONGEST_STEM = 40


@dataclass(frozen=True)
class Scratch:
    """Hidden names in one folder."""

    folder: Path
    tag: str

    def for_new(self, name: str) -> Path:
        """The ending stays, as some libraries choose the format by it."""
        stem, ending = Path(name).stem[:_LONGEST_STEM], Path(name).suffix
        return self.folder / f".{stem}.{self.tag}.tmp{ending}"

    def for_old(self, name: str) -> Path:
        """Where an earlier result waits until the new one is in its place."""
        return self.folder / f".{name}.{self.tag}.old"

    @property
    def lock(self) -> Path:
        return self.folder / f".qsrr-{self.tag}.lock"


@contextmanager
def scratch_in(folder: Path) -> Iterator[Scratch]:
    """Whatever still has one of its names when the block ends is kept for good."""
    folder.mkdir(parents=True, exist_ok=True)
    _sweep(folder)
    for _ in range(3):  # another command's sweep may take a lock in the moment after it is made
        scratch = Scratch(folder, _COMPUTER + uuid.uuid4().hex[:8])
        try:
            with scratch.lock.open("xb") as file:
                if takes_lock(file):
                    yield scratch
                    return
        finally:
            remove(scratch.lock)
    yield scratch  # this drive has no locks, and files that have no lock are never swept


@contextmanager
def temporary_folder() -> Iterator[Path]:
    """A private folder among the system's temporary files."""
    with scratch_in(Path(tempfile.gettempdir())) as scratch:
        folder = scratch.for_new("qsrr")
        folder.mkdir(mode=0o700)
        try:
            yield folder
        finally:
            remove(folder)


def takes_lock(file: BinaryIO) -> bool:
    """Until the file is closed. False if another has it, or if the drive has no locks."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError:
        return False
    return True


def _sweep(folder: Path) -> None:
    hidden = []
    with suppress(OSError), os.scandir(folder) as entries:
        hidden = [Path(entry) for entry in entries if entry.name.startswith(".")]
    for path in hidden:
        with suppress(OSError):
            if (lock := _LOCK.fullmatch(path.name)) and _is_mine(path):
                # A lock does not reach another computer through a synchronised folder.
                if lock[1].startswith(_COMPUTER) or _is_abandoned(path):
                    _clear_if_free(Scratch(folder, lock[1]), hidden)
            elif (old := _OF_EARLIER_VERSIONS.fullmatch(path.name)) and _is_abandoned(path):
                original = folder / (old[1] + (old[2] or ""))
                if original.exists():  # or else this may be the only copy of a result
                    remove(path)


def _is_mine(path: Path) -> bool:
    return sys.platform == "win32" or path.lstat().st_uid == os.getuid()


def _is_abandoned(path: Path) -> bool:
    return time.time() - path.lstat().st_mtime > _SECONDS_UNTIL_ABANDONED


def _clear_if_free(scratch: Scratch, hidden: list[Path]) -> None:
    with scratch.lock.open("r+b") as file:
        if not (takes_lock(file) and scratch.lock.exists()):
            return
        for path in hidden:
            name, tag, ending = path.name[1:].rpartition(f".{scratch.tag}.")
            if tag and ending == "old" and not os.path.lexists(scratch.folder / name):
                path.rename(scratch.folder / name)  # the new result never took its place
            elif tag:
                remove(path)
    remove(scratch.lock)


def remove(path: Path) -> None:
    """As far as possible: a leftover must hide neither a result nor an error."""
    with suppress(OSError):
        is_folder = path.is_dir() and not path.is_symlink()

        def delete() -> None:
            with suppress(OSError):
                shutil.rmtree(path, ignore_errors=True) if is_folder else path.unlink()

        delete()
        if path.exists():  # Windows does not delete what is read-only
            for entry in (path, *path.rglob("*")) if is_folder else (path,):
                with suppress(OSError):
                    if not entry.is_symlink():
                        entry.chmod(entry.stat().st_mode | stat.S_IWRITE)
            delete()
