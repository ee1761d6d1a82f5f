"""The best method for a mixture, how far it can be trusted, and which run to make next."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from qsrr.elution.optimiser import CONFIDENCE, SHORTEST, Limits, Problem, Search
from qsrr.elution.programs import Program
from qsrr.elution.response import Weights
from qsrr.errors import QsrrError
from qsrr.feedback import some_of
from qsrr.method.description import Method
from qsrr.method.factors import Factors
from qsrr.prediction.samples import Sample
from qsrr.workflows.separation.deviations import robustness_of
from qsrr.workflows.separation.maps import ResolutionMap, map_pairs, map_resolution
from qsrr.workflows.separation.method_lists import Listed, read_candidates
from qsrr.workflows.separation.near_optimum import TradeOff, inseparable_pairs, weigh_time
from qsrr.workflows.separation.next_run import (
    WORTH_TRYING,
    Candidate,
    Prospect,
    best_first,
    next_run,
    prospects_of,
)
from qsrr.workflows.separation.searching import Goal, limits_of, search_methods
from qsrr.workflows.separation.simulate import CriticalPair, chance_of_separating, critical_pair
from qsrr.workflows.separation.varied_factors import factors_to_vary, methods_over
from qsrr.workflows.separation.wash_steps import with_wash

_DRAWS = 500
_DRAWS_TO_INFORM = 60
_MOST_TO_INFORM = 40
_FINALISTS = 10


@dataclass(frozen=True, kw_only=True)
class Optimum:
    sample: Sample
    """Under the best method's pH, temperature and modifier."""
    goal: Goal
    varied: Factors
    program: Program
    """In the model's own unit, and without any wash."""
    method: Method | None
    """None where the program cannot be written in %B."""
    keeps_wash: bool
    peaks: pd.DataFrame
    critical: CriticalPair
    inseparable: list[tuple[str, str]]
    robustness: pd.DataFrame
    map_factors: list[tuple[str, str]]
    limits: Limits
    trade_off: TradeOff | None
    ranked: list[Prospect]
    """The user's candidates, if any."""
    next_run: Prospect
    reason: str
    next_method: Method | None

    def maps(self) -> Iterator[ResolutionMap]:
        """They take a while, and only a page needs them."""
        for pair in self.map_factors:
            yield map_resolution(
                self.sample, self.program, pair, self.varied, self.limits, self.goal.resolution
            )

    @property
    def winner(self) -> str | None:
        """The name of the best candidate."""
        return self.ranked[0].candidate.name if self.ranked else None

    @property
    def last_peak_min(self) -> float:
        return float(self.peaks["pred_rt_min"].max())


def find_optimum(
    sample: Sample,
    goal: Goal,
    weights: Weights,
    vary: Mapping[str, Any] | None,
    maps: Sequence[str],
    candidates: Sequence[Listed],
) -> Optimum:
    """With `candidates`, the best of those; else the best within the limits."""
    if len(sample.names) < 2:
        raise QsrrError(
            "a separation needs at least two compounds whose retention can be predicted"
        )
    if candidates and vary:
        raise QsrrError("give --candidates or --vary, not both")
    varied = {} if candidates else factors_to_vary(sample.setup, vary)
    judge = partial(prospects_of, goal=goal.resolution, max_time=goal.max_time, seed=goal.seed)
    ranked, hopeless, trade_off = [], [], None
    if candidates:
        ranked = judge(read_candidates(candidates, sample), draws=_DRAWS)
        finalists = [_as_simulated(one, goal) for one in ranked[:_FINALISTS]]
        options = ranked = best_first(finalists, goal.resolution) + ranked[_FINALISTS:]
        _, sample, program = ranked[0].candidate
        pairs, limits = map_pairs(maps, sample, varied), limits_of(sample, goal)
        sample.tell()
    else:
        system = sample.system
        pairs, limits = map_pairs(maps, sample, varied), limits_of(sample, goal)
        samples = sample.under(methods_over(sample.setup.stated, varied)) if varied else [sample]
        found = search_methods(samples, goal, weights)
        sample, program, search = found.sample, found.program, found.search
        hopeless = inseparable_pairs(
            sample, Problem(sample.nominal, system, limits, resolution=goal.resolution), search
        )
        if not search.is_feasible:
            raise QsrrError(_why_infeasible(search, goal, goal.draws_for(sample), hopeless))
        trade_off = weigh_time(found.problem, search)
        (optimum,) = judge([Candidate("optimum", sample, program)], draws=_DRAWS)
        options = [_as_simulated(optimum, goal)]
        if (options[0].chance or 0) < WORTH_TRYING:
            options += judge(_scouting_runs(samples, limits), draws=_DRAWS_TO_INFORM)
    peaks, (following, reason) = sample.peak_table(program), next_run(options)
    method, keeps_wash = _method_of(sample, program)
    chance = options[0].chance
    if options[0].last_peak_min > goal.max_time:  # it is the best of runs that are all too long
        chance = _chance_with_wash(sample, program, goal)
    critical = critical_pair(peaks, goal.resolution, chance)
    if following is not options[0]:
        following = _as_simulated(following, goal)
    return Optimum(
        sample=sample,
        goal=goal,
        varied=varied,
        program=program,
        method=method,
        keeps_wash=keeps_wash,
        peaks=peaks,
        critical=critical,
        inseparable=hopeless,
        robustness=robustness_of(sample, program),
        map_factors=pairs,
        limits=limits,
        trade_off=trade_off,
        ranked=ranked,
        next_run=following,
        reason=reason,
        next_method=_method_of(*following.candidate[1:])[0],
    )


