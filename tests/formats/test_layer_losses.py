"""Between formats nothing is lost without a word, and side files stay with their owners."""

import json
import os
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pyogrio
import pytest
import shapely
from support import DATA, close, converted

import istown

EN = {"source": "isa:en", "target": "isn93"}
A, B = (313754.492, 625509.160), (313744.422, 625519.091)


@pytest.fixture(autouse=True)
def files(isolated):
    shutil.copytree(DATA / "layers", ".", dirs_exist_ok=True)


def read(path, **options):
    table = pyogrio.read_arrow(path, **options)[1]
    shapes = shapely.from_wkb(table.columns[-1].to_pylist())
    return shapely.get_coordinates(shapes), table.drop_columns(table.column_names[-1]).to_pydict()


def sql(path, script, **functions):
    with closing(sqlite3.connect(path)) as database, database:
        for name, function in functions.items():
            database.create_function(name, 1, function, deterministic=True)
        database.executescript(script)


@pytest.mark.parametrize(
    ("name", "output", "layer", "points"),
    [
        ("area_view.gpkg", "out.gpkg", "staerdir", [A]),
        ("edited_by_sql.gpkg", "out.gpkg", None, [A, B]),
        ("unknown_crs.shp", "out.shp", None, [A]),
        ("dropped_table.gpkg", "out.gpkg", "hus", [A]),
        ("deleted.shp", "out.shp", None, [A, B]),
        ("deleted.shp", "out.gpkg", None, [A, B]),
        ("any_geometry_z.gpkg", "out.shp", None, [A, B]),
        ("half_done.gpkg", "out.gpkg", "gamalt", [A]),
        ("half_done.gpkg", "out.gpkg", "nytt", [B]),
    ],
)
def test_sound_files_convert_without_a_warning(name, output, layer, points):
    istown.convert(name, output, strict=True, **EN)
    close(read(output, layer=layer)[0][: len(points)], points, 0.001)


def test_a_view_of_a_view():
    sql(
        "area_view.gpkg",
        """CREATE VIEW ytri AS SELECT * FROM staerdir;
        INSERT INTO gpkg_contents (table_name, data_type, srs_id) VALUES ('ytri', 'features', 0);
        INSERT INTO gpkg_geometry_columns VALUES ('ytri', 'geom', 'POLYGON', 0, 0, 0);""",
    )
    istown.convert("area_view.gpkg", "out.gpkg", layer="ytri", **EN)
    close(read("out.gpkg", layer="ytri")[0][0], A, 0.001)


def test_a_stored_column_that_only_gdal_can_compute():
    sql(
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


@pytest.mark.parametrize(("code", "definition"), [(0, "undefined"), (999_123, None)])
def test_a_crs_under_a_number_that_means_nothing(code, definition):
    wkt = definition or istown.export("isa:en", "wkt1").replace("'", "''")
    sql(
        "numbered.gpkg",
        f"""INSERT INTO gpkg_spatial_ref_sys VALUES ('own', 77, 'EPSG', {code}, '{wkt}', '');
        UPDATE gpkg_geometry_columns SET srs_id = 77;""",
    )
    istown.convert("numbered.gpkg", "out.gpkg", source=definition and "isa:en", target="isn93")
    close(read("out.gpkg")[0][0], A, 0.001)


def test_a_crs_within_a_geometry():
    with pytest.warns(istown.DatumWarning):
        istown.convert("crs_in_geometry.geojson", "out.gpkg", target="isn93")
    close(read("out.gpkg")[0], [(313767.692, 625477.047)], 0.001)
    converted("crs_in_geometry.geojson", "out.geojson")
    assert "crs" not in Path("out.geojson").read_text()
    document = json.loads(Path("crs_in_geometry.geojson").read_text())
    point = {"type": "Point", "coordinates": [-23.1, 66.07]}
    document["features"].append({"type": "Feature", "geometry": point})
    Path("two.geojson").write_text(json.dumps(document))
    with pytest.raises(istown.InputError, match="several CRSs: EPSG:4658, EPSG:4326"):
        istown.convert("two.geojson", "out.gpkg", target="isn93")


def test_a_geometry_that_would_vanish_is_refused():
    with pytest.raises(istown.InputError, match="geometry of feature 1"):
        istown.convert("missing_height.gpkg", "out.geojson", source="isa:en")


def test_columns_keys_and_measures_are_kept():
    sql("sql_types.gpkg", "UPDATE hus SET nr = 5000000000", **dict.fromkeys(["ST_IsEmpty"], bool))
    istown.convert("sql_types.gpkg", "out.shp", **EN)
    found = {name: values[0] for name, values in read("out.shp")[1].items()}
    assert found == {"nr": 5_000_000_000, "heiti": "Aðalstræti", "m2": 112.5, "landnr": 138211}
    istown.convert("numbered.gpkg", "out.shp", **EN)
    assert read("out.shp")[1]["brunnur"] == [1, 2, 3]
    istown.convert("late_measures.shp", "out.gpkg", **EN)
    with closing(sqlite3.connect("out.gpkg")) as database:
        (_, (blob,)) = database.execute("SELECT geom FROM out")
    assert memoryview(blob[-48:]).cast("d").tolist()[2::3] == [100, 114]


def test_decimal_commas_and_impossible_dates_in_a_dbf():
    (warning,) = converted("comma.shp", "out.gpkg", **EN).warnings
    values = [value for column in read("out.gpkg")[1].values() for value in column]
    assert "'19880000'" in warning and {12.75, 0.25, None} <= set(values)
    assert not any("1970" in str(value) for value in values)


def test_an_inputs_side_files_are_never_changed():
    before = {name: Path(name).read_bytes() for name in ("marks.prj", "marks.qmd")}
    with pytest.raises(istown.IstownError, match=r"marks.prj, which belongs to marks.csv"):
        istown.convert("marks.csv", "marks.shp", source="isn93", target="isa:en")
    assert {name: Path(name).read_bytes() for name in before} == before
    os.remove("marks.prj")
    for target in "isa:en", "isn93":  # the second time, the .prj is the Shapefile's own
        istown.convert("marks.csv", "marks.shp", source="isn93", target=target)
    assert Path("marks.qmd").read_bytes() == before["marks.qmd"]
    close(read("marks.shp")[0][0], A, 0.001)


def test_a_replaced_shapefile_loses_its_stale_side_files():
    istown.convert("unknown_crs.shp", "out.shp", **EN)
    stale = [Path(f"out.{end}") for end in ("qix", "qmd", "shp.xml")]
    for file in stale:
        file.write_text("old")
    istown.convert("unknown_crs.shp", "out.shp", **EN)
    assert not any(map(Path.exists, stale))


def test_a_style_goes_with_its_layer():
    summary = istown.convert("project/hus.shp", "out.shp", target="isa:en")
    assert Path("out.qml").read_bytes() == Path("project/hus.qml").read_bytes()
    assert "not carried over: hus.qmd, hus.shp.xml" in summary.notes


def test_a_folder_as_qgis_saved_it(cli):
    for name in "verk.qgz", "kort.tfw", "hus.shp.1.sr.lock":
        Path("project", name).write_text("1.0 2.0\n3.0 4.0\n")
    status, _, err = cli("convert project --from isn93 --to isa:en -o out")
    assert status == 0 and "Converted 2 of 2 files" in err
    skipped = [Path(line.split()[1]).name for line in err.splitlines() if line[:7] == "skipped"]
    assert skipped == ["eldra:", "hus.shp.1.sr.lock:", "kort.tfw:", "verk.qgz:"]
    assert Path("out/hus.qml").read_bytes() == Path("project/hus.qml").read_bytes()
