"""The mixture that is being developed, under the trial method."""

from collections.abc import Callable

from qsrr.api.result import tell
from qsrr.app.commands import flags
from qsrr.app.state import State
from qsrr.app.tables import COMPOUNDS, ChosenTable, chosen_table
from qsrr.describing.compounds import Compounds
from qsrr.describing.pool import Resources
from qsrr.elution.response import Weights
from qsrr.errors import QsrrError
from qsrr.method.choice import choose_method
from qsrr.prediction.samples import MOST_COMPOUNDS, Sample, read_mixture
from qsrr.report.interactive import Figure, chromatogram_figure
from qsrr.report.simulation import report_simulation
from qsrr.tables.table import TableOptions
from qsrr.workflows.separation.simulate import Simulation, chosen_program, simulate_run

_MOST_ROWS = 10 * MOST_COMPOUNDS  # a compound may have a row for each of its runs


def mixture_table(state: State) -> ChosenTable | None:
    """None for a fitted model, which has compounds of its own."""
    return None if state.model().source.can.only_measured else chosen_table(state, COMPOUNDS)


def mixture_of(state: State) -> Compounds:
    """A library is refused before the time is spent on its structures."""
    model, table = state.model().source, mixture_table(state)
    if table is None:
        return read_mixture(model, None, TableOptions(), Resources())
    if (rows := len(table.read())) > _MOST_ROWS:
        raise QsrrError(f"a mixture has at most {MOST_COMPOUNDS} compounds, not {rows:,} rows")
    return read_mixture(model, table.source, table.options, Resources())


def mixture_arguments(state: State, method_file: str) -> tuple[list[str], list[str]]:
    """Those of `simulate` and `optimize`, and the files that they name."""
    table = mixture_table(state)
    named = [state.model_name(), *([table.source] if table else [])]
    return [*named, *flags(method=method_file), *(table.flags if table else [])], named


def sample_maker(state: State, compounds: Compounds) -> Callable[[], Sample]:
    """The reactive values are read now, so that the rest can run on another thread."""
    model, given = state.model().source, choose_method(state.trial_file())
    return lambda: Sample(model, compounds, given, TableOptions(), Resources(), True)


def trial_sample(state: State, compounds: Compounds) -> tuple[Sample, Figure]:
    """With its chromatogram, which is drawn before the slower chance of a separation is known."""
    if (program := state.trial().program) is None:
        raise QsrrError("the method has no program yet; give one on the Method page")
    sample = sample_maker(state, compounds)()
    return sample, chromatogram_figure(sample, chosen_program(sample, None, None), program)


def simulated(sample: Sample, goal: float) -> Simulation:
    run = simulate_run(sample, chosen_program(sample, None, None), Weights(r_goal=goal))
    tell(report_simulation(run).remarks)
    return run
