"""The way from and to each format that istown only names. Every command is run as it is printed."""

import json
import re
import shutil
from pathlib import Path

import ezdxf
import geopandas
import pytest
from support import DATA, EAST, LAT, LON, NORTH, close, converted, paste, run, tool

import istown
from istown.formats.other_formats import OGR2OGR_OPTIONS

STREET = "Aðalstræti"
TO_ISN93 = {"source": "isa:en", "target": "isn93"}
#: A local CRS, as old layers in a town's grid have.
LOCAL = 'LOCAL_CS["Nonearth",UNIT["Meter",1]]'


def refusal(name, output):
    with pytest.raises(istown.IstownError) as refused:
        converted(name, output, **TO_ISN93)
    return str(refused.value)


def command_in(message):
    return re.search("ogr2ogr .*", message)[0]


def make_layer(name, *options):
    point = {"type": "Point", "coordinates": [-7000, 8000]}
    feature = {"type": "Feature", "geometry": point, "properties": {"gata": STREET}}
    Path("made.geojson").write_text(json.dumps(feature))
    run(tool("ogr2ogr"), "-a_srs", LOCAL, *options, name, "made.geojson", check=True)


def check_layer(file, field="gata", position=(EAST, NORTH), tolerance=0.001):
    frame = geopandas.read_file(file)
    [point] = frame[frame[field] == STREET].geometry
    close((point.x, point.y), position, tolerance)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("gömul hús.tab", ["-lco", "ENCODING=CP1252", "-lco", "BOUNDS=-1e4,-1e4,1e4,1e4"]),
        ("gömul hús.mif", ["-lco", "ENCODING=CP1252"]),
        ("gömul hús.gdb", ["-f", "OpenFileGDB", "-lco", "XORIGIN=-1e5", "-lco", "YORIGIN=-1e5"]),
        ("gömul hús.gml", []),
    ],
)
def test_a_layer_comes_in_by_way_of_a_geopackage(name, options):
    make_layer(name, *options)
    Path("gömul hús.gpkg").write_bytes(b"another layer")

    *_, made, _ = paste(command_in(refusal(name, "out.gpkg")))

    converted(made, "out.gpkg", **TO_ISN93)
    check_layer("out.gpkg")
    assert Path("gömul hús.gpkg").read_bytes() == b"another layer"


def test_a_dgn_comes_in_as_a_drawing_with_its_texts():
    shutil.copy(DATA / "layers/kort.dgn", "gamalt kort.dgn")
    *_, made, _ = paste(command_in(refusal("gamalt kort.dgn", "out.gpkg")))

    converted(made, "out.dxf", source="isa:en", target="isa:en")
    [text] = ezdxf.readfile("out.dxf").modelspace().query("MTEXT")
    assert (text.plain_text(), text.dxf.layer) == (STREET, "12")
    close(
        [*text.dxf.insert.vec2, text.get_rotation(), text.dxf.char_height],
        [-7000, 8000, 35, 2.5],
        1e-6,
    )


def test_a_dgn_of_version_8_is_to_be_saved_from_microstation():
    message = refusal(DATA / "layers/v8.dgn", "out.gpkg")
    assert "In MicroStation, choose Save As" in message and "ogr2ogr" not in message


@pytest.mark.parametrize("start", ["", '\ufeff<?xml version="1.0"?>\n<!-- Civil 3D -->\n'])
def test_landxml_is_told_from_metadata(start):
    Path("a.xml").write_text(f'{start}<LandXML version="1.2"><CgPoints/></LandXML>', "utf-8")
    assert "export the points as a text list" in refusal("a.xml", "out.csv")


@pytest.mark.parametrize("version", ["R12", "R2000", "R2018"])
def test_a_drawing_becomes_a_layer(version):
    drawing = ezdxf.new(version)
    drawing.modelspace().add_text(STREET).set_placement((-7000, 8000))
    drawing.saveas("gamalt kort.dxf")

    *_, made, _ = paste(command_in(refusal("gamalt kort.dxf", "out.gpkg")))

    converted(made, "out.gpkg", **TO_ISN93)
    check_layer("out.gpkg", "Text")


@pytest.mark.parametrize("suffix", OGR2OGR_OPTIONS)
def test_a_layer_goes_out_by_way_of_a_geopackage(suffix):
    make_layer("old.shp", "-lco", "ENCODING=UTF-8")
    message = refusal("old.shp", f"ný hús{suffix}")

    converted("old.shp", re.search('with -o "(.*?)"', message)[1], **TO_ISN93)
    paste(command_in(message))

    columns = ["-oo", "X_POSSIBLE_NAMES=X", "-oo", "Y_POSSIBLE_NAMES=Y"] * (suffix == ".csv")
    layer = ["waypoints"] * (suffix == ".gpx")
    run("ogr2ogr", *columns, "back.gpkg", f"ný hús{suffix}", *layer, check=True)
    if suffix in (".kml", ".kmz", ".gpx"):
        check_layer("back.gpkg", "ogr_gata" if layer else "gata", (LON, LAT), 1e-8)
    else:
        check_layer("back.gpkg")


@pytest.mark.parametrize("name", ["old/hús.gdb", "old/hús.gdb/", "old"])
def test_a_geodatabase_is_one_input_and_no_folder(cli, name):
    Path("old/hús.gdb").mkdir(parents=True)
    for part in "a00000001.gdbtable", "a00000001.gdbtablx", "timestamps":
        Path("old/hús.gdb", part).write_bytes(b"\0")
    status, _, said = cli("convert --from isa --to isn93 -o new/", name)
    assert status == 1 and said.count("ogr2ogr -f GPKG") == 1 and "0 of 1 file" in said


def test_areas_go_to_csv_by_the_second_command():
    square = "POLYGON ((-7000 8000, -6990 8000, -6990 8010, -7000 8000))"
    geopandas.GeoSeries.from_wkt([square], crs=istown.crs("isa:en")).to_file("old.shp")
    message = refusal("old.shp", "new.csv")

    converted("old.shp", "new.gpkg", **TO_ISN93)
    paste(command_in(message.partition("For lines or areas")[2]))

    assert "313754.4919" in Path("new.csv").read_text("utf-8")
