"""The layouts of MS-DIAL's text library, Skyline's transition list, and MSP without peaks."""

import re
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple, TextIO

import pandas as pd

from qsrr.tables.spectra.keys import MARKS, TIME
from qsrr.tables.spectra.rewrite import Prediction, worded_prediction
from qsrr.tables.table import Table
from qsrr.tables.write import formulas_guarded

MSDIAL, SKYLINE, MSP = "msdial", "skyline", "msp"
ENDINGS = {MSDIAL: (".txt", ".tsv"), SKYLINE: (".csv",), MSP: (".msp",)}

_SPELLINGS = {
    "mz": "precursormz mzexpected referencemz ionmass averagemz rowmz mz pepmass"
    " masstocharge expmasstocharge",
    "adduct": "precursoradduct adduct precursortype adducttype referenceion iontype adduction",
    "formula": "molecularformula moleculeformula formula molformula precursorformula"
    " chemicalformula",
    "ion_mode": "ionmode polarity ionizationmode ionisationmode",
    "charge": "precursorcharge charge ioncharge chargestate",
    "inchikey": "inchikey",
}
_SKYLINE_GROUP = "Molecule List Name"
_SKYLINE_CARRIED = (
    "Product Name",
    "Product Formula",
    "Product Adduct",
    "Product m/z",
    "Product Charge",
    "Explicit Collision Energy",
)
_NOTHING = {"", "n/a", "#n/a", "na", "nan", "none", "null", "-", "0", "-1", "unknown"}
_AN_ADDUCT = re.compile(r"(?:CHEMMOD:)?([\[(]?\d?M ?[-−+\]][^:]*)")
_SIGNED = ("ion_mode", "charge")
_NARROWEST_WINDOW = 0.01


class Ion(NamedTuple):
    """`fits_formula` says whether the formula, free of labels, and the adduct give this m/z."""

    mz: float
    adduct: str
    charge: int
    formula: str
    fits_formula: bool


class Entry(NamedTuple):
    name: str
    smiles: str
    inchikey: str
    ion: Ion
    time: Prediction
    carried: tuple[tuple[str, str], ...]


def _column(table: Table, spellings: Sequence[str], is_signed: bool) -> list[str] | None:
    def letters(header: str) -> str:
        return "".join(filter(str.isalnum, header.casefold().removeprefix("compound_db_identity")))

    headers = {letters(header): header for header in reversed(table.columns)}
    found = [table.text(headers[key]) for key in map(letters, spellings) if key in headers]
    if not found:
        return None
    rows, nothing = zip(*found, strict=True), _NOTHING - {"-", "-1"} if is_signed else _NOTHING
    return [next((cell for cell in row if cell.casefold() not in nothing), "") for row in rows]


def stated_ions(table: Table) -> list[dict[str, str]]:
    """For each row, what the input says of its ion; empty where it says nothing."""
    columns = {
        what: _column(table, keys.split(), what in _SIGNED) for what, keys in _SPELLINGS.items()
    }
    if columns["adduct"] is None and (
        cells := _column(table, ("modifications", "charge"), is_signed=False)
    ):  # MetaboLights has adducts there, but also derivatives such as 2TMS
        columns["adduct"] = [
            match[1] if (match := _AN_ADDUCT.fullmatch(cell)) else "" for cell in cells
        ]
    return [
        {what: cells[row] if cells else "" for what, cells in columns.items()}
        for row in range(len(table))
    ]


def carried_cells(table: Table, layout: str) -> list[tuple[tuple[str, str], ...]]:
    """A transition list that comes in keeps its groups and product ions."""
    wanted = (_SKYLINE_GROUP, *_SKYLINE_CARRIED) if layout == SKYLINE else ()
    known = {"".join(filter(str.isalnum, header.casefold())): header for header in table.columns}
    found = {name: known.get("".join(filter(str.isalnum, name.casefold()))) for name in wanted}
    columns = {name: table.text(header) for name, header in found.items() if header}
    return [
        tuple((name, cells[row]) for name, cells in columns.items()) for row in range(len(table))
    ]


def laid_out(entry: Entry, layout: str, level: float) -> dict[str, object]:
    ion, time, name = entry.ion, entry.time, " ".join(entry.name.split())
    if layout == MSDIAL:  # it goes by position, and skips the header
        return {
            "Name": name,
            "m/z": ion.mz,
            "Predicted RT (min)": time.value,
            "Adduct": ion.adduct,
            "InChIKey": entry.inchikey,
            "Formula": ion.formula,
            "SMILES": entry.smiles,
        }
    if layout == MSP:
        return {
            "NAME": name,
            "PRECURSORMZ": ion.mz,
            "PRECURSORTYPE": ion.adduct,
            "FORMULA": ion.formula,
            "INCHIKEY": entry.inchikey,
            "SMILES": entry.smiles,
            "RETENTIONTIME": f"{time.value:.4f}",
            MARKS[TIME].upper(): worded_prediction(time, level, "{:.4f} min".format),
            "Num Peaks": 0,
        }
    carried = dict(entry.carried)
    half_window = max(time.value - time.low, time.high - time.value)
    remark = f"Time predicted by qsrr; {100 * level:g} % interval {time.low:g} to {time.high:g} min"
    return {
        _SKYLINE_GROUP: carried.pop(_SKYLINE_GROUP, "") or "qsrr",
        "Molecule Name": name,
        "Molecular Formula": ion.formula if ion.fits_formula else "",
        "Precursor Adduct": ion.adduct,
        "Precursor m/z": ion.mz,
        "Precursor Charge": ion.charge,
        **carried,
        "Explicit Retention Time": time.value,
        "Explicit Retention Time Window": max(round(2 * half_window, 4), _NARROWEST_WINDOW),
        "InChiKey": entry.inchikey,
        "SMILES": entry.smiles,
        "Note": remark + ("" if time.in_domain else "; outside the domain"),
    }


def write_list(
    frames: Iterable[pd.DataFrame], layout: str, file: TextIO, path: Path | None
) -> None:
    if layout == MSP:
        for record in (one for frame in frames for one in frame.to_dict("records")):
            file.writelines([*(f"{key}: {x}\n" for key, x in record.items() if x != ""), "\n"])
        return
    for position, frame in enumerate(formulas_guarded(frames, path)):
        if layout == SKYLINE:
            frame.to_csv(file, index=False, header=position == 0, lineterminator="\n")
            continue
        rows = [list(frame.columns)] * (position == 0) + frame.astype(str).to_numpy().tolist()
        # MS-DIAL knows no quoting, and fails on an empty formula but not on a missing one.
        file.writelines("\t".join(row).rstrip("\t") + "\n" for row in rows)
