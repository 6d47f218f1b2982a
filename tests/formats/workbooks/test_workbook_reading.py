"""The values of a workbook's cells, as various programs store them."""

import json
import re
import tracemalloc
from pathlib import Path

import pytest
from openpyxl.utils.datetime import MAC_EPOCH
from support import LAT, LON, close, run
from table_support import TABLES
from workbook_samples import DAY, ISA, ROWS, part_of, plain, with_cover, with_parts

import istown

RIGHT = [(313754.241, 625509.283), (313939.978, 625822.832), (313630.983, 625257.772)]


@pytest.mark.parametrize("name", ["no-macros", "module-sheet", "part-case", "cdata", "text-cells"])
def test_sound_files_convert_without_a_warning(name):
    istown.convert(TABLES / f"{name}.xlsx", "out.xlsx", **ISA)
    istown.convert("out.xlsx", "back.csv", source="isn93", target="isn93")
    rows = Path("back.csv").read_text("utf-8").splitlines()
    assert "austur" in rows[0] or "east" in rows[0]
    close([sorted(map(float, row.split(",")[1:3])) for row in rows[1:4]], RIGHT, 0.001)


def test_a_stored_number_is_never_ambiguous(convert_book):
    result = convert_book(with_cover([["x", "y"], [950.125, "800,5"]]), "bil", "bil:map")
    assert result.rows[1] == (800.5, 950.125)


def test_text_with_a_thousands_point_stops_with_advice_that_works(convert_book):
    given = TABLES / "text-with-thousands-point.xlsx"
    with pytest.raises(istown.InputError, match=r"line 3.*--decimal-mark"):
        convert_book(given, "bil")
    assert not Path("out.xlsx").exists()
    rows = convert_book(given, "bil", decimal_mark="comma").rows
    assert any({288434.737, 584014.611} <= {*row} for row in rows)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        (["a", DAY, 7000], "sheet Hnit, line 7: '1998-05-12"),
        (["a", "#REF!", 7000], "line 7: '#REF!'"),
        (["a", True, 7000], "line 7: 'True'"),
        ([None, "=B3", "=C3"], "line 7.*no stored result"),
    ],
)
def test_a_cell_that_is_no_number_stops(convert_book, row, message):
    with pytest.raises(istown.InputError, match=message):
        convert_book(with_cover([*ROWS, row]))
    assert not Path("out.xlsx").exists()


def test_from_stdin_to_geojson():
    data = Path(with_cover()).read_bytes()
    run("istown", "convert", "--from", "isa", "-o", "a.geojson", input=data, check=True)
    feature = json.loads(Path("a.geojson").read_bytes())["features"][0]
    close(feature["geometry"]["coordinates"], (LON, LAT), 1e-9)
    assert feature["properties"] == {"nafn": "007", "hæð": 10, "dags": "1998-05-12 00:00:00"}


def test_dates_may_count_from_1904():
    def add_date(sheet):
        sheet.parent.epoch, sheet["D1"], sheet["D2"] = MAC_EPOCH, "dags", DAY

    istown.convert(plain(add_date), "out.csv", **ISA)
    assert Path("out.csv").read_text("utf-8").endswith(",1998-05-12 00:00:00\n")


def test_text_is_joined_from_its_runs_without_phonetic_guides():
    runs = b"<r><t>P</t></r><r><t>_x0031_</t></r><rPh><t>pe</t></rPh>"
    given = with_parts(plain(), xml=lambda xml: xml.replace(b"<t>P1</t>", runs))
    istown.convert(given, "out.csv", **ISA)
    assert Path("out.csv").read_text("utf-8").splitlines()[1].startswith("P1,")


def test_rows_and_cells_need_not_state_their_places(convert_book):
    given = with_parts(plain(), sheet1=lambda xml: re.sub(rb' r="\w+"', b"", xml))
    assert convert_book(given).rows[1] == ("P1", *RIGHT[0])


def test_empty_rows_take_no_memory():
    rows = b"".join(b'<row r="%d" ht="20" customHeight="1"/>' % n for n in range(3, 60_000))
    name = with_parts(plain(), sheet1=lambda x: x.replace(b"</sheetData>", rows + b"</sheetData>"))
    tracemalloc.start()
    istown.convert(name, "out.xlsx", **ISA)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 15e6 and rows in part_of("out.xlsx", "xl/worksheets/sheet1.xml")
