"""``--where``: keep the rows that have given values."""

import math
from collections import defaultdict
from dataclasses import dataclass, field, fields

from qsrr.errors import QsrrError
from qsrr.feedback import note, some_of, warn
from qsrr.tables.columns.numbers import parse_number
from qsrr.tables.table import Table, TableOptions

_MOST_VALUES_LISTED = 50


def same_value(cell: str) -> str:
    """One spelling for cells that mean the same, such as ``2,50`` and ``2.5``."""
    number = parse_number(cell.removesuffix("°C"))
    if math.isnan(number) or abs(number) >= 1e15:  # a long identifier would lose digits
        return " ".join(cell.casefold().split())
    return f"{number:.15g}"


class _ForSecondTable(TableOptions):
    """A command's second table may lack the columns by which the first one's rows are picked."""


def for_second_table(options: TableOptions | None) -> TableOptions:
    given = options or TableOptions()
    return _ForSecondTable(**{part.name: getattr(given, part.name) for part in fields(given)})


@dataclass
class Picker:
    """Entries for one column are alternatives; those for different columns must all hold."""

    rows: int = 0
    picked: int = 0
    blank: int = 0
    wanted: dict[str, set[str]] = field(default_factory=dict)
    seen: dict[str, dict[str, str]] = field(default_factory=lambda: defaultdict(dict))

    def pick(self, chunk: Table) -> Table:
        self.wanted = self.wanted or _wanted(chunk)
        if not self.wanted:
            return chunk
        # The cells of a row that could not be split may be under the wrong headers.
        matches, is_blank = [True] * len(chunk), [False] * len(chunk)
        for header, values in self.wanted.items():
            for row, cell in enumerate(chunk.text(header)):
                value = same_value(cell)
                matches[row] &= value in values or bool(chunk.faults[row])
                is_blank[row] |= not cell and value not in values
                if len(self.seen[header]) < _MOST_VALUES_LISTED:
                    self.seen[header].setdefault(value, cell or "empty")
        self.rows += len(chunk)
        self.picked += sum(
            is_kept and not f for is_kept, f in zip(matches, chunk.faults, strict=True)
        )
        self.blank += sum(is_blank)
        return chunk.take([row for row, is_kept in enumerate(matches) if is_kept])

    def report(self, source: str) -> None:
        if not self.wanted:
            return
        if self.picked == 0:
            has = (
                f"'{name}' has {some_of(list(one.values()), 10)}" for name, one in self.seen.items()
            )
            raise QsrrError(f"{source}: --where picks no row; {'; '.join(has)}")
        note(f"{source}: --where picked {self.picked} of {self.rows} rows.")
        if self.blank:
            warn(
                f"{source}: {self.blank} rows were not picked because '{', '.join(self.wanted)}' is"
                " empty there; fill it in on every row that belongs."
            )


def _wanted(table: Table) -> dict[str, set[str]]:
    wanted = defaultdict(set)
    for entry in table.options.where or ():
        name, _, value = entry.partition("=")
        if table.find(name) or not isinstance(table.options, _ForSecondTable):
            wanted[table.named(name)].add(same_value(value))
    return dict(wanted)
