"""Random edits, double clicks, page changes and reloads, against a plain model of the screen."""

import os
import random
from copy import deepcopy

import browsing
import pytest
from playwright.sync_api import expect

CELLS, SERIES = "review-cells-table", "series-sheet"
SHEETS = {"compounds": CELLS, "runs": SERIES}
FIELDS = {"method": ["name", "length_mm"], "develop": ["temperature_c"], "train": ["name"]}
STEPS = int(os.environ.get("QSRR_RANDOM_STEPS", 40))
SEEDS = os.environ.get("QSRR_RANDOM_SEEDS", "0").split(",")


class User:
    """`screen` is what each page must show. Undo and Redo give those of `past` and `future`."""

    def __init__(self, app, browser, seed):
        self.app, self.browser, self.random = app, browser, random.Random(seed)
        self.past, self.future, self.count = [], [], 0
        app.open("runs")
        app.press("New series")
        app.paste(app.field(SERIES, 0, 0), "a\t5\t6\nb\t7\t8\nc\t9\t10")
        self.screen = {}
        for page in (*SHEETS, *FIELDS):
            self.go(page)
            self.screen[page] = self.read()

    def go(self, page):
        self.app.open(page)
        self.app.settle()
        if page == "compounds":
            self.app.press("Cells", "tab")
        if page in SHEETS:
            expect(self.app.field(SHEETS[page], 0, 0)).to_be_visible()

    def read(self):
        page = self.app.name
        if page in SHEETS:
            return self.app.sheet(SHEETS[page])
        fields = {name: self.app[name].input_value() for name in FIELDS[page]}
        return fields | ({"program": self.app.program()} if page == "method" else {})

    @property
    def has_method(self):
        method = self.screen["method"]
        return method["length_mm"].isdecimal() and "?" not in "".join(method["program"])

    def check(self):
        if self.app.name != "develop" or self.has_method:
            self.app.expect_value(self.read, self.screen[self.app.name])

    def edited(self):
        self.past.append((self.app.name, deepcopy(self.screen)))
        self.future.clear()
        return self.screen[self.app.name]

    def value(self):
        """Each is new. One in four is refused."""
        self.count += 1
        return f"{31 + self.count % 60}" + "?" * (self.random.random() < 0.25)

    def type(self):
        app, text = self.app, self.value()
        if app.name in SHEETS:
            rows = self.edited()
            row, column = self.random.randrange(len(rows)), self.random.randrange(len(rows[0]))
            field, rows[row][column] = app.field(SHEETS[app.name], row, column), text
        elif app.name == "method" and self.random.random() < 0.4:
            program, row = self.edited()["program"], self.random.randrange(3)
            field, program[row] = app.program_cell(row, 1), f"{program[row].split()[0]} {text}"
        elif app.name != "develop" or self.has_method:
            name = self.random.choice(FIELDS[app.name])
            field, self.edited()[name] = app[name], text
        else:
            return
        field.click()
        field.press("Control+a")
        field.press_sequentially(text)
        leave = self.random.choices(
            [lambda: field.press("Tab"), self.change_page, self.reload, self.open_second_tab],
            [8, 4, 1, 1],
        )
        leave[0]()

    def paste(self):
        if self.app.name in SHEETS:
            rows = self.edited()
            rows.append([""] * len(rows[0]))
            rows[-2][1], rows[-1][1] = block = self.value(), self.value()
            if self.app.name == "runs":  # a first row of text would be taken for headers
                rows[-2][1] = (block := (block[0].rstrip("?"), block[1]))[0]
            self.app.paste(
                self.app.field(SHEETS[self.app.name], len(rows) - 2, 1), "\n".join(block)
            )

    def remove(self):
        app = self.app
        if app.name in SHEETS and len(self.screen[app.name]) > 2:
            row = self.random.randrange(len(self.edited()))
            del self.screen[app.name][row]
            app[SHEETS[app.name]].get_by_role("checkbox").nth(row).check()
            app.press("Remove the selected rows", times=2)
        elif app.name == "method" and len(self.screen["method"]["program"]) > 3:
            del self.edited()["program"][3]
            app.find(".program [data-action=remove]").nth(3).dblclick()

    def add_or_remove_a_run(self):
        if self.app.name != "runs":
            return
        is_added = len(self.screen["runs"][0]) < 5
        for row in self.edited():
            row.insert(-1, "") if is_added else row.pop(1)
        self.app.press("Add a run" if is_added else "Remove Run 1", times=2)

    def undo(self, name="undo"):
        source, target = (self.past, self.future)[:: 1 if name == "undo" else -1]
        if source:
            page, screen = source.pop()
            target.append((page, self.screen))
            self.screen = screen
            self.app.undo(name)
            self.app.arrive(page)
            self.go(page)

    def redo(self):
        self.undo("redo")

    def change_page(self):
        self.go(self.random.choice([one for one in self.screen if one != self.app.name]))

    def reload(self):
        self.app.reload()
        self.go(self.app.name)

    def open_second_tab(self):
        app = self.app
        second = browsing.Window(self.browser, app.address, app.folder)
        expect(app.page.locator(".gone")).to_contain_text("Your work is saved.")
        app.context.close()
        app.context, app.page = second.context, second.page
        app.faults += second.faults
        second.faults = app.faults
        self.go(app.name)


@pytest.mark.parametrize("seed", SEEDS)
def test_nothing_disappears_unless_it_is_removed_and_undo_brings_that_back(app, browser, seed):
    user = User(app, browser, seed)
    weights = {"type": 8, "paste": 2, "remove": 3, "add_or_remove_a_run": 2, "change_page": 3}
    weights |= {"undo": 2, "redo": 1, "reload": 0.5}
    for action in user.random.choices(list(weights), list(weights.values()), k=STEPS):
        print(app.name, action)
        getattr(user, action)()
        app.settle()
        user.check()
    assert {page for page, _ in user.past} >= set(SHEETS)
    user.reload()
    for page in user.screen:
        user.go(page)
        user.check()
    while user.past:
        user.undo()
        user.check()
