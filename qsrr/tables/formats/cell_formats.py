"""A spreadsheet's number as its format shows it, but with all its digits."""

import operator
import re
from dataclasses import dataclass
from functools import lru_cache

_TOKEN = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]|.', re.DOTALL)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=)\s*(-?\d*\.?\d+)\]")
_ELAPSED = re.compile(r"\[(h+|m+|s+)\]")
_UNIT_OF_TIME = re.compile(r'[0#]"? ?"?(s|sec|min)"?$')
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
_SECONDS_IN = {"h": 3600, "m": 60, "s": 1}
_SECONDS_IN_A_DAY = 86_400
_LONGEST_DURATION_IN_DAYS = 366


@dataclass(frozen=True)
class _Section:
    code: str
    """What is left without literal text, padding, colours and locales."""
    condition: tuple[str, float] | None


def number_text(value: float, number_format: str) -> str:
    """
    >>> [number_text(0.985, code) for code in ("0.0%", "0.0\\\\%", "0%;[Red]-0%")]
    ['98.5%', '0.985', '98.5%']
    """
    code = _code_for(value, number_format)
    if "%" in code:
        return f"{value * 100:.15g}%"
    if unit := _UNIT_OF_TIME.search(number_format.replace("\\", "")):
        return f"{value:.15g} {unit[1]}"
    is_padded = set(number_format) == {"0"} and value == int(value)
    return f"{value:.15g}".zfill(len(number_format) if is_padded else 0)


def shows_date(number_format: str) -> bool:
    return re.search("[dmy]", _sections(number_format)[0].code) is not None


def time_text(days: float, number_format: str) -> str | None:
    """A time or duration, or None where the format is of another kind, such as a date.

    Hours and seconds that the format hides are shown, so that no part of the time is lost.

    >>> time_text(2.5 / 24, "h:mm"), time_text(2.5 / 1440, "mm:ss"), time_text(2.5 / 24, "mm:ss")
    ('2:30', '02:30', '2:30:00')
    """
    code = _code_for(days, number_format)
    letters = re.sub("am/pm|a/p|general", "", code)
    fields = {run[0]: len(run) for run in re.findall("h+|m+|s+", letters)}
    is_elapsed = "[" in code
    if re.search("[dy]", letters) or not (is_elapsed or fields.keys() & {"h", "s"}):
        return None
    if abs(days) > _LONGEST_DURATION_IN_DAYS and not is_elapsed:
        return None
    milliseconds = round(abs(days) * _SECONDS_IN_A_DAY * 1000)
    sign = "-" if days < 0 else ""
    if len(fields) == 1:
        return f"{sign}{milliseconds / 1000 / _SECONDS_IN[next(iter(fields))]:.15g}"
    decimals = re.search(r"s\]?\.(0+)", code)
    seconds, fraction = divmod(milliseconds, 1000)
    digits = f"{fraction:03}".rstrip("0").ljust(len(decimals[1]) if decimals else 0, "0")
    parts, suffix = [seconds // 60, seconds % 60], ""
    if "h" in fields or (seconds >= _SECONDS_IN["h"] and not is_elapsed):
        parts[:1] = divmod(parts[0], 60)
        if "/" in code:
            parts[0], suffix = (parts[0] - 1) % 12 + 1, " AM" if parts[0] % 24 < 12 else " PM"
    first = str(parts[0]).zfill(fields.get("h" if len(parts) == 3 else "m", 1))
    if "s" not in fields and not parts[-1] and not digits:
        parts.pop()
    clock = ":".join([first, *(f"{part:02}" for part in parts[1:])])
    return sign + clock + (f".{digits}" if digits else "") + suffix


def _code_for(value: float, number_format: str) -> str:
    """Sections are for positive, negative and zero values, unless they state conditions."""
    sections = _sections(number_format)
    if any(section.condition for section in sections):
        meeting = (
            one
            for one in sections
            if one.condition is None or _COMPARISONS[one.condition[0]](value, one.condition[1])
        )
        code = next(meeting, sections[0]).code
    else:
        position = 0 if value > 0 else 1 if value < 0 else 2
        code = sections[position if position < len(sections) else 0].code
    # A section that hides the number, or shows a dash for it, says nothing of its scale.
    return code if re.search("[0#hs]|general", code) else sections[0].code


@lru_cache(maxsize=256)
def _sections(number_format: str) -> tuple[_Section, ...]:
    tokens: list[list[str]] = [[]]
    for token in _TOKEN.findall(number_format.lower()):
        if token == ";":
            tokens.append([])
        else:
            tokens[-1].append(token)
    return tuple(map(_section, tokens[:3]))  # a fourth is for text


def _section(tokens: list[str]) -> _Section:
    code = "".join(token for token in tokens if len(token) == 1 or _ELAPSED.fullmatch(token))
    if {"[$-f400]", "[$-x-systime]"} & set(tokens):  # the system's own way to show a time
        code = "h:mm:ss"
    condition = next(filter(None, map(_CONDITION.fullmatch, tokens)), None)
    return _Section(code, (condition[1], float(condition[2])) if condition else None)
