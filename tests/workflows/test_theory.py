import numpy as np
import pandas as pd
import pytest
from scipy import stats

import qsrr
from qsrr.locations import EXAMPLES

GC = "example:gc_retention_volumes"
TWO = ["1,4-dioxane", "tert-butanol"]
REGRESSIONS = [
    (
        "carbowax20m",
        [*TWO, "water"],
        "f_n2,f_eps,dh_vap",
        [58, 0.9514, 0.1639],
        [-3.28009, 11.93419, 1.39550, 0.03144],
    ),
    (
        "carbowax20m",
        [*TWO, "water"],
        "f_n2,f_eps,dh_vap,molar_volume",
        [58, 0.9671, 0.1366],
        [-4.59482, 14.90271, 3.02485, 0.01930, 0.00439],
    ),
    (
        "carbowax6000",
        [*TWO, "vinyl acetate"],
        "f_n2,f_eps,et30,molar_volume",
        [48, 0.9547, 0.1510],
        [-6.11308, 17.17117, 2.39280, 0.03903, 0.00840],
    ),
    (
        "castorwax",
        [],
        "f_n2,dh_vap,molar_volume",
        [63, 0.9686, 0.1557],
        [-2.38716, 9.33550, 0.02695, 0.00524],
    ),
    (
        "citroflex_a4",
        TWO,
        "f_n2,f_eps,dh_vap,molar_volume",
        [52, 0.9601, 0.1480],
        [-3.92002, 13.91280, 2.66019, 0.01745, 0.00940],
    ),
]


@pytest.fixture
def regress(run):
    def command(data, target, *more):
        return run(
            "koppel-palm", data, "--target", target, "--no-tracking", "--json", "--out", "m", *more
        )

    return command


@pytest.mark.parametrize(("phase", "left_out", "terms", "statistics", "coefficients"), REGRESSIONS)
def test_the_five_regressions(regress, phase, left_out, terms, statistics, coefficients):
    result = regress(
        GC, f"v_{phase}", "--terms", terms, *(f"--exclude={name}" for name in left_out)
    ).json
    assert [result["metrics"][key] for key in "nrs"] == pytest.approx(statistics, abs=6e-5)
    assert [row["coefficient"] for row in result["coefficients"]] == pytest.approx(
        coefficients, abs=1.1e-5
    )


def test_trimming_finds_the_sources_outliers_and_cannot_flatter_q2(regress):
    terms = "f_n2,f_eps,dh_vap,molar_volume"
    result = regress(GC, "v_carbowax20m", "--terms", terms, "--stepwise", "--min-r", 0.99).json
    removed = {step["step"].removeprefix("without the outlier ") for step in result["steps"][1:4]}
    assert removed == {*TWO, "water"}
    assert result["metrics"]["q2_all"] < result["metrics"]["q2"] - 0.03


def test_own_columns_match_scipy_and_predict_with_the_textbook_interval(regress):
    x = np.arange(12.0)
    y = 0.3 * x + np.random.default_rng(0).normal(0, 0.1, 12)
    pd.DataFrame({"V": x, "logk": y}).to_csv("abraham.csv", index=False)
    result, line = regress("abraham.csv", "logk", "--terms", "V").json, stats.linregress(x, y)
    slope = result["coefficients"][1]
    found = [
        slope["coefficient"],
        slope["standard_error"],
        slope["pair_correlation"],
        result["metrics"]["f"],
    ]
    assert found == pytest.approx(
        [line.slope, line.stderr, line.rvalue, (line.slope / line.stderr) ** 2], rel=1e-5
    )
    predicted = qsrr.load("m").predict(pd.DataFrame({"V": [5.5]})).iloc[0]
    margin = stats.t.ppf(0.95, 10) * result["metrics"]["s"] * np.sqrt(1 + 1 / 12)
    assert predicted["pred_logk_hi"] - predicted["pred_logk"] == pytest.approx(margin, abs=2e-4)


def test_properties_are_marked_and_never_made_up(regress):
    assert regress(GC, "v_castorwax", "--terms", "f_n2,molar_volume").code == 0
    table = pd.DataFrame({"smiles": ["CCO", "CCO", "CCCCCCC", "C[Hg]C"], "Vm": ["60", "", "", ""]})
    assert qsrr.load("m").predict(table)["molar_volume_cm3_mol_source"][:2].tolist() == [
        "given",
        "tabulated",
    ]
    result = qsrr.load("m").predict(table[["smiles"]])
    assert result["molar_volume_cm3_mol_source"][2].startswith("estimated ±")
    assert result["molar_volume_cm3_mol_used"][2] == pytest.approx(146.5, abs=4)  # heptane
    assert "no refractive_index" in result["status"][3]


def test_the_chemicals_package_is_used_on_request(regress):
    assert regress(GC, "v_castorwax", "--terms", "f_n2", "--chemicals").code == 0
    assert qsrr.load("m").predict("CCCCCCC")["refractive_index_source"][0] == "tabulated"


