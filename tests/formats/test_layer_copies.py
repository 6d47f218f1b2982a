"""Only the coordinates of a layer change, and only the files that were named."""

import json
import os
import re
import shlex
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyogrio
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from support import DATA, close, converted, forward, run, system_python, tool

import istown

EN = {"source": "isa:en", "target": "isn93"}


@pytest.fixture(autouse=True)
def files(isolated):
    shutil.copytree(DATA / "layers", ".", dirs_exist_ok=True)


def convert(name, output="out.gpkg", **options):
    default = {} if output.endswith("json") else {"target": "isn93"}
    summary = converted(name, output, **default | options)
    return " ".join(summary.warnings)


def sql(path, query):
    with closing(sqlite3.connect(path)) as database, database:
        return database.execute(query).fetchall()


def fields(path="out.gpkg"):
    table = pyogrio.read_arrow(path)[1]
    return table.drop_columns(table.column_names[-1]).to_pydict()


def shapes(path="out.gpkg"):
    return shapely.from_wkb(pyogrio.read_arrow(path)[1].columns[-1].to_pylist())


@settings(max_examples=25)
@given(
    st.lists(
        st.sampled_from(["!", ".zip", "vsizip", "Þ ", "#", "%20", "'", "zip;", "plain"]),
        min_size=1,
        max_size=3,
    )
)
def test_a_path_is_a_path(parts):
    name = "".join(parts) + "x"
    os.mkdir(name)
    before = {file: file.read_bytes() for file in Path().glob("*.*") if file.is_file()}
    chain = ["plain.shp", *(f"{name}/{name}!plain.{end}" for end in ("shp", "gpkg", "geojson"))]
    convert(chain[0], chain[1], **EN)
    convert(chain[1], chain[2])
    convert(chain[2], chain[3])
    assert len(json.loads(Path(chain[3]).read_bytes())["features"]) == len(shapes("plain.shp"))
    assert len(os.listdir(name)) == 7 and all(f.read_bytes() == data for f, data in before.items())
    shutil.rmtree(name)


@pytest.mark.parametrize("name", ["/vsizip/a.zip/plain.shp", "zip://plain.shp", "!plain.shp"])
def test_no_other_file_is_read(name):
    with pytest.raises(istown.InputError, match="cannot read"):
        convert(name, **EN)


@pytest.mark.parametrize("output", ["out.gpkg", "out.geojson"])
def test_an_arc_becomes_segments_in_degrees(output):
    assert "segments" in convert("circle.gpkg", output, target="lonlat")
    x, y = istown.transform("lonlat", "isa:en", *shapely.get_coordinates(shapes(output)).T)
    ring = x + 1j * y - complex(x.min() + x.max(), y.min() + y.max()) / 2
    close(np.abs([ring[1:], (ring[1:] + ring[:-1]) / 2]), 50, 0.01)
    assert "segments" in convert("arc-in-collection.gpkg", output, target="lonlat")
    assert len(shapely.get_coordinates(shapes(output))) > 10


@pytest.mark.parametrize(
    "name", ["circle", "domains", "keys", "loose-values", "styled", "with-tin"]
)
def test_a_geopackage_differs_only_in_geometry(name):
    assert not convert(f"{name}.gpkg")
    schema = "SELECT name, sql FROM sqlite_master ORDER BY name"
    assert sql("out.gpkg", schema) == sql(f"{name}.gpkg", schema)
    for (table,) in sql("out.gpkg", "SELECT name FROM sqlite_master WHERE type = 'table'"):
        if not re.match("rtree|gpkg_spatial|sqlite", table):
            names = [row[1] for row in sql("out.gpkg", f'PRAGMA table_info("{table}")')]
            kept = [f'"{n}"' for n in names if not re.match("geom$|srs_id|m.._[xy]|last_change", n)]
            query = f'SELECT {", ".join(kept)} FROM "{table}"'
            assert sql("out.gpkg", query) == sql(f"{name}.gpkg", query)


