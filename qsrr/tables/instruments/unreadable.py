"""Vendors' own files that qsrr cannot read, and how to get one that it can."""

from pathlib import PurePath
from typing import NamedTuple

from qsrr.errors import QsrrError


class VendorFormat(NamedTuple):
    what: str
    how_to_export: str

    def refusal(self, source: str, why: str = "which qsrr cannot read") -> QsrrError:
        return QsrrError(f"{source} is {self.what}, {why}. {self.how_to_export}")


_MSCONVERT = "convert it to mzML with ProteoWizard's MSConvert"
_ANDI_OR_TEXT = "as ANDI/AIA (.cdf) or as text"
CHEMSTATION = VendorFormat(
    "an Agilent ChemStation file",
    "Export the signal from ChemStation or OpenLab as CSV or as AIA (.cdf)",
)
AGILENT_FOLDER = VendorFormat(
    "an Agilent .D folder",
    f"Export the chromatogram from ChemStation or MassHunter as CSV, or {_MSCONVERT}",
)
OPENLAB = VendorFormat(
    "an Agilent OpenLab CDS file", "Export the signal from OpenLab as CSV or as AIA (.cdf)"
)
WATERS_FOLDER = VendorFormat(
    "a Waters MassLynx .raw folder", f"Export it as netCDF with Databridge, or {_MSCONVERT}"
)
BRUKER = VendorFormat(
    "Bruker's own raw data", f"Export it from DataAnalysis as mzML or netCDF, or {_MSCONVERT}"
)
_THERMO = VendorFormat(
    "a Thermo .raw file",
    f"Export the chromatogram from FreeStyle or Chromeleon as text, or {_MSCONVERT}",
)
_BY_ENDINGS = {
    (".ch", ".uv", ".ms"): CHEMSTATION,
    (".dx", ".rx", ".rslt", ".sirslt"): OPENLAB,
    (".d",): AGILENT_FOLDER,
    (".raw",): VendorFormat(
        "a Thermo or PerkinElmer .raw file (Waters' .raw is a folder)",
        f"Export the chromatogram {_ANDI_OR_TEXT}, or {_MSCONVERT}",
    ),
    (".lcd", ".gcd", ".qgd"): VendorFormat(
        "a Shimadzu data file", "Export it from LabSolutions or GCMSsolution as ASCII or AIA (.cdf)"
    ),
    (".wiff", ".wiff2", ".scan"): VendorFormat(
        "a Sciex .wiff file",
        f"Export the chromatogram from Analyst or SCIEX OS as text, or {_MSCONVERT}",
    ),
    (".baf", ".tdf", ".tsf", ".yep", ".tdf_bin"): BRUKER,
    (".cmbx", ".cmb"): VendorFormat(
        "a Thermo Chromeleon archive", f"Export the channel from Chromeleon {_ANDI_OR_TEXT}"
    ),
    (".qld",): VendorFormat(
        "a Waters TargetLynx dataset", "Export its summary from TargetLynx as text"
    ),
    (".sms", ".xms", ".run"): VendorFormat(
        "a Varian data file", f"Export the chromatogram {_ANDI_OR_TEXT}"
    ),
    (".prm",): VendorFormat(
        "a DataApex Clarity chromatogram", f"Export it from Clarity {_ANDI_OR_TEXT}"
    ),
    (".peg", ".smp"): VendorFormat("a LECO data file", "Export it from ChromaTOF as netCDF"),
    (".mzxml", ".mzdata", ".mzmlb", ".mz5"): VendorFormat(
        "in a relative of the mzML format", f"Export the run as mzML, or {_MSCONVERT}"
    ),
}
_BY_STARTS = {
    b"\x01\xa1" + "Finnigan".encode("utf-16-le"): _THERMO,
    b"\x89HDF": VendorFormat(
        "an HDF5 file, such as netCDF-4 or mzMLb", "Export the run as classic ANDI/AIA, or as mzML"
    ),
}
UNREADABLE_ENDINGS = tuple(ending for endings in _BY_ENDINGS for ending in endings)


def vendor_format(name: str, head: bytes = b"") -> VendorFormat | None:
    """By a file's first bytes, or else by its ending."""
    ending = PurePath(name.lower().removesuffix(".gz")).suffix
    found = [one for start, one in _BY_STARTS.items() if head.startswith(start)]
    found += [one for endings, one in _BY_ENDINGS.items() if ending in endings]
    return found[0] if found else None
