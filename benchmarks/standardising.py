"""The quick standardisation and its graphs against the long way. Fails if a real one differs."""

import sys
import time
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
from common import arguments, in_parallel, show
from rdkit import Chem

from qsrr.describing.tasks import graph_in_passing
from qsrr.encoder.graphs import molecular_graph
from qsrr.structures.standardise import Structure, fully_standardised, quickly_standardised

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from decorated import decorated  # noqa: E402

FILES = {"SMRT": "smrt/*.csv.gz", "RepoRT": "report/retention.csv.gz", "PredRet": "predret/*.csv"}
AT_ONCE, MADE_UP = 2500, 20_000


def has_another_graph(found: Structure) -> bool:
    """Than the one that its standardised SMILES gives."""
    graph, expected = graph_in_passing(found), molecular_graph(Chem.MolFromSmiles(found.smiles))
    return graph is not None and not all(map(np.array_equal, graph, expected))


def compare(name: str, structures: list[str] | int) -> Counter[tuple[str, str]]:
    """A number is the seed of made-up structures."""
    texts = decorated(AT_ONCE, structures) if isinstance(structures, int) else structures
    quick = {text: found for text in texts if (found := quickly_standardised(text))}
    seconds, results = [], []
    for standardise in (quickly_standardised, fully_standardised):
        started = time.process_time()
        results = list(map(standardise, quick))
        seconds.append(time.process_time() - started)
    unlike = [text for text, whole in zip(quick, results, strict=True) if quick[text] != whole]
    unlike += [text for text, found in quick.items() if has_another_graph(found)]
    for text in unlike:
        print("differs:", text)
    counts = {"structures": len(texts), "plain": len(quick), "differ": len(unlike)}
    counts |= dict(zip(("quick, s", "whole, s"), seconds, strict=True))
    return Counter({(name, key): value for key, value in counts.items()})


if __name__ == "__main__":
    data, jobs = arguments(__doc__).data, []
    for name, pattern in FILES.items():
        every = pd.concat(map(pd.read_csv, sorted(data.glob(pattern))))["smiles"].dropna().unique()
        jobs += [(name, list(every[n : n + AT_ONCE])) for n in range(0, len(every), AT_ONCE)]
    jobs += [("made up", 100 + seed) for seed in range(MADE_UP // AT_ONCE)]
    total = Counter()
    for counts in in_parallel(compare, jobs):
        total.update(counts)
    table = pd.Series(total).unstack()
    show("Standardising", table.assign(faster=table["whole, s"] / table["quick, s"]), 1)
    sys.exit(int(table["differ"][list(FILES)].any()))
