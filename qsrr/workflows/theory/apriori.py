"""Set up the generalized-charges model, with its constants as given or fitted."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace

import pandas as pd

from qsrr.describing.pool import Resources
from qsrr.errors import QsrrError
from qsrr.learn.errors import error_sizes
from qsrr.method.description import Method
from qsrr.method.eluent import Eluent
from qsrr.runs.by_compound import one_value_each
from qsrr.runs.programs import on_axis
from qsrr.runs.reading import read_runs
from qsrr.sources.charges.model import AprioriModel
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
    table = read_runs(read_table(source, options), model.method, resources)
    if table.method.modifiers not in ([], [model.modifier]):
        raise QsrrError(
            f"{table.source} was measured in {' and '.join(table.method.modifiers)}, and the"
            f" model is for {model.modifier}; give --modifier"
        )
    if table.strength is None:
        raise QsrrError(f"{table.source} needs a phi column: the modifier's fraction in each run")
    table, compounds = on_axis(table, model.under(Method()).scale), table.compounds
    estimates = model.estimate(compounds, resources)
    outside = {name for name, why in zip(compounds.labels, estimates.doubts, strict=True) if why}
    table, data, _ = one_value_each(table.refusing(estimates.faults), with_levels=True)
    model, left_out = model.fitted_to(data)
    fit = TheoryFit(
        table.table,
        pd.DataFrame({"measured": data.values, "predicted": left_out}),
        error_sizes("loo", left_out - data.values),
        sorted(outside),
        table.refused(),
    )
    return Theory(model, fit)
