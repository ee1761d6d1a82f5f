import json
import shutil
from pathlib import Path

import numpy as np
import pytest

import qsrr
from qsrr.elution.catalogue import LAWS
from qsrr.encoder import weights
from qsrr.sources.learned import model as learned
from qsrr.storage import records
from qsrr.storage.folder import _checksum


def edit_manifest(folder, change):
    path = Path(folder) / "model.json"
    manifest = json.loads(path.read_text())
    change(manifest)
    path.write_text(json.dumps(manifest))


def flip_a_byte(path):
    content = bytearray(Path(path).read_bytes())
    content[-5] ^= 1
    Path(path).write_bytes(content)


def name_another_class(manifest):
    manifest["model"] = {"$type": "Popen", "args": ["touch", "ran"]}
    manifest["checksum"] = _checksum(manifest["model"], Path("m/arrays.safetensors").read_bytes())


DAMAGE = {
    "newer": (lambda: edit_manifest("m", lambda m: m.update(format_version=99)), "upgrade qsrr"),
    "edited": (lambda: edit_manifest("m", lambda m: m["model"].pop("info")), "damaged"),
    "other class": (lambda: edit_manifest("m", name_another_class), "damaged"),
    "cut short": (lambda: Path("m/model.json").write_text('{"format'), "damaged"),
    "not an object": (lambda: Path("m/model.json").write_text("[]"), "damaged"),
    "flipped": (lambda: flip_a_byte("m/arrays.safetensors"), "damaged"),
    "no arrays": (lambda: Path("m/arrays.safetensors").unlink(), "damaged"),
    "no manifest": (lambda: Path("m/model.json").unlink(), "not a model folder"),
}


@pytest.mark.parametrize("kind", DAMAGE)
def test_damaged_folders_are_refused(run, time_model, kind):
    shutil.copytree(time_model, "m")
    DAMAGE[kind][0]()
    assert DAMAGE[kind][1] in run("predict", "m", "CCO").error


def test_a_model_keeps_its_own_encoder(law_model, monkeypatch, tmp_path):
    expected = qsrr.load(law_model).predict("CCO", at=0.4)
    monkeypatch.setattr(weights, "BUNDLED_MODELS", tmp_path)  # a release without this encoder
    assert qsrr.load(law_model).predict("CCO", at=0.4).equals(expected)
    shutil.copytree(law_model, "m")
    flip_a_byte("m/encoder-2.safetensors")
    with pytest.raises(qsrr.QsrrError, match="encoder"):
        qsrr.load("m")


def test_moved_descriptors_are_noticed_on_loading(run, time_model, monkeypatch):
    assert "other values" not in run("predict", time_model, "CCO").err
    real = learned.Features.of_structures

    def shifted(*arguments):
        matrix = real(*arguments)
        matrix.values[:] = np.nan_to_num(matrix.values) + 0.1
        return matrix

    monkeypatch.setattr(learned.Features, "of_structures", shifted)
    assert "other values than at training" in run("predict", time_model, "CCO").err


def test_saving_replaces_whole_or_not_at_all_and_keeps_the_users_files(
    law_model, time_model, monkeypatch
):
    shutil.copytree(law_model, "m")
    Path("m/notes.txt").write_text("mine")
    model = qsrr.load(time_model)

    def full_disk(*_):
        raise OSError(28, "No space left on device")

    with monkeypatch.context() as patch:
        patch.setattr(Path, "write_bytes", full_disk)
        with pytest.raises(OSError, match="No space"):
            model.save("m")
    assert "pred_logk" in qsrr.load("m").predict("CCO")
    model.save("m")
    assert sorted(str(path.as_posix()) for path in Path().rglob("*")) == [
        "m",
        "m/arrays.safetensors",
        "m/model.json",
        "m/notes.txt",
    ]
    Path("m/model.json").unlink()
    with pytest.raises(qsrr.QsrrError, match="not a model folder"):
        model.save("m")


def test_every_tag_names_a_record_and_every_law_has_a_tag():
    assert all(records.tag_of(records.class_of(tag)) == tag for tag in records.CLASSES)
    assert set(LAWS.values()) <= set(map(records.class_of, records.CLASSES))
