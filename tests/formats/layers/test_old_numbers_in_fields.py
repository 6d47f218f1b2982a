"""A field that repeats a layer's old coordinates or heights is named, and no other field is."""

import json
from pathlib import Path

import numpy as np
import pyarrow as pa
import pytest
from layer_support import EN, HEIGHTS, copy_samples, warnings_of, write

RANDOM = np.random.default_rng(1)
X, Y, Z = RANDOM.uniform((7800, 6800, 1), (8200, 7200, 30), (500, 3)).round(3).T


def write_points(path, x=X, y=Y, z=Z, **fields):
    points = [f"POINT Z ({a} {b} {c})" for a, b, c in zip(x, y, z, strict=True)]
    write(path, points, fields={name: pa.array(values) for name, values in fields.items()})


def write_squares(x, y, side, **fields):
    squares = [
        f"POLYGON (({a} {b}, {a + side} {b}, {a + side} {b + side}, {a} {b + side}, {a} {b}))"
        for a, b in zip(x, y, strict=True)
    ]
    columns = {name: pa.array(values) for name, values in fields.items()}
    write("in.gpkg", squares, kind="Polygon", fields=columns)


def test_the_fields_of_manholes_are_named():
    copy_samples()
    said = warnings_of("brunnar.shp", "out.shp", **EN, **HEIGHTS)
    assert "the fields POINT_X, POINT_Y still have the old coordinates" in said
    assert "the field HAED still has the old heights" in said


def test_heights_that_are_not_converted_are_not_named():
    copy_samples()
    assert "HAED" not in warnings_of("brunnar.shp", "out.shp", **EN)


def test_coordinates_that_do_not_change_are_not_named():
    copy_samples()
    said = warnings_of("brunnar.shp", "out.shp", source="isa:en", target="isa:en", **HEIGHTS)
    assert "HAED" in said and "POINT_X" not in said


@pytest.mark.parametrize("end", ["gpkg", "shp", "geojson"])
@pytest.mark.parametrize("start", ["gpkg", "shp"])
def test_they_are_named_within_and_between_formats(start, end):
    write_points(f"in.{start}", gildi=X, annad=X[::-1])
    assert "the field gildi still has" in warnings_of(f"in.{start}", f"out.{end}")


@pytest.mark.parametrize("end", ["gpkg", "geojson"])
def test_degrees_in_geojson_are_named(end):
    point = {"type": "Point", "coordinates": [-23.1234567, 66.0745678]}
    feature = {"type": "Feature", "geometry": point, "properties": {"b": 66.07457, "m": 66}}
    Path("in.geojson").write_text(json.dumps(feature), "ascii")
    said = warnings_of("in.geojson", f"out.{end}", source="isa", override_crs=True)
    assert "the field b still has" in said


@pytest.mark.parametrize(
    "copy",
    [
        pytest.param(X.round().astype(int), id="rounded"),
        pytest.param(X.astype(int), id="cut off"),
        pytest.param(X.astype("float32"), id="single precision"),
        pytest.param(-Y, id="negated"),
        pytest.param([f"{x:.2f}".replace(".", ",") for x in X], id="decimal commas"),
        pytest.param([f"{x:,.0f}".replace(",", ".") for x in X], id="thousands"),
        pytest.param([f"X={x} Y={y}" for x, y in zip(X, Y, strict=True)], id="a label"),
        pytest.param([x if x > 8150 else None for x in X], id="mostly empty"),
        pytest.param(np.where(X > 8150, X, 0), id="mostly zero"),
    ],
)
def test_a_copy_in_another_form_is_named(copy):
    write_points("in.shp", gildi=copy)
    assert "the field gildi still has the old coordinates" in warnings_of("in.shp")


def test_the_centres_of_lots_are_named():
    write_squares(X, Y, 30, midja=X + 15)
    assert "the field midja still has the old coordinates" in warnings_of("in.gpkg")


def test_the_ends_of_long_lines_are_named():
    lines = [
        f"LINESTRING ({x} 7000, 7000 7100, 9000 7200, 8000 {y})" for x, y in zip(X, Y, strict=True)
    ]
    write("in.gpkg", lines, kind="LineString", fields={"fra": pa.array(X), "til": pa.array(Y)})
    assert "the fields fra, til still have the old coordinates" in warnings_of("in.gpkg")


def test_the_heights_of_contours_are_named():
    lines = [f"LINESTRING Z (8000 7000 {z}, 8100 7100 {z})" for z in (5, 10, 15)]
    write("in.gpkg", lines, kind="LineString Z", fields={"gildi": pa.array([5, 10, 15])})
    assert "the field gildi still has the old heights" in warnings_of("in.gpkg", **HEIGHTS)


def test_numbers_of_the_same_size_give_no_warning():
    write_points("in.gpkg", a=X[::-1], b=Z[::-1].round(), c=np.arange(7800, 8300), d=[8000] * 500)
    assert not warnings_of("in.gpkg", **HEIGHTS)


@pytest.mark.parametrize("name", ["id", "stod"])
def test_a_row_number_that_equals_the_height_gives_no_warning(name):
    numbers = np.arange(1, 21)
    write_points("in.gpkg", X[:20], Y[:20], numbers + 0.2, **{name: numbers})
    assert not warnings_of("in.gpkg", **HEIGHTS)


def test_a_small_count_that_equals_the_height_gives_no_warning():
    write_points("in.gpkg", X[:2], Y[:2], [3.2, 2.1], ibudir=[3, 2])
    assert not warnings_of("in.gpkg", **HEIGHTS)


def test_an_area_within_the_range_of_its_lot_gives_no_warning():
    write_squares([8090], [7000], 90, staerd=[8100.0], area=[8100.0])
    assert not warnings_of("in.gpkg")


def test_any_number_within_the_range_of_large_features_gives_no_warning():
    write_squares(X - 400, Y - 400, 800, gildi=X[::-1], fasti=[8000] * 500)
    assert not warnings_of("in.gpkg")
