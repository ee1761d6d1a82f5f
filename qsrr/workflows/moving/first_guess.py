"""New times from the two methods alone: `rp`, which has learned the library's old times."""

from dataclasses import dataclass, replace

import numpy as np

from qsrr.arrays import Bools, Floats, Ints
from qsrr.describing.features import FeatureMatrix
from qsrr.describing.pool import Resources
from qsrr.method.description import Method
from qsrr.method.setup import Setup
from qsrr.runs.record import MeasuredRuns
from qsrr.sources.any_method.calibration import MOST_VALUES
from qsrr.sources.any_method.errors import carried_between
from qsrr.sources.any_method.instrument import with_learned_method
from qsrr.sources.any_method.model import NINETY_PERCENT, AnyMethodModel
from qsrr.workflows.moving.carrying import Passage, Run

_ENOUGH_DONORS = 30
_STEP, _LARGEST_SCATTER = 0.2, 3.0  # in ln k
_EARLIEST_IN_T0 = 0.7
# Common analytes over the whole range of polarity. They lend their laws to unknown structures.
_USUAL_COMPOUNDS = (
    *("O=c1cc[nH]c(=O)[nH]1", "Nc1ncnc2[nH]cnc12", "NC(=O)c1cccnc1", "NC(Cc1ccccc1)C(=O)O"),
    *("CC(=O)Nc1ccc(O)cc1", "Cn1cnc2c1c(=O)n(C)c(=O)n2C", "NC(Cc1c[nH]c2ccccc12)C(=O)O"),
    *("CC(C)NCC(O)COc1ccc(CC(N)=O)cc1", "Nc1ccc(S(=O)(=O)Nc2ncccn2)cc1", "O=C(O)CNC(=O)c1ccccc1"),
    *("COc1cc(Cc2cnc(N)nc2N)cc(OC)c1OC", "COc1cc(C=CC(=O)O)ccc1O", "CCOc1ccc(NC(C)=O)cc1"),
    *("Cc1cc(NS(=O)(=O)c2ccc(N)cc2)no1", "CC(C)NCC(O)COc1cccc2ccccc12", "CCNc1nc(Cl)nc(NC(C)C)n1"),
    *("NC(=O)N1c2ccccc2C=Cc2ccccc21", "O=C1CC(c2ccc(O)cc2)Oc2cc(O)cc(O)c21"),
    *("CC12CCC(=O)C=C1CCC1C2C(O)CC2(C)C1CCC2(O)C(=O)CO", "CN(C)CCC=C1c2ccccc2CCc2ccccc21"),
    *("CN(C)C(=O)Nc1ccc(Cl)c(Cl)c1", "CN1C(=O)CN=C(c2ccccc2)c2cc(Cl)ccc21"),
    *("CC(=O)CC(c1ccccc1)c1c(O)c2ccccc2oc1=O", "CC(C)(C)C(O)(CCc1ccc(Cl)cc1)Cn1cncn1"),
    *("CC(=O)C1CCC2C3CCC4=CC(=O)CCC4(C)C3CCC12C", "O=C(O)Cc1ccccc1Nc1c(Cl)cccc1Cl"),
    *("CCCCOC(=O)c1ccccc1C(=O)OCCCC", "CC(C)OC(=O)C(C)(C)Oc1ccc(C(=O)c2ccc(Cl)cc2)cc1"),
    *("CCCCCC=CCC=CCCCCCCCC(=O)O", "CCCCCCCCCCCCCCCC(=O)NCCO"),
    "CCCCC(CC)COC(=O)c1ccccc1C(=O)OCC(CC)CCCC",
)


@dataclass(frozen=True)
class FirstGuess:
    """`own` has each row's laws, and `typical` those that are usual at its old time."""

    own: Passage
    typical: Passage
    has_structure: Bools
    unmeasured_errors: Floats
    """The standard deviation, in minutes, of a time that comes from the structure alone."""
    other_chemistry: float
    """From 0 for the same column and eluents, to 1 for quite different ones."""
    stated: tuple[Method, Method]
    """The old and the new method, without what was assumed or learned."""
    new_method: Method
    method_doubt: str
    doubts: list[str]
    scatter: float
    """How far, in ln k, compounds that eluted together part under the new method."""
    is_far_off: Bools
    """Whether a row's old time is far from what its structure suggests."""


def first_guess(
    rp: AnyMethodModel,
    structures: list[str],
    old_times: Floats,
    matrix: FeatureMatrix,
    methods: tuple[Method, Method],
    resources: Resources,
) -> FirstGuess:
    """`matrix` has the descriptors of `rp`, which are NaN for a row without a structure."""
    has_structure, has_time = np.isfinite(matrix.values[:, 0]), np.isfinite(old_times)
    donors = np.flatnonzero(has_structure & has_time)
    model = _knowing(rp, structures, old_times, matrix, donors, rp.under(methods[0]))
    old, new = model.under(methods[0]), model.under(methods[1])
    passage, errors, doubts = _laws(model, matrix, (old, new), old_times)
    lent = _take(passage, donors)
    if len(donors) < _ENOUGH_DONORS:
        usual = rp.features.of_structures(_USUAL_COMPOUNDS, resources)
        more = _laws(model, usual, (old, new), np.full(len(usual.faults), np.nan))[0]
        more = more._replace(old_times=more.old.times(more.old_laws))
        lent = Passage(*lent[:2], *map(np.concatenate, zip(lent[2:], more[2:], strict=True)))
    typical = _typical(lent, np.where(has_time, old_times, _guessed_old(passage)))
    own = passage._replace(
        old_laws=np.where(has_structure[:, None], passage.old_laws, typical.old_laws),
        new_laws=np.where(has_structure[:, None], passage.new_laws, typical.new_laws),
    )
    change = _other_chemistry(rp, old.method, new.method)
    stated = methods[0], methods[1].over(methods[0])
    doubt = new.doubt or old.doubt
    far_off = model.measurements.far_off if model.measurements else frozenset()
    return FirstGuess(
        own=own,
        typical=typical,
        has_structure=has_structure,
        unmeasured_errors=errors,
        other_chemistry=change,
        stated=stated,
        new_method=new.method,
        method_doubt=doubt,
        doubts=doubts,
        scatter=_scatter(lent),
        is_far_off=has_time & np.array([one in far_off for one in structures], dtype=bool),
    )


