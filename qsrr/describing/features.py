"""A named list of descriptors, such as ``rdkit+morgan``, and its matrix for some compounds."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from qsrr.arrays import Floats, Ints
from qsrr.describing.compounds import Compounds
from qsrr.describing.gathering import Gathering
from qsrr.describing.pool import Resources
from qsrr.describing.sets import SETS
from qsrr.describing.tasks import Describe
from qsrr.encoder.features import encode
from qsrr.encoder.graphs import Graph
from qsrr.encoder.weights import Encoder, bundled_encoder
from qsrr.errors import QsrrError, RowError
from qsrr.feedback import progress

PRETRAINED = "pretrained"
OWN_COLUMNS = "columns"
DEFAULT_DESCRIPTORS = "pretrained+rdkit+morgan+stereo"
READABLE_DESCRIPTORS = "rdkit+morgan+stereo"
"""The default of the models whose point is a short list of descriptors that can be read."""
_COMPOUNDS_AT_ONCE = 2000
_MOST_REMEMBERED = 300
_ENCODER_LAYERS = {
    "output": "the encoder's standardised prediction for this system or property",
    "hidden": "a unit of the encoder's last layer",
    "pooled": "an atom feature of the encoder, summed over the molecule",
}


@dataclass(frozen=True)
class FeatureMatrix:
    """A row for each compound; that of one with a fault is all NaN."""

    values: Floats
    faults: list[str]
    elements: list[frozenset[int]]
    heavy_atoms: Ints

    def take(self, rows: Ints) -> "FeatureMatrix":
        faults, elements = [self.faults[i] for i in rows], [self.elements[i] for i in rows]
        return FeatureMatrix(self.values[rows], faults, elements, self.heavy_atoms[rows])

    def only(self, columns: Ints) -> "FeatureMatrix":
        return replace(self, values=self.values[:, columns])


@dataclass(frozen=True)
class Features:
    """Descriptors by their full names, ``set:descriptor``, as sets share some short ones."""

    names: list[str]
    encoder: Encoder | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        """What it remembers does not travel to a worker."""
        return Features, (self.names, self.encoder)

    @classmethod
    def parse(cls, spec: str, encoder: Encoder | None = None) -> "Features":
        """Read sets joined by ``+``; ``columns:A,B`` names columns of the user's own table."""
        names: list[str] = []
        for part in spec.split("+"):
            set_name, _, listed = part.strip().partition(":")
            set_name = set_name.lower()
            if set_name in (OWN_COLUMNS, "column") and listed:
                set_name, members = OWN_COLUMNS, [name.strip() for name in listed.split(",")]
            elif set_name == PRETRAINED and not listed:
                encoder = encoder or bundled_encoder()
                members = encoder.feature_names
            elif set_name in SETS and not listed:
                members = list(SETS[set_name].meanings)
            else:
                raise QsrrError(
                    f"'{part}' is no descriptor set; join any of {PRETRAINED}, {', '.join(SETS)} "
                    f"and {OWN_COLUMNS}:NAME,NAME with +"
                )
            names += [f"{set_name}:{member}" for member in members]
        return cls(list(dict.fromkeys(names)), encoder)

    @cached_property
    def by_set(self) -> dict[str, dict[str, int]]:
        """For each set, its descriptors' short names and their columns."""
        grouped: dict[str, dict[str, int]] = defaultdict(dict)
        for column, name in enumerate(self.names):
            set_name, _, short = name.partition(":")
            grouped[set_name][short] = column
        return dict(grouped)

    def take(self, columns: Ints) -> "Features":
        taken = Features([self.names[column] for column in columns], self.encoder)
        return taken if PRETRAINED in taken.by_set else replace(taken, encoder=None)

    def joined(self, other: "Features") -> "Features":
        """These, and then the other's further ones. Both must have one encoder, if any."""
        assert None in (self.encoder, other.encoder) or self.encoder == other.encoder
        names = dict.fromkeys(self.names + other.names)
        return _shared(tuple(names), self.encoder or other.encoder)

    def columns_of(self, names: Sequence[str]) -> Ints:
        return np.array(_positions(self.names, names), dtype=int)

    def families(self) -> list[str]:
        """Each column's set; the encoder's three layers count as three."""
        return [
            name.partition("_" if name.startswith(f"{PRETRAINED}:") else ":")[0]
            for name in self.names
        ]

    def costs(self) -> Floats:
        parts = (name.partition(":") for name in self.names)
        return np.array(
            [SETS[name].cost(short) if name in SETS else 0.0 for name, _, short in parts]
        )

    def compute(
        self, compounds: Compounds, resources: Resources, fill_cache: bool = False
    ) -> FeatureMatrix:
        matrix = self.of_structures(compounds.smiles, resources, fill_cache, compounds.graphs)
        faults = [old or new for old, new in zip(compounds.faults, matrix.faults, strict=True)]
        for header, column in self.by_set.get(OWN_COLUMNS, {}).items():
            matrix.values[:, column], reasons = compounds.numbers(header)
            faults = [old or new for old, new in zip(faults, reasons, strict=True)]
        return replace(matrix, faults=faults)

    def compute_with(
        self, other: "Features", compounds: Compounds, resources: Resources
    ) -> tuple[FeatureMatrix, FeatureMatrix]:
        """This matrix and the other's; what they share is computed once."""
        if None not in (self.encoder, other.encoder) and self.encoder != other.encoder:
            return self.compute(compounds, resources), other.compute(compounds, resources)
        both = self.joined(other)
        matrix = both.compute(compounds, resources)
        return matrix.only(both.columns_of(self.names)), matrix.only(both.columns_of(other.names))

    def of_structures(
        self,
        structures: Sequence[str],
        resources: Resources,
        fill_cache: bool = False,
        graphs: Mapping[str, Graph] | None = None,
    ) -> FeatureMatrix:
        """Everything but the user's own columns, for standardised SMILES."""
        wanted = {name: tuple(found) for name, found in self.by_set.items() if name in SETS}
        with_stereo = self.encoder is not None and self.encoder.sees_stereo
        task = Describe(wanted, self.encoder is not None, with_stereo)
        gathering = Gathering(task, resources, fill_cache, graphs or {})
        distinct = tuple(dict.fromkeys(structures))
        if fill_cache or len(distinct) > _MOST_REMEMBERED:
            return self._computed(structures, gathering)
        if (matrix := self._latest.get(distinct)) is None:
            matrix = self._computed(distinct, gathering)
            if not any(matrix.faults):  # one may come from a time limit
                self._latest.clear()
                self._latest[distinct] = matrix
        return matrix.take(np.array(_positions(distinct, structures), dtype=int))

    @cached_property
    def _latest(self) -> dict[tuple[str, ...], FeatureMatrix]:
        """A mixture is asked for again under each method that is tried."""
        return {}

    def _computed(self, structures: Sequence[str], gathering: Gathering) -> FeatureMatrix:
        rows_of: dict[str, list[int]] = defaultdict(list)
        for row, smiles in enumerate(structures):
            if smiles:
                rows_of[smiles].append(row)
        count = len(structures)
        values = np.full((count, len(self.names)), np.nan, dtype=np.float32)
        matrix = FeatureMatrix(values, [""] * count, [frozenset()] * count, np.zeros(count, int))
        distinct = list(rows_of)
        with progress(None, "Descriptors", len(distinct), "molecules") as bar:
            for first in range(0, len(distinct), _COMPOUNDS_AT_ONCE):
                some = {s: rows_of[s] for s in distinct[first : first + _COMPOUNDS_AT_ONCE]}
                self._fill(matrix, some, gathering, bar)
        return matrix

    def _fill(
        self, matrix: FeatureMatrix, rows_of: dict[str, list[int]], gathering: Gathering, bar: Any
    ) -> None:
        columns = {name: np.array(list(found.values())) for name, found in self.by_set.items()}
        graphs = {}
        for smiles, result in gathering.described(list(rows_of)):
            bar.update()
            for row in rows_of[smiles]:
                if isinstance(result, RowError):
                    matrix.faults[row] = str(result)
                    continue
                matrix.elements[row], matrix.heavy_atoms[row] = result.elements, result.heavy_atoms
                graphs[smiles] = result.graph
                for name, values in result.rows.items():
                    matrix.values[row, columns[name]] = values
        if self.encoder is not None and graphs:
            encoded = encode(self.encoder, list(graphs.values()))
            wanted = _positions(self.encoder.feature_names, self.by_set[PRETRAINED])
            rows = [row for smiles in graphs for row in rows_of[smiles]]
            each = encoded[:, wanted].repeat([len(rows_of[smiles]) for smiles in graphs], axis=0)
            matrix.values[np.ix_(np.array(rows), columns[PRETRAINED])] = each


@lru_cache(maxsize=4)  # so that a join remembers its latest matrix, too
def _shared(names: tuple[str, ...], encoder: Encoder | None) -> Features:
    return Features(list(names), encoder)


def _positions(every: Sequence[str], wanted: Sequence[str] | dict[str, int]) -> list[int]:
    position = {name: index for index, name in enumerate(every)}
    return [position[name] for name in wanted]


def meaning_of(name: str, structures: Sequence[str]) -> str:
    set_name, _, short = name.partition(":")
    if set_name == PRETRAINED:
        return _ENCODER_LAYERS[short.partition("_")[0]]
    return (
        SETS[set_name].meaning_among(short, structures)
        if set_name in SETS
        else "a column of your table"
    )
