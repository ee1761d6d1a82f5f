"""Chromatographic retention from molecular structure.

The names in `__all__` are the whole public API; docs/python.md describes them. They load on
first use, so that importing qsrr is quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from qsrr.errors import QsrrError
from qsrr.version import __version__

if TYPE_CHECKING:
    from qsrr.api.batches import descriptors
    from qsrr.api.charges import apriori, eluent
    from qsrr.api.equations import koppel_palm
    from qsrr.api.fitting import calibrate, fit
    from qsrr.api.loading import load
    from qsrr.api.moving import move_library
    from qsrr.api.peaks import peaks
    from qsrr.api.responses import plan, score, surface
    from qsrr.api.result import Result
    from qsrr.api.separations import optimize, simulate
    from qsrr.api.training import compare, train
    from qsrr.describing.pool import Resources
    from qsrr.learn.genetic import GeneticSelector
    from qsrr.learn.networks import NetworkEnsemble
    from qsrr.method.description import Method
    from qsrr.model import Model
    from qsrr.tables.table import TableOptions

__all__ = [
    "GeneticSelector",
    "Method",
    "Model",
    "NetworkEnsemble",
    "QsrrError",
    "Resources",
    "Result",
    "TableOptions",
    "__version__",
    "apriori",
    "calibrate",
    "compare",
    "descriptors",
    "eluent",
    "fit",
    "koppel_palm",
    "load",
    "move_library",
    "optimize",
    "peaks",
    "plan",
    "score",
    "simulate",
    "surface",
    "train",
]

_HOMES = {
    "api.batches": ["descriptors"],
    "api.charges": ["apriori", "eluent"],
    "api.equations": ["koppel_palm"],
    "api.fitting": ["calibrate", "fit"],
    "api.loading": ["load"],
    "api.moving": ["move_library"],
    "api.peaks": ["peaks"],
    "api.responses": ["plan", "score", "surface"],
    "api.result": ["Result"],
    "api.separations": ["optimize", "simulate"],
    "api.training": ["compare", "train"],
    "describing.pool": ["Resources"],
    "learn.genetic": ["GeneticSelector"],
    "learn.networks": ["NetworkEnsemble"],
    "method.description": ["Method"],
    "model": ["Model"],
    "tables.table": ["TableOptions"],
}


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"qsrr.{home}"), name)
    raise AttributeError(f"module 'qsrr' has no attribute '{name}'")


def __dir__() -> list[str]:
    return list(__all__)  # for a notebook's completion
