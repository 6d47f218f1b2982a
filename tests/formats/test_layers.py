import datetime
import json
import os
import warnings
from pathlib import Path

import geopandas
import numpy as np
import pyarrow as pa
import pyogrio
import pytest
import shapely
from support import EAST, LAT, LON, NORTH, close, forward, run, tool

import istown

FIELDS = {
    "nafn": pa.array(["Þórðarhöfði", None, "007"]),
    "fjöldi": pa.array([2**53 + 1, None, -1]),
    "hæð": pa.array([1.25, 0.1, None]),
    "virkt": pa.array([True, None, False]),
    "dags": pa.array([datetime.date(1999, 4, 1), None, None]),
}
POINTS = ["POINT Z (8000 7000 12.5)", None, "POINT Z (8100 7100 -1)"]


def write(path, shapes=POINTS, crs="isa", kind="Point Z", fields=FIELDS, **options):
    wkb = pa.array(shapely.to_wkb(shapely.from_wkt(shapes), flavor="iso"), pa.binary())
    table = pa.table({k: v[: len(shapes)] for k, v in fields.items()} | {"geometry": wkb})
    with warnings.catch_warnings(action="ignore"):
        wkt = crs and istown.crs(crs).to_wkt()
        pyogrio.write_arrow(
            table, path, geometry_name="geometry", geometry_type=kind, crs=wkt, **options
        )


def read(path, layer=None):
    meta, table = pyogrio.read_arrow(path, layer)
    shapes = shapely.from_wkb(table.column(table.num_columns - 1).to_pylist())
    return table.select(list(meta["fields"])).to_pydict(), shapes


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


@pytest.mark.parametrize("suffix", ["gpkg", "shp"])
@pytest.mark.parametrize("target", ["isa", "isa:en", "lonlat", "isn2016"])
def test_the_output_crs_leads_back(national, target, suffix):
    feature = {"type": "Feature", "id": 7, "geometry": {"type": "Point", "coordinates": [LON, LAT]}}
    Path("in.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": [feature]}))
    istown.convert("in.geojson", f"out.{suffix}", target=target)
    istown.convert(f"out.{suffix}", "back.gpkg", source=target, target="isn93")
    fields, shapes = read("back.gpkg")
    close(shapes[0].coords[0], (EAST, NORTH), 1e-5)
    assert fields == {"id": [7]}


def test_all_layers_of_a_geopackage():
    shapes = [
        "POLYGON ((8000 7000, 8100 7000, 8000 7200, 8000 7000), "
        "(8010 7010, 8020 7010, 8010 7020, 8010 7010))",
        "GEOMETRYCOLLECTION (POINT EMPTY, MULTILINESTRING ((8000 7000, 8001 7002)))",
        "POLYGON EMPTY",
    ]
    write("in.gpkg", shapes, kind="Unknown", layer="svæði")
    write("in.gpkg", [f"POINT Z ({EAST} {NORTH} 1)"], "isn93", layer="b")
    pyogrio.write_arrow(pa.table(FIELDS), "in.gpkg", layer="tafla")
    istown.convert("in.gpkg", "out.gpkg", target="isn93")
    moved = read("out.gpkg", "svæði")[1]
    for old, new in zip(shapely.from_wkt(shapes), moved, strict=True):
        assert (old.geom_type, old.is_empty) == (new.geom_type, new.is_empty)
        close(shapely.get_coordinates(new).T, forward("isa", *shapely.get_coordinates(old).T), 1e-6)
    close(read("out.gpkg", "b")[1][0].coords[0], (EAST, NORTH, 1), 1e-9)
    assert pyogrio.read_arrow("out.gpkg", "tafla")[1].equals(pa.table(FIELDS))
    with pytest.raises(istown.InputError, match="--layer"):
        istown.convert("in.gpkg", "out.shp", target="isn93")
    with pytest.raises(istown.InputError, match="one Shapefile cannot hold"):
        istown.convert("in.gpkg", "out.shp", target="isn93", layer="svæði")


