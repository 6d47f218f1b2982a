"""Elevation grids: their voids, and the offset of their heights."""

import shutil

import numpy as np
import pytest
import rasterio
from raster_files import (
    HEIGHTS,
    SAMPLES,
    Z84,
    convert,
    convert_sample,
    follow_advice,
    hillside,
    save,
)
from raster_kinds import IS_VOID, save_kind, with_void
from support import close

import istown
from istown.portable.census import USUAL_MARKS

NES_HEIGHTS = {"height_from": "nes", "height_to": "ellipsoid"}


@pytest.mark.parametrize(
    ("dtype", "no_data"), [("int16", -9999), ("float32", -3.4e38), ("float32", None), ("uint16", 0)]
)
def test_no_data_never_leaks_and_heights_are_converted(dtype, no_data):
    values = np.full((40, 40), 10, dtype)
    values[10:20, 10:20] = np.nan if no_data is None else no_data
    save("in.tif", values, nodata=no_data)
    cells = convert(**HEIGHTS).cells
    assert cells.dtype == "float32" and abs(cells.count() - 1500) < 30
    close(cells.compressed(), np.full(cells.count(), 10 + Z84), 1e-4)


def test_scaled_heights_are_raised_by_metres():
    save("in.tif", np.full((20, 20), 1250, "int16"), facts={"scales": [0.01], "offsets": [100]})
    stored = convert(**HEIGHTS).cells.compressed()
    with rasterio.open("out.tif") as file:
        close(stored * file.scales[0] + file.offsets[0], 112.5 + Z84, 1e-4)


def test_a_colour_scan_has_no_heights():
    save("in.tif", np.ones((3, 9, 9), "uint8"))
    with pytest.raises(istown.InputError, match="leave out --height-from"):
        convert(**HEIGHTS)


@pytest.mark.parametrize("name", ["untagged_9999.tif", "untagged_int16.tif"])
def test_a_void_that_is_not_declared_is_named_and_does_not_leak(name):
    result = convert_sample(name)
    assert result.grid.min() > 21 and "are taken as no data" in result.said
    assert not result.summary.warnings


@pytest.mark.parametrize("declared", [None, -1])
@pytest.mark.parametrize("mark", [*USUAL_MARKS, -3.4028235e38, 3.4e38, 1.70141e38, np.inf, np.nan])
def test_every_usual_mark_is_a_void(mark, declared):
    values = with_void(mark)
    if declared:
        values[:3, :3] = declared
    save("in.tif", values, nodata=declared)
    grid = convert(**HEIGHTS).grid
    assert grid.min() >= 20 + Z84 and grid.max() < 150 + Z84
    assert abs(grid.count() - (~IS_VOID).sum()) < 20


@pytest.mark.parametrize("first", [-1020, 9980])
def test_a_usual_mark_among_values_like_it_is_data(first):
    save("in.tif", first + np.add(*np.mgrid[:40, :40]).astype("int16"))
    result = convert()
    assert abs(result.grid.count() - 1600) < 20 and "no data" not in result.said


def test_a_no_data_value_that_float32_rounds_is_kept():
    save("in.tif", with_void(-9999.9), nodata=-9999.9)
    assert convert().grid.min() >= 20


@pytest.mark.parametrize("hidden_by", ["mask", "alpha"])
def test_cells_under_a_mask_or_an_alpha_band_are_voids(hidden_by):
    values, opacity = with_void(0, "uint16"), np.where(IS_VOID, 0, 65535).astype("uint16")
    if hidden_by == "alpha":
        save("in.tif", np.array([values, opacity]), alpha="yes")
    else:
        save("in.tif", values)
        with rasterio.open("in.tif", "r+") as file:
            file.write_mask(~IS_VOID)
    assert convert(**HEIGHTS).grid.min() >= 20 + Z84


def test_each_band_has_its_own_voids():
    save_kind("bands.tif")
    first, second = convert("bands.tif").cells
    assert first.min() >= 20 and second.count() - first.count() > IS_VOID.sum() / 2