@pytest.mark.parametrize("layer", ["gap", "beyond", "unlabelled"])
def test_codes_stay_codes(layer):
    assert "domains" in convert("domains.gpkg", "out.shp", layer=layer)
    convert("domains.gpkg", layer=layer)
    ((name, codes),) = fields("out.shp").items()
    query = f"SELECT {name} FROM {layer}"
    assert [(code,) for code in codes] == sql("domains.gpkg", query) == sql("out.gpkg", query)
    assert sql("out.gpkg", "SELECT table_name FROM gpkg_contents") == [(layer,)]


@pytest.mark.parametrize("output", ["out.shp", "out.gpkg"])
@pytest.mark.parametrize("name", ["cut-dbf", "cut-shp"])
def test_a_damaged_shapefile(name, output):
    with pytest.raises(istown.InputError, match=rf"{name}\.... is damaged"):
        convert(f"{name}.shp", output, **EN)


def test_replacing_a_geopackage():
    convert("keys.gpkg")
    database = sqlite3.connect("out.gpkg")
    database.executescript("PRAGMA journal_mode=WAL; CREATE TABLE notes(t);")
    for end in "", "-wal":
        shutil.copy(f"out.gpkg{end}", f"open.gpkg{end}")
    database.close()
    convert("open.gpkg", "copy.gpkg")
    assert sql("copy.gpkg", "SELECT * FROM notes") == []
    convert("styled.gpkg", "open.gpkg")
    assert not Path("open.gpkg-wal").exists() and sql("open.gpkg", "PRAGMA integrity_check") == [
        ("ok",)
    ]
    assert re.search("replaced.*layers .* are gone", convert("circle.gpkg", "with-tin.gpkg"))


def test_between_formats_everything_is_kept_or_named():
    assert "title" in convert("keys.gpkg", "out.geojson")
    assert fields("out.geojson")["brunnur_nr"] == [101, 205]
    assert "becomes text" in convert("loose-values.gpkg", "out.geojson")
    assert all(
        text in Path("out.geojson").read_text("utf-8") for text in ("1.4.1965", "1,5", "12a")
    )
    assert "layer_styles" in convert("styled.gpkg", "out.shp")
    assert not convert("with-tin.gpkg", "out.shp", layer="brunnar")
    assert not convert("wkb-name.geojson") and "wkb_geometry" in fields()
    assert not convert("id-upper.geojson", "a.gpkg") and len(fields("a.gpkg")) == 2
    assert "title" in convert("ids.geojson") and [10, 20] in fields().values()
    convert("parts.shp", **EN)
    assert {shape.geom_type for shape in shapes()} == {
        pyogrio.read_info("out.gpkg")["geometry_type"]
    }


@pytest.mark.parametrize("name", ["ids", "values"])
def test_geojson_stays_as_it_was(name):
    assert not convert(f"{name}.geojson", "out.geojson")
    old, new = (repr(json.loads(Path(f"{n}.geojson").read_bytes())) for n in (name, "out"))
    assert old == new


@pytest.mark.parametrize("page", ["ANSI 1252", "", "System", "88591", None])
def test_code_pages(page):
    options = {"encoding": "latin-1"} if page is None else {}
    Path("ansi.cpg").write_text(page or "")
    for output in "out.gpkg", "out.shp":
        assert not convert("ansi.shp", output, **EN, **options)
        assert fields(output)["götuheiti"][0] == "Túngata"
    assert Path("out.dbf").read_bytes() == Path("ansi.dbf").read_bytes()


def test_a_cut_letter_and_odd_crss():
    assert "is cut" in convert("half-letter.shp", **EN) and "Túngata" in str(fields())
    assert not convert("local-cs.shp", "a.gpkg", **EN)
    assert "names no datum" in convert("no-datum.shp", "b.gpkg", source="isn93", target="isa:en")
    assert "from: isa:en" in str(istown.convert("named-crs.geojson", "c.gpkg", target="isn93"))
    Path("plain.prj").write_text("Projection UTM\nZone 27\nDatum WGS84\nUnits METERS\nParameters\n")
    with pytest.raises(istown.InputError, match=r"declares.*UTM zone 27"):
        convert("plain.shp", **EN)


