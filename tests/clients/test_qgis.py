"""The CRSs, the script and the plugin in QGIS itself, against the report's formula."""

import ast
import csv
import json
import re
import shutil
import sys
import zipfile
from pathlib import Path

import ezdxf
import geopandas
import numpy as np
import pytest
import rasterio
from exports import CONICS, MIRRORS, TOLERANCE, case, check, exported, write_files
from qgis_pictures import OLD_LAYERS
from qgis_runner import VERSIONS, desktop, headless, in_one_session
from support import DATA, EAST, LAT, LON, NORTH, ROOT, across, close, forward, published_inverse
from systems.made_up_grids import EPSG, on_plane, write_grids

import istown

versions = pytest.mark.parametrize("version", VERSIONS)
ZIP = ROOT / "proj_data" / "istown_qgis.zip"
CIRCLE = "CurvePolygon (CircularString (7950 7000, 8050 7000, 7950 7000))"


def vertices(wkt):
    return np.array([p.split() for p in re.findall(r"-?\d[-\d. e]*", wkt)], float)


def convert(shapes, name="convertlayer", **parameters):
    defaults = {"TOWN": "isa", "AXES": "report"}
    return "algorithm", {"name": name, "shapes": shapes, **defaults, **parameters}


def test_the_zip_is_reproducible(cli, awkward):
    for name in "a.zip", "b.zip":
        assert cli("qgis-plugin -o", name)[0] == 0
    assert Path("a.zip").read_bytes() == Path("b.zip").read_bytes()


def test_the_zip_has_the_users_own_grids_in_ascii(cli, awkward):
    cli("qgis-plugin -o a.zip")
    with zipfile.ZipFile("a.zip") as archive:
        records = json.loads(archive.read("istown_qgis/towns.json"))
    assert len(records) == 42 and all(record["wkt"].isascii() for record in records)


def test_the_zip_needs_only_qgis_and_python_39(cli):
    cli("qgis-plugin -o a.zip")
    with zipfile.ZipFile("a.zip") as archive:
        sources = [archive.read(name) for name in archive.namelist() if name.endswith(".py")]
    modules = {
        getattr(node, "module", node.names[0].name).split(".")[0]
        for text in sources
        for node in ast.walk(ast.parse(text, feature_version=(3, 9)))
        if isinstance(node, ast.Import | ast.ImportFrom) and not getattr(node, "level", 0)
    }
    assert modules - sys.stdlib_module_names == {"qgis", "numpy", "osgeo"}


def test_the_zip_must_be_named_so(cli):
    status, _, err = cli("qgis-plugin -o a.txt")
    assert status == 1 and ".zip" in err


@versions
def test_exports_and_files(version):
    cases = exported(CONICS, "proj", "wkt", "wkt1", "prj") + exported(MIRRORS, "wkt")
    cases += [each for system in CONICS for each in write_files(system)]
    calls = [("to_isn93", {k: v for k, v in each.items() if k != "system"}) for each in cases]
    check(cases, headless(version, calls))


@versions
def test_the_script_replaces_the_released_entries_and_adds_nothing_twice(version, cli, awkward):
    shutil.copy(DATA / "release-0.1" / "qgis.txt", "old.py")
    cli("export --all --format qgis -o all.py"), cli("export nes:en --format qgis -o one.py")
    old, one, first = headless(
        version, [("script", {"file": f"{name}.py"}) for name in ("old", "one", "all")]
    )
    assert len(old) == len(one) == 6 and all(wkt.isascii() for _, wkt in one + first)
    cases = [case(s, name="".join(s) + " (") for s in CONICS + MIRRORS]
    calls = [("to_isn93", {"name": each["name"], "points": each["points"]}) for each in cases]
    second, *results = headless(version, [("script", {"file": "all.py"}), *calls])
    check(cases, results)
    names = [name for name, _ in first]
    assert second == first and len(names) == len(set(names)) == 42
    assert sum("DROP TABLE" in name for name in names) == 3
    for word in "isafjordur", "Ísafjörður", "isa":
        assert sum(word.lower() in name.lower() for name in names) == 3


