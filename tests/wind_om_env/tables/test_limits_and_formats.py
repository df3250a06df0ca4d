import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
from known_wind import zipped

from wind_om_env import read_wind
from wind_om_env.errors import TableError
from wind_om_env.tables.header import find_header
from wind_om_env.tables.layout import find_table
from wind_om_env.tables.listing import read_listing
from wind_om_env.tables.sources import open_sheets
from wind_om_env.tables.times import read_days


def test_the_header_is_the_first_row_with_most_known_names():
    rows = [["date"], [], ["site", "date"], ["date", "speed", "x"], ["speed", "date"]]
    assert find_header(enumerate(rows), {"date", "speed"}.__contains__) == (3, 2, 3)


@pytest.mark.parametrize("stray", ["XFD3", "AZ1000000", "XFD1048576"])
def test_a_stray_cell_is_refused_before_the_sheet_is_loaded(tmp_path, stray):
    book, content = openpyxl.Workbook(), io.BytesIO()
    for row in range(200):
        book.active.append([row, row])
    book.active[stray] = "x"
    book.save(content)
    (tmp_path / "book").write_bytes(content.getvalue())
    with pytest.raises(TableError, match="delete the stray cells"):
        open_sheets(tmp_path / "book")


def ods(empty_rows, empty_columns):
    cell = '<table:table-cell office:value-type="float" office:value="1"/>'
    gap = f'<table:table-cell table:number-columns-repeated="{empty_columns}"/>'
    rows = [(1, cell + gap), (empty_rows, gap), (1, gap + cell), (1_000_000, gap)]
    table = "".join(f'<table:table-row table:number-rows-repeated="{n}">{row}</table:table-row>' for n, row in rows)
    members = {"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "META-INF/manifest.xml": "<a/>"}
    return zipped(members | {"content.xml": f'<table:table table:name="a">{table}</table:table>'})


@pytest.mark.parametrize(
    "content",
    [
        ods(65_534, 255),
        bytes.fromhex("d0cf11e0 0002 0e00 00000000 00000100 0000 0001 0000"),
        zipped(
            {
                "xl/workbook.bin": "",
                "xl/worksheets/sheet1.bin": bytes.fromhex("940110 00000000 ffff0000 00000000 ff000000"),
            }
        ),
    ],
    ids=["ods", "xls", "xlsb"],
)
def test_a_stray_cell_is_refused_in_every_kind_of_workbook(tmp_path, content):
    (tmp_path / "book").write_bytes(content)
    with pytest.raises(TableError, match="column 256 and row 65,536"):
        open_sheets(tmp_path / "book")


def test_empty_rows_at_the_end_of_a_sheet_do_not_count(tmp_path):
    (tmp_path / "book").write_bytes(ods(1, 2))
    assert list(open_sheets(tmp_path / "book")[0].rows()) == [["1", "", ""], ["", "", ""], ["", "", "1"]]


def test_a_very_wide_header_is_refused(tmp_path):
    (tmp_path / "wide.csv").write_text("date," + "a," * 40_000 + "b\n" + "2020-01-01,1,2\n" * 5000)
    (sheet,) = open_sheets(tmp_path / "wide.csv")
    for read in (lambda: read_listing([sheet], "date".__eq__, 10**6), lambda: find_table(sheet.rows, str, sheet.text)):
        with pytest.raises(TableError, match="over 2,000 columns"):
            read()


@pytest.mark.parametrize(
    ("form", "cells", "expected"),
    [
        ("%d.%m.%y %H:%M", ["01.02.21 03:00", "01.02.61 03:00"], ["2021-02-01T03", "1961-02-01T03"]),
        ("%y%m%d%H", ["21020103", "05020104"], ["2021-02-01T03", "2005-02-01T04"]),
        ("%y/%m/%d", ["21/02/01"], ["2021-02-01T00"]),
        ("%Y-%m-%d %H:%M%z", ["2021-03-28 01:00+0100", "2021-03-28 03:00+0200"], ["2021-03-28T01", "2021-03-28T02"]),
        ("%d/%m/%Y %H:%M %z", ["01/02/2021 23:00 -06:00"], ["2021-02-01T23"]),
    ],
)
def test_a_date_format_reads_short_years_and_zones(form, cells, expected):
    days, seconds = read_days(pd.Series(cells, dtype="string[pyarrow]"), form, [])
    assert (days * 24 + seconds / 3600).tolist() == np.array(expected, "datetime64[h]").astype(int).tolist()


def test_a_date_beyond_all_calendars_is_no_crash(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"], book.active["A1"].number_format = -1e300, "yyyy-mm-dd"
    book.save(tmp_path / "book")
    with pytest.raises(ValueError, match="book: "):
        read_wind(tmp_path / "book")
