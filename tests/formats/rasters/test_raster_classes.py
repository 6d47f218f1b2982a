"""Grids and pictures whose values must not be mixed."""

import numpy as np
import pytest
import rasterio
from raster_files import HEIGHTS, convert, convert_sample, save

import istown


@pytest.mark.parametrize("kind", ["palette", "classes"])
def test_classes_are_not_mixed(kind):
    palette = {1: (255, 0, 0, 255), 9: (0, 0, 255, 255)} if kind == "palette" else None
    save(
        "in.tif", np.random.default_rng(1).choice([1, 9], (40, 40)).astype("uint8"), palette=palette
    )
    assert set(convert().cells.compressed()) == {1, 9}
    if palette:
        with rasterio.open("out.tif") as file:
            assert file.colormap(1)[9] == palette[9]
    assert len(set(convert(resample="bilinear").cells.compressed())) > 2


def test_nested_zones_of_decimals_stay_whole():
    assert convert_sample("zones_float.tif").values == {0, 1, 2, 3}


def test_a_release_area_keeps_its_depth_and_its_size():
    result = convert_sample("release.asc", "out.asc")
    assert result.values == {0, 1.5} and abs((result.grid > 0).sum() - 45) <= 3


ROWS, COLUMNS = np.mgrid[:60, :60]
RINGS = np.hypot(ROWS - 30, COLUMNS - 30)
CLASSES = {
    "nested zones": RINGS // 9,
    "many nested pressures": RINGS // 3 * 10,
    "depths by the half metre": RINGS // 3 / 2,
    "scattered codes": np.random.default_rng(1).integers(1, 25, (60, 60)),
    "zones one cell wide": np.clip(RINGS - 12, 0, 4) // 1,
    "one cell": (RINGS == 0) * 0.8,
    "a hundred patches": np.random.default_rng(1).random((10, 10)).repeat(30, 0).repeat(30, 1),
}
SLOPES = {
    "gentle, in whole metres": (ROWS + COLUMNS) // 6,
    "flat, in decimetres": 2 + (ROWS + COLUMNS) // 6 / 10,
    "steep, in whole metres": 3 * COLUMNS[:, :30],
    "a plane that rises one way": 200 + 2.5 * COLUMNS[:, :30],
    "a plane with a pit": np.where(RINGS < 5, 0, 200 + 2.5 * COLUMNS)[15:45, 15:45],
    "a plane of a few columns": 10 + 2 * COLUMNS[:6, :6],
    "a parabola": (COLUMNS[:, :30] / 3) ** 2,
    "a coast": np.maximum(0, 0.7 * COLUMNS + 0.2 * ROWS - 40),
    "a slope with gullies": np.where(COLUMNS % 4, ROWS, ROWS / 10)[:10, :10],
    "a few cells": np.array([[5, 9], [7, 6]]),
}


@pytest.mark.parametrize("name", CLASSES)
def test_a_few_values_that_change_in_steps_are_classes(name):
    save("in.tif", CLASSES[name].astype("float32"))
    assert convert().values <= set(CLASSES[name].astype("float32").ravel().tolist())


@pytest.mark.parametrize("name", SLOPES)
def test_a_slope_with_few_values_is_no_classes(name):
    save("in.tif", SLOPES[name].astype("float32"))
    result = convert(**HEIGHTS)
    assert "bilinearly" in convert().said and not result.summary.warnings


def test_zones_that_are_converted_as_heights_get_a_warning():
    save("in.tif", CLASSES["nested zones"])
    assert "only 5 different values" in convert(**HEIGHTS).summary.warnings[0]


def test_zones_of_one_byte_get_no_height_offset():
    save("in.tif", CLASSES["nested zones"].astype("uint8"))
    with pytest.raises(istown.InputError, match="holds classes"):
        convert(**HEIGHTS)
