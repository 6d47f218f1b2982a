"""The dialog "Set town grid…" without a screen: each layer's grid, and what is saved."""

import contextlib
import csv
import math
import re
import shutil
import sqlite3
import zipfile
from pathlib import Path

import ezdxf
import geopandas
import numpy as np
import openpyxl
import pyogrio
import pytest
import rasterio
from ezdxf.enums import TextEntityAlignment
from qgis_pictures import OLD_LAYERS, count_colour, share_alike
from qgis_runner import VERSIONS, in_one_session
from support import close, forward, run, tool

pytestmark = pytest.mark.filterwarnings("ignore:'crs' was not provided")
#: The first point of each layer in ISN93, by the report's formula.
FIRST_POINTS = {
    "flateyri": (295555.983, 624419.985),
    "sudureyri": (295919.002, 633025.022),
    "seydisfjordur": (732924.959, 538444.950),
}
#: From the report's Table 2.
ISA_TO_ELLIPSOID = 63.767
WEST, NORTH_OF_GRID = [7139.6, 7191.6, 7050], [7986.8, 8267.2, 8100]
#: The columns of layers with a fid that cannot be the key of a GeoPackage.
FIDS = {
    "text_fid": {"FID": ["a", "b", "b"], "nafn": ["A", "B", "C"]},
    "falling_fid": {"fid": [3, 2, -1], "nafn": ["A", "B", "C"]},
    "last_fid": {"nafn": ["A", "B", "C"], "fid": [1.5, 2.5, 2.5]},
}
WITH_FID = ["fid_third", "merged", *FIDS]
LABELS = ["columns", "expressions", "rules", "Move Label"]
DRAWINGS = {"dxf": "colours.dxf", "dgn": "colours.dgn", "tab": "colours.tab"}
MAPINFO_TEXT = """Version 300
Charset "Neutral"
CoordSys NonEarth Units "m" Bounds (0, 0) (20000, 20000)
Columns 1
  nr Integer
Data
Text "Þúfa"
  7100 8100 7140 8110
  Font ("Arial",0,0,16711680)
  Justify Center
"""
ANGLES = ["symbol angle", "symbol column", "label angle", "label column"]
EXPRESSIONS = {
    "generator": ("generator", 'make_line($geometry, make_point("lx", "ly"))'),
    "sound generator": ("generator", 'make_line($geometry, make_point($x + "nr", $y))'),
    "id rule": ("rule", "$id < 3"),
    "sound rule": ("rule", "nr < 3"),
}
TWO_TOWNS = ["flateyri.shp", "sudureyri.shp"]
FAR_TOWNS = ["isafjordur.shp", "seydisfjordur.shp"]


def files(*names, **steps):
    return {"story": "files", "names": names, **steps}


def in_isa(*names, **steps):
    return files(*names, placed=dict.fromkeys(names, "isa:map"), **steps)


