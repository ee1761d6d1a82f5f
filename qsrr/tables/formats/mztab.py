"""mzTab-M as a table of compounds, and the small molecules of mzTab 1.0.

A molecule (SML) refers to its features (SMF), which have the times and ions, and a feature refers
to the evidence (SME) for its candidates. The table has a row for each candidate of a peak.
"""

import csv
import math
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from qsrr.errors import QsrrError
from qsrr.feedback import note, some_of, warn
from qsrr.tables.columns.numbers import parse_number
from qsrr.tables.formats.grid import Grid, Record
from qsrr.tables.formats.joined_cells import Alternatives, listed
from qsrr.tables.table import unique_headers

Cells = dict[str, str]

_START = re.compile(r'"?(MTD|COM|SMH)"?([\t;,])')
_HEADER_OF = {"SML": "SMH", "SMF": "SFH", "SME": "SEH"}
_OUR_NAMES = {
    "chemical_name": "name",
    "description": "name",
    "identifier": "database_identifier",
    "chemical_formula": "formula",
    "exp_mass_to_charge": "precursor_mz",
    "adduct_ion": "adduct",
    "adduct_ions": "adduct",
    "retention_time_in_seconds": "time",
    "retention_time": "time",
}
_IDENTITY = ("name", "smiles", "inchi", "formula", "database_identifier", "uri")
_LISTS = (*_IDENTITY, "inchi_key", "theoretical_neutral_mass")
_LEADING = (
    *("name", "smiles", "inchi", "feature_id", "precursor_mz", "time"),
    *("adduct", "charge", "ion_mode", "formula"),
)
_NUMBER, _TEXT = r"[-+\d.,eE ]+", r"(?![-+\d.,]+$).+"
_CELL_KINDS = {
    "time": (_NUMBER, "a time"),
    "precursor_mz": (r"(?!\d$)" + _NUMBER, "an m/z"),
    "charge": (r"[+-]?\d\d?([.,]0+)?[+-]?", "a charge"),
    "adduct": (r".*M.*", "an adduct"),
    "smiles": (r"(?!InChI=)" + _TEXT, "a SMILES"),
    "formula": (_TEXT, "a formula"),
    **dict.fromkeys(("sml_id", "smf_id", "sme_id"), (r"[\w.:-]+", "an ID")),
}
_SAME_PEAK = 0.02  # of the time


class _Row(NamedTuple):
    line: int
    cells: Cells
    fault: str = ""


@dataclass
class _Sections:
    metadata: Cells = field(default_factory=dict)
    headers: dict[str, list[str]] = field(default_factory=dict)
    rows: dict[str, list[_Row]] = field(default_factory=lambda: defaultdict(list))

    def by_id(self, section: str) -> dict[str, _Row]:
        return {row.cells.get(f"{section.lower()}_id", ""): row for row in self.rows[section]}


def mztab_delimiter(head: Sequence[str]) -> str | None:
    """None if these lines begin no mzTab file. A spreadsheet may have saved it with commas."""
    starts = [match for line in head if (match := _START.match(line))]
    is_mztab = any(
        "mztab-" in match.string[:20].lower() or match[1] == "SMH" and "smiles" in match.string
        for match in starts
    )
    return starts[0][2] if is_mztab else None


def read_mztab(lines: Iterable[str], delimiter: str, source: str) -> Grid:
    sections = _read_sections(lines, delimiter, source)
    if not (sections.rows["SML"] or sections.rows["SMF"]):
        raise QsrrError(f"{source} is an mzTab file without small molecules (lines of SML or SMF)")
    rows = list(_Linker(sections, source).rows())
    keys = [*_LEADING, *(key for key in sections.headers.get("SMH", ()) if key not in _LEADING)]
    keys = [key for key in dict.fromkeys(keys) if key]
    in_minutes = any(
        key.startswith("colunit-small_molecule")
        and re.match(r"retention_time\w*\s*=.*minute", unit)
        for key, unit in sections.metadata.items()
    )
    time = "rt_min" if in_minutes else "rt_s"
    records = (
        Record(row.line, [row.cells.get(key, "") for key in keys], row.fault) for row in rows
    )
    return Grid(unique_headers([time if key == "time" else key for key in keys]), records)


def _read_sections(lines: Iterable[str], delimiter: str, source: str) -> _Sections:
    sections = _Sections()
    for number, line in enumerate(lines, 1):
        is_quoted = '"' in line and line.count('"') % 2 == 0 and len(line) < csv.field_size_limit()
        split = (
            next(csv.reader([line], delimiter=delimiter)) if is_quoted else line.split(delimiter)
        )
        prefix, *cells = (cell.strip() for cell in split)
        if prefix == "MTD" and len(cells) > 1:
            key = cells[0].lower()  # only that of a column's unit may come again
            sections.metadata[f"{key} {number}" if key in sections.metadata else key] = cells[1]
        elif prefix in _HEADER_OF.values():
            sections.headers[prefix] = [_OUR_NAMES.get(one.lower(), one.lower()) for one in cells]
        elif prefix in _HEADER_OF:
            header = sections.headers.get(_HEADER_OF[prefix])
            if header is None:
                raise QsrrError(
                    f"{source}, row {number}: {prefix} comes before its header, "
                    f"{_HEADER_OF[prefix]}"
                )
            named = {
                key: "" if cell.casefold() in ("null", "nan") else cell
                for key, cell in zip(header, cells, strict=False)
            }
            is_long = any(cells[len(header) :])
            fault = f"{len(cells)} cells under {len(header)} headers" if is_long else ""
            sections.rows[prefix].append(_Row(number, named, fault or _misfit(named, prefix)))
    return sections


