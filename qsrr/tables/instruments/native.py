"""Agilent's and Waters' own files and folders, which the rainbow library decodes."""

import shutil
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from qsrr.errors import QsrrError
from qsrr.feedback import some_of, warn
from qsrr.scratch import temporary_folder
from qsrr.tables.instruments.channels import (
    MASS_TO_CHARGE,
    NANOMETRES,
    Channel,
    channels_of_spectra,
    of_samples,
)
from qsrr.tables.instruments.texts import is_of_the_system
from qsrr.tables.instruments.unreadable import (
    AGILENT_FOLDER,
    BRUKER,
    CHEMSTATION,
    OPENLAB,
    WATERS_FOLDER,
    VendorFormat,
    vendor_format,
)

# Each of ChemStation's files starts with the number of its layout, after that number's length.
_DELTA_CODED = (b"\x0230\0", b"\x03130")
_ENDINGS = {
    **dict.fromkeys((*_DELTA_CODED, b"\x03179", b"\x03181"), ".ch"),
    **dict.fromkeys((b"\x0231\0", b"\x03131"), ".uv"),
    b"\x012\0\0": ".ms",
}
AGILENT_MAGIC = tuple(_ENDINGS)
_NOT_READ = "whose signal qsrr could not read"


@contextmanager
def scratch_folder() -> Iterator[Path]:
    with temporary_folder() as folder:
        yield Path(folder)


def read_agilent_file(file: BinaryIO, source: str) -> list[Channel]:
    """rainbow goes by the ending, so it gets a copy that has the right one."""
    with scratch_folder() as folder:
        path = folder / f"signal{_ENDINGS[file.read(4)]}"
        file.seek(0)
        with path.open("wb") as copy:
            shutil.copyfileobj(file, copy)
        return _read_parts({source: partial(_chemstation_file, path)}, CHEMSTATION, source)


def read_openlab(path: Path, source: str) -> list[Channel]:
    def read() -> list[Channel]:
        from rainbow.agilent import openlab

        return [one for data in openlab.read(str(path)).datafiles for one in _channels(data)]

    return _read_parts({source: read}, OPENLAB, source)


def runs_in(folder: Path, depth: int) -> list[Path]:
    """The folder itself if it holds one injection, or else the injections' folders within it."""
    inside = sorted(path for path in folder.iterdir() if path.name != "__MACOSX")
    if folder.suffix.lower() in (".d", ".raw") or any(map(_is_raw_data, inside)):
        # Unpacking run.D.zip may give run.D/run.D.
        return [folder / folder.name if (folder / folder.name).is_dir() else folder]
    within = [path for path in inside if path.is_dir()] if depth else []
    return [run for path in within for run in runs_in(path, depth - 1)]


def _is_raw_data(path: Path) -> bool:
    name = path.name.lower()
    return (
        path.suffix.lower() in _ENDINGS.values()
        or name in ("acqdata", "_header.txt", "_chroms.inf", "_functns.inf")
        or vendor_format(name) is BRUKER
    )


def read_runs(folders: list[Path], source: str) -> list[Channel]:
    """One injection that cannot be read does not stop the others of its sequence."""
    runs, errors = [], []
    for folder in folders:
        name = source if len(folders) == 1 else f"{folder.name} in {source}"
        try:
            runs.append((folder.stem, _read_run(folder, name)))
        except QsrrError as error:
            errors.append(error)
    if not runs:
        raise errors[0]
    for fault in errors:
        warn(f"{fault}.")
    return of_samples(runs)


def _read_run(folder: Path, source: str) -> list[Channel]:
    inside = {path.name.lower(): path for path in sorted(folder.iterdir())}
    if any(vendor_format(name) is BRUKER for name in inside):
        raise BRUKER.refusal(source)
    if folder.suffix.lower() == ".raw" or any(
        name.startswith(("_func", "_chro")) for name in inside
    ):
        parts = {
            "its analog channels": partial(_waters, folder, "parse_analog"),
            "its spectra": partial(_waters, folder, "parse_spectrum"),
        }
        return _read_parts(parts, WATERS_FOLDER, source)
    parts = {
        path.name: partial(_chemstation_file, path)
        for path in inside.values()
        if path.suffix.lower() in _ENDINGS.values()
    }
    if acquired := inside.get("acqdata"):
        parts["MassHunter's UV signals"] = partial(_masshunter_signals, acquired)
        if (acquired / "MSScan.bin").exists() and not any(name.endswith(".ms") for name in inside):
            parts["MassHunter's MS scans"] = partial(_masshunter_ion_currents, acquired)
    return _read_parts(parts, AGILENT_FOLDER, source)