STORIES = {
    "placed": files(*TWO_TOWNS, placed={"flateyri.shp": "fla:map", "sudureyri.shp": "sue:map"}),
    "two towns": files(*TWO_TOWNS, confirm=True),
    "far towns": files(*FAR_TOWNS),
    "forced": files(*TWO_TOWNS, grid="sue:map"),
    "forced far": files(*FAR_TOWNS, grid="isa:map"),
    "stranger": files("isafjordur.shp", "named.shp", "colours.dxf", "sudureyri.shp", confirm=True),
    "one": files("isafjordur.shp"),
    "unsure alone": files("one_point.shp"),
    "unsure": files("isafjordur.shp", "one_point.shp"),
    "confirmed": files("isafjordur.shp", "one_point.shp", confirm=True),
    "misplaced": files("isafjordur.shp", placed={"isafjordur.shp": "bil:en"}),
    "today": files("isafjordur.shp", "today.shp"),
    "today forced": files("isafjordur.shp", "today.shp", "bare.shp", "gps.shp", grid="isa:map"),
    "bare": files("bare.shp"),
    "strays": files("strays.shp"),
    "false crs": files("false_crs.shp"),
    "nonearth": {"story": "local_crs", "name": "nonearth.tab"},
    "local_cs": {"story": "local_crs", "name": "local_cs.shp"},
    **{name: in_isa(f"{name}.shp") for name in WITH_FID},
    **{f"tool {name}": {"story": "by_the_tool", "name": f"{name}.shp"} for name in WITH_FID},
    "tool dxf": {"story": "by_the_tool", "name": "colours.dxf"},
    "keyed": in_isa("keyed.gpkg"),
    **{kind: in_isa(name) for kind, name in DRAWINGS.items()},
    "texts": in_isa("texts.dxf"),
    "texts unmirrored": files("texts_en.dxf", placed={"texts_en.dxf": "isa:en"}),
    "mapinfo text": in_isa("text.mif"),
    "block": in_isa("block.dxf"),
    **{how: {"story": "moved_labels", "how": how} for how in LABELS},
    **{how: {"story": "styled", "how": how, "name": "nes.shp", "grid": "nes:en"} for how in ANGLES},
    **{
        story: {"story": "styled", "how": how, "expression": expression}
        for story, (how, expression) in EXPRESSIONS.items()
    },
    "same ids": {"story": "styled", "how": "rule", "expression": "$id < 6", "name": "keyed.gpkg"},
    "corrected": {"story": "saved_twice", "first_grid": "isa"},
    "repeated": {"story": "saved_twice", "first_grid": "isa:map"},
    "removed": {"story": "saved_twice", "first_grid": "isa", "remove": True},
    **{
        place: {"story": "in_a_group", "selected": number}
        for number, place in enumerate(["top", "middle", "bottom"])
    },
    "white dgn": in_isa("white.dgn"),
    "capitals": in_isa("capitals.geojson"),
    "tool capitals": {"story": "by_the_tool", "name": "capitals.geojson"},
    "stranger unconfirmed": files("isafjordur.shp", "named.shp", "colours.dxf", "sudureyri.shp"),
    "filtered": {"story": "filtered", "subset": "nr < 4"},
    "idle filter": {"story": "filtered", "subset": "nr < 400"},
    "heights": in_isa("raised.shp", "voids.asc", "isafjordur.shp", "rgb.tif", heights="ellipsoid"),
    "z values": in_isa("raised.shp", "isafjordur.shp", "rgb.tif", heights="ellipsoid"),
    "heights stay": in_isa("raised.shp"),
    "no msl": files("raised_sey.shp", "raised.shp", confirm=True, heights="msl"),
    "grey heights": {"story": "coloured_heights", "ramp": False},
    "ramp heights": {"story": "coloured_heights", "ramp": True},
    **{
        story: {"story": "text_file", "name": name, "encoding": encoding, "points_as": suffix}
        for story, name, encoding, suffix in [
            ("csv", "survey.csv", "windows-1252", ".csv"),
            ("xlsx", "survey.csv", "windows-1252", ".xlsx"),
            ("wrong encoding", "survey.csv", "UTF-8", ".csv"),
            ("formula csv", "formula.csv", "UTF-8", ".csv"),
            ("formula xlsx", "formula.csv", "UTF-8", ".xlsx"),
        ]
    },
    **{
        story: {"story": story}
        for story in (
            *("one_changed", "one_unticked", "kept", "one_part_placed", "one_part_selected"),
            *("drawing_reopened", "points_above_a_scan", "today_between", "hidden_layer"),
            *("virtual_field", "decimal_fid", "full_disk", "moved_callout", "zipped_drawings"),
            *("moved_diagram", "custom_order", "namesakes", "kept_in_another_town"),
            *("named_parts", "faded_group", "relation_and_themes"),
        )
    },
}


