"""Whole projects in the QGIS 3.40 desktop, from the Layers panel to the saved files."""

import contextlib
import shutil
from pathlib import Path

import geopandas
import pytest
from qgis_pictures import OLD_LAYERS, count_colour, share_alike
from qgis_runner import desktop
from support import ROOT, close, forward

pytestmark = pytest.mark.filterwarnings("ignore:'crs' was not provided")
#: The user also selects the layers (2), opens the dialog (1), and chooses a folder (2).
CLICKS_OUTSIDE_THE_DIALOG = 5


def prepared(tmp_path_factory):
    folder = tmp_path_factory.mktemp("desktop")
    shutil.copytree(OLD_LAYERS, folder, dirs_exist_ok=True)
    shutil.copy(ROOT / "proj_data/istown_qgis.zip", folder / "plugin.zip")
    return folder


def test_a_project_from_two_towns_is_saved_from_one_dialog(tmp_path_factory):
    """One test, as the desktop is slow to start."""
    with contextlib.chdir(prepared(tmp_path_factory)):
        seen = desktop("two_towns")
        check_places(seen)
        check_pictures(seen)


def check_places(seen):
    in_isa = dict.fromkeys(["isafjordur", "colours", "one_bit"], "isa:map")
    grids = {"today": None, "sudureyri": "sue:map", **in_isa}
    assert list(seen["grids"].items()) == list(grids.items())
    (message,) = seen["messages"]
    assert message.startswith("Saved 4 of 4") and message.endswith("new. Left alone: today.")
    assert [name for name in seen["shown"] if "_isn93" not in name] == ["today"]
    points = geopandas.read_file("new/sudureyri_isn93.gpkg", layer=0)
    close(points.geometry[0].coords[0], (295919.002, 633025.022), 1e-3)
    texts = geopandas.read_file("new/colours_isn93.gpkg", layer="colours_isn93_points")
    close(texts.geometry[0].coords[0][:2], forward("isa", 8017, 7177), 1e-3)


def check_pictures(seen):
    assert share_alike("sue-old.png", "sue-new.png") > 0.99
    assert share_alike("isa-old.png", "isa-new.png", apart_from=seen["new text"], slack=2) > 0.97
    for colour in (255, 0, 0), (0, 0, 255), (255, 127, 0), (0, 0, 0):
        old, new = (count_colour(f"isa-{when}.png", colour) for when in ("old", "new"))
        assert old > 50 and new == pytest.approx(old, rel=0.1), colour


def test_a_local_project_crs_and_then_twenty_layers(tmp_path_factory):
    with contextlib.chdir(prepared(tmp_path_factory)):
        Path("twenty").mkdir()
        towns = ["isafjordur", "sudureyri", "flateyri", "seydisfjordur"]
        for number in range(20):
            town = towns[number % len(towns)]
            geopandas.read_file(f"{town}.shp").to_file(f"twenty/{town}_{number}.shp")
        seen = desktop("nonearth")
    crs, centre, messages = seen["nonearth"]
    assert (crs, messages, seen["shows ground"]) == ("EPSG:3057", [], True)
    close(centre, (313682, 625609), 50)
    assert seen["after cancel"] == ["", []]
    (message,) = seen["messages"]
    assert message.startswith("Saved 20 of 20")
    assert seen["clicks"] + CLICKS_OUTSIDE_THE_DIALOG <= 12
