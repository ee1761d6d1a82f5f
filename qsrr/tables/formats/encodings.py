"""Open a text file, whether it is gzipped and however it is encoded."""

import codecs
import gzip
import io
import locale
import re
import sys
from pathlib import Path
from typing import BinaryIO, NamedTuple, TextIO, cast

from qsrr.errors import QsrrError
from qsrr.feedback import warn

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_MOSTLY_UTF8 = "qsrr-mostly-utf-8"
_BLOCK = 1 << 20
_BYTES_TO_JUDGE_BY = 256 * _BLOCK


def open_bytes(path: Path) -> BinaryIO:
    with path.open("rb") as file:
        is_gzip = file.read(2) == b"\x1f\x8b"
    return cast(BinaryIO, gzip.open(path)) if is_gzip else path.open("rb")


def open_text(path: Path, encoding: str) -> TextIO:
    if encoding == _MOSTLY_UTF8:
        return io.TextIOWrapper(open_bytes(path), encoding="utf-8", errors=_MOSTLY_UTF8)
    return io.TextIOWrapper(open_bytes(path), encoding=encoding)


class Verbatim(NamedTuple):
    """How to copy a text file line by line and change no byte.

    `carrier` turns any of its bytes into text and back; `codec` is the file's true encoding.
    """

    carrier: str
    codec: str

    @classmethod
    def of(cls, path: Path, encoding: str) -> "Verbatim":
        if encoding in ("utf-16", "utf-32"):
            with open_bytes(path) as file:
                is_big = file.read(4).startswith((codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE))
            encoding += "-be" if is_big else "-le"
        if encoding.startswith(("utf-16", "utf-32")):
            return cls(encoding, encoding)
        return cls("latin-1", "utf-8" if encoding in ("utf-8-sig", _MOSTLY_UTF8) else encoding)

    def carried(self, text: str) -> str:
        return text.encode(self.codec).decode(self.carrier)

    def mark_of(self, line: str) -> str:
        """The byte-order mark that a carried line begins with, if any."""
        mark = self.carried("\ufeff") if self.codec.startswith("utf") else ""
        return mark if line.startswith(mark) else ""


def _as_code_page(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_MOSTLY_UTF8, _as_code_page)


def find_encoding(
    path: Path, source: str, stated: str | None = None, is_quiet: bool = False
) -> str:
    with open_bytes(path) as file:
        head = file.read(4096)
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    if stated:
        try:
            return codecs.lookup(stated).name
        except LookupError:
            raise QsrrError(f"'{stated}' is no known encoding; try cp1252 or cp1250") from None
    if head[1::2].count(0) > len(head) / 4:
        return "utf-16-le"
    if head[::2].count(0) > len(head) / 4:
        return "utf-16-be"
    if b"\0" in head.rstrip(b"\0"):
        raise QsrrError(f"{source} is not a table: save it as CSV, xlsx or SDF")
    foreign = _first_block_not_utf8(path)
    if foreign is None:
        return "utf-8"
    as_utf8 = foreign.decode("utf-8", "replace")
    if len(re.findall("[^\0-\x7f]", as_utf8)) > 3 * as_utf8.count("\ufffd"):
        encoding, said = _MOSTLY_UTF8, "is UTF-8 with a few stray bytes; read those as cp1252."
    else:
        encoding = _code_page(foreign)
        said = f"is not UTF-8; read it as {encoding}. If names look wrong, give --encoding."
    if not is_quiet:
        warn(f"{source} {said}")
    return encoding


def _first_block_not_utf8(path: Path) -> bytes | None:
    decoder = codecs.getincrementaldecoder("utf-8")()
    with open_bytes(path) as file:
        while file.tell() < _BYTES_TO_JUDGE_BY and (block := file.read(_BLOCK)):
            try:
                decoder.decode(block)
            except UnicodeDecodeError:
                return block
    return None


def _code_page(sample: bytes) -> str:
    has_cyrillic_words = re.search(rb"[\xc0-\xff]{4}", sample)
    local = [locale.getencoding()] if sys.platform == "win32" else []
    for encoding in [*local, *(["cp1251"] if has_cyrillic_words else []), "cp1252", "cp1250"]:
        try:
            sample.decode(encoding)
        except UnicodeDecodeError:
            continue
        return encoding
    return "latin-1"
