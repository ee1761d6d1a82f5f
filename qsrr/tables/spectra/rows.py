"""A spectral library as a table, with a row for each spectrum."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterator

from qsrr.feedback import note, progress, some_of
from qsrr.tables.formats.grid import Grid, Record
from qsrr.tables.spectra.keys import INDEX, MINUTES, PEAK_COUNT, SECONDS, TIME
from qsrr.tables.spectra.records import Spectrum, split_spectra
from qsrr.tables.spectra.retention import Reading, best_reading, is_predicted
from qsrr.tables.table import unique_headers

_LEADING = ("name", "smiles", "inchi", "precursor_mz", TIME, INDEX)
STAND_INS = {"name": "title", "smiles": "computed_smiles", "inchi": "computed_inchi"}
ONE_VALUE = {*_LEADING, "inchikey", "formula", "adduct", "ion_mode", "column"}
_NOTHING = {"", "n/a", "na", "nan", "none", "null", "-"}
_MOST_COLUMNS = 200


def read_spectra(open_lines: Callable[[], Iterator[str]], kind: str, source: str) -> Grid:
    """Two passes, since any record may bring a new key or another unit."""
    counts: Counter[str] = Counter()
    units: dict[bool, set[str]] = {True: set(), False: set()}
    has_peaks, predicted = False, 0
    for spectrum in progress(split_spectra(open_lines(), kind), "Reading", unit="spectra"):
        counts.update(cells_of(spectrum, "").keys())
        has_peaks |= spectrum.peaks_line is not None
        time, index = best_reading(spectrum, TIME), best_reading(spectrum, INDEX)
        predicted += any(one and is_predicted(spectrum, one) for one in (time, index))
        if time and not is_predicted(spectrum, time):
            units[time.is_placeholder].add(time.unit)
    if predicted:
        note(f"{source}: {predicted} spectra hold qsrr's predictions; not read as measured.")
    unit = _shared_unit(units[False] or units[True])
    headers = _chosen_headers(counts, source)

    def records() -> Iterator[Record]:
        for number, spectrum in enumerate(split_spectra(open_lines(), kind), 1):
            cells = cells_of(spectrum, unit)
            is_cut = has_peaks and spectrum.peaks_line is None
            fault = spectrum.fault or ("the record stops before its peaks" if is_cut else "")
            yield Record(number, [cells.get(header, "") for header in headers], fault)

    time_header = f"{TIME}_{unit}" if unit else TIME
    return Grid(unique_headers([time_header if h == TIME else h for h in headers]), records())


def _shared_unit(units: set[str]) -> str:
    if "" in units:
        return ""
    return SECONDS if units == {SECONDS} else MINUTES


def _chosen_headers(counts: Counter[str], source: str) -> list[str]:
    others = [header for header in counts if header not in _LEADING]
    rare = sorted(others, key=lambda header: -counts[header])[_MOST_COLUMNS:]
    if rare:
        note(f"{source} has very many keys; left out the rarest: {some_of(rare)}.")
    leading = [header for header in _LEADING if header in counts or header == "name"]
    return leading + [header for header in others if header not in rare]


def cells_of(spectrum: Spectrum, unit: str) -> dict[str, str]:
    values: dict[str, list[str]] = {}
    for field in sorted(spectrum.fields, key=lambda one: one.is_embedded):
        if field.header not in ("", PEAK_COUNT):
            values.setdefault(field.header, []).append(field.value.strip())
    for field in spectrum.inherited:
        values.setdefault(field.header, [field.value.strip()])
    if other_names := values.get("name", [])[1:]:
        values.setdefault("synonyms", []).extend(other_names)
    for header, stand_in in STAND_INS.items():
        if stand_in in values:
            values.setdefault(header, []).extend(values.pop(stand_in))
            if header == "name" and len(values[header]) > 1:
                values[stand_in] = values[header][-1:]
    cells = {header: _joined(header, texts) for header, texts in values.items()}
    if re.match(r"1S?/", cells.get("inchi", "")):
        cells["inchi"] = f"InChI={cells['inchi']}"
    if cells.get("precursor_mz"):
        cells["precursor_mz"] = cells["precursor_mz"].split()[0]  # PEPMASS adds an intensity
    for quantity in (TIME, INDEX):
        if reading := best_reading(spectrum, quantity):
            is_ours = is_predicted(spectrum, reading)
            cells[quantity] = "" if is_ours else _retention_cell(reading, unit)
            if reading.phase:
                cells.setdefault("column", reading.phase)
    return cells


def _joined(header: str, texts: list[str]) -> str:
    if len(texts) == 1:
        return texts[0]
    if header in ONE_VALUE:
        return next((text for text in texts if text.casefold() not in _NOTHING), texts[0])
    return "; ".join(dict.fromkeys(filter(None, texts)))


def _retention_cell(reading: Reading, unit: str) -> str:
    """The value for a column in `unit`. In a column without one, a cell keeps its own."""
    typed = reading.field.value.strip()
    if reading.is_placeholder or not (reading.unit or reading.phase):
        return typed
    if reading.phase:
        return f"{reading.number:g}"
    if reading.unit == unit and not reading.has_unit_in_value:
        return typed
    if not unit or math.isnan(reading.number):
        return typed if reading.has_unit_in_value else f"{typed} {reading.unit}"
    return f"{reading.number / (1 if reading.unit == unit else 60):.10g}"
