"""Workbooks as other programs write them, and the tables and filters that follow the cells."""

import re
import shutil
import tracemalloc
import zipfile
from pathlib import Path

import openpyxl
import pytest
from openpyxl.styles import Font
from support import DATA, close, converted

import istown

ISA = {"source": "isa", "target": "isn93"}
RIGHT = [(313754.241, 625509.283), (313939.978, 625822.832), (313630.983, 625257.772)]


@pytest.fixture(autouse=True)
def files(isolated):
    shutil.copytree(DATA / "tables", ".", dirs_exist_ok=True)


def sheet_of(name="out.xlsx"):
    return openpyxl.load_workbook(name).worksheets[0]


def with_parts(name, **changes):
    """A copy as in.xlsx, with each part whose name has a keyword in it changed, or left out."""
    with zipfile.ZipFile(name) as old, zipfile.ZipFile("in.xlsx", "w") as new:
        for member in old.namelist():
            change = next((changes[key] for key in changes if key in member), lambda data: data)
            if change:
                new.writestr(member, change(old.read(member)))
    return "in.xlsx"


def plain(edit=lambda sheet: None):
    book = openpyxl.Workbook()
    book.active.append(["nafn", "x", "y"])
    book.active.append(["P1", 8000.125, 7000.25])
    edit(book.active)
    book.save("plain.xlsx")
    return "plain.xlsx"


@pytest.mark.parametrize("name", ["no-macros", "module-sheet", "part-case", "cdata", "text-cells"])
def test_sound_files_convert_without_a_warning(name):
    istown.convert(f"{name}.xlsx", "out.xlsx", **ISA)
    istown.convert("out.xlsx", "back.csv", source="isn93", target="isn93")
    rows = Path("back.csv").read_text("utf-8").splitlines()
    assert "austur" in rows[0] or "east" in rows[0]
    close([sorted(map(float, row.split(",")[1:3])) for row in rows[1:4]], RIGHT, 0.001)


@pytest.mark.parametrize(
    ("name", "options", "ranges"),
    [
        ("table-append", ISA | {"append": True}, ["A1:F5"]),
        ("two-tables", ISA, ["A1:D3", "A5:D7"]),
        ("two-tables", ISA | {"append": True}, ["A1:F3", "A5:F7"]),
        ("dms-table", ISA | {"source": "lonlat"}, ["A1:G3"]),
    ],
)
def test_every_table_equals_its_header_cells(name, options, ranges):
    istown.convert(f"{name}.xlsx", "out.xlsx", **options)
    sheet = sheet_of()
    assert [table.ref for table in sheet.tables.values()] == ranges
    for table in sheet.tables.values():
        assert table.column_names == [cell.value for cell in sheet[table.ref][0]]
        assert table.autoFilter is None or table.autoFilter.ref == table.ref
        assert any(name.startswith("austur") for name in table.column_names)


def test_a_filter_reaches_the_new_columns_or_is_named():
    def add_filter(sheet):
        sheet.auto_filter.ref = "A1:C2"

    istown.convert(plain(add_filter), "out.xlsx", append=True, **ISA)
    assert sheet_of().auto_filter.ref == "A1:E2"
    assert b"$A$1:$E$2" in zipfile.ZipFile("out.xlsx").read("xl/workbook.xml")
    name = plain(lambda sheet: (add_filter(sheet), sheet.cell(1, 6, "athugasemd")))
    assert "sorting" in converted(name, "out.xlsx", append=True, **ISA).warnings[0]


def test_formulas_that_were_never_calculated_are_not_believed():
    heights = {"height_from": "isa", "height_to": "ellipsoid"}
    with pytest.raises(istown.InputError, match=r"line 2.*never calculated: open and save"):
        istown.convert("uncalculated.xlsx", "out.xlsx", append=True, **ISA, **heights)
    assert istown.convert("uncalculated.xlsx", "out.xlsx", append=True, **ISA).points == 4


@pytest.mark.parametrize("output", ["out.csv", "out.geojson"])
def test_a_formula_that_becomes_an_empty_cell_is_named(output):
    name = plain(lambda sheet: (sheet.cell(1, 4, "tvöfalt"), sheet.cell(2, 4, "=2*B2")))
    (warning,) = converted(name, output, source="isa", target="lonlat").warnings
    assert "cell D2 (and any like it) is empty in the output" in warning


def test_columns_are_widened_for_text_cells_and_large_fonts():
    istown.convert("text-cells.xlsx", "out.xlsx", **ISA)
    assert (
        sheet_of().column_dimensions["B"].width > 10 and sheet_of()["B2"].number_format == "0.000"
    )

    def enlarge(sheet):
        sheet["B2"].font, sheet.column_dimensions["B"].width = Font(size=14, bold=True), 12

    istown.convert(plain(enlarge), "out.xlsx", **ISA)
    assert sheet_of().column_dimensions["B"].width >= 10 * 14 / 11 * 1.1


def test_odd_but_sound_xml():
    def style(sheet):
        sheet["B2"].number_format, sheet["D2"] = "[>100]0.0;0.00", "=B2"

    def without_calculation(xml):
        xml = re.sub(rb"<definedNames.*?>|<calcPr.*?>", b"", xml)
        return xml.replace(b"</sheets>", b"</sheets><definedNames/>")

    bare = {"styles": lambda xml: xml.replace(b"&gt;", b">"), "workbook.xml": without_calculation}
    converted(with_parts(plain(style), **bare), "out.xlsx", source="isa", target="lonlat")
    assert sheet_of()["B2"].number_format == "0.000000000"
    assert b"<definedNames/><calcPr" in zipfile.ZipFile("out.xlsx").read("xl/workbook.xml")
    assert istown.convert(with_parts(plain(), styles=None), "out.xlsx", **ISA).points == 1


def test_empty_rows_take_no_memory():
    rows = b"".join(b'<row r="%d" ht="20" customHeight="1"/>' % n for n in range(3, 60_000))
    name = with_parts(plain(), sheet1=lambda x: x.replace(b"</sheetData>", rows + b"</sheetData>"))
    tracemalloc.start()
    istown.convert(name, "out.xlsx", **ISA)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 15e6 and rows in zipfile.ZipFile("out.xlsx").read("xl/worksheets/sheet1.xml")


def test_xls_and_ods_name_a_stray_cell():
    cell = '<table:table-cell office:value-type="float" office:value="1"/>'
    with zipfile.ZipFile("far.ods", "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr(
            "content.xml",
            f'<d><table:table table:name="A"><table:table-row>{cell}</table:table-row>'
            '<table:table-row table:number-rows-repeated="99998"/><table:table-row>'
            f'<table:table-cell table:number-columns-repeated="701"/>{cell}</table:table-row>'
            "</table:table></d>",
        )
    with pytest.raises(istown.InputError, match="sheet A: cell ZZ100000"):
        istown.convert("far.ods", "out.xlsx", **ISA)
