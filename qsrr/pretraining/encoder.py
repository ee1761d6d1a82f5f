"""Train one member of the encoder, resumably."""

import json
import math
import re
import time
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any, Protocol

import numpy as np
import safetensors.torch
import torch
from numpy.typing import NDArray
from rdkit import Chem
from torch import Tensor, nn
from torch.nn import functional

from qsrr.encoder.graphs import batch_graphs, molecular_graph
from qsrr.encoder.network import MessagePassingNetwork
from qsrr.errors import QsrrError
from qsrr.files import atomic_file
from qsrr.pretraining.corpus import PROPERTIES, SMRT, Corpus, computed_properties

_PROPERTY_WEIGHT = 0.05


@dataclass(frozen=True)
class Settings:
    width: int = 160
    rounds: int = 6
    hidden: int = 128
    dropout: float = 0.05
    epochs: int = 32
    batch_size: int = 256
    learning_rate: float = 3e-3
    weight_decay: float = 0.1
    repeats: int = 3
    """How often an epoch shows each RepoRT compound; SMRT's five times as many come once."""


class Lessons(Protocol):
    """What a network is trained on. `mean` and `scale` standardise each of the `tasks`."""

    tasks: list[str]
    mean: NDArray[np.float32]
    scale: NDArray[np.float32]

    def network(self, settings: Any) -> nn.Module: ...

    def epoch_order(self, settings: Any, rng: np.random.Generator) -> NDArray[np.int64]: ...

    def loss(self, network: Any, settings: Any, compounds: NDArray[np.int64]) -> Tensor: ...


def autocast() -> torch.autocast:
    return torch.autocast("cpu", enabled=torch.cpu._is_avx512_bf16_supported())


class TrainingSet:
    """Graphs, and each one's standardised targets: a time for each system, then properties."""

    def __init__(self, corpus: Corpus) -> None:
        times = corpus.train.pivot(index="smiles", columns="system", values="rt_min")
        self.systems = [str(system) for system in times.columns]
        self.tasks = [*self.systems, *PROPERTIES]
        self.graphs = []
        properties = []
        for smiles in times.index:
            mol = Chem.MolFromSmiles(smiles)
            self.graphs.append(molecular_graph(mol))
            properties.append(computed_properties(mol))
        targets = np.hstack([times.to_numpy(), properties]).astype(np.float32)
        self.mean, self.scale = np.nanmean(targets, axis=0), np.nanstd(targets, axis=0)
        weights = ~np.isnan(targets) * np.float32(_PROPERTY_WEIGHT)
        measured = times.notna().to_numpy() * [corpus.system_weights[s] for s in self.systems]
        # A compound measured on many systems counts for more, but not in proportion.
        weights[:, : len(self.systems)] = measured / np.sqrt(measured.sum(axis=1, keepdims=True))
        self.targets = torch.from_numpy(np.nan_to_num((targets - self.mean) / self.scale))
        self.weights = torch.from_numpy(weights)
        self.in_report = np.flatnonzero(times.drop(columns=SMRT).notna().any(axis=1))

    def network(self, settings: Settings) -> MessagePassingNetwork:
        sizes = settings.width, settings.rounds, settings.hidden
        return MessagePassingNetwork(*sizes, len(self.tasks), settings.dropout)

    def epoch_order(self, settings: Settings, rng: np.random.Generator) -> NDArray[np.int64]:
        again = [self.in_report] * (settings.repeats - 1)
        return rng.permutation(np.concatenate([np.arange(len(self.graphs)), *again]))

    def loss(
        self, network: MessagePassingNetwork, settings: Settings, compounds: NDArray[np.int64]
    ) -> Tensor:
        with autocast():
            outputs = network(batch_graphs([self.graphs[row] for row in compounds])).outputs
        targets = self.targets[compounds]
        errors = functional.smooth_l1_loss(outputs, targets, reduction="none", beta=0.05)
        return (errors * self.weights[compounds]).sum() / len(compounds)


