"""Run an encoder."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np
import safetensors.torch
import torch

from qsrr.arrays import Floats
from qsrr.encoder.graphs import Graph, batch_graphs
from qsrr.encoder.network import MessagePassingNetwork
from qsrr.encoder.weights import Encoder

_GRAPHS_AT_ONCE = 50  # small enough for the processor's cache


@lru_cache(maxsize=2)
def load_networks(encoder: Encoder) -> list[MessagePassingNetwork]:
    about, tensors = encoder.description, safetensors.torch.load(encoder.content)
    networks = []
    for member in range(about["members"]):
        with torch.random.fork_rng(devices=[]):
            network = MessagePassingNetwork(
                about["width"],
                about["rounds"],
                about["hidden"],
                len(about["tasks"]),
                atom_codes=encoder.atom_codes,
            )
        network.load_state_dict({key: tensors[f"{member}.{key}"] for key in network.state_dict()})
        networks.append(network.eval())
    return networks


def encode(encoder: Encoder, graphs: Sequence[Graph]) -> Floats:
    """A row of `encoder.feature_names` for each graph."""
    features = np.empty((len(graphs), len(encoder.feature_names)), dtype=np.float32)
    with torch.inference_mode():
        for first in range(0, len(graphs), _GRAPHS_AT_ONCE):
            rows = slice(first, first + _GRAPHS_AT_ONCE)
            batch = batch_graphs(graphs[rows])
            encoded = (network(batch) for network in load_networks(encoder))
            pooled, hidden, outputs = zip(*encoded, strict=True)
            features[rows] = torch.cat([torch.stack(outputs).mean(0), *hidden, *pooled], 1).numpy()
    return features
