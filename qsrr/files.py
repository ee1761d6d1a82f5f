"""Atomic writes: a reader sees the old result or the new one, never a part of either.

A symbolic link is followed, and what is replaced keeps its permissions.

Nothing that is read-only is replaced, and Windows refuses to rename a file that is open, or any
folder above it. A finished result then takes another name, which `SavedElsewhere` gives; it is
never deleted.
"""

import errno
import os
import shutil
import stat
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from itertools import count
from pathlib import Path

from qsrr.errors import READ_ONLY, QsrrError, SavedElsewhere, naming
from qsrr.feedback import warn
from qsrr.scratch import remove, scratch_in

_PAUSES = (0.05, 0.15, 0.3, 0.5, 1.0, 1.0)  # seconds; a virus scanner soon lets go


def refuse_read_only(*targets: Path) -> None:
    """For use before the work whose result would replace them."""
    for target in filter(_is_read_only, targets):
        raise QsrrError(f"{target} {READ_ONLY}; allow writing to it, or choose another name")


def _is_read_only(path: Path) -> bool:
    """An administrator may write to anything, so the file's own mark counts as well."""
    if not (path.is_file() or (path.is_dir() and sys.platform != "win32")):
        return False  # on Windows, a folder's mark only says that it has an icon of its own
    return not (path.stat().st_mode & 0o222 and os.access(path, os.W_OK))


def _stop_at_read_only(paths: Iterable[Path]) -> None:
    for path in filter(_is_read_only, paths):
        raise PermissionError(errno.EACCES, READ_ONLY, str(path))


def _followed(path: Path) -> Path:
    if not path.is_symlink():
        return path
    with suppress(FileNotFoundError):
        path.stat()  # a link that leads back to itself is an error
    return Path(os.path.realpath(path))


def _take_permissions(old: Path, new: Path) -> None:
    """As far as the drive has them, and this user may give them."""
    with suppress(OSError):
        status = old.stat()
        if sys.platform != "win32":
            for owner in (-1, status.st_uid):
                with suppress(OSError):
                    os.chown(new, owner, status.st_gid)
        new.chmod(stat.S_IMODE(status.st_mode) | stat.S_IWRITE)


@contextmanager
def _removed_on_failure(scratch: Path) -> Iterator[Path]:
    try:
        yield scratch
    except SavedElsewhere:
        raise
    except BaseException:
        remove(scratch)
        raise


@contextmanager
def atomic_file(target: Path) -> Iterator[Path]:
    """Yield a scratch path that replaces `target` if the block succeeds."""
    if target.exists() and not target.is_file() and not target.is_dir():
        with naming(target):
            yield target  # a device or pipe is written to, not replaced
        return
    real = _followed(target)
    with (
        naming(target),
        scratch_in(real.parent) as names,
        _removed_on_failure(names.for_new(real.name)) as scratch,
    ):
        if real.is_file():  # first, so that nobody else can read a private result meanwhile
            scratch.touch()
            _take_permissions(real, scratch)
        yield scratch
        try:
            _stop_at_read_only([target])
            _patiently(partial(scratch.replace, real))
        except OSError as error:
            if not scratch.exists():
                raise
            ending = "".join(target.suffixes[-2:]) if target.suffix == ".gz" else target.suffix
            kept = _keep(scratch, f"{target.name.removesuffix(ending)}-new", ending)
            raise SavedElsewhere(target, kept, _cause(error)) from error


def write_text(target: Path, text: str) -> None:
    with atomic_file(target) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")


@contextmanager
def atomic_folder(target: Path, superseded: Sequence[str] = ()) -> Iterator[Path]:
    """Yield a scratch folder that takes the place of `target` if the block succeeds.

    Files of the old folder that are not `superseded` are the user's, and are carried over.
    """
    real = _followed(target).resolve()
    with (
        naming(target),
        scratch_in(real.parent) as names,
        _removed_on_failure(names.for_new(real.name)) as scratch,
    ):
        old = names.for_old(real.name)
        scratch.mkdir()
        _take_permissions(real, scratch)
        yield scratch
        written = set(scratch.iterdir())
        for path in written:
            _take_permissions(real / path.name, path)
        try:
            replaced = (*superseded, *(path.name for path in written))
            _stop_at_read_only([real, *(real / name for name in replaced)])
            if real.exists():
                _carry_over(real, scratch, superseded)
            _move_all([(real, old), (scratch, real)] if real.exists() else [(scratch, real)])
        except OSError as error:
            for copy in set(scratch.iterdir()) - written:  # the originals stay with the old folder
                remove(copy)
            kept = _keep(scratch, f"{real.name}-new")
            if target.parent.resolve() == real.parent:
                kept = target.parent / kept.name  # as the user spells it
            raise SavedElsewhere(target, kept, _cause(error)) from error
        remove(old)


