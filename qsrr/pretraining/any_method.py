"""Build `rp`: refit the laws' layer on all of an encoder's members, and size its errors."""

from dataclasses import replace

import numpy as np
import pandas as pd
import safetensors.numpy
import torch

from qsrr.arrays import Floats
from qsrr.describing.features import PRETRAINED, FeatureMatrix, Features
from qsrr.describing.pool import Resources
from qsrr.encoder.weights import Encoder
from qsrr.feedback import progress
from qsrr.learn.domain import Neighbourhood
from qsrr.learn.intervals import ErrorQuantiles
from qsrr.method.description import Method
from qsrr.pretraining.error_sizes import held_out_systems, with_error_sizes
from qsrr.pretraining.joint import PKA_CENTRES, PKA_SCALE, Material, balanced
from qsrr.pretraining.law_head import PH, LawHead, Measured, Priors, robust
from qsrr.pretraining.systems import RP_C18, Libraries
from qsrr.sources.any_method.equation import Solutes
from qsrr.sources.any_method.errors import ErrorModel, ErrorSizes
from qsrr.sources.any_method.model import STANDARDS, AnyMethodModel
from qsrr.sources.any_method.network import LawNetwork
from qsrr.sources.learned.model import Domain
from qsrr.tables.columns.headers import ANY_ORGANIC
from qsrr.units import FRACTION, Axis

PRIORS = Priors(series=30.0)
_STEPS = 1200
_ROWS_AT_ONCE = 6000
_RATE = 4e-3
_HIDDEN_PACE = 8.0
_HIDDEN_NUMBERS, _PROFILES, _DISAGREEMENTS = 12, 24, 16
_FEWEST_WITH_ELEMENT = 10
_IN_DOMAIN = 0.99


class Encoded:
    """An encoder's last layer for some structures, and the layers that it was trained with."""

    def __init__(self, encoder: Encoder, structures: "pd.Series[str]") -> None:
        names = [
            f"{PRETRAINED}:{name}" for name in encoder.feature_names if name.startswith("hidden")
        ]
        self.features, self.structures = Features(names, encoder), pd.Index(structures.unique())
        self.matrix = self.features.of_structures(list(self.structures), Resources())
        self.tasks, self.members = encoder.description["tasks"], encoder.description["members"]
        self._tensors = safetensors.numpy.load(encoder.content)

    def of(self, structures: "pd.Series[str]") -> FeatureMatrix:
        return self.matrix.take(self.structures.get_indexer(pd.Index(structures)))

    def each(self, name: str) -> Floats:
        return np.array([self._tensors[f"{m}.{name}"] for m in range(self.members)], np.float32)

    def linear(self, layer: str, outputs: list[int] | slice = slice(None)) -> Floats:
        """Each member's layer on its own part of the input; the bias is the last row."""
        from scipy.linalg import block_diag

        weights, biases = (self.each(f"{layer}.{part}")[:, outputs] for part in ("weight", "bias"))
        return np.vstack([block_diag(*weights).T, biases.ravel()])


def build_rp(material: Material, encoder: Encoder, seed: int) -> AnyMethodModel:
    """Errors are sized on the held-out laboratories; only then do those join the laws' layer."""
    train, held_out = material.runs, material.held_out_runs
    encoded = Encoded(encoder, pd.concat([train.rows["smiles"], held_out.rows["smiles"]]))
    model = without_error_sizes(encoded, train, fit_network(encoded, train, PRIORS, seed))
    model = with_error_sizes(model, held_out_systems(model, held_out, train, encoded.of), seed)
    every = Libraries(
        pd.concat([train.rows, held_out.rows], ignore_index=True),
        train.methods | held_out.methods,
        train.laboratories | held_out.laboratories,
    )
    return replace(model, network=fit_network(encoded, every, PRIORS, seed))


