"""Train an encoder together with laws, through the gradient equation."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import torch
from numpy.typing import NDArray
from rdkit import Chem
from torch import Tensor, nn
from torch.nn import functional

from qsrr.encoder.graphs import Graph, batch_graphs
from qsrr.encoder.network import MessagePassingNetwork
from qsrr.encoder.stereo import STEREO_ATOM_CODES, stereo_graph, without_stereo
from qsrr.pretraining.corpus import (
    PROPERTIES,
    SMRT,
    Corpus,
    computed_properties,
    in_parallel,
    load_corpus,
)
from qsrr.pretraining.encoder import Settings, autocast
from qsrr.pretraining.ionisation import LOG_D_PH, STEPS, lacks_groups, log_d_values, pka_values
from qsrr.pretraining.laboratories import held_out_systems, laboratories
from qsrr.pretraining.law_head import LawHead, Measured, Priors, robust
from qsrr.pretraining.systems import Libraries, load_libraries
from qsrr.sources.any_method.equation import Solutes, traits

PKA_TASKS = tuple(f"pka_{step + 2}" for step in STEPS)
PKA_CENTRES, PKA_SCALE = (1.0, 4.0, 9.0, 12.0), 3.0
_NEVER_IONISED = (-1.0, -1.0, 14.0, 14.0)
_PROPERTY_WEIGHT, _PKA_WEIGHT, _BOUND_WEIGHT, _LOG_D_WEIGHT = 0.05, 0.3, 0.02, 0.4
_DRAWN_FLAT = 0.1


@dataclass(frozen=True)
class JointSettings(Settings):
    epochs: int = 28
    repeats: int = 2
    traits: int = 10
    hidden_numbers: int = 10
    law_weight: float = 1.0
    smrt_share: float = 0.3
    """The share of SMRT's compounds that an epoch shows."""


@dataclass(frozen=True)
class Material:
    """Everything to train on; and the runs of the laboratories and compounds that are held out."""

    corpus: Corpus
    runs: Libraries
    held_out_runs: Libraries
    pka: pd.DataFrame
    log_d: "pd.Series[float]"


def load_material(data: Path, work: Path) -> Material:
    corpus = load_corpus(data, work, keeps_stereo=True)
    times = pd.concat([corpus.train, corpus.held_out], ignore_index=True)
    laboratory = laboratories(data, times)
    systems = held_out_systems(laboratory)
    compounds = set(corpus.held_out["flat"]) - set(corpus.train["flat"])
    out = times["system"].isin(systems) | times.index.isin(range(len(corpus.train), len(times)))
    siblings = laboratory.map(laboratory.value_counts())
    weights = {SMRT: 1.0, **{str(system): count**-0.5 for system, count in siblings.items()}}
    runs = load_libraries(data, work, times, laboratory)
    unseen = runs.rows["system"].isin(systems) | runs.rows["flat"].isin(compounds)
    return Material(
        Corpus(times[~out], times[out], weights),
        runs.only(~unseen),
        runs.only(unseen),
        pka_values(data, work),
        log_d_values(data, work),
    )


class JointNetwork(nn.Module):
    def __init__(self, settings: JointSettings, tasks: int, measured: Measured) -> None:
        super().__init__()
        sizes = settings.width, settings.rounds, settings.hidden
        self.encoder = MessagePassingNetwork(*sizes, tasks, settings.dropout, STEREO_ATOM_CODES)
        self.states = nn.Linear(settings.hidden, (1 + len(STEPS)) * settings.traits)
        self.log_d = nn.Linear(1 + settings.traits, 1, bias=False)
        self.laws = LawHead(measured, settings.traits, settings.hidden_numbers)


def _describe(smiles: str) -> tuple[Graph, NDArray[np.float64], list[bool]]:
    mol = Chem.MolFromSmiles(smiles)
    return stereo_graph(mol), computed_properties(mol), lacks_groups(mol)