def _read_parts(
    parts: Mapping[str, Callable[[], list[Channel]]], vendor: VendorFormat, source: str
) -> list[Channel]:
    channels: list[Channel] = []
    failed, cause = [], None
    for name, read in parts.items():
        try:
            with warnings.catch_warnings(action="ignore"):  # rainbow also changes the filters
                channels += read()
        except Exception as error:  # it raises many kinds for a layout that it does not know
            failed.append(name)
            cause = error
    if not channels:
        why = "but it is cut short" if isinstance(cause, EOFError) else _NOT_READ
        raise vendor.refusal(source, why) from cause
    if failed:
        warn(f"{source}: qsrr could not read {some_of(failed)}. {vendor.how_to_export}.")
    # The signals that the method stored come before the wavelengths of its spectra.
    stored = [one for one in channels if not one.position]
    has_signal = any(not one.is_secondary for one in stored)
    return stored + [
        replace(one, is_secondary=one.is_secondary or has_signal)
        for one in channels
        if one.position
    ]


def _chemstation_file(path: Path) -> list[Channel]:
    from rainbow.agilent import chemstation

    if path.suffix.lower() == ".ch":
        content = path.read_bytes()
        # rainbow would spread what is left over the whole run, and so move every peak.
        if content.startswith(_DELTA_CODED) and not content.endswith(b"\0\0"):
            raise EOFError
    data = chemstation.parse_file(str(path))
    if path.suffix.lower() == ".ch":
        # For layout 181, rainbow counts the times as if each value took eight bytes.
        data.xlabels = np.linspace(data.xlabels[0], data.xlabels[-1], len(data.data))
    return _channels(data)


def _masshunter_signals(acquired: Path) -> list[Channel]:
    from rainbow.agilent import masshunter

    return [one for data in masshunter.parse_dadfiles(str(acquired)) for one in _channels(data)]


def _masshunter_ion_currents(acquired: Path) -> list[Channel]:
    """From the list of scans, which has each one's total, so that no spectrum need be read."""
    from rainbow.agilent import masshunter

    layout = masshunter.parse_scan_xsd(str(acquired / "MSScan.xsd"))
    count = masshunter.count_scans(str(acquired))
    kinds = defaultdict(list)
    for scan in masshunter.read_scan_records(str(acquired / "MSScan.bin"), layout, count):
        if scan.get("MSLevel", 1) == 1:
            kind = scan.get("ScanType"), scan.get("IonPolarity")
            kinds[kind].append((scan["ScanTime"], scan["TIC"]))
    if not kinds:
        raise ValueError("MRM transitions are not read")
    return [Channel.of_trace("TIC", *np.transpose(points)) for points in kinds.values()]


def _waters(folder: Path, part: str) -> list[Channel]:
    from rainbow.waters import masslynx

    return [one for data in getattr(masslynx, part)(str(folder)) for one in _channels(data)]


def _channels(data: Any) -> list[Channel]:
    """Of one of rainbow's DataFiles, whose values have a row for each time."""
    times, values, axis, stem = data.xlabels, data.data, data.ylabels, Path(data.name).stem
    described = data.metadata.get("signal") or data.metadata.get("description")
    # rainbow takes a Waters function for UV if it finds no polarity; a spectrum's steps are even.
    is_spectrum = len(axis) > 2 and np.ptp(np.diff(axis)) <= 1 and np.diff(axis).max() <= 10
    if data.detector == "MS" or stem.upper().startswith("_FUNC") and not is_spectrum:
        name = "TIC" if stem == "signal" else f"TIC {stem.lstrip('_')}"
        total = Channel.of_trace(name, times, values.sum(axis=1, dtype=float))
        return [total, *channels_of_spectra(times, values, axis, MASS_TO_CHARGE, is_secondary=True)]
    if len(axis) > 1:
        return channels_of_spectra(times, values, axis, NANOMETRES)
    name = " ".join(described.split()) if described else stem
    if is_of_the_system(name):
        return []
    return [Channel.of_trace(name, times, values[:, 0], is_secondary=data.detector is None)]
