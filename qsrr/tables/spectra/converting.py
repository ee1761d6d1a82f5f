"""Write a library in another format, with its fields and its peaks."""

import math
import re
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from qsrr.errors import QsrrError
from qsrr.feedback import some_of, warn
from qsrr.scratch import temporary_folder
from qsrr.tables.spectra.keys import INDEX, MINUTES, PEAK_COUNT, SECONDS, TIME, USUAL_KEYS
from qsrr.tables.spectra.records import MASSBANK, MGF, MSP, PEAK, Spectrum
from qsrr.tables.spectra.retention import best_reading, in_unit
from qsrr.tables.spectra.rewrite import SEPARATORS, Edits, Library, library_output, write_library
from qsrr.tables.spectra.rows import ONE_VALUE, cells_of

TIME_UNITS = {MSP: MINUTES, MGF: SECONDS}

_NUMBER = r"\d+\.?\d*(?:[eE][+-]?\d+)?"
_PAIR = re.compile(rf'[\s(\[{{;,]*({_NUMBER})[\s,:;]+({_NUMBER})(?![\w.])[\s)\]}};,]*("[^"]*")?')
_DECIMAL_COMMAS = re.compile(r"\s*\d+,\d+\s+\d+(,\d+)?\s*")


class _Peak(NamedTuple):
    mz: str
    intensity: str
    annotation: str


def has_peaks(library: Library) -> bool:
    with closing(library.lines()) as lines:
        return any(map(PEAK.match, lines))


def write_as(
    kind: str, library: Library, edits: Iterable[Edits], output: Path, unstated_unit: str
) -> None:
    """The edited library in the format `kind`. Times that state no unit are in `unstated_unit`."""
    if kind == library.kind:
        write_library(library, edits, output)
        return
    converter = _Converter(kind, unstated_unit)
    with temporary_folder() as folder:
        edited = replace(library, path=Path(folder) / "edited")
        write_library(library, edits, edited.path)
        with library_output(output, "utf-8") as file:
            file.writelines(f"{line}\n" for line in converter.lines(edited))
    if converter.annotated:
        warn(
            f"MGF has no place for the annotations of peaks, so {output} lacks those of "
            f"{library.source} (row {some_of(converter.annotated)}). The peaks are all there."
        )


@dataclass
class _Converter:
    kind: str
    unstated_unit: str
    annotated: list[int] = field(default_factory=list)

    def lines(self, library: Library) -> Iterator[str]:
        with closing(library.lines()) as text, closing(library.spectra()) as spectra:
            done = 0
            for row, spectrum in enumerate(spectra, 1):
                if len(spectrum.having(PEAK_COUNT)) > 1:
                    raise QsrrError(
                        f"{library.source}, row {row}: the record has several lists of peaks, "
                        f"and {self.kind} holds one; write the library in its own format"
                    )
                span = spectrum.lines
                own = list(islice(text, span.start - done, span.stop - done))
                done = span.stop
                peaks = list(_peaks(own, library.kind))
                if self.kind == MGF and any(peak.annotation for peak in peaks):
                    self.annotated.append(row)
                yield from self._record(spectrum, peaks)

    def _record(self, spectrum: Spectrum, peaks: list[_Peak]) -> list[str]:
        fields = [key + SEPARATORS[self.kind] + value for key, value in self._fields(spectrum)]
        if self.kind == MGF:
            listed = (f"{peak.mz} {peak.intensity}".rstrip() for peak in peaks)
            return ["BEGIN IONS", *fields, *listed, "END IONS", ""]
        listed = ("\t".join(filter(None, peak)) for peak in peaks)
        return [*fields, f"Num Peaks: {len(peaks)}", *listed, ""]

    def _fields(self, spectrum: Spectrum) -> Iterator[tuple[str, str]]:
        cells, keys = cells_of(spectrum, ""), USUAL_KEYS[self.kind]
        if self.kind == MGF and "title" not in cells:
            yield "TITLE", cells.get("name", "")
        yield "NAME", cells.pop("name", "")
        for header, cell in cells.items():
            if header == TIME:
                yield from self._time(spectrum)
            elif header == INDEX:  # its cell is empty if it is a prediction
                reading = best_reading(spectrum, INDEX)
                if reading and (value := cell or reading.field.value):
                    yield keys[INDEX], value
            elif cell:
                key = keys.get(header) or re.sub(r"^(?=\d)", "_", header.upper())[:60]
                values = [one.value for one in spectrum.having(header) if one.value]
                is_listed = header not in ONE_VALUE and "; ".join(values) == cell
                # Readers of MGF keep only the last value of a key.
                for value in values if is_listed and self.kind == MSP else [cell]:
                    yield key, value
        for one in spectrum.having("precursor_mz")[:1]:
            for intensity in one.value.split()[1:2]:
                yield "PRECURSOR_INTENSITY", intensity

    def _time(self, spectrum: Spectrum) -> Iterator[tuple[str, str]]:
        reading = best_reading(spectrum, TIME)
        assert reading is not None
        key, unit = USUAL_KEYS[self.kind][TIME], reading.unit or self.unstated_unit
        if reading.number > 0:
            yield key, f"{in_unit(reading.number, unit, TIME_UNITS[self.kind]):.8g}"
        elif not math.isnan(reading.number):
            yield key, f"{reading.number:g}"
        elif not reading.is_placeholder:  # a range, for one
            yield "RETENTION_TIME_AS_GIVEN", f"{reading.field.value} {reading.unit}".rstrip()


def _peaks(lines: list[str], kind: str) -> Iterator[_Peak]:
    if kind == MASSBANK:  # its annotations are lines of numbers too
        starts = (n for n, line in enumerate(lines) if line.upper().startswith("PK$PEAK"))
        lines = lines[next(starts, len(lines)) :]
    for line in filter(PEAK.match, lines):
        if _DECIMAL_COMMAS.fullmatch(line):
            line = line.replace(",", ".")
        if kind == MSP:
            yield from _msp_peaks(line)
            continue
        mz, intensity, *rest = *line.split(), ""
        remark = " ".join(rest).strip(' "') if kind == MGF else ""
        yield _Peak(mz, intensity, f'"{remark}"' if remark else "")


def _msp_peaks(line: str) -> list[_Peak]:
    """A line may hold several, as ``65 10; 93 100;`` or ``(29 999) (44 810)`` do."""
    peaks, position = [], 0
    while match := _PAIR.match(line, position):
        peaks.append(_Peak(match[1], match[2], match[3] or ""))
        position = match.end()
    rest = line[position:].strip(" \t;")
    if not peaks:
        return [_Peak(rest, "", "")]
    return [*peaks[:-1], peaks[-1]._replace(annotation=rest)] if rest else peaks
