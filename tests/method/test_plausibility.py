"""A number in the wrong unit is named; the methods that laboratories really run are not."""

import random
import re
from pathlib import Path

import pandas as pd
import pytest

import qsrr
from qsrr import Method, QsrrError
from qsrr.method.plausibility import implausible

# Length, diameter, particles, flow, dwell volume, and the gradient's minutes.
USUAL = {
    "HPLC": (150, 4.6, 5, 1, 1.1, 30),
    "pharmacopoeia": (250, 4.6, 5, 1, 2.5, 110),
    "UHPLC": (100, 2.1, 1.7, 0.5, 0.1, 10),
    "peptide map": (150, 2.1, 1.7, 0.2, 0.4, 140),
    "ballistic": (30, 2.1, 1.8, 1.2, 0.1, 1),
    "microbore": (150, 1, 3, 0.05, 0.1, 40),
    "capillary": (150, 0.3, 2, 0.005, 0.01, 45),
    "nano": (500, 0.075, 2, 0.00025, 0.002, 240),
    "semi-preparative": (250, 10, 5, 4, 3, 40),
    "preparative": (250, 50, 10, 110, 30, 60),
    "guard": (10, 2.1, 2.7, 0.6, 0.1, 2),
    "wide guard": (12.5, 4.6, 5, 1.5, 0.8, 8),
    "short": (20, 2.1, 1.9, 0.6, 0.2, 6),
}
SIZES = ("length_mm", "diameter_mm", "particle_um")


def method(kind="HPLC", **changes):
    keys = dict(zip((*SIZES, "flow_ml_min", "dwell_ml", "end"), USUAL[kind], strict=True)) | changes
    column, end = {key: keys.pop(key) for key in SIZES}, keys.pop("end")
    usual = {"program": [[0, 5], [end, 95]], "a": "0.1 % formic acid", "b": "ACN"}
    return Method(**usual | keys, column=column)


def said_of(kind="HPLC", **changes):
    try:
        return ". ".join(implausible(method(kind, **changes)))
    except QsrrError as error:
        return str(error)


@pytest.mark.parametrize("kind", USUAL)
def test_usual_methods_get_no_warning(kind):
    rng, usual = random.Random(0), method(kind)
    for _ in range(10):
        flow = usual.flow_ml_min * rng.uniform(0.7, 1.2)
        t0 = rng.choice([None, usual.column.tube_ml * rng.uniform(0.45, 0.9) / flow])
        assert said_of(kind, flow_ml_min=flow, t0_min=t0, temperature_c=rng.uniform(25, 80)) == ""


@pytest.mark.parametrize(
    "changes",
    [
        {"a": "20 mM Tris, pH 8", "b": "20 mM Tris + 1 M NaCl"},
        {"a": "2 M ammonium sulfate", "b": "water"},
        {"a": "400 mM HFIP + 15 mM TEA"},
        {"a": "10 % formic acid"},
        {"a": "10 mM ammonium acetate buffer, pH 5", "b": "10 mM NH4OAc buffer in 90 % ACN"},
        {"program": [[0, 1], [600, 1]]},
        {"length_mm": 10, "t0_min": 0.14},
        {"kind": "UHPLC", "length_mm": 100, "flow_ml_min": 0.6, "end": 120},
    ],
)
def test_nor_do_unusual_ones_that_are_real(changes):
    assert said_of(**changes) == ""


