"""Undo, and jobs that are cancelled. These need no browser."""

import random
import shutil
from pathlib import Path

import pytest

from qsrr.app import history, jobs
from qsrr.app.commands import Command
from qsrr.app.history import History, Step, whole_or_not
from qsrr.app.jobs import Jobs
from qsrr.app.settings import Settings
from qsrr.tracking.store import DEFAULT_EXPERIMENT, open_experiment


def project_now(settings):
    files = {one: one.read_bytes() for one in Path("data").rglob("*") if one.is_file()}
    return files, {key: settings.get(key) for key in settings.keys()}  # noqa: SIM118


def write(step, path, text):
    step.protect(path)
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Path(path).write_text(text)


def test_any_edits_are_undone_and_done_again_even_after_a_restart():
    rng, settings = random.Random(0), Settings()
    done, states = History(settings), [project_now(settings)]
    for number in range(40):
        with whole_or_not(Step("an edit"), settings) as step:
            write(step, f"data/{rng.randrange(4)}.txt", str(number) * rng.choice([1, 70_000]))
            step.set(
                settings, rng.choice("ab"), rng.choice([None, number, {"x": number}, {"y": 1}])
            )
            if rng.random() < 0.2:
                write(step, f"data/new-{number}.txt", "new")
        done.add(step)
        states.append(project_now(settings))
    done = History(settings := Settings())
    for earlier in states[-2::-1]:
        done.undo()
        assert project_now(settings) == earlier
    for later in states[1:]:
        done.redo()
        assert project_now(settings) == later
    assert not list(Path("data").glob("?-2.txt"))


def test_the_steps_of_one_gesture_are_one_edit():
    settings = Settings()
    done = History(settings)
    for gesture, text in (("a", "1"), ("b", "2"), ("b", "25"), ("b", "250")):
        with whole_or_not(Step("typing", gesture=gesture), settings) as step:
            write(step, "data/flow.txt", text)
        done.add(step)
    done.undo()
    assert Path("data/flow.txt").read_text() == "1"


def test_undo_loses_neither_an_outside_change_nor_what_a_job_has_set():
    settings = Settings()
    done = History(settings)
    write(Step(), "data/runs.txt", "first")
    with whole_or_not(Step("an edit"), settings) as step:
        write(step, "data/runs.txt", "second")
        step.set(settings, "choices", {"sheet": "B"})
    done.add(step)
    Path("data/runs.txt").write_text("typed in Excel")
    settings.set("choices", {"sheet": "B", "under": "kept.toml"})
    done.undo()
    files, values = project_now(settings)
    assert files == {Path("data/runs.txt"): b"first", Path("data/runs-2.txt"): b"typed in Excel"}
    assert values == {"choices": {"under": "kept.toml"}}


def test_an_edit_that_fails_changes_nothing():
    settings = Settings()
    write(Step(), "data/runs.txt", "first")
    before = project_now(settings)
    with pytest.raises(OSError), whole_or_not(Step(), settings) as step:
        write(step, "data/runs.txt", "half")
        step.set(settings, "table", "data/runs.txt")
        raise OSError
    assert project_now(settings) == before


def test_old_steps_are_dropped_with_their_copies(monkeypatch):
    monkeypatch.setattr(history, "_MOST_STEPS", 3)
    done = History(settings := Settings())
    for number in range(9):
        with whole_or_not(Step(), settings) as step:
            write(step, "data/a.txt", str(number))
        done.add(step)
    copies = {one.read_text() for one in history.FOLDER.iterdir() if not one.suffix}
    assert copies == {"5", "6", "7"}


def test_a_job_that_is_cancelled_after_its_last_write_changes_nothing(
    monkeypatch, olanzapine, empty_store
):
    shutil.copytree(empty_store, "mlruns")
    listen = jobs.Job._listen

    def cancel_at_the_end(job):
        last = listen(job)
        assert last["summary"]["run_id"] and job.cancel()
        return last

    monkeypatch.setattr(jobs.Job, "_listen", cancel_at_the_end)
    settings, prepared = Settings(), Step()
    shutil.copytree(olanzapine, "data/laws")
    before = project_now(settings)
    write(prepared, "data/its-method.toml", "")
    prepared.set(settings, "choices", {"under": "data/its-method.toml"})
    arguments = ["fit", "example:olanzapine_hilic", "--law", "quadratic"]
    job = Jobs(settings).start("fit", Command(arguments, [], ["--out", "data/laws"]), prepared)
    job.wait()
    assert job.is_cancelled and project_now(settings) == before
    client, experiment = open_experiment(DEFAULT_EXPERIMENT)
    assert client.search_runs([experiment]) == []
