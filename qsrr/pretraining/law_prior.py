"""Learn the prior of `fit` from the training part of the pH series."""

from dataclasses import asdict, replace
from itertools import combinations_with_replacement, product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import safetensors.numpy
import torch
from torch import Tensor, nn

from qsrr.arrays import Bools, Floats, Ints
from qsrr.feedback import progress
from qsrr.files import atomic_file
from qsrr.learn.intervals import ErrorQuantiles
from qsrr.pretraining.systems import in_phi, ph_series
from qsrr.runs.record import MeasuredRuns
from qsrr.sources.across_conditions.belief import NOTHING
from qsrr.sources.across_conditions.conditions import conditions_in
from qsrr.sources.across_conditions.narrowing import Narrowed, expected_by, in_order_of, narrow
from qsrr.sources.across_conditions.prior import (
    ACID,
    BASE,
    GROUP_FEATURES,
    NONE,
    OWN_FEATURES,
    PH_KNOTS,
    PRIOR_FILE,
    LawPrior,
)

_FAMILIES = list(combinations_with_replacement((BASE, ACID, NONE), 2))
_WIDE, _WIDE_SHARE = 2.5, 0.03
_ROUNDS = 2
_STEPS = 450
_RATE = 0.05
_FOLLOWED = 24
_COMPOUNDS_AT_ONCE = 16
_RUNS_AT_ONCE = 24
_PENALTY = 0.5
_COUNTS = (1, 2, 3, 4, 6, 10) * 3
_TRIPLES, _OF_TRIPLES = 16, 5.0
_GIVEN = (4, 11)
_SMALL_MISS = 0.08
# A rough guess at each coefficient's mean and spread, toward which the learned ones are drawn.
_OWN = np.array(
    [
        [2.0, 1.3, 2.0, 2.0, 0.0, -1.2, -0.2, -0.05, -0.3, 0, -1.0, 0],
        [2.0, 0.4, 0.5, 0.7, 0.2, 0.3, 0.1, 0.04, 0.05, 0.08, 1.0, 0.3],
    ]
)
_GROUP = np.array(
    [
        [-1.8, 0.1, 0.2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0],
        [1.0, 0.2, 0.4, 0.4, 0.1, 0.1, 0.4, 0.1, 0.2, 0.1, 0.2, 0.1, 0.15],
    ]
)
_SHRINKAGE = 6.0
_UNLEARNED = 2  # the last own features are of modifiers that the data lack


def _components() -> pd.DataFrame:
    rows = []
    for family, kinds in enumerate(_FAMILIES):
        groups = 2 - kinds.count(NONE)
        for width, step in ((1.0, 0.5 if groups == 1 else 1.0), (_WIDE, 1.5)):
            grids = [[0.0] if kind == NONE else np.arange(1.5, 11.6, step) for kind in kinds]
            pairs = [pair for pair in product(*grids) if kinds[0] != kinds[1] or pair[0] >= pair[1]]
            rows += [(family, *kinds, *pair, width) for pair in pairs if width == 1 or groups < 2]
    return pd.DataFrame(rows, columns=["family", "kind_0", "kind_1", "pka_0", "pka_1", "width"])


