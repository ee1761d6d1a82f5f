"""The compounds of a library that are most worth injecting under the new method."""

import numpy as np
import pandas as pd

from qsrr.arrays import Ints
from qsrr.errors import QsrrError
from qsrr.feedback import counted
from qsrr.learn.correction import most_informative
from qsrr.learn.gaussian import Conditioned
from qsrr.learn.robust_process import RobustProcess
from qsrr.prediction.table import DECIMALS, beside_input
from qsrr.workflows.moving.expectation import by_methods, by_old_times
from qsrr.workflows.moving.preparation import Prepared

_MOST_CANDIDATES = 1500


def choose(prepared: Prepared, count: int) -> pd.DataFrame:
    """The library's rows, best first. They add most to any standards that were already run."""
    guess, old, known = prepared.guess, prepared.old_times, prepared.places_of_standards
    structures = prepared.structures
    expected = by_methods(guess, structures) if guess else by_old_times(old, structures, 1.0, 1.0)
    candidates = _candidates(prepared)
    if not 1 <= count <= len(candidates):
        usable = counted(len(candidates), "usable compound")
        raise QsrrError(f"cannot choose {count} standards from {usable}")
    shared, whole = RobustProcess(expected.terms).covariance(np.append(candidates, known))
    own, size = whole - np.diag(shared), len(candidates)
    measured = Conditioned(shared[size:, size:] + np.diag(own[size:]), np.zeros(len(known)))
    left = shared[:size, :size] - shared[:size, size:] @ measured.gains(shared[:size, size:])
    # The usual variance is mixed in, or the precise peaks at the front would all be chosen.
    # A compound that may not elute at all is no standard.
    is_late = expected.times[candidates] > (guess.own.new.end if guess else np.inf)
    noise = np.sqrt((own[:size] + np.median(own)) / 3) * np.where(is_late, 100, 1)
    chosen = candidates[most_informative(left / np.outer(noise, noise), count)]
    added = pd.DataFrame({"priority": range(1, count + 1)})
    if guess:
        added["expected_rt_min"] = expected.times[chosen].round(DECIMALS)
    return beside_input(prepared.library.table.frame.iloc[prepared.rows[chosen]], added)


def _candidates(prepared: Prepared) -> Ints:
    """One row of each compound that has an old time, and is no standard yet; in order of that."""
    compounds, old = prepared.library.compounds, prepared.old_times
    labels = compounds.labels
    keys = pd.Series([compounds.smiles[row] or labels[row] for row in prepared.rows])
    is_free = np.isfinite(old) & ~keys.isin(keys[prepared.places_of_standards])
    places = keys[is_free].drop_duplicates().index.to_numpy()
    places = places[np.argsort(old[places], kind="stable")]
    return places[np.linspace(0, len(places) - 1, min(len(places), _MOST_CANDIDATES)).astype(int)]