def _misfit(cells: Cells, section: str) -> str:
    """Cells are read by their headers, so they must be in the headers' order."""
    for key, (pattern, kind) in _CELL_KINDS.items():
        for cell in filter(None, listed(cells.get(key, ""))):
            if not re.fullmatch(pattern, cell) and cell.casefold() not in ("null", "nan"):
                return (
                    f"an {section} line has '{cell[:30]}' where {kind} belongs; are its cells in"
                    f" the order of the headers in {_HEADER_OF[section]}?"
                )
    return ""


class _Linker:
    def __init__(self, sections: _Sections, source: str) -> None:
        self.molecules, self.source = sections.rows["SML"], source
        self.features, self.evidence = sections.by_id("SMF"), sections.by_id("SME")
        self.alternatives = Alternatives(source, _LISTS)
        self.lacking: list[int] = []
        scans = " ".join(one for key, one in sections.metadata.items() if "scan_polarity" in key)
        polarities = set(re.findall("positive|negative", scans.lower()))
        self.polarity = polarities.pop() if len(polarities) == 1 else ""

    def rows(self) -> Iterator[_Row]:
        for molecule in self.molecules:
            yield from self._rows_of(molecule, self._linked(molecule, "smf_id_refs", self.features))
        used = {one for row in self.molecules for one in listed(row.cells.get("smf_id_refs", ""))}
        unknown = []
        for feature in (row for number, row in self.features.items() if number not in used):
            if self._linked(feature, "sme_id_refs", self.evidence) or not self.molecules:
                yield from self._rows_of(_Row(feature.line, {}), [feature])
            else:
                unknown.append(feature.line)
        self.alternatives.report()
        if unknown:
            note(
                f"{self.source}: features that have no molecule and no evidence are left out"
                f" (row {some_of(unknown)})."
            )
        if self.lacking:
            warn(
                f"{self.source}, row {some_of(sorted(set(self.lacking)))}: refers to a feature or"
                " to evidence that the file does not have; is the file cut short?"
            )

    def _linked(self, row: _Row, key: str, section: dict[str, _Row]) -> list[_Row]:
        numbers = [one for one in listed(row.cells.get(key, "")) if one]
        if any(one not in section for one in numbers):
            self.lacking.append(row.line)
        return [section[one] for one in numbers if one in section]

    def _rows_of(self, molecule: _Row, features: list[_Row]) -> Iterator[_Row]:
        own = molecule.cells
        candidates = [own] if molecule.fault else self.alternatives.of(molecule.line, own)
        # mzTab 1.0 has no features, and lists a molecule's times in its own row.
        features = features or [
            _Row(molecule.line, {"time": time}) for time in listed(own.get("time", ""))
        ]
        for place, peak in enumerate(_peaks(features, listed(own.get("adduct", ""))[0])):
            main = peak[0]
            linked = [
                row for one in peak for row in self._linked(one, "sme_id_refs", self.evidence)
            ]
            evidence = [row.cells for row in linked]
            fault = next(filter(None, (row.fault for row in (molecule, main, *linked))), "")
            label = main.cells.get("smf_id") or f"row {molecule.line}" + "'" * place
            for candidate in _with_evidence(candidates, evidence):
                ion = {key: main.cells.get(key, "") for key in _LEADING[4:8]}
                cells = candidate | {key: cell for key, cell in ion.items() if cell}
                cells |= {"feature_id": label, "time": ion["time"]}
                cells["ion_mode"] = _polarity_of(cells.get("adduct", "")) or self.polarity
                yield _Row(molecule.line, cells, fault)


def _polarity_of(adducts: str) -> str:
    signs = set(re.findall(r"\]\d?([+-])", adducts))
    return {"+": "positive", "-": "negative"}[signs.pop()] if len(signs) == 1 else ""


def _peaks(features: list[_Row], first_adduct: str) -> list[list[_Row]]:
    """Adducts, isotopes and fragments at one time are one peak; its main ion comes first."""

    def time(row: _Row) -> float:
        return parse_number(row.cells.get("time", ""))

    def rank(row: _Row) -> tuple[bool, ...]:
        adduct = row.cells.get("adduct", "")
        is_first = adduct.replace("]1", "]") == first_adduct.replace("]1", "]")
        return math.isnan(time(row)), bool(row.cells.get("isotopomer")), not adduct, not is_first

    peaks: list[list[_Row]] = []
    for row in sorted(features, key=rank):
        near = (p for p in peaks if not abs(time(row) - time(p[0])) > _SAME_PEAK * time(p[0]))
        if peak := next(near, None):
            peak.append(row)
        else:
            peaks.append([row])
    return peaks


def _with_evidence(candidates: list[Cells], evidence: list[Cells]) -> list[Cells]:
    """The evidence fills a molecule's gaps, and gives the candidates of one that has none."""

    def has_structure(cells: Cells) -> bool:
        return bool(cells.get("smiles") or cells.get("inchi"))

    def filled(cells: Cells, other: Cells) -> Cells:
        keys = ("name", "formula", "adduct") if has_structure(cells) else (*_IDENTITY, "adduct")
        return cells | {key: other.get(key, "") for key in keys if not cells.get(key)}

    def same(cells: Cells) -> Cells:
        keys = [key for key in ("smiles", "inchi", "database_identifier", "name") if cells.get(key)]
        return next((one for key in keys for one in evidence if one.get(key) == cells[key]), {})

    candidates = [filled(cells, same(cells)) for cells in candidates]
    first = candidates[0]
    if any(map(has_structure, candidates)):
        return candidates
    fitting = [one for one in evidence if has_structure(one) or not first.get("name")]
    fitting = [one for one in fitting if not (first.get("name") and one.get("name"))]
    distinct = {tuple(one.get(key) for key in _IDENTITY[:3]): one for one in reversed(fitting)}
    return [filled(first, one) for one in reversed(distinct.values())] or candidates