@pytest.mark.parametrize(
    ("unit", "in_a_metre"),
    [("m", 1), ("m a.s.l.", 1), ("dm", 10), ("Centimetres", 100), ("mm", 1000), ("ft", 1 / 0.3048)],
)
def test_heights_are_raised_in_their_own_unit(unit, in_a_metre):
    save("in.tif", np.full((20, 20), 1500, "int16"), facts={"units": [unit]})
    result = convert(**HEIGHTS)
    close(result.grid.compressed(), 1500 + Z84 * in_a_metre, 0.01)
    assert not any("unit" in warning for warning in result.summary.warnings)


def test_the_sample_in_decimetres_is_raised_in_decimetres():
    result = convert_sample("decimetres_unit.tif", **NES_HEIGHTS)
    close([result.grid.min(), result.grid.max()], [3850, 4630], 3)
    assert not result.summary.warnings


def test_a_unit_that_is_not_known_is_named():
    save("in.tif", hillside(), facts={"units": ["kPa"]})
    assert "has the unit 'kPa'" in convert(**HEIGHTS).summary.warnings[0]


def test_heights_above_all_of_iceland_are_refused_with_advice_that_works():
    shutil.copy(SAMPLES / "decimetres.tif", "í dm.tif")
    with pytest.raises(istown.InputError, match="from 3215 to 3995 m") as refusal:
        convert("í dm.tif", source="nes:en", **NES_HEIGHTS)

    stored = convert(follow_advice(str(refusal.value)), source="nes:en", **NES_HEIGHTS).grid
    close([stored.min() / 10, stored.max() / 10], [385.0, 463.0], 0.3)


@pytest.mark.parametrize("per_column", [0, 15])
def test_decimetres_of_a_low_hillside_get_a_warning(per_column):
    rows, columns = np.mgrid[:40, :40]
    save("in.tif", (50 + 14 * rows + per_column * columns).astype("int16"))
    assert "too steeply to be metres" in convert(**HEIGHTS).summary.warnings[0]


def test_centimetres_get_their_own_scale_in_the_advice():
    save("in.tif", (100 * hillside() + 20_000).astype("uint16"))
    with pytest.raises(istown.InputError, match=r"centimetres.*-a_scale 0\.01 "):
        convert(**HEIGHTS)


def test_a_few_impossible_heights_get_a_warning():
    values = hillside()
    values[0, 0] = 2500
    save("in.tif", values)
    assert "to 2500 m, but the ground" in convert(**HEIGHTS).summary.warnings[0]


@pytest.mark.parametrize("options", [{}, HEIGHTS])
@pytest.mark.parametrize("mark", [-32766, -9999.9, 5555])
def test_an_unusual_mark_gets_a_warning_whose_advice_makes_it_a_void(mark, options):
    save("in.tif", with_void(mark))
    [warning] = convert(**options).summary.warnings
    assert "far from all its other values" in warning
    grid = convert(follow_advice(warning)).grid
    assert grid.min() >= 20 and grid.max() < 150


def test_the_sea_at_zero_below_a_high_plateau_is_no_outlier():
    save("in.tif", np.where(IS_VOID, 0, 700 + hillside(side=60)))
    assert not convert().summary.warnings


def test_the_limit_of_float32_counts_as_declared_where_the_header_rounds_it():
    save("in.tif", with_void(np.finfo("float32").min), nodata=-3.40282e38)
    assert "does not say so" not in convert().said


def test_high_ground_in_one_byte_is_no_paper():
    save("in.tif", (200 + hillside() / 3).astype("uint8"))
    assert convert(**HEIGHTS).grid.min() > 205 + Z84


@pytest.mark.parametrize("first_void", [15, 35])
def test_255_is_a_void_in_ground_of_one_byte(first_void):
    values = (80 + hillside()).astype("uint8")
    values[first_void:] = 255
    save("in.tif", values)
    assert convert(**HEIGHTS).grid.max() < 180 + Z84


def test_large_values_are_no_fault_if_they_are_not_converted_as_heights():
    assert not convert_sample("decimetres.tif").summary.warnings


def test_heights_in_one_byte_are_converted():
    save("in.tif", hillside("uint8"))
    result = convert(**HEIGHTS)
    close([result.grid.min(), result.grid.max()], [23 + Z84, 101 + Z84], 2)
