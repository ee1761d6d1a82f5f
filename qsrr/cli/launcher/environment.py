"""The virtual environment that the app runs in: made, checked, updated and rebuilt."""

import hashlib
import json
import os
import re
import subprocess
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from qsrr.errors import QsrrError
from qsrr.scratch import remove, takes_lock

OLDEST, NEWEST = (3, 11), (3, 14)
"""The Pythons for which `make windows-wheels` checks that every dependency has a wheel."""

_ABOUT_ITSELF = (
    "import json, pip, sys, sysconfig;"
    "print(json.dumps([sys.version_info[:2], sys.maxsize > 2**32, sysconfig.get_path('purelib')]))"
)
_ABOUT_A_BASE = _ABOUT_ITSELF.replace("pip", "ensurepip")
_PARTS_OF_A_VENV = (
    "pyvenv.cfg", "Scripts", "Lib", "Include", "bin", "lib", "lib64", "include", "share", "etc",
    "wanted.txt", "installed.txt",
)  # fmt: skip
_OFFLINE = re.compile(r"Retrying \(Retry\(total=0|Could not fetch URL|(Connection|Proxy|SSL)Error")
_NO_WHEEL = re.compile(r"(?:\(constraint\)|No matching distribution found for) ([\w.-]+)")
_GET_PYTHON = "Install the 64-bit Python 3.13 from the Microsoft Store, and start qsrr again."


def say(text: str) -> None:
    encoding = sys.stdout.encoding or "utf-8"
    print(text.encode(encoding, "replace").decode(encoding), flush=True)


class Python(NamedTuple):
    version: tuple[int, ...]
    is_64_bit: bool
    packages: Path

    @property
    def has_wheels(self) -> bool:
        return self.is_64_bit and OLDEST <= self.version <= NEWEST


def _asked(command: Sequence[str], question: str) -> Python | None:
    """None if this Python does not run."""
    try:
        answer = subprocess.run(
            [*command, "-I", "-c", question], capture_output=True, stdin=subprocess.DEVNULL
        )
        version, is_64_bit, packages = json.loads(answer.stdout)
    except (OSError, ValueError):
        return None
    return Python(tuple(version), is_64_bit, Path(packages))


def base_python() -> list[str]:
    """This one; or, if it is too new for the libraries or 32-bit, another that is installed."""
    own = [getattr(sys, "_base_executable", sys.executable)]
    numbers = [f"3.{minor}" for minor in range(NEWEST[1], OLDEST[1] - 1, -1)]
    others = [one for number in numbers for one in (["py", f"-{number}"], [f"python{number}"])]
    for command in (own, *others):
        if (python := _asked(command, _ABOUT_A_BASE)) and python.has_wheels:
            return command
    return own