def _scatter(donors: Passage) -> float:
    times, typical = donors.new_times(), _typical(donors, donors.old_times)
    by_height = (donors.with_new_heights(_STEP).new_times() - times) / _STEP
    apart = np.abs(times - typical.new_times()) / np.maximum(by_height, 0.1 * donors.new.front)
    return float(np.sqrt(np.mean(np.minimum(apart, _LARGEST_SCATTER) ** 2)))


def _knowing(
    rp: AnyMethodModel,
    smiles: list[str],
    times: Floats,
    matrix: FeatureMatrix,
    rows: Ints,
    setup: Setup,
) -> AnyMethodModel:
    run, stated = Run.of(setup), replace(setup.stated, name=None)
    assumes_hold_up = not (stated.t0_min or stated.column.porosity)
    rows = rows[times[rows] > _EARLIEST_IN_T0 * run.front * (0.5 if assumes_hold_up else 1)]
    if len(rows) == 0:
        return replace(rp, method=stated)
    # More would teach little more, and each of the others still keeps its own time.
    rows = rows[np.argsort(times[rows], kind="stable")]
    rows = rows[np.unique(np.linspace(0, len(rows) - 1, MOST_VALUES).astype(int))]
    structures, ones = [smiles[row] for row in rows], np.ones(len(rows))
    runs = MeasuredRuns(
        methods=[replace(setup.method, name=None)],
        programs=[run.program],
        structures=structures,
        owners=np.unique(structures, return_inverse=True)[1],
        rows=rows,
        inputs=matrix.values[rows],
        times=times[rows],
        hold_up_times=run.hold_up_time * ones,
        dwell_times=run.dwell_time * ones,
        assumes_hold_up=np.full(len(rows), assumes_hold_up),
        assumes_dwell=np.full(len(rows), stated.dwell_time is None and not run.is_isocratic),
    )
    return with_learned_method(rp.knowing(runs, rp.points_of(runs)), stated)


def _laws(
    model: AnyMethodModel, matrix: FeatureMatrix, setups: tuple[Setup, Setup], times: Floats
) -> tuple[Passage, Floats, list[str]]:
    """Also the errors of the new times by the model, and its doubts about each structure."""
    runs, laws, errors = (
        [*map(Run.of, setups)],
        np.full((2, len(times), 3), np.nan),
        np.zeros(len(times)),
    )
    for own, setup in zip(laws, setups, strict=True):
        estimates = model.estimate_from(matrix, [setup.method], np.zeros(len(times), dtype=int))
        for group in estimates.groups:
            own[group.rows] = group.law.parameters
    for group in estimates.groups:
        _, low, high = group.interval(lambda law: runs[1].times(law.parameters), 0.9)
        errors[group.rows] = (high - low) / 2 / NINETY_PERCENT
    return Passage(runs[0], runs[1], laws[0], laws[1], times), errors, estimates.doubts


def _take(passage: Passage, rows: Ints) -> Passage:
    return Passage(passage.old, passage.new, *(values[rows] for values in passage[2:]))


def _guessed_old(passage: Passage) -> Floats:
    """By the structure; for a row that has none either, any time will do."""
    times, rows = np.ones(len(passage.old_times)), np.isfinite(passage.old_laws[:, 0])
    times[rows] = passage.old.times(passage.old_laws[rows])
    return times


def _typical(donors: Passage, old_times: Floats) -> Passage:
    """The mean laws of the donors that elute near each of these times."""
    from scipy.ndimage import gaussian_filter1d

    donors = _take(donors, np.argsort(donors.old_times, kind="stable"))
    laws = np.hstack([donors.old_laws, donors.new_laws])
    smooth = gaussian_filter1d(laws, np.sqrt(len(laws)) * 0.7, axis=0, mode="reflect")
    near = np.column_stack([np.interp(old_times, donors.old_times, one) for one in smooth.T])
    return Passage(donors.old, donors.new, near[:, :3], near[:, 3:], old_times)


def _other_chemistry(rp: AnyMethodModel, old: Method, new: Method) -> float:
    any_compound, only = rp.errors.centre[None] + rp.errors.scale, np.zeros(1, dtype=int)
    points = (rp.errors.points(rp.network, any_compound, [one], only) for one in (old, new))
    return float(np.sqrt(np.clip(2 * (1 - carried_between(*points)[0]), 0, 1)))
