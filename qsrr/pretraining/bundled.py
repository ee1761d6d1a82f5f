"""Build the bundled models. They hold weights and summary statistics, and no training compound."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from qsrr.api.saving import library_versions
from qsrr.describing.features import PRETRAINED, Features
from qsrr.describing.pool import Resources
from qsrr.encoder.network import load_networks
from qsrr.encoder.weights import bundled_encoder
from qsrr.learn.networks import NetworkEnsemble
from qsrr.learn.predictors import Blend, Linear, Predictor
from qsrr.learn.scaling import Scaler
from qsrr.locations import BUNDLED_MODELS
from qsrr.method.description import Method
from qsrr.method.mode import REVERSED_PHASE
from qsrr.method.strength import with_solvent
from qsrr.pretraining.any_method import build_rp
from qsrr.pretraining.corpus import SMRT, Corpus
from qsrr.pretraining.joint import Material
from qsrr.pretraining.systems import RP_C18
from qsrr.runs.given import Given
from qsrr.sources.base import RetentionSource
from qsrr.sources.curves import MONOTONE
from qsrr.sources.learned.training import Parts, assemble, fit_scaler, targets_of, with_probes
from qsrr.storage.folder import write_folder
from qsrr.tables.read import read_table
from qsrr.workflows.modelling.preparation import prepare

# The heads are linear in the hidden layer, so it is scaled onto the straight part of arcsinh.
_NEARLY_LINEAR = 100.0


def _save(name: str, model: RetentionSource, description: str, trained_on: str) -> None:
    info = {"description": description, "trained_on": trained_on, "licence": "CC BY-SA 4.0"}
    about = info | {"libraries": library_versions()}
    write_folder(model, about, BUNDLED_MODELS / name, {}, copy_encoder=False)


def rebuild_rp(material: Material, seed: int) -> None:
    model = build_rp(material, bundled_encoder("encoder-2"), seed)
    description = "a law under any reversed-phase method: modifier, pH, temperature and column"
    _save("rp", model, description, "RepoRT, retentionprediction.org and a pH series")


def rebuild_rp_c18(data: Path, seed: int) -> None:
    """Networks on the encoder's features; a Gaussian process or trees would store the compounds."""
    table = pd.read_csv(data / "rp_isocratic/logk.csv").query("set == 'train'")
    encoder = bundled_encoder("encoder-1")
    prepared = prepare(Given(read_table(table), Method(), Resources()), [PRETRAINED], None, encoder)
    features, matrix = prepared.features[PRETRAINED], prepared.matrices[PRETRAINED]
    scaler, usable = fit_scaler(features, matrix)
    scaled = scaler.transform(matrix.values[:, usable])
    curve, targets = targets_of(prepared.data, MONOTONE)
    networks = rp_c18_networks(seed).fit(scaled, targets)
    parts = Parts(features.take(usable), scaler, networks.predictor_, curve)
    left_out = networks.out_of_fold(scaled, targets)
    model = assemble(parts, prepared.data, matrix, scaled, left_out, keep_compounds=False)[0]
    assert model.axis is not None
    model = replace(model, axis=with_solvent(model.axis, RP_C18), method=RP_C18)
    description = "log k against the acetonitrile fraction; C18, 0.1 % formic acid"
    _save(
        "rp-c18",
        with_probes(model, Resources()),
        description,
        f"{len(prepared.data.compounds)} compounds of retentionprediction.org",
    )


def rp_c18_networks(seed: int) -> NetworkEnsemble:
    return NetworkEnsemble(
        n_members=8,
        n_hidden=32,
        max_epochs=25,
        learning_rate=1e-3,
        weight_decay=30.0,
        validation_fraction=0.1,
        activation="relu",
        batch_size=64,
        random_state=seed,
    )


def rebuild_smrt(corpus: Corpus) -> None:
    """The encoder's own SMRT outputs, with intervals from the compounds held out of it."""
    encoder = bundled_encoder("encoder-1")
    held_out = corpus.held_out[corpus.held_out["system"] == SMRT]
    prepared = prepare(
        Given(read_table(held_out), Method(), Resources()), [PRETRAINED], None, encoder
    )
    columns = np.flatnonzero(
        np.array(prepared.features[PRETRAINED].families()) == "pretrained:hidden"
    )
    features: Features = prepared.features[PRETRAINED].take(columns)
    matrix = prepared.matrices[PRETRAINED]
    hidden = matrix.values[:, columns]
    centre, scale = hidden.mean(axis=0), _NEARLY_LINEAR * np.maximum(hidden.std(axis=0), 1e-3)
    scaler = Scaler(centre, centre, scale)
    task, minutes = encoder.description["tasks"].index(SMRT), encoder.description["smrt_minutes"]
    heads: list[Predictor] = []
    networks = load_networks(encoder)
    for network, own in zip(
        networks, np.split(np.arange(len(columns)), len(networks)), strict=True
    ):
        weights = minutes["scale"] * network.heads.weight[task].detach().numpy()
        bias = minutes["mean"] + minutes["scale"] * network.heads.bias[task].item()
        heads.append(
            Linear(own, (weights * scale[own])[:, None], np.array([bias + weights @ centre[own]]))
        )
    predictor, scaled = Blend(heads, np.full(len(heads), 1 / len(heads))), scaler.transform(hidden)
    parts = Parts(features, scaler, predictor, None)
    model = assemble(
        parts, prepared.data, matrix, scaled, predictor.predict(scaled), keep_compounds=False
    )[0]
    model = replace(model, method=Method(mode=REVERSED_PHASE))
    model = with_probes(model, Resources())
    _save("smrt", model, "retention time under the METLIN SMRT method", "METLIN SMRT and RepoRT")
