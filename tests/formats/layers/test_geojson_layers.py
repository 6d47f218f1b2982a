"""GeoJSON: its positions, boxes, properties and CRS members."""

import json
from pathlib import Path

import numpy as np
import pytest
from layer_support import HEIGHTS, coordinates, copy_samples, fields, moved, read, warnings_of
from support import EAST, LAT, LON, NORTH, close, converted

import istown
from istown.formats.layers import geojson_geometry


def save(document):
    Path("in.geojson").write_text(json.dumps(document), "utf-8")


def load(name="out.geojson"):
    return json.loads(Path(name).read_bytes())


@pytest.mark.parametrize("name", ["ids", "values"])
def test_geojson_stays_as_it_was(name):
    copy_samples()
    assert not warnings_of(f"{name}.geojson", "out.geojson")
    old, new = (repr(json.loads(Path(f"{n}.geojson").read_bytes())) for n in (name, "out"))
    assert old == new


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_geojson_saved_on_windows(encoding):
    point = {"type": "Point", "coordinates": [LON, LAT]}
    feature = {"type": "Feature", "geometry": point, "properties": {"lýsing": "Þúfa"}}
    Path("in.geojson").write_text(json.dumps(feature, ensure_ascii=False), encoding)
    istown.convert("in.geojson", "out.gpkg", target="isn93")
    assert read("out.gpkg")[0] == {"lýsing": ["Þúfa"]}


@pytest.mark.parametrize(
    ("geometry", "message"),
    [
        ({"type": "Point", "coordinates": [str(LON), LAT]}, "not a position"),
        ({"type": "Point", "coordinates": [np.nan, LAT]}, "not a position"),
        ({"type": "LineString", "coordinates": [[LON, LAT], [LON, None]]}, "not a position"),
        ({"type": "Polygon", "coordinates": [[LON, LAT]]}, "not a position"),
        ({"type": "Pointe", "coordinates": [LON, LAT]}, "not a type"),
    ],
)
def test_a_broken_geojson_geometry_is_not_made_null(geometry, message):
    features = [{"type": "Feature", "geometry": g} for g in (None, geometry)]
    Path("in.geojson").write_text(
        json.dumps({"type": "FeatureCollection", "features": features}), "utf-8"
    )
    with pytest.raises(istown.InputError, match=f"feature 2: .*{message}"):
        istown.convert("in.geojson", "out.gpkg", target="isn93")


def test_a_named_crs_is_the_source():
    copy_samples()
    assert "from: isa:en" in str(istown.convert("named-crs.geojson", "c.gpkg", target="isn93"))


def test_a_crs_within_a_geometry_is_the_source():
    copy_samples()
    with pytest.warns(istown.DatumWarning):
        istown.convert("crs_in_geometry.geojson", "out.gpkg", target="isn93")
    close(coordinates("out.gpkg"), [(313767.692, 625477.047)], 0.001)


def test_the_old_crs_member_is_removed():
    copy_samples()
    converted("crs_in_geometry.geojson", "out.geojson")
    assert "crs" not in Path("out.geojson").read_text("utf-8")


def test_several_crss_are_refused():
    copy_samples()
    document = load("crs_in_geometry.geojson")
    point = {"type": "Point", "coordinates": [-23.1, 66.07]}
    document["features"].append({"type": "Feature", "geometry": point})
    save(document)
    with pytest.raises(istown.InputError, match="several CRSs: EPSG:4658, EPSG:4326"):
        istown.convert("in.geojson", "out.gpkg", target="isn93")


def test_a_property_named_like_gdals_geometry_is_kept():
    copy_samples()
    assert not warnings_of("wkb-name.geojson")
    assert "wkb_geometry" in fields()


def test_ids_are_kept_beside_a_property_named_id_in_capitals():
    copy_samples()
    assert not warnings_of("id-upper.geojson")
    assert len(fields()) == 2


def test_ids_become_a_field_and_foreign_members_are_named():
    copy_samples()
    assert "title" in warnings_of("ids.geojson")
    assert [10, 20] in fields().values()


@pytest.mark.parametrize(
    ("values", "texts", "is_named"),
    [
        ([1, "á"], ["1", "á"], True),
        ([[1, 2], None], ["[1, 2]", None], False),
        ([2**64, None], [str(2**64), None], False),
    ],
)
def test_properties_that_fit_no_type_of_field_become_text(values, texts, is_named):
    point = {"type": "Point", "coordinates": [LON, LAT]}
    features = [{"type": "Feature", "geometry": point, "properties": {"a": v}} for v in values]
    save({"type": "FeatureCollection", "features": features})
    assert ("becomes text" in warnings_of("in.geojson")) == is_named
    assert fields() == {"a": texts}


RING = [[8000, 7000, 1], [8100, 7010, 2], [8020, 7200, 3], [8000, 7000, 1]]
COORDINATES = {
    "Point": RING[0],
    "MultiPoint": RING[:3],
    "LineString": RING[:3],
    "MultiLineString": [RING[:2], RING[2:]],
    "Polygon": [RING],
    "MultiPolygon": [[RING], [RING]],
}


@pytest.mark.parametrize("source", ["isa", "isa:map"])
@pytest.mark.parametrize("kind", sorted({*geojson_geometry._DEPTHS, *COORDINATES}))
def test_every_position_and_box_of_every_type_is_moved(kind, source):
    geometry = {"type": kind, "coordinates": COORDINATES[kind], "bbox": [0] * 6}
    feature = {"type": "Feature", "geometry": geometry, "bbox": [0] * 4}
    save({"type": "FeatureCollection", "features": [feature], "bbox": [0] * 4})

    converted("in.geojson", "out.geojson", source=source, override_crs=True, **HEIGHTS)

    old = np.array(COORDINATES[kind])
    if source == "isa:map" and "Polygon" in kind:  # a ring keeps its sense of rotation
        old = np.flip(old, axis=-2)
    east, north, z, _ = moved(source, (*old.reshape(-1, 3).T, None))
    expected = np.transpose([*istown.transform("isn93", "lonlat", east, north), z])
    low, high = expected.min(axis=0), expected.max(axis=0)
    document = load()
    (feature,) = document["features"]
    close(feature["geometry"]["coordinates"], expected.reshape(old.shape), 1e-9)
    close(feature["geometry"]["bbox"], [*low, *high], 1e-9)
    close([document["bbox"], feature["bbox"]], [[*low[:2], *high[:2]]] * 2, 1e-9)


@pytest.mark.parametrize(
    "member",
    [
        {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::3057"}},
        {"type": "EPSG", "properties": {"code": 3057}},
        "EPSG:3057",
    ],
)
def test_a_bare_collection_is_moved_from_the_crs_that_it_names(member):
    point = {"type": "Point", "coordinates": [EAST, NORTH]}
    save({"type": "GeometryCollection", "geometries": [point, point], "crs": member})
    istown.convert("in.geojson", "out.geojson")
    close([part["coordinates"] for part in load()["geometries"]], [(LON, LAT)] * 2, 1e-9)
