import numpy as np
import pytest
import synthetic

import qsrr


def test_polar_compounds_get_the_error_that_their_own_fit_shows(run):
    polar = synthetic.compounds().iloc[18:24]
    polar.to_csv("in.csv", index=False)
    made = run("apriori", "in.csv", "--at", 0.6).table
    measured = made[["smiles", "phi"]].assign(logk=made["pred_logk"] + 0.1 * (-1) ** np.arange(6))
    measured.to_csv("measured.csv", index=False)
    assert run("apriori", "CC", "--fit", "measured.csv", "--out", "m", "--no-tracking").code == 0
    model = qsrr.load("m")
    assert model.source.error_outside == pytest.approx(model.info["metrics"]["loo_rmsep"])
    assert 0.1 < model.source.error_outside < 0.3
