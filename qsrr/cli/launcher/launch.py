"""Install qsrr if need be, and open the app on the user's project."""

import ctypes
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from qsrr.cli.launcher.environment import Environment, say
from qsrr.errors import QsrrError, one_line

_STOPPED = (0, 130, 0xC000013A)  # the last is Ctrl+C, as Windows itself reports it
_SAID_WHY = 2
_DOCUMENTS, _LONGEST_PATH = 5, 260  # CSIDL_PERSONAL and MAX_PATH


def main() -> int:
    """Any exit code but 0 keeps the window open."""
    # Resolved, as the drive letter that `pushd` lends a network share differs between starts.
    source, home = Path(__file__).resolve().parents[3], Path.home()
    try:
        # A short path outside the source: PyTorch's own are long, and that may be synchronised.
        return launch(Environment(home / ".qsrr", source), project_folder(home, _documents()))
    except (QsrrError, OSError) as error:
        say(one_line(error))
    except KeyboardInterrupt:
        say("qsrr was stopped. The next start goes on with the installation.")
    return 1


def launch(environment: Environment, project: Path) -> int:
    is_new = environment.prepare()
    code = _run_app(environment, project)
    if code not in (*_STOPPED, _SAID_WHY) and not is_new and not environment.loads_app():
        environment.prepare(is_damaged=True)
        code = _run_app(environment, project)
    if code in _STOPPED:
        return 0
    if code != _SAID_WHY:
        shown = f"0x{code:08X}" if code > 255 else code
        say(f"qsrr stopped unexpectedly (exit code {shown}). Your work is in {project}.")
    return 1


def _run_app(environment: Environment, project: Path) -> int:
    command = [str(environment.python), "-P", "-m", "qsrr", "app", str(project)]
    with subprocess.Popen(command, env=environment.variables) as app:
        while True:
            with suppress(KeyboardInterrupt):  # the app gets Ctrl+C too, and first stops its jobs
                return app.wait()


def project_folder(home: Path, documents: Path | None) -> Path:
    """In the Documents folder that Explorer shows, unless there is work in the unmoved one."""
    unmoved = home / "Documents" / "qsrr"
    shown = documents / "qsrr" if documents and documents.is_dir() else unmoved
    if not _has_work(unmoved):
        return shown
    if _has_work(shown) and not shown.samefile(unmoved):
        say(f"There is another project in {shown}. To open it instead, rename {unmoved}.")
    return unmoved


def _has_work(project: Path) -> bool:
    return project.is_dir() and any(project.iterdir())


def _documents() -> Path | None:
    """Where Windows keeps that folder; OneDrive or a company's policy may have moved it."""
    found = ctypes.create_unicode_buffer(_LONGEST_PATH)
    if sys.platform == "win32":
        ctypes.windll.shell32.SHGetFolderPathW(None, _DOCUMENTS, None, 0, found)
    return Path(found.value) if found.value else None
