"""The commands still give all that earlier releases gave; they may give more."""

import csv
import io
import json
import re

import pytest
from released_outputs import FIXTURES, RELEASES, copy_inputs, output_of

# `fit` now learns how the column differs from its prior's, so a new model's laws move a little,
# and a search may end at another run that is about as good. Stored fits predict as they did.
FITTED_WITH_PRIOR = ("two_gradients", "series")
OF_THE_RUN_FOUND = (
    "/(program|gradient|ph|critical_pair)$|^/instrument/(percent_b|time_min)$"
    "|^/robustness/critical_resolution$"
    "|^/peaks/(name|standard_smiles|pred_rt_min.*|width_min|phi_at_elution|resolution)$"
)
# What the release got wrong: errors and intervals that were too small, and what follows from them.
CORRECTED = {
    ("sugars", "calibrate"): "/loo_",
    ("theory", "predict"): "_lo$|_hi$",
    **{("olanzapine", name): "_lo$|_hi$|/chance" for name in ("predict", "simulate", "optimize")},
    **{(group, "fit"): "^/laws/parameters$" for group in FITTED_WITH_PRIOR},
    # A new model from `rp` counts the instrument's doubt once, and only under other methods.
    **{(group, "predict"): "_lo$|_hi$" for group in ("calibration", "training")},
    ("two_gradients", "predict"): "^/rt_(error_min|p_value|score)$",
    # The next run's chance is now the one that `simulate` gives. It was a rougher figure.
    **{
        (group, "optimize"): f"^/next_run/chance$|{OF_THE_RUN_FOUND}" for group in FITTED_WITH_PRIOR
    },
    # And `--max-time` is no longer part of a chance; here the last peak comes near that limit.
    ("rp", "optimize"): "^(/next_run)?/chance$",
}
# Sentences may be reworded, but may neither appear nor vanish.
PROSE = "/(warnings?|reason|description)$"
MISSING = "(missing)"
EXACT = {"": {"rel": 1e-3, "abs": 2e-4}}
# How `rp` learns from runs may improve, so a new model need only be near what a release made.
# Those that a release has stored are held to their predictions by `storage/test_released_formats`.
LEARNED_FROM_RP = ("calibration", "training")
NEAR = {
    "/pred_rt_min$": {"rel": 0.05},
    "/metrics/": {"rel": 0.3},
    **EXACT,
}
NEAR_A_FIT = {
    "/pred_(rt_min|logk)$": {"rel": 0.01},
    "/pred_|/metrics/(loo|expected)_|/q2$|_resolution$|/last_peak_min$|/chance$": {"rel": 0.2},
    **EXACT,
}
# Runs unlike the measured ones rest on the slopes. 0.15 in log k is 40 % of an isocratic time.
NEAR_IN_OTHER_RUNS = {
    "/pred_logk$": {"abs": 0.15},
    "/pred_rt_min$": {"rel": 0.4},
    **EXACT,
}
# A model that holds measurements shows them beside its predictions.
ADDED_COLUMNS = ",measured_(rt_min|logk)"


def former_defaults(release, command):
    is_default = command.startswith("optimize") and "--objective" not in command
    return " --objective resolution" if is_default and release == "outputs-1" else ""


def as_data(printed):
    return list(csv.DictReader(io.StringIO(printed))) if isinstance(printed, str) else printed


def differences(old, new, tolerances, place=""):
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            if key != "libraries":
                yield from differences(value, new.get(key, MISSING), tolerances, f"{place}/{key}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for one, other in zip(old, new, strict=True):
            yield from differences(one, other, tolerances, place)
    elif re.search(PROSE, place) and isinstance(old, str) and isinstance(new, str):
        if bool(old) != bool(new) or new == MISSING:
            yield place, old, new
    elif old != new:
        tolerance = next(one for where, one in tolerances.items() if re.search(where, place))
        try:
            if float(new) == pytest.approx(float(old), **tolerance):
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
        near = NEAR_IN_OTHER_RUNS if "--at" in command else NEAR
        others = NEAR_A_FIT if group in FITTED_WITH_PRIOR else EXACT
        found = differences(before, now, near if group in LEARNED_FROM_RP else others)
        changes += [(command, *one) for one in found if not re.search(corrected, one[0] or "/")]
        if isinstance(old["printed"], str):
            printed = re.sub(ADDED_COLUMNS, "", new["printed"])
            assert printed.startswith(old["printed"].partition("\n")[0]), command
    assert changes == [], "\n".join(map(str, changes))
