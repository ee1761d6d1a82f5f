"""Each decision of start-app.bat, on a computer whose Pythons, pip and app are played by a mock."""

import io
import json
import subprocess
import sys
from contextlib import nullcontext
from pathlib import Path
from types import SimpleNamespace

import pytest

from qsrr.cli.launcher import environment, launch
from qsrr.cli.launcher.environment import Environment, read_pins
from qsrr.errors import QsrrError
from qsrr.scratch import takes_lock

ROOT = Path(__file__).parents[2]
SCRIPT = ROOT / "qsrr/cli/launcher/start.py"
ACCESS_VIOLATION = 0xC0000005
# As pip 23 to 25 print them.
NO_WHEEL = """ERROR: Cannot install qsrr because these package versions have conflicting\
 dependencies.
The conflict is caused by:
    qsrr 1 depends on {0}
    The user requested (constraint) {1}
"""
NO_VERSION = "ERROR: No matching distribution found for {0}<3,>=2.9 (from qsrr)"
OFFLINE = (
    "WARNING: Retrying (Retry(total=0, connect=None)) after connection broken by"
    " 'NewConnectionError'\nERROR: No matching distribution found for hatchling>=1.27"
)


class Computer:
    def __init__(self):
        self.source, self.home = Path("qsrr-main").absolute(), Path("home").absolute()
        self.source.mkdir()
        (self.source / "pyproject.toml").write_text("[project]")
        (self.source / "constraints.txt").write_text("# Tested\nshiny==1.8.0\nTorch==2.13.0\n")
        self.venv = Environment(self.home / ".qsrr", self.source)
        self.packages = self.venv.folder / "Lib"
        self.pythons = {"own": [3, 13]}
        self.no_wheel, self.no_version, self.is_online = [], [], True
        self.app_code, self.done = 130, []

    def start(self):
        self.done = []
        return launch.launch(self.venv, self.home / "project")

    def run(self, command, **_):
        is_venv = command[0] == str(self.venv.python)
        name = "own" if command[0] == sys._base_executable else " ".join(command[:2])
        if "import qsrr.app.server" in command:
            return SimpleNamespace(returncode=not self.has_sound_app)
        if "venv" in command:
            self.done.append("venv")
            self.make_venv(self.pythons[name])
            return SimpleNamespace(returncode=0)
        if not is_venv and name not in self.pythons:
            raise FileNotFoundError
        version = json.loads(self.venv.python.read_text()) if is_venv else self.pythons[name]
        answer = json.dumps([version, True, str(self.packages)]) if version else ""
        return SimpleNamespace(stdout=answer)

    def make_venv(self, version):
        for folder in (self.packages, self.venv.python.parent):
            folder.mkdir(parents=True)
        self.venv.python.write_text(json.dumps(version))

    def install(self):
        for name in ("shiny", "torch"):
            (self.packages / name).write_text("sound")

    @property
    def has_sound_app(self):
        shiny = self.packages / "shiny"
        return shiny.exists() and shiny.read_text() == "sound"

    def popen(self, command, **_):
        if "pip" not in command:
            self.done.append("app")
            code = self.app_code if self.has_sound_app else 1
            return nullcontext(SimpleNamespace(wait=lambda: code))
        self.done.append("pip")
        assert command[command.index("--only-binary") + 1] == ":all:"
        self.pins = Path(command[command.index("--constraint") + 1]).read_text().split()
        said = [
            NO_WHEEL.format(pin.split("=")[0], pin) for pin in self.no_wheel if pin in self.pins
        ]
        said += map(NO_VERSION.format, self.no_version)
        said = said if self.is_online else [OFFLINE]
        if not said:
            self.install()
        output = io.BytesIO("".join(said[:1]).encode())
        return nullcontext(SimpleNamespace(stdout=output, returncode=len(said)))


@pytest.fixture
def computer(monkeypatch):
    computer = Computer()
    monkeypatch.setattr(environment.subprocess, "run", computer.run)
    monkeypatch.setattr(environment.subprocess, "Popen", computer.popen)
    return computer


def test_the_first_start_installs_the_tested_versions_and_the_second_does_not(computer):
    assert (computer.start(), computer.done) == (0, ["venv", "pip", "app"])
    assert computer.pins == ["shiny==1.8.0", "Torch==2.13.0"]
    assert (computer.start(), computer.done) == (0, ["app"])


@pytest.mark.parametrize("name", ["constraints.txt", "pyproject.toml"])
def test_changed_dependencies_are_installed(computer, name):
    computer.start()
    (computer.source / name).write_text("shiny==1.9.0")
    assert (computer.start(), computer.done) == (0, ["pip", "app"])


def test_an_environment_of_the_release_is_brought_to_the_tested_versions(computer):
    computer.make_venv([3, 11])
    computer.install()
    assert (computer.start(), computer.done) == (0, ["pip", "app"])


@pytest.mark.parametrize(
    ("harm", "reason"),
    [
        (lambda one: one.venv.python.unlink(), "no longer runs"),
        (lambda one: one.venv.python.write_text("null"), "no longer runs"),
        (lambda one: one.venv.python.write_text("[3, 10]"), "too old"),
        (lambda one: (one.packages / "torch").unlink(), "lost some of its files"),
        (lambda one: (one.packages / "shiny").write_text("cut short"), "is damaged"),
    ],
)
def test_a_broken_environment_is_rebuilt_and_other_files_stay(computer, capsys, harm, reason):
    computer.start()
    (computer.venv.folder / "notes.txt").write_text("mine")
    harm(computer)
    assert (computer.start(), computer.done[-3:]) == (0, ["venv", "pip", "app"])
    assert reason in capsys.readouterr().out
    assert (computer.venv.folder / "notes.txt").read_text() == "mine"


