"""The kind of standards in a table: one method's times, isocratic runs, or a known program's."""

from dataclasses import replace

import numpy as np

from qsrr.elution.programs import Program
from qsrr.errors import QsrrError
from qsrr.feedback import note, warn
from qsrr.method.description import Method
from qsrr.method.differences import unknowable
from qsrr.method.programs import Gradients, looks_like_program, single_program
from qsrr.method.strength import put_on_axis
from qsrr.sources.base import RetentionSource
from qsrr.sources.dataset import has_levels
from qsrr.tables.retention.measurements import Measurements, derive_log_k


def kind_of_standards(
    base: RetentionSource,
    measured: Measurements,
    method: Method,
    gradient: Gradients | None,
    is_described: bool,
) -> tuple[bool, Program | None, Method]:
    """Whether they are isocratic runs to correct laws with; or else their program, if known.

    Also returns their method, without a program that they were not run under.
    """
    varies, source = has_levels(measured), measured.table.source
    if base.axis is None and varies:
        raise QsrrError(f"{source} has several strengths, and this model is for one method")
    is_other_mode = method.is_hilic and base.method.has_eluents and not base.method.is_hilic
    if base.axis is None or (is_other_mode and not varies):
        if gradient or method.program:
            note("This model has no laws for that method, so the result is for that one method.")
        return False, None, method
    typed = next((name for name in measured.gradients if looks_like_program(name)), None)
    setup = replace(base, method=replace(base.method, program=None, gradient=None)).under(method)
    if not method.has_eluents:  # %B has to mean later what it means now
        a, b = setup.method.a.solvents, setup.method.b.solvents
        method = replace(method, a=replace(method.a, solvents=a), b=replace(method.b, solvents=b))
    own = single_program(gradient, setup.scale) if gradient else None
    if own is None and not measured.strength and (found := setup.own_program()):
        own = found[1]
    if typed and (own or is_described) and (stated := single_program(typed, setup.scale)) != own:
        if own and (own.times, own.strengths) != (stated.times, stated.strengths):
            warn(f"{source}: its own gradient, {typed}, is used, and not the other one given.")
        own, method = stated, replace(method, program=None)
    if (own or measured.strength) and (doubt := unknowable(setup.method, base.method, base.axis)):
        warn(f"The laws keep the base model's shapes, and {doubt}: trust them near these runs.")
    if own is None:
        put_on_axis(measured, setup.scale)
        return measured.strength is not None, None, method
    if varies or np.isfinite(measured.log_k).any():
        raise QsrrError(f"with a program, {source} must hold retention times under that program")
    derive_log_k(measured)  # refuses times at or below t0
    measured.log_k = np.full(len(measured.times), np.nan)
    return False, own, method
