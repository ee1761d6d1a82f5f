"""What the user hands to a job that learns from runs."""

from typing import NamedTuple

from qsrr.describing.pool import Resources
from qsrr.method.description import Method
from qsrr.method.programs import Gradients
from qsrr.runs.mode import with_mode_of
from qsrr.tables.retention.wide import as_long
from qsrr.tables.table import Table


class Given(NamedTuple):
    table: Table
    method: Method
    resources: Resources
    gradient: Gradients | None = None

    def settled(self) -> "Given":
        """With a row for each measurement, and with any mode that the table names."""
        return self._replace(
            table=as_long(self.table), method=with_mode_of(self.table, self.method)
        )
