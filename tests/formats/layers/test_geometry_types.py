"""What each format makes of a layer's mixed types of geometry and of value."""

import json
from pathlib import Path

import pytest
import shapely
from layer_support import fields, shapes, warnings_of, write
from support import LAT, LON


def test_geojson_keeps_single_geometries_beside_multiple_ones():
    write("in.gpkg", ["POINT (8000 7000)", "MULTIPOINT (8000 7000, 8001 7000)"], kind="Unknown")
    warnings_of("in.gpkg", "out.geojson")
    features = json.loads(Path("out.geojson").read_bytes())["features"]
    assert [each["geometry"]["type"] for each in features] == ["Point", "MultiPoint"]


def test_a_shapefile_keeps_the_heights_that_only_later_geometries_have():
    write("in.gpkg", ["POINT (8000 7000)", "POINT Z (8000 7000 5)"], kind="Unknown", fields={})
    assert "get z = 0" in warnings_of("in.gpkg", "out.shp")
    assert shapely.get_z(shapes("out.shp")).tolist() == [0, 5]


@pytest.mark.parametrize(("output", "is_named"), [("out.shp", True), ("out.geojson", False)])
def test_an_empty_line_is_named_only_where_it_is_lost(output, is_named):
    lines = ["LINESTRING (8000 7000, 8001 7000)", "LINESTRING EMPTY"]
    write("in.gpkg", lines, kind="LineString", fields={})
    assert ("may become null" in warnings_of("in.gpkg", output)) == is_named


@pytest.mark.parametrize("values", [[1, 2**53 + 1], [-(2**53) - 1, 200], [1, 2.5]])
def test_numbers_in_geojson_stay_the_same_numbers(values):
    point = {"type": "Point", "coordinates": [LON, LAT]}
    features = [{"type": "Feature", "geometry": point, "properties": {"a": v}} for v in values]
    document = {"type": "FeatureCollection", "features": features}
    Path("in.geojson").write_text(json.dumps(document), "ascii")
    warnings_of("in.geojson")
    assert fields() == {"a": values}
