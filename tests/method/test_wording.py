"""Eluents, additives and columns, as papers and catalogues word them."""

import math
import random
from pathlib import Path

import pytest

from qsrr import Method, QsrrError
from qsrr.method.additives import read_additive
from qsrr.method.column import Column
from qsrr.method.column_names import column_key
from qsrr.method.eluent import Eluent
from qsrr.method.strength import Scale
from qsrr.sources.any_method.conditions import conditions_of
from qsrr.sources.any_method.setup import unlike_training
from qsrr.units import MILLIMOLAR, Axis

ACID, WATER = ["0.1 % formic acid"], {"water": 100}
MIXED = {"water": 95, "acetonitrile": 5}


@pytest.mark.parametrize(
    ("text", "solvents", "additives", "ph"),
    [
        ("0.1 % formic acid in water", WATER, ACID, None),
        ("0,1% (v/v) aqueous HCOOH", WATER, ACID, None),
        ("Milli-Q water + 0.1% FA", WATER, ACID, None),
        ("Acetonitrile (0.1% formic acid)", {"acetonitrile": 100}, ACID, None),
        ("MeOH with formic acid (0.1 %)", {"methanol": 100}, ACID, None),
        ("water/ACN 95:5 (v/v) containing 0.1% FA", MIXED, ACID, None),
        ("95/5 H₂O:MeCN", MIXED, [], None),
        ("water-acetonitrile (19:1, v/v)", MIXED, [], None),
        ("water/acetonitrile/formic acid 95:5:0.1", MIXED, ACID, None),
        ("5% ACN in water and 0.1% FA", MIXED, ACID, None),
        ("92,5 % water, 7.5% 2-propanol", {"water": 92.5, "2-propanol": 7.5}, [], None),
        ("90:10 2-propanol/acetonitrile", {"2-propanol": 90, "acetonitrile": 10}, [], None),
        ("50% aqueous methanol", {"water": 50, "methanol": 50}, [], None),
        ("10 mmol/L (NH4)2CO3, pH 9", WATER, ["10 mM ammonium carbonate"], 9),
        (
            "20 mM KH2PO4 adjusted to pH 2,5 with phosphoric acid",
            WATER,
            ["20 mM KH2PO4", "14 mM H3PO4"],
            2.5,
        ),
        ("water adjusted to pH 2 with TFA", WATER, ["10 mM TFA"], 2),
        ("water (pH 11, adjusted with 1 M NaOH)", WATER, ["1 mM NaOH"], 11),
        ("20 mM Tris pH 8 with 1 M NaCl", WATER, ["20 mM Tris", "1 M NaCl"], 8),
        ("acetonitrile/10 mM ammonium acetate 5:95", MIXED, ["9.5 mM NH4OAc"], None),
        ("0.2% formic acid:ACN (95:5)", MIXED, ["0.19 % formic acid"], None),
        ("ACN-20 mM KH2PO4 pH 3 (5:95) + 0.1% FA", MIXED, [*ACID, "19 mM KH2PO4"], 3),
        ("5% ACN 95% water 0.1% FA", MIXED, ACID, None),
        ("ACN 5 % water 95 %", MIXED, [], None),
        ("5 mM NH4OAc (pH 5) with 5 % ACN", MIXED, ["5 mM ammonium acetate"], 5),
        ("pH 3 with methanol w/ 0.1% FA", {"methanol": 100}, ACID, 3),
        ("", {}, [], None),
    ],
)
def test_an_eluent_in_one_line(text, solvents, additives, ph):
    eluent = Eluent(text)
    assert (eluent.solvents, eluent.ph) == (pytest.approx(solvents), ph)
    assert eluent.contents() == list(map(read_additive, additives))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("water/methanol", "each solvent's share"),
        ("ACN with 10 mM NH4OAc 90:10", "each solvent's share"),
        ("0.1 N sodium acetate", "give it in mM"),
        ("2 g/L phosphate", "give it in mM"),
        ("90 % water + 5 % methanol", "sum to 95"),
        ("0.1 % formic acid in hexane", "'hexane' is no known solvent"),
        ("water + formic acid", "needs an amount"),
        ("water, pH 27", "from 0 to 14"),
    ],
)
def test_an_eluent_that_is_unclear_is_refused(text, message):
    with pytest.raises(QsrrError, match=message):
        Eluent(text)


