"""SDF and .smi files, as tables with a `smiles` column."""

import re
from collections.abc import Callable, Iterable, Iterator

from rdkit import Chem, rdBase

from qsrr.structures.generic import generic_part
from qsrr.tables.columns.headers import STRUCTURE, meaning_of
from qsrr.tables.columns.spellings import is_structure
from qsrr.tables.formats.grid import Grid, Record, roles_in
from qsrr.tables.table import unique_headers

_FIELD = re.compile(r"^>.*?<(.+)>")
_STRUCTURE_AND_NAME = re.compile(r"(\S+(?: \|[^|]*\|)?)(?:\s+(.*))?")  # |…| extends a SMILES
_UNREADABLE = "the record's structure cannot be read"
_MAX_BLOCK_LINES = 5000


def read_smiles_lines(lines: Iterable[str]) -> Grid:
    """A structure on each line, then its name."""

    def records() -> Iterator[Record]:
        is_first = True
        for row, line in enumerate(lines, 1):
            match = _STRUCTURE_AND_NAME.fullmatch(line.strip())
            if match is None or line.lstrip().startswith("#"):
                continue
            cells = (
                line.split("\t", maxsplit=1) if "\t" in line.rstrip() else list(match.groups(""))
            )
            if not is_first or STRUCTURE not in roles_in(cells[:1]):
                yield Record(row, [cell.strip().strip('"') for cell in cells])
            is_first = False

    return Grid(["smiles", "name"], records())


def read_sdf(open_lines: Callable[[], Iterator[str]]) -> Grid:
    """Two passes, since any record may bring a new field."""
    fields = list({match[1]: None for line in open_lines() if (match := _FIELD.match(line))})
    taken = {field.casefold() for field in fields}
    title = "title" if "name" in taken else "name"
    structure = "structure" if "smiles" in taken else "smiles"
    spelt = [field for field in fields if (one := meaning_of(field)) and one.role == STRUCTURE]

    def records() -> Iterator[Record]:
        for number, lines in enumerate(_sdf_records(open_lines()), 1):
            values = _sdf_fields(lines)
            smiles, fault = _sdf_smiles(lines)
            if fault == _UNREADABLE and any(is_structure(values.get(one, "")) for one in spelt):
                fault = ""
            cells = [lines[0].strip(), smiles, *(values.get(field, "") for field in fields)]
            yield Record(number, cells, fault)

    return Grid(unique_headers([title, structure, *fields]), records(), structure)


def _sdf_records(lines: Iterable[str]) -> Iterator[list[str]]:
    record: list[str] = []
    for line in lines:
        if not line.startswith("$$$$"):
            record.append(line)
        elif record:
            yield record
            record = []
    if any(line.strip() for line in record):
        yield record


def _sdf_fields(lines: list[str]) -> dict[str, str]:
    values: dict[str, list[str]] = {}
    current: list[str] = []
    for line in lines:
        if match := _FIELD.match(line):
            current = values.setdefault(match[1], [])
        elif line.strip():
            current.append(line)
    return {field: "\n".join(parts) for field, parts in values.items()}


def _sdf_smiles(lines: list[str]) -> tuple[str, str]:
    end = next((i for i, line in enumerate(lines) if line.startswith("M  END")), len(lines))
    if end > _MAX_BLOCK_LINES:
        return "", f"the record's structure has over {_MAX_BLOCK_LINES} lines"
    counts = next((i for i, line in enumerate(lines) if re.search(r"V[23]000\s*$", line)), 3)
    block = ["", "", "", *lines[: end + 1]][counts:]  # editors add and drop blank header lines
    with rdBase.BlockLogs():
        mol = Chem.MolFromMolBlock("\n".join(block))
    if mol is None:
        return "", _UNREADABLE
    fault = generic_part(mol)
    return "" if fault else Chem.MolToSmiles(mol), fault
