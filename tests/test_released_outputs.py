"""The commands still give all that earlier releases gave; they may give more."""

import csv
import io
import json
import re

import pytest
from released_outputs import FIXTURES, RELEASES, copy_inputs, output_of

# What the release got wrong: errors and intervals that were too small, and what follows from them.
CORRECTED = {
    ("sugars", "calibrate"): "/loo_",
    ("theory", "predict"): "_lo$|_hi$",
    **{("olanzapine", name): "_lo$|_hi$|/chance" for name in ("predict", "simulate", "optimize")},
    # The next run's chance is now the one that `simulate` gives. It was a rougher figure.
    **{(group, "optimize"): "^/next_run/chance$" for group in ("two_gradients", "series")},
    # And `--max-time` is no longer part of a chance; here the last peak comes near that limit.
    ("rp", "optimize"): "^(/next_run)?/chance$",
}
# Sentences may be reworded, but may neither appear nor vanish.
PROSE = "/(warnings?|reason|description)$"
MISSING = "(missing)"


def former_defaults(release, command):
    is_default = command.startswith("optimize") and "--objective" not in command
    return " --objective resolution" if is_default and release == "outputs-1" else ""


def as_data(printed):
    return list(csv.DictReader(io.StringIO(printed))) if isinstance(printed, str) else printed


def differences(old, new, place=""):
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            if key != "libraries":
                yield from differences(value, new.get(key, MISSING), f"{place}/{key}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for one, other in zip(old, new, strict=True):
            yield from differences(one, other, place)
    elif re.search(PROSE, place) and isinstance(old, str) and isinstance(new, str):
        if bool(old) != bool(new) or new == MISSING:
            yield place, old, new
    elif old != new:
        try:
            if float(new) == pytest.approx(float(old), rel=1e-3, abs=2e-4):
                return
        except (TypeError, ValueError):
            pass
        yield place, old, new


@pytest.mark.parametrize(
    ("release", "group"), [(release, group) for release in RELEASES for group in RELEASES[release]]
)
def test_commands_give_what_a_release_gave(release, group):
    recorded = json.loads((FIXTURES / release / f"{group}.json").read_text())
    assert list(recorded) == RELEASES[release][group]
    copy_inputs(release)
    changes = []
    for command, old in recorded.items():
        new = output_of(command + former_defaults(release, command))
        assert set(old["files"]) <= set(new["files"]), command
        corrected = CORRECTED.get((group, command.split()[0]), "^$")
        before, now = as_data(old["printed"]), as_data(new["printed"])
        if command == "models":
            now = [row for row in now if row["name"] in {one["name"] for one in before}]
        found = differences(before, now)
        changes += [(command, *one) for one in found if not re.search(corrected, one[0] or "/")]
        if isinstance(old["printed"], str):
            assert new["printed"].startswith(old["printed"].partition("\n")[0]), command
    assert changes == [], "\n".join(map(str, changes))
