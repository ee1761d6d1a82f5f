"""A series, and its file. Cells are kept as they were typed, whether or not they make sense."""

import json
import re
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import NamedTuple

from qsrr.errors import QsrrError
from qsrr.files import write_text
from qsrr.method.factors import FACTORS
from qsrr.tables.retention.unmeasured import is_unmeasured

SERIES_VERSION = 1
PROGRAM = "gradient"
MINUTES = "rt_min"
CONDITIONS = {PROGRAM: "Program (min:%B)"} | {factor.key: factor.title for factor in FACTORS}
"""By the header that `qsrr fit` knows it by, each condition's label."""
AS_THE_METHOD = "as the method"
_AUTOMATIC_NAME = re.compile(r"peak (\d+)")
_NEAR_MINUTES = 0.01


class Peak(NamedTuple):
    minutes: float
    width: float | None = None
    area: float | None = None
    name: str = ""


@dataclass
class Entry:
    """A compound's time in a run. `others` has the further cells of a row that was imported."""

    text: str
    is_found: bool = False
    """Whether qsrr took it from a trace. One that the user gave is never changed."""
    doubt: str = ""
    others: dict[str, str] = field(default_factory=dict)


@dataclass
class Compound:
    key: str
    name: str = ""
    smiles: str = ""
    times: dict[str, Entry] = field(default_factory=dict)
    """By the run's key."""

    @property
    def label(self) -> str:
        return self.name or self.smiles

    @property
    def is_unnamed_peak(self) -> bool:
        return not self.smiles and _AUTOMATIC_NAME.fullmatch(self.name) is not None

    @property
    def is_blank(self) -> bool:
        return not (self.label or self.times)

    def text_in(self, run: "Run") -> str:
        return self.times[run.key].text if run.key in self.times else ""


@dataclass
class Run:
    key: str
    conditions: dict[str, str] = field(default_factory=dict)
    file: str = ""
    channel: str = ""
    least_percent: str = ""
    channels: list[str] = field(default_factory=list)
    peaks: list[Peak] = field(default_factory=list)
    fault: str = ""
    """Why its file gave no peaks."""
    is_matched: bool = False

    @property
    def awaits_matching(self) -> bool:
        return bool(self.peaks) and not self.is_matched

    def peak_at(self, minutes: float) -> Peak | None:
        """The peak that a typed time means."""
        nearest = min(self.peaks, key=lambda one: abs(one.minutes - minutes), default=None)
        reach = max((nearest and nearest.width or 0) / 4, _NEAR_MINUTES)
        return nearest if nearest and abs(nearest.minutes - minutes) <= reach else None


@dataclass
class Series:
    name: str
    compounds: list[Compound] = field(default_factory=list)
    runs: list[Run] = field(default_factory=list)
    quantity: str = MINUTES
    """What the cells hold: minutes; or k, logk or ln_k, if it came from such a table."""
    strength: str = ""
    """Among its `further` conditions, the isocratic strength."""
    further: list[str] = field(default_factory=list)
    """The headers of the conditions that an imported table has beside the usual ones."""
    origin: str = ""
    """The name of that table's file."""
    next_key: int = 1
    """No key is used twice. The empty rows below the compounds have the next ones."""

    def new_compound(self, name: str = "", smiles: str = "") -> Compound:
        self.compounds.append(added := Compound(f"c{self.next_key}", name, smiles))
        self.next_key += 1
        return added

    def free_compound(self, name: str, smiles: str = "") -> Compound:
        """In the first empty row."""
        found = next((one for one in self.compounds if one.is_blank), None) or self.new_compound()
        found.name, found.smiles = name, smiles
        return found

    def new_peak(self) -> Compound:
        numbers = (_AUTOMATIC_NAME.fullmatch(one.name) for one in self.compounds)
        highest = max((int(one[1]) for one in numbers if one), default=0)
        return self.free_compound(f"peak {highest + 1}")

    def new_run(self) -> Run:
        highest = max((int(one.key[1:]) for one in self.runs), default=0)
        self.runs.append(added := Run(f"r{highest + 1}"))
        return added

    def named(self, name: str) -> Compound | None:
        alike = [one for one in self.compounds if name and one.name.casefold() == name.casefold()]
        return next((one for one in alike if one.name == name), alike[0] if alike else None)

    def run(self, key: str) -> Run:
        for one in (one for one in self.runs if one.key == key):
            return one
        raise QsrrError("that run is no longer in the series")

    def title(self, run: Run) -> str:
        return f"Run {[one.key for one in self.runs].index(run.key) + 1}"

    def is_measured(self, run: Run) -> bool:
        return bool(run.peaks) or any(not is_unmeasured(one.text_in(run)) for one in self.compounds)

    @property
    def measured_runs(self) -> list[Run]:
        return [one for one in self.runs if self.is_measured(one)]

    def save(self, path: Path) -> None:
        saved = {"version": SERIES_VERSION, **asdict(self)}
        write_text(path, json.dumps(saved, indent=1, ensure_ascii=False) + "\n")

    @classmethod
    def read(cls, path: str | Path) -> "Series":
        try:
            saved = json.loads(Path(path).read_bytes())
            if saved.pop("version") > SERIES_VERSION:
                raise QsrrError(f"{path} is from a newer qsrr; upgrade qsrr")
            compounds = [
                Compound(**one | {"times": {key: Entry(**x) for key, x in one["times"].items()}})
                for one in saved["compounds"]
            ]
            runs = [
                Run(**one | {"peaks": [Peak(*x) for x in one["peaks"]]}) for one in saved["runs"]
            ]
            return cls(**saved | {"compounds": compounds, "runs": runs})
        except QsrrError:
            raise
        except (ValueError, KeyError, TypeError, AttributeError):
            raise QsrrError(f"{path} is damaged, and is no series of runs") from None
