"""What each row of a plan gives in the delivery."""

import os
import shutil
from pathlib import Path

import geopandas
import openpyxl
import pyproj
import pytest
import rasterio
from archive_support import IN_ISA, assert_record_is_true, deliver, hashes, make, points_of
from PIL import Image
from support import DATA, EAST, NORTH, ROOT, close

import istown

NATIONAL = "nr\tX\tY\tZ\nP1\t313754.49197\t625509.15981\t2.4\n"
WORLD_FILE = "2\n0\n0\n-2\n-7000\n8000\n"


def copy_layer(name):
    Path("old").mkdir(exist_ok=True)
    for part in DATA.glob("layers/plain.*"):
        shutil.copy(part, Path("old", name + part.suffix))


def test_each_file_goes_from_its_own_system():
    make({"a/p.txt": "8000 7000\n", "b/p.txt": "7000 8000\n"})

    deliver("a/p.txt;convert;isa", "b/p.txt;convert;isa:map")

    assert Path("new/a/p.txt").read_text() == "313754.492 625509.160\n"
    assert Path("new/b/p.txt").read_text() == "313754.492 625509.160\n"


def test_a_table_in_the_target_keeps_every_digit():
    make({"a.txt": NATIONAL})

    (row,) = deliver("a.txt;convert;isn93").rows

    assert Path("new/a.txt").read_bytes() == NATIONAL.encode()
    assert (row.outcome, row.points, row.warnings) == ("converted", 1, ())


def test_a_table_that_is_wrongly_said_to_be_in_the_target_gets_a_warning():
    make({"a.csv": IN_ISA})

    (row,) = deliver("a.csv;convert;isn93").rows

    assert "3 points cannot be in that system" in row.warnings[0]


def test_a_few_old_points_in_a_file_in_the_target_are_counted():
    make({"a.txt": "313754.492 625509.160\n" * 999 + "7000.000 8000.000\n"})

    assert deliver("a.txt;convert;isn93").rows[0].outside == 1
    assert deliver(strict=True).rows[0].outcome == "failed"


@pytest.mark.parametrize("name", ["a.png", "a.asc"])
def test_a_raster_in_the_target_gets_the_crs_that_it_lacks(name):
    head = "ncols 2\nnrows 1\nxllcorner 313700\nyllcorner 625500\ncellsize 5\n"
    make({"a.asc": head + "1.5 2.5\n", "a.pgw": "2\n0\n0\n-2\n313700\n625500\n"})
    Image.new("L", (9, 9)).save("old/a.png")

    deliver(f"{name};convert;isn93")

    with rasterio.open(Path("new", name)) as raster:
        assert pyproj.CRS(raster.crs.to_wkt()).to_epsg() == 3057


def test_geojson_in_the_target_keeps_its_numbers():
    crs = '"crs": {"type": "name", "properties": {"name": "EPSG:3057"}}'
    make({"a.geojson": f'{{"type": "Point", {crs}, "coordinates": [313754.5, 625509.2]}}'})

    assert not deliver("a.geojson;convert;isn93").rows[0].warnings
    assert hashes("new")["a.geojson"] == hashes("old")["a.geojson"]


def test_a_scan_in_the_target_is_not_resampled():
    make({"a.pgw": "2\n0.1\n0.1\n-2\n313700\n625500\n"})
    Image.new("L", (9, 9)).save("old/a.png")

    deliver("a.png;convert;isn93")

    assert hashes("old").items() <= hashes("new").items()


def test_a_layer_in_the_target_gets_the_crs_that_it_lacks():
    os.mkdir("old")
    example = ROOT / "examples/archive/Verk 1997/hús.shp"
    istown.convert(example, "old/a.shp", source="isa:en", target="isn93")
    os.remove("old/a.prj")

    deliver("a.shp;convert;isn93")

    assert (points_of("new/a.shp") == points_of("old/a.shp")).all()
    assert pyproj.CRS(Path("new/a.prj").read_text()).to_epsg() == 3057


def test_a_file_that_the_plan_lacks_is_named():
    make({"a.csv": IN_ISA, "later.csv": IN_ISA, "Thumbs.db": ""})

    delivery = deliver("a.csv;convert;isa:map")

    assert not delivery.complete and "later.csv: the plan has no row for it" in str(delivery)
    assert sorted(os.listdir("new")) == ["a.csv", "istown-record.csv"]


def test_a_bad_file_does_not_stop_the_others():
    make({"a.csv": IN_ISA + "7000;?;1\n", "b.csv": IN_ISA})

    first, second = deliver("a.csv;convert;isa:map", "b.csv;convert;isa:map").rows

    assert (first.outcome, second.outcome) == ("failed", "converted") and "line 5" in first.problem
    assert_record_is_true()


def test_a_copied_file_takes_its_side_files_along():
    make({"a.mif": "Version 300", "a.mid": "1", "b.gdb/a1.gdbtable": "2"})

    assert deliver("a.mif;copy", "b.gdb;copy").complete
    assert hashes("old").items() <= hashes("new").items()
    assert_record_is_true()


