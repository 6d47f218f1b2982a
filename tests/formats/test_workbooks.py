import datetime
import json
import zipfile
from pathlib import Path

import openpyxl
import pytest
from openpyxl.chart import BarChart, Reference
from openpyxl.styles import Font
from openpyxl.worksheet.table import Table
from support import LAT, LON, close, run

import istown

DAY = datetime.datetime(1998, 5, 12)
ROWS = [
    ["Mælingar 1998"],
    ["nafn", "x", "y", "hæð", "dags"],
    ["007", 8000, 7000.0, 10, DAY],
    [],
    ["=text", "8.000,0", "7000", None, "=D3*2"],
    ["vantar"],
]


def workbook(rows=ROWS):
    book = openpyxl.Workbook()
    book.active.title = "Forsíða"
    book.active.append(["Verk", 12, 1998])
    sheet = book.create_sheet("Hnit")
    for row in rows:
        sheet.append(row)
    sheet["A5"].data_type = "s" if sheet["A5"].value else "n"
    book.save("in.xlsx")
    return book


def convert(**options):
    summary = istown.convert("in.xlsx", "out.xlsx", source="isa", target="isn93", **options)
    sheet = openpyxl.load_workbook("out.xlsx")["Hnit"]
    return sheet, list(sheet.values), summary


def test_only_the_coordinates_change():
    book = workbook()
    book["Hnit"]["B3"].font, book["Hnit"]["B3"].number_format = Font(bold=True), "0.000"
    book["Hnit"].add_table(Table(displayName="T", ref="A2:E6"))
    chart = BarChart()
    chart.add_data(Reference(book["Hnit"], 4, 3, 4, 5))
    book.active.add_chart(chart)
    book.save("in.xlsx")
    with pytest.warns(istown.IstownWarning, match="until recalculated"):
        sheet, rows, summary = convert(height_from="isa", height_to="msl")
    assert rows[1] == ("nafn", "austur", "norður", "hæð", "dags")
    assert rows[2] == ("007", 313754.492, 625509.16, 9.902, DAY)
    assert rows[4] == ("=text", 313754.492, 625509.16, None, "=D3*2")
    assert (sheet["A5"].data_type, sheet["B3"].font.bold, sheet["B3"].number_format) == (
        "s",
        True,
        "0.000",
    )
    assert sheet.tables["T"].column_names == list(rows[1])
    assert sheet.parent.calculation.fullCalcOnLoad
    assert "Forsíða" in str(summary)
    with zipfile.ZipFile("in.xlsx") as old, zipfile.ZipFile("out.xlsx") as new:
        changed = {name for name in old.namelist() if old.read(name) != new.read(name)}
    assert changed <= {"xl/worksheets/sheet2.xml", "xl/tables/table1.xml", "xl/workbook.xml"}


def test_append():
    workbook()
    _, rows, _ = convert(append=True, sheet="hnit")
    assert rows[1][5:] == ("austur_isn93", "norður_isn93")
    assert rows[2] == ("007", 8000, 7000, 10, DAY, 313754.492, 625509.16)


def test_a_stored_number_is_never_ambiguous():
    workbook([["x", "y"], [950.125, "800,5"]])
    istown.convert("in.xlsx", "out.xlsx", source="bil", target="bil:map")
    assert list(openpyxl.load_workbook("out.xlsx")["Hnit"].values)[1] == (800.5, 950.125)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (["a", DAY, 7000], "sheet Hnit, line 7: '1998-05-12"),
        (["a", "#REF!", 7000], "line 7: '#REF!'"),
        (["a", True, 7000], "line 7: 'True'"),
        ([None, "=B3", "=C3"], "line 7.*no stored result"),
    ],
)
def test_bad_cells(row, message):
    workbook([*ROWS, row])
    with pytest.raises(istown.InputError, match=message):
        convert()
    assert not Path("out.xlsx").exists()


def test_a_skipped_row_loses_its_old_coordinates():
    workbook([*ROWS[:3], ["a", 8000, "?", 1]])
    with pytest.warns(istown.IstownWarning, match="skipped"):
        assert convert(skip_bad_rows=True)[1][3][:4] == ("a", None, None, 1)


def test_a_formula_is_not_overwritten():
    workbook()
    Path("in.xlsx").rename("plain.xlsx")
    with zipfile.ZipFile("plain.xlsx") as old, zipfile.ZipFile("in.xlsx", "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"<v>8000<", b"<f>4000*2</f><v>8000<"))
    with pytest.raises(istown.InputError, match=r"B3 holds a formula.*--append"):
        convert()
    assert convert(append=True)[1][2][1::4] == ("=4000*2", 313754.492)


def test_from_stdin_to_geojson():
    workbook()
    data = Path("in.xlsx").read_bytes()
    run("istown", "convert", "--from", "isa", "-o", "a.geojson", input=data, check=True)
    feature = json.loads(Path("a.geojson").read_bytes())["features"][0]
    close(feature["geometry"]["coordinates"], (LON, LAT), 1e-9)
    assert feature["properties"] == {"nafn": "007", "hæð": 10, "dags": "1998-05-12 00:00:00"}


def test_damaged_and_oversized_workbooks():
    Path("in.xlsx").write_text("x,y\n")
    with pytest.raises(istown.InputError, match=r"not a readable \.xlsx"):
        convert()
    with zipfile.ZipFile("in.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for part in range(201):
            archive.writestr(str(part), bytes(10**6))
    with pytest.raises(istown.InputError, match="limit of 200 MB"):
        convert()
