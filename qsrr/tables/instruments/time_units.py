"""The units in which instruments give times."""

import re

from qsrr.errors import QsrrError
from qsrr.feedback import warn

_MINUTES_IN = {
    r"(?-i:ms)|msecs?|milli ?seconds?": 1 / 60_000,  # in capitals, MS is the detector
    r"mins?|minut(es?|en|os|i)|mn|мин|分钟|分": 1.0,
    r"s|se[ck]s?|seconde?s?|sekunden|segundos|сек|(?<=[(\[])с(?=[)\]])|秒": 1 / 60,
    r"h|(?-i:[Hh]r)|hrs|hours?": 60.0,  # and HR is high resolution
}
_BRACKETED_TIME = re.compile(r".*time\W*[(\[]([^)\]]+)[)\]]\W*", re.I)
_TIME = re.compile(r"time|zeit|temps|tiempo|(?<![a-z])(rt|t_?r)(?![a-z])", re.I)
_OTHER_UNIT = (
    r"d|days?|weeks?|[uµμn]s(ec)?|(micro|nano|centi|deci)seconds?|scans?|points?|pts|samples|index"
    r"|cycles?|ticks?|[muµμ]l|cv|nm|m/z|cm-1|ppm"
)
_OTHER_AXIS = re.compile(
    rf"(?<![a-z])(vol(ume[n]?)?|wave(length|number)|mass|{_OTHER_UNIT})(?![a-z])", re.I
)
_ABOUT_THE_TIME = re.compile(
    r"m|t|x|rt|t_?r|ms|uv|dad|pda|fld|fid|tic|apex|(corr|obs|exp|meas)[a-z]*\.?|\d+ ?nm", re.I
)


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
    """As `minutes_named_in`, with a warning of brackets that may hold some other unit."""
    minutes, match = minutes_named_in(header), _BRACKETED_TIME.fullmatch(header)
    is_open = minutes is None and not why_no_times(header)
    if is_open and match and not _ABOUT_THE_TIME.fullmatch(match[1]):
        warn(
            f"{source}: '{header}' names no unit that qsrr knows. Its times are taken as minutes,"
            " or as seconds with --retention-kind rt_s."
        )
    return minutes


def why_no_times(header: str) -> str:
    """Empty unless a trace's axis has another unit, such as days, or is no time at all.

    >>> [bool(why_no_times(one)) for one in ("Time (scans)", "Volume (ml)", "Scan time (tR)")]
    [True, True, False]
    """
    if minutes_named_in(header) is not None:
        return ""
    match = _BRACKETED_TIME.fullmatch(header)
    if match and re.fullmatch(_OTHER_UNIT, match[1].strip(" ."), re.I):
        return _in_unknown_unit(match[1])
    if not _TIME.search(header) and _OTHER_AXIS.search(header):
        return f"has '{header}' in the place of times; export the trace against time"
    return ""


def refuse_other_axis(why: str, source: str, retention_kind: str | None) -> None:
    """What the user says about the unit beats the header."""
    if why and retention_kind not in ("rt_min", "rt_s"):
        raise QsrrError(
            f"{source} {why}. If the numbers do equal minutes, give --retention-kind rt_min"
        )


def unknown_unit(unit: str, source: str) -> QsrrError:
    return QsrrError(f"{source} {_in_unknown_unit(unit)}")


def _in_unknown_unit(unit: str) -> str:
    return (
        f"gives its times in '{unit}', which is no unit that qsrr knows; export them in minutes,"
        " seconds, milliseconds or hours"
    )
