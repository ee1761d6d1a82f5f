"""Factors read, apply and word their own values, so a new one is one class."""

from dataclasses import replace

import pandas as pd
import pytest

import qsrr
from qsrr.errors import QsrrError
from qsrr.method import factors
from qsrr.method.description import Method
from qsrr.method.factors import FLOW, MODIFIER, PH, TEMPERATURE, factor_of, with_factors
from qsrr.method.rows import method_columns, row_methods, warn_of_contradictions
from qsrr.tables.read import read_table
from qsrr.workflows.separation.run_sheets import cells_of_run
from qsrr.workflows.separation.trial import adjusted, settings_of
from qsrr.workflows.separation.varied_factors import methods_over

METHOD = Method(
    program=[[0, 5], [20, 95]],
    flow_ml_min=1,
    t0_min=1.5,
    a="0.1 % formic acid in water",
    b="acetonitrile",
    column={"name": "Alpha"},
)


class InjectionDelay(factors.NumericFactor):
    key = "injection_delay_min"
    name = "injection delay"
    unit = "min"
    marks = "min$"
    row_tolerance = 0.05

    def applied(self, method, value):
        return replace(method, injection_delay_min=value)


class Packing(factors.Factor):
    key = name = "packing"
    usual = ("Alpha", "Beta")

    def values_in(self, method):
        return [method.column.name] if method.column.name else []

    def read(self, cell, header=""):
        return cell.title() if cell.title() in self.usual else None

    def applied(self, method, value):
        return replace(method, column=replace(method.column, name=value))


@pytest.fixture
def new_factors():
    factors.FACTORS.extend([InjectionDelay(), Packing()])
    yield
    del factors.FACTORS[-2:]


def table_of(**columns):
    return read_table(pd.DataFrame(columns))


def test_new_factors_are_read_from_rows_applied_and_labelled(new_factors, caplog):
    table = table_of(
        injection_delay_min=["0.5 min", "", "soon"], packing=["beta", "", "x"], pH=["3", "4", ""]
    )
    columns, given = method_columns(table), replace(METHOD, dwell_min=1, injection_delay_min=0.2)
    rows = row_methods(table, columns, given)
    found = [(one.injection_delay_min, one.column.name, one.a.ph) for one in rows.methods]
    assert found == [(0.5, "Beta", 3), (0.2, "Alpha", 4), (0.2, "Alpha", None)]
    assert "no injection delay" in rows.unread[2] and "no packing" in rows.unread[2]
    delay = factor_of("injection_delay_min")
    assert (delay.worded(0.5), delay.title) == ("0.5 min", "Injection delay (min)")
    warn_of_contradictions(table, columns, given)
    assert all(f"method's {name}" in caplog.text for name in ("injection delay", "packing"))


def test_a_new_factor_is_varied_and_goes_on_the_sheet_of_a_run(new_factors):
    spans = {"packing": factor_of("packing").checked(["alpha", "beta"]), "ph": [3, 3.1]}
    tried = [(one.column.name, one.ph) for one in methods_over(METHOD, spans)]
    assert tried == [("Alpha", 3), ("Alpha", 3.1), ("Beta", 3), ("Beta", 3.1)]
    other = adjusted(METHOD, {"packing": "Beta"}, METHOD)
    assert settings_of(other)["packing"] == cells_of_run(other, None)["packing"] == "Beta"
    with pytest.raises(QsrrError, match="Alpha,Beta"):
        factor_of("packing").checked(["gamma"])


@pytest.mark.parametrize(
    ("factor", "header", "cell", "value"),
    [
        (PH, "pH", "pH 2,5", 2.5),
        (PH, "pH", "acidic", None),
        (TEMPERATURE, "Temp", "30 °C", 30),
        (TEMPERATURE, "Temperature (K)", "273.15", 0),
        (FLOW, "Flow", "0.4 mL / min", 0.4),
        (FLOW, "Flow (µL/min)", "400", 0.4),
        (MODIFIER, "Modifier", "MeOH", "methanol"),
        (MODIFIER, "Modifier", "water", None),
    ],
)
def test_cells_are_read_in_the_unit_of_their_header(factor, header, cell, value):
    assert factor.heads(header) and factor.read(cell, header) == value


def test_only_a_ph_that_qsrr_chooses_drops_the_buffer():
    assert PH.applied(METHOD, 7.0).a.additives == METHOD.a.additives
    assert with_factors(METHOD, {"ph": 3.0}).a.additives == METHOD.a.additives
    assert not with_factors(METHOD, {"ph": 7.0}).a.additives


def test_a_column_of_buffers_may_change_the_ph_of_the_method(caplog):
    compounds = pd.DataFrame({"smiles": ["OC(=O)c1ccccc1"], "buffer": ["ammonium acetate"]})
    rp = qsrr.load("rp")
    buffered = rp.predict(compounds, method=METHOD)
    assert "'buffer' differs from the method's pH" in caplog.text
    acidic = rp.predict(compounds[["smiles"]], method=METHOD)
    assert buffered["pred_rt_min"][0] < acidic["pred_rt_min"][0]