def fit_network(encoded: Encoded, runs: Libraries, priors: Priors, seed: int) -> LawNetwork:
    torch.set_num_threads(1)
    torch.manual_seed(seed)
    to_pka = PKA_SCALE * encoded.linear("heads", slice(-len(PKA_CENTRES), None))
    to_pka[-1] += np.tile(PKA_CENTRES, encoded.members)
    to_states, measured = encoded.linear("states"), Measured(runs)
    hidden = torch.from_numpy(encoded.matrix.values)
    pka, states = (
        hidden @ torch.from_numpy(one[:-1]) + torch.from_numpy(one[-1])
        for one in (to_pka, to_states)
    )
    shape = len(hidden), encoded.members
    solutes = Solutes(pka.reshape(*shape, -1), states.reshape(*shape, 1 + len(PKA_CENTRES), -1))
    owners = torch.from_numpy(encoded.structures.get_indexer(pd.Index(runs.rows["smiles"])))
    weights, head = balanced(measured.weights, owners), _average_head(encoded, measured)
    named = dict(head.named_parameters())
    paces = [_HIDDEN_PACE if name.startswith("of_") else 1.0 for name in named]
    optimiser = torch.optim.Adam(
        [
            {"params": [one], "lr": _RATE * pace}
            for one, pace in zip(named.values(), paces, strict=True)
        ]
    )
    schedule = torch.optim.lr_scheduler.LinearLR(optimiser, 1.0, 0.01, _STEPS)
    for _ in progress(range(_STEPS), "Fitting laws", unit="steps"):
        rows = torch.multinomial(weights, _ROWS_AT_ONCE, replacement=True)
        misses = robust(head.errors(solutes.take(owners[rows]), measured, rows))
        optimiser.zero_grad()
        (misses.mean() + head.penalty(priors) / weights.sum()).backward()
        optimiser.step()
        schedule.step()
    arrays = {name: one.detach().numpy() for name, one in named.items()}
    named_columns = np.flatnonzero([bool(name) for name in measured.columns])
    return LawNetwork(
        to_pka,
        to_states,
        encoded.members,
        **{name: arrays[name] for name in ("usual", "terms", "selectivity", "shifts", "rates")},
        columns=[measured.columns[place] for place in named_columns],
        of_column=arrays["of_column"][named_columns],
        spread=_spread(head, measured),
        volumes=np.exp(arrays["ln_volumes"]),
    )


def _average_head(encoded: Encoded, measured: Measured) -> LawHead:
    """It starts as the mean of the members' own layers."""
    usual, terms = encoded.each("laws.usual"), encoded.each("laws.terms")
    head = LawHead(measured, encoded.members * (usual.shape[1] - 1), _HIDDEN_NUMBERS)
    start = {
        name: encoded.each(f"laws.{name}").mean(0) for name in ("shifts", "rates", "ln_volumes")
    }
    for name, each in (("usual", usual), ("terms", terms)):
        parts = [each[..., :1, :].sum(0), *each[..., 1:, :]]
        start[name] = np.concatenate(parts, axis=-2) / encoded.members
    head.load_state_dict({name: torch.from_numpy(one) for name, one in start.items()}, strict=False)
    return head


def _spread(head: LawHead, measured: Measured) -> Floats:
    """A root of the covariance of the systems' pH and selectivity; laboratories count alike."""
    numbers = head.own_numbers(measured.systems).detach().numpy()[:, 2:].astype(float)
    numbers[:, 0] *= PH
    laboratory = measured.systems.laboratory.numpy()
    weights = 1 / np.bincount(laboratory)[laboratory] / len(measured.laboratories)
    return np.linalg.cholesky((numbers.T * weights) @ numbers + 1e-9 * np.eye(numbers.shape[1])).T


def without_error_sizes(encoded: Encoded, runs: Libraries, network: LawNetwork) -> AnyMethodModel:
    matrix = encoded.of(runs.rows["smiles"].drop_duplicates())
    hidden = matrix.values.astype(float)
    centre = hidden.mean(axis=0)
    tasks = [i for i, task in enumerate(encoded.tasks) if task in runs.methods]
    outputs = np.split(encoded.linear("heads", tasks).astype(float), encoded.members, axis=1)
    mean, apart = np.mean(outputs, axis=0)[:-1], outputs[0] - outputs[-1]
    # The leading way in which outputs vary is retention itself; the root evens the others out.
    _, sizes, axes = np.linalg.svd((hidden - centre) @ mean, full_matrices=False)
    to_profile = mean @ axes[:_PROFILES].T / np.sqrt(sizes[:_PROFILES])
    to_profile /= np.sqrt((((hidden - centre) @ to_profile) ** 2).sum(axis=1).mean())
    apart = (
        apart
        @ np.linalg.svd(hidden @ apart[:-1] + apart[-1], full_matrices=False)[2][:_DISAGREEMENTS].T
    )
    lengths = np.linalg.norm(hidden @ apart[:-1] + apart[-1], axis=1)
    scale = np.sqrt(hidden.var(axis=0) + hidden.var(axis=0).mean() / 4)
    neighbourhood, distances = Neighbourhood.fit(
        hidden, encoded.features.families(), keep_compounds=False
    )
    counts = pd.Series([z for elements in matrix.elements for z in elements]).value_counts()
    domain = Domain(
        sorted(counts.index[counts >= _FEWEST_WITH_ELEMENT].tolist()),
        np.quantile(matrix.heavy_atoms, [0.001, 0.999]).tolist(),
        float(np.quantile(distances, _IN_DOMAIN)),
        float(np.quantile(lengths, _IN_DOMAIN) / np.median(lengths)),
    )
    return AnyMethodModel(
        axis=Axis("phi", FRACTION, 0.0, 1.0, ANY_ORGANIC),
        method=Method(a=RP_C18.a, b=RP_C18.b),
        features=encoded.features,
        network=network,
        errors=ErrorModel(centre, scale, to_profile, apart / np.median(lengths), ErrorSizes()),
        quantiles=[ErrorQuantiles.student(4)] * len(STANDARDS),
        neighbourhood=neighbourhood,
        domain=domain,
    )
