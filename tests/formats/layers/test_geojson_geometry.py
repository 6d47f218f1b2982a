"""GeoJSON's collections, empty and broken geometries, and positions with and without z."""

import json
from pathlib import Path

import numpy as np
import pytest
from layer_support import HEIGHTS, LIFT, shapes
from support import EAST, LAT, LON, NORTH, close, converted, forward

import istown

RING = [[7000, 8000], [7010, 8100], [7200, 8020], [7000, 8000]]


def collection(*parts):
    return {"type": "GeometryCollection", "geometries": list(parts)}


def point(*position, **members):
    return {"type": "Point", "coordinates": position, **members}


def save(*geometries, **members):
    features = [{"type": "Feature", "geometry": each, "properties": {}} for each in geometries]
    document = {"type": "FeatureCollection", "features": features, **members}
    Path("in.geojson").write_text(json.dumps(document), "utf-8")


def load():
    return json.loads(Path("out.geojson").read_bytes())


@pytest.mark.parametrize(("source", "order"), [("isa:map", -1), ("isa", 1)])
def test_a_mirror_reverses_the_rings_in_a_collection_and_not_its_lines(source, order):
    polygon = {"type": "Polygon", "coordinates": [RING]}
    save(collection(collection(polygon), {"type": "LineString", "coordinates": RING}))
    converted("in.geojson", "out.gpkg", source=source, target="isn93", override_crs=True)
    inner, line = shapes()[0].geoms
    expected = np.transpose(forward("isa", *np.transpose(RING)[::order]))
    close(line.coords, expected, 1e-6)
    close(inner.geoms[0].exterior.coords, expected[::order], 1e-6)


def test_a_crs_within_a_collection_is_the_source():
    save(collection(point(EAST, NORTH, crs="EPSG:3057")))
    istown.convert("in.geojson", "out.geojson")
    [part] = load()["features"][0]["geometry"]["geometries"]
    assert "crs" not in part
    close(part["coordinates"], (LON, LAT), 1e-9)


def test_only_the_positions_that_have_a_height_get_a_new_one():
    save(point(8000, 7000, 5), point(8000, 7000))
    summary = converted("in.geojson", "out.geojson", source="isa", override_crs=True, **HEIGHTS)
    with_z, without_z = (each["geometry"]["coordinates"] for each in load()["features"])
    close([*with_z, *without_z], [LON, LAT, 5 + LIFT, LON, LAT], 1e-8)
    assert any("without z" in warning for warning in summary.warnings)


def test_the_box_around_nothing_is_removed():
    save(point(LON, LAT), {"type": "LineString", "coordinates": [], "bbox": [1, 2, 3, 4]})
    converted("in.geojson", "out.geojson")
    assert load()["features"][1]["geometry"] == {"type": "LineString", "coordinates": []}


@pytest.mark.parametrize("coordinates", [None, 5, "5 6"])
def test_coordinates_that_are_no_list_are_refused(coordinates):
    save({"type": "LineString", "coordinates": coordinates})
    with pytest.raises(istown.InputError, match=r"feature 1: .* is not a position"):
        istown.convert("in.geojson", "out.geojson")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{"type": "FeatureCollection", "features": [', "not valid JSON"),
        ('{"type": "FeatureCollection"}', "no type or no features"),
        ('{"features": []}', "no type or no features"),
        ('{"type": "FeatureCollection", "features": [{"type": "Point"}]}', 'not "Feature"'),
    ],
)
def test_a_document_that_is_not_geojson_is_refused(text, cause):
    Path("in.geojson").write_text(text, "utf-8")
    with pytest.raises(istown.InputError, match=cause):
        istown.convert("in.geojson", "out.geojson")


def test_a_point_beside_a_multipoint_becomes_one_in_a_geopackage():
    save(point(LON, LAT), {"type": "MultiPoint", "coordinates": [[LON, LAT]]})
    converted("in.geojson", "out.gpkg", target="isn93")
    assert [shape.geom_type for shape in shapes()] == ["MultiPoint", "MultiPoint"]
