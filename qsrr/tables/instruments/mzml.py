"""Chromatograms in mzML (HUPO-PSI), and those that its spectra add up to.

pyteomics and pymzML both need the PSI-MS vocabulary, and may fetch it from the network. A
chromatogram needs only the few terms below.
"""

import base64
import re
import zlib
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import BinaryIO
from xml.etree.ElementTree import Element, ParseError, iterparse

import numpy as np

from qsrr.arrays import Floats
from qsrr.errors import QsrrError
from qsrr.tables.instruments.channels import NANOMETRES, Channel, channels_of_spectra
from qsrr.tables.instruments.time_units import minutes_named_in, unknown_unit

_ROOT = re.compile(rb"<(\w+:)?(indexed)?mzML[\s>]")
_WATERS_FUNCTION = re.compile(r"function=\d+")  # the lock mass has one of its own
_TIMES, _INTENSITIES, _WAVELENGTHS = "MS:1000595", "MS:1000515", "MS:1000617"
_MS_LEVEL = "MS:1000511"
_SCAN_TIME = "MS:1000016"
_SCAN_TOTAL = "MS:1000285"
_BASE_PEAK = "MS:1000505"
_ZLIB = "MS:1000574"
_UNCOMPRESSED = "MS:1000576"
_TIC = "MS:1000235"
_OPTICAL = {"MS:1000811", "MS:1000812", "MS:1000813"}  # any radiation, absorption, emission
_OF_THE_SYSTEM = {"MS:1003019", "MS:1003020", "MS:1002715"}  # pressure, flow, temperature
_POLARITIES = {"MS:1000130": "positive", "MS:1000129": "negative"}
_SCAN_KINDS = {"MS:1000582": "SIM", "MS:1000583": "SRM"}
_TYPES = {"MS:1000521": "<f4", "MS:1000523": "<f8", "MS:1000519": "<i4", "MS:1000522": "<i8"}
_UNITS = {"UO:0000010": "s", "UO:0000031": "min", "UO:0000028": "ms", "UO:0000032": "h"}

_Terms = dict[str, dict[str, str]]
"""The attributes of each cvParam, by its accession."""


def is_mzml(head: bytes) -> bool:
    return head.lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"<") and bool(_ROOT.search(head))


def read_mzml(file: BinaryIO, source: str) -> list[Channel]:
    run = _Run(source)
    try:
        for _, element in iterparse(file):
            match element.tag.rpartition("}")[2]:
                case "referenceableParamGroup":
                    run.groups[element.get("id", "")] = run.terms(element)
                case "spectrum":
                    run.add_spectrum(element)
                    element.clear()  # a file may be larger than the memory
                case "chromatogram":
                    run.add_chromatogram(element)
                    element.clear()
        channels = run.channels()
    except QsrrError:
        raise
    except (ParseError, ValueError, LookupError, zlib.error) as error:
        raise QsrrError(f"{source} is a damaged or incomplete mzML file ({error})") from error
    if not channels:
        raise QsrrError(f"{source} has no chromatogram, and no spectra with their times")
    return channels


