"""The model folder: ``model.json``, ``arrays.safetensors``, and whatever came with them."""

import hashlib
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import safetensors.numpy

from qsrr.encoder.weights import find_encoder
from qsrr.errors import QsrrError
from qsrr.files import atomic_folder
from qsrr.redirections import refuse_outdated
from qsrr.sources.base import RetentionSource
from qsrr.storage.codec import Packer, unpack
from qsrr.storage.migrations import FORMAT_VERSION, migrate
from qsrr.version import __version__

MANIFEST = "model.json"
ARRAYS = "arrays.safetensors"


def check_destination(folder: Path) -> None:
    """Only an empty folder or an earlier model is ever replaced."""
    if not folder.exists():
        return
    if not folder.is_dir() or (any(folder.iterdir()) and not (folder / MANIFEST).is_file()):
        raise QsrrError(f"{folder} exists and is not a model folder; choose another --out")
    if Path.cwd().is_relative_to(folder.resolve()):
        raise QsrrError(f"{folder} holds the current folder and cannot be replaced from inside")


def write_folder(
    source: RetentionSource,
    info: dict[str, Any],
    folder: Path,
    extras: Mapping[str, bytes],
    copy_encoder: bool = True,
) -> None:
    """`extras` are files, such as the report, that land together with the model."""
    check_destination(folder)
    packer = Packer()
    tree = {"$type": "Model", "knowledge": packer.pack(source), "info": packer.pack(info)}
    arrays = safetensors.numpy.save(packer.arrays)
    files = {ARRAYS: arrays, **extras}
    if copy_encoder:
        files |= {f"{name}.safetensors": one.content for name, one in packer.encoders.items()}
    manifest = {
        "format_version": FORMAT_VERSION,
        "qsrr_version": __version__,
        "files": sorted(files),
        "checksum": _checksum(tree, arrays),
        "model": tree,
    }
    files[MANIFEST] = (json.dumps(manifest, indent=1) + "\n").encode()
    with atomic_folder(folder, superseded=_files_of(folder)) as scratch:
        for name, content in files.items():
            (scratch / name).write_bytes(content)


def _files_of(folder: Path) -> list[str]:
    try:
        return list(json.loads((folder / MANIFEST).read_bytes())["files"])
    except (OSError, ValueError, KeyError, TypeError):
        return []


def fingerprint(value: object) -> str:
    """A hash of everything that would be saved of `value`."""
    packer = Packer()
    return _checksum(packer.pack(value), safetensors.numpy.save(packer.arrays))


def _checksum(tree: Any, arrays: bytes) -> str:
    return hashlib.sha256(json.dumps(tree, sort_keys=True).encode() + arrays).hexdigest()


def read_folder(folder: Path) -> tuple[RetentionSource, dict[str, Any]]:
    refuse_outdated(folder)
    if not (folder / MANIFEST).is_file():
        raise QsrrError(f"{folder} is not a model folder: it has no {MANIFEST}")
    try:
        manifest = json.loads((folder / MANIFEST).read_bytes())
        if manifest["format_version"] > FORMAT_VERSION:
            raise QsrrError(
                f"{folder} has model format version {manifest['format_version']}, newer than "
                f"this qsrr's {FORMAT_VERSION}; upgrade qsrr"
            )
        arrays = (folder / ARRAYS).read_bytes()
        if _checksum(manifest["model"], arrays) != manifest["checksum"]:
            raise QsrrError(f"{folder} is damaged: {MANIFEST} or {ARRAYS} has changed since saving")
        migrate(manifest["model"], manifest["format_version"])
        source, info = unpack(
            [manifest["model"][key] for key in ("knowledge", "info")],
            safetensors.numpy.load(arrays),
            lambda name, sha256: find_encoder(name, sha256, folder),
        )
        if not isinstance(source, RetentionSource):
            raise QsrrError(f"{folder} is damaged: it holds no model")
        return source, info
    except QsrrError:
        raise
    except (OSError, ValueError, KeyError, TypeError, safetensors.SafetensorError) as error:
        raise QsrrError(f"{folder} is damaged ({type(error).__name__}: {error})") from error
