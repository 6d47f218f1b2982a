"""A GeoPackage is copied with all its layers, views, tables and index."""

import re
import shutil
import sqlite3
import warnings
from contextlib import closing
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyogrio
import pytest
import shapely
from layer_support import (
    EN,
    FIELDS,
    HEIGHTS,
    A,
    B,
    coordinates,
    copy_samples,
    read,
    run_script,
    sql,
    warnings_of,
    write,
)
from support import EAST, NORTH, close, converted, forward, run, system_python

import istown


@pytest.mark.parametrize(
    "name", ["circle", "domains", "keys", "loose-values", "styled", "with-tin"]
)
def test_a_geopackage_differs_only_in_geometry(name):
    copy_samples()
    assert not warnings_of(f"{name}.gpkg")
    schema = "SELECT name, sql FROM sqlite_master ORDER BY name"
    assert sql("out.gpkg", schema) == sql(f"{name}.gpkg", schema)
    for (table,) in sql("out.gpkg", "SELECT name FROM sqlite_master WHERE type = 'table'"):
        if not re.match("rtree|gpkg_spatial|sqlite", table):
            names = [row[1] for row in sql("out.gpkg", f'PRAGMA table_info("{table}")')]
            kept = [f'"{n}"' for n in names if not re.match("geom$|srs_id|m.._[xy]|last_change", n)]
            query = f'SELECT {", ".join(kept)} FROM "{table}"'
            assert sql("out.gpkg", query) == sql(f"{name}.gpkg", query)


MIXED = [
    "POLYGON ((8000 7000, 8100 7000, 8000 7200, 8000 7000), "
    "(8010 7010, 8020 7010, 8010 7020, 8010 7010))",
    "GEOMETRYCOLLECTION (POINT EMPTY, MULTILINESTRING ((8000 7000, 8001 7002)))",
    "POLYGON EMPTY",
]


def write_three_layers():
    write("in.gpkg", MIXED, kind="Unknown", layer="svæði")
    write("in.gpkg", [f"POINT Z ({EAST} {NORTH} 1)"], "isn93", layer="b")
    pyogrio.write_arrow(pa.table(FIELDS), "in.gpkg", layer="tafla")


def test_each_layer_is_converted_from_its_own_crs():
    write_three_layers()
    istown.convert("in.gpkg", "out.gpkg", target="isn93")
    for old, new in zip(shapely.from_wkt(MIXED), read("out.gpkg", "svæði")[1], strict=True):
        assert (old.geom_type, old.is_empty) == (new.geom_type, new.is_empty)
        close(shapely.get_coordinates(new).T, forward("isa", *shapely.get_coordinates(old).T), 1e-6)
    close(read("out.gpkg", "b")[1][0].coords[0], (EAST, NORTH, 1), 1e-9)
    assert pyogrio.read_arrow("out.gpkg", "tafla")[1].equals(pa.table(FIELDS))


@pytest.mark.parametrize(
    ("layer", "message"), [(None, "--layer"), ("svæði", "one Shapefile cannot hold")]
)
def test_a_shapefile_takes_one_layer_of_one_kind(layer, message):
    write_three_layers()
    with pytest.raises(istown.InputError, match=message):
        istown.convert("in.gpkg", "out.shp", target="isn93", layer=layer)


def test_each_area_warning_names_its_own_layer():
    write("in.gpkg", ["POINT Z (17900 12600 0)"], layer="a")
    write("in.gpkg", ["POINT Z (1 1 0)"], "sig", layer="b")
    write("in.gpkg", layer="c")
    with warnings.catch_warnings(action="ignore"):
        found = istown.convert("in.gpkg", "out.gpkg", target="isn93").warnings
    named = {("use of sig" in text, text.split("layer ")[1][0]) for text in found}
    assert named == {(False, "a"), (True, "b")}


def test_heights_are_converted():
    write("in.gpkg")
    istown.convert("in.gpkg", "out.gpkg", target="isn93", height_from="isa", height_to="ellipsoid")
    assert read("out.gpkg")[1][0].z == pytest.approx(76.267)


