"""Split a library's lines into spectra. Peaks are passed over."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from qsrr.tables.formats.grid import roles_in
from qsrr.tables.spectra.keys import COMMENT, INDEX, MS_TYPE, PEAK_COUNT, TIME, header_of

MSP, MGF, MASSBANK = "MSP", "MGF", "MassBank"
LINES_TO_JUDGE_BY = 400

_MSP_FIELD = re.compile(r"\s*(?P<key>\w\w\$\w+:[\w/]+|[^:=]{1,60}?)\s*:[ \t]*(?P<value>.*)")
_MGF_FIELD = re.compile(r"\s*(?P<key>[^\W\d][^=]{0,60}?)\s*=[ \t]*(?P<value>.*)")
_MASSBANK_FIELD = re.compile(r"(?P<key>[A-Z][\w$]*):[ \t]*(?P<value>.*)", re.I)
_MASSBANK_SUBTAG = re.compile(
    r"(AC\$(CHROMATOGRAPHY|MASS_SPECTROMETRY)|CH\$LINK|MS\$FOCUSED_ION):\s*"
    r"(?P<key>SOLVENT [A-D]\b|\S+)\s*(?P<value>.*)",
    re.I,
)
PEAK = re.compile(r"[\s(]*\d[\d.,eE+-]*([\s,:;]+\d|\s*$)")
_QUOTED_PAIR = re.compile(r'["“](?P<key>[^"“”=]{1,60})=(?P<value>[^"“”]*)["”]')
_BARE_PAIR = re.compile(r'(?<![^\s:;|])(?P<key>\w+)=(?P<value>"[^"]*"|[^\s|"]*[^\s|";])')
_GOLM_SYNONYM = re.compile(r"\s*synon:\s*(?P<key>RI|METB InChI(Key)?):\s*(?P<value>.*)", re.I)
_WORTH_FINDING_IN_PROSE = {"smiles", "inchi", "inchikey", TIME, INDEX}
_ONCE_IN_A_RECORD = {"name", "smiles", "inchi", "inchikey", "formula", "precursor_mz", TIME}
_REPEATED_FREELY = {"synonyms", COMMENT, MS_TYPE}


class Field(NamedTuple):
    """A value and its place: it begins at `start` in `text`, which is line number `line`."""

    header: str
    key: str
    value: str
    line: int
    text: str
    start: int
    is_embedded: bool = False


@dataclass
class Spectrum:
    fields: list[Field] = field(default_factory=list)
    peaks_line: int | None = None
    """Where the fields end; None in a record that stops before its peaks."""
    fault: str = ""
    inherited: list[Field] = field(default_factory=list)
    """What the file states for every spectrum that does not say otherwise."""
    begin_line: int | None = None
    end_line: int = -1
    """The first and last lines that are the record's and hold no field, such as END IONS."""

    @property
    def lines(self) -> range:
        first = self.fields[0].line if self.begin_line is None else self.begin_line
        return range(first, max(self.end_line, self.fields[-1].line if self.fields else 0) + 1)

    @property
    def line_for_new_fields(self) -> int:
        """A new field goes before this line."""
        if self.peaks_line is None:
            return self.fields[-1].line + 1 if self.fields else self.lines.stop
        above = [one for one in self.fields if one.line < self.peaks_line]
        named = max((one.line for one in above if one.header == "name"), default=self.lines.start)
        types = (one.line for one in above if one.header == MS_TYPE and one.line > named)
        return next(types, self.peaks_line)

    def is_hidden(self, one: Field) -> bool:
        """Whether it stands between MSTYPE and the peaks, where MS-DIAL does not look."""
        return not one.is_embedded and self.line_for_new_fields < one.line < (self.peaks_line or 0)

    def having(self, header: str) -> list[Field]:
        return [one for one in self.fields if one.header == header]

    def begin_peaks(self, line: int) -> None:
        if self.peaks_line is None:
            self.peaks_line = line

    def position_of(self, key: str) -> int | None:
        same = (
            position
            for position, one in enumerate(self.fields)
            if not one.is_embedded and one.key.casefold() == key.casefold()
        )
        return next(same, None)