def test_curves_measures_ids_and_times():
    Path("a.csv").write_text(
        'fid,t,WKT\n5,2020-01-01T10:00:00,"CIRCULARSTRING (8000 7000,8001 7001,8002 7000)"\n'
        '9,2020-01-01T10:00:00+02:00,"LINESTRING ZM (8000 7000 3 4,8001 7000 3 5)"\n'
    )
    options = ["-oo", "KEEP_GEOM_COLUMNS=NO", "-oo", "AUTODETECT_TYPE=YES"]
    run(tool("ogr2ogr"), "in.gpkg", "a.csv", *options, check=True)
    istown.convert("in.gpkg", "out.gpkg", source="isa", target="isa:en")
    listing = run("ogrinfo", "-al", "out.gpkg").out
    assert "CIRCULARSTRING (-7000 8000,-7001 8001,-7000 8002)" in listing
    assert "(-7000 8000 3 4," in listing and "OGRFeature(a):9" in listing
    assert "(DateTime) = 2020/01/01 10:00:00\n" in listing and "10:00:00+02" in listing
    with pytest.warns(istown.IstownWarning) as caught:
        istown.convert("in.gpkg", "out.geojson", source="isa")
    assert all(any(text in str(w.message) for w in caught) for text in ("curves", "M values"))


@pytest.mark.parametrize(
    "shape", ["POINT M (8000 7000 4)", "LINESTRING ZM (8000 7000 3 4, 8001 7000 3 5)"]
)
def test_measures_in_a_shapefile(shape):
    write("in.gpkg", [shape], kind="Unknown")
    istown.convert("in.gpkg", "out.shp", target="isa")
    with warnings.catch_warnings(action="ignore"):
        assert read("out.shp")[1][0].wkt == shape


def test_heights():
    write("in.gpkg")
    istown.convert("in.gpkg", "out.gpkg", target="isn93", height_from="isa", height_to="ellipsoid")
    assert read("out.gpkg")[1][0].z == pytest.approx(76.267)


def test_from_is_checked_against_the_file():
    write("in.shp")
    for wrong in "isa:en", "bol", "isn93", "lonlat":
        with pytest.raises(istown.InputError, match=r"declares isa .*--override-crs"):
            istown.convert("in.shp", "out.gpkg", source=wrong, target="isn93")
    istown.convert("in.shp", "out.gpkg", source="isa:map", target="isn93", override_crs=True)
    close(read("out.gpkg")[1][0].coords[0][:2], forward("isa", 7000, 8000), 1e-6)
    os.remove("in.prj")
    with pytest.raises(istown.InputError, match="has no CRS"):
        istown.convert("in.shp", "out.gpkg", target="isn93")


def test_isn2016_is_not_taken_for_isn93_in_degrees(national):
    write("in.gpkg", [f"POINT ({LON} {LAT})"], "EPSG:8086", "Point")
    with pytest.raises(istown.InputError, match="declares"):
        istown.convert("in.gpkg", "out.gpkg", source="lonlat", target="isn93")


@pytest.mark.parametrize("encoding", ["CP1252", "UTF-8"])
def test_a_shapefile_that_names_no_code_page(encoding):
    write("in.shp", encoding=encoding)
    os.remove("in.cpg")
    istown.convert("in.shp", "out.gpkg", target="isn93")
    assert read("out.gpkg")[0] == {name: values.to_pylist() for name, values in FIELDS.items()}


def test_what_a_shapefile_cannot_carry_is_named():
    fields = {"athugasemdir": pa.array(["x" * 300, "y"])}
    write("in.gpkg", ["POINT (8000 7000)", "POINT EMPTY"], kind="Point", fields=fields)
    Path("out.qix").write_text("a stale index")
    with warnings.catch_warnings(action="ignore"):
        text = str(istown.convert("in.gpkg", "out.shp", target="isn93"))
    assert "athugasemdir is renamed athugasemd and has 1 value cut" in text
    assert "empty geometries" in text
    assert not Path("out.qix").exists()


