"""The app in Chromium: how quickly the chromatogram follows, and a table of 10,000 predictions.

It also takes the manual's screenshots, with --screenshots docs/images.
"""

import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd
from common import arguments, run_cold, show
from playwright.sync_api import expect

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
import scouting  # noqa: E402
from browsing import Window, launched, served  # noqa: E402

MIXTURE, LIBRARY, CHANGES = 20, 10_000, 20
# From the event in the browser until the frame after the one that shows the new figure.
FOLLOW = """async ([selector, value]) => {
    const [plot, field] = ['#develop-trace', selector].map(one => document.querySelector(one));
    const drawn = new Promise(done => plot.once('plotly_afterplot', done));
    const started = performance.now();
    field.value = value;
    for (const type of ['input', 'change']) field.dispatchEvent(new Event(type, {bubbles: true}));
    await drawn;
    await new Promise(done => requestAnimationFrame(() => setTimeout(done)));
    return (performance.now() - started) / 1000;
}"""
CONTROLS = {
    "gradient time": ("[type=range][name=gradient_time]", 10 + np.arange(CHANGES) / 2 + 11),
    "a point's %B": ("#develop-form tbody td:nth-child(2) input", 6 + np.arange(CHANGES)),
    "pH": ("[type=range][name=ph]", 3 + np.arange(CHANGES) / 5),
    "temperature": ("[type=range][name=temperature_c]", 31 + np.arange(CHANGES)),
}


def follow(app: Window, mixture: Path) -> None:
    app.open("compounds")
    app.add_file(mixture)
    app.open("develop")
    expect(app.find(".listing tbody tr")).to_have_count(MIXTURE)
    rows = {}
    for name, (selector, values) in CONTROLS.items():
        seconds = []
        for value in values.tolist():
            app.page.wait_for_timeout(500)  # each change starts from rest
            seconds.append(app.page.evaluate(FOLLOW, [selector, f"{value:g}"]))
        rows[name] = dict(
            zip(("median", "90 %", "slowest"), np.quantile(seconds, [0.5, 0.9, 1]), strict=True)
        )
    command = run_cold("simulate", "rp", mixture, "--method", app.folder / "qsrr-app/trial.toml")
    title = f"Seconds to follow, with {MIXTURE} compounds; the command takes {command.seconds:.1f}"
    show(title, pd.DataFrame(rows).T)


def large_table(app: Window, library: Path) -> None:
    app.open("compounds")
    app.add_file(library)
    expect(app["review-place"]).to_contain_text("1 to 24")
    app.open("predict")
    seconds, first = {}, app.cell("result-table", 0, 0)

    def timed(name: str, act, arrived) -> None:
        started = time.perf_counter()
        act()
        arrived()
        seconds[name] = time.perf_counter() - started

    timed("predict and show", lambda: app.press("Predict"), first.wait_for)
    timed("reload the page", app.page.reload, first.wait_for)
    other = first.filter(has_not_text=first.inner_text())
    timed(
        "sort",
        app["result-table"].get_by_text("Predicted time (min)", exact=True).click,
        other.wait_for,
    )
    timed("show a row's structure", first.click, app.find(".chosen img").wait_for)
    scroller, last = (
        app["result-table"].locator(".shiny-data-grid"),
        app.cell("result-table", LIBRARY - 1, 0),
    )
    timed("scroll to the end", lambda: scroller.evaluate("e => e.scrollTo(0, 1e7)"), last.wait_for)
    timed("download for Excel", lambda: app.download("Excel"), lambda: None)
    show(f"A table of {LIBRARY:,} predictions", {"seconds": seconds}, 2)


def picture_of_series(app: Window, folder: Path, target: Path) -> None:
    """Of made-up compounds: two runs from simulated traces, and one that is typed."""
    names, sheet = (
        sorted(scouting.COMPOUNDS, key=lambda x: scouting.true_time(x, 20)),
        "series-sheet",
    )
    areas, files = [scouting.COMPOUNDS[one][4] for one in names], []
    for minutes in (20, 60):
        times = [scouting.true_time(one, minutes) for one in names]
        files.append(folder / f"run {minutes} min.txt")
        np.savetxt(files[-1], np.transpose(scouting.trace(times, areas, max(times) + 3)))
    app.open("runs")
    app["picker-files"].set_input_files(files)
    expect(app.field(sheet, 0, 0)).to_have_value("peak 1")
    app.paste(app.field(sheet, "gradient", 1), "5-90 in 20\t5-90 in 60\t5-90 in 40")
    app.press("Match the peaks")
    app.paste(app.field(sheet, 0, 0), "\n".join(names))
    app.paste(app.field(sheet, 0, 3), "\n".join(f"{scouting.true_time(x, 40):.2f}" for x in names))
    app.reload()
    expect(app["traces-traces"]).to_contain_text(names[0])
    app.page.screenshot(path=target, full_page=True)


if __name__ == "__main__":
    options = arguments(__doc__, screenshots={"type": Path})
    table = pd.read_csv(options.data / "smrt/train.csv.gz")[["smiles"]]
    table.insert(0, "name", [f"compound {number}" for number in range(len(table))])
    with tempfile.TemporaryDirectory() as scratch, launched() as browser:
        folder, started = Path(scratch), time.perf_counter()
        for size in (MIXTURE, LIBRARY):
            table.head(size).to_csv(folder / f"first-{size}.csv", index=False)
        with served(folder / "project") as address:
            app = Window(browser, address, folder / "project")
            app.open("develop")
            app["trace"].locator(".point").first.wait_for()
            print(
                f"From the command to the first chromatogram: {time.perf_counter() - started:.1f} s"
            )
            if options.screenshots:
                app.page.mouse.move(*app.points("trace", 0)[-1])
                app.page.wait_for_timeout(1000)
                app.page.screenshot(
                    path=options.screenshots / "app.png",
                    clip={"x": 0, "y": 0, "width": 1280, "height": 660},
                )
            follow(app, folder / f"first-{MIXTURE}.csv")
            large_table(app, folder / f"first-{LIBRARY}.csv")
            if options.screenshots:
                picture_of_series(app, folder, options.screenshots / "series.png")
            assert not app.faults, app.faults
            app.context.close()
