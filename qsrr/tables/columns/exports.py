"""The headers that known programs write, from ``exports.toml``."""

import tomllib
from pathlib import Path
from typing import NamedTuple


class Exported(NamedTuple):
    program: str
    header: str
    role: str
    kind: str
    standing: str


def exported_headers() -> list[Exported]:
    programs = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
    return [
        Exported(program, header, *[*meaning.split(), "", ""][:3])
        for program, about in programs.items()
        for header, meaning in about["headers"].items()
    ]
