"""Refusing a table with more rows than a sheet holds, before it is converted."""

import io
from pathlib import Path
from unittest import mock

import openpyxl
import pytest
from support import converted

import istown
from istown.formats.workbooks import new_workbook

HEADER, ROW = "nafn;x;y;aths\n", "P;8000,5;7000,5;a\n"


@pytest.fixture(params=["file", "stream"])
def to_sheet_of_300_rows(request, monkeypatch):
    monkeypatch.setattr(new_workbook, "SHEET_ROWS", 300)

    def call(text, encoding="utf-8", **options):
        Path("a.csv").write_bytes(text.encode(encoding))
        given = "a.csv" if request.param == "file" else io.BytesIO(text.encode(encoding))
        converted(given, "o.xlsx", source="isa", target="isn93", **options)
        return openpyxl.load_workbook("o.xlsx").active

    return call


def test_one_row_more_than_excel_holds_is_refused_before_any_is_written(monkeypatch):
    Path("a.txt").write_bytes(b"8000 7000\n" * 1_048_577)
    monkeypatch.setattr(new_workbook, "_fill", mock.Mock(side_effect=AssertionError))
    with pytest.raises(istown.InputError, match="more than the 1048576 rows"):
        istown.convert("a.txt", "o.xlsx", source="isa", target="isn93")


@pytest.mark.parametrize("skip_bad_rows", [False, True])
@pytest.mark.parametrize("row", [ROW, 'P;8000,5;7000,5;"two\nlines"\n'])
def test_one_row_too_many_is_refused(to_sheet_of_300_rows, row, skip_bad_rows):
    with pytest.raises(istown.InputError, match="more than the 300 rows"):
        to_sheet_of_300_rows(HEADER + row * 300, skip_bad_rows=skip_bad_rows)


@pytest.mark.parametrize(
    ("rows", "options"),
    [
        pytest.param(ROW * 299, {}, id="full"),
        pytest.param(ROW * 299, {"encoding": "utf-16"}, id="utf-16"),
        pytest.param(ROW * 299 + "\n;;;\n", {}, id="empty rows at the end"),
        pytest.param('P;8000,5;7000,5;"two\nlines"\n' * 299, {}, id="rows of two lines"),
        pytest.param(ROW * 298 + "Q;?;?;a\n" + ROW, {"skip_bad_rows": True}, id="a skipped row"),
    ],
)
def test_a_table_that_just_fits_is_written(to_sheet_of_300_rows, rows, options):
    sheet = to_sheet_of_300_rows(HEADER + rows, **options)
    assert (sheet.max_row, sheet["A300"].value) == (300, "P")
