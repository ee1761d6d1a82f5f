import os
import shlex

import browsing
import pytest
from playwright.sync_api import expect


@pytest.fixture(scope="module")
def browser():
    if browsing.chromium() is None:
        if os.environ.get("QSRR_NEEDS_BROWSER"):
            pytest.fail("the browser tests must run here, and Chromium is not installed")
        pytest.skip("the browser tests need Chromium on the path, or in QSRR_CHROMIUM")
    with browsing.launched() as browser:
        yield browser


@pytest.fixture
def project(tmp_path):
    return tmp_path / "project"


@pytest.fixture
def app(browser, project):
    with browsing.served(project) as address:
        window = browsing.Window(browser, address, project)
        yield window
        expect(window.page.locator(".shiny-output-error, .gone")).to_have_count(0)
        window.context.close()
    assert window.faults == []


@pytest.fixture
def repeat(app, run, monkeypatch):
    """Run the command that the page shows, in the project folder, with its output elsewhere."""

    def command(*more, place=0):
        arguments = shlex.split(app.find(".command code").nth(place).inner_text())[1:]
        ends = [n for n, one in enumerate(arguments) if one in ("-o", "--out")]
        with monkeypatch.context() as patch:
            patch.chdir(app.folder)
            return run(*arguments[: min(ends, default=None)], *more)

    return command
