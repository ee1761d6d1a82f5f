"""The form that says which of a table's columns are taken, and corrects that."""

from htmltools import Tag, tags

from qsrr.app.parts.fields import choice, entry, live_form
from qsrr.app.parts.layout import hint
from qsrr.app.wording import reworded
from qsrr.tables.columns.roles import TableColumn, describe_columns
from qsrr.tables.table import Table

_ROLES = {
    "structure": "Structure",
    "name": "Name",
    "retention": "Retention",
    "strength": "Composition",
    "t0": "Hold-up time",
}
_KINDS = {
    "rt_min": "minutes",
    "rt_s": "seconds",
    "k": "k",
    "logk": "log k",
    "ln_k": "ln k",
    "ri": "index",
}
_UNITS = {"fraction": "fraction", "percent": "%", "mM": "mM", "M": "M"}


def choices_form(
    choices: dict[str, str], table: Table | None, columns: dict[str, TableColumn] | None
) -> Tag:
    """`columns` are those that were taken; None while that is not known."""
    found = columns or {}
    headers = {one: one for one in (table.columns if table is not None else ())}

    def listed(name: str, label: str, taken: str, options: dict[str, str]) -> Tag:
        value = choices.get(name, "")
        automatic = "Automatic" if value or columns is None else f"{taken or 'none'} (found)"
        return choice(name, label, {"": automatic, **options}, value)

    def column(role: str) -> Tag:
        taken = found[role].header if role in found else ""
        return listed(f"{role}_column", _ROLES[role], taken, {"none": "None", **headers})

    kind, unit = (found[role].kind if role in found else "" for role in ("retention", "strength"))
    others = {role: one for role, one in found.items() if role not in _ROLES or one.remark}
    texts = {
        "sheet": ("Sheet", "automatic"),
        "encoding": ("Encoding", "automatic"),
        "where": ("Only rows with", "pH=2.5; batch=A"),
        "pool": ("Ignore differences in", "a column's name"),
    }
    more = (
        entry(name, label, choices.get(name, ""), usual) for name, (label, usual) in texts.items()
    )
    return live_form(
        "choices",
        tags.h2("Columns"),
        tags.div(
            *map(column, ("structure", "name", "retention")),
            listed("retention_kind", "Retention unit", _KINDS.get(kind, kind), _KINDS),
            column("strength"),
            listed("strength_unit", "Composition unit", unit, _UNITS),
            class_="fields six",
        ),
        hint(f"Other columns that are used: {reworded(describe_columns(others))}.")
        if others
        else None,
        tags.details(
            tags.summary("Sheet, encoding, hold-up time and rows"),
            tags.div(column("t0"), *more, class_="fields six"),
            open=table is None or "t0" in found or any(map(choices.get, (*texts, "t0_column"))),
        ),
    )
