"""What a model can do. Other code asks this, and never which class a model is."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from qsrr.encoder.weights import Encoder
from qsrr.method.factors import Factors


@dataclass(frozen=True, kw_only=True)
class Capabilities:
    quantity: str = "logk"
    """What it predicts, before any program is applied."""
    is_log_of_quantity: bool = False
    """True if it was fitted to the logarithm of that."""
    direction: int = -1
    """−1 where retention falls with the eluent strength, and +1 where it rises."""
    usual_strengths: Sequence[float] = ()
    """Where it predicts when the user names no method."""
    needs_structures: bool = True
    encoder: Encoder | None = field(default=None, repr=False)
    any_method: bool = False
    """True if it predicts under any reversed-phase method, and knows what instruments are usual."""
    across_conditions: bool = False
    """True if it comes from scouting runs that may vary the pH, temperature or modifier."""
    factors: Factors = field(default_factory=dict)
    """The factors whose effect it predicts, each with the values that were measured."""
    compounds: Sequence[tuple[str, str]] = ()
    """The names and SMILES of those that it has scouting runs for."""
    unseen: Sequence[tuple[str, str]] = ()
    """Those of the same mixture that no run has shown yet."""
    only_measured: bool = False
    """True if it predicts no other compounds than these."""
    gradient_slopes: Sequence[float] = ()
    """Of its scouting runs."""
