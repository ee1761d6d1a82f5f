"""Columns' names, as people write them, matched to those that a model has learned."""

import re
from collections.abc import Sequence

from qsrr.method.column import plain_name

# Makers and product lines, which people leave out, and which do not change the phase.
_IDLE = re.compile(
    r"waters|agilent|thermo|fisher|scientific|phenomenex|merck|supelco|restek|hichrom|gl sciences|"
    r"zorbax|infinitylab|acquity|premier|u?[hp]+lc|rrh[dt]|rslc|\bxp\b|column|"
    r"[\d.,]+ ?(mm)? ?[x×] ?[\d.,]+ ?(mm)?|[\d.,]+ ?([uµμ]m?\b|å|a\b)"
)
# One phase, sold under another name in larger particles.
_SAME = {"xbridge beh": "beh", "xbridge": "beh", "xselect ": ""}


def column_key(name: str | None) -> str:
    """
    >>> column_key("Waters ACQUITY UPLC BEH C18, 2.1 x 100 mm, 1.7 µm"), column_key("XBridge C-18")
    ('behc18', 'behc18')
    """
    text = _IDLE.sub(" ", plain_name(name))
    for other, own in _SAME.items():
        text = text.replace(other, own)
    return re.sub(r"[^a-z0-9]", "", text)


def known_column(name: str | None, known: Sequence[str]) -> int | None:
    keys = [column_key(one) for one in known]
    return keys.index(key) if (key := column_key(name)) and key in keys else None
