"""The last lines of istown identify."""

import re
import shlex
from pathlib import Path

import geopandas
from support import DATA

import istown

LIBRARY = DATA / "library"


def verdict(cli, *arguments):
    return cli("identify", *arguments)[1].splitlines()[-1]


def test_the_old_national_plane_is_named(cli):
    said = verdict(cli, LIBRARY / "hjorsey.txt")
    assert "none fits" in said and "--from EPSG:3053" in said


def test_points_in_the_open_sea_fit_nothing(cli):
    Path("a.txt").write_text("230000 730000\n230100 730200\n")
    said = verdict(cli, "a.txt")
    assert "none fits" in said and "EPSG" not in said


def test_soundings_in_a_fjord_may_be_isn93(cli):
    Path("a.csv").write_text("east,north\n314300,625700\n314350,625900\n")
    said = verdict(cli, "a.csv")
    assert "--from isn93" in said and "none fits" not in said


def test_a_town_that_fits_much_better_than_the_one_given_is_named(cli):
    said = verdict(cli, LIBRARY / "other-town.csv", "--town", "isa")
    assert "sey:map fits much better" in said and "--town" not in said


def test_a_crs_that_fits_needs_no_override(cli):
    said = verdict(cli, LIBRARY / "national.shp")
    assert "own CRS, isn93, fits" in said and "--override-crs" not in said


def test_a_wrong_crs_is_overridden(cli):
    houses = geopandas.GeoSeries.from_xy([7000, 6812, 7125], [8000, 8312, 7750], crs=3057)
    houses.to_file("a.shp")
    assert "--from isa:map --override-crs" in verdict(cli, "a.shp", "--town", "isa")


def test_a_town_crs_with_the_wrong_axes_is_overridden(cli):
    points = geopandas.pd.read_csv(
        LIBRARY / "other-town.csv", sep=";", decimal=",", encoding="cp1252"
    )
    geopandas.GeoSeries.from_xy(points.x, points.y, crs=istown.crs("sey")).to_file("a.gpkg")
    assert "Best: --from sey:map --override-crs" in verdict(cli, "a.gpkg")


def test_the_flags_can_be_pasted_and_lead_to_check(cli):
    Path("gamla hofnin.csv").write_text("X hnit (m),Y hnit (m)\n7000,8000\n6812,8312\n7125,7750\n")
    said = verdict(cli, "gamla hofnin.csv", "--town", "isa", "--columns", "X hnit (m),Y hnit (m)")

    flags = shlex.split(re.search("Best: (.*?);", said)[1])
    assert "313754.492,625509.160" in cli("convert --to isn93", "gamla hofnin.csv", *flags)[1]
    assert "istown check" in said
