import datetime
from pathlib import Path

import openpyxl
import pytest
from python_calamine import CalamineWorkbook

START = ("whole-onshore", "--set", "weeks=60", "--date", "2027-01-04")


def save(name, rows, merged=(), corner=(1, 1)):
    book = openpyxl.Workbook()
    for down, row in enumerate(rows):
        for across, cell in enumerate(row):
            book.active.cell(corner[0] + down, corner[1] + across, cell)
    for cells in merged:
        book.active.merge_cells(cells)
    book.save(name)


def cells_in(name):
    return CalamineWorkbook.from_path(name).get_sheet_by_index(0).to_python()


@pytest.mark.parametrize(("corner", "merged"), [((1, 1), "B2:C3"), ((3, 2), "C4:D5")])
def test_merged_cells_read_as_they_show(cli, corner, merged):
    header = ["turbine", "gearbox", "generator"]
    save("merged.xlsx", [header, ["A", "damaged"], ["B"]], [merged], corner)
    save("plain.xlsx", [header, ["A", "damaged", "damaged"], ["B", "damaged", "damaged"]])
    merged, plain = (cli("advise", *START, "--register", name, "--json").json for name in ("merged.xlsx", "plain.xlsx"))
    assert merged["turbines"] == plain["turbines"]


@pytest.mark.parametrize("corner", [(1, 1), (3, 2)])
@pytest.mark.parametrize("cell", ["#REF!", "=A1"])
def test_an_error_or_a_formula_with_no_value_is_no_blank(cli, cell, corner):
    save("register.xlsx", [["turbine", "gearbox"], ["A", "worn"], ["B", cell]], corner=corner)
    assert (
        f"row {corner[0] + 2}: unknown condition of gearbox '{cell}'"
        in cli("advise", *START, "--register", "register.xlsx", status=2).err
    )


def test_names_and_dates_come_back_from_a_workbook(cli):
    Path("register.csv").write_text("turbine,gearbox,parts_due\nA_x0042_,failed,2027-02-01\nB\uffff,worn,\n", "utf-8")
    for _ in range(2):  # An earlier result may be replaced.
        cli("advise", *START, "--register", "register.csv", "--out", "work.xlsx")
    header, first, second = cells_in("work.xlsx")
    assert (first[0], second[0]) == ("A_x0042_", "B\\uffff")
    assert first[header.index("parts_due")] == datetime.date(2027, 2, 1)


@pytest.mark.parametrize("name", ["mine.xlsx", "mine.csv", "mine.html"])
def test_a_users_own_file_is_not_replaced(cli, name):
    Path("register.csv").write_text("turbine,gearbox\nA,worn\n")
    save(name, [["turbine"], ["A"]]) if name.endswith("xlsx") else Path(name).write_text("turbine\nA\n")
    before = Path(name).read_bytes()
    assert "is left as it is" in cli("advise", *START, "--register", "register.csv", "--out", name, status=2).err
    assert Path(name).read_bytes() == before