class _Learner(nn.Module):
    """All parameters start at zero, which is the rough guess."""

    def __init__(self, runs: int) -> None:
        super().__init__()
        own, group = len(OWN_FEATURES), len(GROUP_FEATURES)
        sizes = {
            "own_mean": (4, own),
            "group_mean": (3, group),
            "own_root": (own, own),
            "group_root": (3, group, own + group),
            "midpoints": (3, 3),
            "ph_offsets": (len(PH_KNOTS), 2),
            "lengths": (3, 4),
            "amplitudes": (4, 3),
            "ratios": (3, 2),
            "scatter": (1,),
            "of_runs": (runs,),
            "families": (len(_FAMILIES),),
            "densities": (3, 8),
            "second": (1,),
        }
        self.free = nn.ParameterDict(
            {name: torch.zeros(size, dtype=torch.float64) for name, size in sizes.items()}
        )
        self.table = _components()

    def penalty(self) -> Tensor:
        free = self.free
        roots = free["own_root"].tril(-1), free["group_root"].tril(len(OWN_FEATURES) - 1)
        each = [one.square().sum() for one in free.values()]
        return (torch.stack(each).sum() + _SHRINKAGE * sum(one.square().sum() for one in roots)) / 2

    def _coefficients(self, kinds: tuple[int, ...]) -> tuple[Tensor, Tensor]:
        free, own, group = self.free, torch.tensor(_OWN), torch.tensor(_GROUP)
        count, size = own.shape[1], group.shape[1]
        is_learned = torch.arange(count) < count - _UNLEARNED

        def root(values: Tensor, offset: int) -> Tensor:
            marks = torch.ones_like(values).tril(offset).triu(offset)
            return values.tril(offset - 1) + marks * values.exp()

        shift = free["own_mean"][3] + 0.3 * sum(free["own_mean"][kind] for kind in kinds)
        means = [own[0] + own[1] * shift * is_learned]
        learned = free["own_root"] * torch.outer(is_learned, is_learned)
        roots = [nn.functional.pad(own[1, :, None] * root(learned, 0), (0, 2 * size))]
        for place, kind in enumerate(kinds):
            # A second charge of one sign does less than the first.
            share = (0.3 * free["second"]).exp() if place and kinds[0] == kind else 1.0
            means.append(share * (group[0] + group[1] * free["group_mean"][kind]))
            on_own, alone = (group[1, :, None] * root(free["group_root"][kind], count)).split(
                [count, size], 1
            )
            parts = [alone * (place == 0), alone * (place == 1)]
            roots.append(torch.cat([on_own * is_learned, *parts], 1))
        return torch.cat(means), torch.cat(roots)

    def _log_weights(self, kinds: Tensor, pka: Tensor, family: Tensor, widths: Tensor) -> Tensor:
        bumps = torch.exp(-((pka[..., None] - torch.linspace(1.5, 11.5, 8)) ** 2) / 3)
        logits = (bumps * self.free["densities"][kinds]).sum((1, 2))
        group = 2 * family + (widths > 1)
        totals = torch.zeros(2 * len(_FAMILIES), dtype=torch.float64).index_add(
            0, group, logits.exp()
        )
        # The series is of drugs, and other compounds are more often neutral or acidic.
        shares = 0.7 * self.free["families"].softmax(0) + 0.3 / len(_FAMILIES)
        return (
            logits
            - totals[group].log()
            + (shares[family] * torch.where(widths > 1, _WIDE_SHARE, 1)).log()
        )

    def prior(self) -> LawPrior:
        free, table = self.free, self.table
        kinds, pka = (torch.tensor(table.filter(like=name).to_numpy()) for name in ("kind", "pka"))
        family, widths = (torch.tensor(table[name].to_numpy()) for name in ("family", "width"))
        means, roots = map(torch.stack, zip(*map(self._coefficients, _FAMILIES), strict=True))

        def tensor(values: Any) -> Tensor:
            return torch.tensor(values, dtype=torch.float64)

        lengths = tensor([[2.5, 2.0, 2.0, 4.0], [0.8, 1.0, 1.0, 2.0], [0.3, 0.5, 0.5, 0.5]])
        midpoints = tensor([[1, 0, 0], [-2, 0, 0], [2, 0, 0]]) + 0.5 * free["midpoints"]
        ratios = tensor([0.2, 0.3]) * free["ratios"].exp()
        return LawPrior(
            kinds=kinds,
            pka=pka,
            log_weights=self._log_weights(kinds, pka, family, widths),
            widths=widths,
            family=family,
            means=means,
            roots=roots,
            midpoints=midpoints,
            ph_offsets=0.8 * (0.7 * free["ph_offsets"]).expm1(),
            lengths=lengths * (0.5 * free["lengths"]).exp(),
            amplitudes=(tensor([0.02, 0.06, 0.06, 0.06])[:, None] * free["amplitudes"].exp()) ** 2,
            ratios=torch.cat([torch.ones(3, 1), ratios], 1),
            scatter=self.scatters().median()[None],
            shared=torch.zeros(1),
            error_sizes=torch.zeros(1),
        )

    def scatters(self) -> Tensor:
        """Each run's own, as a few went wrong for all compounds."""
        return 0.02 * (self.free["scatter"] + self.free["of_runs"]).exp()

    def arrays(self) -> LawPrior:
        with torch.no_grad():
            return LawPrior(**{name: one.numpy() for name, one in asdict(self.prior()).items()})