class JointSet:
    """Targets are a time for each system, computed properties, log D, and last the pKa values."""

    def __init__(self, material: Material) -> None:
        corpus, runs = material.corpus, material.runs
        times = corpus.train.pivot(index="smiles", columns="system", values="rt_min")
        self.tasks = [*map(str, times.columns), *PROPERTIES, "log_d", *PKA_TASKS]
        every = {*times.index, *runs.rows["smiles"], *material.pka.index, *material.log_d.index}
        structures = pd.Index(sorted(every))
        times = times.reindex(structures)
        described = in_parallel(_describe, list(structures), "Drawing graphs")
        self.graphs, properties, lacking = (list(part) for part in zip(*described, strict=True))
        log_d, pka = (one.reindex(structures).to_numpy() for one in (material.log_d, material.pka))
        targets = np.column_stack([times.to_numpy(), properties, log_d, pka]).astype(np.float32)
        self.mean, self.scale = np.nanmean(targets, axis=0), np.nanstd(targets, axis=0)
        self.mean[-len(STEPS) :], self.scale[-len(STEPS) :] = PKA_CENTRES, PKA_SCALE
        side = (
            [_PROPERTY_WEIGHT] * len(PROPERTIES) + [_LOG_D_WEIGHT / 2] + [_PKA_WEIGHT] * len(STEPS)
        )
        weights = ~np.isnan(targets) * np.array(
            [corpus.system_weights[str(s)] for s in times] + side, np.float32
        )
        # A compound measured on many systems counts for more, but not in proportion.
        of_times = weights[:, : times.shape[1]]
        of_times /= np.sqrt(np.maximum(of_times.sum(axis=1, keepdims=True), 1e-9))
        self.targets = torch.from_numpy(np.nan_to_num((targets - self.mean) / self.scale))
        self.weights = torch.from_numpy(weights)
        self.lacking = torch.from_numpy(np.array(lacking) & np.isnan(pka))
        self.measured = Measured(runs)
        owners = structures.get_indexer(pd.Index(runs.rows["smiles"]))
        self.rows_of = np.split(
            owners.argsort(kind="stable"),
            np.bincount(owners, minlength=len(structures)).cumsum()[:-1],
        )
        self.run_weights = balanced(self.measured.weights, torch.from_numpy(owners))
        often = times.drop(columns=SMRT).notna().any(axis=1) | structures.isin(runs.rows["smiles"])
        has_side_task = ~np.isnan(np.column_stack([log_d, pka])).all(axis=1)
        self.often, self.once = np.flatnonzero(often), np.flatnonzero(~often & has_side_task)
        self.in_smrt_alone = np.flatnonzero(~often & ~has_side_task)

    def network(self, settings: JointSettings) -> JointNetwork:
        return JointNetwork(settings, len(self.tasks), self.measured)

    def epoch_order(self, settings: JointSettings, rng: np.random.Generator) -> NDArray[np.int64]:
        some = rng.permutation(self.in_smrt_alone)[
            : int(settings.smrt_share * len(self.in_smrt_alone))
        ]
        return rng.permutation(np.concatenate([some, self.once, *[self.often] * settings.repeats]))

    def loss(
        self, network: JointNetwork, settings: JointSettings, compounds: NDArray[np.int64]
    ) -> Tensor:
        is_flat = (torch.rand(len(compounds)) < _DRAWN_FLAT).tolist()  # as many users draw them
        graphs = [
            without_stereo(self.graphs[i]) if flat else self.graphs[i]
            for i, flat in zip(compounds, is_flat, strict=True)
        ]
        with autocast():
            encoded = network.encoder(batch_graphs(graphs))
        targets, weights = self.targets[compounds], self.weights[compounds]
        errors = functional.smooth_l1_loss(encoded.outputs, targets, reduction="none", beta=0.05)
        pka = torch.tensor(PKA_CENTRES) + PKA_SCALE * encoded.outputs[:, -len(STEPS) :]
        too_ready = ((pka - torch.tensor(_NEVER_IONISED)) * torch.tensor([1, 1, -1, -1])).relu()
        states = network.states(encoded.hidden).reshape(len(compounds), 1, 1 + len(STEPS), -1)
        solutes = Solutes(pka[:, None], states)
        total = (errors * weights).sum() + _BOUND_WEIGHT * (
            too_ready * self.lacking[compounds]
        ).sum() / PKA_SCALE
        # Log D passes through the same traits and ionised shares as retention does.
        ph, task = torch.full((len(pka),), LOG_D_PH), -len(STEPS) - 1
        z = traits(torch, solutes, ph, torch.zeros(1, len(STEPS)), network.laws.rates)
        total += (robust(network.log_d(z)[:, 0] - targets[:, task]) * weights[:, task]).sum()
        parts = [self.rows_of[i] for i in compounds]
        rows = torch.from_numpy(np.concatenate(parts))
        owners = torch.repeat_interleave(torch.tensor([len(part) for part in parts]))
        misses = robust(network.laws.errors(solutes.take(owners), self.measured, rows))
        penalty = network.laws.penalty(Priors()) * len(rows) / len(self.run_weights)
        total += settings.law_weight * ((misses * self.run_weights[rows]).sum() + penalty)
        return total / len(compounds)


def balanced(weights: Tensor, owners: Tensor) -> Tensor:
    """A compound's rows count for the root of what they would."""
    return weights / torch.bincount(owners, weights)[owners].sqrt().float()