def test_only_the_pin_that_has_no_wheel_gives_way(computer, capsys):
    computer.no_wheel = ["Torch==2.13.0"]
    assert (computer.start(), computer.pins) == (0, ["shiny==1.8.0"])
    assert "Torch==2.13.0, which qsrr was tested with, cannot be had" in capsys.readouterr().out
    assert (computer.start(), computer.done) == (0, ["app"])


def test_a_python_that_is_too_new_is_left_for_one_that_is_installed_later(computer):
    computer.pythons, computer.no_version = {"own": [3, 99]}, ["torch"]
    with pytest.raises(QsrrError, match="torch cannot be had for this Python.*3.13"):
        computer.start()
    computer.pythons["py -3.13"], computer.no_version = [3, 13], []
    assert (computer.start(), computer.venv.python.read_text()) == (0, "[3, 13]")


def test_without_the_internet_no_pin_gives_way_and_an_earlier_installation_opens(computer):
    computer.is_online = False
    with pytest.raises(QsrrError, match="internet connection"):
        computer.start()
    assert computer.done == ["venv", "pip"]
    computer.is_online = True
    assert (computer.start(), computer.done) == (0, ["pip", "app"])
    (computer.source / "constraints.txt").write_text("shiny==1.9.0")
    computer.is_online = False
    for _ in range(2):
        assert (computer.start(), computer.done) == (0, ["pip", "app"])


def test_a_second_double_click_leaves_the_installation_alone(computer):
    computer.venv.folder.mkdir(parents=True)
    with (computer.venv.folder / "installing.lock").open("wb") as lock:
        assert takes_lock(lock)
        with pytest.raises(QsrrError, match="another window"):
            computer.start()
    assert computer.done == []


@pytest.mark.parametrize(
    ("code", "pauses", "said"),
    [
        *[(code, False, "") for code in (0, 130, 0xC000013A)],
        (2, True, ""),
        (1, True, "exit code 1"),
        (-11, True, "exit code -11"),
        (ACCESS_VIOLATION, True, "exit code 0xC0000005"),
    ],
)
def test_the_window_stays_open_after_any_failure(computer, capsys, code, pauses, said):
    computer.start()
    capsys.readouterr()
    computer.app_code = code
    assert (bool(computer.start()), computer.done) == (pauses, ["app"])
    output = capsys.readouterr().out
    assert said in output if said else not output


def test_the_project_is_in_the_moved_documents_unless_the_release_made_one(capsys):
    home, moved = Path("home"), Path("home/OneDrive/Dokumente")
    unmoved = home / "Documents/qsrr"
    assert launch.project_folder(home, None) == launch.project_folder(home, moved) == unmoved
    for folder in (moved / "qsrr", unmoved):
        folder.mkdir(parents=True)
    assert launch.project_folder(home, moved) == moved / "qsrr"
    (unmoved / "method.toml").touch()
    assert launch.project_folder(home, moved) == unmoved
    assert launch.project_folder(home, unmoved.parent) == unmoved
    assert not capsys.readouterr().out
    (moved / "qsrr/method.toml").touch()
    assert launch.project_folder(home, moved) == unmoved
    assert str(moved / "qsrr") in capsys.readouterr().out


def test_every_line_of_the_projects_constraints_is_a_pin():
    pins = read_pins(ROOT / "constraints.txt")
    assert {"shiny", "plotly"} <= pins.keys()
    assert all("==" in pin for pin in pins.values())


def script_after(prelude):
    """With no installed package in reach."""
    run = f"sys.path[0] = {str(SCRIPT.parent)!r}; runpy.run_path({str(SCRIPT)!r}, None, '__main__')"
    command = [sys.executable, "-E", "-S", "-c", f"import runpy, sys; {prelude}; {run}"]
    return subprocess.run(command, capture_output=True, text=True)


def test_a_python_that_is_too_old_is_named():
    result = script_after("sys.version_info = (3, 9, 1)")
    assert result.returncode == 1
    assert "needs Python 3.11 or later, and this is Python 3.9." in result.stderr


def test_the_script_needs_only_the_standard_library():
    Path("home").write_text("a file, so that the start ends before it installs")
    result = script_after("import os; os.environ['HOME'] = os.environ['USERPROFILE'] = 'home'")
    assert (result.returncode, result.stderr) == (1, "")
    assert ".qsrr" in result.stdout


def test_the_batch_file_runs_the_script_from_its_own_folder_and_pauses_on_any_code():
    lines = (ROOT / "start-app.bat").read_text().splitlines()
    (start,) = (n for n, line in enumerate(lines) if line.startswith("%PYTHON%"))
    assert ROOT / lines[start].split()[-1].replace("\\", "/") == SCRIPT
    assert 'pushd "%~dp0"' in lines[:start]
    assert "if %CODE% neq 0 pause" in lines[start:]  # `if errorlevel 1` misses negative codes
