"""What the user hands to a job that learns from runs."""

from typing import NamedTuple

from qsrr.describing.pool import Resources
from qsrr.method.description import Method
from qsrr.method.method_files import method_file_column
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
        has_files = method_file_column(self.table)  # then each file's rows are judged apart
        method = self.method if has_files else with_mode_of(self.table, self.method)
        return self._replace(table=as_long(self.table), method=method)
