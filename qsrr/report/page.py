"""One HTML file with everything inside it. All text is escaped."""

import base64
import io
import math
import warnings
from pathlib import Path
from typing import Any

import jinja2
import matplotlib
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

BLUE, ORANGE, GREY = "#0072b2", "#d55e00", "#8a93a3"
_MOST_ROWS = 300
_PIXELS_PER_INCH = 96


def new_axes(x_label: str, y_label: str, width: float = 5.2, height: float = 3.9) -> Axes:
    axes = Figure(figsize=(width, height), layout="constrained").add_subplot()
    axes.set(xlabel=plain(x_label), ylabel=plain(y_label))
    axes.spines[["top", "right"]].set_visible(False)
    return axes


def plain(text: str, longest: int = 60) -> str:
    """The user's text for a plot, where $ would start a formula."""
    text = "".join(letter if letter.isprintable() else " " for letter in text)
    return (text if len(text) <= longest else text[: longest - 1] + "…").replace("$", r"\$")


def render(axes: Axes, kind: str) -> bytes:
    figure, buffer = axes.get_figure(root=True), io.BytesIO()
    assert figure is not None
    # A fixed salt and no date make the same picture the same file.
    with matplotlib.rc_context({"svg.hashsalt": "qsrr"}), warnings.catch_warnings(action="ignore"):
        figure.savefig(
            buffer, format=kind, dpi=130, metadata={"Date": None} if kind == "svg" else None
        )
    return buffer.getvalue()


def _cell(value: object) -> tuple[str, bool]:
    if isinstance(value, bool):
        return "yes" if value else "no", False
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.4g}", True
    return "" if value is None or value is pd.NA else str(value), isinstance(value, int)


class Page:
    """Parts appear in the order they are added. `plots` keeps each figure as a PNG."""

    def __init__(self, title: str) -> None:
        self.title = title
        self.plots: dict[str, bytes] = {}
        self._parts: list[tuple[str, Any]] = []

    def heading(self, text: str) -> None:
        self._parts.append(("heading", text))

    def text(self, text: str) -> None:
        self._parts.append(("text", text))

    def warning(self, text: str) -> None:
        self._parts.append(("warning", text))

    def table(self, frame: pd.DataFrame) -> None:
        rows = [list(map(_cell, row)) for row in frame.head(_MOST_ROWS).astype(object).to_numpy()]
        self._parts.append(("table", {"headers": list(frame.columns), "rows": rows}))
        if len(frame) > _MOST_ROWS:
            self.text(f"The first {_MOST_ROWS} of {len(frame)} rows are shown.")

    def refused(self, rows: pd.DataFrame) -> None:
        self.heading("Rows refused")
        if len(rows):
            self.table(rows)
        else:
            self.text("None: every row was used.")

    def figure(self, name: str, axes: Axes, caption: str) -> None:
        self.plots[name] = render(axes, "png")
        inches = axes.figure.bbox.width / axes.figure.dpi
        self.image(self.plots[name], "image/png", round(inches * _PIXELS_PER_INCH), caption)

    def image(self, content: bytes, media_type: str, width: int, caption: str) -> None:
        data = base64.b64encode(content).decode()
        self._parts.append(
            ("image", {"data": data, "type": media_type, "width": width, "caption": caption})
        )

    def html(self) -> str:
        template = Path(__file__).with_suffix(".html").read_text(encoding="utf-8")
        environment = jinja2.Environment(autoescape=True, trim_blocks=True)
        return environment.from_string(template).render(title=self.title, parts=self._parts)
