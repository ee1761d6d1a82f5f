"""Copy an MSP or MGF library with predictions put in, and every other byte as it was."""

import gzip
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, closing
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import BinaryIO, NamedTuple, cast

from qsrr.errors import QsrrError
from qsrr.files import atomic_file
from qsrr.notes import progress
from qsrr.tables.delimited import bounded_lines
from qsrr.tables.encodings import Verbatim, open_bytes, open_text
from qsrr.tables.spectra.keys import INDEX, MARKS, MINUTES, SECONDS, TIME
from qsrr.tables.spectra.records import MGF, MSP, Field, Spectrum, split_spectra
from qsrr.tables.spectra.retention import measured_reading, reading_of

_SEPARATORS = {MSP: ": ", MGF: "="}
_USUAL_KEYS = {
    (MSP, TIME): ("RETENTIONTIME", ""),
    (MGF, TIME): ("RTINSECONDS", SECONDS),
    (MSP, INDEX): ("RETENTIONINDEX", ""),
    (MGF, INDEX): ("RETENTION_INDEX", ""),
}
_REPLACES = "; replaces "
_LONGEST_LIKELY_MINUTES = 200.0
_MOST_LONG_TIMES = 0.1


class Prediction(NamedTuple):
    """A time in minutes, or an index, with its interval."""

    value: float
    low: float
    high: float
    in_domain: bool


def worded_prediction(prediction: Prediction, level: float, text: Callable[[float], str]) -> str:
    """The value of the field that marks a time or index as predicted."""
    value, low, high = map(text, prediction[:3])
    mark = f"{value}, {100 * level:g} % interval {low} to {high}"
    return mark if prediction.in_domain else f"{mark}, outside the domain"


class _Style(NamedTuple):
    key: str
    unit: str
    has_unit_in_value: bool = False


@dataclass
class Edits:
    """By line number: the text that replaces a line, and the lines that go before it."""

    replaced: dict[int, str] = field(default_factory=dict)
    inserted: dict[int, list[str]] = field(default_factory=dict)


@dataclass(frozen=True)
class Library:
    path: Path
    source: str
    encoding: str
    kind: str

    def spectra(self) -> Iterator[Spectrum]:
        """The same records as the table's rows, since the same code splits the same lines."""
        with open_text(self.path, self.encoding) as file:
            yield from split_spectra(bounded_lines(file, self.source), self.kind)


@dataclass(frozen=True)
class Editor:
    """Puts one quantity into records, in the manner of their library."""

    quantity: str
    separator: str
    style: _Style
    unstated_unit: str
    level: float

    @classmethod
    def of(cls, library: Library, quantity: str, stated_unit: str, level: float) -> "Editor":
        styles: Counter[_Style] = Counter()
        is_long: Counter[bool] = Counter()
        for spectrum in progress(library.spectra(), "Reading", unit="spectra"):
            for one in map(reading_of, spectrum.having(quantity)):
                if not one.field.is_embedded:
                    style = _Style(one.field.key, one.unit, one.has_unit_in_value)
                    styles[style] += not one.is_placeholder
                if quantity == TIME and not one.unit and one.number > 0:
                    is_long[one.number > _LONGEST_LIKELY_MINUTES] += 1
        if not stated_unit and is_long[True] > _MOST_LONG_TIMES * is_long.total():
            raise unit_in_doubt(library.source)
        usual = (
            styles.most_common(1)[0][0] if styles else _Style(*_USUAL_KEYS[library.kind, quantity])
        )
        return cls(quantity, _SEPARATORS[library.kind], usual, stated_unit or MINUTES, level)

    @property
    def unit(self) -> str:
        """That of the fields which are added; empty for an index."""
        return (self.style.unit or self.unstated_unit) if self.quantity == TIME else ""

    def edits(self, spectrum: Spectrum, prediction: Prediction) -> Edits:
        """Every field of the quantity takes the prediction, so that none contradicts another."""
        changes, added = [], []
        fields = spectrum.having(self.quantity)
        for one in map(reading_of, fields):
            style = _Style(one.field.key, one.unit, one.has_unit_in_value)
            is_blank = one.is_placeholder and not one.unit and style.key == self.style.key
            changes.append(
                (one.field, self._text(prediction.value, self.style if is_blank else style))
            )
        if all(one.is_embedded for one in fields):
            added.append(self.style.key + self.separator + self._text(prediction.value, self.style))
        mark, old_marks = self._mark(spectrum, prediction), spectrum.having(MARKS[self.quantity])
        changes += [(one, mark) for one in old_marks]
        if not old_marks:
            added.append(MARKS[self.quantity].upper() + self.separator + mark)
        end = spectrum.fields[-1].line + 1 if spectrum.peaks_line is None else spectrum.peaks_line
        return Edits(_changed_lines(changes), {end: added})

    def _text(self, value: float, style: _Style) -> str:
        if self.quantity == INDEX:
            return f"{value:.1f}"
        unit = style.unit or self.unstated_unit
        number = f"{value * 60:.3f}" if unit == SECONDS else f"{value:.4f}"
        return f"{number} {unit}" if style.has_unit_in_value else number

    def _mark(self, spectrum: Spectrum, prediction: Prediction) -> str:
        style = _Style("", self.unit, True)
        mark = worded_prediction(prediction, self.level, lambda value: self._text(value, style))
        if measured := measured_reading(spectrum, self.quantity):
            unit = "" if measured.has_unit_in_value else measured.unit
            return f"{mark}{_REPLACES}{measured.field.value} {unit}".rstrip()
        earlier = [one.value.partition(_REPLACES) for one in spectrum.having(MARKS[self.quantity])]
        return mark + ("".join(earlier[0][1:]) if earlier else "")