def write_layers():
    def write(name, columns=None, z=None, crs=None):
        points = geopandas.points_from_xy(WEST, NORTH_OF_GRID, z)
        geopandas.GeoDataFrame(columns or {"nr": [1, 2, 3]}, geometry=points, crs=crs).to_file(name)

    for name, columns in FIDS.items():
        write(f"{name}.shp", columns)
    write("keyed.gpkg", {"fid": [5, 7, 9], "nafn": ["A", "B", "C"]})
    write("capitals.geojson", {"Nafn": ["A", "B", "C"], "other": ["a", "b", "c"]})
    Path("capitals.geojson").write_text(
        Path("capitals.geojson").read_text().replace("other", "nafn")
    )
    geopandas.GeoDataFrame({"nr": [1]}, geometry=geopandas.points_from_xy([0], [0])).to_file(
        "nes.shp"
    )
    write("raised.shp", z=[2, 3, 4])
    geopandas.GeoSeries.from_xy([8000], [8010]).to_file("one_point.shp")  # swapped, it moves 14 m
    sey = geopandas.read_file("seydisfjordur.shp")
    sey.set_geometry(sey.force_3d(5)).to_file("raised_sey.shp")
    today, old = geopandas.read_file("today.shp"), geopandas.read_file("isafjordur.shp")
    today.to_crs(4326).to_file("gps.shp")
    today.set_crs(None, allow_override=True).to_file("bare.shp")
    east = [313700 + n if n % 3 else -900_000 - n for n in range(20)]  # every third is far away
    geopandas.GeoSeries.from_xy(east, [625600] * 20, crs=3057).to_file("strays.shp")
    old.set_crs(3057).to_file("false_crs.shp")
    old.to_file("local_cs.shp")
    Path("local_cs.prj").write_text('LOCAL_CS["Bæjarkerfi",UNIT["Meter",1.0]]', "utf-8")
    Path("formula.csv").write_text('x;y;nafn\n7000;8000;=1+1\n7050;8100;"a;b"\n', "utf-8")


def write_drawings():
    for name, sign in ("texts.dxf", 1), ("texts_en.dxf", -1):
        drawing = ezdxf.new()
        text = drawing.modelspace().add_text('Þúfa "A"', height=8, rotation=20)
        text.set_placement((sign * 7100, 8100), align=TextEntityAlignment.MIDDLE_CENTER)
        text.dxf.insert, text.dxf.color = (sign * 7080, 8090), 1
        drawing.saveas(name)
    drawing = ezdxf.new()
    block = drawing.blocks.new("tree")
    block.add_point((0, 0)), block.add_line((0, 0), (5, 5))
    drawing.modelspace().add_blockref("tree", (7050, 8050))
    drawing.modelspace().add_line((7000, 8000), (7100, 8100))
    drawing.saveas("block.dxf")
    with zipfile.ZipFile("drawings.zip", "w") as archive:
        archive.write("colours.dxf"), archive.write("texts.dxf")
    Path("text.mif").write_text(MAPINFO_TEXT, "cp1252"), Path("text.mid").write_text("1\n")
    tool("ogr2ogr")
    run("ogr2ogr", "-f", "MapInfo File", "colours.tab", "colours.dxf", check=True)
    colours = "SELECT CAST(FID + 1 AS integer) AS ColorIndex, Text FROM entities"
    run("ogr2ogr", "-f", "DGN", "-sql", colours, "colours.dgn", "colours.dxf", check=True)
    white = "SELECT 0 AS ColorIndex, Text FROM entities"
    run("ogr2ogr", "-f", "DGN", "-sql", white, "white.dgn", "texts.dxf", check=True)


@pytest.fixture(scope="module", params=VERSIONS)
def session(request, tmp_path_factory):
    """The folder of one QGIS session, and what the user saw in each story."""
    folder = tmp_path_factory.mktemp("qgis")
    shutil.copytree(OLD_LAYERS, folder, dirs_exist_ok=True)
    with contextlib.chdir(folder):
        write_layers(), write_drawings()
    calls = {name: ("story", {"into": name, **steps}) for name, steps in STORIES.items()}
    calls["faults"] = "faults_of_geopackages", {"pattern": "*/*.gpkg"}
    return folder, in_one_session(request.param, folder, calls)


@pytest.fixture
def seen(session, isolated, monkeypatch):
    folder, results = session
    monkeypatch.chdir(folder)
    return results


def saved(story, name, part=""):
    return geopandas.read_file(f"{story}/{name}_isn93.gpkg", layer=f"{name}_isn93{part}")


def saved_files(story):
    """QGIS keeps files such as NAME.gpkg-wal while it has a GeoPackage open."""
    files = (path for path in Path(story).iterdir() if path.suffix != ".png")
    return sorted({re.sub("-(wal|shm)$", "", path.name) for path in files})


def in_isn93(west, north):
    return np.array(forward("isa", north, west))


def grids(seen):
    return {name: row["grid"].partition(",")[0] for name, row in seen["rows"].items()}