@pytest.mark.parametrize(
    ("key", "factor", "unit", "kinds"),
    [
        ("dwell_ml", 1e3, "µL", "HPLC UHPLC ballistic capillary nano semi-preparative guard"),
        ("length_mm", 0.1, "cm", "HPLC pharmacopoeia UHPLC microbore capillary"),
        ("length_mm", 1e-3, "metres", "HPLC UHPLC nano"),
        ("diameter_mm", 0.1, "cm", "HPLC UHPLC"),
        ("diameter_mm", 1e3, "µm", "nano"),
        ("flow_ml_min", 1e3, "µL/min", "HPLC UHPLC microbore capillary nano guard"),
        ("flow_ml_min", 1e6, "nL/min", "nano"),
        ("particle_um", 1e-3, "mm", "HPLC UHPLC preparative"),
        ("particle_um", 1e4, "Å", "HPLC UHPLC"),
        ("end", 60, "seconds", "HPLC UHPLC capillary nano preparative guard"),
        ("end", 1 / 60, "hours", "HPLC UHPLC"),
    ],
)
def test_the_unit_is_named_with_the_right_value(key, factor, unit, kinds):
    for kind in kinds.split():
        right = USUAL[kind][(*SIZES, "flow_ml_min", "dwell_ml", "end").index(key)]
        assert f"in {unit}: that would be {right:g} " in said_of(kind, **{key: right * factor}), (
            kind
        )


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"temperature_c": 303.15}, "kelvin: that would be 30 °C"),
        ({"temperature_c": 104}, "°F: that would be 40 °C"),
        ({"particle_um": 100}, "pore size in Å"),
        ({"particle_um": 300}, "pore size in Å"),
        ({"t0_min": 90}, "seconds: that would be 1.5 min"),
        ({"dwell_ml": None, "dwell_min": 48}, "seconds: that would be 0.8 min"),
        ({"length_mm": 15, "program": None}, "cm: that would be 150 mm"),
        ({"program": [[0, 0], [20, 1]]}, "fractions"),
        ({"a": "10 M ammonium acetate"}, "probably in mM"),
        ({"a": "0.01 mM ammonium formate"}, "probably 10 mM"),
        ({"a": "1,000 mM NaCl"}, "read as 1000 mM"),
        ({"a": "10 mM sodium acetate buffer"}, "State the pH"),
        ({"a": "20 mM phosphate"}, "State the pH"),
    ],
)
def test_other_slips(changes, said):
    assert said in said_of(**changes)


def test_each_command_warns_once(run, olanzapine):
    Method(flow_ml_min=1, dwell_ml=800, t0_min=1.257, a="ACN", b="water").save("m.toml")
    Path("flows.csv").write_text("name,flow_ml_min\nOlanzapine,1\nOlanzapine,300\n")
    Method(flow_ml_min=1, t0_min=1.257).save("sound.toml")
    predict = "predict", olanzapine
    for unit, command in [
        ("µL", ("method", "m.toml")),
        ("µL", (*predict, "Olanzapine", "--at", 0.1, "--method", "m.toml")),
        ("seconds", (*predict, "Olanzapine", "--at", 0.1, "--t0", 75)),
        ("seconds", (*predict, "Olanzapine", "--gradient", "0:0.05,1200:0.2")),
        ("µL/min", (*predict, "flows.csv", "--at", 0.1, "--method", "sound.toml")),
    ]:
        result = run(*command)
        assert (result.code, len(re.findall(f"probably in {unit}:", result.err))) == (0, 1), command


@pytest.mark.parametrize(("times", "warns"), [([1.55, 1.52], True), ([4.5, 1.55], False)])
def test_measured_times_that_are_all_at_the_void(caplog, times, warns):
    runs = pd.DataFrame({"name": "a", "phi": [0.3, 0.6], "rt_min": times})
    qsrr.fit(runs, law="lss", t0=1.5, experiment=None)
    assert ("at or before the void" in caplog.text) == warns


def test_so_are_standards_for_rp(caplog):
    standards = pd.DataFrame({"smiles": ["CCc1ccccc1", "Oc1ccccc1"], "rt_min": [1.6, 1.5]})
    qsrr.calibrate("rp", standards, method=method(), experiment=None)
    assert caplog.text.count("at or before the void") == 1


def test_scouting_programs_in_seconds(caplog):
    programs = ["0:0.05,600:0.95", "0:0.05,1800:0.95"]
    runs = pd.DataFrame({"name": "a", "gradient": programs, "rt_min": [5.0, 5.5]})
    qsrr.fit(runs, law="lss", t0=1.0, dwell=0.5, experiment=None)
    assert caplog.text.count("in seconds: that would be 10 min") == 1