def library_format(head: Sequence[str], suffixes: set[str]) -> str | None:
    """Which kind of library begins with these lines, if any."""
    lines = [line.strip().casefold() for line in head if line.strip()]
    if not lines or _is_table_header(lines[0]):
        return None
    if "begin ions" in lines:
        return MGF
    if any(re.match(r"num[ _]?peaks\s*:", line) for line in lines):
        return MSP
    keys = {line.partition(":")[0].strip() for line in lines if ":" in line}
    if "accession" in keys and any(key.startswith(("ch$", "ac$")) for key in keys):
        return MASSBANK
    return MSP if ".msp" in suffixes and "name" in map(header_of, keys) else None


def _is_table_header(line: str) -> bool:
    """A table's cells may hold whole spectra."""
    cells = re.split(r"[\t,;]", line)
    return len(cells) > 1 and not re.search("[:=#]", cells[0]) and bool(roles_in(cells))


def split_spectra(lines: Iterable[str], kind: str) -> Iterator[Spectrum]:
    for spectrum in _SPLITTERS[kind](lines):
        if kind != MASSBANK:
            spectrum.fault = spectrum.fault or _contradiction(spectrum)
        yield spectrum


def _contradiction(spectrum: Spectrum) -> str:
    """Two records that ran together must not lend each other a structure or a time."""
    values: dict[str, str] = {}
    for one in spectrum.fields:
        is_single = one.header in ("smiles", "inchi", TIME) and not one.is_embedded
        if (
            is_single
            and one.value
            and values.setdefault(one.key.casefold(), one.value) != one.value
        ):
            return f"the record has two different values of {one.key}"
    return ""


def _field(match: re.Match[str], line: int, is_embedded: bool = False) -> Field:
    key, value = match["key"].strip(), match["value"].rstrip()
    start = match.start("value")
    if len(value) > 1 and value[0] == value[-1] == '"' and value.count('"') == 2:
        value, start = value[1:-1], start + 1
    return Field(header_of(key), key, value, line, match.string, start, is_embedded)


def _with_embedded(outer: Field) -> list[Field]:
    """A field, and those that MoNA, NIST and Golm keep inside comments and synonyms."""
    if outer.header == "synonyms" and (match := _GOLM_SYNONYM.match(outer.text)):
        return [_field(match, outer.line, True)]
    if outer.header != COMMENT or "=" not in outer.value:
        return [outer]
    quoted = [_field(match, outer.line, True) for match in _QUOTED_PAIR.finditer(outer.text)]
    if quoted and not _QUOTED_PAIR.sub("", outer.text.split(":", 1)[-1]).strip():
        return quoted
    bare = [_field(match, outer.line, True) for match in _BARE_PAIR.finditer(outer.text)]
    return [outer, *(one for one in quoted + bare if one.header in _WORTH_FINDING_IN_PROSE)]


def _msp_spectra(lines: Iterable[str]) -> Iterator[Spectrum]:
    """Blank lines alone do not part records: some files have none, and some one after each line."""
    spectrum, before_blank, after_blank = Spectrum(), 0, False
    for number, line in enumerate(lines):
        if not line.strip():
            before_blank, after_blank = len(spectrum.fields), True
            continue
        if spectrum.peaks_line is not None and line[0].isdigit():
            spectrum.end_line, after_blank = number, False
        elif PEAK.match(line):
            spectrum.begin_peaks(number)
            spectrum.end_line = number
        elif not line.lstrip().startswith(("#", "//")):
            fields = _msp_fields(line, number, spectrum)
            kept = _fields_of_old_record(spectrum, fields, before_blank, after_blank)
            if kept is not None:
                finished, spectrum = spectrum, Spectrum(spectrum.fields[kept:])
                del finished.fields[kept:]
                before_blank = 0
                if finished.fields:
                    yield finished
            spectrum.fields += fields
            after_blank = after_blank and not fields
            if fields and fields[0].header == PEAK_COUNT:
                spectrum.begin_peaks(number)
    if spectrum.fields:
        yield spectrum


