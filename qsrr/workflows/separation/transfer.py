"""Check a method, or move it to another column size, flow or instrument."""

from dataclasses import dataclass

from qsrr.errors import QsrrError
from qsrr.method.description import Method
from qsrr.method.expectations import Expectations, expectations


@dataclass(frozen=True)
class CheckedMethod:
    method: Method
    expected: Expectations


@dataclass(frozen=True)
class Transfer:
    old: CheckedMethod
    new: CheckedMethod
    is_flow_chosen: bool
    is_dwell_chosen: bool


def check_method(method: Method) -> CheckedMethod:
    return CheckedMethod(method, expectations(method))


def transfer_method(
    method: Method,
    column: tuple[float, float] | None,
    particle: float | None,
    flow: float | None,
    dwell_volume: float | None,
) -> Transfer:
    if all(change is None for change in (column, particle, flow, dwell_volume)):
        raise QsrrError(
            "--transfer needs what changes: --column, --particle, --flow or --dwell-volume"
        )
    length, diameter = column or (None, None)
    new = method.transfer(
        length_mm=length,
        diameter_mm=diameter,
        particle_um=particle,
        flow_ml_min=flow,
        dwell_ml=dwell_volume,
    )
    checked = check_method(method), check_method(new)
    return Transfer(*checked, flow is not None, dwell_volume is not None)
