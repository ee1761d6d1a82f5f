"""An encoder's weights, as an exact, named file."""

import hashlib
import json
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from qsrr.encoder.graphs import ATOM_CODES
from qsrr.errors import QsrrError
from qsrr.locations import BUNDLED_MODELS

CURRENT_ENCODER = "encoder-2"


@dataclass(frozen=True)
class Encoder:
    """A safetensors file of one or more networks; its metadata hold their sizes and tasks."""

    name: str
    content: bytes = field(repr=False)

    @cached_property
    def sha256(self) -> str:
        return hashlib.sha256(self.content).hexdigest()

    @cached_property
    def _header(self) -> dict[str, Any]:
        length = int.from_bytes(self.content[:8], "little")
        return json.loads(self.content[8 : 8 + length])

    @cached_property
    def description(self) -> dict[str, Any]:
        return json.loads(self._header["__metadata__"]["description"])

    @property
    def atom_codes(self) -> int:
        return int(self._header["0.embed.weight"]["shape"][1])

    @property
    def sees_stereo(self) -> bool:
        return self.atom_codes > ATOM_CODES

    @cached_property
    def feature_names(self) -> list[str]:
        """Outputs averaged over the members, then each one's hidden and pooled layers."""
        about = self.description
        return [f"output_{task}" for task in about["tasks"]] + [
            f"{layer}_{member}_{unit}"
            for layer, size in (("hidden", about["hidden"]), ("pooled", about["width"]))
            for member in range(about["members"])
            for unit in range(size)
        ]


@cache
def bundled_encoder(name: str = CURRENT_ENCODER) -> Encoder:
    return Encoder(name, (BUNDLED_MODELS / f"{name}.safetensors").read_bytes())


def find_encoder(name: str, sha256: str, folder: Path) -> Encoder:
    """The very encoder that a model was trained with: its own copy, or the bundled one."""
    for place in (folder, BUNDLED_MODELS):
        path = place / Path(f"{name}.safetensors").name
        if path.is_file() and (encoder := Encoder(name, path.read_bytes())).sha256 == sha256:
            return encoder
    raise QsrrError(f"{folder} is damaged: its encoder, {name}.safetensors, is missing or changed")
