"""The units in which instruments give times."""

import re

from qsrr.errors import QsrrError

_MINUTES_IN = {
    r"(?-i:ms)|msecs?|milli ?seconds?": 1 / 60_000,  # in capitals, MS is the detector
    r"mins?|minut(es?|en|os)": 1.0,
    r"s|se[ck]s?|seconde?s?|sekunden|segundos": 1 / 60,
    r"h|hrs?|hours?": 60.0,
}
_BRACKETED_TIME = re.compile(r".*time\W*[(\[]([^)\]]+)[)\]]\W*", re.I)


def minutes_named_in(text: str) -> float | None:
    """The length in minutes of the unit that a header names.

    >>> [minutes_named_in(one) for one in ("time in hours", "X(Minutes)", "MS time")]
    [60.0, 1.0, None]
    """
    for spelling, minutes in _MINUTES_IN.items():
        if re.search(rf"(?<![a-zµμ])({spelling})(?![a-z])", text, re.I):
            return minutes
    return None


def unit_of_times(header: str, source: str) -> float | None:
    """As `minutes_named_in`, but a header such as ``Time (scans)`` stops the reading."""
    minutes = minutes_named_in(header)
    if minutes is None and (match := _BRACKETED_TIME.fullmatch(header)) and match[1] != "m":
        raise unknown_unit(match[1], source)
    return minutes


def unknown_unit(unit: str, source: str) -> QsrrError:
    return QsrrError(
        f"{source} gives its times in '{unit}', which is no unit that qsrr knows; export them in"
        " minutes, seconds, milliseconds or hours"
    )
