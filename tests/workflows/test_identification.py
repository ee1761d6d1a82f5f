"""Predictions written into libraries and lists. Every time and peak here is made up."""

import gzip
import os
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import synthetic

import qsrr
from qsrr.prediction import by_method_file
from qsrr.tables.read import read_table
from qsrr.workflows import batches

TOLUENE, PHENOL, ANISOLE = "Cc1ccccc1", "Oc1ccccc1", "COc1ccccc1"
MSP = (
    f"NAME: Toluène\nPRECURSORMZ: 93.07\nSMILES: {TOLUENE}\nNum Peaks: 2\n77.04\t10\n91.05\t100\n\n"
    f"NAME: Phenol\nSMILES: {PHENOL}\nRETENTIONTIME: 4.25\nNum Peaks: 1\n95.05\t100\n\n"
    "NAME: Mystery\nSMILES: C1CC\nRETENTIONTIME: 0\nNum Peaks: 1\n50\t1\n\n"
    f"NAME: Anisole\nRETENTIONTIME: -1\nSMILES: {ANISOLE}\nNum Peaks: 1\n109.06\t100"
)
MGF = (
    "COM=made up\n"
    f"BEGIN IONS\nNAME=Toluène\nPEPMASS=93.07\nSMILES={TOLUENE}\n77.04 10\n91.05 100\nEND IONS\n"
    f"BEGIN IONS\nNAME=Phenol\nPEPMASS=95.05\nSMILES={PHENOL}\nRTINSECONDS=255\n95 1\nEND IONS\n"
    "BEGIN IONS\nNAME=Mystery\nPEPMASS=50\nSMILES=C1CC\nRTINSECONDS=0\n50 1\nEND IONS\n"
    f"BEGIN IONS\nNAME=Anisole\nPEPMASS=109.06\nRTINSECONDS=-1\nSMILES={ANISOLE}\n109 1\nEND IONS"
)


@pytest.fixture(scope="module")
def expected(time_model):
    return qsrr.load(time_model).predict([TOLUENE, PHENOL, ANISOLE]).set_index("smiles")


