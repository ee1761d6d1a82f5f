"""Dataclasses to JSON and plain arrays, and back. Only listed classes can be rebuilt."""

from collections.abc import Callable, Mapping
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from qsrr.encoder.weights import Encoder
from qsrr.storage.records import class_of, tag_of


def _stored_names(kind: Any) -> dict[str, str]:
    """The name of each field, by its key in the file."""
    return {part.metadata.get("stored_as", part.name): part.name for part in fields(kind)}


class Packer:
    """Collects the arrays and encoders that a JSON tree refers to."""

    def __init__(self) -> None:
        self.arrays: dict[str, Any] = {}
        self.encoders: dict[str, Encoder] = {}

    def pack(self, value: Any) -> Any:
        if isinstance(value, Encoder):
            self.encoders[value.name] = value
            return {"$encoder": value.name, "sha256": value.sha256}
        if isinstance(value, np.ndarray):
            key = str(len(self.arrays))
            self.arrays[key] = np.ascontiguousarray(value)
            return {"$array": key}
        if is_dataclass(value):
            parts = _stored_names(value).items()
            packed = {key: self.pack(getattr(value, name)) for key, name in parts}
            return {"$type": tag_of(type(value)), **packed}
        if isinstance(value, dict):
            return {"$dict": {key: self.pack(item) for key, item in value.items()}}
        if isinstance(value, list | tuple):
            return [self.pack(item) for item in value]
        return value.item() if isinstance(value, np.generic) else value


def unpack(
    tree: Any, arrays: Mapping[str, Any], find_encoder: Callable[[str, str], Encoder]
) -> Any:
    def rebuild(node: Any) -> Any:
        if isinstance(node, list):
            return [rebuild(item) for item in node]
        if not isinstance(node, dict):
            return node
        if "$encoder" in node:
            return find_encoder(node["$encoder"], node["sha256"])
        if "$array" in node:
            return arrays[node["$array"]]
        if "$dict" in node:
            return {key: rebuild(item) for key, item in node["$dict"].items()}
        names = _stored_names(kind := class_of(node["$type"]))
        return kind(**{names[key]: rebuild(item) for key, item in node.items() if key != "$type"})

    return rebuild(tree)
