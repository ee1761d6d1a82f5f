"""The report of a simulated run, and what an optimum's shares with it."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from qsrr.elution.peaks import NEVER, Peaks
from qsrr.elution.programs import Program
from qsrr.feedback import some_of
from qsrr.prediction.samples import Sample
from qsrr.report.method import add_instrument_table, instrument_table
from qsrr.report.page import Page, Report
from qsrr.report.remarks import Remark, caution
from qsrr.report.separation import chromatogram
from qsrr.workflows.separation.simulate import Simulation

NO_CHANCE = (
    "The model predicts reversed phase only, so it cannot tell whether this method separates the"
    " mixture, or is robust."
)


def report_simulation(result: Simulation) -> Report:
    sample, critical = result.sample, result.critical
    remarks = list(remarks_on_peaks(result.peaks))
    if critical:
        pair = f"The critical pair is {' and '.join(critical.names)}, Rs {critical.resolution:.2f}."
        chance = describe_chance(critical.chance, f"{critical.goal:g}", sample.is_measured)
        remarks.append(Remark(f"{pair} {chance}"))

    def draw() -> Page:
        page = Page("Simulated chromatogram")
        add_chromatogram(page, sample, result.program)
        page.say([*remarks, *left_out_of(sample)])
        if result.scores:
            page.table(pd.DataFrame([result.scores]))
        page.heading("Peaks")
        page.table(result.peaks.drop(columns=["standard_smiles", "changes"]))
        if result.method:
            add_instrument_table(page, result.method)
        return page

    return Report(remarks, {"peaks": result.peaks, **instrument_table(result.method)}, draw)


def worded_chance(chance: float | None) -> str:
    if chance is None:
        return "not known"
    if chance < 0.01:
        return "under 1 %"
    return "over 99 %" if chance > 0.99 else f"about {100 * chance:.0f} %"


def describe_chance(chance: float | None, goal: str, is_measured: bool) -> str:
    if chance is None:
        return NO_CHANCE
    advice = " Treat this as a first run; `qsrr fit` on its times makes the prediction firmer."
    return (
        f"Given the uncertainty of the {'fitted' if is_measured else 'predicted'} retention, the"
        f" chance that every pair reaches Rs {goal} is {worded_chance(chance)}."
    ) + advice * (not is_measured)


def add_chromatogram(page: Page, sample: Sample, program: Program) -> None:
    system = sample.system
    peaks = sample.peaks(program, system)
    seen = np.flatnonzero(peaks.times < NEVER)
    shown = Peaks(*(values[seen] for values in vars(peaks).values()))
    names = [sample.names[index] for index in seen]
    axes = chromatogram(shown, sample.amounts[seen], names, program, system, sample.axis.name)
    times = f"t0 {system.hold_up_time:.3g} min, dwell time {system.dwell_time:.3g} min"
    page.figure("chromatogram", axes, f"Program {program}; {times}, {system.plates:.0f} plates.")


def remarks_on_peaks(peaks: pd.DataFrame) -> Iterator[Remark]:
    flagged = peaks[peaks["warning"] != ""]
    if len(flagged):
        yield caution(f"{some_of((flagged['name'] + ': ' + flagged['warning']).tolist(), 3)}.")


def left_out_of(sample: Sample) -> Iterator[Remark]:
    if sample.refused:
        yield caution(f"Left out of the mixture: {'; '.join(sample.refused)}.")
