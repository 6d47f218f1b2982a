"""A layer goes to another format in batches. What only a late batch has counts as much."""

from pathlib import Path

import numpy as np
import openpyxl
import pyarrow as pa
import pyogrio
import pytest
import shapely
from layer_support import fields, run_script, shapes, warnings_of, write

import istown
from istown.formats.layers import dbf_values, from_table, gdal, spool

POINTS = [f"POINT ({8000 + number} 7000)" for number in range(9)]


@pytest.fixture(autouse=True)
def small_batches(monkeypatch):
    monkeypatch.setattr(gdal, "_MAX_BATCH_FEATURES", 2)
    monkeypatch.setattr(from_table, "_BATCH_ROWS", 2)
    monkeypatch.setattr(dbf_values, "_BATCH_BYTES", 1)


def write_points(path, last=POINTS[-1], **columns):
    columns = {name: pa.array(values) for name, values in columns.items()}
    write(path, [*POINTS[:-1], last], kind="Unknown", fields=columns, layer="a", SPATIAL_INDEX="NO")


def test_values_stay_with_their_features():
    names = [f"Hús {number}" if number > 3 else None for number in range(9)]
    write_points("in.shp", nafn=names)
    istown.convert("in.shp", "out.gpkg", target="isa:en")
    assert fields() == {"nafn": names}
    assert shapely.get_y(shapes()).round(6).tolist() == list(range(8000, 8009))


def test_keys_and_misfits_stay_with_their_features():
    write_points("in.gpkg", nr=range(9))
    run_script("in.gpkg", "UPDATE a SET nr = '8a', fid = 50 WHERE fid = 9")
    warnings_of("in.gpkg", "out.shp")
    assert fields("out.shp") == {"fid": [*range(1, 9), 50], "nr": [*"01234567", "8a"]}


def test_a_dbf_is_mended_in_all_its_records():
    write_points("in.shp", m=[11] * 7 + [22, 33])
    table = Path("in.dbf").read_bytes()
    Path("in.dbf").write_bytes(table.replace(b"  22", b" 2,5").replace(b"  33", b" 33a"))
    assert "not a number, such as '33a'" in warnings_of("in.shp")
    assert fields() == {"m": [11] * 7 + [2.5, None]}


def test_cut_values_are_counted_over_all_batches():
    write_points("in.gpkg", texti=["x" * 300, *"abcdefg", "y" * 300])
    assert "field texti has 2 values cut" in warnings_of("in.gpkg", "out.shp")


def test_the_last_geometry_decides_the_type_of_all():
    write_points("in.gpkg", last="MULTIPOINT (8000 7000, 8001 7000)")
    assert not warnings_of("in.gpkg", "out.shp")
    assert [shape.geom_type for shape in shapes("out.shp")] == ["MultiPoint"] * 9


def test_a_late_row_without_a_height_takes_z_from_all():
    Path("a.csv").write_text("x,y,z\n" + "8000,7000,1.5\n" * 4 + "8100,7100,\n", "ascii")
    assert "heights are only in the attributes" in warnings_of("a.csv", source="isa")
    assert not shapely.has_z(shapes()).any()


def test_the_last_row_of_a_table_decides_the_types_and_may_add_a_field():
    book = openpyxl.Workbook()
    book.active.append(["x", "y", "breidd", "merki"])
    for number in range(4):
        book.active.append([8000.5 + number, 7000.5, 1, 7])
    book.active.append([8010.5, 7000.5, 1.5, "7a", "seint"])
    book.save("a.xlsx")
    warnings_of("a.xlsx", source="isa", columns="x,y")
    assert fields() == {
        "breidd": [1, 1, 1, 1, 1.5],
        "merki": ["7", "7", "7", "7", "7a"],
        "field_5": [None, None, None, None, "seint"],
    }


def test_an_output_that_lacks_its_last_feature_is_refused(monkeypatch):
    write_points("in.gpkg")
    write_arrow = pyogrio.write_arrow

    def write_too_few(stream, *arguments, **options):
        write_arrow(stream.read_all().slice(0, 8), *arguments, **options)

    monkeypatch.setattr(pyogrio, "write_arrow", write_too_few)
    with pytest.raises(istown.InputError, match="came back incomplete"):
        istown.convert("in.gpkg", "out.shp", target="isn93")
    assert not Path("out.shp").exists()


@pytest.mark.parametrize("stop", [KeyboardInterrupt, SystemExit])
def test_a_request_to_stop_gets_through_gdal(monkeypatch, stop):
    def interrupt(*_):
        raise stop

    write_points("in.gpkg", nr=np.arange(9))
    monkeypatch.setattr(spool, "_as_arrow", interrupt)
    with pytest.raises(stop):
        istown.convert("in.gpkg", "out.shp", target="isn93")


def test_gdal_prints_nothing_about_a_late_batch(capfd):
    write_points("in.gpkg")
    times = "ALTER TABLE a ADD t DATETIME; UPDATE a SET t = '1988-02-01 10:00' WHERE fid > 2"
    run_script("in.gpkg", times)
    warnings_of("in.gpkg", "out.geojson")
    assert capfd.readouterr().err == ""
