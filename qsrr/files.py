"""Atomic writes: a reader sees the old result or the new one, never a part of either."""

import shutil
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path


def _scratch_beside(target: Path) -> Path:
    target.parent.mkdir(parents=True, exist_ok=True)
    return target.with_name(f".{target.stem}.{uuid.uuid4().hex[:8]}.tmp{target.suffix}")


@contextmanager
def atomic_file(target: Path) -> Iterator[Path]:
    """Yield a scratch path that replaces `target` if the block succeeds."""
    if target.exists() and not target.is_file() and not target.is_dir():
        yield target  # a device or pipe is written to, not replaced
        return
    scratch = _scratch_beside(target)
    try:
        yield scratch
        scratch.replace(target)
    finally:
        scratch.unlink(missing_ok=True)


def write_text(target: Path, text: str) -> None:
    with atomic_file(target) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="")


@contextmanager
def atomic_folder(target: Path, superseded: Sequence[str] = ()) -> Iterator[Path]:
    """Yield a scratch folder that takes the place of `target` if the block succeeds.

    Files of the old folder that are not `superseded` are the user's, and are carried over.
    """
    target = target.resolve()
    scratch, old = _scratch_beside(target), _scratch_beside(target)
    scratch.mkdir()
    try:
        yield scratch
        if target.exists():
            _carry_over(target, scratch, superseded)
            target.rename(old)
        scratch.rename(target)
    finally:
        if old.exists() and not target.exists():
            old.rename(target)
        shutil.rmtree(scratch, ignore_errors=True)
        shutil.rmtree(old, ignore_errors=True)


def _carry_over(old: Path, new: Path, superseded: Sequence[str]) -> None:
    for entry in old.iterdir():
        if entry.name in superseded or (new / entry.name).exists():
            continue
        if entry.is_dir():
            shutil.copytree(entry, new / entry.name, symlinks=True)
        else:
            shutil.copy2(entry, new / entry.name)
