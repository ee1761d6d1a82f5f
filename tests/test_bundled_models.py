import numpy as np
import pytest
import safetensors.numpy

import qsrr
from qsrr.locations import BUNDLED_MODELS

PARABENS = ["C" * carbons + "OC(=O)c1ccc(O)cc1" for carbons in range(1, 7)]


@pytest.mark.parametrize(
    ("name", "method"), [("rp-c18", {"gradient": "0:0.05,20:0.95", "t0": 1.2}), ("smrt", {})]
)
def test_homologues_elute_in_order(name, method):
    result = qsrr.load(name).predict(PARABENS, **method)
    assert (np.diff(result["pred_rt_min"]) > 0).all()


def test_they_are_listed_small_and_hold_no_training_compound(run):
    assert run("models").table["name"].tolist() == ["rp", "rp-c18", "smrt"]
    assert sum(path.stat().st_size for path in BUNDLED_MODELS.rglob("*")) < 15e6
    for name, compounds in (("rp", 10000), ("rp-c18", 620), ("smrt", 2000)):
        assert len(qsrr.load(name).source.neighbourhood.references) == 0
        arrays = safetensors.numpy.load_file(BUNDLED_MODELS / name / "arrays.safetensors")
        assert not any(
            compounds <= size < 1.2 * compounds for a in arrays.values() for size in a.shape
        )
