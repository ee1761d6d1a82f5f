"""Commands whose outputs are held to those of a release.

With that release on the path, `python tests/released_outputs.py outputs-2` records what they give.
"""

import contextlib
import io
import json
import shlex
import shutil
import sys
import tempfile
from pathlib import Path

FIXTURES = Path(__file__).resolve().parent / "fixtures"
QUICK = "--descriptors rdkit --no-tracking"
COLUMN = "--column 150x4.6 --flow 1 --dwell-volume 0.8"
GC = "example:gc_retention_volumes"
MIXTURE = "example:preservatives"
HPLC = "--method hplc.toml"
SAVE = "--no-tracking --json --out"
SEARCH = "--segments 1 --scenarios 4 --no-tracking --json"
# The commands of a group run in one folder, in order.
FIRST_RELEASE = {
    "bundled": [
        "models",
        "predict rp-c18 example:preservatives --at 0.3,0.6 --t0 1.2",
        "predict rp-c18 example:preservatives --gradient 0:0.05,20:0.95^2 --t0 1.2 --dwell 0.5",
        "predict smrt example:preservatives",
        "calibrate rp-c18 example:preservatives --choose 5",
        f"simulate rp-c18 example:preservatives --gradient 0:0.05,20:0.95 {COLUMN} --json",
        f"optimize rp-c18 example:preservatives {COLUMN} --segments 0 --scenarios 4 --no-tracking",
        "descriptors example:sugars_external --descriptors stereo+charges",
    ],
    "sugars": [
        f"train example:sugars_isocratic --model pls --cv 3 --out m {QUICK} --json",
        "predict m example:sugars_external --at 2,50 --gradient 0:5,10:5,35:98",
        "calibrate m example:sugars_isocratic --out c --no-tracking --json",
        f"compare example:sugars_isocratic --model pls,mlr --cv 2 {QUICK}",
    ],
    "olanzapine": [
        "fit example:olanzapine_hilic --t0 1.257 --dwell 0.8 --out m --no-tracking",
        "predict m Olanzapine --at 0.1 --gradient 0:0.053,20:0.18244",
        "simulate m --gradient 0:0.053,20:0.18244 --tailing 1.2",
        "optimize m --objective time --segments 1 --max-time 20 --no-tracking --json",
        "simulate m --gradient qsrr-optimum/program.csv --plates 5000 --json",
    ],
    "responses": [
        "score example:response_simulated --t0 0.4",
        "plan --factor acetonitrile=80:90 ph=3.5:5.5 buffer=20:60 --json",
        "score example:response_hilic_runs --t0 1.48 -o scored.csv --json",
        "surface scored.csv --response dose --factors acetonitrile,ph,buffer --json",
    ],
    "theory": [
        f"koppel-palm {GC} --target v_castorwax --out m --no-tracking --json",
        "predict m example:preservatives",
        "apriori example:preservatives --at 0.8 --t0 1 --details --modifier methanol",
        "eluent --like acetonitrile=0.8 --json",
        "eluent --strength 4.5",
    ],
}
REVERSED_PHASE = {
    "rp": [
        f"predict rp {MIXTURE} --at 0.3,0.6 --t0 1.2",
        f"predict rp {MIXTURE} --gradient 0:0.05,20:0.95 --t0 1.2 --dwell 0.5",
        f"predict rp {MIXTURE} {HPLC}",
        f"predict rp conditions.csv {HPLC}",
        f"optimize rp {MIXTURE} {HPLC} {SEARCH}",
    ],
    "calibration": [
        f"calibrate rp training.csv --choose 5 {HPLC}",
        f"calibrate rp standards.csv {HPLC} {SAVE} m",
        f"predict m {MIXTURE}",
        f"predict m {MIXTURE} --at 0.4 --gradient 0:0.2,30:0.8",
    ],
    "training": [
        f"train training.csv {HPLC} --descriptors rdkit --model pls --cv 2 {SAVE} m",
        f"predict m {MIXTURE}",
        f"predict m {MIXTURE} --at 0.4 --gradient 0:0.2,30:0.8",
    ],
    "two_gradients": [
        f"fit two_gradients.csv {HPLC} {SAVE} m",
        "predict m two_gradients.csv",
        "predict m ketoprofen --at 0.4 --gradient 0:0.2,30:0.8",
        f"optimize m {SEARCH}",
    ],
    "series": [
        f"fit series.csv --t0 1 --dwell 0.8 {SAVE} m",
        "predict m conditions.csv",
        f"optimize m --vary ph=3:6 temperature=30:45 {SEARCH}",
    ],
    "peaks": ["peaks trace.csv", "peaks trace.csv --prominence 0.05 --json"],
}
# By the folder of `fixtures` that holds their outputs, and any inputs.
RELEASES = {"outputs-1": FIRST_RELEASE, "outputs-2": REVERSED_PHASE}


def copy_inputs(release):
    for path in (FIXTURES / release).glob("inputs/*"):
        shutil.copy(path, path.name)


def output_of(command):
    """What it prints, and the files that are in the folder afterwards."""
    from qsrr.cli.main import execute

    with contextlib.redirect_stdout(io.StringIO()) as printed:
        assert execute(shlex.split(command)) == 0, command
    files = sorted(path.as_posix() for path in Path().rglob("*") if path.is_file())
    text = printed.getvalue()
    return {"printed": json.loads(text) if "--json" in command else text, "files": files}


if __name__ == "__main__":
    release = sys.argv[1]
    for group, commands in RELEASES[release].items():
        with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
            copy_inputs(release)
            outputs = {command: output_of(command) for command in commands}
        (FIXTURES / release / f"{group}.json").write_text(json.dumps(outputs, indent=1) + "\n")