def test_a_layer_without_z_is_named_when_heights_are_converted():
    write("in.gpkg", ["POINT (8000 7000)"], kind="Point")
    assert "has geometries without z" in warnings_of("in.gpkg", **HEIGHTS)


def test_every_feature_of_a_long_layer_is_moved_once():
    x, y = np.arange(8000, 8250), np.arange(7000, 7250)
    write("in.gpkg", shapely.to_wkt(shapely.points(x, y)), kind="Point", fields={})
    istown.convert("in.gpkg", "out.gpkg", target="isn93")
    east, north = forward("isa", x, y)
    close(coordinates("out.gpkg").T, [east, north], 1e-6)
    extent = sql("out.gpkg", "SELECT min_x, max_x, min_y, max_y FROM gpkg_contents")
    close(extent, [(east.min(), east.max(), north.min(), north.max())], 1e-6)


def test_a_view_with_a_function_of_gdals_is_converted():
    copy_samples()
    istown.convert("area_view.gpkg", "out.gpkg", strict=True, **EN)
    close(coordinates("out.gpkg", "staerdir")[0], A, 0.001)


def test_a_view_of_a_view():
    copy_samples()
    run_script(
        "area_view.gpkg",
        """CREATE VIEW ytri AS SELECT * FROM staerdir;
        INSERT INTO gpkg_contents (table_name, data_type, srs_id) VALUES ('ytri', 'features', 0);
        INSERT INTO gpkg_geometry_columns VALUES ('ytri', 'geom', 'POLYGON', 0, 0, 0);""",
    )
    istown.convert("area_view.gpkg", "out.gpkg", layer="ytri", **EN)
    close(coordinates("out.gpkg", layer="ytri")[0], A, 0.001)


def test_a_table_that_was_dropped_by_sql_is_passed_over():
    copy_samples()
    istown.convert("dropped_table.gpkg", "out.gpkg", strict=True, **EN)
    close(coordinates("out.gpkg", "hus")[0], A, 0.001)


def test_a_geometry_that_spatialite_wrote_is_converted():
    copy_samples()
    istown.convert("edited_by_sql.gpkg", "out.gpkg", strict=True, **EN)
    close(coordinates("out.gpkg")[:2], [A, B], 0.001)


def test_a_stored_column_that_only_gdal_can_compute():
    copy_samples()
    run_script(
        "numbered.gpkg",
        """CREATE TABLE t (fid INTEGER PRIMARY KEY, geom POINT, m REAL AS (ST_X(geom)) STORED);
        INSERT INTO t (geom) SELECT geom FROM brunnar;
        INSERT INTO gpkg_contents (table_name, data_type, srs_id) VALUES ('t', 'features', 0);
        INSERT INTO gpkg_geometry_columns VALUES ('t', 'geom', 'POINT', 0, 0, 0);""",
        ST_X=lambda _: 7.5,
    )
    assert "columns m keep their old" in converted("numbered.gpkg", "out.gpkg", **EN).warnings[0]
    with closing(sqlite3.connect("out.gpkg")) as database:
        assert database.execute("SELECT m FROM t").fetchone() == (7.5,)


def make_open_geopackage():
    """As a program leaves it while it has the file open: the table `notes` is in the journal."""
    warnings_of("keys.gpkg")
    with closing(sqlite3.connect("out.gpkg")) as database:
        database.executescript("PRAGMA journal_mode=WAL; CREATE TABLE notes(t);")
        for end in "", "-wal":
            shutil.copy(f"out.gpkg{end}", f"open.gpkg{end}")


def test_changes_that_are_still_in_the_journal_are_read():
    copy_samples()
    make_open_geopackage()
    warnings_of("open.gpkg", "copy.gpkg")
    assert sql("copy.gpkg", "SELECT * FROM notes") == []


def test_a_replaced_geopackage_loses_its_journal():
    copy_samples()
    make_open_geopackage()
    warnings_of("styled.gpkg", "open.gpkg")
    assert not Path("open.gpkg-wal").exists()
    assert sql("open.gpkg", "PRAGMA integrity_check") == [("ok",)]


