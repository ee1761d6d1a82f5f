"""Blocks that are pasted into a table's cells."""

import pandas as pd

from qsrr import TableOptions
from qsrr.app.cell_edits import with_block
from qsrr.app.outcomes import gathering_reports
from qsrr.tables.table import Table

ROWS = [["phenol", "", "Oc1ccccc1"], ["ethanol", "", "CCO"]]
TABLE = Table.of_frame(pd.DataFrame(ROWS, columns=["name", "rt_min", "smiles"]), TableOptions())


def test_times_go_to_the_rows_of_their_names():
    block = [["Compound", "RT"], ["Ethanol", "1,5"], ["uracil", "1"], ["phenol", "7"]]
    for header in ("name", "rt_min"):
        found = with_block(TABLE, 0, header, block).to_numpy().tolist()
        assert found == [
            ["phenol", "7", "Oc1ccccc1"],
            ["Ethanol", "1,5", "CCO"],
            ["uracil", "1", ""],
        ]


def test_other_names_beside_the_old_structures_are_warned_of():
    with gathering_reports() as reported:
        found = with_block(TABLE, 0, "name", [["a", "1"], ["b", "2"]])
    assert found["name"].tolist() == ["a", "b"]
    assert [one.is_warning for one in reported if "rows 1, 2" in one.text] == [True]