@dataclass
class _Run:
    source: str
    groups: dict[str, _Terms] = field(default_factory=dict)
    stored: list[Channel] = field(default_factory=list)
    names_of_tics: set[str] = field(default_factory=set)
    scans: dict[tuple[int, str], list[tuple[float, float, float]]] = field(
        default_factory=lambda: defaultdict(list)
    )
    """The time, total and base peak of each mass spectrum, by its MS level and kind."""
    uv_spectra: dict[tuple[float, ...], list[tuple[float, Floats]]] = field(
        default_factory=lambda: defaultdict(list)
    )

    def terms(self, *elements: Element) -> _Terms:
        found: _Terms = {}
        for child in (child for element in elements for child in element):
            if child.tag.endswith("cvParam"):
                found.setdefault(child.get("accession", ""), child.attrib)
            elif child.tag.endswith("referenceableParamGroupRef"):
                found |= self.groups[child.get("ref", "")]
        return found

    def arrays(self, element: Element, *kinds: str) -> Iterator[tuple[Floats, dict[str, str]]]:
        """The values and the term of each of these kinds of array that the element has."""
        arrays = [(one, self.terms(one)) for one in element.iterfind(".//{*}binaryDataArray")]
        for kind in kinds:
            for array, terms in [pair for pair in arrays if kind in pair[1]][:1]:
                yield self._decoded(array.findtext("{*}binary", ""), terms), terms[kind]

    def _decoded(self, text: str, terms: _Terms) -> Floats:
        for accession, term in terms.items():
            name = term.get("name", "")
            if "compression" in name and accession not in (_ZLIB, _UNCOMPRESSED):
                raise QsrrError(
                    f"{self.source} is packed with {name}, which qsrr cannot unpack; convert it"
                    " again in MSConvert, with zlib compression alone"
                )
        packed = base64.b64decode(text)
        packed = zlib.decompress(packed) if packed and _ZLIB in terms else packed
        types = [code for accession, code in _TYPES.items() if accession in terms]
        if not types:
            raise ValueError("an array does not give its type of number")
        return np.frombuffer(packed, types[0]).astype(float)

    def minutes_in(self, term: dict[str, str]) -> float:
        accession = term.get("unitAccession", "")
        unit = _UNITS.get(accession) or term.get("unitName", accession)
        if not unit:
            raise QsrrError(
                f"{self.source} gives its times without a unit; convert it again in MSConvert"
            )
        if (minutes := minutes_named_in(unit)) is None:
            raise unknown_unit(unit, self.source)
        return minutes

    def add_chromatogram(self, element: Element) -> None:
        terms, name = self.terms(element), element.get("id", "signal")
        if _OF_THE_SYSTEM & terms.keys():
            return
        arrays = list(self.arrays(element, _TIMES, _INTENSITIES))
        if len(arrays) < 2 or len(arrays[0][0]) == 0:
            return
        (times, about), (signal, _) = arrays
        if _TIC in terms or name == "TIC":
            self.names_of_tics.add(name)
        is_secondary = not (name in self.names_of_tics or _OPTICAL & terms.keys())
        trace = Channel.of_trace(name, times * self.minutes_in(about), signal)
        frame = trace.frame.sort_values("time_min", kind="stable", ignore_index=True)
        self.stored.append(Channel(name, frame, is_secondary=is_secondary))

    def add_spectrum(self, element: Element) -> None:
        terms = self.terms(element, *element.iterfind(".//{*}scan"))
        if _SCAN_TIME not in terms:
            return
        time = float(terms[_SCAN_TIME]["value"]) * self.minutes_in(terms[_SCAN_TIME])
        for wavelengths, _ in self.arrays(element, _WAVELENGTHS):
            for values, _ in self.arrays(element, _INTENSITIES):
                self.uv_spectra[tuple(wavelengths.tolist())].append((time, values))
            return
        if _SCAN_TOTAL in terms:
            total = float(terms[_SCAN_TOTAL]["value"])
            tallest = float(terms[_BASE_PEAK]["value"]) if _BASE_PEAK in terms else np.nan
        else:
            values = next((one for one, _ in self.arrays(element, _INTENSITIES)), np.zeros(0))
            total, tallest = values.sum(), values.max(initial=0)
        level = int(terms[_MS_LEVEL]["value"]) if _MS_LEVEL in terms else 1
        kind = [
            name for accession, name in (_POLARITIES | _SCAN_KINDS).items() if accession in terms
        ]
        kind += _WATERS_FUNCTION.findall(element.get("id", ""))
        self.scans[level, " ".join(kind)].append((time, total, tallest))

    def channels(self) -> list[Channel]:
        """A file's own TIC is secondary if it mixes MS levels or polarities, and so is jagged."""
        is_mixed = len(self.scans) > 1
        stored = [
            replace(one, is_secondary=is_mixed) if one.name in self.names_of_tics else one
            for one in self.stored
        ]
        names = {one.name for one in stored}
        summed = [
            one
            for one in self._ion_currents(is_mixed)
            if one.name not in names and not (one.name == "TIC" and self.names_of_tics)
        ]
        spectra = []
        has_signal = any(not one.is_secondary for one in stored + summed)
        for axis, own in self.uv_spectra.items():
            times, values = map(np.array, zip(*own, strict=True))
            spectra += channels_of_spectra(times, values, axis, NANOMETRES, is_secondary=has_signal)
        return stored + summed + spectra

    def _ion_currents(self, is_mixed: bool) -> Iterator[Channel]:
        lowest = min((level for level, _ in self.scans), default=1)
        for (level, kind), scans in self.scans.items():
            if level == lowest:
                label = f" MS{level} {kind}".rstrip() if is_mixed else ""
                times, totals, tallest = np.transpose(sorted(scans))
                yield Channel.of_trace(f"TIC{label}", times, totals)
                if np.isfinite(tallest).all():
                    yield Channel.of_trace(f"BPC{label}", times, tallest, is_secondary=True)
