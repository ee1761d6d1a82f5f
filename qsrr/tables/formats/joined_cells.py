"""Cells that list several candidates, joined by ``|``, as MetaboLights and mzTab write them."""

from collections.abc import Collection, Iterator

from qsrr.feedback import note, some_of, warn
from qsrr.tables.columns.headers import plain_words
from qsrr.tables.columns.spellings import is_structure
from qsrr.tables.formats.grid import Grid, Record

_STRUCTURES = ("smiles", "inchi")
_MAF_NAME = "metabolite_identification"
_MAF_LISTS = {
    *(*_STRUCTURES, _MAF_NAME, "database_identifier", "chemical_formula", "modifications"),
    *("mass_to_charge", "charge", "retention_time", "database", "database_version"),
    *("reliability", "uri", "search_engine", "search_engine_score"),
}


def listed(cell: str) -> list[str]:
    """The entries of a cell; ``null`` is an empty one."""
    cell = cell.strip()
    is_cxsmiles = (
        cell.endswith("|") and cell.count("|") == 2 and " |" in cell and is_structure(cell)
    )
    parts = [cell] if is_cxsmiles else [part.strip() for part in cell.split("|")]
    return ["" if part.casefold() == "null" else part for part in parts]


class Alternatives:
    """Gives each candidate of a row its own cells, and says so once all rows have passed."""

    def __init__(self, source: str, lists: Collection[str]) -> None:
        self.source, self.lists = source, lists
        self._split: list[int] = []
        self._uneven: list[int] = []

    def of(self, row: int, cells: dict[str, str]) -> list[dict[str, str]]:
        """The structures are counted: a name alone may hold a bar, as those of lipids do."""
        parts = {key: listed(cell) for key, cell in cells.items() if key in self.lists}
        count = max((len(parts[key]) for key in _STRUCTURES if any(parts.get(key, ()))), default=1)
        if count == 1:
            return [cells]
        self._split.append(row)
        for key, own in parts.items():
            if len(own) == count:
                continue
            if any(own) and (key in _STRUCTURES or len(own) > 1) and row not in self._uneven[-1:]:
                self._uneven.append(row)
            parts[key] = ["" if key in _STRUCTURES or not any(own) else cells[key]] * count
        return [cells | {key: own[n] for key, own in parts.items()} for n in range(count)]

    def report(self) -> None:
        if self._split:
            note(
                f"{self.source}: where a row lists several candidates (row {some_of(self._split)}),"
                " each is read as a row of its own, with the same time."
            )
        if self._uneven:
            warn(
                f"{self.source}, row {some_of(self._uneven)}: the cells list different numbers of"
                " candidates. The longest list of structures is read, and other lists are not"
                " matched to it."
            )


def with_a_row_for_each_candidate(grid: Grid, source: str) -> Grid:
    """For a MetaboLights assignment file (MAF); any other table stays as it is."""
    keys = ["_".join(plain_words(header)) for header in grid.header]
    if _MAF_NAME not in keys:
        return grid
    positions = {key: keys.index(key) for key in _MAF_LISTS if key in keys}

    def records() -> Iterator[Record]:
        alternatives = Alternatives(source, _MAF_LISTS)
        for record in grid.records:
            own = {key: record.cells[position] for key, position in positions.items()}
            for candidate in [own] if record.fault else alternatives.of(record.row, own):
                cells = list(record.cells)
                for key, position in positions.items():
                    cells[position] = candidate[key]
                yield record._replace(cells=cells)
        alternatives.report()

    return grid._replace(records=records())