@pytest.mark.parametrize("suffix", ["gpkg", "shp"])
def test_from_a_point_table(suffix):
    Path("a.csv").write_text("fid;x;y;hæð;geom\n007;8000;7000;1,5;Þ\nb;;;;\n", "cp1252")
    istown.convert("a.csv", f"a.{suffix}", source="isa", target="isa:en")
    fields, shapes = read(f"a.{suffix}")
    assert fields == {"fid": ["007", "b"], "hæð": ["1,5", None], "geom": ["Þ", None]}
    assert (shapes[0].coords[0], shapes[1]) == ((-7000, 8000, 1.5), None)
    moved = geopandas.read_file(f"a.{suffix}").to_crs(3057).get_coordinates()
    close(np.ravel(moved), (EAST, NORTH), 1e-5)


def test_each_area_warning_names_its_own_layer():
    write("in.gpkg", ["POINT Z (17900 12600 0)"], layer="a")
    write("in.gpkg", ["POINT Z (1 1 0)"], "sig", layer="b")
    write("in.gpkg", layer="c")
    with warnings.catch_warnings(action="ignore"):
        found = istown.convert("in.gpkg", "out.gpkg", target="isn93").warnings
    named = {("use of sig" in text, text.split("layer ")[1][0]) for text in found}
    assert named == {(False, "a"), (True, "b")}


def test_encoding_is_for_shapefiles_only():
    write("in.shp", encoding="CP861")
    os.remove("in.cpg")
    istown.convert("in.shp", "a.gpkg", target="isn93", encoding="cp861")
    assert read("a.gpkg")[0]["nafn"][0] == "Þórðarhöfði"
    istown.convert("a.gpkg", "a.geojson")
    for name in "a.gpkg", "a.geojson":
        with pytest.raises(istown.IstownError, match="--encoding does not apply"):
            istown.convert(name, "out.gpkg", target="isn93", encoding="cp1252")


def test_from_a_plain_list():
    Path("a.txt").write_text("P1 8000 7000 12.5\n")
    istown.convert("a.txt", "a.gpkg", source="isa", target="isa:en")
    assert read("a.gpkg")[1][0].coords[0] == (-7000, 8000, 12.5)


@pytest.mark.parametrize(
    ("geometry", "message"),
    [
        ({"type": "Point", "coordinates": [str(LON), LAT]}, "not a position"),
        ({"type": "Point", "coordinates": [np.nan, LAT]}, "not a position"),
        ({"type": "LineString", "coordinates": [[LON, LAT], [LON, None]]}, "not a position"),
        ({"type": "Polygon", "coordinates": [[LON, LAT]]}, "not a position"),
        ({"type": "Pointe", "coordinates": [LON, LAT]}, "not a type"),
    ],
)
def test_a_broken_geojson_geometry_is_not_made_null(geometry, message):
    features = [{"type": "Feature", "geometry": g} for g in (None, geometry)]
    Path("in.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    with pytest.raises(istown.InputError, match=f"feature 2: .*{message}"):
        istown.convert("in.geojson", "out.gpkg", target="isn93")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_geojson_saved_on_windows(encoding):
    point = {"type": "Point", "coordinates": [LON, LAT]}
    feature = {"type": "Feature", "geometry": point, "properties": {"lýsing": "Þúfa"}}
    Path("in.geojson").write_text(json.dumps(feature, ensure_ascii=False), encoding)
    istown.convert("in.geojson", "out.gpkg", target="isn93")
    assert read("out.gpkg")[0] == {"lýsing": ["Þúfa"]}


def test_failures_leave_nothing():
    write("in.shp", ["POINT Z (17900 12600 0)"])
    Path("bad.gpkg").write_text("no")
    before = sorted(os.listdir())
    for name, output, options, message in [
        ("in.shp", "out.shp", {"target": "isa:map"}, "Use isa:en"),
        ("in.shp", "out.shp", {"target": "isn93", "strict": True}, "feature 1.*area of bol"),
        ("in.shp", "in.SHP", {"target": "isn93"}, "would overwrite"),
        ("bad.gpkg", "out.shp", {"target": "isn93"}, r"cannot read bad\.gpkg"),
    ]:
        with pytest.raises(istown.IstownError, match=message):
            istown.convert(name, output, **options)
        assert sorted(os.listdir()) == before
