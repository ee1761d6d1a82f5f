"""One HTML file with everything inside it. All text is escaped."""

import base64
import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import pandas as pd

from qsrr.report.remarks import Remark

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from qsrr.report.drawing import Picture

_MOST_ROWS = 300
_PIXELS_PER_INCH = 96


def _cell(value: object, digits: int) -> tuple[str, bool]:
    if isinstance(value, bool):
        return "yes" if value else "no", False
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.{digits}g}", True
    return "" if value is None or value is pd.NA else str(value), isinstance(value, int)


class Page:
    """Parts appear in the order they are added. `plots` keeps each of the `figures` as a PNG."""

    def __init__(self, title: str) -> None:
        self.title = title
        self.plots: dict[str, bytes] = {}
        self.figures: dict[str, Picture] = {}
        self._parts: list[tuple[str, Any]] = []

    def heading(self, text: str) -> None:
        self._parts.append(("heading", text))

    def text(self, text: str) -> None:
        self._parts.append(("text", text))

    def warning(self, text: str) -> None:
        self._parts.append(("warning", text))

    def say(self, remarks: Iterable[Remark]) -> None:
        self._parts += [("warning" if one.is_warning else "text", one.text) for one in remarks]

    def table(self, frame: pd.DataFrame, digits: int = 4) -> None:
        shown = frame.head(_MOST_ROWS).astype(object).to_numpy()
        rows = [[_cell(value, digits) for value in row] for row in shown]
        self._parts.append(("table", {"headers": list(frame.columns), "rows": rows}))
        if len(frame) > _MOST_ROWS:
            self.text(f"The first {_MOST_ROWS} of {len(frame)} rows are shown.")

    def refused(self, rows: pd.DataFrame) -> None:
        self.heading("Rows refused")
        if len(rows):
            self.table(rows)
        else:
            self.text("None: every row was used.")

    def replicates(self, rows: pd.DataFrame) -> None:
        if len(rows):
            self.heading("Replicates")
            self.table(rows.sort_values("conflicting", ascending=False, kind="stable"))

    def figure(self, name: str, axes: "Axes", caption: str) -> None:
        self.figures[name] = cast("Picture", axes.get_figure(root=True))
        self.plots[name] = self.figures[name].rendered("png")
        inches = axes.figure.bbox.width / axes.figure.dpi
        self.image(self.plots[name], "image/png", round(inches * _PIXELS_PER_INCH), caption)

    def image(self, content: bytes, media_type: str, width: int, caption: str) -> None:
        data = base64.b64encode(content).decode()
        self._parts.append(
            ("image", {"data": data, "type": media_type, "width": width, "caption": caption})
        )

    def html(self, is_embedded: bool = False) -> str:
        """Embedded, it is one element for another page, whose styles it leaves alone."""
        import jinja2  # a prediction has no page, and should not wait for this

        template = Path(__file__).with_suffix(".html").read_text(encoding="utf-8")
        environment = jinja2.Environment(autoescape=True, trim_blocks=True)
        return environment.from_string(template).render(
            title=self.title, parts=self._parts, is_embedded=is_embedded
        )


@dataclass(frozen=True)
class Report:
    """A result in words and named tables. Its page is drawn only when it is wanted."""

    remarks: list[Remark]
    tables: dict[str, pd.DataFrame]
    draw: Callable[[], Page]

    @cached_property
    def page(self) -> Page:
        return self.draw()
