import os
import shlex
import shutil

import browsing
import pytest
import shortcuts
import warm_python
from playwright.sync_api import expect


@pytest.fixture(scope="module")
def browser():
    # The headless shell draws the same pages, without the cost of a browser's own windows.
    if (program := browsing.chromium("chromium-headless-shell")) is None:
        if os.environ.get("QSRR_NEEDS_BROWSER"):
            pytest.fail("the browser tests must run here, and Chromium is not installed")
        pytest.skip("the browser tests need Chromium on the path, or in QSRR_CHROMIUM")
    with browsing.launched(program) as browser:
        yield browser


@pytest.fixture(scope="session")
def python(private_cache):
    """For the app and its jobs. Those of `test_safety` and `test_history` start from nothing."""
    with warm_python.started() as python:
        yield python


@pytest.fixture
def project(tmp_path):
    return tmp_path / "project"


@pytest.fixture
def app(browser, project, python, empty_store):
    shutil.copytree(empty_store, project / "mlruns")
    with browsing.served(project, python.executable) as address:
        window = browsing.Window(browser, address, project)
        yield window
        expect(window.page.locator(".shiny-output-error, .gone")).to_have_count(0)
        window.context.close()
    assert window.faults == []


@pytest.fixture
def repeat(app, run, monkeypatch, python):
    """Run the command that the page shows, in the project folder, with its output elsewhere."""
    if python.takes_shortcuts:
        shortcuts.short_searches(monkeypatch.setattr)

    def command(*more, place=0):
        arguments = shlex.split(app.find(".command code").nth(place).inner_text())[1:]
        ends = [n for n, one in enumerate(arguments) if one in ("-o", "--out")]
        with monkeypatch.context() as patch:
            patch.chdir(app.folder)
            return run(*arguments[: min(ends, default=None)], *more)

    return command
