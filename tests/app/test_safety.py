"""Who may talk to the app, and what it keeps. These need no browser."""

import json
import random
import shutil
import socket
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlsplit

import browsing
import pytest

from qsrr.app import project
from qsrr.app.commands import Command
from qsrr.app.jobs import Job, as_finished
from qsrr.app.server import _listening
from qsrr.app.settings import SETTINGS, Settings
from qsrr.errors import QsrrError

UPGRADE = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "MDEyMzQ1Njc4OWFiY2RlZg==",
}


def test_only_its_own_pages_are_answered(run):
    with browsing.served("project") as address:
        port = urlsplit(address).port

        def status(path="/", method="GET", **headers):
            connection = HTTPConnection("127.0.0.1", port, timeout=60)
            connection.request(
                method, path, headers={k.replace("_", "-"): v for k, v in headers.items()}
            )
            with connection.getresponse() as response:
                return response.status

        assert (
            status() == status(Host=f"localhost:{port}", Origin=f"http://localhost:{port}") == 200
        )
        assert status("/websocket/", Origin=address.rstrip("/"), **UPGRADE) == 101
        foreign = [
            *({"Host": one} for one in ("a.test", f"a.test:{port}", f"127.0.0.1.a.test:{port}")),
            *({"Origin": one} for one in ("http://a.test", "null", f"http://127.0.0.1:{port + 1}")),
        ]
        for headers in foreign:
            assert status(**headers) == status("/static/app.css", **headers) == 403
            assert status("/websocket/", **UPGRADE, **headers) == 403
        assert status("/mlflow", Sec_Fetch_Site="cross-site", Sec_Fetch_Dest="image") == 403
        assert status("/session/a/upload/b", "POST", Content_Length="200000001") == 413
        for path in ("/files/qsrr-app/method.toml", "/qsrr-app/method.toml", "/static/../guard.py"):
            assert status(path) == 404
        assert f"port {port} is not free" in run("app", "--port", port, "--no-browser").error


def test_it_listens_on_loopback():
    with _listening(0) as listener:
        assert (listener.family, listener.getsockname()[0]) == (socket.AF_INET, "127.0.0.1")


def test_no_name_leaves_the_data_folder_or_replaces_a_file():
    rng, content, kept = random.Random(0), Path("content"), set()
    pieces = [
        "..",
        "/",
        "\\",
        "C:",
        "a",
        ".csv",
        ".py",
        ".bat",
        "-",
        "~",
        "\0",
        " ",
        "CON",
        "é" * 99,
    ]
    for number in range(200):
        content.write_text(str(number))
        path = Path(project.keep_upload("".join(rng.choices(pieces, k=rng.randint(0, 6))), content))
        assert path.parent == Path("data") and path.suffix in (".csv", ".txt")
        assert path.stem.upper() != "CON" and path not in kept
        kept.add(path)
    assert {int(one.read_text()) for one in kept} == set(range(200))


def test_a_job_that_fails_or_dies_gives_one_line():
    failed, killed = (Job(Command(["predict", "nothing", "CCO"], [], [])) for _ in range(2))
    killed._process.kill()
    failed.wait()
    killed.wait()
    assert failed.error.startswith("there is no model 'nothing'") and "\n" not in failed.error
    assert "stopped unexpectedly" in killed.error


def test_saved_settings_open_and_newer_or_damaged_ones_are_left_alone():
    SETTINGS.parent.mkdir()
    shutil.copy(Path(__file__).parents[1] / "fixtures/app-settings-1.json", SETTINGS)
    result = as_finished(Settings().get("result.predict-job"))
    assert (result.command.arguments[:2], result.summary["rows"]) == (["predict", "rp"], 4)
    assert Settings().get("choices.file.data/pasted.txt") == {"retention_kind": "rt_s"}
    for text, said in ((json.dumps({"version": 2, "settings": {}}), "upgrade"), ("{", "damaged")):
        SETTINGS.write_text(text)
        with pytest.raises(QsrrError, match=said):
            Settings()
        assert SETTINGS.read_text() == text
