"""What runs where, and that nothing runs twice."""

import os
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

import misbehaving
import numpy as np
import pandas as pd
import pytest
import shortcuts
import synthetic

import qsrr
from qsrr.describing import features, tasks
from qsrr.describing.compounds import read_compounds
from qsrr.describing.features import Features
from qsrr.describing.pool import Resources
from qsrr.describing.side_by_side import side_by_side
from qsrr.encoder.weights import bundled_encoder
from qsrr.structures.parse import is_small_smiles
from qsrr.tables.table import Table, TableOptions

LIGHT = """
import sys
from qsrr.cli.main import execute
from qsrr.describing import pool
for model in ("rp", "rp-c18"):
    assert execute(["predict", model, "CC(=O)Nc1ccc(O)cc1", "--at", "0.3"]) == 0
assert not pool._idle
assert execute(["predict", "smrt", "CC(=O)[O-].[Na+]"]) == 0
assert pool._idle
assert not {"torch", "sklearn", "scipy", "matplotlib", "mlflow"} & set(sys.modules)
"""


@pytest.fixture(autouse=True)
def with_helpers(monkeypatch):
    monkeypatch.setattr("qsrr.describing.side_by_side._SECONDS_ALONE", shortcuts.SECONDS_ALONE)


def test_one_plain_structure_needs_no_worker_and_no_heavy_library():
    subprocess.run([sys.executable, "-c", LIGHT], check=True, capture_output=True)


def test_what_could_stall_is_left_to_a_worker():
    cage = "C12C3C4C1C5C6C2C7C3C8C4C5C9C6C7C89"
    assert is_small_smiles("CN1C=NC2=C1C(=O)N(C(=O)N2C)C")
    assert not any(
        map(is_small_smiles, [cage, "C" * 151, "InChI=1S/CH4/h1H4", "[Fe]", "C%10CC%10"])
    )


def test_jobs_are_shared_and_one_that_kills_its_worker_is_done_again():
    here, flag = os.getpid(), Path("taken").absolute()
    jobs = [partial(misbehaving.wait_for, flag), partial(misbehaving.touch, flag), os.getpid]
    first, second, third = side_by_side(jobs, 2, "")
    assert first == here != second == third
    flag.unlink()
    jobs[1] = partial(misbehaving.touch, flag, dies_unless=here)
    assert side_by_side(jobs[:2], 2, "") == [here, here]
    with pytest.raises(ZeroDivisionError):
        side_by_side([partial(time.sleep, 0.7), partial(divmod, 1, 0)], 2, "")


def test_a_job_that_cannot_be_packed_is_done_here_and_spoils_no_worker():
    class Changing(partial):
        def __reduce__(self):
            raise RuntimeError("dictionary changed size during iteration")

    here, flag = os.getpid(), Path("taken").absolute()
    jobs = [partial(misbehaving.wait_for, flag), partial(misbehaving.touch, flag)]
    first, second, third = side_by_side([*jobs, Changing(os.getpid)], 2, "")
    assert first == third == here != second


def test_folds_give_the_same_on_any_number_of_workers():
    rankings = [
        qsrr.compare(
            synthetic.fixed_method(),
            descriptors="rdkit",
            models=["networks", "mlr"][::order],
            cv=2,
            out=str(workers),
            experiment=None,
            resources=qsrr.Resources(workers),
        )
        for workers, order in ((1, 1), (2, -1))
    ]
    pd.testing.assert_frame_equal(*rankings)
    assert Path("1/cv_predictions.csv").read_bytes() == Path("2/cv_predictions.csv").read_bytes()


def test_a_calibration_and_its_predictions_encode_each_compound_once(monkeypatch):
    counts, encode, base = [], features.encode, qsrr.load("rp-c18")
    monkeypatch.setattr(features, "_MOST_REMEMBERED", 0)
    monkeypatch.setattr(features, "encode", lambda e, g: counts.append(len(g)) or encode(e, g))
    table = synthetic.fixed_method()
    qsrr.calibrate(base, table.iloc[::10], experiment=None).predict(table.head(4))
    assert counts == [6, 4]


def test_a_calibrated_model_encodes_a_mixture_once_for_all_methods(monkeypatch):
    standards = synthetic.fixed_method().iloc[::10]
    model = qsrr.calibrate("rp-c18", standards, gradient="0:0.05,10:0.95", t0=0.5, experiment=None)
    counts, encode = [], features.encode
    monkeypatch.setattr(features, "encode", lambda e, g: counts.append(len(g)) or encode(e, g))
    for strength in (0.3, 0.5):
        model.predict(["CCCCOc1ccccc1F", "CCCCOc1ccccc1Cl"], at=strength)
    assert counts == [2]


def test_an_unforeseen_failure_in_the_caller_stops_no_batch(monkeypatch):
    monkeypatch.setattr(tasks, "quickly_standardised", lambda _: 1 / 0)
    assert qsrr.descriptors(["CCO", "CCN"])["status"].tolist() == ["ok", "ok"]


@pytest.mark.parametrize("name", ["encoder-1", "encoder-2"])
def test_graphs_from_standardising_spare_a_second_parsing_and_change_nothing(name, monkeypatch):
    plain = ["c1cc(O)ccc1N=C(O)C", "C1=CC=CC=C1[N+]([O-])=O", "O[C@H](C)CC", "C"]
    parsed_again = ["C/C=C/CO", "C1CC2CCC1C2"]
    frame = pd.DataFrame({"smiles": [*plain, *parsed_again, "C1C"]})
    table = Table.of_frame(frame, TableOptions())
    encoded, resources = partial(Features.parse, "pretrained", bundled_encoder(name)), Resources()
    expected = encoded().compute(read_compounds(table, resources), resources)
    parsed, parse = [], tasks.read_smiles_quickly
    monkeypatch.setattr(tasks, "read_smiles_quickly", lambda *a: parsed.append(a[0]) or parse(*a))
    found = encoded().compute(read_compounds(table, resources, with_graphs=True), resources)
    assert parsed == parsed_again
    np.testing.assert_equal(vars(found), vars(expected))
