"""Train both encoders' networks further, on SMRT alone."""

from dataclasses import dataclass

import numpy as np
import torch
from numpy.typing import NDArray
from rdkit import Chem
from torch import Tensor
from torch.nn import functional

from qsrr.encoder.features import load_networks
from qsrr.encoder.graphs import Graph, batch_graphs
from qsrr.encoder.network import MessagePassingNetwork
from qsrr.encoder.stereo import STEREO_ATOM_CODES, stereo_graph
from qsrr.encoder.weights import bundled_encoder
from qsrr.pretraining.corpus import SMRT, Corpus, in_parallel
from qsrr.pretraining.encoder import Settings, autocast

STARTS = (("encoder-2", 0), ("encoder-1", 0), ("encoder-2", 1), ("encoder-1", 1))
"""For each member, the encoder and the member of it that it starts from."""


@dataclass(frozen=True)
class SmrtSettings(Settings):
    epochs: int = 14
    learning_rate: float = 2e-3
    weight_decay: float = 0.2
    repeats: int = 1


def _graph(smiles: str) -> Graph:
    return stereo_graph(Chem.MolFromSmiles(smiles))


class SmrtSet:
    def __init__(self, corpus: Corpus) -> None:
        rows = corpus.train[corpus.train["system"] == SMRT]
        times = rows[["rt_min"]].to_numpy(np.float32)
        self.tasks, self.mean, self.scale = [SMRT], times.mean(axis=0), times.std(axis=0)
        self.targets = torch.from_numpy((times - self.mean) / self.scale)
        self.graphs = in_parallel(_graph, list(rows["smiles"]), "Drawing graphs")

    def network(self, settings: Settings, member: int) -> MessagePassingNetwork:
        name, number = STARTS[member]
        encoder = bundled_encoder(name)
        start = load_networks(encoder)[number].state_dict()
        task = [encoder.description["tasks"].index(SMRT)]
        start |= {key: start[key][task] for key in ("heads.weight", "heads.bias")}
        unseen_codes = STEREO_ATOM_CODES - encoder.atom_codes
        start["embed.weight"] = functional.pad(start["embed.weight"], (0, unseen_codes))
        sizes = settings.width, settings.rounds, settings.hidden
        network = MessagePassingNetwork(*sizes, 1, settings.dropout, STEREO_ATOM_CODES)
        network.load_state_dict(start)
        return network

    def epoch_order(self, settings: Settings, rng: np.random.Generator) -> NDArray[np.int64]:
        return rng.permutation(len(self.graphs))

    def loss(
        self, network: MessagePassingNetwork, settings: Settings, compounds: NDArray[np.int64]
    ) -> Tensor:
        with autocast():
            outputs = network(batch_graphs([self.graphs[row] for row in compounds])).outputs
        return functional.smooth_l1_loss(outputs, self.targets[compounds], beta=0.02)
