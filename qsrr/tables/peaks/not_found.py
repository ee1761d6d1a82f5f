"""Rows of a peak table that give a compound's expected time, although it was not found."""

import re

import numpy as np

from qsrr.arrays import Bools
from qsrr.tables.columns.headers import words
from qsrr.tables.columns.numbers import parse_number
from qsrr.tables.retention.unmeasured import is_unmeasured
from qsrr.tables.table import Table

_STATUS = r"(peak|id|identification)?(type|status|flags?)|found|detected|result"
_SIZE = r"(peak)?(area|height)(?!.*(percent|ratio)).*|resp|response"
_NOT_FOUND = re.compile(
    r"missing|absent|no ?peak|n\.?/?[fd]\.?|not ?(found|detected|identified)", re.I
)


def not_found(table: Table) -> Bools:
    """A row's status says so, or its area and height do.

    A zero or a dash says so only beside rows that have sizes. An empty cell never does.
    """

    def cells_under(pattern: str) -> list[list[str]]:
        headers = [one for one in table.columns if re.fullmatch(pattern, "".join(words(one)))]
        columns = [table.text(header) for header in headers]
        return [[column[row] for column in columns] for row in range(len(table))]

    sizes = cells_under(_SIZE)
    has_size = [any(abs(parse_number(cell)) > 0 for cell in own) for own in sizes]
    any_has_size = any(has_size)

    def is_nothing(cell: str) -> bool:
        is_blank = parse_number(cell) == 0 or (bool(cell) and is_unmeasured(cell))
        return bool(_NOT_FOUND.fullmatch(cell)) or (is_blank and any_has_size)

    return np.array(
        [
            not is_sized and (any(map(_NOT_FOUND.fullmatch, status)) or any(map(is_nothing, own)))
            for status, own, is_sized in zip(cells_under(_STATUS), sizes, has_size, strict=True)
        ],
        dtype=bool,
    )
