"""Arcs become segments where the output cannot keep them."""

import numpy as np
import pytest
import shapely
from layer_support import copy_samples, shapes, warnings_of
from support import close

import istown


@pytest.fixture(autouse=True)
def samples(isolated):
    copy_samples()


@pytest.mark.parametrize("output", ["out.gpkg", "out.geojson"])
def test_a_circle_becomes_segments_in_degrees(output):
    assert "segments" in warnings_of("circle.gpkg", output, target="lonlat")
    x, y = istown.transform("lonlat", "isa:en", *shapely.get_coordinates(shapes(output)).T)
    ring = x + 1j * y - complex(x.min() + x.max(), y.min() + y.max()) / 2
    close(np.abs([ring[1:], (ring[1:] + ring[:-1]) / 2]), 50, 0.01)


@pytest.mark.parametrize("output", ["out.gpkg", "out.geojson"])
def test_an_arc_in_a_collection_becomes_segments_in_degrees(output):
    assert "segments" in warnings_of("arc-in-collection.gpkg", output, target="lonlat")
    assert len(shapely.get_coordinates(shapes(output))) > 10