def test_bad_regressions(regress):
    table = pd.read_csv(EXAMPLES / "gc_retention_volumes.csv")
    table.head(5).to_csv("few.csv", index=False)
    table.assign(twice=2 * table["dh_vap_kj_mol"]).to_csv("twice.csv", index=False)
    table.assign(v_castorwax=table["v_castorwax"].where(table.index != 3, 0)).to_csv(
        "zero.csv", index=False
    )
    assert "at least 6" in regress("few.csv", "v_castorwax", "--terms", "f_n2,f_eps,dh_vap").error
    assert "collinear" in regress("twice.csv", "v_castorwax", "--terms", "dh_vap,twice").error
    assert "row 5" in regress("zero.csv", "v_castorwax").error
    assert "no basicity" in regress(GC, "v_castorwax", "--terms", "basicity").error
    assert "did you mean" in regress(GC, "v_castorwax", "--exclude", "hexadec").error


def test_apriori_predicts_flags_and_feeds_the_simulator(run):
    pd.DataFrame({"smiles": ["c1ccc2ccccc2c1", "Oc1ccccc1", "CCCC(=O)O", "CC[Sn](C)(C)C"]}).to_csv(
        "in.csv", index=False
    )
    table = run(
        "apriori",
        "in.csv",
        "--modifier",
        "acetonitrile",
        "--at",
        0.8,
        "--out",
        "m",
        "--no-tracking",
    ).table
    assert 10 ** table["pred_logk"][0] == pytest.approx(1.8314, abs=3e-4)
    assert table["in_domain"].tolist() == [True, False, False, False]
    assert [text.split(":")[0] for text in table["warning"][1:3]] == ["polar", "ionisable"]
    assert "Sn" in table["status"][3]
    peaks = run("simulate", "m", "in.csv", "--at", 0.8, "--t0", 2).table.set_index("name")
    assert peaks["pred_rt_min"]["c1ccc2ccccc2c1"] == pytest.approx(2 * 2.8314, abs=1e-3)
    assert "modifier" in run("apriori", "CC", "--modifier", "wine", "--at", 0.5).error


def test_apriori_constants_are_recovered_from_its_own_equation(run):
    rings = ["c1ccccc1", "Cc1ccccc1", "CCCc1ccccc1", "c1ccc2ccccc2c1", "c1ccccc1-c1ccccc1"]
    pd.DataFrame({"smiles": rings}).to_csv("in.csv", index=False)
    made = run(
        "apriori", "in.csv", "--at", "0.6,0.8", "--constant", "capacity=0.2", "surface_energy=1900"
    ).table
    made[["smiles", "phi"]].assign(logk=made["pred_logk"]).to_csv("measured.csv", index=False)
    assert run("apriori", "CC", "--fit", "measured.csv", "--out", "m", "--no-tracking").code == 0
    constants = qsrr.load("m").source.constants
    assert (constants.capacity, constants.surface_energy) == pytest.approx((0.2, 1900), rel=2e-3)


def test_eluent(run, tmp_path):
    result = run("eluent", "--like", "acetonitrile=0.8", "--plot", "cost.png", "--json").json
    assert (result["strength"], result["saving_percent"]) == pytest.approx(
        (7.89425, 32.946), abs=1e-3
    )
    assert (tmp_path / "cost.png").read_bytes().startswith(b"\x89PNG")
    dear = run("eluent", "--like", "acetonitrile=0.8", "--price", "methanol=900", "--json").json
    assert dear["cheapest"]["methanol"] == 0
    assert (
        "cannot reach"
        in run("eluent", "--like", "acetonitrile=0.8", "--bounds", "water=0.6:1").error
    )
    assert "fractions" in run("eluent", "--like", "acetonitrile=80").error


@pytest.mark.parametrize(
    "names", [[f"solute {n}" for n in range(12)], [""] * 12, ["phenol"] * 12, [*"abcdef"] * 2]
)
def test_left_out_errors_without_structures(run, names):
    from sklearn.linear_model import LinearRegression
    from sklearn.model_selection import LeaveOneGroupOut, cross_val_predict

    draw = np.random.default_rng(0)
    terms = draw.uniform(0, 1.5, (12, 2)).round(2)
    logk = (terms @ [0.5, 1.5] + draw.normal(0, 0.01, 12)).round(4)
    pd.DataFrame({"name": names, "E": terms[:, 0], "V": terms[:, 1], "logk": logk}).to_csv("a.csv")
    groups = names if len(set(names)) > 1 else range(12)
    left_out = cross_val_predict(
        LinearRegression(), terms, logk, groups=list(groups), cv=LeaveOneGroupOut()
    )
    flags = "--terms", "E,V", "--target", "logk", "--no-tracking", "--json"
    summary = run("koppel-palm", "a.csv", *flags).json
    assert summary["metrics"]["loo_mae"] == pytest.approx(np.abs(left_out - logk).mean(), abs=1e-4)
