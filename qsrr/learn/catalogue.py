"""The learners that `--model` names."""

from collections.abc import Sequence

from qsrr.arrays import Floats
from qsrr.errors import QsrrError
from qsrr.learn.base import Regressor
from qsrr.learn.blending import BlendRegressor
from qsrr.learn.forest import ForestRegressor
from qsrr.learn.gaussian_process import GaussianProcess
from qsrr.learn.networks import NetworkEnsemble
from qsrr.learn.pls import PlsRegressor
from qsrr.learn.selected import GaAnnRegressor, MlrRegressor, usual_members

LEARNERS = ("auto", "ga-ann", "gp", "forest", "networks", "pls", "mlr")
MOST_FOR_GAUSSIAN_PROCESS = 3000


def check_learner(name: str) -> None:
    if name not in LEARNERS:
        raise QsrrError(f"'{name}' is no model; choose from {', '.join(LEARNERS)}")


def make_learner(
    name: str,
    compounds: int,
    families: Sequence[str],
    costs: Floats,
    seed: int,
    subset_size: int | None = None,
    members: int | None = None,
) -> Regressor:
    check_learner(name)
    is_large = compounds > MOST_FOR_GAUSSIAN_PROCESS
    if name == "gp" and is_large:
        raise QsrrError(f"gp takes up to {MOST_FOR_GAUSSIAN_PROCESS:,} compounds; use auto")
    learners: dict[str, Regressor] = {
        "gp": GaussianProcess(list(families), seed),
        "forest": ForestRegressor(random_state=seed),
        "ga-ann": GaAnnRegressor(subset_size, n_members=members, costs=costs, random_state=seed),
        "networks": wide_networks(compounds, members or 4, seed),
        "pls": PlsRegressor(random_state=seed),
        "mlr": MlrRegressor(subset_size, costs, seed),
    }
    if name != "auto":
        return learners[name]
    # As one voice of three, ga-ann needs fewer runs and members than on its own.
    learners["ga-ann"].set_params(n_subsets=8, n_members=members or usual_members(compounds) // 3)
    chosen = ("networks", "forest") if is_large else ("gp", "forest", "ga-ann")
    return BlendRegressor({part: learners[part] for part in chosen}, seed)


def wide_networks(compounds: int, members: int, seed: int) -> NetworkEnsemble:
    """Networks on every descriptor, for tables too large for a Gaussian process."""
    epochs = min(max(400_000 // compounds, 6), 60)
    return NetworkEnsemble(
        n_members=members,
        n_hidden=64,
        max_epochs=epochs,
        patience=epochs,
        learning_rate=1e-3,
        validation_fraction=0.05,
        activation="relu",
        batch_size=min(128, max(4, compounds // 12)),
        random_state=seed,
    )
