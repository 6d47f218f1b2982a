"""What a summary says of converted heights: their accuracy, and how to declare them."""

import dataclasses

import geopandas
import pytest
from support import converted
from systems.made_up_grids import write_grids

import istown
from istown.systems.heights import height_accuracy_note, resolve_heights, undeclared_height_note
from istown.systems.resolve import resolve


@pytest.mark.parametrize("other", ["ellipsoid", "ellipsoid2004", "ellipsoid2016", "ish2004"])
@pytest.mark.parametrize(("town", "rms"), [("isa", "0.043"), ("nes", "0.096"), ("sey", "0.040")])
def test_the_accuracy_is_given_in_both_directions(town, rms, other):
    note = height_accuracy_note(resolve_heights(town, other))

    assert note.startswith(f"accuracy of {town} heights: rms {rms} m")
    assert "tilt by decimetres" in note
    assert height_accuracy_note(resolve_heights(other, town)) == note


@pytest.mark.parametrize(
    "pair",
    [
        (None, None),
        ("isa", "msl"),
        ("msl", "isa"),
        ("isa", "isa"),
        ("ofj", "of2"),
        ("ellipsoid", "ish2004"),
    ],
)
def test_no_accuracy_is_given_where_a_level_stays_level(pair):
    assert height_accuracy_note(resolve_heights(*pair)) is None


def test_an_unknown_rms_is_not_called_zero():
    grid = dataclasses.replace(istown.get("isa"), heights=istown.Heights(z84=63.767))

    assert "heights: no rms known." in height_accuracy_note(resolve_heights(grid, "ellipsoid"))


#: A target and its heights, and the CRS that declares both.
DECLARED = [
    ("isn2016", "ish2004", "EPSG:8088+8089"),
    ("isn93", "ish2004", "EPSG:3057+8089"),
    ("isn2004", "ish2004", "EPSG:5325+8089"),
    ("lonlat", "ish2004", "EPSG:4659+8089"),
    ("32627", "ish2004", "EPSG:32627+8089"),
    ("lonlat", "ellipsoid", "EPSG:4945"),
    ("epsg:8086", "ellipsoid2016", "EPSG:8085"),
    ("isn93", "ellipsoid", "EPSG:3057+4945"),
    ("isn2004", "ellipsoid2004", "EPSG:5325+5323"),
    ("isn2016", "ellipsoid2016", "EPSG:8088+8085"),
]


@pytest.mark.parametrize(("target", "height", "crs"), DECLARED)
def test_the_advice_names_the_crs_of_the_actual_target(target, height, crs):
    assert f"--to {crs} " in undeclared_height_note(resolve(target), resolve_heights("isa", height))


@pytest.mark.parametrize("suffix", [".gpkg", ".shp"])
@pytest.mark.parametrize(("target", "height", "crs"), DECLARED)
def test_the_advised_crs_keeps_the_points_and_stops_a_second_run(
    monkeypatch, target, height, crs, suffix
):
    monkeypatch.setenv("ISTOWN_PROJ_GRIDS", str(write_grids("grids")))
    geopandas.GeoSeries.from_xy([-7000], [8000], [10], crs=istown.crs("isa:en")).to_file("a.gpkg")
    heights = {"height_from": "isa", "height_to": height}

    converted("a.gpkg", "once" + suffix, target=crs, **heights)

    (point,) = geopandas.read_file("once" + suffix).geometry[0].coords
    plain = istown.transform("isa:en", target, -7000, 8000, 10, **heights)
    assert point == pytest.approx(plain, rel=0, abs=1e-8)
    with pytest.raises(istown.IstownError, match=f"declares {height} heights"):
        converted("once" + suffix, "twice.gpkg", target=target, **heights)


@pytest.mark.parametrize(
    ("target", "pair"),
    [
        ("isn93", (None, None)),
        ("isn93", ("ish2004", "ish2004")),
        ("EPSG:8088+8089", ("isa", "ish2004")),
        ("isn93", ("isa", "msl")),
        ("isn93", ("ish2004", "isa")),
        ("isn93", ("isa", "ellipsoid2016")),
        ("EPSG:3053", ("isa", "ellipsoid")),
        ("isa:en", ("isa", "ish2004")),
    ],
)
def test_no_advice_where_none_is_needed_or_no_code_exists(target, pair):
    assert undeclared_height_note(resolve(target), resolve_heights(*pair)) is None
