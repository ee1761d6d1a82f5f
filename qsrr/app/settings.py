"""What the app remembers of a project, beside its ordinary files."""

import json
import threading
from typing import Any

from qsrr.app.project import OWN
from qsrr.errors import QsrrError
from qsrr.files import write_text

SETTINGS = OWN / "settings.json"
SETTINGS_VERSION = 1
FIELD = "field."


class Settings:
    """Plain values by key, saved at each change. Jobs' threads write here too."""

    def __init__(self) -> None:
        self._lock, self._values = threading.Lock(), _read()

    def get(self, key: str, default: Any = None) -> Any:
        return self._values.get(key, default)

    def keys(self) -> list[str]:
        return list(self._values)

    def fields(self) -> dict[str, Any]:
        """The texts and choices of the pages' fields, by id. Older projects hold them as one."""
        own = {
            k.removeprefix(FIELD): x for k, x in self._values.copy().items() if k.startswith(FIELD)
        }
        return self.get("fields", {}) | own

    def set(self, key: str, value: Any) -> None:
        """None removes the key."""
        value = json.loads(json.dumps(value))  # as it will be when the project is next opened
        with self._lock:
            if self._values.get(key) != value:
                self._values[key] = value
                if value is None:
                    del self._values[key]
                saved = {"version": SETTINGS_VERSION, "settings": self._values}
                write_text(SETTINGS, json.dumps(saved, indent=1) + "\n")


def _read() -> dict[str, Any]:
    if not SETTINGS.exists():
        return {}
    try:
        saved = json.loads(SETTINGS.read_bytes())
        is_newer, values = saved["version"] > SETTINGS_VERSION, dict(saved["settings"])
    except (ValueError, KeyError, TypeError):
        raise QsrrError(
            f"{SETTINGS.absolute()} is damaged. Delete it: your tables, methods and models stay"
        ) from None
    if is_newer:
        raise QsrrError(f"{SETTINGS.absolute()} is from a newer qsrr; upgrade qsrr")
    return values
