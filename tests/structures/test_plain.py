import numpy as np
import pytest
from decorated import decorated
from rdkit import Chem

from qsrr.describing.tasks import graph_in_passing
from qsrr.encoder.graphs import molecular_graph
from qsrr.structures.standardise import fully_standardised, quickly_standardised


def test_the_quick_way_gives_what_the_whole_one_does():
    quick = {
        text: found for text in decorated(1200, seed=0) if (found := quickly_standardised(text))
    }
    assert len(quick) > 400
    assert quick == {text: fully_standardised(text) for text in quick}
    graphs = {one.smiles: graph for one in quick.values() if (graph := graph_in_passing(one))}
    assert len(graphs) > 300
    for smiles, graph in graphs.items():
        np.testing.assert_equal(graph, molecular_graph(Chem.MolFromSmiles(smiles)))


@pytest.mark.parametrize(
    "text",
    [
        *("CC(=O)[O-]", "C[N+](C)(C)C", "CCO.O", "[13CH4]", "[CH3:1]O", "C[C@](C)C", "CCO ethanol"),
        *("Nc1ncnc2nn(C)cc12", "Nc1cc(N)n2nnnc2n1", "C1=C=C=CC=C1", "CCO２"),
        *("Oc1ccccn1", "Cc1c[nH]cn1", "CN=C(N)N", "CC(O)=CC", "C1CC", "c1cccc1", "C" * 501, ""),
    ],
)
def test_whatever_may_need_work_or_be_refused_goes_the_whole_way(text):
    assert quickly_standardised(text) is None
