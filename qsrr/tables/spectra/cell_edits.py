"""From the changed cells of a row to the changed lines of its record."""

import math
import re
from dataclasses import dataclass, field
from itertools import combinations, zip_longest

from qsrr.errors import RowError
from qsrr.tables.columns.numbers import parse_number
from qsrr.tables.spectra.keys import INDEX, MARKS, MINUTES, TIME, USUAL_KEYS
from qsrr.tables.spectra.records import MASSBANK, MGF, MSP, Field, Spectrum
from qsrr.tables.spectra.retention import best_reading, in_unit, reading_of
from qsrr.tables.spectra.rewrite import SEPARATORS, Edits, changed_lines, with_times_in_view
from qsrr.tables.spectra.rows import ONE_VALUE, STAND_INS, cells_of

_MASSBANK_STARTS = {
    "name": "CH$NAME: ",
    "synonyms": "CH$NAME: ",
    "smiles": "CH$SMILES: ",
    "inchi": "CH$IUPAC: ",
    "inchikey": "CH$LINK: INCHIKEY ",
    "formula": "CH$FORMULA: ",
    "precursor_mz": "MS$FOCUSED_ION: PRECURSOR_M/Z ",
    "adduct": "MS$FOCUSED_ION: PRECURSOR_TYPE ",
    TIME: "AC$CHROMATOGRAPHY: RETENTION_TIME ",
    INDEX: "AC$CHROMATOGRAPHY: KOVATS_RTI ",
}
_WITHOUT_PEAKS = {
    MSP: ([], ["Num Peaks: 0"]),
    MGF: (["BEGIN IONS"], ["END IONS"]),
    MASSBANK: ([], ["PK$NUM_PEAK: 0", "//"]),
}


@dataclass
class _Changes:
    values: list[tuple[Field, str]] = field(default_factory=list)
    added: list[tuple[str, str]] = field(default_factory=list)
    """The header and the value of each new field."""