@versions
def test_the_algorithms_in_all_systems(version):
    shutil.copy(ZIP, "plugin.zip")
    calls, expected = [("plugin", {})], []
    for code, suffix in CONICS + MIRRORS:
        town, isn93 = across(code, suffix)
        choice = {"TOWN": code, "AXES": suffix[1:] or "report"}
        there, back = ([f"Point ({x} {y})" for x, y in points.T] for points in (town, isn93))
        calls += [
            convert(there, **choice),
            convert(back, "converttotown", crs="EPSG:3057", **choice),
        ]
        expected += [isn93, town]
    for result, points in zip(headless(version, calls)[1:], expected, strict=True):
        close(vertices(",".join(result["shapes"])).T, points, TOLERANCE)
        assert result["names"] == ["Þúfa"] * 16


POINT, RAISED = ["Point (8000 7000)"], ["PointZM (8000 7000 10 4)"]
NATIONAL_POINT = [f"Point ({EAST} {NORTH})"]
LINE = ["LineString (8000 7000, 8100 7050)"]
IN_MAP_AXES = ["Point (7000 8000)", "Point (7100 8200)", "Point (7150 7900)"]
CALLS = {
    "arc": convert([CIRCLE]),
    "degrees": convert([CIRCLE], TARGET_CRS="EPSG:4326"),
    "up": convert(RAISED, HEIGHTS="ellipsoid", TARGET_CRS="EPSG:4659", OUTPUT="up.gpkg"),
    "down": convert(
        [f"PointZ ({LON} {LAT} 9.902)"], "converttotown", SOURCE_CRS="EPSG:4326", HEIGHTS="msl"
    ),
    "level": convert(RAISED),
    "mirror": convert(NATIONAL_POINT, "converttotown", crs="EPSG:3057", AXES="map", OUTPUT="m.shp"),
    "mirror.gpkg": convert(
        NATIONAL_POINT, "converttotown", crs="EPSG:3057", AXES="map", OUTPUT="mirror.gpkg"
    ),
    "swapped": convert(IN_MAP_AXES),
    "isn93.csv": convert(IN_MAP_AXES, AXES="map", OUTPUT="isn93.csv"),
    "outside": convert(["Point (-7000 8000)"]),
    "arrives outside": convert(NATIONAL_POINT, "converttotown", crs="EPSG:3057", TOWN="sig"),
    "rough": convert(POINT, TARGET_CRS="EPSG:3055"),
    "degrees.csv": convert(RAISED, HEIGHTS="msl", TARGET_CRS="EPSG:4659", OUTPUT="degrees.csv"),
    "town.csv": convert(NATIONAL_POINT, "converttotown", crs="EPSG:3057", OUTPUT="town.csv"),
    "line.csv": convert(LINE, OUTPUT="line.csv"),
}
#: By a pattern of the message.
REFUSALS = {
    "is_lmi_ISN93_ISN2016.tif.*the folder .*proj": convert(POINT, TARGET_CRS="EPSG:8088"),
    "is_lmi_ISN": convert(POINT, TARGET_CRS="EPSG:5325"),
    "lacks the Land Survey": convert(POINT, "converttotown", crs="EPSG:8086"),
    "no Z": convert(POINT, HEIGHTS="msl"),
    "No offset to msl": convert(RAISED, TOWN="sey", HEIGHTS="msl"),
    "has no CRS": convert(POINT, "converttotown"),
    "CRS is isa:en": convert(POINT, crs="WKT:" + istown.export("isa:en", "wkt1")),
    "Leave the CRS out": convert(POINT, "converttotown", crs="EPSG:3057", SOURCE_CRS="EPSG:4326"),
    "GeoJSON cannot": convert(POINT, "converttotown", crs="EPSG:3057", OUTPUT="a.geojson"),
    "cannot be transformed": convert(POINT, "converttotown", crs="EPSG:4326"),
    "skip a shift of (up to )?half a metre": convert(
        POINT,
        TARGET_CRS="PROJ:+proj=lcc +lat_0=65 +lon_0=-19 +lat_1=64.25 +lat_2=65.75 "
        "+x_0=2700000 +y_0=300000 +ellps=GRS80",
    ),
}


