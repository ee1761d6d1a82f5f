"""Gather structures' descriptors and graphs: what is at hand, the cache's, then the workers'."""

import zlib
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from qsrr.arrays import Floats
from qsrr.describing.cache import cached_rows, store_rows
from qsrr.describing.pool import Resources, run_tasks
from qsrr.describing.sets import SETS
from qsrr.describing.tasks import Describe
from qsrr.encoder.graphs import Graph
from qsrr.errors import RowError
from qsrr.version import __version__

_TIME_FOR_3D = 6


@dataclass(frozen=True)
class Gathering:
    task: Describe
    resources: Resources
    fill_cache: bool
    graphs: Mapping[str, Graph]

    def described(self, structures: list[str]) -> Iterator[tuple[str, Any]]:
        """Each structure with its `Described` or its `RowError`."""
        if self.task.wanted or not self.task.with_graph:
            return self._from_cache_and_workers(structures)
        # In the given order, so that the encoder's batches do not depend on the graphs at hand.
        left = dict(self._from_cache_and_workers([s for s in structures if s not in self.graphs]))
        return ((s, left.get(s) or self.task.from_graph(self.graphs[s])) for s in structures)

    def _from_cache_and_workers(self, structures: list[str]) -> Iterator[tuple[str, Any]]:
        wanted, resources, fill_cache = self.task.wanted, self.resources, self.fill_cache
        # Worth a look-up only where a set is computed whole, or needs a conformer.
        usable = [n for n in wanted if SETS[n].is_cached and (fill_cache or SETS[n].is_3d)]
        known = {n: _from_cache(n, wanted[n], structures) for n in usable if resources.use_cache}
        by_need = defaultdict(list)
        for smiles in structures:
            by_need[tuple(n for n in wanted if smiles not in known.get(n, ()))].append(smiles)
        fresh: dict[str, dict[str, Floats]] = {name: {} for name in known if fill_cache}
        for needed, group in by_need.items():
            task = replace(self.task, wanted={n: wanted[n] for n in needed})
            limit = resources.time_limit * (
                _TIME_FOR_3D if any(SETS[n].is_3d for n in needed) else 1
            )
            results = run_tasks(task, group, resources.worker_count, limit)
            for smiles, result in zip(group, results, strict=True):
                if not isinstance(result, RowError):
                    for name in fresh.keys() & needed:
                        fresh[name][smiles] = result.rows[name]
                    result.rows.update({n: known[n][smiles] for n in known if n not in needed})
                yield smiles, result
        for name, rows in fresh.items():
            if rows and wanted[name] == tuple(SETS[name].meanings):
                store_rows(_cache_version(name), rows)


def _cache_version(set_name: str) -> str:
    layout = zlib.crc32(" ".join(SETS[set_name].meanings).encode())
    return f"{set_name} {layout:x}, qsrr {__version__}, {SETS[set_name].version()}"


def _from_cache(set_name: str, names: Sequence[str], structures: list[str]) -> dict[str, Floats]:
    every = {name: column for column, name in enumerate(SETS[set_name].meanings)}
    if not set(names) <= every.keys():
        return {}
    columns = [every[name] for name in names]
    rows = cached_rows(_cache_version(set_name), structures)
    return {smiles: row[columns] for smiles, row in rows.items() if len(row) == len(every)}
