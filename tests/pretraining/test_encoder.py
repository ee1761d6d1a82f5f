from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import synthetic
import torch
from rdkit import Chem

from qsrr.encoder.features import encode
from qsrr.encoder.graphs import batch_graphs, molecular_graph
from qsrr.encoder.network import _Topology
from qsrr.encoder.weights import Encoder, bundled_encoder
from qsrr.pretraining import encoder as pretraining
from qsrr.pretraining.corpus import HELD_OUT_SYSTEMS, load_corpus


def graphs(structures):
    return [molecular_graph(Chem.MolFromSmiles(smiles)) for smiles in structures]


def test_features_depend_on_neither_atom_order_nor_batch():
    together = encode(bundled_encoder(), graphs(["C", "OCC(N)c1ccccn1", "CCCl"]))
    assert encode(bundled_encoder(), graphs(["n1ccccc1C(CO)N"]))[0] == pytest.approx(
        together[1], abs=1e-4
    )


def test_the_sparse_products_have_the_right_gradients():
    topology = _Topology(batch_graphs(graphs(["CC(C)O", "C", "C1CC1"])))

    def through(states):
        return topology.to_atoms(topology.to_molecules(topology.from_neighbours(states) ** 2))

    assert torch.autograd.gradcheck(
        through, torch.rand(8, 2, dtype=torch.double, requires_grad=True)
    )


def test_pretraining_holds_out_resumes_exactly_and_exports(monkeypatch):
    table = synthetic.fixed_method()
    for folder in ("report", "smrt"):
        Path(folder).mkdir()
    systems = ["0001", HELD_OUT_SYSTEMS[0]]
    pd.concat([table.assign(system=system) for system in systems]).to_csv("report/retention.csv.gz")
    pd.DataFrame({"system": systems, "source": "x"}).to_csv("report/systems.csv")
    table.assign(rt_s=60 * table["rt_min"]).to_csv("smrt/train.csv.gz")
    data = pretraining.TrainingSet(load_corpus(Path(), Path("work")))
    assert data.systems == ["0001", "smrt"]
    settings = pretraining.Settings(
        width=16, rounds=2, hidden=8, epochs=6, batch_size=16, learning_rate=0.02
    )
    whole = pretraining.train_member(data, settings, 0, Path("whole.pt"))

    real = pretraining._train_epoch

    def stops_early(*arguments):
        if arguments[-1] == 3:
            raise KeyboardInterrupt
        return real(*arguments)

    with monkeypatch.context() as patch:
        patch.setattr(pretraining, "_train_epoch", stops_early)
        with pytest.raises(KeyboardInterrupt):
            pretraining.train_member(data, settings, 0, Path("stopped.pt"))
    resumed = pretraining.train_member(data, settings, 0, Path("stopped.pt"))
    files = [pretraining.encoder_file([network], data, settings) for network in (whole, resumed)]
    assert files[0] == files[1]
    learnt = encode(Encoder("small", files[0]), graphs(table["smiles"]))[:, 0]
    assert np.corrcoef(learnt, table["rt_min"])[0, 1] > 0.8