def looks_alike(story, old="old", new="new"):
    return share_alike(f"{story}/{old}.png", f"{story}/{new}.png")


# Each layer's own grid


@pytest.mark.parametrize(
    ("story", "name"),
    [
        *[(story, name) for story in ("placed", "two towns") for name in ("flateyri", "sudureyri")],
        ("far towns", "seydisfjordur"),
        ("stranger", "sudureyri"),
    ],
)
def test_each_layer_is_saved_from_its_own_grid(seen, story, name):
    close(saved(story, name).geometry[0].coords[0], FIRST_POINTS[name], 1e-3)


@pytest.mark.parametrize(
    "story",
    [
        *("placed", "two towns", "far towns", "one", "today", "false crs", "idle filter", "csv"),
        *("xlsx", "z values", "points_above_a_scan", "one_unticked", "repeated"),
        *("sound generator", "sound rule", "same ids", "top", "middle", "namesakes"),
        *(*DRAWINGS, *WITH_FID, *LABELS),
    ],
)
def test_sound_layers_are_saved_without_a_warning(seen, story):
    assert seen[story]["is green"], seen[story]["message"]


def test_a_placed_layer_keeps_its_grid(seen):
    assert seen["placed"]["crs"] == {"flateyri": "fla:map", "sudureyri": "sue:map"}


def test_the_list_gives_the_reason_for_each_grid(seen):
    why = seen["far towns"]["rows"]["isafjordur"]["why"]
    assert why == "Best: isa:map in Ísafjörður; all are among the houses."


def test_one_layer_has_no_list(seen):
    assert not seen["one"]["has list"] and seen["two towns"]["has list"]


def test_one_layer_can_be_changed(seen):
    assert grids(seen["one_changed"]) == {"isafjordur": "isa:map", "flateyri": "sue:map"}


def test_all_layers_can_be_changed_at_once(seen):
    assert grids(seen["forced"]) == {"flateyri": "sue:map", "sudureyri": "sue:map"}


@pytest.mark.parametrize(
    ("story", "name", "better"),
    [("forced", "flateyri", "fla:map"), ("forced far", "seydisfjordur", "sey:map")],
)
def test_a_layer_that_fits_another_town_much_better_is_named(seen, story, name, better):
    assert f"It fits {better}" in seen[story]["rows"][name]["why"]
    assert f"{name}: It fits {better}" in seen[story]["message"] and not seen[story]["is green"]


def test_a_layer_that_is_placed_in_the_wrong_town_is_marked(seen):
    row = seen["kept_in_another_town"]["rows"]["seydisfjordur"]
    assert row["grid"].startswith("isa:map") and row["state"] == "Check it"


@pytest.mark.parametrize("where", ["message", "message of keep"])
def test_a_layer_that_is_placed_in_the_wrong_town_is_named(seen, where):
    assert "seydisfjordur: It fits sey:map" in seen["kept_in_another_town"][where]


def test_a_doubt_speaks_of_the_selected_layers_and_of_no_command(seen):
    why = seen["stranger unconfirmed"]["rows"]["sudureyri"]["why"]
    assert "than its neighbours" in why and "command" not in why


def test_a_confirmed_layer_no_longer_shows_the_doubt(seen):
    row = seen["confirmed"]["rows"]["one_point"]
    assert (row["state"], row["why"]) == ("Ready", "You confirmed this grid.")


def test_an_unticked_layer_is_not_saved(seen):
    assert saved_files("one_unticked") == ["isafjordur_isn93.gpkg"]


def test_an_unsure_layer_is_marked(seen):
    assert seen["unsure"]["rows"]["one_point"]["state"] == "Not sure"


def test_an_unsure_layer_is_not_saved_and_is_named(seen):
    assert saved_files("unsure") == ["isafjordur_isn93.gpkg"]
    assert "not confirmed: one_point" in seen["unsure"]["message"]


def test_an_unsure_layer_gets_its_old_crs_back(seen):
    assert seen["unsure"]["crs"] == {"isafjordur": "isa:map", "one_point": ""}


def test_an_unsure_layer_alone_cannot_be_saved(seen):
    assert not seen["unsure alone"]["may save"] and not saved_files("unsure alone")