@pytest.fixture(scope="module", params=VERSIONS)
def found(request, tmp_path_factory):
    """The results of CALLS and REFUSALS. That of a CSV file has its first row too."""
    folder = tmp_path_factory.mktemp("qgis")
    results = in_one_session(request.param, folder, CALLS | REFUSALS)
    for path in folder.glob("*.csv"):
        results[path.name]["row"] = next(csv.DictReader(path.read_text("utf-8-sig").splitlines()))
    return results


@pytest.mark.parametrize("message", REFUSALS)
def test_refusals(found, message):
    assert re.search(message, found[message]["refused"])
    assert "Traceback" not in found[message]["refused"]


def test_an_arc_stays_an_arc_in_isn93(found):
    assert "CircularString" in found["arc"]["shapes"][0] and not found["arc"]["warnings"]
    close(vertices(found["arc"]["shapes"][0])[1], forward("isa", 8050, 7000), TOLERANCE)


def test_an_arc_becomes_segments_within_1_cm_in_degrees(found):
    x, y = istown.transform("lonlat", "isa", *vertices(found["degrees"]["shapes"][0]).T)
    close(np.hypot((x[1:] + x[:-1]) / 2 - 8000, (y[1:] + y[:-1]) / 2 - 7000), 50, 0.01)
    assert "segments" in found["degrees"]["warnings"]


def test_heights_from_a_town(found):
    close(vertices(found["up"]["shapes"][0]), [(LON, LAT, 73.767, 4)], 1e-9)


def test_heights_to_a_town(found):
    close(vertices(found["down"]["shapes"][0]), [(8000, 7000, 10)], TOLERANCE)


def test_heights_stay_unless_they_are_chosen(found):
    close(vertices(found["level"]["shapes"][0]), [(EAST, NORTH, 10, 4)], TOLERANCE)


def test_a_shapefile_in_a_mirror_image_gets_no_crs(found):
    close(vertices(found["mirror"]["shapes"][0]), [(7000, 8000)], TOLERANCE)
    assert not found["mirror"]["crs"] and "isa:en" in found["mirror"]["warnings"]


def test_a_geopackage_in_a_mirror_image_has_its_crs(found):
    assert found["mirror.gpkg"]["crs"] and not found["mirror.gpkg"]["warnings"]


def test_swapped_axes_are_told_and_the_right_ones_are_not(found):
    assert "3 of 3 points are in the sea; as isa:map" in found["swapped"]["warnings"]
    assert not found["isn93.csv"]["warnings"]


def test_a_table_has_the_attributes_and_then_metres_to_three_decimals(found):
    name, east, north = found["isn93.csv"]["row"].values()
    assert (name, float(east), float(north)) == ("Þúfa", 313754.492, 625509.160)


def test_a_feature_outside_the_town_is_told_with_what_it_fits(found):
    assert re.search("1 of 1 .* outside .* fits .*isa:en", found["outside"]["warnings"])


def test_a_feature_that_lands_outside_the_town_is_told(found):
    assert re.search("1 of 1 .* outside .* of sig", found["arrives outside"]["warnings"])


def test_a_rough_datum_step_is_told(found):
    assert "only good to" in found["rough"]["warnings"]


def test_a_table_has_degrees_to_nine_decimals_and_heights(found):
    row = found["degrees.csv"]["row"]
    close([float(row[name]) for name in ("lon", "lat", "z")], (LON, LAT, 9.902), 1e-9)


def test_a_table_names_its_columns_by_the_towns_axes(found):
    row = found["town.csv"]["row"]
    assert (float(row["north"]), float(row["west"])) == (8000, 7000)


def test_a_table_has_a_line_as_wkt(found):
    line = vertices(found["line.csv"]["row"]["wkt"])
    close(line.T, forward("isa", [8000, 8100], [7000, 7050]), 1e-3)


