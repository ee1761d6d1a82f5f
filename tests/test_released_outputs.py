"""The commands still give all that the first release gave; they may give more."""

import csv
import io
import json
import re
from pathlib import Path

import pytest
from released_outputs import GROUPS, output_of

RECORDED = Path(__file__).parent / "fixtures" / "outputs-1"
# What the release got wrong: errors and intervals that were too small, and what follows from them.
CORRECTED = {
    ("sugars", "calibrate"): "/loo_",
    ("theory", "predict"): "_lo$|_hi$",
    **{("olanzapine", name): "_lo$|_hi$|/chance" for name in ("predict", "simulate", "optimize")},
}


def as_data(printed):
    return list(csv.DictReader(io.StringIO(printed))) if isinstance(printed, str) else printed


def differences(old, new, place=""):
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            if key != "libraries":
                yield from differences(value, new.get(key, "(missing)"), f"{place}/{key}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for one, other in zip(old, new, strict=True):
            yield from differences(one, other, place)
    elif old != new:
        try:
            if float(new) == pytest.approx(float(old), rel=1e-3, abs=2e-4):
                return
        except (TypeError, ValueError):
            pass
        yield place, old, new


@pytest.mark.parametrize("group", GROUPS)
def test_commands_on_the_bundled_examples(group):
    recorded = json.loads((RECORDED / f"{group}.json").read_text())
    assert list(recorded) == GROUPS[group]
    changes = []
    for command, old in recorded.items():
        is_default = command.startswith("optimize") and "--objective" not in command
        new = output_of(command + " --objective resolution" * is_default)  # as was the default
        assert set(old["files"]) <= set(new["files"]), command
        corrected = CORRECTED.get((group, command.split()[0]), "^$")
        before, now = as_data(old["printed"]), as_data(new["printed"])
        if command == "models":
            now = [row for row in now if row["name"] in {one["name"] for one in before}]
        found = differences(before, now)
        changes += [(command, *one) for one in found if not re.search(corrected, one[0] or "/")]
        if isinstance(old["printed"], str):
            assert new["printed"].startswith(old["printed"].partition("\n")[0]), command
    assert changes == []
