"""What a peak table's width column measures, as a multiple of a Gaussian peak's σ."""

import math
import re
from dataclasses import dataclass

from qsrr.errors import QsrrError
from qsrr.feedback import note, warn
from qsrr.tables.columns.headers import words
from qsrr.tables.table import Table


def sigmas_at(height: float) -> float:
    """A Gaussian's width over its σ, at a share h of its height: 2·√(−2 ln h)."""
    return 2 * math.sqrt(-2 * math.log(height))


WIDTH_KINDS = {"base": 4.0, "half": 2.3548, "sigma": 1.0}
_UNIT = r"(?:mins?|minutes|s|secs?|seconds|ms|msecs?|milliseconds|h|hrs?|hours)?"
_WIDTH = r"(?:peak)?(?:width|w)"
_PLAIN = rf"{_WIDTH}{_UNIT}"


@dataclass(frozen=True)
class _Convention:
    """`header` matches a header's words, joined; `beside` another that tells the vendor."""

    header: str
    sigmas: float | None
    meaning: str
    beside: str = ""
    in_seconds: bool = False


# Headers that say what they measure. The tangent width is 4σ and the half-height width 2.35σ:
# Agilent OpenLab CDS help, "True peak width Wx".
_STATED = (
    _Convention(
        rf"({_WIDTH}(half|halfheight|50|05|12|h)|fwhm|half(height)?width){_UNIT}",
        WIDTH_KINDS["half"],
        "the width at half height",
    ),
    _Convention(
        rf"({_WIDTH}(base|b|tangent|t|usp)|(base|baseline|tangent|usp)(width|w)(base|b)?){_UNIT}",
        WIDTH_KINDS["base"],
        "the width at the base",
    ),
    _Convention(rf"(sigma|σ){_UNIT}", WIDTH_KINDS["sigma"], "σ"),
)
_OWN_HEADERS = "width_min", "width_s", "width_sec"
_AT_PERCENT = re.compile(r"(?:peak)?(?:width|w)(?:at)?(\d+(?:[.,]\d+)?)%(?:height)?" + _UNIT)

# Headers whose meaning depends on who wrote them. The first that matches holds.
_VENDORS = (
    # The width between the inflection points (2σ), or else area/height (2.5σ): "Understanding
    # Your Agilent ChemStation", Integration, Peak Width. Half height lies between the two.
    _Convention(
        "widthmin",
        WIDTH_KINDS["half"],
        "ChemStation's width, which is near that at half height",
        beside="rettimemin",
    ),
    # In Empower's exports this equals End Time − Start Time, which the integration settings decide.
    _Convention(
        rf"widthsec|{_WIDTH}baseline{_UNIT}",
        None,
        "In Empower it is the span of the integration; export 'Width @ 50%' instead",
    ),
    _Convention(_PLAIN, None, "Data systems differ in this"),
    # In LabSolutions' exports this equals Area/Height, in seconds, and gives their plate numbers.
    _Convention(
        "ah", math.sqrt(2 * math.pi), "LabSolutions' area over height", "rtime", in_seconds=True
    ),
)


@dataclass(frozen=True)
class WidthColumn:
    header: str
    sigmas: float
    in_seconds: bool = False


def has_widths(table: Table) -> bool:
    return bool(_stated_width(table) or _vendor_width(table))


def find_width(table: Table, kind: str | None = None) -> WidthColumn | None:
    """The best width column. `kind` says what it measures, where its header does not."""
    if kind is not None and kind not in WIDTH_KINDS:
        raise QsrrError(f"'{kind}' is no kind of width; choose from {', '.join(WIDTH_KINDS)}")
    found = _stated_width(table) or _vendor_width(table)
    if found is None:
        return None
    header, convention = found
    if kind and convention in _VENDORS and not convention.in_seconds:
        return WidthColumn(header, WIDTH_KINDS[kind])
    if convention.sigmas is None:
        raise QsrrError(
            f"{table.source}: '{header}' does not say where the peaks' widths were measured. "
            f"{convention.meaning}. If you know, give --width-kind base (4σ), half (at half "
            "height) or sigma"
        )
    if kind and not math.isclose(convention.sigmas, WIDTH_KINDS[kind], rel_tol=1e-3):
        warn(f"{table.source}: '{header}' is {convention.meaning}; --width-kind is not used there.")
    elif convention in _VENDORS:
        note(f"{table.source}: '{header}' is read as {convention.meaning}.")
    return WidthColumn(header, convention.sigmas, convention.in_seconds)


def _stated_width(table: Table) -> tuple[str, _Convention] | None:
    """Of several, the one nearest half height, where neighbours and tailing disturb least."""
    found = [(header, one) for header in table.columns if (one := _stated_by(header))]
    return min(found, key=lambda pair: _preference(pair[1]), default=None)


def _preference(convention: _Convention) -> float:
    if convention is _STATED[2]:
        return math.inf
    return abs((convention.sigmas or 0) - WIDTH_KINDS["half"])


def _stated_by(header: str) -> _Convention | None:
    if header.casefold() in _OWN_HEADERS:
        return _STATED[1]
    if match := _AT_PERCENT.fullmatch(re.sub(r"[\s_@()\[\]]", "", header.casefold())):
        percent = float(match[1].replace(",", "."))
        if 0 < percent < 100:
            return _Convention("", sigmas_at(percent / 100), f"the width at {percent:g} % height")
    return next((one for one in _STATED if re.fullmatch(one.header, "".join(words(header)))), None)


def _vendor_width(table: Table) -> tuple[str, _Convention] | None:
    joined = {header: "".join(words(header)) for header in table.columns}
    for convention in _VENDORS:
        if not convention.beside or convention.beside in joined.values():
            for header, text in joined.items():
                if re.fullmatch(convention.header, text):
                    return header, convention
    return None
