"""What GDAL loses or changes is named. It seldom does, so the losses are made here."""

import numpy as np
import pyarrow as pa
import pytest
import shapely

from istown import InputError
from istown.formats.layers.layer import MovedLayer
from istown.formats.layers.read_back import (
    FieldChanges,
    ShapeChanges,
    lost_in_reading,
    vertex_counts,
)

TWO, THREE = "LINESTRING (0 0, 1 1)", "LINESTRING (0 0, 1 1, 2 0)"


def as_wkb(*shapes):
    return pa.array(shapely.to_wkb(shapely.from_wkt(shapes)), pa.binary())


@pytest.mark.parametrize(
    ("field", "shapes", "said"),
    [
        ("NR", [TWO, THREE], []),
        ("other", [TWO, THREE], ["field nr is not carried over"]),
        ("nr", [THREE], ["GDAL read 1 of the 2 features"]),
        ("nr", [TWO, TWO], ["GDAL read only 4 of the 5 vertices"]),
    ],
)
def test_what_was_not_read_is_named(field, shapes, said):
    source = MovedLayer(False, np.zeros(2, int), features=2, field_names=["nr"])
    vertices = vertex_counts(as_wkb(*shapes)).sum()
    assert lost_in_reading(source, [field], len(shapes), vertices, 5) == said


def test_empty_points_and_nulls_have_no_vertices():
    shapes = as_wkb("POINT EMPTY", None, "MULTIPOINT (1 2, 3 4)", "POLYGON ((0 0, 1 0, 1 1, 0 0))")
    assert vertex_counts(shapes).tolist() == [0, 0, 2, 4]


@pytest.mark.parametrize(
    "shape",
    [
        "LINESTRING EMPTY",
        "LINESTRING Z (0 0 1, 1 1 1, 2 0 1)",
        "POLYGON Z ((0 0 1, 1 0 1, 1 1 1, 0 0 1))",
        "POLYGON ((0 0, 9 0, 9 9, 0 0), (5 1, 6 1, 6 2, 5 1))",
        "MULTILINESTRING ((0 0, 1 1), (2 2, 3 3, 4 4))",
    ],
)
def test_vertices_are_counted_as_shapely_counts_them(shape):
    geometry = shapely.from_wkt(shape)
    shapes = pa.array([None, shapely.to_wkb(geometry, flavor="iso")], pa.binary())
    assert vertex_counts(shapes).tolist() == [0, shapely.get_num_coordinates(geometry)]


def test_vertices_that_were_not_written_are_counted_over_all_batches():
    changes = ShapeChanges("out.shp")
    changes.add(as_wkb(TWO), as_wkb(TWO))
    changes.add(as_wkb(TWO, THREE), as_wkb(TWO, TWO))
    changes.add(as_wkb(TWO), as_wkb(THREE))
    assert changes.found() == [
        "GDAL changed the vertices of 2 features; feature 3 had 3, and has 2"
    ]


def test_a_lost_geometry_has_its_number_in_the_whole_layer():
    changes = ShapeChanges("out.shp")
    changes.add(as_wkb(TWO, TWO), as_wkb(TWO, TWO))
    with pytest.raises(InputError, match="geometry of feature 4 "):
        changes.add(as_wkb(TWO, TWO), as_wkb(TWO, None))


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        (0.1 + 0.2, 0.3, []),
        (1.23456789, 1.2345679, ["field a has 1 value cut or changed"]),
        ("", None, []),
        ("a", None, ["field a has 1 value cut or changed"]),
        (7, 7.0, ["field a turns from integer to real"]),
        ("2020-01-01T10:00:00Z", "2020-01-01T10:00:00.000+00:00", []),
        ("2020-01-01T10:00:00Z", "2020-01-01T10:00:00", ["field a has 1 value cut or changed"]),
    ],
)
def test_a_value_is_named_only_if_its_meaning_changed(old, new, said):
    changes = FieldChanges(["a"], names_are_cut=False)
    changes.add([pa.array([old])], [("a", pa.array([new], None if new else pa.string()))])
    assert changes.found() == said


def test_a_field_that_was_not_written_is_named():
    changes = FieldChanges(["a"], names_are_cut=False)
    changes.add([pa.array([1])], [])
    assert changes.found() == ["field a is not carried over"]
