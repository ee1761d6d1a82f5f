"""A method as the text of a form's fields, and back."""

import re
from collections.abc import Mapping
from typing import Any

from qsrr.app.parts.fields import as_text, number
from qsrr.app.parts.program import points_of, rows_of
from qsrr.errors import QsrrError
from qsrr.method.description import Method
from qsrr.method.eluent import Eluent

OF_RUN = {
    "flow_ml_min": "Flow (mL/min)",
    "temperature_c": "Temperature (°C)",
    "dwell_ml": "Dwell volume (mL)",
    "t0_min": "Hold-up time (min)",
    "dwell_min": "Dwell time (min)",
    "injection_delay_min": "Injection delay (min)",
}
OF_COLUMN = {
    "length_mm": "Length (mm)",
    "diameter_mm": "Diameter (mm)",
    "particle_um": "Particles (µm)",
    "porosity": "Porosity",
    "plates": "Plates",
    "tailing": "Tailing",
}
_BETWEEN = re.compile(r"\s*(?:[;+]|,(?=\s+[\d.,]+\s*(?:%|[mµμu]?M\b|mmol))|\band\b)\s*")
_AMOUNT = re.compile(r"\d\s*(%|[mµμu]?M\b|mmol)")


def values_of(method: Method) -> dict[str, Any]:
    values: dict[str, Any] = {name: as_text(getattr(method, name)) for name in OF_RUN}
    values |= {name: as_text(getattr(method.column, name)) for name in ("name", *OF_COLUMN)}
    for name, bottle in (("a", method.a), ("b", method.b)):
        solvents = [
            solvent if percent == 100 else f"{as_text(float(percent))} % {solvent}"
            for solvent, percent in bottle.solvents.items()
        ]
        values[f"{name}_solvents"] = " + ".join(solvents)
        values[f"{name}_additives"] = " + ".join(bottle.additives)
        values[f"{name}_ph"] = as_text(bottle.ph)
    return values | {"program": rows_of(method)}


def method_of(values: Mapping[str, Any]) -> Method:
    run, column = (
        {name: number(values[name], label) for name, label in labels.items()}
        for labels in (OF_RUN, OF_COLUMN)
    )
    keys: dict[str, Any] = run | {name: _bottle(values, name) for name in "ab"}
    named = column | {"name": values["name"].strip() or None}
    method = Method(**keys, column=named, program=points_of(values["program"]))
    if method.dwell_ml and not method.flow_ml_min:
        raise QsrrError("“Dwell volume” becomes a time only with a flow; fill in “Flow”")
    return method


def _bottle(values: Mapping[str, Any], name: str) -> Eluent:
    try:
        solvents = read_solvents(values[f"{name}_solvents"])
        additives = split_additives(values[f"{name}_additives"])
        return Eluent(solvents, additives, number(values[f"{name}_ph"], "pH"))
    except QsrrError as error:
        raise QsrrError(f"eluent {name.upper()}: {error}") from None


def read_solvents(text: str) -> dict[str, float]:
    """
    >>> read_solvents("92,5 % water, 7.5% 2-propanol"), read_solvents("water/MeOH 90:10")
    ({'water': 92.5, '2-propanol': 7.5}, {'water': 90.0, 'MeOH': 10.0})
    """
    if ratio := re.fullmatch(r"(.+?)\s+\(?([\d.,]+(?:\s*[:/]\s*[\d.,]+)+)\)?", text.strip()):
        names, shares = (re.split(r"\s*[:/]\s*", part) for part in ratio.groups())
        if len(names) == len(shares):
            text = " + ".join(f"{x} % {name}" for x, name in zip(shares, names, strict=True))
    solvents: dict[str, float] = {}
    parts = list(filter(None, _BETWEEN.split(text.strip())))
    for part in parts:
        share, mark, name = part.rpartition("%")
        if (len(parts) > 1 and not mark) or not name.strip():
            raise QsrrError("write the solvents like 90 % water + 10 % methanol")
        percent = number(share, "Solvents") if mark else 100.0
        solvents[name.strip()] = solvents.get(name.strip(), 0) + (percent or 0)
    return solvents


def split_additives(text: str) -> list[str]:
    """
    >>> split_additives("0,1 % formic acid, 5 mM NH4OAc"), split_additives("NH4OAc, 10 mM")
    (['0,1 % formic acid', '5 mM NH4OAc'], ['NH4OAc, 10 mM'])
    """
    found: list[str] = []
    for piece in filter(None, re.split(r"\s*(?:[;+]|\band\b)\s*", text.strip())):
        parts = _BETWEEN.split(piece)
        found += parts if all(map(_AMOUNT.search, parts)) else [piece]
    return found
