"""Flow programs against SciPy's solve_ivp; and the speed at constant flow against a release's."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
from common import arguments, run_under, show
from scipy.integrate import solve_ivp
from solver import KNOTS, plain_ln_k, random_laws

from qsrr.elution.gradient import elute_pairs
from qsrr.elution.programs import Program, Programs

PAIRS, ROUNDS, HOLD_UP_ML, DWELL_ML = 50, 15, 0.9, 0.6
# Run in a process of its own, with one version of qsrr on the path.
TIMING = """
import json, time, numpy as np, solver
from qsrr.elution.gradient import elute
rng = np.random.default_rng(0)
laws, programs, seconds = solver.random_laws(rng), solver.random_programs(rng), {}
for law in laws:
    started = time.process_time()
    elute(law, programs.take(np.arange(300)), solver.T0, solver.DWELL)
    seconds[law.name] = time.process_time() - started
print(json.dumps(seconds))
"""


def by_the_clock(ln_k, program: Program) -> float:
    """Follow the band along the column, in the eluent that has reached where it is."""
    edges = [*program.times, 1e4]
    grid = np.unique([np.linspace(a, b, 5000) for a, b in zip(edges, edges[1:], strict=False)])
    middles = np.interp((grid[1:] + grid[:-1]) / 2, program.times, program.flows)
    pumped = np.append(0, np.cumsum(np.diff(grid) * middles))

    def speed(time, state):
        flow, left_pump = np.interp(time, program.times, program.flows), state[1] - DWELL_ML
        clock = np.interp(left_pump - state[0] * HOLD_UP_ML, pumped, grid)
        k = np.exp(ln_k(float(np.interp(clock, program.times, program.strengths))))
        return flow / HOLD_UP_ML / (1 + k), flow

    def at_outlet(time, state):
        return state[0] - 1

    at_outlet.terminal = True
    path = solve_ivp(speed, (0, 1e4), [0, 0], events=at_outlet, rtol=1e-10, atol=1e-12)
    return float(path.t_events[0][0])


def agreement(rng: np.random.Generator) -> dict[str, float]:
    """A hold, a ramp, a wash and a return, with another flow at each point."""
    programs = []
    for _ in range(PAIRS):
        times = np.append(0, rng.uniform([0.2, 3, 0.1, 2, 0.1], [2, 15, 1, 5, 1]).cumsum())
        start = rng.uniform(0.02, 0.3)
        strengths = [start, start, rng.uniform(0.5, 0.9), KNOTS[-1], KNOTS[-1], start]
        programs.append(Program.from_points(times, strengths, flows=list(rng.uniform(0.4, 1.6, 6))))
    flows, largest = np.array([one.flows[0] for one in programs]), {}
    for law in random_laws(rng):
        each = law.take(np.arange(PAIRS)), Programs.of(programs)
        ours = elute_pairs(*each, HOLD_UP_ML / flows, DWELL_ML / flows).time
        theirs = [by_the_clock(plain_ln_k(law, i), one) for i, one in enumerate(programs)]
        largest[law.name] = 1e6 * np.abs(ours - theirs).max()
    return largest


def seconds_of(checkout: Path) -> dict[str, float]:
    return json.loads(run_under(checkout, "-c", TIMING))


if __name__ == "__main__":
    release = {"type": Path, "help": "a checkout of the version to compare the speed with"}
    options = arguments(__doc__, release=release)
    show("Largest difference, in 1e-6 min", [agreement(np.random.default_rng(0))])
    if options.release:
        # A machine's speed drifts, so each pair of neighbouring runs gives one ratio.
        pairs = [
            (seconds_of(Path(__file__).parents[1]), seconds_of(options.release))
            for _ in range(ROUNDS)
        ]
        ratios = pd.DataFrame([pd.Series(now) / pd.Series(then) for now, then in pairs])
        quartiles = ratios.quantile([0.25, 0.5, 0.75]).to_dict()
        show(f"Constant flow: time over the release's, quartiles of {ROUNDS} pairs", quartiles)
