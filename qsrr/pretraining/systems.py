"""Reversed-phase measurements whose method is known, from which laws can be learned."""

from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from rdkit import Chem, rdBase

from qsrr.elution.laws import LN10
from qsrr.elution.programs import Program
from qsrr.method.description import Method
from qsrr.method.eluent import WATER
from qsrr.method.strength import phi_of
from qsrr.pretraining.corpus import standardised
from qsrr.pretraining.report_methods import report_methods
from qsrr.sources.any_method.conditions import ION_PAIRING, PHASES, additives
from qsrr.units import PERCENT, Axis

ISOCRATIC, PH_SERIES = "rp_isocratic", "ph_series"
RP_C18 = Method(
    column={"name": "Eclipse Plus C18"},
    a={"solvents": {"water": 100}, "additives": ["0.1 % formic acid"]},
    b={"solvents": {"acetonitrile": 100}},
)
_CONDITIONS = ["modifier", "ph", "buffer", "temperature_c", "gradient", "t0_min", "dwell_min"]


@dataclass(frozen=True)
class Libraries:
    """`rows` has `system`, `smiles` and `flat`; and `rt_min`, or else `phi` and `ln_k`."""

    rows: pd.DataFrame
    methods: dict[str, Method]
    laboratories: dict[str, str]

    def only(self, kept: "pd.Series[bool]") -> "Libraries":
        rows = self.rows[kept].reset_index(drop=True)
        systems = sorted(set(rows["system"]))
        methods = {system: self.methods[system] for system in systems}
        return Libraries(rows, methods, {system: self.laboratories[system] for system in systems})


def in_phi(method: Method) -> Program:
    """The method's program, as the organic share of the eluent."""
    return phi_of(Axis("percent_b", PERCENT, 0, 100), method).of_program(method.program)


def load_libraries(
    data: Path, work: Path, times: pd.DataFrame, laboratory: "pd.Series[str]"
) -> Libraries:
    """RepoRT's `times`, with the training parts of the isocratic set and the pH series."""
    methods, refused = report_methods(data, times)
    for system, method in list(methods.items()):
        if set(additives(method)) & set(ION_PAIRING) or method.column.phase not in (None, *PHASES):
            refused[system] = "ion pairing, or an unusual phase"
            del methods[system]
    print(f"{len(methods)} of RepoRT's methods give laws; not {dict(Counter(refused.values()))}")
    laboratories = {system: laboratory[system] for system in methods}
    levels = pd.read_csv(data / ISOCRATIC / "logk.csv").query("set == 'train'")
    levels = levels.assign(system=ISOCRATIC, ln_k=LN10 * levels["logk"])
    series, series_methods = ph_series(data)
    further = standardised(
        pd.concat([levels, series.query("set == 'train'")]), work / "runs.csv.gz"
    )
    novel = _novel_skeletons(data)
    further = further[~further["flat"].map({s: skeleton(s) in novel for s in set(further["flat"])})]
    rows = pd.concat([times[times["system"].isin(methods)], further], ignore_index=True)
    methods |= series_methods | {ISOCRATIC: RP_C18}
    laboratories |= dict.fromkeys(series_methods, PH_SERIES) | {ISOCRATIC: ISOCRATIC}
    return Libraries(
        rows[["system", "smiles", "flat", "rt_min", "phi", "ln_k"]], methods, laboratories
    )


def ph_series(data: Path) -> tuple[pd.DataFrame, dict[str, Method]]:
    """Its rows, with a `system` for each condition; and their methods."""
    rows, methods = pd.read_csv(data / PH_SERIES / "retention.csv.gz"), {}
    rows["system"] = rows.groupby(_CONDITIONS).ngroup().map(f"{PH_SERIES}_{{:02}}".format)
    for first in rows.drop_duplicates("system").to_dict("records"):
        program = Program.parse(first["gradient"])
        methods[first["system"]] = Method(
            program=np.column_stack([program.times, 100 * np.array(program.strengths)]).tolist(),
            column={"name": "XBridge C8"},
            # The table gives no buffer's strength; the coding only tells salt from none.
            a={"solvents": WATER, "additives": [f"10 mM {first['buffer']}"], "ph": first["ph"]},
            b={"solvents": first["modifier"]},
            **{key: first[key] for key in ("temperature_c", "flow_ml_min", "t0_min", "dwell_min")},
        )
    return rows, methods


def skeleton(smiles: str) -> str:
    with rdBase.BlockLogs():
        return str(Chem.MolToInchiKey(Chem.MolFromSmiles(smiles)))[:14]


def _novel_skeletons(data: Path) -> set[str]:
    """The benchmarks call these novel, so no weight may see their retention."""
    files = [*sorted(data.glob("predret/*.csv")), data / ISOCRATIC / "logk.csv"]
    marked = pd.concat(pd.read_csv(file).query("novel == 1") for file in files)
    return {skeleton(smiles) for smiles in set(marked["smiles"])}