def test_a_copied_namesake_does_not_bring_a_layers_old_crs():
    copy_layer("a")
    make({"a.prj": pyproj.CRS(4326).to_wkt("WKT1_ESRI"), "a.dwg": b"AC1014\0"})

    assert deliver("a.dwg;copy", "a.shp;convert;isa:en;;--override-crs").complete
    assert pyproj.CRS(Path("new/a.prj").read_text()).to_epsg() == 3057


def test_a_grid_and_a_layer_may_share_a_prj():
    copy_layer("a")
    make({"a.asc": (ROOT / "examples/slope.asc").read_bytes()})

    assert deliver("a.asc;convert;isa:map", "a.shp;convert;isa:en", target="isa:en").complete
    assert_record_is_true()


def test_two_files_that_would_get_one_name_keep_their_old_types_in_it():
    make({"a.pgw": WORLD_FILE, "a.tfw": WORLD_FILE})
    Image.new("L", (9, 9), 10).save("old/a.png")
    Image.new("L", (9, 9), 20).save("old/a.tif")

    deliver("a.png;convert;isa:en", "a.tif;convert;isa:en")

    for name, grey in ("a_png.tif", 10), ("a.tif", 20):
        with rasterio.open(Path("new", name)) as scan:
            assert scan.read(1)[5, 5] == grey


def test_height_from_counts_only_with_height_to():
    make({"a.csv": IN_ISA})

    deliver("a.csv;convert;isa:map;isa")

    close(points_of("new/a.csv")[0], (EAST, NORTH, 2.45), 0.001)


def test_heights_of_a_file_in_the_target_are_converted():
    make({"a.txt": NATIONAL})

    deliver("a.txt;convert;isn93;isa", height_to="ellipsoid")

    close(points_of("new/a.txt"), [(EAST, NORTH, 2.4 + 63.767)], 0.001)


@pytest.mark.parametrize("source", ["isa:map", "isn93"])
def test_heights_that_stay_for_want_of_height_from_get_a_warning(source):
    make({"a.csv": NATIONAL if source == "isn93" else IN_ISA})

    (row,) = deliver(f"a.csv;convert;{source}", height_to="ellipsoid").rows

    assert ["fill in height_from" in warning for warning in row.warnings] == [True]


@pytest.mark.parametrize(("content", "cell"), [(IN_ISA, "Unchanged"), ("7000 8000\n", "")])
def test_no_warning_where_there_are_no_heights_to_convert(content, cell):
    make({"a.csv": content})

    (row,) = deliver(f"a.csv;convert;isa:map;{cell}", height_to="ellipsoid").rows

    assert (row.outcome, row.warnings, row.height_to) == ("converted", (), "")


@pytest.mark.parametrize(
    ("content", "height_from", "named"),
    [
        ("x;y;Lokhæð;Botnhæð\n7000,5;8000,5;4,25;2,50\n", "", "column 3 (Lokhæð), column 4"),
        ("1 7000.5 8000.5 HH 4.25\n", "", "column 5"),
        ("x;y;z;Botnkóti\n7000,5;8000,5;4,25;2,50\n", "isa", "column 4 (Botnkóti)"),
        ("x;y;Lokhæð;Botnhæð\n7000,5;8000,5;4,25;2,50\n", "isa;--columns 1,2,3", "column 4"),
    ],
)
def test_columns_that_may_be_heights_are_named(content, height_from, named):
    make({"a.csv": content})

    (row,) = deliver(f"a.csv;convert;isa:map;{height_from}", height_to="ellipsoid").rows

    assert row.warnings[0].startswith(named)


@pytest.mark.filterwarnings("ignore:'crs' was not provided")
def test_a_flat_layers_field_of_heights_is_named():
    os.mkdir("old")
    points = geopandas.points_from_xy([-7000], [8000])
    geopandas.GeoDataFrame({"HAED": [5.0]}, geometry=points).to_file("old/a.shp")

    (row,) = deliver("a.shp;convert;isa:en", height_to="ellipsoid").rows

    assert row.warnings[0].startswith("the field HAED may be heights")


@pytest.mark.parametrize("order", [1, -1])
def test_a_sheet_without_heights_does_not_keep_those_of_the_others_from_converting(order):
    book = openpyxl.Workbook()
    sheets = {
        "flat": [["x", "y", "Flatarmál"], [7000, 8000, 612.5]],
        "high": [["x", "y", "z"], [7000, 8000, 2.5]],
    }
    for title, rows in list(sheets.items())[::order]:
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    os.mkdir("old")
    book.save("old/a.xlsx")

    (row,) = deliver("a.xlsx;convert;isa:map;isa;--all-sheets", height_to="ellipsoid").rows

    new = openpyxl.load_workbook("new/a.xlsx")
    close(list(new["high"].values)[1], (EAST, NORTH, 2.5 + 63.767), 0.001)
    close(list(new["flat"].values)[1], (EAST, NORTH, 612.5), 0.001)
    assert not row.warnings


def test_a_rows_own_option_outranks_that_of_the_run():
    make({"a.txt": "8000 7000\n", "b.txt": "8000 7000\n"})

    deliver("a.txt;convert;isa;;--decimals 1", "b.txt;convert;isa", decimals=2, max_error=1)

    assert Path("new/a.txt").read_text() == "313754.5 625509.2\n"
    assert Path("new/b.txt").read_text() == "313754.49 625509.16\n"