def test_an_unsure_layer_is_saved_once_it_is_confirmed(seen):
    assert saved_files("confirmed") == ["isafjordur_isn93.gpkg", "one_point_isn93.gpkg"]


def test_keep_does_not_place_an_unsure_layer(seen):
    crss, message = seen["kept"]
    assert crss == ["isa:map", ""] and "one_point" in message


def test_a_layer_outside_the_grid_that_it_is_placed_in_must_be_confirmed(seen):
    assert not seen["misplaced"]["may save"] and "placed in bil:en" in seen["misplaced"]["text"]


def test_a_layer_in_isn93_is_left_alone_and_named(seen):
    assert seen["today"]["crs"]["today"] == "EPSG:3057"
    assert "Left alone: today." in seen["today"]["message"]


def test_a_layer_in_isn93_does_not_disturb_the_ranking(seen):
    assert seen["today"]["rows"]["isafjordur"]["why"].startswith("Best: isa:map")


def test_a_grid_for_all_passes_over_layers_in_national_systems(seen):
    assert saved_files("today forced") == ["isafjordur_isn93.gpkg"]


def test_isn93_numbers_without_a_crs_get_no_town_grid(seen):
    assert not seen["bare"]["may save"] and "EPSG:3057" in seen["bare"]["text"]


def test_a_layer_is_not_told_to_get_the_crs_that_it_has(seen):
    assert seen["strays"]["text"].startswith("It has the CRS EPSG:3057")


def test_town_numbers_under_the_crs_of_isn93_get_their_grid(seen):
    assert grids(seen["false crs"]) == {"false_crs": "isa:map"}
    assert "which this replaces" in seen["false crs"]["text"]


@pytest.mark.parametrize("story", ["nonearth", "local_cs"])
def test_a_project_crs_that_does_not_lead_to_isn93_is_replaced(seen, story):
    assert seen[story]["crs"] == "EPSG:3057"
    close(seen[story]["centre"], (313682, 625609), 50)


@pytest.mark.parametrize("story", ["nonearth", "local_cs"])
def test_cancel_brings_a_local_crs_back(seen, story):
    assert seen[story]["is undone"]


def test_the_parts_of_a_drawing_follow_the_part_that_is_placed(seen):
    assert grids(seen["one_part_placed"]) == {"colours": "isa"}


# Attributes


@pytest.mark.parametrize("name", WITH_FID)
@pytest.mark.parametrize("file", ["{0}/{0}_isn93.gpkg", "tool {0}/0.gpkg"])
def test_attributes_survive_a_column_called_fid(seen, name, file):
    old = pyogrio.read_dataframe(f"{name}.shp", read_geometry=False)
    new = pyogrio.read_dataframe(file.format(name), layer=0, read_geometry=False)
    assert new.to_dict("split") == old.to_dict("split")


def test_the_key_of_a_geopackage_stays_its_key(seen):
    new = pyogrio.read_dataframe("keyed/keyed_isn93.gpkg", layer=0, fid_as_index=True)
    assert new["nafn"].to_dict() == {5: "A", 7: "B", 9: "C"}


def test_a_decimal_fid_and_a_column_called_geom_are_kept(seen):
    with contextlib.closing(sqlite3.connect("decimal_fid/scratch_isn93.gpkg")) as file:
        assert file.execute("SELECT fid, geom FROM scratch_isn93").fetchall() == [(1.5, "Þúfa")]


@pytest.mark.parametrize("file", ["capitals/capitals_isn93.gpkg", "tool capitals/0.gpkg"])
def test_columns_that_differ_only_in_capitals_are_both_kept(seen, file):
    new = pyogrio.read_dataframe(file, layer=0, read_geometry=False)
    assert new.to_dict("list") == {"Nafn": ["A", "B", "C"], "nafn_new": ["a", "b", "c"]}


def test_a_renamed_column_is_named(seen):
    assert "The column nafn is now called nafn_new" in seen["capitals"]["message"]


def test_a_virtual_field_becomes_one_plain_column(seen):
    assert seen["virtual_field"]["columns"] == ["fid", "nr", "lx", "ly", "twice"]


def test_every_geopackage_is_valid(seen):
    assert len(seen["faults"]) > len(WITH_FID)
    assert {file: faults for file, faults in seen["faults"].items() if faults} == {}


