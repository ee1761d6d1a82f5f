import numpy as np
import pytest
import torch
from decorated import decorated
from rdkit import Chem

from qsrr.encoder.features import encode
from qsrr.encoder.graphs import batch_graphs, molecular_graph
from qsrr.encoder.network import load_networks
from qsrr.encoder.stereo import stereo_graph
from qsrr.encoder.weights import bundled_encoder


@pytest.mark.parametrize("name", ["encoder-1", "encoder-2"])
def test_it_gives_what_the_pytorch_network_does(name):
    encoder = bundled_encoder(name)
    graph_of = stereo_graph if encoder.sees_stereo else molecular_graph
    graphs = [graph_of(Chem.MolFromSmiles(one)) for one in ["C", "C" * 60, *decorated(80, 1)]]
    with torch.inference_mode():
        each = [network(batch_graphs(graphs)) for network in load_networks(encoder)]
    pooled, hidden, outputs = zip(*each, strict=True)
    expected = torch.cat([torch.stack(outputs).mean(0), *hidden, *pooled], 1).numpy()
    np.testing.assert_allclose(encode(encoder, graphs), expected, rtol=1e-4, atol=1e-4)
