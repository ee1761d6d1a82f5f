"""The edits that put predicted times into a spectral library.

Measured times stay, unless `replace_times` is set, which on the command line is
``--replace-times``. The summary of ``qsrr predict --json`` counts the records: ``added`` had no
measured time and gained a prediction, ``kept`` still have their measured time, ``replaced`` had it
written over, and ``refused`` could not be predicted. These four add up to ``rows``.
"""

from collections import Counter
from collections.abc import Iterator

from qsrr.errors import QsrrError
from qsrr.tables.spectra.keys import INDEX, MINUTES, SECONDS, TIME
from qsrr.tables.spectra.records import Spectrum
from qsrr.tables.spectra.retention import measured_reading
from qsrr.tables.spectra.rewrite import Editor, Edits, Library, Prediction, unit_in_doubt
from qsrr.workflows.identification.rows import Batches, Ledger, PredictedRow

_LIKE_SECONDS = 20
"""Measured times that are this many times the predicted ones are not in minutes."""


class LibraryTimes:
    quantities = ("ri", "rt_min")
    """What it can hold, the preferred first."""

    def __init__(
        self, library: Library, level: float, kind: str | None, replace_times: bool, written_as: str
    ) -> None:
        self.written_as = written_as
        """The output's format, which may differ from the library's."""
        self.library, self.level, self.replace_times = library, level, replace_times
        self.ledger = Ledger.counting("replaced")
        self.stated_unit = {"rt_s": SECONDS, "rt_min": MINUTES}.get(kind or "", "")
        self._like_seconds: Counter[bool] = Counter()

    def editor(self, quantity: str) -> Editor:
        field = INDEX if quantity == "ri" else TIME
        return Editor.of(self.library, field, self.stated_unit, self.level)

    def edits(self, editor: Editor, batches: Batches) -> Iterator[Edits]:
        spectra = enumerate(self.library.spectra(), 1)
        for _, outcomes in batches:
            for outcome in outcomes:
                spectrum = next((one for row, one in spectra if row == outcome.row), None)
                if spectrum is None:
                    raise QsrrError(f"{self.library.source} changed while it was being read")
                if prediction := self._to_write(editor.quantity, spectrum, outcome):
                    yield editor.edits(spectrum, prediction)
        del spectra  # closes the library
        self.ledger.require_some(self.library.source)
        if not self.stated_unit and self._like_seconds[True] > self._like_seconds[False]:
            raise unit_in_doubt(self.library.source)

    def _to_write(
        self, quantity: str, spectrum: Spectrum, outcome: PredictedRow
    ) -> Prediction | None:
        measured, prediction = measured_reading(spectrum, quantity), outcome.prediction
        if measured and prediction and quantity == TIME and not measured.unit:
            self._like_seconds[measured.number > _LIKE_SECONDS * prediction.value] += 1
        if measured and not self.replace_times:
            self.ledger.counts["kept"] += 1
            return None
        if prediction is None:
            self.ledger.refuse(outcome, outcome.fault)
            return None
        self.ledger.counts["replaced" if measured else "added"] += 1
        self.ledger.counts["outside_domain"] += not prediction.in_domain
        return prediction