def test_nothing_is_left_after_a_failure(seen):
    assert "isafjordur: not saved" in seen["full_disk"]["message"]
    assert not saved_files("full_disk") and seen["full_disk"]["tree"] == ["isafjordur"]


def test_a_filter_that_left_features_out_is_named(seen):
    assert "filter nr < 4, so only 3 of 12" in seen["filtered"]["message"]
    assert not seen["filtered"]["is green"]


def test_a_message_shows_the_users_text_as_text(seen):
    assert "nr &lt; 4" in seen["filtered"]["html"]


# Drawings


@pytest.mark.parametrize("kind", DRAWINGS)
def test_a_drawing_becomes_one_geopackage_with_named_parts(seen, kind):
    assert saved_files(kind) == ["colours_isn93.gpkg"]
    tables = {name for name, _ in pyogrio.list_layers(f"{kind}/colours_isn93.gpkg")}
    parts = {f"colours_isn93_{part}" for part in ("points", "lines", "areas")}
    assert tables == parts | {"layer_styles"}


@pytest.mark.parametrize("kind", DRAWINGS)
def test_a_drawing_looks_as_it_did(seen, kind):
    (corners,) = seen[kind]["new labels"].values()  # QGIS does not draw the old text
    assert share_alike(f"{kind}/old.png", f"{kind}/new.png", apart_from=corners) > 0.98


@pytest.mark.parametrize("colour", [(255, 0, 0), (0, 0, 255), (255, 127, 0)])
def test_the_geopackage_of_a_drawing_has_its_colours_in_a_new_project(seen, colour):
    assert count_colour("drawing_reopened/reopened.png", colour) > 50


def test_a_column_holds_the_colours_of_a_drawing(seen):
    colours = saved("dxf", "colours", "_lines")["colour"].tolist()
    assert colours == ["#ff0000"] * 4 + ["#0000ff", "#000000"]


@pytest.mark.parametrize("kind", DRAWINGS)
def test_a_mirrored_text_lies_along_the_same_line_and_reads_from_the_left(seen, kind):
    start = in_isn93(7177, 8017)
    end = in_isn93(7177 + math.cos(math.radians(30)), 8017 + math.sin(math.radians(30)))
    first, second, *_ = np.array(seen[kind]["new labels"]["Gata"])
    close((second - first) / np.hypot(*(second - first)), start - end, 0.01)


@pytest.mark.parametrize("kind", ["dxf", "dgn"])
def test_a_text_keeps_its_height(seen, kind):
    close(saved(kind, "colours", "_points")["text_height"][0], 6, 0.01)


def test_a_text_is_drawn_at_its_height(seen):
    first, *_, last = np.array(seen["dxf"]["new labels"]["Gata"])
    assert 6 < np.hypot(*(last - first)) < 12  # a line of text is higher than its capitals


@pytest.mark.parametrize("story", ["texts", "texts unmirrored"])
def test_a_centred_text_with_icelandic_letters_stays_centred_on_its_place(seen, story):
    close(np.mean(seen[story]["new labels"]['Þúfa "A"'], axis=0), in_isn93(7100, 8100), 2)


def test_a_centred_mapinfo_text_starts_at_the_corner_of_its_box(seen):
    _, lower_right, *_ = seen["mapinfo text"]["new labels"]["Þúfa"]  # the axes are mirrored
    close(lower_right, in_isn93(7100, 8100), 3)


def test_a_text_keeps_its_colour(seen):
    assert count_colour("texts/new.png", (255, 0, 0)) > 50


def test_two_drawings_in_one_zip_keep_their_own_texts(seen):
    assert set(seen["zipped_drawings"]["new labels"]) == {"Gata", 'Þúfa "A"'}


def test_a_block_that_qgis_cannot_show_is_named(seen):
    assert "lacks 1 of its 2 entities" in seen["block"]["message"]
    assert not seen["block"]["is green"]


def test_the_parts_that_were_not_selected_are_named(seen):
    assert "colours: The saved file lacks 2 of its 8" in seen["one_part_selected"]["message"]
    assert not seen["one_part_selected"]["is green"]


def test_one_part_of_a_drawing_in_a_group_is_named_after_its_file(seen):
    assert saved_files("one_part_selected") == ["colours_isn93.gpkg"]


