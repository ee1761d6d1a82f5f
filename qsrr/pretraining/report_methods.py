"""RepoRT's reversed-phase systems as methods."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from qsrr.errors import QsrrError
from qsrr.method.description import Method
from qsrr.method.eluent import Eluent, solvent_name

_ADDITIVES = {
    "formic": "formic acid",
    "acetic": "acetic acid",
    "trifluoroacetic": "trifluoroacetic acid",
    "heptafluorobutyric": "heptafluorobutyric acid",
    "phosphor": "phosphoric acid",
    "nh4bicarb": "ammonium bicarbonate",
    "tribut": "tributylamine",
}
_EARLIEST_OVER_T0, _LATEST_OVER_END = 0.4, 1.2


def report_methods(data: Path, times: pd.DataFrame) -> tuple[dict[str, Method], dict[str, str]]:
    """The systems whose method is whole and agrees with their times; and why the rest are not."""
    folder = data / "report"
    systems = pd.read_csv(folder / "systems.csv", dtype={"system": str}).set_index("system")
    added = pd.read_csv(folder / "ph_supplement.csv", dtype={"system": str}).set_index("system")
    systems["ph_a"] = systems["ph_a"].fillna(added["ph_a"])
    programs = dict(
        iter(pd.read_csv(folder / "gradients.csv", dtype={"system": str}).groupby("system"))
    )
    measured = dict(iter(times.groupby("system")["rt_min"]))
    methods, refused = {}, {}
    for system, row in systems[systems["mode"] == "RP"].to_dict("index").items():
        try:
            if system not in programs or system not in measured:
                raise QsrrError("no program or no times")
            method = _method(row, programs[str(system)])
            _check(method, measured[str(system)])
            methods[str(system)] = method
        except QsrrError as error:
            refused[str(system)] = str(error)
    return methods, refused


def _method(row: dict[Any, Any], program: pd.DataFrame) -> Method:
    known = {key: value for key, value in row.items() if pd.notna(value)}
    if ((program["percent_a"] + program["percent_b"] - 100).abs() > 1).any():
        raise QsrrError("more than two eluents")
    flows = program["flow_ml_min"].fillna(known.get("flow_ml_min", 0))
    a, b = (_eluent(known.get(key, "")) for key in ("eluent_a", "eluent_b"))
    # RepoRT enters 0.1 % formic acid as pH 3, and it is 2.7: for a lone acid, work it out.
    is_lone_acid = len(a.additives) == 1 and a.additives[0].endswith("acid")
    return Method(
        program=list(zip(program["time_min"], program["percent_b"], flows, strict=True)),
        temperature_c=known.get("temperature_c"),
        column={
            "name": known.get("column"),
            "length_mm": known.get("length_mm"),
            "diameter_mm": known.get("id_mm"),
            "particle_um": known.get("particle_um"),
        },
        a=a if is_lone_acid else replace(a, ph=known.get("ph_a") or None),
        b=b,
    )


def _eluent(text: str) -> Eluent:
    """From the likes of ``h2o 95; acn 5; formic 0.1 %``."""
    solvents, additives = {}, []
    for name, amount, *unit in (part.split() for part in text.split(";") if part.strip()):
        if solvent_name(name):
            solvents[name] = float(amount)
        else:
            additives.append(f"{amount} {' '.join(unit)} {_ADDITIVES.get(name, name)}")
    total = sum(solvents.values())
    return Eluent({name: 100 * x / total for name, x in solvents.items() if x}, additives)


def _check(method: Method, times: "pd.Series[float]") -> None:
    if not method.has_eluents or method.mode_clues.gains_water:
        raise QsrrError("the eluents are missing or the wrong way round")
    if times.quantile(0.05) < _EARLIEST_OVER_T0 * method.required_hold_up_time():
        raise QsrrError("times before the hold-up time")
    if times.quantile(0.95) > _LATEST_OVER_END * method.program.times[-1] > 0:
        raise QsrrError("times after the program's end")