def unit_in_doubt(source: str) -> QsrrError:
    return QsrrError(
        f"{source}: its times have no unit and look like seconds, and predictions must be written "
        "in the same unit; give --retention-kind rt_s, or rt_min"
    )


def _changed_lines(changes: list[tuple[Field, str]]) -> dict[int, str]:
    lines: dict[int, str] = {}
    for old, value in sorted(changes, key=lambda change: -change[0].start):
        text = lines.get(old.line, old.text)
        before, after = text[: old.start], text[old.start + len(old.value) :]
        lines[old.line] = before + " " * (not old.value and before.endswith(":")) + value + after
    return lines


def write_library(library: Library, edits: Iterable[Edits], output: Path) -> None:
    """`edits` come in the order of their records."""
    verbatim = Verbatim.of(library.path, library.encoding)
    # The library is closed before the copy takes its name, which may be the same.
    with atomic_file(output) as scratch, ExitStack() as stack:
        target: BinaryIO = stack.enter_context(scratch.open("wb"))
        if output.suffix.lower() == ".gz":
            packed = gzip.GzipFile("", "wb", compresslevel=6, fileobj=target, mtime=0)
            target = cast(BinaryIO, stack.enter_context(packed))
        original, copy = (
            stack.enter_context(closing(io.TextIOWrapper(file, verbatim.carrier, newline="")))
            for file in (open_bytes(library.path), target)
        )
        copy.writelines(_edited(original, edits, verbatim))


def _edited(lines: Iterator[str], edits: Iterable[Edits], verbatim: Verbatim) -> Iterator[str]:
    done, last, ending = 0, "", "\n"
    for edit in edits:
        steps = [(number, False) for number in edit.inserted]
        for number, is_replaced in sorted(steps + [(number, True) for number in edit.replaced]):
            for line in islice(lines, number - done):
                last = line
                yield line
            done = number
            ending = _ending(last) or ending
            if is_replaced:
                old, done = next(lines), done + 1
                last = (
                    verbatim.mark_of(old) + verbatim.carried(edit.replaced[number]) + _ending(old)
                )
                yield last
                continue
            for text in map(verbatim.carried, edit.inserted[number]):
                last = text + ending if _ending(last) else ending + text
                yield last
    yield from lines


def _ending(line: str) -> str:
    match = re.search(r"(\r\n|\r|\n)\Z", line[-2:])
    return match[0] if match else ""