def test_the_parts_of_a_drawing_keep_the_names_that_the_user_gave_them(seen):
    assert seen["named_parts"]["tree"][0] == {"Saved in ISN93": ["Skolp_isn93", "Vatn_isn93"]}


def test_a_dgn_text_in_colour_0_is_black_on_a_white_map(seen):
    assert (
        count_colour("white dgn/new.png", (0, 0, 0))
        > count_colour("white dgn/old.png", (0, 0, 0)) + 50
    )


# The look


def test_the_results_are_in_a_group_in_their_order_and_the_originals_are_hidden(seen):
    assert seen["points_above_a_scan"]["tree"] == [
        {"Saved in ISN93": ["isafjordur_isn93", "rgb_isn93"]},
        {"old": ["(isafjordur)", "(rgb)"]},
    ]


@pytest.mark.parametrize("story", ["points_above_a_scan", "today_between", "grey heights"])
def test_the_map_looks_as_it_did(seen, story):
    assert looks_alike(story) > 0.85


def test_a_colour_ramp_follows_the_converted_heights(seen):
    assert looks_alike("ramp heights") > 0.85


def test_each_result_keeps_its_side_of_a_layer_that_is_left_alone(seen):
    assert seen["today_between"]["tree"] == [
        *({"Saved in ISN93": ["isafjordur_isn93"]}, "(isafjordur)", "today"),
        *({"Saved in ISN93 (2)": ["rgb_isn93"]}, "(rgb)"),
    ]


@pytest.mark.parametrize(
    ("story", "groups"), [("top", ["Saved in ISN93", "old"]), ("bottom", ["old", "Saved in ISN93"])]
)
def test_a_result_goes_outside_the_old_group_if_the_order_allows_it(seen, story, groups):
    assert [name for group in seen[story]["tree"] for name in group] == groups


def test_a_result_that_must_stay_in_the_old_group_is_named(seen):
    inside = ["isafjordur", {"Saved in ISN93": ["named_isn93"]}, "(named)", "rgb"]
    assert seen["middle"]["tree"] == [{"old": inside}]
    assert "inside these groups: old." in seen["middle"]["message"]


def test_layers_of_one_name_are_told_apart_by_their_groups(seen):
    assert seen["namesakes"]["tree"][0] == {
        "Saved in ISN93": ["Flateyri_Hús_isn93", "Eyri_Hús_isn93"]
    }


@pytest.mark.parametrize("story", ["corrected", "repeated"])
def test_a_second_save_is_shown_in_place_of_the_first(seen, story):
    group = {"Saved in ISN93": ["isafjordur_isn93_2", "(isafjordur_isn93)", "rgb_isn93"]}
    assert seen[story]["tree"] == [group, "(isafjordur)", "(rgb)"]


def test_a_second_save_is_shown_in_its_place_after_the_first_was_removed(seen):
    assert seen["removed"]["tree"][0] == {"Saved in ISN93": ["isafjordur_isn93_2", "rgb_isn93"]}


@pytest.mark.parametrize(
    ("story", "text"),
    [
        ("corrected", "The earlier result isafjordur_isn93 was saved from isa,"),
        ("repeated", "earlier results are now hidden: isafjordur_isn93."),
    ],
)
def test_the_earlier_result_is_named(seen, story, text):
    assert text in seen[story]["message"]


@pytest.mark.parametrize("how", ANGLES)
def test_angles_are_named_with_the_turn_of_the_grid(seen, how):
    east, north = np.subtract(forward("nes", 0, 1000), forward("nes", 0, 0))
    turn = math.degrees(math.atan2(east, north))
    assert f"Its {how.split()[0]}s have angles" in seen[how]["message"]
    assert f"{'add' if turn > 0 else 'subtract'} {abs(turn):.1f}°" in seen[how]["message"]


@pytest.mark.parametrize(
    ("story", "text"),
    [
        ("generator", "named: Its style has a geometry generator"),
        ("id rule", "named: Its style uses $id"),
        ("relation_and_themes", "relations still use the old layers: Owners."),
        ("relation_and_themes", "themes still show the old layers: Houses."),
        ("faded_group", "opacity or the effects of these groups: faded."),
    ],
)
def test_what_does_not_follow_the_new_layer_gets_a_warning(seen, story, text):
    if seen[story] is None:
        pytest.skip("QGIS 3.22 cannot render layers as a group")
    assert text in seen[story]["message"] and not seen[story]["is green"]


