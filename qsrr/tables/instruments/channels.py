"""One detector's record of a run: a trace, or the peaks that the data system found in it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from qsrr.arrays import Floats

FEWEST_POINTS = 20
NANOMETRES, MASS_TO_CHARGE = "nm", "m/z"


class Position(NamedTuple):
    """Where in the detector's spectra a trace was taken."""

    value: float
    unit: str


@dataclass(frozen=True)
class Channel:
    """A trace, of `time_min` and `signal`; or peaks, as `qsrr peaks` gives them, and `name`."""

    name: str
    frame: pd.DataFrame
    sample: str = ""
    """The injection, in a file that may hold several. One of several is never taken unasked."""
    position: Position | None = None
    is_secondary: bool = False
    """Taken unasked only where there is no other, as a single ion's trace misses most peaks."""
    lacks_time_unit: bool = False
    why_no_times: str = ""
    """What the header says against reading the first column as times."""
    remarks: tuple[str, ...] = ()
    """Warnings that are given only if this channel is the one that is read."""

    @classmethod
    def of_trace(cls, name: str, minutes: Floats, signal: Floats, **others: Any) -> "Channel":
        frame = pd.DataFrame({"time_min": minutes, "signal": signal}, dtype=float)
        return cls(name, frame, **others)

    @property
    def is_trace(self) -> bool:
        return "signal" in self.frame


def channels_of_spectra(
    minutes: Floats, spectra: Floats, axis: Iterable[float], unit: str, **others: Any
) -> list[Channel]:
    """A trace for each wavelength or ion. `spectra` has a row for each time."""
    return [
        Channel.of_trace(
            f"{value:g} nm" if unit == NANOMETRES else f"m/z {value:g}",
            minutes,
            signal,
            position=Position(float(value), unit),
            **others,
        )
        for value, signal in zip(axis, np.transpose(spectra), strict=False)
    ]


def of_samples(samples: Sequence[tuple[str, list[Channel]]]) -> list[Channel]:
    """The channels of a file's injections, each named after its own if there are several."""
    samples = [(name, own) for name, own in samples if own]
    if len(samples) == 1:
        return samples[0][1]
    names = distinct([name or "unnamed" for name, _ in samples])
    return [
        replace(one, sample=name, name=name if len(own) == 1 else f"{name}: {one.name}")
        for name, (_, own) in zip(names, samples, strict=True)
        for one in own
    ]


def distinct(names: Iterable[str]) -> list[str]:
    """
    >>> distinct(["blank", "mix", "Blank"])
    ['blank', 'mix', 'Blank (2)']
    """
    taken: dict[str, str] = {}
    for name in names:
        own, copy = name, 1
        while own.casefold() in taken:
            copy += 1
            own = f"{name} ({copy})"
        taken[own.casefold()] = own
    return list(taken.values())