def _optimisers(network: nn.Module, settings: Settings) -> list[torch.optim.Optimizer]:
    named = dict(network.named_parameters())
    inner = [name for name in named if re.search(r"(rounds|readout)\..*weight", name)]
    matrices = [named.pop(name) for name in inner]
    # A system's hidden numbers have a prior of their own, and further to go than a weight.
    hidden = [named.pop(name) for name in list(named) if name.startswith("laws.of_")]
    groups: list[dict[str, Any]] = [
        {"params": named.values()},
        {"params": hidden, "weight_decay": 0.0, "pace": 5.0},
    ]
    rate, decay = settings.learning_rate, settings.weight_decay
    return [
        torch.optim.Muon(matrices, rate, decay, adjust_lr_fn="match_rms_adamw"),
        torch.optim.AdamW(groups, rate, weight_decay=0.01),
    ]


def _learning_rate(settings: Settings, done: float) -> float:
    return settings.learning_rate * min(done / 0.02 + 0.01, (1 - done) / 0.98 + 0.002)


def train_member(data: Lessons, settings: Settings, seed: int, checkpoint: Path) -> nn.Module:
    """Train on one thread. A checkpoint after each epoch lets a stopped run go on unchanged."""
    torch.set_num_threads(1)
    torch.manual_seed(seed)
    network = data.network(settings)
    optimisers = _optimisers(network, settings)
    recipe = json.dumps([asdict(settings), seed])
    first_epoch = _resume(checkpoint, recipe, network, optimisers) if checkpoint.exists() else 0
    for epoch in range(first_epoch, settings.epochs):
        started = time.monotonic()
        loss = _train_epoch(network, optimisers, data, settings, seed, epoch)
        state = {
            "recipe": recipe,
            "epochs_done": epoch + 1,
            "network": network.state_dict(),
            "optimisers": [optimiser.state_dict() for optimiser in optimisers],
        }
        with atomic_file(checkpoint) as scratch:
            torch.save(state, scratch)
        seconds = time.monotonic() - started
        print(f"seed {seed}, epoch {epoch + 1}: loss {loss:.4f}, {seconds:.0f} s", flush=True)
    return network.eval()


def _resume(
    checkpoint: Path, recipe: str, network: nn.Module, optimisers: list[torch.optim.Optimizer]
) -> int:
    state = torch.load(checkpoint, weights_only=True)
    if state["recipe"] != recipe:
        raise QsrrError(f"{checkpoint} was made with other settings; delete it to start again")
    network.load_state_dict(state["network"])
    for optimiser, saved in zip(optimisers, state["optimisers"], strict=True):
        optimiser.load_state_dict(saved)
    return int(state["epochs_done"])


def _train_epoch(
    network: nn.Module,
    optimisers: list[torch.optim.Optimizer],
    data: Lessons,
    settings: Settings,
    seed: int,
    epoch: int,
) -> float:
    rng = np.random.default_rng([seed, epoch])
    torch.manual_seed(int(rng.integers(2**31)))
    order = data.epoch_order(settings, rng)
    batches = np.array_split(order, math.ceil(len(order) / settings.batch_size))
    total = 0.0
    for step, rows in enumerate(batches):
        loss = data.loss(network, settings, rows)
        network.zero_grad()
        loss.backward()
        torch.nn.utils.clip_grad_norm_(network.parameters(), 1.0)
        for optimiser in optimisers:
            for group in optimiser.param_groups:
                group["lr"] = group.get("pace", 1.0) * _learning_rate(
                    settings, (epoch + step / len(batches)) / settings.epochs
                )
            optimiser.step()
        total += loss.item()
    return total / len(batches)


def encoder_file(networks: list[nn.Module], data: Lessons, settings: Settings) -> bytes:
    """The members in one safetensors file, at half precision."""
    smrt = data.tasks.index(SMRT)
    description = {
        **asdict(settings),
        "members": len(networks),
        "tasks": data.tasks,
        "smrt_minutes": {"mean": float(data.mean[smrt]), "scale": float(data.scale[smrt])},
        "licence": "CC BY-SA 4.0; trained on RepoRT and METLIN SMRT",
    }
    tensors = {
        f"{member}.{name.removeprefix('encoder.')}": tensor.half()
        for member, network in enumerate(networks)
        for name, tensor in network.state_dict().items()
    }
    return safetensors.torch.save(tensors, {"description": json.dumps(description)})
