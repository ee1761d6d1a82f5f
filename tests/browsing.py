"""`qsrr app` as a process, and a real Chromium on it. The app's benchmark uses these too."""

import os
import re
import shutil
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import expect, sync_playwright

LAPTOP = {"width": 1280, "height": 720}
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
_QUIET += ["--disable-gpu", "--force-prefers-reduced-motion"]
_PASTE = """(field, text) => {
    const clipboardData = new DataTransfer();
    clipboardData.setData("text", text);
    const about = {clipboardData, bubbles: true, cancelable: true};
    field.dispatchEvent(new ClipboardEvent("paste", about));
}"""
_TEXTS = """sheet => [...sheet.querySelectorAll(".rows tr:has(label)")].map(
    row => [...row.querySelectorAll("td input")].map(one => one.value))"""
# The server takes messages in turn, and the page draws them in turn. So once a request that is
# sent now has been answered, all before it have. Drawing may send more, hence the second round.
_ANSWERED = """async () => {
    await Shiny.initializedPromise;
    for (const round of [1, 2]) {
        await new Promise(done => setTimeout(done, 0));
        await new Promise(done => Shiny.shinyapp.makeRequest("uploadInit", [[]], done, done));
    }
}"""
expect.set_options(timeout=60_000)


def chromium(*preferred):
    names = [os.environ.get("QSRR_CHROMIUM", ""), *preferred]
    names += ["chromium", "chromium-browser", "google-chrome"]
    return next(filter(None, map(shutil.which, names)), None)


@contextmanager
def served(folder, python=sys.executable):
    """Yields the address. The terminal must show nothing else until the app is stopped."""
    command = [python, "-m", "qsrr", "app", str(folder), "--port", "0", "--no-browser"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            first = process.stderr.readline()
            assert "http://" in first, first + process.stderr.read()
            yield re.search(r"http://\S+/", first)[0]
        finally:
            process.terminate()
            said = process.stderr.read()
            print(said, file=sys.stderr)
    # asyncio says this if a page is closed while it is being sent something.
    assert said.replace("socket.send() raised exception.", "").strip() == "qsrr: interrupted"


@contextmanager
def launched(program=None):
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program or chromium(), args=_QUIET)


class Window:
    """`faults` gathers the console's errors, and any request that is not to the app."""

    def __init__(self, browser, address, folder):
        self.address, self.folder, self.faults, self.name = address, Path(folder), [], "compounds"
        self.context = browser.new_context(viewport=LAPTOP)
        self.context.set_default_timeout(60_000)
        self.context.on("request", lambda request: self._check(request.url))
        self.page = page = self.context.new_page()
        page.on("websocket", lambda socket: self._check(socket.url.replace("ws", "http", 1)))
        page.on("console", lambda one: one.type == "error" and self.faults.append(one.text))
        page.on("pageerror", lambda error: self.faults.append(str(error)))
        page.goto(address)
        self.settle()

    def _check(self, url):
        if not url.startswith(("http://127.0.0.1:", "data:", "blob:")):
            self.faults.append(f"a request to {url}")

    def open(self, name):
        tab = self.page.locator(f".navbar a[data-value={name}]")
        if not tab.is_visible():
            self.page.locator(f".navbar .dropdown:has(a[data-value={name}]) > a").click()
        tab.click()
        self.arrive(name)

    def arrive(self, name):
        self.name = name
        expect(self.page.locator(f".tab-pane[data-value={name}]")).to_be_visible()

    def __getitem__(self, id):
        return self.page.locator(f"#{self.name}-{id}")

    def find(self, selector):
        return self.page.locator(f".tab-pane[data-value={self.name}] {selector} >> visible=true")

    def press(self, label, role="button", times=1):
        here = self.page.locator(f".tab-pane[data-value={self.name}]")
        here.get_by_role(role, name=label, exact=True).click(click_count=times)
        self.settle()

    def is_refused(self, label, because):
        self.press(label)
        expect(self.told()).to_contain_text(because)
        self.page.evaluate("document.querySelector('#shiny-notification-panel').replaceChildren()")

    def undo(self, name="undo"):
        self.page.locator(f"#history-{name}").dblclick()
        self.settle()

    def program_cell(self, row, column):
        return self.find(".program tbody tr").nth(row).locator("input").nth(column)

    def program(self):
        rows = self.find(".program tbody tr").all()
        return [
            " ".join(x.input_value() for x in row.locator("input").all()).strip() for row in rows
        ]

    def type(self, id, text):
        self[id].fill(text)
        self[id].blur()

    def add_file(self, path, id="table"):
        self[f"{id}-file"].set_input_files(path)
        expect(self[f"{id}-source"]).to_have_value(re.compile(Path(path).name))

    def download(self, label, answer=None):
        self.settle()
        with self.page.expect_download() as started:
            self.press(label)
            if answer:
                self.press(answer)
        target = self.folder.parent / "downloads" / started.value.suggested_filename
        started.value.save_as(target)
        return target

    def expect_value(self, read, expected):
        """A form is filled before the results beside it are drawn."""
        deadline = time.monotonic() + 30
        while (found := read()) != expected and time.monotonic() < deadline:
            self.page.wait_for_timeout(100)
        assert found == expected

    def tile(self, label):
        return self.find(f".tiles > div:has(dt:text-is('{label}')) dd")

    def cell(self, id, row, column):
        return self[id].locator(f"tbody tr[data-index='{row}'] td:not(.row-number)").nth(column)

    def field(self, id, row, column):
        """In a sheet. A row goes by its place among the numbered ones, or by its key."""
        rows = self[id].locator(".rows tr")
        line = rows.nth(row) if isinstance(row, int) else self[id].locator(f"tr[data-key={row}]")
        return line.locator("td").nth(column).locator("input, select")

    def edit(self, id, row, column, text):
        self.settle()
        self.field(id, row, column).fill(text)
        self.field(id, row, column).press("Enter")
        self.settle()

    def paste(self, field, text):
        self.settle()
        field.focus()
        field.evaluate(_PASTE, text)
        self.settle()

    def sheet(self, id):
        """The texts of a sheet's numbered rows."""
        return self[id].evaluate(_TEXTS)

    def settle(self):
        """Until the server has answered all that the page has sent."""
        self.page.evaluate(_ANSWERED)

    def reload(self):
        self.page.reload()
        self.settle()

    def told(self):
        return self.page.locator(".shiny-notification").last

    def points(self, id, trace):
        """The places on the screen of a plot's points."""
        self[id].scroll_into_view_if_needed()
        markers = self[id].locator(".scatterlayer .trace:has(.point)").nth(trace).locator(".point")
        expect(markers.first).to_be_visible()
        boxes = [one.bounding_box() for one in markers.all()]
        return [(one["x"] + one["width"] / 2, one["y"] + one["height"] / 2) for one in boxes]

    def tip(self, id, trace, point):
        """Aims until the tip shows, as the plot may still move while the page settles."""
        tip, deadline = self.page.locator(".tip"), time.monotonic() + 30
        while time.monotonic() < deadline:
            self.page.mouse.move(0, 0)
            self.page.mouse.move(*self.points(id, trace)[point])
            self.page.wait_for_timeout(300)
            if tip.is_visible():
                break
        return tip