@dataclass(frozen=True)
class Environment:
    """`source` is the folder with ``pyproject.toml``."""

    folder: Path
    source: Path

    @property
    def python(self) -> Path:
        return self.folder / ("Scripts/python.exe" if sys.platform == "win32" else "bin/python")

    @property
    def variables(self) -> dict[str, str]:
        """Other programs' Python settings would mix their libraries into this one."""
        own = {name: value for name, value in os.environ.items() if name != "PYTHONHOME"}
        return own | {"PYTHONPATH": str(self.source)}

    @property
    def _record(self) -> Path:
        return self.folder / "installed.json"

    def prepare(self, is_damaged: bool = False) -> bool:
        """Make it ready for the app. Returns whether it had to be built anew."""
        with self._alone():
            wanted, (installed, modules) = self._wanted(), self._installed()
            fault = "is damaged" if is_damaged else self._fault(modules)
            if fault:
                self._rebuild(fault)
            elif installed == wanted:
                return False
            say("Installing qsrr. This needs the internet, and takes some minutes.")
            try:
                self._install()
            except QsrrError as error:
                if fault or not self.loads_app():
                    raise
                say(f"{error}\nqsrr starts with the libraries that it already has.")
                return False
            record = {"wanted": wanted, "modules": sorted(self._modules())}
            self._record.write_text(json.dumps(record), encoding="utf-8")
        return bool(fault)

    def loads_app(self) -> bool:
        command = [str(self.python), "-P", "-c", "import qsrr.app.server"]
        return subprocess.run(command, env=self.variables, capture_output=True).returncode == 0

    @contextmanager
    def _alone(self) -> Iterator[None]:
        """A second double click must not disturb the first one's installation."""
        self.folder.mkdir(parents=True, exist_ok=True)
        with (self.folder / "installing.lock").open("ab") as lock:
            if not takes_lock(lock):
                raise QsrrError("qsrr is being installed or started in another window. Use that.")
            yield

    def _wanted(self) -> str:
        files = (self.source / name for name in ("pyproject.toml", "constraints.txt"))
        parts = [os.fsencode(self.source), *(file.read_bytes() for file in files)]
        return hashlib.sha256(b"\0".join(parts)).hexdigest()

    def _installed(self) -> tuple[str, set[str]]:
        try:
            record = json.loads(self._record.read_bytes())
            return record["wanted"], set(record["modules"])
        except (OSError, ValueError, KeyError, TypeError):
            return "", set()

    def _about(self) -> Python | None:
        return _asked([str(self.python)], _ABOUT_ITSELF)

    def _modules(self) -> set[str]:
        """Without the records that are named by version, so that an upgrade is no damage."""
        python = self._about()
        paths = python.packages.iterdir() if python else ()
        return {one.name for one in paths if one.name.isidentifier()} - {"__pycache__"}

    def _fault(self, modules: set[str]) -> str:
        python = self._about()
        if python is None:
            return "no longer runs"
        if python.version < OLDEST:
            return "has a Python that is too old"
        if not (modules or python.has_wheels):  # the user may have installed a better one since
            return "has a Python that the libraries are not made for"
        is_whole = all((python.packages / name).exists() for name in modules)
        return "" if is_whole else "has lost some of its files"

    def _rebuild(self, fault: str) -> None:
        parts = [self._record, *(self.folder / name for name in _PARTS_OF_A_VENV)]
        if any(part.exists() for part in parts):
            say(f"The installation in {self.folder} {fault}, and is made anew. Your work stays.")
        base = base_python()
        for part in parts:
            remove(part)
        if any(part.exists() for part in parts):
            raise QsrrError(f"{self.folder} is in use. Close qsrr's other windows, and try again.")
        if subprocess.run([*base, "-I", "-m", "venv", str(self.folder)]).returncode:
            raise QsrrError(f"Python could not make an environment in {self.folder}. {_GET_PYTHON}")

    def _install(self) -> None:
        """With the tested versions; one that has no wheel for this Python gives way, alone."""
        pins = read_pins(self.source / "constraints.txt")
        tested = dict(pins)
        while (failure := self._pip(list(pins.values()))) is not None:
            if _OFFLINE.search(failure):
                raise QsrrError(
                    "qsrr could not be installed, as its libraries could not be downloaded. Check"
                    " the internet connection or the proxy, and start qsrr again."
                )
            lacking = list(dict.fromkeys(map(_plain, _NO_WHEEL.findall(failure))))
            if lacking and not pins.keys() & set(lacking):
                raise QsrrError(
                    f"qsrr could not be installed, as {' and '.join(lacking)} cannot be had for"
                    f" this Python. {_GET_PYTHON}"
                )
            if not lacking:
                raise QsrrError("qsrr could not be installed; the lines above say why.")
            pins = {name: pin for name, pin in pins.items() if name not in lacking}
        for name in (name for name in tested if name not in pins):
            say(f"{tested[name]}, which qsrr was tested with, cannot be had for this Python.")
            say(f"Another version of {name} is installed in its place.")

    def _pip(self, pins: list[str]) -> str | None:
        """What pip said, if it failed. Users have no compiler, so only wheels will do."""
        constraints, said = self.folder / "constraints.txt", []
        constraints.write_text("\n".join(pins) + "\n", encoding="utf-8")
        command = [str(self.python), "-I", "-X", "utf8", "-m", "pip", "install", "--no-input"]
        command += ["--disable-pip-version-check", "--only-binary", ":all:"]
        command += ["--constraint", str(constraints), "--editable", str(self.source)]
        with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT) as pip:
            for line in pip.stdout or ():
                said.append(line.decode(errors="replace").rstrip())
                say(said[-1])
        return "\n".join(said) if pip.returncode else None


def read_pins(constraints: Path) -> dict[str, str]:
    """Each line that pins a version, by its library's name."""
    lines = constraints.read_text(encoding="utf-8-sig").splitlines()
    pins = filter(None, (line.partition("#")[0].strip() for line in lines))
    return {_plain(re.split(r"[^\w.-]", pin)[0]): pin for pin in pins}


def _plain(name: str) -> str:
    return re.sub(r"[-_.]+", "-", name).lower()
