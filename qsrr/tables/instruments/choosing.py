"""Which of a file's channels the user means, or which to take if they name none."""

import re
from collections.abc import Sequence

import numpy as np

from qsrr.errors import QsrrError
from qsrr.feedback import note, some_of, warn
from qsrr.tables.instruments.channels import FEWEST_POINTS, MASS_TO_CHARGE, NANOMETRES, Channel

_POSITION = re.compile(r"(m/?z)? ?(\d+(?:[.,]\d+)?) ?(nm)?")
_FARTHEST = {NANOMETRES: 2.5, MASS_TO_CHARGE: 0.5}
_HIGHEST_NUMBER = 99


def choose_channel(channels: Sequence[Channel], wanted: str | None, source: str) -> Channel:
    if wanted is None:
        samples = list(dict.fromkeys(one.sample for one in channels))
        if len(samples) > 1:
            raise QsrrError(
                f"{source} holds {len(samples)} samples ({some_of(samples, 30)}); pick one by its"
                " name, with --channel or in the column `channel` of a table of runs"
            )
        return _clearest(channels, source)
    text = " ".join(str(wanted).casefold().split())
    if own := [one for one in channels if one.sample and text == one.sample.casefold()]:
        note(f"{source}: the sample is {own[0].sample}.")
        return _clearest(own, source)
    found = _matches(channels, text)
    if len(found) != 1:
        raise QsrrError(
            f"{source} has {'several channels like' if found else 'no channel'} '{wanted}'; it has"
            f" {_listed(channels, found)}"
        )
    note(f"{source}: the channel is {found[0].name}.")
    return found[0]


def _matches(channels: Sequence[Channel], text: str) -> list[Channel]:
    if found := [one for one in channels if one.name.casefold() == text]:
        return found
    if text.isdecimal() and 1 <= int(text) <= min(len(channels), _HIGHEST_NUMBER):
        position = (numbered := channels[int(text) - 1]).position
        if position is None or position.unit != MASS_TO_CHARGE:  # 57 is then the ion
            return [numbered]
    sample, _, rest = text.partition(": ")
    if rest and (own := [one for one in channels if one.sample.casefold() == sample]):
        return _matches(own, rest)
    if match := _POSITION.fullmatch(text):
        unit = MASS_TO_CHARGE if match[1] else NANOMETRES if match[3] else None
        if found := _at_position(channels, float(match[2].replace(",", ".")), unit):
            return found
    return [one for one in channels if text in one.name.casefold()]


def _at_position(channels: Sequence[Channel], value: float, unit: str | None) -> list[Channel]:
    """A stored signal that names the number, or else the nearest wavelength or ion."""
    number = re.compile(rf"(?<![\d.])(?<!ref=){re.escape(f'{value:g}')}(\.0*)?(?![\d.])", re.I)
    named = [one for one in channels if not one.position and number.search(one.name)]
    if named and unit != MASS_TO_CHARGE:
        return named
    near = [
        (abs(one.position.value - value), one.position, one)
        for one in channels
        if one.position
        and unit in (None, one.position.unit)
        and abs(one.position.value - value) <= _FARTHEST[one.position.unit]
    ]
    # The nearest wavelength and the nearest ion are rivals.
    nearest = {position.unit: position for _, position, _ in sorted(near, key=lambda one: -one[0])}
    return [one for _, position, one in near if position in nearest.values()] or named


def _listed(channels: Sequence[Channel], among: Sequence[Channel] = ()) -> str:
    names = {one.name for one in among or channels}
    listed = [
        one.name if one.name.isdecimal() else f"{number}: {one.name}"
        for number, one in enumerate(channels, 1)
        if one.name in names
    ]
    return some_of(listed, 12)


def _clearest(channels: Sequence[Channel], source: str) -> Channel:
    rivals = [one for one in channels if not one.is_secondary] or channels
    chosen = max(rivals, key=_clarity)
    if len(channels) > 1:
        warn(
            f"{source} has several channels ({_listed(channels)}). Taking"
            f"{' the clearest,' if len(rivals) > 1 else ''} {chosen.name}; --channel picks another."
        )
    return chosen


def _clarity(channel: Channel) -> float:
    """A trace's signal over its noise; peak tables tie, so that the first with peaks is taken."""
    if not channel.is_trace:
        return float(len(channel.frame) > 0)
    signal = channel.frame["signal"].dropna().to_numpy()
    if len(signal) < FEWEST_POINTS:
        return 0.0
    noise = np.quantile(np.abs(np.diff(signal, 2)), 0.75)
    return float(np.ptp(signal) / (noise + 1e-6 * np.ptp(signal) + 1e-300))