def test_any_eluent_reads_back_from_its_own_words():
    rng = random.Random(0)
    for _ in range(200):
        names = rng.sample(["water", "methanol", "2-propanol", "1-propanol", "thf"], 2)
        share = rng.choice([100, rng.randint(10, 990) / 10])
        eluent = Eluent(
            {names[0]: share, names[1]: round(100 - share, 1)},
            rng.sample([*ACID, "5 µM medronic acid", "2,5 mM NH4F"], rng.randint(0, 2)),
            rng.choice([None, 6.8]),
        )
        assert Eluent(str(eluent)) == eluent


@pytest.mark.parametrize(
    "lines",
    [
        'version = "1"\na = "0.1 % formic acid in water"',
        'version = 1.0\n[a]\nsolvents = "0.1 % formic acid in water"',
        'version = 1\n[a]\nadditives = ["0.1 % formic acid in water"]',
    ],
)
def test_in_a_method_file(lines):
    Path("m.toml").write_text(lines)
    assert Method.read("m.toml") == Method(a={"solvents": WATER, "additives": ACID})


# A strong acid has pH = −log c, and a weak acid's salt 7 + (pKa + log c)/2. An ampholyte has
# [H+]² = K1·K2·c/(K1 + c).
AMPHOLYTE = (2.15 + 7.2 - math.log10(0.01 / (10**-2.15 + 0.01))) / 2


@pytest.mark.parametrize(
    ("names", "ph"),
    [
        (["HCl", "hydrochloric acid", "HNO3"], 2),
        (["sulfuric acid", "sulphuric acid", "H₂SO₄"], 1.85),
        (["sodium formate", "potassium formate"], 7 + (3.75 - 2) / 2),
        (["potassium acetate", "sodium acetate trihydrate"], 7 + (4.76 - 2) / 2),
        (["ammonium chloride"], (9.25 + 2) / 2),
        (["ammonium dihydrogen phosphate", "potassium phosphate monobasic"], AMPHOLYTE),
        (["monobasic sodium phosphate", "monopotassium phosphate"], AMPHOLYTE),
        (["potassium dihydrogen orthophosphate", "sodium phosphate, monobasic"], AMPHOLYTE),
        (["NH4HCO2", "HCO2NH4"], (9.25 + 3.75) / 2),
        (["disodium hydrogen phosphate", "potassium phosphate dibasic", "Na2HPO4·12H2O"], 9.52),
        (["potassium phosphate", "K2HPO4 buffer", "Tris-HCl"], None),
        (["acetate buffer", "sodium acetate buffer", "ammonium formate buffer"], None),
        (["trisodium citrate dihydrate", "sodium hexanesulfonate"], None),
    ],
)
def test_the_ph_at_10_mm(names, ph):
    for name in names:
        assert Method(a=f"10 mM {name}").ph == pytest.approx(ph, abs=0.07), name


def test_a_buffer_has_the_ph_that_is_stated_or_that_its_listed_acid_gives():
    buffer = "10 mM sodium acetate buffer"
    assert "pH is not given" in unlike_training(Method(a=buffer, b="ACN"))
    assert Eluent(WATER, [f"{buffer} (pH 4.5)"]) == Eluent(WATER, [buffer], 4.5)
    assert Eluent(WATER, [buffer, "10 mM acetic acid"]).likely_ph == pytest.approx(4.76, abs=0.06)
    with pytest.raises(QsrrError, match="both 3 and 4.5"):
        Eluent(f"{buffer}, pH 4.5", ph=3)