def _msp_fields(line: str, number: int, spectrum: Spectrum) -> list[Field]:
    if match := _MSP_FIELD.match(line):
        return _with_embedded(_field(match, number))
    if spectrum.peaks_line is not None or not spectrum.fields:
        return []
    if match := _MGF_FIELD.match(line):  # MoNA once gave each pair of its comments a line
        return [_field(match, number, True)]
    return [Field(COMMENT, COMMENT, line.strip(), number, line, 0, True)]


def _fields_of_old_record(
    spectrum: Spectrum, fields: list[Field], before_blank: int, after_blank: bool
) -> int | None:
    """If these fields belong to a new record, how many of the earlier ones stay with the old."""
    if not fields:
        return None
    new, count = fields[0], len(spectrum.fields)
    if spectrum.peaks_line is not None:
        if new.header == PEAK_COUNT and spectrum.fields and spectrum.fields[-1].header == MS_TYPE:
            return None
        is_next = new.header == "name" or (after_blank and new.header != MS_TYPE)
        if not (is_next or new.is_embedded or new.header in _REPEATED_FREELY):
            is_next = spectrum.position_of(new.key) is not None
        return count if is_next else None
    if new.is_embedded or new.header not in _ONCE_IN_A_RECORD:
        return None
    earlier = spectrum.position_of(new.key)
    if earlier is not None and earlier < before_blank:
        return before_blank
    return count if earlier is not None and new.header == "name" else None


def _mgf_spectra(lines: Iterable[str]) -> Iterator[Spectrum]:
    spectrum, is_open = Spectrum(), False
    charge: list[Field] = []
    for number, line in enumerate(lines):
        if spectrum.peaks_line is not None and line[:1].isdigit():
            spectrum.end_line = number
            continue
        word = line.strip().upper()
        if word == "BEGIN IONS":
            if is_open:
                yield _never_ended(spectrum)
            else:  # what stood outside were a search's settings
                charge = spectrum.having("charge") or charge
            spectrum, is_open = Spectrum(inherited=charge, begin_line=number, end_line=number), True
        elif word == "END IONS":
            spectrum.begin_peaks(number)
            spectrum.end_line = number
            spectrum.fault = "" if is_open else "the record has no BEGIN IONS"
            if is_open or spectrum.fields:
                yield spectrum
            spectrum, is_open = Spectrum(), False
        elif match := _MGF_FIELD.match(line):
            spectrum.fields.append(_field(match, number))
        elif PEAK.match(line):
            spectrum.begin_peaks(number)
            spectrum.end_line = number
    if is_open:
        yield _never_ended(spectrum)


def _never_ended(spectrum: Spectrum) -> Spectrum:
    return replace(spectrum, peaks_line=None, fault="the record has no END IONS", inherited=[])


def _massbank_spectra(lines: Iterable[str]) -> Iterator[Spectrum]:
    spectrum = Spectrum()
    for number, line in enumerate(lines):
        start = line[:10].upper()
        if start.startswith(("PK$", "//")):
            spectrum.begin_peaks(number)
        if line.strip() and not start.startswith("ACCESSION:"):
            spectrum.end_line = number
        if start.startswith(("//", "ACCESSION:")):
            if spectrum.fields:
                yield spectrum
            spectrum = Spectrum()
        match = _MASSBANK_SUBTAG.match(line) or _MASSBANK_FIELD.match(line)
        if match and not start.startswith("PK$"):
            spectrum.fields.append(_field(match, number))
    if spectrum.fields:
        yield spectrum


_SPLITTERS: dict[str, Callable[[Iterable[str]], Iterator[Spectrum]]] = {
    MSP: _msp_spectra,
    MGF: _mgf_spectra,
    MASSBANK: _massbank_spectra,
}
