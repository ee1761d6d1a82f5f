"""Outside reversed phase, rp gives no chance and calls nothing robust."""

import json
from dataclasses import replace

import qsrr
from qsrr.method.description import Method
from qsrr.method.file import TEMPLATE

C18 = Method.read(TEMPLATE)
GC = replace(C18, column=replace(C18.column, name="DB-5"), name="gc")
MIXTURE = "example:preservatives"


def test_the_commands_say_why_there_is_no_chance(run):
    GC.save("gc.toml")
    said = run("simulate", "rp", MIXTURE, "--method", "gc.toml", "--json")
    assert json.loads(said.out)["chance"] is None and "cannot tell whether" in said.err
    said = run("optimize", "rp", MIXTURE, "--method", "gc.toml", "--segments", "1", "--json")
    best = json.loads(said.out)
    assert best["chance"] is best["worst_case_resolution"] is best["next_run"]["chance"] is None
    assert "cannot tell whether" in said.err and "likely to separate" not in said.err


def test_such_a_candidate_ranks_last():
    ranking = qsrr.optimize("rp", MIXTURE, method=C18, candidates=[GC, C18]).table
    assert ranking["chance"].isna().tolist() == [False, True]
    assert ranking["name"].iloc[1] == "gc"
