"""A conversion, whose source may change from layer to layer."""

import numpy as np
import pytest
from support import LAT, LON, close, forward

from istown import InputError
from istown.formats.conversion import Conversion
from istown.systems.resolve import resolve


def conversion(source, target="isn93", *heights):
    return Conversion(resolve(source), resolve(target), *heights)


def test_a_source_that_comes_again_is_in_use_and_is_listed_once():
    layers = conversion("isa")
    for source in "sey", "bol", "isa":
        layers.use_source(resolve(source))
    assert [each.source.label for each in layers.operations] == ["sey", "bol", "isa"]
    moved = layers.apply(np.array([8000.0]), np.array([7000.0]), None, str)
    close(np.ravel(moved), forward("isa", 8000, 7000), 1e-6)


@pytest.mark.parametrize(
    ("source", "target", "mirrors"),
    [
        ("isa", "isn93", False),
        ("isa:map", "isn93", True),
        ("isn93", "isn93:ne", True),
        ("isa:map", "isn93:ne", False),
    ],
)
def test_it_mirrors_if_just_one_system_is_left_handed(source, target, mirrors):
    assert conversion(source, target).mirrors == mirrors


@pytest.mark.parametrize(
    ("target", "is_similarity"),
    [("isn93", True), ("isn93:ne", True), ("sey", True), ("lonlat", False), ("EPSG:32627", False)],
)
def test_only_town_grids_and_isn93_are_a_similarity_apart(target, is_similarity):
    assert conversion("isa", target).is_similarity == is_similarity


@pytest.mark.parametrize(("heights", "converts"), [((), False), (("isa", "ellipsoid"), True)])
def test_heights_are_converted_only_if_both_systems_are_given(heights, converts):
    assert conversion("isa", "isn93", *heights).converts_heights == converts


def test_the_first_point_that_fails_is_named():
    x, y = np.full(4, LON), np.array([LAT, LAT, 95, 96])
    with pytest.raises(InputError, match=r"^row 2: .*95"):
        conversion("lonlat").apply(x, y, None, "row {}".format)
