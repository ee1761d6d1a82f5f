import numpy as np
import pytest
import torch
from decorated import decorated
from rdkit import Chem

from qsrr.encoder.features import encode
from qsrr.encoder.folding import folded
from qsrr.encoder.graphs import batch_graphs, molecular_graph
from qsrr.encoder.network import load_networks
from qsrr.encoder.stereo import stereo_graph
from qsrr.encoder.weights import bundled_encoder


@pytest.mark.parametrize(("name", "batch"), [("encoder-1", 450), ("encoder-2", 20)])
def test_it_gives_what_the_pytorch_network_does(name, batch, monkeypatch):
    monkeypatch.setattr("qsrr.encoder.features._ATOMS_AT_ONCE", batch)
    encoder = bundled_encoder(name)
    graph_of = stereo_graph if encoder.sees_stereo else molecular_graph
    alike = ["C" * 60, "c1ccccc1", "CC(C)(C)C", "C1CC1.C1CCCCC1", "C[C@H](O)[C@H](C)O", "[Na+]"]
    structures = ["C", *alike, *decorated(80, 1), "C"]
    graphs = [graph_of(Chem.MolFromSmiles(one)) for one in structures]
    with torch.inference_mode():
        each = [network(batch_graphs(graphs)) for network in load_networks(encoder)]
    pooled, hidden, outputs = zip(*each, strict=True)
    expected = torch.cat([torch.stack(outputs).mean(0), *hidden, *pooled], 1).numpy()
    np.testing.assert_allclose(encode(encoder, graphs), expected, rtol=1e-4, atol=1e-4)


def test_atoms_fold_by_symmetry_and_by_what_lies_beyond_their_hearing():
    structures = ["Cc1ccccc1", "CC(C)(C)C", "C" * 40, "CC(C)(C)C"]
    each = folded([molecular_graph(Chem.MolFromSmiles(one)) for one in structures], rounds=3)
    copies = [one.copies.tolist() for one in each]
    assert copies == [[1, 1, 2, 2, 1], [4, 1], [2, 2, 2, 2, 32], [4, 1]]