def write_together(files: Mapping[str, bytes], folder: Path) -> None:
    """Put all of `files` into a folder that may hold others, or else all into a subfolder."""
    with naming(folder), ExitStack() as stack:
        names = stack.enter_context(scratch_in(_followed(folder)))
        scratch = stack.enter_context(_removed_on_failure(folder / names.for_new("new").name))
        scratch.mkdir()
        asides, arrivals = [], []
        for name, content in files.items():
            real, new, beside = _followed(folder / name), scratch / name, names
            with naming(folder / name):
                new.write_bytes(content)
                if real != folder / name:  # a rename cannot reach another drive
                    beside = stack.enter_context(scratch_in(real.parent))
                    new = beside.for_new(real.name)
                    stack.callback(remove, new)
                    new.write_bytes(content)
            _take_permissions(real, new)
            asides += [(real, beside.for_old(real.name))] if real.is_file() else []
            arrivals.append((new, real))
        try:
            _stop_at_read_only(folder / name for name in files)
            _move_all(asides + arrivals)
        except OSError as error:
            for name, content in files.items():
                if not (scratch / name).exists():  # its move could not be undone
                    (scratch / name).write_bytes(content)
            raise SavedElsewhere(folder, _keep(scratch, "new"), _cause(error)) from error
        for leftover in (scratch, *(aside for _, aside in asides)):
            remove(leftover)


def unused_path(folder: Path, stem: str, ending: str = "") -> Path:
    names = (f"{stem}{ending}" if n == 1 else f"{stem}-{n}{ending}" for n in count(1))
    return next(folder / name for name in names if not (folder / name).exists())


def _patiently(action: Callable[[], object]) -> None:
    for pause in _PAUSES:
        try:
            action()
            return
        except OSError as error:
            if not isinstance(error, PermissionError) and error.errno != errno.EBUSY:
                raise
        time.sleep(pause)
    action()


def _move_all(moves: Sequence[tuple[Path, Path]]) -> None:
    """Make every move, or undo those that were made."""
    begun = []
    try:
        for source, target in moves:
            begun.append((source, target))
            _patiently(partial(source.rename, target))
    except BaseException:
        if begun and begun[-1][0].exists():  # an interrupt may come before or after the rename
            begun.pop()
        for source, target in reversed(begun):
            if not _moved_back(target, source):
                warn(f"Could not move {target} back to {source}; nothing in it was deleted.")
        raise


def _moved_back(moved: Path, origin: Path) -> bool:
    with suppress(OSError):
        if not origin.exists():
            _patiently(partial(moved.rename, origin))
    return not moved.exists()


def _keep(scratch: Path, stem: str, ending: str = "") -> Path:
    """Give a finished result a name of its own; at worst it keeps the scratch name."""
    kept = unused_path(scratch.parent, stem, ending)
    with suppress(OSError):
        return scratch.rename(kept)
    try:
        _copy(scratch, kept)  # what a scanner holds can still be read
    except FileExistsError:  # another process has just taken the name
        return scratch
    except OSError:
        remove(kept)
        return scratch
    remove(scratch)
    return kept


def _carry_over(old: Path, new: Path, superseded: Sequence[str]) -> None:
    for entry in old.iterdir():
        if entry.name not in superseded and not (new / entry.name).exists():
            _copy(entry, new / entry.name)


def _copy(source: Path, target: Path) -> None:
    def copy_file(one: str | Path, other: str | Path) -> None:
        _patiently(partial(shutil.copy2, one, other, follow_symlinks=False))

    if source.is_dir() and not source.is_symlink():
        shutil.copytree(source, target, symlinks=True, copy_function=copy_file)
    else:
        copy_file(source, target)


def _cause(error: OSError) -> str:
    if isinstance(error, shutil.Error) and isinstance(error.args[0], list):
        return str(error.args[0][0][2])  # the first file that a folder's copy failed on
    name = Path(error.filename).name if error.filename else ""
    if error.strerror == READ_ONLY:
        return f"{name} {READ_ONLY}"
    is_telling = name and ".tmp" not in name
    return f"{error.strerror or error}" + (f": {name}" if is_telling else "")
