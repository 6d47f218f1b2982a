"""From one format to another, through GDAL, nothing is lost without a word."""

import re
import shlex
import warnings
from pathlib import Path

import geopandas
import numpy as np
import pyarrow as pa
import pyogrio
import pytest
import shapely
from layer_support import (
    EN,
    FIELDS,
    A,
    B,
    coordinates,
    copy_samples,
    fields,
    read,
    shapes,
    warnings_of,
    write,
)
from support import EAST, LAT, LON, NORTH, close, converted, run, tool

import istown


@pytest.mark.parametrize("end", ["gpkg", "shp", "geojson"])
@pytest.mark.parametrize("start", ["gpkg", "shp"])
def test_attributes_z_and_nulls_survive(start, end):
    write(f"in.{start}")
    target = "lonlat" if end == "geojson" else "isn93"
    summary = istown.convert(f"in.{start}", f"out.{end}", target=target)
    fields, shapes = read(f"out.{end}")
    assert fields == {name: values.to_pylist() for name, values in FIELDS.items()}
    position, tolerance = ((LON, LAT), 1e-9) if end == "geojson" else ((EAST, NORTH), 1e-6)
    close(shapes[0].coords[0], (*position, 12.5), tolerance)
    assert shapes[1] is None
    assert geopandas.read_file(f"out.{end}").crs.to_epsg() in (3057, 4326, 4979)
    assert "from: isa (" in str(summary)


def test_what_a_shapefile_cannot_carry_is_named():
    fields = {"athugasemdir": pa.array(["x" * 300, "y"])}
    write("in.gpkg", ["POINT (8000 7000)", "POINT EMPTY"], kind="Point", fields=fields)
    Path("out.qix").write_text("a stale index", "ascii")
    with warnings.catch_warnings(action="ignore"):
        text = str(istown.convert("in.gpkg", "out.shp", target="isn93"))
    assert "athugasemdir is renamed athugasemd and has 1 value cut" in text
    assert "empty geometries" in text
    assert not Path("out.qix").exists()


def test_a_geometry_that_would_vanish_is_refused():
    copy_samples()
    with pytest.raises(istown.InputError, match="geometry of feature 1"):
        istown.convert("missing_height.gpkg", "out.geojson", source="isa:en")


def test_a_layer_of_any_type_with_z_becomes_a_shapefile():
    copy_samples()
    istown.convert("any_geometry_z.gpkg", "out.shp", strict=True, **EN)
    close(coordinates("out.shp")[:2], [A, B], 0.001)


def test_single_and_multiple_parts_get_one_type():
    copy_samples()
    warnings_of("parts.shp", **EN)
    declared = pyogrio.read_info("out.gpkg")["geometry_type"]
    assert {shape.geom_type for shape in shapes()} == {declared}


def test_a_height_that_a_shapefile_makes_up_is_named():
    write("in.gpkg", ["POINT Z (8000 7000 5)", "POINT (8100 7100)"], kind="Unknown")
    assert "without z get z = 0" in warnings_of("in.gpkg", "out.shp")


def write_curves_measures_ids_and_times():
    Path("a.csv").write_text(
        'fid,t,WKT\n5,2020-01-01T10:00:00,"CIRCULARSTRING (8000 7000,8001 7001,8002 7000)"\n'
        '9,2020-01-01T10:00:00+02:00,"LINESTRING ZM (8000 7000 3 4,8001 7000 3 5)"\n',
        "ascii",
    )
    options = ["-oo", "KEEP_GEOM_COLUMNS=NO", "-oo", "AUTODETECT_TYPE=YES"]
    run(tool("ogr2ogr"), "in.gpkg", "a.csv", *options, check=True)


def test_a_geopackage_keeps_curves_measures_ids_and_times():
    write_curves_measures_ids_and_times()
    istown.convert("in.gpkg", "out.gpkg", source="isa", target="isa:en")
    listing = run("ogrinfo", "-al", "out.gpkg").out
    assert "CIRCULARSTRING (-7000 8000,-7001 8001,-7000 8002)" in listing
    assert "(-7000 8000 3 4," in listing and "OGRFeature(a):9" in listing
    assert "(DateTime) = 2020/01/01 10:00:00\n" in listing and "10:00:00+02" in listing


def test_the_curves_and_measures_that_geojson_loses_are_named():
    write_curves_measures_ids_and_times()
    with pytest.warns(istown.IstownWarning) as caught:
        istown.convert("in.gpkg", "out.geojson", source="isa")
    assert all(any(text in str(w.message) for w in caught) for text in ("curves", "M values"))


@pytest.mark.parametrize("suffix", ["gpkg", "shp"])
def test_a_point_table_becomes_a_layer(suffix):
    Path("a.csv").write_text("fid;x;y;hæð;geom\n007;8000;7000;1,5;Þ\nb;;;;\n", "cp1252")
    istown.convert("a.csv", f"a.{suffix}", source="isa", target="isa:en")
    fields, shapes = read(f"a.{suffix}")
    assert fields == {"fid": ["007", "b"], "hæð": ["1,5", None], "geom": ["Þ", None]}
    assert (shapes[0].coords[0], shapes[1]) == ((-7000, 8000, 1.5), None)
    moved = geopandas.read_file(f"a.{suffix}").to_crs(3057).get_coordinates()
    close(np.ravel(moved), (EAST, NORTH), 1e-5)


def test_a_plain_list_becomes_a_layer():
    Path("a.txt").write_text("P1 8000 7000 12.5\n", "ascii")
    istown.convert("a.txt", "a.gpkg", source="isa", target="isa:en")
    assert read("a.gpkg")[1][0].coords[0] == (-7000, 8000, 12.5)


def test_heights_that_some_rows_lack_stay_in_the_attributes():
    Path("a.csv").write_text("x,y,z\n8000,7000,1.5\n8100,7100,\n", "ascii")
    assert "heights are only in the attributes" in warnings_of("a.csv", source="isa")
    assert not shapely.has_z(shapes()).any()
    assert float(fields()["z"][0]) == 1.5


@pytest.mark.parametrize("suffix", ["mif", "tab", "kml"])
def test_the_command_for_another_format_works(cli, suffix):
    copy_samples()
    if suffix != "mif":
        crs = ["-s_srs", "EPSG:3057", "-t_srs", "EPSG:4326"] * (suffix == "kml")
        run(tool("ogr2ogr"), *crs, f"line.{suffix}", "line.mif", check=True)
    status, _, err = cli(f"convert line.{suffix} --from isa:en --to isn93 -o out.gpkg")
    command = shlex.split(re.search("ogr2ogr .*", err)[0])
    run(tool(command[0]), *command[1:], check=True)
    assert status == 1 and converted("line.gpkg", "out.gpkg", **EN, override_crs=True).points > 1


def test_an_empty_string_is_no_cut_value():
    copy_samples()
    assert not warnings_of("empty-text.geojson", "out.shp")