@pytest.fixture
def predict(run, time_model):
    def command(text, name, *flags):
        Path(name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return run("predict", time_model, name, *flags)

    return command


def values(path, key):
    return re.findall(rf"^{key}[:=] ?(.*)$", Path(path).read_text(encoding="utf-8"), re.M)


@pytest.mark.filterwarnings("ignore:Could not parse RTINSECONDS")
def test_round_trip_through_matchms(predict, expected):
    from matchms import exporting, importing

    minutes = expected["pred_rt_min"]
    for ending, text, factor in (("msp", MSP, 1), ("mgf", MGF, 60)):
        summary = predict(text, f"in.{ending}", "-o", f"out.{ending}", "--json").json
        assert [summary[key] for key in ("rows", "added", "kept", "refused")] == [4, 2, 1, 1]
        load = getattr(importing, f"load_from_{ending}")
        before, after = list(load(f"in.{ending}")), list(load(f"out.{ending}"))
        assert [one.get("retention_time") / factor for one in after] == pytest.approx(
            [minutes[TOLUENE], 4.25, 0, minutes[ANISOLE]]
        )
        marked = [one.get("qsrr_predicted_time") is not None for one in after]
        assert marked == [True, False, False, True]
        for old, new in zip(before, after, strict=True):
            assert np.array_equal(old.peaks.to_numpy, new.peaks.to_numpy)
            assert all(new.get(k) == v for k, v in old.metadata.items() if k != "retention_time")
        getattr(exporting, f"save_as_{ending}")(after, f"again.{ending}")
        table = read_table(f"again.{ending}")
        assert table.text("smiles") == [TOLUENE, PHENOL, "C1CC", ANISOLE]
        assert table.text("rt") == ["", str(4.25 * factor), "0.0", ""]


@pytest.mark.parametrize(
    ("text", "name", "mark", "encoding", "newline"),
    [
        (MSP, "a.msp", "", "cp1252", "\r\n"),
        (MSP, "a.msp", "\ufeff", "utf-16-be", "\r"),
        (MSP, "a.msp.gz", "\ufeff", "utf-8", "\r\r\n"),
        (MGF, "a.mgf", "\ufeff", "utf-16-le", "\r\n"),
        (MGF, "a.mgf.gz", "", "utf-8", "\n"),
    ],
    ids=lambda value: ascii(value[:9]),
)
def test_every_other_byte_stays(predict, expected, text, name, mark, encoding, newline):
    text, is_packed = mark + text.replace("\n", newline), name.endswith(".gz")
    content = text.encode(encoding)
    result = predict(gzip.compress(content) if is_packed else content, name, "-o", name)
    assert "added 2 predicted times, kept 1 measured, refused 1" in result.err
    assert "row 3 (Mystery): " in result.err
    written = Path(name).read_bytes()
    written = (gzip.decompress(written) if is_packed else written).decode(encoding)
    toluene, _, anisole = expected["pred_rt_min"]
    if ".msp" in name:
        added, changed = f"RETENTIONTIME: {toluene:.4f}", f"{anisole:.4f}"
    else:
        added, changed = f"RTINSECONDS={toluene * 60:.3f}", f"{anisole * 60:.3f}"
    ending = newline[-2:]
    rest, marks = re.subn(rf"QSRR_PREDICTED_TIME[^\r\n]*{ending}", "", written)
    assert (marks, rest.count(added + ending)) == (2, 1)
    assert rest.replace(added + ending, "") == text.replace("-1", changed)
    assert list(Path().iterdir()) == [Path(name)]


def test_measured_times_go_only_when_asked_and_predictions_never_pass_for_them(predict, expected):
    assert (
        predict(MSP, "in.msp", "-o", "out.msp", "--replace-times", "--json").json["replaced"] == 1
    )
    time, low, high = expected.loc[PHENOL, ["pred_rt_min", "pred_rt_min_lo", "pred_rt_min_hi"]]
    assert values("out.msp", "RETENTIONTIME")[1] == f"{time:.4f}"
    mark = values("out.msp", "QSRR_PREDICTED_TIME")[1]
    assert mark.startswith(f"{time:.4f} min, 90 % interval {low:.4f} min to {high:.4f} min")
    assert mark.endswith("; replaces 4.25")
    assert read_table("out.msp").text("rt") == ["", "", "0", ""]
    once = Path("out.msp").read_bytes()
    assert predict(once, "in.msp", "-o", "out.msp", "--json").json["added"] == 3
    assert Path("out.msp").read_bytes() == once
    since_measured = once.replace(f"RETENTIONTIME: {time:.4f}".encode(), b"RETENTIONTIME: 4.3")
    assert predict(since_measured, "in.msp", "-o", "out.msp", "--json").json["kept"] == 1
    assert read_table("out.msp").text("rt")[1] == "4.3"


def test_the_librarys_own_key_and_unit_are_followed(predict, expected):
    seconds = f"{expected['pred_rt_min'][TOLUENE] * 60:.3f}"
    own = MSP.replace("RETENTIONTIME", "Retention_time")
    predict(own.replace("4.25", "255 sec"), "in.msp", "-o", "out.msp")
    assert values("out.msp", "Retention_time")[:2] == [f"{seconds} s", "255 sec"]
    for bare in ("255", "150"):  # told by its size, and by its ratio to the prediction
        assert "like seconds" in predict(own.replace("4.25", bare), "in.msp", "-o", "new.msp").error
        assert not Path("new.msp").exists()
    predict(own.replace("4.25", "150"), "in.msp", "-o", "new.msp", "--retention-kind", "rt_s")
    assert values("new.msp", "Retention_time")[:2] == [seconds, "150"]


def test_a_time_inside_comments_is_kept_or_replaced_there(predict, expected):
    mona = (
        f'Name: Phenol\nComments: "SMILES={PHENOL}" "retention time=255 sec" "a=b"\nNum Peaks: 0\n'
    )
    predict(mona, "in.msp", "-o", "out.msp")
    assert Path("out.msp").read_text() == mona
    predict(mona, "in.msp", "-o", "out.msp", "--replace-times")
    time = expected["pred_rt_min"][PHENOL]
    lines = Path("out.msp").read_text().splitlines()
    assert lines[1] == mona.splitlines()[1].replace("255 sec", f"{time * 60:.3f} s")
    assert lines[2] == f"RETENTIONTIME: {time:.4f}"


def test_a_model_of_indices_writes_the_index_field(run):
    table = synthetic.fixed_method().rename(columns={"rt_min": "ri"})
    table["ri"] = 500 + 80 * table["ri"]
    quick = {"descriptors": "rdkit", "model": "pls", "cv": 0, "experiment": None}
    qsrr.train(table, out="indices", **quick)
    toluene, phenol = qsrr.load("indices").predict([TOLUENE, PHENOL])["pred_ri"]
    Path("in.msp").write_text(MSP.replace("RETENTIONTIME: -1", "RI: 915"), encoding="utf-8")
    assert "added 2 predicted indices" in run("predict", "indices", "in.msp", "-o", "out.msp").err
    assert values("out.msp", "RI") == [f"{toluene:.1f}", f"{phenol:.1f}", "915"]
    assert values("out.msp", "RETENTIONTIME") == ["4.25", "0"]
    assert read_table("out.msp").text("ri") == ["", "", "", "915"]
    assert "gives ri" in run("predict", "indices", "in.msp", "--format", "skyline").error


def test_rows_left_out_stay_untouched_and_a_stopped_run_resumes(predict, expected, monkeypatch):
    monkeypatch.setattr(batches, "CHUNK_ROWS", 1)
    real, record = by_method_file.predict_table, f"NAME: A\nSMILES: {TOLUENE}\nNum Peaks: 0\n\n"
    other = record.replace("NAME: A", "NAME: B")
    text = record + other + record + record.replace(TOLUENE, ANISOLE)
    request = text, "in.msp", "-o", "out.msp", "--where", "name=A"

    def failing(model, table, **settings):
        if table.rows == [4]:
            raise OSError(28, "No space left on device")
        return real(model, table, **settings)

    with monkeypatch.context() as patch:
        patch.setattr(by_method_file, "predict_table", failing)
        assert "No space" in predict(*request).error
    assert not Path("out.msp").exists()
    assert "2 rows were already done" in predict(*request, "--resume").err
    assert Path("out.msp").read_text().split("\n\n")[1] == other.strip()
    times = expected["pred_rt_min"][[TOLUENE, TOLUENE, ANISOLE]].tolist()
    assert list(map(float, values("out.msp", "RETENTIONTIME"))) == times


def test_requests_that_cannot_be_met(run, predict, olanzapine):
    assert "has peaks" in predict(MGF, "in.msp", "--format", "msp").error
    assert "no spectral library" in predict("smiles\nCCO\n", "in.csv", "-o", "out.mgf").error
    assert "damaged" in predict(gzip.compress(MSP.encode())[:60], "in.msp", "-o", "out.msp").error
    assert "must be such a file" in run("predict", olanzapine, "CCO", "-o", "out.msp").error
    assert "written back" in predict(MSP, "in.msp", "--replace-times").error
    assert "--format" in predict(MSP, "in.msp", "--adduct", "M+H").error
    assert "no adduct" in predict(MSP, "in.msp", "--format", "msdial", "--adduct", "H").error
    assert ".txt" in predict(MSP, "in.msp", "--format", "msdial", "-o", "out.msp").error
    assert (
        "one method"
        in run("predict", olanzapine, "in.msp", "--at", "0.1,0.2", "-o", "out.msp").error
    )
    assert "--t0" in run("apriori", "in.msp", "--at", 0.5, "-o", "out.msp").error
    Path("in.csv").write_text("smiles,phi\nCCO,0.4\nCCCO,0.5\n")
    assert "several in 'phi'" in run("apriori", "in.csv", "--t0", 1, "--format", "skyline").error
    assert "no row is usable" in predict("smiles\nC1CC\n", "in.csv", "--format", "skyline").error
    assert sorted(path.name for path in Path().iterdir()) == ["in.csv", "in.msp"]


COMPOUNDS = f"""name,smiles,formula,adduct,m/z,ion mode
computed,{ANISOLE},,,,
negative,{PHENOL},,,,Negative
stated,{PHENOL},C6 H6 O,M+Na,117.031,
told by m/z,{PHENOL},,,117.03,
salt,[NH3+]c1ccccc1.[Cl-],C6H8ClN,,,
cation,C[n+]1ccccc1.[I-],,,,
labelled,[2H]C([2H])([2H])Oc1ccccc1,,,,
at odds,{PHENOL},,[M+H]+,200,
=1+1,{TOLUENE},,,,
computed,{ANISOLE},,,,
unreadable,C1CC,,,,
strange,{PHENOL},,[M+Zz]+,,
"""
# From the atomic masses: C 12, H 1.00782503, D 2.01410178, N 14.00307401, O 15.99491462.
IONS = [
    ("computed", 109.06479, "[M+H]+", "C7H8O"),
    ("negative", 93.03459, "[M-H]-", "C6H6O"),
    ("stated", 117.031, "[M+Na]+", "C6H6O"),
    ("told by m/z", 117.03, "[M+Na]+", "C6H6O"),
    ("salt", 94.06513, "[M+H]+", "C6H7N"),
    ("cation", 94.06513, "[M]+", "C6H8N"),
    ("labelled", 112.08362, "[M+H]+", "C7H5[2H]3O"),
    ("at odds", 200, "[M+H]+", "C6H6O"),
    ("'=1+1", 93.06988, "[M+H]+", "C7H8"),
]


def test_msdials_text_library(predict, expected):
    result = predict(COMPOUNDS, "in.csv", "--format", "msdial", "-o", "list.txt", "--json")
    assert [result.json[key] for key in ("rows", "added", "repeats", "refused")] == [12, 9, 1, 2]
    lines = [line.split("\t") for line in Path("list.txt").read_text().splitlines()[1:]]
    assert [(c[0], float(c[1]), c[3], c[5]) for c in lines] == IONS
    assert float(lines[0][2]) == expected["pred_rt_min"][ANISOLE]
    assert lines[1][4::2] == ["ISWSIDIOOBJBQZ-UHFFFAOYSA-N", PHENOL]
    for said in (
        "(unreadable): ",
        "(strange): '[M+Zz]+'",
        "assumed [M+H]+",
        "kept the m/z",
        "salt",
    ):
        assert said in result.err


def test_skylines_transition_list(predict, expected):
    table = predict(COMPOUNDS, "in.csv", "--format", "skyline").table
    ions = table[["Molecule Name", "Precursor m/z", "Precursor Adduct"]]
    assert list(ions.itertuples(index=False, name=None)) == [ion[:3] for ion in IONS]
    assert table["Precursor Charge"].tolist() == [1, -1, *[1] * 7]
    assert table["Molecule Name"][table["Molecular Formula"].isna()].tolist() == [
        "labelled",
        "at odds",
    ]
    time, low, high = expected.loc[ANISOLE, ["pred_rt_min", "pred_rt_min_lo", "pred_rt_min_hi"]]
    assert table["Explicit Retention Time"][0] == time
    assert table["Explicit Retention Time Window"][0] == pytest.approx(high - low, abs=3e-4)
    products = f"Molecule List Name,SMILES,Product m/z\nstd,{PHENOL},65\nstd,{PHENOL},77\n"
    table = predict(products, "in.csv", "--format", "skyline", "--adduct", "M-H").table
    assert table[["Molecule List Name", "Precursor m/z", "Product m/z"]].to_numpy().tolist() == [
        ["std", 93.03459, 65],
        ["std", 93.03459, 77],
    ]


def test_many_refusals_are_all_named_in_a_file(predict):
    text = "name,smiles\ngood,CCO\n" + "".join(f"bad {number},C1CC\n" for number in range(15))
    result = predict(text, "in.csv", "--format", "skyline", "-o", "list.csv")
    assert "list.csv.refused.csv names them all" in result.err
    assert pd.read_csv("list.csv.refused.csv")["row"].tolist() == list(range(3, 18))


def test_a_dask_worker_runs_a_process_for_each_thread(predict, monkeypatch):
    import psutil
    from distributed import Client, LocalCluster

    monkeypatch.setattr(batches, "CHUNK_ROWS", 8)
    text = "".join(f"NAME: A\nSMILES: {'C' * size}O\nNum Peaks: 0\n\n" for size in range(1, 17))
    predict(text, "in.msp", "-o", "here.msp")
    settings = {"n_workers": 1, "threads_per_worker": 2, "dashboard_address": None}
    with LocalCluster(host="127.0.0.1", **settings) as cluster, Client(cluster) as client:
        address = cluster.scheduler_address
        assert predict(text, "in.msp", "-o", "there.msp", "--scheduler", address).code == 0
        (pid,) = client.run(os.getpid).values()
        commands = [child.cmdline() for child in psutil.Process(pid).children(recursive=False)]
    assert sum("qsrr.describing.worker" in command for command in commands) == 2
    assert Path("there.msp").read_bytes() == Path("here.msp").read_bytes()


def test_an_msp_list_reads_back_with_its_times_marked_as_predicted(run, time_model):
    Path("in.csv").write_text("name,smiles\nparacetamol,CC(=O)Nc1ccc(O)cc1\nbad,C1CC\n")
    assert "1 refused" in run("predict", time_model, "in.csv", "--format", "msp", "-o", "a.msp").err
    again = run("predict", time_model, "a.msp").table
    assert again["precursor_mz"].tolist() == pytest.approx([152.0706], abs=1e-4)
    assert f"RETENTIONTIME: {again['pred_rt_min'][0]:.4f}" in Path("a.msp").read_text()
    assert "rt_error_min" not in again


@pytest.mark.filterwarnings("ignore:Could not parse RTINSECONDS")
@pytest.mark.parametrize(
    ("text", "old", "new", "flags"),
    [(MSP, "msp", "mgf", ()), (MGF, "mgf", "msp", ()), (MGF, "mgf", "msp", ("--format", "msp"))],
)
def test_another_format_keeps_peaks_and_measured_times(predict, expected, text, old, new, flags):
    from matchms import importing

    summary = predict(text, f"in.{old}", "-o", f"out.{new}", "--json", *flags).json
    assert [summary[key] for key in ("added", "kept", "replaced", "refused")] == [2, 1, 0, 1]
    before = list(getattr(importing, f"load_from_{old}")(f"in.{old}"))
    after = list(getattr(importing, f"load_from_{new}")(f"out.{new}"))
    for one, other in zip(before, after, strict=True):
        assert np.array_equal(one.peaks.to_numpy, other.peaks.to_numpy)
        assert all(one.get(k) == other.get(k) for k in ("compound_name", "smiles", "precursor_mz"))
    minutes, factor = expected["pred_rt_min"], 60 if new == "mgf" else 1
    assert [one.get("retention_time") / factor for one in after] == pytest.approx(
        [minutes[TOLUENE], 4.25, 0, minutes[ANISOLE]]
    )
    assert read_table(f"out.{new}").frame.filter(regex="^rt").iloc[0].tolist() == [""]


def test_every_layout_of_peaks_is_converted(predict):
    lists = ["65 10; 93 100;", "(65 10) (93 100)", "65:10 93:100", '65\t10\t"C5H5"\n93,0\t100']
    text = "".join(f"Name: A\nSMILES: {PHENOL}\nNum Peaks: 2\n{one}\n\n" for one in lists)
    assert "annotations" in predict(text, "in.msp", "-o", "out.mgf").err
    peaks = re.findall(r"^([\d.]+) (\d+)$", Path("out.mgf").read_text(), re.M)
    assert np.array(peaks, float).tolist() == [[65, 10], [93, 100]] * 4
    massbank = (
        f"ACCESSION: X1\nCH$NAME: Phenol\nCH$NAME: Benzenol\nCH$SMILES: {PHENOL}\n"
        "AC$CHROMATOGRAPHY: RETENTION_TIME 90 sec\nPK$ANNOTATION: m/z formula_count\n  65 1\n"
        "PK$NUM_PEAK: 2\nPK$PEAK: m/z int. rel.int.\n  65 10 99\n  93 100 999\n//\n"
    )
    predict(massbank, "in.txt", "-o", "out.msp")
    assert Path("out.msp").read_text().endswith("Num Peaks: 2\n65\t10\n93\t100\n\n")
    assert (values("out.msp", "RETENTIONTIME"), values("out.msp", "NAME")) == (["1.5"], ["Phenol"])


def test_a_placeholder_after_mstype_moves_before_it(predict):
    record = f"NAME: Phenol\nSMILES: {PHENOL}\nmstype: MS2\nRETENTIONTIME: 0\nNum Peaks: 1\n95\t9\n"
    predict(record, "in.msp", "-o", "out.msp")
    keys = [line.partition(":")[0] for line in Path("out.msp").read_text().splitlines()]
    assert keys[2:6] == ["RETENTIONTIME", "QSRR_PREDICTED_TIME", "mstype", "Num Peaks"]
    assert float(values("out.msp", "RETENTIONTIME")[0]) > 0


def test_the_time_goes_before_mstype_since_msdial_reads_peaks_right_after_it(predict):
    head = f"NAME: Phenol\nSMILES: {PHENOL}\n"
    peaks = "MSTYPE: MS1\nNum Peaks: 1\n95\t100\nMSTYPE: MS2\nNum Peaks: 1\n77\t100\n\n"
    summary = predict((head + peaks) * 2, "in.msp", "-o", "out.msp", "--json").json
    assert (summary["rows"], summary["added"]) == (2, 2)
    assert Path("out.msp").read_text().count(f" min\n{peaks}") == 2
    assert "several lists of peaks" in predict(head + peaks, "in.msp", "-o", "out.mgf").error