@versions
def test_the_shifts_both_ways_with_made_up_grid_files(version, monkeypatch):
    monkeypatch.setenv("PROJ_USER_WRITABLE_DIRECTORY", "absent")  # only QGIS is to find them
    write_grids("proj")
    calls, expected = {}, []
    for datum in "isn2004", "isn2016":
        crs, (x, y) = f"EPSG:{EPSG[datum][1]}", on_plane(datum, LON, LAT)
        calls[f"to {datum}"] = convert(POINT, TARGET_CRS=crs)
        calls[f"from {datum}"] = convert([f"Point ({x} {y})"], "converttotown", crs=crs)
        expected += [(x, y), (8000, 7000)]

    results = in_one_session(version, ".", calls)

    close([vertices(result["shapes"][0])[0] for result in results.values()], expected, 1e-4)


#: What is typed in the locator, and each system and point that it may mean.
TYPED = {
    "isa 8000 7000": [["isa", 8000, 7000]],
    "Ísafjörður:MAP 7000,5; 8000,25": [["isa:map", 7000.5, 8000.25]],
    "thingeyri:en −700.5 800": [["tin:en", -700.5, 800]],
    "hnifsdalur 8.000,5 7.000,5": [["isa", 8000.5, 7000.5]],
    "bil 1.200 1.500": [["bil", 1200, 1500], ["bil", 1.2, 1.5]],
    "isa 8000,7000": [],
    "isa:xy 8000 7000": [],
}


@pytest.fixture(scope="module")
def without_desktop(tmp_path_factory):
    """The locator and "Save in ISN93" in QGIS 3.22. The desktop tests run them in 3.40."""
    folder = tmp_path_factory.mktemp("qgis")
    (folder / "Hus_isn93.gpkg").write_bytes(b"old")
    (folder / "Hus_isn93_2.qml").write_bytes(b"old")
    calls = {text: ("locate", {"text": text}) for text in TYPED}
    calls["saved"] = "save", {"name": "Hus", "shape": "Point (7000 8000)", "system": "isa:map"}
    return in_one_session("3.22", folder, calls) | {"folder": folder}


@pytest.mark.parametrize("text", TYPED)
def test_the_locator_reads_what_is_typed(without_desktop, text):
    assert without_desktop[text] == TYPED[text]


def test_saving_converts_from_the_chosen_system(without_desktop):
    (name,) = without_desktop["saved"]
    frame = geopandas.read_file(without_desktop["folder"] / name, layer=Path(name).stem)

    assert frame.crs.to_epsg() == 3057
    close(frame.get_coordinates(), [(EAST, NORTH)], TOLERANCE)


def test_saving_takes_a_name_that_no_file_or_side_file_has(without_desktop):
    assert without_desktop["saved"] == ["Hus_isn93_3.gpkg"]
    assert (without_desktop["folder"] / "Hus_isn93.gpkg").read_bytes() == b"old"


@versions
def test_the_shift_is_made_when_qgis_has_the_files(version, national):
    shutil.copy(ZIP, "plugin.zip"), shutil.copytree(national, "proj")
    targets = ["EPSG:8088", "EPSG:5325"]
    expected = [istown.transform("isa", target, 8000, 7000) for target in targets]
    calls = [convert(["Point (8000 7000)"], TARGET_CRS=target) for target in targets]
    calls += [
        convert([f"Point ({x} {y})"], "converttotown", crs=target)
        for target, (x, y) in zip(targets, expected, strict=True)
    ]
    results = headless(version, [("plugin", {}), *calls])[1:]
    close([vertices(r["shapes"][0])[0] for r in results], expected + [(8000, 7000)] * 2, 1e-4)