def test_a_custom_layer_order_is_followed(seen):
    assert seen["custom_order"]["order"] == ["isafjordur_isn93", "isafjordur", "rgb_isn93", "rgb"]


def test_the_result_of_a_hidden_layer_is_hidden(seen):
    group, *_ = seen["hidden_layer"]["tree"]
    assert group == {"Saved in ISN93": ["isafjordur_isn93", "(named_isn93)"]}


@pytest.mark.parametrize("how", LABELS)
def test_a_label_that_was_moved_by_hand_stays_in_place(seen, how):
    close(seen[how]["new labels"]["1"][0], in_isn93(7159.6, 8006.8), 0.5)


@pytest.mark.parametrize("how", LABELS)
def test_all_labels_show_where_they_did(seen, how):
    assert len(seen[how]["new labels"]) == 4 and looks_alike(how) > 0.95


@pytest.mark.parametrize("story", ["moved_callout", "moved_diagram"])
def test_a_callout_or_a_diagram_that_was_moved_by_hand_stays_in_place(seen, story):
    assert looks_alike(story) > 0.95


def test_the_hidden_columns_of_move_label_leave_no_town_numbers(seen):
    columns = saved("Move Label", "named").columns.tolist()
    assert columns == ["nr", "lx", "ly", "label_east", "label_north", "geometry"]


# Tables


def test_a_csv_suits_icelandic_excel(seen):
    lines = Path("csv/survey_isn93.csv").read_bytes().decode("utf-8").split("\r\n")
    assert lines[0] == "\ufeffnr;x;y;lýsing;east;north"
    assert lines[1] == "1;7000,5;8000,5;Þúfa;313753,988;625509,656"


def test_a_workbook_has_the_letters_and_the_new_coordinates(seen):
    _, first, *_ = openpyxl.load_workbook("xlsx/survey_isn93.xlsx").active.values
    assert first == (1, 7000.5, 8000.5, "Þúfa", 313753.988, 625509.656)


def test_letters_that_were_read_in_the_wrong_encoding_get_a_warning(seen):
    assert "windows-1252" in seen["wrong encoding"]["message"]


def test_a_text_in_a_csv_stays_text(seen):
    lines = Path("formula csv/survey_isn93.csv").read_text("utf-8-sig").splitlines()
    assert [row["nafn"] for row in csv.DictReader(lines, delimiter=";")] == ["'=1+1", "a;b"]


def test_a_text_in_a_workbook_stays_text(seen):
    cell = openpyxl.load_workbook("formula xlsx/survey_isn93.xlsx").active["C2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")


# Heights


def test_heights_are_offered_only_for_layers_that_have_them(seen):
    offered = {story: seen[story]["has heights"] for story in ("heights stay", "one", "dxf")}
    assert offered == {"heights stay": True, "one": False, "dxf": False}


def test_heights_stay_unless_they_are_chosen(seen):
    close(saved("heights stay", "raised").geometry.z, [2, 3, 4], 1e-9)


def test_z_values_are_converted(seen):
    close(saved("heights", "raised").geometry.z - ISA_TO_ELLIPSOID, [2, 3, 4], 1e-9)


def test_an_elevation_model_is_converted(seen):
    with rasterio.open("heights/voids_isn93.tif") as file:
        heights = file.read(1, masked=True) - ISA_TO_ELLIPSOID
    assert 199.99 < heights.min() < heights.max() < 272.51


@pytest.mark.parametrize("where", ["text", "message"])
def test_the_accuracy_of_the_heights_is_given(seen, where):
    assert "rms 0.043 m" in seen["heights"][where] and "tilt" in seen["heights"][where]


def test_the_layers_without_heights_are_named(seen):
    assert "No heights to convert: isafjordur, rgb." in seen["heights"]["message"]


def test_a_town_without_the_offset_is_refused_and_the_others_are_saved(seen):
    assert "No offset to msl is known for Seyðisfjörður" in seen["no msl"]["message"]
    assert saved_files("no msl") == ["raised_isn93.gpkg"]
