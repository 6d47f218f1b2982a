"""Workbooks as people keep them, old kinds of workbook, and tables from one kind to the other."""

import csv
import shutil
from pathlib import Path

import openpyxl
import pytest
import xlwt
from support import DATA, close, converted, forward, run, tool

import istown

P1 = 313734.295, 625521.365


@pytest.fixture(autouse=True)
def files(isolated):
    shutil.copytree(DATA / "tables", ".", dirs_exist_ok=True)


def convert(name, output="out.xlsx", **options):
    summary = istown.convert(name, output, **{"source": "isa", "target": "isn93"} | options)
    return openpyxl.load_workbook(output), summary


@pytest.mark.parametrize(
    ("name", "sheet"),
    [
        ("numbers-from-column-b", None),
        ("cover-sheet-naming-axes", "Punktar"),
        ("strict-ooxml", None),
    ],
)
def test_the_points_are_found(name, sheet):
    istown.convert(f"{name}.xlsx", "out.csv", source="isa", target="isn93")
    assert "313734.295,625521.365" in Path("out.csv").read_text("utf-8")
    if sheet:
        old, (new, _) = openpyxl.load_workbook(f"{name}.xlsx"), convert(f"{name}.xlsx")
        assert list(old.worksheets[0].values) == list(new.worksheets[0].values)


@pytest.mark.parametrize(
    ("name", "source", "message", "options", "expected"),
    [
        ("cover-sheet-first", "isa", '--sheet "Punktar"', {"sheet": "Punktar"}, P1),
        ("spilled-formula", "isa", "B2.*spilled.*--append", {"append": True}, P1),
        ("table-column-in-defined-name", "isa", "column 'x'.*--append", {"append": True}, P1),
        (
            "text-with-thousands-point",
            "bil",
            "line 3.*--decimal-mark",
            {"decimal_mark": "comma"},
            (288434.737, 584014.611),
        ),
    ],
)
def test_stops_with_advice_that_works(name, source, message, options, expected):
    with pytest.raises(istown.InputError, match=message):
        convert(f"{name}.xlsx", source=source)
    assert not Path("out.xlsx").exists()
    book, _ = convert(f"{name}.xlsx", source=source, **options)
    assert any({*expected} <= {*row} for sheet in book for row in sheet.values)


def test_another_sheet_is_named():
    assert "Höfn" in str(istown.convert("two-sheets-of-points.xlsx", "a.geojson", source="isa"))


def test_merged_cells_tables_widths_and_formats():
    sheet = convert("append-under-merged-cells.xlsx", append=True)[0].active
    assert (sheet["G2"].value, sheet["H2"].value) == P1
    sheet = convert("table-with-two-line-headers.xlsx")[0].active
    assert sheet.tables["Punktar"].column_names == [cell.value for cell in sheet[1]]
    sheet = convert("narrow-columns.xlsx")[0].active
    assert min(sheet.column_dimensions[c].width for c in "BC") > 11
    assert sheet["B2"].number_format == "0.000"
    sheet = convert("two-decimal-format.xlsx", target="lonlat")[0].active
    assert (sheet["B2"].value, sheet["B2"].number_format) == (-23.116377927, "0.000000000")


def libreoffice(kind, *names):
    profile = f"-env:UserInstallation={Path('profile').absolute().as_uri()}"
    run(
        tool("soffice"),
        profile,
        "--headless",
        "--convert-to",
        kind,
        "--outdir",
        "lo",
        *names,
        check=True,
    )


def test_libreoffice_shows_and_recalculates_the_results():
    book = openpyxl.Workbook()
    for row in ["x", "y", "mismunur"], [8012.345, 7020.11, "=B2-A2"]:
        book.active.append(row)
    book.save("formula.xlsx")
    Path("risky.csv").write_text("nafn,x,y\n=1+1,8012.345,7020.11\n")
    cases = {
        "formula.xlsx": ({}, "311787.07"),
        "risky.csv": ({}, "=1+1,313734.295"),
        "spilled-formula.xlsx": ({"append": True}, "7020.11,313734.295,625521.365"),
        "append-under-merged-cells.xlsx": ({"append": True}, ",,,313734.295,625521.365"),
        "table-with-two-line-headers.xlsx": ({}, "P1,313734.295,625521.365"),
        "table-column-in-defined-name.xlsx": ({"append": True}, "7020.11,313734.295"),
        "narrow-columns.xlsx": ({}, "313734.295,625521.365"),
        "two-decimal-format.xlsx": ({"target": "lonlat"}, "-23.116377927,66.071367853"),
    }
    for number, (name, (options, _)) in enumerate(cases.items()):
        converted(name, f"{number}.xlsx", **{"source": "isa", "target": "isn93"} | options)
    libreoffice("csv", *(f"{number}.xlsx" for number in range(len(cases))))
    for number, (_, shown) in enumerate(cases.values()):
        assert shown in Path(f"lo/{number}.csv").read_text("latin-1")
    libreoffice("ods", "narrow-columns.xlsx")
    assert list(convert("lo/narrow-columns.ods")[0].active.values)[1] == ("P1", *P1, 12.45)


def test_xls_and_text_that_stays_text():
    book = xlwt.Workbook()
    book.add_sheet("Forsíða").write(2, 1, "Verk 12")
    sheet = book.add_sheet("Hnit")
    for line, row in enumerate([["nafn", "x", "y", "nr"], ["=Þúfa", 8012.345, 7020.11, 7]], 1):
        for column, value in enumerate(row):
            sheet.write(line, column, value)
    book.save("old.xls")
    new, _ = convert("old.xls")
    assert new["Forsíða"]["B3"].value == "Verk 12"
    assert list(new["Hnit"].values)[2] == ("=Þúfa", *P1, 7) and new["Hnit"]["A3"].data_type == "s"
    istown.convert("old.xls", "a.csv", source="isa", target="isn93", decimal_mark="comma")
    rows = list(csv.reader(Path("a.csv").read_text("utf-8-sig").splitlines(), delimiter=";"))
    assert rows == [["nafn", "austur", "norður", "nr"], ["'=Þúfa", "313734,295", "625521,365", "7"]]
    Path("old.xls").write_bytes(Path("old.xls").read_bytes()[:900])
    with pytest.raises(istown.InputError, match="not a readable workbook"):
        convert("old.xls")


def test_a_long_sheet_and_a_text_table():
    Path("a.csv").write_text("nafn;x;y;hæð\n" + "007;8000,5;7000;1,5\n" * 6000, "cp1252")
    istown.convert("a.csv", "a.xlsx", source="isa", target="isa:map")
    istown.convert("a.xlsx", "b.xlsx", source="isa:map", target="isn93")
    (row,) = set(list(openpyxl.load_workbook("b.xlsx", read_only=True).active.values)[1:])
    assert row[::3] == ("007", 1.5)
    close(row[1:3], forward("isa", 8000.5, 7000), 5e-4)


def test_strict_open_xml_is_named():
    with pytest.raises(istown.InputError, match=r"Strict Open XML.*ordinary"):
        convert("strict-ooxml.xlsx")