@versions
@pytest.mark.filterwarnings("ignore:'crs' was not provided")
def test_a_model_saved_with_an_earlier_plugin(version):
    """It takes isa:map to ISN93 with ellipsoidal heights, and that back to isa:en."""
    shutil.copy(ZIP, "plugin.zip"), shutil.copy(DATA / "release-0.1" / "there-and-back.model3", ".")
    geopandas.GeoSeries.from_xy([7000], [8000], [10]).to_file("old.shp")
    files = {"old": "old.shp", "convertlayer:isn93": "new.shp", "converttotown:town": "back.shp"}
    call = "model", {"file": "there-and-back.model3", "parameters": files}
    assert headless(version, [("plugin", {}), call])[1] == [True, []]
    for name, expected in ("new.shp", (EAST, NORTH, 73.767)), ("back.shp", (-7000, 8000, 10)):
        close(geopandas.read_file(name).get_coordinates(include_z=True), [expected], 1e-4)


def check_landings(landings):
    """Each layer is named after its system, and took 8000 7000 to ISN93."""
    for label, landing in landings.items():
        code, _, axes = label.partition(":")
        en = (8000, 7000) if code == "nes" else (7000, -8000)
        close(
            landing, forward(code, *{"": (8000, 7000), "map": (7000, 8000), "en": en}[axes]), 1e-4
        )


@pytest.mark.filterwarnings("ignore:'crs' was not provided")
def test_a_new_user_on_the_desktop():
    shutil.copy(ZIP, "plugin.zip")
    geopandas.GeoSeries.from_xy([7000, 7100], [8000, 8100]).to_file("old.shp")
    grid = {"width": 4, "height": 4, "count": 1, "dtype": "uint8"}
    rasterio.open(
        "scan.tif", "w", transform=rasterio.Affine(9, 0, -7e3, 0, -9, 8e3), **grid
    ).close()
    seen = desktop("new_user")
    assert {"Set town grid…", "Copy town coordinates", "istown"} <= set(seen["added"])
    assert seen["left"][0] == seen["left"][1]
    assert any("First select" in message for message in seen["no layer"])
    assert seen["cancelled"] == [False, 0]
    assert any(re.search("Shown as isa:map .*among the houses", text) for text in seen["dialog"])
    assert [name.split()[0] for name in seen["kept"]] == ["isa:map"]
    close([seen["preview"][0], seen["located"], seen["raster"]], [(EAST, NORTH)] * 3, 1e-4)
    close(seen["preview"][1], forward("isa", 8050, 7050), 1)
    text, pixel = seen["copied"]
    close(list(map(float, text.split())), (7000, 8000), 2 * pixel)
    close(seen["landings"].pop("old"), forward("isa", 7000, 8000), 1e-4)
    assert len(seen["landings"]) == 39
    check_landings(seen["landings"])
    for name in "exported.gpkg", "converted.gpkg":
        frame = geopandas.read_file(name)
        assert frame.crs.to_epsg() == 3057
        close(frame.geometry[0].coords[0], (EAST, NORTH), TOLERANCE)


def check_slope(file, lift=0):
    """Against the plane that examples/slope.asc keeps within 2 m of."""
    with rasterio.open(file) as result:
        assert result.crs.to_epsg() == 3057 and result.res == (25, 25)
        row, column = result.index(*forward("isa", 9025, 7550))
        north, west = published_inverse("isa", *result.xy(row, column))
        expected = 60 + 7 * (west - 7412.5) / 25 + 11 * (north - 8912.5) / 25 + lift
        close(result.read(1)[row, column], expected, 2)
        assert result.read(1, masked=True).count() == 120


@versions
def test_rasters_and_their_warning_about_axes(version):
    shutil.copy(ZIP, "plugin.zip"), shutil.copy(ROOT / "examples/slope.asc", ".")
    calls = [
        ("raster", {"INPUT": "slope.asc", "OUTPUT": "up.tif", "HEIGHTS": 1}),
        ("raster", {"INPUT": "slope.asc", "OUTPUT": "wrong.tif", "AXES": 0}),
    ]
    _, right, wrong = headless(version, [("plugin", {}), *calls])
    check_slope("up.tif", 63.767)
    assert not right and "m up would lie in the sea; as isa:map" in wrong


