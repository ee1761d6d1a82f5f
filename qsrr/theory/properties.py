"""A compound's physical properties, each marked with where it came from."""

import csv
from functools import cache
from typing import NamedTuple

from rdkit import Chem

from qsrr.locations import EXAMPLES
from qsrr.structures.standardise import standardise
from qsrr.theory.group_contributions import error_of, estimate
from qsrr.theory.handbook import handbook_values
from qsrr.theory.terms import HEADERS

GIVEN, TABULATED, ESTIMATED = "given", "tabulated", "estimated"


class Property(NamedTuple):
    value: float
    source: str
    error: float = 0.0


@cache
def bundled_properties() -> dict[str, dict[str, float]]:
    with (EXAMPLES / "gc_retention_volumes.csv").open(encoding="utf-8") as file:
        return {
            standardise(row["smiles"]).smiles: {n: float(row[n]) for n in HEADERS if row.get(n)}
            for row in csv.DictReader(file)
        }


def look_up(smiles: str, use_handbook: bool = False) -> dict[str, Property]:
    """The bundled table first, then the handbook if asked for, then an estimate."""
    mol = Chem.MolFromSmiles(smiles)
    found = {name: Property(v, ESTIMATED, error_of(name, v)) for name, v in estimate(mol).items()}
    tabulated = (handbook_values(mol) if use_handbook else {}) | bundled_properties().get(
        smiles, {}
    )
    return found | {name: Property(value, TABULATED) for name, value in tabulated.items()}