def test_two_phosphates_in_equal_amounts_give_the_second_pka():
    eluent = Eluent(WATER, ["10 mM KH2PO4", "10 mM K2HPO4"])
    assert (eluent.likely_ph, eluent.buffer_without_ph) == (7.2, None)


def test_an_acid_whose_amount_cannot_be_calculated_is_named(caplog):
    caplog.set_level("INFO", "qsrr")
    assert Eluent("20 mM Tris adjusted to pH 8 with HCl").additives == ("20 mM Tris",)
    assert "hydrochloric acid" in caplog.text


@pytest.mark.parametrize(
    ("text", "millimolar"),
    [
        ("0.01 N HCl", 10),
        ("0.01N H2SO4", 5),
        ("2.72 g/L KH2PO4", 20),
        ("2.76 mg/mL NaH2PO4·H2O", 20),
        ("3,582 g/L Na2HPO4 x 12 H2O", 10),
        ("1.361 g/L sodium acetate trihydrate", 10),
        ("771 mg/L ammonium acetate", 10),
    ],
)
def test_normalities_and_weights(text, millimolar):
    assert Eluent(text).contents()[0].millimolar == pytest.approx(millimolar, rel=2e-3)


def test_rp_keeps_its_reading_of_an_ammonium_buffer_and_knows_new_acids_and_ion_pairs():
    assert conditions_of(Method(a="10 mM ammonium acetate buffer")).ph == 7.0
    strong, weak = (Method(a=f"10 mM {one}, pH 2.2") for one in ("HCl", "H3PO4"))
    assert conditions_of(strong).terms.tolist() == conditions_of(weak).terms.tolist()
    for name in ("sodium hexanesulfonate", "1-hexanesulfonic acid sodium salt", "SDS"):
        assert "ion pairing" in unlike_training(Method(a=f"5 mM {name}", b="ACN"))


def test_a_model_in_acetate_follows_any_of_its_salts():
    method = Method(a="water", b="500 mM sodium acetate")
    assert Scale(Axis("acetate_mm", MILLIMOLAR, 0, 500), method).of_percent_b == (0, 5)


@pytest.mark.parametrize(
    ("amount", "millimolar"),
    [
        ("1,000 mM", 1000),
        ("1 000 mM", 1000),
        ("2,5 mM", 2.5),
        ("0,125 mM", 0.125),
        ("1,250 M", 1250),
    ],
)
def test_a_comma_in_an_amount(amount, millimolar):
    assert read_additive(f"{amount} NaCl").millimolar == millimolar


@pytest.mark.parametrize(
    ("name", "phase", "is_core_shell"),
    [
        ("Hypersil GOLD", None, False),
        ("BEH C18", "C18", False),
        ("Eclipse XDB-C8", "C8", False),
        ("Protein BEH C4", "C4", False),
        ("YMC C 30", "C30", False),
        ("SUPELCOSIL LC-18", "C18", False),
        ("BioBasic 8", "C8", False),
        ("Synergi Polar-RP", "reversed-phase", False),
        ("Durashell C18", "C18", False),
        ("ChromCore C₁₈", "C18", False),
        ("Ascentis® Express C18", "C18", True),
        ("Ascentis(R) Express F5", "pentafluorophenyl", True),
        ("Shim-pack™ Velox Biphenyl", "phenyl", True),
        ("Capcell Core C18", "C18", True),
        ("Brownlee SPP C8", "C8", True),
    ],
)
def test_a_columns_size_does_not_change_its_kind(name, phase, is_core_shell):
    sizes = ("", "4.6 x 150", "30 × 2.1 mm", "8x300", "4,6*250 mm", "15 cm x 4.6 mm", "30 mm")
    for word in (" ", ", ", " HPLC ", " UPLC ", " UHPLC column "):
        for size in sizes:
            column = Column(name + word + size)
            assert (column.phase, column.is_core_shell) == (phase, is_core_shell), column.name


def test_a_trademark_does_not_hide_a_column_that_rp_knows():
    assert column_key("XBridge® BEH C18, 5 cm x 2.1 mm") == column_key("ACQUITY UPLC BEH C18")
