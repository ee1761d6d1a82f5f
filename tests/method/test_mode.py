"""The mode of chromatography: how it is stated and guessed, and what the models make of it."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import qsrr
from qsrr import Method, QsrrError
from qsrr.app.method_form import method_of, values_of
from qsrr.elution.programs import Program
from qsrr.method.choice import choose_method
from qsrr.method.column import Column
from qsrr.method.mode import HILIC, ION_EXCHANGE, OTHER, REVERSED_PHASE, mode_of_name
from qsrr.method.plausibility import implausible
from qsrr.method.strength import Scale
from qsrr.units import FRACTION, Axis

UP, DOWN = [[0, 5], [20, 95]], [[0, 95], [20, 50]]
IN_WATER = {"a": "water", "b": "100 mM KOH in water"}
SMILES = ["O=c1cc[nH]c(=O)[nH]1", "Oc1ccccc1", "CC(=O)c1ccccc1", "Cc1ccccc1", "c1ccc2ccccc2c1"]
NAMES = {
    "GC": "DB-5; HP-5ms UI; Rtx-Wax; DB-WAX; ZB-624; VF-17ms; CP-Sil 88; SPB-1; SLB-IL111; OV-101; "
    "HP-INNOWax; Rxi-5Sil MS; TG-5MS; BPX70; Elite-5; SE-30; Stabilwax-DA; SP-2560; Optima 5; "
    "DB5; DB-1701; Rtx-5 (5 % diphenyl); Acme, 30 m × 0.25 mm; DB-5 30 m x 0.25 mm x 0.25 µm",
    "size exclusion": "TSKgel G3000SWxl; Superdex 200 Increase; BEH200 SEC; PLgel Mixed-C; "
    "Yarra SEC-3000; Ultrahydrogel 250; Shodex KF-804; OHpak SB-806M; TSKgel UP-SW3000; Zenix-C",
    "mixed-mode": "Primesep 100; Obelisc R; Acclaim Trinity P1; Scherzo SM-C18; Newcrom BH; "
    "Acclaim Mixed-Mode WAX-1; Atlantis Premier BEH C18 AX",
    "chiral": "Chiralpak IC; Lux i-Amylose-3; Lux 3u AMP; Crownpak CR(+); Ultron ES-OVM; OD-H",
    "hydrophobic interaction": "MAbPac HIC-10; TSKgel Butyl-NPR; Phenyl Sepharose",
    "ion exclusion": "Aminex HPX-87H; Rezex ROA-Organic Acid; Hi-Plex Ca; IonPac ICE-AS1",
    "affinity": "POROS Protein A; HisTrap HP",
    "SFC": "Torus 2-PIC; Viridis BEH; ACQUITY UPC² HSS C18 SB",
    "ion exchange": "Dionex AS11-HC; PRP-X100; Hypersil GOLD AX; ProPac WCX-10; PolyWAX LP",
    "HILIC": "Zorbax Rx-SIL; LiChrosorb Si 60; Asahipak NH2P-50; Sepax HP-Silica",
    "C18": "Supelcosil LC-18-DB 5 µm; Pinnacle DB C18; Hypersil Elite C18; Zorbax SB-C18; "
    "Luna 10 m C18; Inertsil ODS-3 HP 3; TSKgel ODS-100V; Peptide BEH C18 300; Eclipse XDB-C18",
    "cyano": "Sepax HP-Cyano; Pinnacle DB-Cyano",
    None: "Hypersil GOLD at 40 °C; Zorbax SB-Aq; Grom Sil Octyl; Newcrom R1; PLRP-S; column 3",
}


def method(name=None, **keys):
    usual = {"program": UP, "a": "water", "b": "acetonitrile", "t0_min": 1, "dwell_min": 0.5}
    return Method(**usual | keys, column={"name": name})


@pytest.mark.parametrize("phase", NAMES)
def test_a_name_tells_the_kind_of_column(phase):
    names = NAMES[phase].split("; ")
    assert {name: Column(name).phase for name in names} == dict.fromkeys(names, phase)


@pytest.mark.parametrize(
    ("given", "mode", "reason"),
    [
        (method("Luna C18"), REVERSED_PHASE, "that of a C18 column"),
        (method("Luna C18", a="ACN", b="water", program=[[0, 30]]), REVERSED_PHASE, "C18"),
        (method("Luna C18", program=DOWN), OTHER, "swapped"),
        (method("BEH Amide", program=DOWN), HILIC, "that of a HILIC column"),
        (method("BEH Amide"), OTHER, "starts in mostly water"),
        (method("Obelisc N", program=DOWN), HILIC, "water is its strong solvent"),
        (method(program=DOWN), HILIC, "water is its strong solvent"),
        (method("Acme 7"), REVERSED_PHASE, "not known, because the column's name does not tell"),
        (method(**IN_WATER), ION_EXCHANGE, "hydroxide"),
        (method(a="2 M ammonium sulfate in water", b="water"), OTHER, "no organic solvent"),
        (Method(column={"length_mm": 30_000}), OTHER, "length is that of a GC column"),
        (Method(t0_min=1), None, "not known"),
    ],
)
def test_the_guess_and_its_reason(given, mode, reason):
    assert given.likely_mode == mode and reason in str(given.mode_clues.guess())
    assert given.is_other_mode == (mode not in (None, REVERSED_PHASE))


def test_a_mode_is_read_in_ordinary_spellings_and_an_unknown_one_lists_the_choices():
    spelt = ["RP", "Reversed phase", "reverse_phase", "HILIC", "ion exchange", "IEX", "Other"]
    modes = [*[REVERSED_PHASE] * 3, HILIC, ION_EXCHANGE, ION_EXCHANGE, OTHER]
    assert [Method(mode=one).mode for one in spelt] == modes == list(map(mode_of_name, spelt))
    for wrong in ("hillic", "", 3):
        with pytest.raises(QsrrError, match="reversed-phase, hilic, ion-exchange, other"):
            Method(mode=wrong)


@pytest.mark.parametrize(
    ("given", "reason"),
    [
        (method("Luna C18", mode="hilic", program=DOWN), "that of a C18 column"),
        (method("DB-5", mode="rp"), "that of a GC column"),
        (method(mode="hilic"), "starts in mostly water"),
        (method(mode="rp", program=DOWN), "gains water"),
        (method(mode="rp", **IN_WATER), "no organic solvent"),
        (method(mode="ion-exchange"), "not in salt"),
    ],
)
def test_a_contradicted_mode_gets_a_warning_and_is_obeyed(given, reason):
    (doubt,) = implausible(given)
    assert reason in doubt and given.likely_mode == given.mode
    assert choose_method(given, t0=2).mode == given.mode
    assert not implausible(replace(given, mode=given.mode_clues.guess().mode))


def test_a_stated_mode_is_carried_along():
    stated = method("Acme 7", mode="other", flow_ml_min=1)
    stated.save("m.toml")
    kept = Method.read("m.toml"), stated.transfer(flow_ml_min=2), method_of(values_of(stated))
    kept += Method(temperature_c=40).over(stated), method("Acme 8").over(stated)
    assert {one.mode for one in kept} == {OTHER}
    assert method("Luna C18").over(stated).likely_mode == REVERSED_PHASE
    assert method(program=DOWN).over(method(mode="rp")).likely_mode == HILIC


def test_hilic_outlasts_the_program_that_showed_it():
    shown = method("Acme 7", program=DOWN)
    scale = Scale(Axis("phi", FRACTION, 0, 1), shown)
    flat = scale.method_with(Program.from_points([0, 9], [0.2, 0.2]))
    assert (flat.mode, flat.column.name, flat.program.strengths) == (HILIC, "Acme 7", (80, 80))
    assert choose_method(shown, has_own_program=True).likely_mode == HILIC


def test_the_guess_is_said_once_and_only_for_a_method(run):
    method("ZIC-HILIC", program=DOWN).save("guessed.toml")
    method("Luna C18", mode="hilic").save("stated.toml")
    said = run("predict", "rp", "CCO", "--method", "guessed.toml").err
    assert said.count("The mode is taken as HILIC, because") == 1 and "qsrr fit" in said
    for options in (["--method", "stated.toml"], ["--at", "0.3", "--t0", "1"]):
        assert "mode is taken" not in run("predict", "rp", "CCO", *options).err
    checked = run("method", "guessed.toml", "--json")
    assert json.loads(checked.out)["mode"] == HILIC and "Mode: taken as HILIC" in checked.err
    warnings = json.loads(run("method", "stated.toml", "--json").out)["warnings"]
    assert any("stated as HILIC, but" in one for one in warnings)


@pytest.mark.parametrize(
    "given",
    [
        method("DB-5"),
        method("Scherzo SM-C18", program=[[0, 40], [20, 40]]),
        method("BEH Amide", program=DOWN),
        method("Luna C18", mode="other"),
        method("IonPac AS11"),
    ],
)
def test_rp_flags_another_mode_and_its_intervals_cover_the_run(given, caplog):
    model = qsrr.load("rp")
    tables = [
        model.predict(SMILES, method=given, level=0.5),
        qsrr.simulate(model, pd.DataFrame({"smiles": SMILES}), method=given).table,
    ]
    for table in tables:
        assert not table["in_domain"].any()
        assert (table["pred_rt_min_lo"] < 1.05).all() and (table["pred_rt_min_hi"] > 20).all()
    isocratic = model.predict(SMILES, method=given, at="50%")
    assert (isocratic["pred_logk_lo"] <= -3).all() and (isocratic["pred_logk_hi"] >= 3).all()
    assert "usual C18" not in caplog.text


def test_standards_do_not_lift_the_flag():
    standards = pd.DataFrame({"smiles": SMILES, "rt_min": [1.5, 7, 9, 13, 14.5]})
    ion_pairing = {"a": "0.1 % HFBA in water"}
    source = qsrr.calibrate("rp", standards, method=method(**ion_pairing), experiment=None).source
    assert not source.under(method(**ion_pairing)).doubt
    runs = source.posterior.runs
    other = replace(runs, methods=[replace(one, mode=OTHER) for one in runs.methods])
    source = replace(source, posterior=replace(source.posterior, runs=other))
    assert "another mode" in source.under(other.methods[0]).doubt


@pytest.mark.parametrize("name", ["rp-c18", "smrt"])
@pytest.mark.parametrize("keys", [{"mode": "hilic"}, {"column": {"name": "Superdex 75"}}])
def test_the_other_bundled_models_flag_another_mode(name, keys):
    table = qsrr.load(name).predict(SMILES[2:], method=Method(**keys))
    assert not table["in_domain"].any()
    assert table["warning"].str.contains("not HILIC|size exclusion").all()


def test_a_fit_flags_a_mode_other_than_its_own():
    phi = np.array([0.05, 0.1, 0.2, 0.3])
    runs = pd.DataFrame({"name": "x", "phi_water": phi, "logk": 1.2 - 4 * phi})
    qsrr.fit(runs, method=Method(mode="hilic"), out="fit", experiment=None)
    model = qsrr.load(Path("fit"))
    for keys, is_inside in (({}, True), ({"column": {"name": "Luna C18"}}, False)):
        table = model.predict(runs[["name"]][:1], at=0.15, method=Method(t0_min=1, **keys))
        assert table["in_domain"].tolist() == [is_inside]


@pytest.mark.parametrize(
    "name", ["end-capped octadecylsilyl silica gel", "octylsilyl silica gel", "butyl silica"]
)
def test_the_pharmacopoeias_names_of_alkyl_phases_are_reversed_phase(name):
    assert qsrr.Method(column={"name": name}).likely_mode == "reversed-phase"