def training_runs(data: Path) -> tuple[MeasuredRuns, pd.DataFrame]:
    """Also returns the rows, with a `system` for each condition."""
    rows, methods = ph_series(data)
    rows = rows.query("set == 'train'").reset_index(drop=True)
    (owners, _), (numbers, systems) = (pd.factorize(rows[key]) for key in ("name", "system"))
    runs = MeasuredRuns(
        programs=[in_phi(methods[name]) for name in systems],
        of_row=numbers,
        owners=owners,
        inputs=np.array([conditions_in(methods[name]) for name in systems])[numbers],
        times=rows["rt_min"].to_numpy(float),
        hold_up_times=rows["t0_min"].to_numpy(float),
        dwell_times=rows["dwell_min"].to_numpy(float),
    )
    return runs, rows


def narrowed(prior: LawPrior, runs: MeasuredRuns) -> list[Narrowed]:
    numbers = pd.factorize(runs.owners, sort=True)[0]
    expected = [NOTHING] * (numbers.max() + 1)
    return narrow(prior, replace(runs, owners=numbers), expected, float(prior.scatter[0]))


def learn_prior(runs: MeasuredRuns, seed: int) -> LawPrior:
    """By how well a few runs predict others, which is how the prior is used.

    Between rounds the runs are made linear about their new fits.
    """
    torch.set_num_threads(1)
    learner, rng = _Learner(runs.of_row.max() + 1), np.random.default_rng(seed)
    optimiser = torch.optim.Adam(learner.parameters(), _RATE)
    for done in range(_ROUNDS):
        found = narrowed(learner.arrays(), runs)
        observed = [one.belief.observed for one in found]
        parts = [
            *(
                [getattr(one, key) for one in observed]
                for key in ("conditions", "gradients", "values")
            ),
            [one.timing for one in found],
        ]
        tensors = [torch.tensor(in_order_of(runs, part)) for part in parts]
        fits = ~in_order_of(runs, [one.is_stray for one in found])
        rows_of = [np.flatnonzero(fits & (runs.owners == one)) for one in np.unique(runs.owners)]
        rows_of = [rows for rows in rows_of if len(rows) >= _RUNS_AT_ONCE]
        triples = _triples(runs, fits)
        for step in progress(range(_STEPS), "Learning the prior", unit="steps"):
            optimiser.param_groups[0]["lr"] = _RATE * (1 - (done + step / _STEPS) / _ROUNDS)
            some = rng.permutation(len(rows_of))[:_COMPOUNDS_AT_ONCE]
            rows = np.array([rng.permutation(rows_of[one])[:_RUNS_AT_ONCE] for one in some])[
                :, None
            ]
            given = int(rng.integers(*_GIVEN))
            loss = _misfit(
                learner, given, torch.tensor(runs.of_row[rows]), *(one[rows] for one in tensors)
            )
            in_one_eluent = rng.permuted(triples[rng.permutation(len(triples))[:_TRIPLES]], axis=1)
            rows = in_one_eluent[:, None]
            own = torch.tensor(runs.of_row[rows]), *(one[rows] for one in tensors)
            loss = loss + _OF_TRIPLES * _misfit(learner, 2, *own)
            optimiser.zero_grad()
            (loss + _PENALTY * learner.penalty() / len(rows_of)).backward()
            torch.nn.utils.clip_grad_norm_(learner.parameters(), 20.0)
            optimiser.step()
    return learner.arrays()


def _triples(runs: MeasuredRuns, fits: Bools) -> Ints:
    """A compound's three gradients in one eluent, which alone show its law's curvature."""
    keys = pd.DataFrame(runs.inputs).assign(compound=runs.owners)[fits]
    return np.array([one.index for _, one in keys.groupby(list(keys)) if len(one) == 3])


