import zipfile

import openpyxl
import pytest
import xlwt

from qsrr.tables.read import read_table

HOUR, SECOND = 1 / 24, 1 / 86_400
SHOWN = [
    (98.5, "0.0\\%", "98.5"),
    (98.5, '0.0"%"', "98.5"),
    (98.5, "0.0_%", "98.5"),
    (98.5, "0.0;-0.0%", "98.5"),
    (0.985, "0.0%", "98.5%"),
    (0.985, "0.0%_)", "98.5%"),
    (0.985, '0.0%" B";[Red]\\-0.0', "98.5%"),
    (-0.25, "0.0%;(0.0%)", "-25%"),
    (0, '0%;-0%;"-"', "0%"),
    (0.4, "[<=1]0%;0\\%", "40%"),
    (40, "[<=1]0%;0\\%", "40"),
    (2.5, '0.0" mins; h"', "2.5"),
    (7, "000", "007"),
    (2.5 * HOUR, "h:mm", "2:30"),
    (2.5 * HOUR, "hh:mm", "02:30"),
    (25.5 * HOUR, "[h]:mm", "25:30"),
    (25.5 * HOUR, "h:mm", "25:30"),
    (0, "h:mm", "0:00"),
    (150 * SECOND, "mm:ss", "02:30"),
    (150 * SECOND, "m:ss;@", "2:30"),
    (150.5 * SECOND, "mm:ss.0", "02:30.5"),
    (150.25 * SECOND, "m:ss", "2:30.25"),
    (150 * SECOND, "h:mm:ss", "0:02:30"),
    (150 * SECOND, "[$-F400]h:mm:ss\\ AM/PM", "0:02:30"),
    (150 * SECOND, "[ss]", "150"),
    (4500 * SECOND, "[mm]:ss", "75:00"),
    (4500 * SECOND, "mm:ss", "1:15:00"),
    (14.5 * HOUR, "h:mm AM/PM", "2:30 PM"),
    (45_292, "d-mmm-yy", "2024-01-01"),
    (45_292.5, "yyyy-mm-dd h:mm", "2024-01-01 12:00:00"),
]


def save(ending, rows, merged=()):
    """Cells are values or (value, format); ranges are (top, bottom, left, right), from 0."""
    new, old = openpyxl.Workbook(), xlwt.Workbook()
    sheet = old.add_sheet("Data", cell_overwrite_ok=True)
    for top, bottom, left, right in merged:
        sheet.merge(top, bottom, left, right)
    for row, cells in enumerate(rows):
        for column, cell in enumerate(cells):
            value, code = cell if isinstance(cell, tuple) else (cell, "General")
            new.active.cell(row + 1, column + 1, value).number_format = code
            sheet.write(row, column, value, xlwt.easyxf(num_format_str=code))
    for top, bottom, left, right in merged:
        new.active.merge_cells(None, top + 1, left + 1, bottom + 1, right + 1)
    (new if ending == "xlsx" else old).save(f"in.{ending}")
    return f"in.{ending}"


@pytest.mark.parametrize("ending", ["xlsx", "xls"])
def test_numbers_and_times_read_as_they_are_shown(ending):
    rows = [["name", "cell"], *([code, (value, code)] for value, code, _ in SHOWN)]
    cells = read_table(save(ending, rows)).frame.to_numpy().tolist()
    assert cells == [[code, text] for _, code, text in SHOWN]


@pytest.mark.parametrize("ending", ["xlsx", "xls"])
def test_a_merged_cell_holds_for_each_of_its_rows(ending):
    rows = [["Title"], [], ["name", "RT", "method"], [None, "min"]]
    rows += [["a", 1, "fast"], ["b", 2], ["c", 3], ["d", 4], ["e", 5, "slow"], ["f", 6], []]
    merged = [(0, 1, 0, 2), (2, 3, 0, 0), (2, 3, 2, 2), (4, 6, 2, 2), (8, 10, 2, 2)]
    table = read_table(save(ending, rows, merged))
    assert table.columns == ["name", "RT min", "method"]
    assert table.text("method") == ["fast", "fast", "fast", "", "slow", "slow"]


def test_a_formula_that_was_never_calculated_is_not_an_empty_cell(caplog):
    save("xlsx", [["name", "rt_min"], ["a", "=1+1"], ["b", "=1+2"], ["c", '=""'], ["d", None]])
    with zipfile.ZipFile("in.xlsx") as source, zipfile.ZipFile("saved.xlsx", "w") as saved:
        for name in source.namelist():
            xml = source.read(name).decode().replace("<v></v>", "<v/>").replace("<v />", "<v/>")
            xml = xml.replace("1+2</f><v/>", "1+2</f><v>3</v>")
            saved.writestr(name, xml.replace('<c r="B4"', '<c r="B4" t="str"'))
    assert read_table("saved.xlsx").text("rt_min") == ["B2: formula with no value", "3", "", ""]
    assert "no stored value (B2)" in caplog.text


def test_a_unit_of_time_in_the_format_is_the_cells_own():
    from qsrr.tables.formats.cell_formats import number_text

    assert [number_text(22, code) for code in ('0.0" s"', '0\\ "min"')] == ["22 s", "22 min"]
