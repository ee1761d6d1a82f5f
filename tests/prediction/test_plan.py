from pathlib import Path

import pandas as pd
import pytest

import qsrr

OCTYLPHENOL = "CCCCCCCCc1ccc(O)cc1"


@pytest.fixture(scope="module")
def rp_c18():
    return qsrr.load("rp-c18")


def test_water_is_converted_and_another_modifier_stops(rp_c18):
    def with_column(**column):
        return rp_c18.predict(pd.DataFrame({"smiles": [OCTYLPHENOL], **column}))["pred_logk"][0]

    assert with_column(phi_water=0.7) == with_column(phi_acn=0.3) == with_column(phi=0.3)
    with pytest.raises(qsrr.QsrrError, match="methanol, and this model knows only acetonitrile"):
        with_column(phi_meoh=0.7)
    Path("water.csv").write_text("time_min,phi_water\n0,0.95\n20,0.05\n")
    times = rp_c18.predict(OCTYLPHENOL, gradient=["water.csv", "0:0.05,20:0.95"], t0=1)
    assert times["pred_rt_min"].nunique() == 1


def test_standards_in_water_or_methanol(rp_c18):
    smiles = ["C" * carbons + "c1ccccc1" for carbons in range(1, 7)]
    standards = pd.DataFrame({"smiles": smiles, "logk": [0.5, 0.7, 0.95, 1.1, 1.3, 1.55]})
    by_water, by_phi = (
        qsrr.calibrate(rp_c18, standards.assign(**column), experiment=None).predict("CCO", at=0.5)
        for column in ({"phi_water": 0.3}, {"phi": 0.7})
    )
    assert by_water.equals(by_phi)
    with pytest.raises(qsrr.QsrrError, match="only acetonitrile"):
        qsrr.calibrate(rp_c18, standards.assign(phi_meoh=0.7), experiment=None)


def test_a_flat_gradient_is_flagged_as_the_isocratic_run_is(rp_c18):
    result = rp_c18.predict(OCTYLPHENOL, at=0.1, gradient=["0:0.1", "0:0.1,20:0.9"], t0=1)
    assert result["in_domain"].tolist() == [False, False, True]
    assert result["warning"][0] == result["warning"][1]


def test_a_dwell_column_applies_row_by_row(rp_c18, caplog):
    table = pd.DataFrame({"smiles": OCTYLPHENOL, "dwell_min": ["0", "2", "", "x"]})
    result = rp_c18.predict(table, gradient="0:0.1,20:0.9", t0=1, dwell=1)
    delays = result["pred_rt_min"] - result["pred_rt_min"][0]
    assert delays[1:3].tolist() == pytest.approx([2, 1], abs=0.05)
    assert "dwell" in result["status"][3]
    assert "differs from --dwell or the method, 1 min" in caplog.text
