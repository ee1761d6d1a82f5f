"""What is said about a result."""

from typing import NamedTuple


class Remark(NamedTuple):
    text: str
    is_warning: bool = False


def caution(text: str) -> Remark:
    return Remark(text, is_warning=True)


def worded_mae(sizes: dict[str, float], prefix: str, label: str) -> str:
    """The MAE from `error_sizes`, and that of the times where there is one."""
    unit = "min" if label.endswith("(min)") else f"in {label}"
    text, minutes = f"{sizes[f'{prefix}_mae']:.3g} {unit}", sizes.get(f"{prefix}_mae_min")
    return text if minutes is None else f"{text} ({minutes:.3g} min)"
