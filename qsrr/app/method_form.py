"""A method as the text of a form's fields, and back."""

import re
from collections.abc import Mapping
from typing import Any

from qsrr.app.parts.fields import as_text, number
from qsrr.app.parts.program import points_of, rows_of
from qsrr.errors import QsrrError
from qsrr.method.additives import AMOUNT, read_additive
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
_BEFORE_AN_AMOUNT = re.compile(rf",\s+(?={AMOUNT.pattern})", AMOUNT.flags)


def values_of(method: Method) -> dict[str, Any]:
    values: dict[str, Any] = {name: as_text(getattr(method, name)) for name in OF_RUN}
    values["mode"] = method.mode or ""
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
    keys["mode"] = values.get("mode") or None  # a draft from an earlier release has none
    named = column | {"name": values["name"].strip() or None}
    method = Method(**keys, column=named, program=points_of(values["program"]))
    if method.dwell_ml and not method.flow_ml_min:
        raise QsrrError("“Dwell volume” becomes a time only with a flow; fill in “Flow”")
    return method


def _bottle(values: Mapping[str, Any], name: str) -> Eluent:
    try:
        text: Any = values[f"{name}_solvents"].strip() or {}
        # An additive that is typed with the solvents takes the place of its twin in the next field.
        named = {one.name for one in Eluent(text).contents()}
        listed = split_additives(values[f"{name}_additives"])
        additives = [one for one in listed if not named or read_additive(one).name not in named]
        return Eluent(text, additives, number(values[f"{name}_ph"], "pH"))
    except QsrrError as error:
        raise QsrrError(f"eluent {name.upper()}: {error}") from None


def split_additives(text: str) -> list[str]:
    """
    >>> split_additives("0,1 % formic acid, 5 mM NH4OAc"), split_additives("NH4OAc, 10 mM")
    (['0,1 % formic acid', '5 mM NH4OAc'], ['NH4OAc, 10 mM'])
    >>> split_additives("0.01 N HCl, 2.72 g/L KH2PO4")
    ['0.01 N HCl', '2.72 g/L KH2PO4']
    """
    found: list[str] = []
    for piece in filter(None, re.split(r"\s*(?:[;+]|\band\b)\s*", text.strip())):
        parts = _BEFORE_AN_AMOUNT.sub(";", piece).split(";")
        found += parts if all(map(AMOUNT.search, parts)) else [piece]
    return found
