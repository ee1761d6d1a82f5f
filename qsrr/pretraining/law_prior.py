"""Learn the prior of `fit` from the training parts of the pH series and the isocratic set."""

import zlib
from dataclasses import asdict, replace
from itertools import combinations_with_replacement, product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import torch
from torch import Tensor, nn

from qsrr.arrays import Floats
from qsrr.elution.programs import Program, Programs
from qsrr.notes import progress
from qsrr.pretraining.runs import ISOCRATIC, RP_C18, in_phi, ph_series
from qsrr.sources.scouted.belief import NOTHING
from qsrr.sources.scouted.conditions import conditions_in
from qsrr.sources.scouted.narrowing import Narrowed, Runs, narrow
from qsrr.sources.scouted.prior import ACID, BASE, GROUP_FEATURES, NONE, OWN_FEATURES, LawPrior

_FAMILIES = list(combinations_with_replacement((BASE, ACID, NONE), 2))
_WIDE, _WIDE_SHARE = 2.5, 0.03
_ROUNDS, _STEPS, _RATE, _FOLLOWED, _AT_ONCE = 3, 120, 0.04, 8, 48
_ISOCRATIC_COMPOUNDS = 100
# A rough guess at each coefficient's mean and spread, toward which the learned ones are drawn.
_OWN = np.array(
    [
        [2.5, 1.2, 1.2, 1.8, -0.1, -0.7, -0.2, 0, -0.1, 0, -1.0, 0],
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

    def __init__(self) -> None:
        super().__init__()
        own, group = len(OWN_FEATURES), len(GROUP_FEATURES)
        sizes = {
            "own_mean": (4, own),
            "group_mean": (3, group),
            "own_root": (own, own),
            "group_root": (3, group, own + group),
            "midpoints": (3, 3),
            "lengths": (3, 4),
            "amplitudes": (4, 3),
            "ratios": (3, 2),
            "scatter": (1,),
            "families": (len(_FAMILIES),),
            "densities": (3, 8),
            "second": (1,),
        }
        self.free = nn.ParameterDict({name: torch.zeros(size, dtype=torch.float64) for name, size in sizes.items()})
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
            on_own, alone = (group[1, :, None] * root(free["group_root"][kind], count)).split([count, size], 1)
            parts = [alone * (place == 0), alone * (place == 1)]
            roots.append(torch.cat([on_own * is_learned, *parts], 1))
        return torch.cat(means), torch.cat(roots)

    def _log_weights(self, kinds: Tensor, pka: Tensor, family: Tensor, widths: Tensor) -> Tensor:
        bumps = torch.exp(-((pka[..., None] - torch.linspace(1.5, 11.5, 8)) ** 2) / 3)
        logits = (bumps * self.free["densities"][kinds]).sum((1, 2))
        group = 2 * family + (widths > 1)
        totals = torch.zeros(2 * len(_FAMILIES), dtype=torch.float64).index_add(0, group, logits.exp())
        # The series is of drugs, and other compounds are more often neutral or acidic.
        shares = 0.7 * self.free["families"].softmax(0) + 0.3 / len(_FAMILIES)
        return logits - totals[group].log() + (shares[family] * torch.where(widths > 1, _WIDE_SHARE, 1)).log()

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
            kinds,
            pka,
            self._log_weights(kinds, pka, family, widths),
            widths,
            family,
            means,
            roots,
            midpoints,
            lengths * (0.5 * free["lengths"]).exp(),
            (tensor([0.02, 0.06, 0.06, 0.06])[:, None] * free["amplitudes"].exp()) ** 2,
            torch.cat([torch.ones(3, 1), ratios], 1),
            0.02 * free["scatter"].exp(),
            torch.zeros(1),
            torch.zeros(1),
        )

    def arrays(self) -> LawPrior:
        with torch.no_grad():
            return LawPrior(**{name: one.numpy() for name, one in asdict(self.prior()).items()})


def training_runs(data: Path) -> tuple[Runs, pd.DataFrame]:
    """Also returns the rows, with a `system` for each condition."""
    series, methods = ph_series(data)
    series = series.query("set == 'train'")
    programs = {system: in_phi(method) for system, method in methods.items()}
    levels = pd.read_csv(data / ISOCRATIC / "logk.csv").query("set == 'train'")
    names = sorted(set(levels["name"]), key=lambda name: zlib.crc32(name.encode()))
    levels = levels[levels["name"].isin(names[:_ISOCRATIC_COMPOUNDS])]
    levels = levels.assign(system=ISOCRATIC, t0_min=1.0, dwell_min=0.0, rt_min=1 + 10 ** levels["logk"])
    rows = pd.concat([series, levels.assign(name=levels["name"] + ", isocratic")], ignore_index=True)
    each = [*series["system"].map(programs), *(Program.from_points([0], [x]) for x in levels["phi"])]
    conditions = {name: conditions_in(one) for name, one in (methods | {ISOCRATIC: RP_C18}).items()}
    runs = Runs(
        Programs.of(each),
        pd.factorize(rows["name"])[0],
        np.array([conditions[system] for system in rows["system"]]),
        *(rows[column].to_numpy(float) for column in ("rt_min", "t0_min", "dwell_min")),
    )
    return runs, rows


def narrowed(prior: LawPrior, runs: Runs) -> list[Narrowed]:
    numbers = pd.factorize(runs.compounds, sort=True)[0]
    expected = [NOTHING] * (numbers.max() + 1)
    return narrow(prior, replace(runs, compounds=numbers), expected, float(prior.scatter[0]))


def learn_prior(runs: Runs, seed: int) -> LawPrior:
    """By the marginal likelihood. Between rounds the runs are made linear about their new fits."""
    torch.set_num_threads(1)
    learner, rng = _Learner(), np.random.default_rng(seed)
    optimiser = torch.optim.Adam(learner.parameters(), _RATE)
    for done in range(_ROUNDS):
        before = learner.arrays()
        parts = _padded(narrowed(before, runs), float(before.scatter[0]))
        for step in progress(range(_STEPS), "Learning the prior", unit="steps"):
            optimiser.param_groups[0]["lr"] = _RATE * (1 - (done + step / _STEPS) / _ROUNDS)
            some = rng.permutation(len(parts[0]))[:_AT_ONCE]
            loss = _misfit(learner.prior(), *(part[some] for part in parts))
            optimiser.zero_grad()
            (loss + learner.penalty() / len(parts[0])).backward()
            optimiser.step()
    return learner.arrays()


def _padded(found: list[Narrowed], scatter: float) -> list[Tensor]:
    """Each compound's likeliest components; and its runs that fit, padded with empty ones."""
    size, rows = max(len(one.slack) for one in found), []
    for one in found:
        seen, kept = one.belief.observed, ~one.is_stray
        timing = np.diag(seen.covariance) - scatter**2
        parts: list[Floats] = [seen.conditions, seen.gradients, seen.values, timing]
        empty = size - kept.sum()
        parts = [np.concatenate([part[kept], np.zeros((empty, *part.shape[1:]))]) for part in parts]
        parts[-1][size - empty :] = 1e4
        rows.append([one.belief.likeliest(_FOLLOWED), *(part[None] for part in parts)])
    return [torch.tensor(np.array(part)) for part in zip(*rows, strict=True)]


def _misfit(
    prior: LawPrior, components: Tensor, conditions: Tensor, gradients: Tensor, values: Tensor, timing: Tensor
) -> Tensor:
    seen = prior.seen(torch, components, conditions, gradients)
    root = torch.linalg.cholesky(prior.covariance(torch, seen, seen) + torch.diag_embed(timing + prior.scatter**2))
    whitened = torch.linalg.solve_triangular(root, (values - seen.means)[..., None], upper=False)
    misfits = whitened.square().sum((2, 3)) / 2 + root.diagonal(dim1=2, dim2=3).log().sum(2)
    return -torch.logsumexp(prior.log_weights[components] - misfits, 1).mean()
