"""ANDI, also called AIA: netCDF chromatograms (ASTM E1947) and total ion currents (E2077)."""

import io
from typing import Any

import numpy as np
import pandas as pd

from qsrr.arrays import Floats
from qsrr.errors import QsrrError
from qsrr.tables.instruments.channels import Channel
from qsrr.tables.instruments.time_units import minutes_named_in, unknown_unit

MAGIC = (b"CDF\x01", b"CDF\x02")


def read_andi(content: bytes, source: str) -> list[Channel]:
    from scipy.io import netcdf_file

    try:
        with netcdf_file(io.BytesIO(content), mmap=False) as file:
            values = {name: one.data for name, one in file.variables.items()}
            if "total_intensity" in values:
                unit = _text(getattr(file.variables["scan_acquisition_time"], "units", b""))
            else:
                unit = _text(getattr(file, "retention_unit", b""))
            minutes = minutes_named_in(unit.lower() or "seconds")  # the standards' own unit
            if minutes is None:
                raise unknown_unit(unit, source)
            return [_channel(values, minutes, _text(getattr(file, "detector_name", b"")), source)]
    except QsrrError:
        raise
    except (ValueError, TypeError, IndexError, KeyError, OverflowError, MemoryError) as error:
        raise QsrrError(f"{source} is a damaged or incomplete ANDI file") from error


def _text(value: Any) -> str:
    return value.decode("latin-1").strip(" \0") if isinstance(value, bytes) else ""


def _channel(values: dict[str, Any], minutes: float, name: str, source: str) -> Channel:
    def numbers(key: str) -> Floats:
        return np.array(values[key], dtype=float)

    if "ordinate_values" in values:
        signal = numbers("ordinate_values")
        if "raw_data_retention" in values:
            times = numbers("raw_data_retention")
        else:
            delay = max(float(values.get("actual_delay_time", 0.0)), 0.0)
            times = delay + numbers("actual_sampling_interval") * np.arange(len(signal))
        return Channel.of_trace(name or "signal", minutes * times, signal)
    if "total_intensity" in values:
        times = minutes * numbers("scan_acquisition_time")
        return Channel.of_trace("TIC", times, numbers("total_intensity"))
    if "peak_retention_time" not in values:
        raise QsrrError(f"{source} is a netCDF file, but holds no ANDI trace or peak table")
    peaks = pd.DataFrame({"rt_min": minutes * numbers("peak_retention_time")})
    if "peak_area" in values:
        peaks["area"] = minutes * numbers("peak_area")
    names = [_text(row.tobytes().split(b"\0")[0]) for row in values.get("peak_name", ())]
    return Channel(name or "peaks", peaks.assign(name=names) if any(names) else peaks)