def _as_simulated(prospect: Prospect, goal: Goal) -> Prospect:
    """With the chance that `simulate` gives its method file; or none, if it takes too long."""
    if prospect.chance is not None and prospect.last_peak_min > goal.max_time:
        return replace(prospect, chance=0.0)
    return replace(prospect, chance=_chance_with_wash(*prospect.candidate[1:], goal))


def _chance_with_wash(sample: Sample, program: Program, goal: Goal) -> float | None:
    """A peak that comes later than predicted may meet the wash."""
    method, keeps_wash = _method_of(sample, program)
    run = sample.setup.scale.on_axis(method.program) if method and keeps_wash else program
    return chance_of_separating(sample, run, goal.resolution)


def _method_of(sample: Sample, program: Program) -> tuple[Method | None, bool]:
    """Also says whether the sample's own wash follows the last peak."""
    method, system = sample.setup.scale.method_with(program), sample.system
    furthest = max(program.strengths, key=lambda x: abs(x - program.strengths[0]))
    if method is None or program.strengths[-1] != furthest:
        return method, False  # it has a return of its own
    peaks = sample.peaks(program, system)
    last_peak_end = np.max(peaks.times + 2 * (1 + system.tail_ratio) * peaks.sigmas)
    washed = with_wash(method, sample.setup.method, float(last_peak_end))
    return washed or method, washed is not None


def _scouting_runs(samples: list[Sample], limits: Limits) -> list[Candidate]:
    """A long and a short gradient over the whole range, under some of the varied conditions."""
    ends = [limits.low, limits.high][:: limits.direction]
    some = np.unique(np.linspace(0, len(samples) - 1, _MOST_TO_INFORM).round().astype(int))
    lengths = [max(round(limits.max_time * share, 1), 0.1) for share in (0.9, 0.3)]
    return [
        Candidate("scouting", samples[place], Program.from_points([0, length], ends))
        for place in some
        for length in lengths
    ]


def _why_infeasible(
    search: Search, goal: Goal, scenarios: int, pairs: list[tuple[str, str]]
) -> str:
    hopeless = [" and ".join(pair) for pair in pairs]
    in_time = search.times <= goal.max_time
    if goal.objective != SHORTEST or not in_time.any():
        return (
            f"no program within the limits elutes every compound in {goal.max_time:g} min; the"
            f" quickest takes {search.times.min():.3g} min. Raise --max-time, or allow a"
            " stronger eluent"
        )
    reason = f"no program within the limits reaches Rs {goal.resolution:g} in {goal.max_time:g} min"
    reason += f" with {CONFIDENCE:.0%} confidence" if scenarios else ""
    best = search.critical_resolutions[in_time].max()
    reason += f"; the best critical resolution found is {best:.2f}"
    reason += f", and these cannot be separated: {some_of(hopeless)}" if hopeless else ""
    return reason + ". --objective resolution gives the best that can be had"