def test_a_pile_of_layers_goes_to_isn93_in_one_dialog():
    shutil.copy(ZIP, "plugin.zip"), shutil.copy(ROOT / "examples/slope.asc", ".")
    west, north = np.array([7000, 7100, 7150, 7200]), np.array([8000, 8200, 7900, 8400])
    drawing = ezdxf.new()
    for point in zip(west, north, strict=True):
        drawing.modelspace().add_point(point)
    drawing.modelspace().add_lwpolyline(list(zip(west, north, strict=True)))
    drawing.saveas("old.dxf")
    seen = desktop("pile")
    candidates = istown.identify(west, north)
    assert [label for label, _ in seen["ranking"]] == [each.system for each in candidates]
    close([score for _, score in seen["ranking"]], [each.score for each in candidates], 1e-6)
    assert any(text.startswith("Shown as isa:map") for text in seen["said"])
    assert any("Saved 2 of 2" in text for text in seen["messages"])
    assert seen["project"] == [6, "EPSG:3057"]
    for name in "old_isn93_points", "old_isn93_lines":
        frame = geopandas.read_file("new/old_isn93.gpkg", layer=name)
        close(frame.get_coordinates().T, forward("isa", north, west), TOLERANCE)
    assert len(geopandas.read_file("new/old_isn93.gpkg", layer="layer_styles")) == 2
    check_slope("new/slope_isn93.tif")
    assert (seen["nothing"], seen["saved"], seen["renamed"]) == (False, True, True)
    for finished, log in seen["convertlayer"], seen["convertraster"]:
        assert finished and "#ff0000" not in log
    assert seen["snapped"] == "7000,000 8000,000"
    assert seen["typed"] == [[[1200, 1500], [1.2, 1.5]], [[8000.5, 7000]]]


def test_second_thoughts_lose_nothing():
    shutil.copy(ZIP, "plugin.zip")
    drawing = ezdxf.new()
    drawing.modelspace().add_point((7000, 8000))
    drawing.modelspace().add_line((7000, 8000), (7100, 8200))
    drawing.saveas("old.dxf")
    rasters = [("today.tif", 4, EAST, NORTH, 3057), ("large.tif", 12000, 7000, 9000, None)]
    for name, side, left, top, crs in rasters:
        grid = {"width": side, "height": side, "count": 1, "dtype": "uint8", "compress": "lzw"}
        place = rasterio.Affine(0.1, 0, left, 0, -0.1, top)
        rasterio.open(name, "w", transform=place, crs=crs and f"EPSG:{crs}", **grid).close()
    seen = desktop("second_thoughts")
    said, may_keep = seen["today"]
    assert "It has the CRS EPSG:3057" in said and not may_keep
    assert (seen["default"], seen["chosen"]) == ("EPSG:3057", "EPSG:32627")
    assert "convert each of its layers" in seen["convertlayer"][1]
    assert seen["cancelled"] == [0, []]


def test_an_upgrade_mends_a_damaged_profile_and_project():
    shutil.copy(ZIP, "plugin.zip"), shutil.copy(DATA / "release-0.1" / "qgis.txt", "released.py")
    desktop("old_user")
    seen = desktop("upgrade")
    assert sorted(name.split()[0] for name in seen["entries"]) == sorted(seen["landings"])
    assert len(seen["landings"]) == 6
    check_landings(seen["landings"])


@pytest.mark.filterwarnings("ignore::rasterio.errors.NotGeoreferencedWarning")
def test_the_manuals_steps_for_text_and_scans():
    shutil.copy(ZIP, "plugin.zip"), shutil.copy(OLD_LAYERS / "survey.csv", ".")
    rasterio.open("plain.tif", "w", width=400, height=400, count=1, dtype="uint8").close()
    seen = desktop("manual")
    east, north = forward("isa", 8000.5, 7000.5)
    close(seen["text"], (east, north), 1e-4)
    assert seen["letters"] == "Þúfa"
    close(seen["scan"], (EAST, NORTH), 1)
    close(seen["isn2016"], (east + 2_200_000, north - 200_000), 1e-3)  # the shift is skipped
