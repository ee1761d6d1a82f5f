"""Copy an MSP or MGF library with predictions put in, and every other byte as it was."""

import gzip
import io
import re
from collections import Counter
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import BinaryIO, NamedTuple, cast

from qsrr.errors import QsrrError
from qsrr.feedback import progress
from qsrr.files import atomic_file
from qsrr.tables.formats.delimited import bounded_lines
from qsrr.tables.formats.encodings import Verbatim, open_bytes, open_text
from qsrr.tables.spectra.keys import INDEX, MARKS, MINUTES, SECONDS, TIME, USUAL_KEYS, unit_of
from qsrr.tables.spectra.records import MASSBANK, MGF, MSP, Field, Spectrum, split_spectra
from qsrr.tables.spectra.retention import measured_reading, reading_of

SEPARATORS = {MSP: ": ", MGF: "=", MASSBANK: ": "}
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
    """By line number: the text that replaces a line, and the lines that go before it.

    A line that is replaced by None is deleted. So are those in `removed`, and the blank lines
    after them. `appended` lines go to the end of the file.
    """

    replaced: dict[int, str | None] = field(default_factory=dict)
    inserted: dict[int, list[str]] = field(default_factory=dict)
    removed: range = range(0)
    appended: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Library:
    path: Path
    source: str
    encoding: str
    kind: str

    def spectra(self) -> Generator[Spectrum, None, None]:
        """The same records as the table's rows, since the same code splits the same lines."""
        with closing(self.lines()) as lines:
            yield from split_spectra(lines, self.kind)

    def lines(self) -> Generator[str, None, None]:
        with open_text(self.path, self.encoding) as file:
            yield from bounded_lines(file, self.source)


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
        key = USUAL_KEYS[library.kind][quantity]
        usual = styles.most_common(1)[0][0] if styles else _Style(key, unit_of(key))
        return cls(quantity, SEPARATORS[library.kind], usual, stated_unit or MINUTES, level)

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
        edits = Edits({**changed_lines(changes)}, {spectrum.line_for_new_fields: added})
        return with_times_in_view(edits, spectrum)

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


def with_times_in_view(edits: Edits, spectrum: Spectrum) -> Edits:
    """A time or index that is rewritten after MSTYPE moves before it, with its mark."""
    moved = []
    for one in spectrum.fields:
        is_retention = one.header in (*MARKS, *MARKS.values())
        if is_retention and (text := edits.replaced.get(one.line)) and spectrum.is_hidden(one):
            moved.append(text)
            edits.replaced[one.line] = None
    if moved:
        edits.inserted.setdefault(spectrum.line_for_new_fields, [])[:0] = moved
    return edits


def unit_in_doubt(source: str) -> QsrrError:
    return QsrrError(
        f"{source}: its times have no unit and look like seconds, and predictions must be written "
        "in the same unit; give --retention-kind rt_s, or rt_min"
    )


def changed_lines(changes: list[tuple[Field, str]]) -> dict[int, str]:
    lines: dict[int, str] = {}
    for old, value in sorted(changes, key=lambda change: -change[0].start):
        text = lines.get(old.line, old.text)
        before, after = text[: old.start], text[old.start + len(old.value) :]
        lines[old.line] = before + " " * (not old.value and before.endswith(":")) + value + after
    return lines


@contextmanager
def library_output(output: Path, encoding: str) -> Iterator[io.TextIOWrapper]:
    """Text that takes the name `output` once it is whole, gzipped if that name says so."""
    with atomic_file(output) as scratch, ExitStack() as stack:
        target: BinaryIO = stack.enter_context(scratch.open("wb"))
        if output.suffix.lower() == ".gz":
            packed = gzip.GzipFile("", "wb", compresslevel=6, fileobj=target, mtime=0)
            target = cast(BinaryIO, stack.enter_context(packed))
        yield stack.enter_context(closing(io.TextIOWrapper(target, encoding, newline="")))


def write_library(library: Library, edits: Iterable[Edits], output: Path) -> None:
    """`edits` come in the order of their records."""
    verbatim = Verbatim.of(library.path, library.encoding)
    # The library is closed before the copy takes its name, which may be the same.
    with (
        library_output(output, verbatim.carrier) as copy,
        io.TextIOWrapper(open_bytes(library.path), verbatim.carrier, newline="") as original,
    ):
        copier = _Copier(original, copy.write, verbatim)
        for edit in edits:
            copier.apply(edit)
        copier.copy_up_to(None)


@dataclass
class _Copier:
    """Goes through a library's lines once."""

    lines: Iterator[str]
    write: Callable[[str], object]
    verbatim: Verbatim
    done: int = 0
    last: str = "\n"
    ending: str = "\n"
    skips_blanks: bool = False

    def apply(self, edit: Edits) -> None:
        replaced = edit.replaced | dict.fromkeys(edit.removed)
        for number in sorted({*edit.inserted, *replaced}):
            self.copy_up_to(number)
            for text in edit.inserted.get(number, ()):
                self._insert(text)
            if number in replaced:
                self._replace(replaced[number])
        self.skips_blanks |= bool(edit.removed)
        if edit.appended:
            self.copy_up_to(None)
            is_parted = not self.last.strip()
            if not _ending(self.last):
                self._put(self.ending)
            for text in edit.appended if is_parted else ["", *edit.appended]:
                self._insert(text)

    def copy_up_to(self, number: int | None) -> None:
        for line in islice(self.lines, None if number is None else number - self.done):
            self.done += 1
            self.skips_blanks = self.skips_blanks and not line.strip()
            if not self.skips_blanks:
                self._put(line)
        self.ending = _ending(self.last) or self.ending

    def _put(self, text: str) -> None:
        self.write(text)
        self.last = text

    def _insert(self, text: str) -> None:
        text, self.skips_blanks = self.verbatim.carried(text), False
        self._put(text + self.ending if _ending(self.last) else self.ending + text)

    def _replace(self, text: str | None) -> None:
        old = next(self.lines)
        self.done, self.skips_blanks = self.done + 1, False
        self.write(self.verbatim.mark_of(old))
        if text is not None:
            self._put(self.verbatim.carried(text) + _ending(old))


def _ending(line: str) -> str:
    match = re.search(r"(\r\n|\r|\n)\Z", line[-2:])
    return match[0] if match else ""