def test_a_mirrored_shapefile_keeps_its_holes_and_measures():
    outline = "(7000 8000 1 5, 7000 8100 2 6, 7100 8100 3 7, 7000 8000 1 8)"
    hole = "(7010 8050 0 0, 7020 8060 0 0, 7010 8060 0 0, 7010 8050 0 0)"
    shape = shapely.from_wkt(f"POLYGON ZM ({outline}, {hole})")
    table = pa.table({"g": [shapely.to_wkb(shape, flavor="iso", output_dimension=4)]})
    with pytest.warns(UserWarning, match="crs"):
        pyogrio.write_arrow(table, "a.shp", geometry_name="g", geometry_type="Measured 3D Polygon")
    convert("a.shp", "out.shp", source="isa:map")
    with pytest.warns(UserWarning, match="Measured"):
        (new,) = shapes("out.shp")
    assert len(new.interiors) == 1 and not new.exterior.is_ccw
    x, y, z, m = shapely.get_coordinates(shape.exterior, include_z=True, include_m=True)[::-1].T
    close(np.transpose(new.exterior.coords), [*forward("isa", y, x), z, m], 1e-6)


@pytest.mark.parametrize("number", [0, 51, 52, 3000])
def test_the_spatial_index(number):
    x, y = np.random.default_rng(1).uniform(6000, 9000, (2, number))
    table = pa.table({"g": pa.array(shapely.to_wkb(shapely.points(x, y)), pa.binary())})
    crs = istown.crs("isa").to_wkt()
    pyogrio.write_arrow(table, "a.gpkg", geometry_name="g", geometry_type="Point", crs=crs)
    convert("a.gpkg")
    assert sql("out.gpkg", "SELECT rtreecheck('rtree_a_geom')") == [("ok",)]
    east, north = forward("isa", x, y)
    found = pyogrio.read_arrow("out.gpkg", bbox=(0, 0, 313_700, 625_500))[1]
    assert found.num_rows == np.sum((east < 313_700) & (north < 625_500))


def test_gdals_validator():
    cases = [(f"{name}.gpkg", {}) for name in ("circle", "styled")]
    cases += [("circle.gpkg", {"target": "lonlat"}), ("styled.gpkg", {"target": "sey:en"})]
    cases += [("domains.gpkg", {"layer": "gap"}), ("parts.shp", EN), ("ids.geojson", {})]
    for number, (name, options) in enumerate(cases):
        convert(name, f"{number}.gpkg", **options)
    script = "from osgeo_utils.samples.validate_gpkg import check\n"
    script += f"for number in range({len(cases)}): check(f'{{number}}.gpkg')"
    run(system_python("osgeo_utils"), "-c", script, check=True)


@pytest.mark.parametrize("suffix", ["mif", "tab", "dgn", "kml"])
def test_the_command_for_another_format_works(cli, suffix):
    if suffix != "mif":
        crs = ["-s_srs", "EPSG:3057", "-t_srs", "EPSG:4326"] * (suffix == "kml")
        run(tool("ogr2ogr"), *crs, f"line.{suffix}", "line.mif", check=True)
    status, _, err = cli(f"convert line.{suffix} --from isa:en --to isn93 -o out.gpkg")
    command = shlex.split(re.search("ogr2ogr .*", err)[0])
    run(tool(command[0]), *command[1:], check=True)
    assert status == 1 and converted("line.gpkg", "out.gpkg", **EN, override_crs=True).points > 1


@settings(max_examples=60)
@given(st.sampled_from(["parts.shp", "parts.shx", "parts.dbf", "circle.gpkg"]), st.data())
def test_damage_gives_a_result_or_a_refusal(name, data):
    whole = (DATA / "layers" / name).read_bytes()
    at = data.draw(st.sampled_from([at for at, byte in enumerate(whole) if byte][-4000:]))
    Path(name).write_bytes(
        whole[:at] + data.draw(st.sampled_from([b"\xff", b"\0", b"\x7f"])) + whole[at + 1 :]
    )
    output = data.draw(st.sampled_from(["out.gpkg", "out.shp"]))
    Path(output).unlink(missing_ok=True)
    try:
        convert(re.sub("shx|dbf", "shp", name), output, **EN, override_crs=True)
        assert Path(output).exists()
    except istown.IstownError:
        assert not Path(output).exists()
    Path(name).write_bytes(whole)