@dataclass(frozen=True)
class CellEditor:
    """`usual` shows how the library spells each field; `unit` is that of its column of times."""

    kind: str
    usual: dict[str, Field]
    unit: str

    def edits(self, spectrum: Spectrum, cells: dict[str, str]) -> Edits:
        """Raises `RowError`."""
        changes = self._changes(spectrum, cells)
        for (one, _), (other, _) in combinations(changes.values, 2):
            if one.line == other.line and one.is_embedded != other.is_embedded:
                raise RowError("a comment and a value inside it cannot change at the same time")
        for outer, value in changes.values:
            for inner in spectrum.fields if not outer.is_embedded else ():
                if inner.is_embedded and inner.line == outer.line and inner.key not in value:
                    raise RowError(
                        f"the comment holds the record's {inner.key}, which would be lost with it"
                    )
        # Readers fail on a number that is empty, and a record begins with its name.
        gone = [
            one.line
            for one, value in changes.values
            if not value and not one.is_embedded and one.header != "name"
        ]
        inserted: dict[int, list[str]] = {}
        for header, value in changes.added:
            is_first = header == "name" and self.kind == MSP
            line = spectrum.lines.start if is_first else spectrum.line_for_new_fields
            inserted.setdefault(line, []).append(self._start(header) + value)
        edits = Edits({**changed_lines(changes.values), **dict.fromkeys(gone)}, inserted)
        return with_times_in_view(edits, spectrum)

    def new_record(self, cells: dict[str, str]) -> list[str]:
        """Raises `RowError`."""
        added = dict(self._changes(Spectrum(), cells).added)
        before, after = _WITHOUT_PEAKS[self.kind]
        fields = {"name": "", **added}.items()
        return [*before, *(self._start(header) + value for header, value in fields), *after]

    def _changes(self, spectrum: Spectrum, cells: dict[str, str]) -> _Changes:
        changes = _Changes()
        for header, cell in cells.items():
            if re.search(r"[\r\n]", cell):
                raise RowError(f"'{header}' has a line break, and a field is one line")
            if not header:
                raise RowError("a column has no name to write it under")
            if header in (TIME, INDEX):
                self._set_retention(spectrum, header, cell, changes)
            elif header in ONE_VALUE:
                self._set_one(spectrum, header, cell, changes)
            else:
                self._set_list(spectrum, header, cell, changes)
        return changes

    def _start(self, header: str) -> str:
        """What stands before the value in a new field's line."""
        like = self.usual.get(header) or self.usual.get("title" if header == "name" else "")
        if like:
            return like.text[: like.start].removesuffix('"')
        if self.kind != MASSBANK:
            return USUAL_KEYS[self.kind].get(header, header.upper()) + SEPARATORS[self.kind]
        if header not in _MASSBANK_STARTS:
            raise RowError(f"a MassBank record has no field for '{header}'")
        return _MASSBANK_STARTS[header]

    def _set_one(self, spectrum: Spectrum, header: str, cell: str, changes: _Changes) -> None:
        own = sorted(spectrum.having(header), key=lambda one: one.is_embedded)
        stand_ins = spectrum.having(STAND_INS[header]) if header in STAND_INS else []
        if header == "name":  # further names are synonyms
            fields = (own or stand_ins)[:1]
        elif cell:
            fields = [
                one
                for position, one in enumerate(own or stand_ins)
                if position == 0 or not one.is_embedded or one.value == (own or stand_ins)[0].value
            ]
        else:
            fields = own + stand_ins
        if header == "precursor_mz" and cell:
            if not (mz := parse_number(cell)) >= 0:
                raise RowError(f"the m/z is '{cell[:30]}', not a number")
            cell = f"{mz:.12g}" if "," in cell else cell
            fields = [one._replace(value=(one.value.split() or [""])[0]) for one in fields]
        changes.values += [(one, cell) for one in fields]
        if cell and not fields:
            changes.added.append((header, cell))

    def _set_list(self, spectrum: Spectrum, header: str, cell: str, changes: _Changes) -> None:
        """The cell joins its fields' values with semicolons; those that it still has stay."""
        fields = spectrum.having(header)
        if header == "synonyms":
            fields = fields + spectrum.having("name")[1:]
        if not cell and not fields and cells_of(spectrum, "").get(header):
            raise RowError(f"'{header}' is not a field of this record alone, and cannot be emptied")
        if len(fields) < 2:
            loose, values = fields, [cell] if cell else []
        else:
            rest, loose = f"; {cell}; ", []
            for one in fields:
                if f"; {one.value}; " not in f"; {cell}; ":
                    loose.append(one)
                rest = rest.replace(f"; {one.value}; ", "; ", 1)
            values = [value for value in rest.split("; ") if value]
        for old, value in zip_longest(loose, values):
            if old is None:
                changes.added.append((header, value))
            else:
                changes.values.append((old, value or ""))

    def _set_retention(self, spectrum: Spectrum, header: str, cell: str, changes: _Changes) -> None:
        fields = spectrum.having(header)
        typed = reading_of(Field(header, "", cell, 0, cell, 0))
        if not cell or (math.isnan(typed.number) and cell.casefold() in ("n/a", "na", "-")):
            changes.values += [(one, "") for one in fields]
            return
        if not math.isfinite(typed.number):
            what = "time" if header == TIME else "index"
            raise RowError(f"the retention {what} is '{cell[:30]}', not a number")
        shown = best_reading(spectrum, header)
        unit = typed.unit or self.unit or (shown.unit if shown else "")

        def text(like: Field) -> str:
            reading = reading_of(like)
            if header == INDEX or typed.number <= 0:
                return f"{typed.number:.10g}"
            if not reading.unit:  # the field cannot say it, so the value must
                stated = typed.unit or self.unit
                return f"{typed.number:.10g} {stated}".rstrip()
            number = f"{in_unit(typed.number, unit or MINUTES, reading.unit):.10g}"
            return f"{number} {reading.unit}" if reading.has_unit_in_value else number

        changes.values += [(_number_in(one), text(one)) for one in fields]
        # A value that is typed is a measurement, even if it equals the prediction.
        changes.values += [(mark, "") for mark in spectrum.having(MARKS[header])]
        if not fields:
            key = USUAL_KEYS[self.kind][header]
            like = self.usual.get(header) or Field(header, key, "", 0, "", 0)
            changes.added.append((header, text(like)))


def _number_in(one: Field) -> Field:
    """Of NIST's ``SemiStdNP=981/4/90 StdNP=955/9/30``, the number that the table shows."""
    if phase := reading_of(one).phase:
        number = re.split(r"[^\d.]", one.value[len(phase) + 1 :])[0]
        return one._replace(value=number, start=one.start + len(phase) + 1)
    return one