def test_the_layers_of_a_replaced_geopackage_are_named():
    copy_samples()
    assert re.search("replaced.*layers .* are gone", warnings_of("circle.gpkg", "with-tin.gpkg"))


def save_points(name, x, y):
    table = pa.table({"g": pa.array(shapely.to_wkb(shapely.points(x, y)), pa.binary())})
    crs = istown.crs("isa").to_wkt()
    pyogrio.write_arrow(table, name, geometry_name="g", geometry_type="Point", crs=crs)


@pytest.mark.parametrize("number", [0, 51, 52, 3000])
def test_the_spatial_index_finds_the_moved_points(number):
    x, y = np.random.default_rng(1).uniform(6000, 9000, (2, number))
    save_points("a.gpkg", x, y)
    warnings_of("a.gpkg")
    assert sql("out.gpkg", "SELECT rtreecheck('rtree_a_geom')") == [("ok",)]
    east, north = forward("isa", x, y)
    found = pyogrio.read_arrow("out.gpkg", bbox=(0, 0, 313_700, 625_500))[1]
    assert found.num_rows == np.sum((east < 313_700) & (north < 625_500))


def test_each_point_lies_inside_its_box_in_the_spatial_index():
    x, y = 8000 + 1.37 * np.arange(20), 7000 + 0.71 * np.arange(20)
    save_points("a.gpkg", x, y)
    warnings_of("a.gpkg")
    boxes = sql("out.gpkg", "SELECT minx, maxx, miny, maxy FROM rtree_a_geom ORDER BY id")
    left, right, bottom, top = np.transpose(boxes)
    east, north = forward("isa", x, y)
    assert ((left <= east) & (east <= right) & (bottom <= north) & (north <= top)).all()


def test_gdals_validator_accepts_the_output():
    copy_samples()
    cases = [(f"{name}.gpkg", {}) for name in ("circle", "styled")]
    cases += [("circle.gpkg", {"target": "lonlat"}), ("styled.gpkg", {"target": "sey:en"})]
    cases += [("domains.gpkg", {"layer": "gap"}), ("parts.shp", EN), ("ids.geojson", {})]
    for number, (name, options) in enumerate(cases):
        warnings_of(name, f"{number}.gpkg", **options)
    script = "from osgeo_utils.samples.validate_gpkg import check\n"
    script += f"for number in range({len(cases)}): check(f'{{number}}.gpkg')"
    run(system_python("osgeo_utils"), "-c", script, check=True)


def test_a_view_of_a_table_that_is_no_layer_is_refused():
    write("in.gpkg", layer="a")
    run_script(
        "in.gpkg",
        """CREATE TABLE afrit AS SELECT * FROM a;
        CREATE VIEW syn AS SELECT * FROM afrit;
        INSERT INTO gpkg_contents (table_name, data_type, srs_id)
            SELECT 'syn', data_type, srs_id FROM gpkg_contents;
        INSERT INTO gpkg_geometry_columns
            SELECT 'syn', column_name, 'POINT', srs_id, z, m FROM gpkg_geometry_columns;""",
    )
    with pytest.raises(istown.InputError, match="syn is a view of a table that is not a layer"):
        warnings_of("in.gpkg")


@pytest.mark.parametrize(
    ("script", "warning"),
    [
        (
            "INSERT INTO gpkg_contents (table_name, data_type) VALUES ('kort', 'tiles')",
            "left in their own CRS: the rasters kort",
        ),
        ("CREATE TABLE qgis_projects (name)", "projects still give the layers their old CRS"),
    ],
)
def test_what_stays_in_the_old_crs_is_named(script, warning):
    write("in.gpkg")
    run_script("in.gpkg", script)
    assert warning in warnings_of("in.gpkg")


@pytest.mark.parametrize("name", ["in.gpkg", "in.shp"])
def test_a_layer_that_the_file_lacks_is_refused(name):
    write(name)
    with pytest.raises(istown.InputError, match="has no layer 'hus'; it has in"):
        warnings_of(name, layer="hus")
