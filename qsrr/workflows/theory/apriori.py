"""Set up the generalized-charges model, with its constants as given or fitted."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace

import pandas as pd

from qsrr.describing.compounds import read_compounds
from qsrr.describing.pool import Resources
from qsrr.errors import QsrrError
from qsrr.learn.errors import error_sizes
from qsrr.method.description import Method
from qsrr.method.eluent import Eluent
from qsrr.method.strength import put_on_axis
from qsrr.runs.reading import read_runs
from qsrr.sources.charges.model import AprioriModel
from qsrr.sources.dataset import group_by_compound, refused_rows
from qsrr.tables.read import Source, read_table
from qsrr.tables.table import Table, TableOptions
from qsrr.theory.charges import Constants, modifier_name


@dataclass(frozen=True)
class TheoryFit:
    """`left_out` has each measured log k, and its prediction without that compound."""

    table: Table
    left_out: pd.DataFrame
    errors: dict[str, float]
    outside_theory: list[str]
    refused: pd.DataFrame


@dataclass(frozen=True)
class Theory:
    source: AprioriModel
    fit: TheoryFit | None


def constants_with(temperature: float | None, changes: Mapping[str, float]) -> Constants:
    known = [part.name for part in fields(Constants)]
    for name in changes.keys() - known:
        raise QsrrError(f"'{name}' is no constant; choose from {', '.join(known)}")
    return Constants(
        **{
            "temperature": Constants().temperature if temperature is None else temperature,
            **changes,
        }
    )


def set_up_theory(
    modifier: str,
    constants: Constants,
    method: Method,
    source: "Source | None",
    options: TableOptions,
    resources: Resources,
) -> Theory:
    # The theory knows its modifier and temperature, whatever the method says of them.
    own = replace(method, a=Eluent(), b=Eluent(), temperature_c=constants.temperature, name=None)
    model = AprioriModel.of(modifier_name(modifier), constants, own)
    if source is None:
        return Theory(model, None)
    measured, shared = read_runs(read_table(source, options), model.method)
    if shared.modifiers not in ([], [model.modifier]):
        raise QsrrError(
            f"{measured.table.source} was measured in {' and '.join(shared.modifiers)}, and the"
            f" model is for {model.modifier}; give --modifier"
        )
    if measured.strength is None:
        raise QsrrError(
            f"{measured.table.source} needs a phi column: the modifier's fraction in each run"
        )
    put_on_axis(measured, model.under(Method()).scale)
    compounds = read_compounds(measured.table, resources)
    estimates = model.estimate(compounds, resources)
    measured.refuse(estimates.faults)
    outside = {
        name for name, doubt in zip(compounds.labels, estimates.doubts, strict=True) if doubt
    }
    data = group_by_compound(measured, compounds, with_levels=True)[0]
    model, left_out = model.fitted_to(data)
    fit = TheoryFit(
        measured.table,
        pd.DataFrame({"measured": data.values, "predicted": left_out}),
        error_sizes("loo", left_out - data.values),
        sorted(outside),
        refused_rows(measured),
    )
    return Theory(model, fit)
