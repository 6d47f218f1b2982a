"""One operation: its steps, its accuracy, its areas and the points that it refuses."""

import pickle

import numpy as np
import pytest
from support import (
    EAST,
    NORTH,
    SUFFIXES,
    TOWNS,
    close,
    in_axes,
)

import istown


def test_pipelines_have_only_the_steps_they_need():
    text = istown.pipeline("isa", "isn93")
    assert text.count("+step") == 1
    assert "+proj=affine +xoff=320810.714 +yoff=617557.5664 +s11=-0.0069789595378 " in text
    assert "+step +inv +proj=lcc" in istown.pipeline("isa", "lonlat")
    assert "lcc" not in istown.pipeline("ofj", "of2")


def test_a_missing_height_spares_the_position():
    result = istown.transform(
        "isa", "isn93", 8000, 7000, np.nan, height_from="isa", height_to="msl"
    )
    close(result, (EAST, NORTH, np.nan), 1e-6)


def test_a_town_height_has_an_area_too():
    with pytest.warns(istown.OutsideAreaWarning, match="area of use of suv"):
        istown.transform("isn93", "isn93", EAST, NORTH, 0, height_from="suv", height_to="msl")


@pytest.mark.parametrize(
    ("source", "target", "squares"),
    [
        ("isa", "isn93", 0.006**2 + 0.010**2),
        ("lonlat", "pat:map", 0.011**2 + 0.010**2),
        ("pat", "bil:en", 0.011**2 + 0.010**2 + 0.013**2 + 0.021**2),
        ("ofj", "isn93", 0.024**2),
        ("pat", "EPSG:32627", 0.011**2 + 0.010**2 + 1),
        ("isa", "isa:map", 0),
        ("isn93", "lonlat:ne", 0),
        ("EPSG:4326", "EPSG:32627", 0),
    ],
)
def test_accuracy_is_the_reports_with_that_of_the_datum_step(source, target, squares):
    transformer = istown.transformer(source, target)
    close(
        [transformer.accuracy, pickle.loads(pickle.dumps(transformer)).accuracy], squares**0.5, 1e-6
    )


@pytest.mark.parametrize(
    "target", ["+proj=longlat +ellps=GRS80", "+proj=longlat +ellps=intl +towgs84=-73,46,-86", 3052]
)
def test_an_unknown_step_makes_the_accuracy_unknown(target):
    with pytest.warns(istown.DatumWarning):
        assert istown.transformer("isa", target).accuracy == -1


def test_accuracy_with_the_grid_files(national):
    close(istown.transformer("pat", "isn2016").accuracy, np.hypot(0.014866, 0.05), 1e-6)
    close(istown.transformer("isn2004", "isn93").accuracy, np.hypot(0.05, 0.05), 1e-6)


def test_accuracy_without_the_grid_file():
    with pytest.warns(istown.DatumWarning):
        assert istown.transformer("pat", "isn2016", allow_fallback=True).accuracy == -1


@pytest.mark.parametrize("suffix", SUFFIXES)
@pytest.mark.parametrize("axis", [0, 1])
@pytest.mark.parametrize(("end", "outwards"), [(0, -1), (1, 1)])
def test_each_edge_of_the_area_of_use(suffix, axis, end, outwards):
    ranges = np.array([TOWNS["isa"]["area"][key] for key in "xy"], float)
    x_and_y = np.column_stack([ranges.mean(axis=1)] * 2)
    x_and_y[axis] = ranges[axis, end] - outwards, ranges[axis, end] + outwards

    with pytest.warns(istown.OutsideAreaWarning, match="1 of 2 points outside"):
        istown.transform("isa" + suffix, "isn93", *in_axes("isa", suffix, *x_and_y))


def test_metres_are_refused_as_degrees_even_if_nothing_would_move():
    with pytest.raises(istown.IstownError, match="these are not degrees"):
        istown.transform("lonlat", "lonlat", 8000, 7000)