def _misfit(learner: _Learner, given: int, runs: Tensor, *observed: Tensor) -> Tensor:
    """How badly each compound's first `given` runs predict its others."""
    prior, (conditions, gradients, values, timing) = learner.prior(), observed
    noise = torch.diag_embed(timing + learner.scatters()[runs] ** 2)

    def condition(components: Tensor, count: int) -> tuple[Tensor, Tensor, Tensor]:
        seen = prior.seen(torch, components, conditions[:, :, :count], gradients[:, :, :count])
        covariance = prior.covariance(torch, seen, seen) + noise[..., :count, :count]
        misses = values[..., :count] - seen.means
        root = torch.linalg.cholesky(covariance[..., :given, :given])
        both = torch.cat([misses[..., :given, None], covariance[..., :given, given:]], -1)
        whitened, links = torch.linalg.solve_triangular(root, both, upper=False).split(
            [1, count - given], -1
        )
        misfits = whitened.square().sum((2, 3)) / 2 + root.diagonal(dim1=2, dim2=3).log().sum(2)
        variances = covariance.diagonal(dim1=2, dim2=3)[..., given:] - links.square().sum(2)
        return (
            prior.log_weights[components] - misfits,
            misses[..., given:] - (links * whitened).sum(2),
            variances,
        )

    with torch.no_grad():  # following only the likeliest components is far quicker
        every = condition(torch.arange(len(prior.pka))[None], given)[0]
    log_weights, misses, variances = condition(every.topk(_FOLLOWED).indices, values.shape[-1])
    shares = log_weights.log_softmax(1)[..., None]
    student = -variances.log() / 2 - 2.5 * torch.log1p(misses.square() / variances / 4)
    of_mean = (shares.exp() * misses).sum(1)
    sizes = torch.log(of_mean.square() + timing[:, 0, given:] + _SMALL_MISS**2) / 2
    return (sizes - (shares + student).logsumexp(1)).sum(1).mean() / 2 - log_weights.logsumexp(
        1
    ).mean()


def rebuild_law_prior(data: Path, seed: int) -> None:
    """Errors are sized on a quarter of the compounds; then the prior is learned from all."""
    runs = training_runs(data)[0]
    is_out = runs.owners % 4 == 0
    without = learn_prior(runs.take(np.flatnonzero(~is_out)), seed)
    sizes = error_sizes(without, runs.take(np.flatnonzero(is_out)), seed)
    prior = replace(learn_prior(runs, seed), **sizes)
    with atomic_file(PRIOR_FILE) as scratch:
        arrays = {name: np.ascontiguousarray(one) for name, one in asdict(prior).items()}
        scratch.write_bytes(safetensors.numpy.save(arrays))


def error_sizes(prior: LawPrior, runs: MeasuredRuns, seed: int) -> dict[str, Floats]:
    """From random sets of a few runs, each predicting all the others."""
    rng, parts = np.random.default_rng(seed), []
    for draw, count in enumerate(_COUNTS):
        is_given = np.isin(runs.of_row, rng.permutation(np.unique(runs.of_row))[:count])
        given = runs.take(np.flatnonzero(is_given))
        for compound, one in zip(np.unique(given.owners), narrowed(prior, given), strict=True):
            others = runs.take(np.flatnonzero(~is_given & (runs.owners == compound)))
            ln_times, spreads = expected_by(
                others, one.belief.under(others.inputs), float(prior.scatter[0])
            )
            scores = (np.log(others.times) - ln_times) / spreads
            parts.append(
                pd.DataFrame(
                    {"draw": draw, "run": others.of_row, "time": ln_times, "score": scores}
                )
            )
    table = pd.concat(parts).sort_values(["draw", "run", "time"])
    quantiles = ErrorQuantiles.conformal(table["score"].to_numpy(), len(table))
    # What matters to a separation is how neighbours err together; their signs tell it robustly.
    agreement = np.sign(table["score"] * table.groupby(["draw", "run"])["score"].shift()).mean()
    shared = np.sin(np.pi / 2 * agreement).clip(0, 0.9)
    print(f"90 % lie within {quantiles.size_at(0.9):.2f}; neighbours' correlation is {shared:.2f}")
    return {
        "error_sizes": np.array([quantiles.levels, quantiles.sizes]),
        "shared": np.array([shared]),
    }
