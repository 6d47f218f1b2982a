"""What a raster is taken to hold, and what follows for its heights and its empty cells."""

import math
from pathlib import Path

import numpy as np
import pytest
from made_up_cells import content_of, slope, with_patch, zones

from istown.portable.raster_rules import (
    Kind,
    NoHeightsError,
    RasterError,
    check_heights,
    has_void_word,
    metres_in,
    recipe_for,
    remark_on_voids,
    warning_of_outlier,
)

RED, CLEAR, HAZY, WHITE = (255, 0, 0, 255), (0, 0, 0, 0), (0, 0, 255, 128), (255,) * 4
NOISE = np.random.default_rng(1).integers(0, 200, (30, 40)).astype("uint8")


def warnings_of(values, **facts):
    return check_heights(content_of(values, **facts), (-100, 2200), Path("dem.tif"))


def paper(dtype, brightness=0.9, ink=0.1):
    white = np.iinfo(dtype).max
    cells = np.full((30, 40), brightness * white).astype(dtype)
    cells[15] = ink * white
    return cells


@pytest.mark.parametrize(
    ("values", "facts", "kind"),
    [
        (np.stack([slope("uint8")] * 3), {}, Kind.PICTURE),
        (np.stack([slope("uint8")] * 4), {}, Kind.PICTURE),
        (np.stack([slope("uint8")] * 2), {}, Kind.HEIGHTS),
        (np.stack([slope("uint16")] * 3), {}, Kind.HEIGHTS),
        (np.stack([slope("uint16")] * 3), {"says_rgb": True}, Kind.PICTURE),
        (np.stack([slope()] * 3), {"says_rgb": True}, Kind.HEIGHTS),
        (slope("uint8"), {}, Kind.HEIGHTS),
        (slope("uint8"), {"is_png_or_jpeg": True}, Kind.PICTURE),
        (slope("uint16"), {"is_png_or_jpeg": True}, Kind.HEIGHTS),
        (slope("uint8"), {"is_png_or_jpeg": True, "scale": 0.5}, Kind.HEIGHTS),
        (slope("uint8"), {"is_png_or_jpeg": True, "offset": 9.0}, Kind.HEIGHTS),
        (slope("uint8"), {"is_png_or_jpeg": True, "unit": "m"}, Kind.HEIGHTS),
        (zones([0, 1]), {"bits": 1}, Kind.PICTURE),
        (zones([0, 1]), {}, Kind.CLASSES),
        (zones([0.5, 7.25, 3], "float32"), {}, Kind.CLASSES),
        (zones(range(1, 9)), {}, Kind.CLASSES),
        (zones(range(1, 20)), {}, Kind.HEIGHTS),
        (zones(np.arange(1, 20) / 10, "float32"), {}, Kind.HEIGHTS),
        (zones(np.arange(1, 20) / 2, "float32"), {}, Kind.CLASSES),
        (zones(range(2, 40, 2)), {}, Kind.CLASSES),
        (zones(range(2, 202, 2), "int16"), {}, Kind.CLASSES),
        (NOISE % 20, {}, Kind.CLASSES),
        (NOISE % 20 / 4, {}, Kind.HEIGHTS),
        (NOISE.astype("int16") % 50, {}, Kind.HEIGHTS),
        (NOISE[:3, :3].astype("int16"), {}, Kind.HEIGHTS),
        (NOISE, {}, Kind.PICTURE),
        (NOISE, {"cell_size": 100}, Kind.HEIGHTS),
        (NOISE, {"unit": "m"}, Kind.HEIGHTS),
        (NOISE.astype("uint16"), {}, Kind.HEIGHTS),
        (paper("uint8"), {}, Kind.PICTURE),
        (paper("uint16"), {}, Kind.PICTURE),
        (paper("uint8", brightness=0.6), {}, Kind.CLASSES),
        (paper("uint8", ink=0.8), {}, Kind.CLASSES),
        (slope("uint8", lowest=170), {}, Kind.HEIGHTS),
    ],
)
def test_the_kind_of_a_raster_follows_from_its_cells_and_its_file(values, facts, kind):
    assert content_of(values, **facts).kind is kind


@pytest.mark.parametrize(
    "mark",
    [
        -999,
        -9999,
        -99999,
        -999999,
        -32767,
        -32768,
        -(2**31),
        9999,
        99999,
        32767,
        65535,
        2e38,
        -2e38,
    ],
)
def test_a_usual_mark_far_from_the_ground_is_a_void(mark):
    content = content_of(with_patch(slope("float64"), mark))
    assert (content.voids, content.lowest, content.highest) == ((mark,), 20, 88)


@pytest.mark.parametrize(("mark", "lowest"), [(-999, -600), (9999, 6000)])
def test_a_usual_mark_near_the_other_values_is_a_value(mark, lowest):
    content = content_of(with_patch(slope(lowest=lowest), mark))
    assert content.voids == () and mark in (content.lowest, content.highest)


@pytest.mark.parametrize(("lowest", "voids"), [(20, (255,)), (184, ())])
def test_a_white_byte_is_a_void_only_far_above_the_ground(lowest, voids):
    assert content_of(with_patch(slope("uint8", lowest), 255), no_data=0).voids == voids


def test_only_voids_that_the_file_does_not_declare_are_remarked_on():
    values = with_patch(slope(), -9999)
    values[0, :2] = -999, np.nan
    assert remark_on_voids(content_of(values, no_data=-9999)).startswith("cells of -999 are")


@pytest.mark.parametrize("value", [-888, 8888])
def test_a_value_that_recurs_far_from_the_rest_is_named(value):
    warning = warning_of_outlier(content_of(with_patch(slope(), value)), Path("dem.tif"))
    assert warning.endswith(f"gdal_translate -a_nodata {value} dem.tif dem_voids.tif")


@pytest.mark.parametrize(
    "values",
    [
        with_patch(slope(lowest=900), 0),
        with_patch(slope(lowest=400), 800),
        with_patch(slope(rise=5), 1100),
        np.where(slope() == 88, 1500, slope()),
        with_patch(zones(range(2, 40, 2), "int16"), 8888),
    ],
    ids=["the sea", "a near value", "a peak among hills", "one cell", "a class"],
)
def test_other_extremes_are_not_taken_for_voids(values):
    assert content_of(values).outlier is None


@pytest.mark.parametrize(
    ("units", "metres"),
    [
        (["", " M ", "metre", "Meters", "metrar", "m.y.s.", "m_asl", "masl"], 1),
        (["dm", "desímetrar"], 0.1),
        (["cm", "Centimetres"], 0.01),
        (["mm", "millimetre"], 0.001),
        (["ft", "feet", "Foot_US"], 0.3048),
        (["miles", "kPa"], None),
    ],
)
def test_a_unit_is_known_by_its_first_word(units, metres):
    assert set(map(metres_in, units)) == {metres}


@pytest.mark.parametrize("word", ["nan", "NA", "-inf", "-nan(ind)", "1.#QO"])
def test_a_word_for_no_number_is_found_in_a_line(word):
    assert has_void_word(f"1.5 {word} 2") and not has_void_word("ncols 40")


def test_a_stored_value_is_scaled_then_offset_then_put_in_metres():
    content = content_of(slope(), scale=5.0, offset=300.0, unit="cm")
    assert content.in_metres(40) == pytest.approx(5)


def test_the_lift_and_the_fill_are_given_as_stored_values():
    recipe = recipe_for(
        content_of(slope(), scale=5.0, offset=300.0, unit="cm"), height_offset=2, fill=350
    )
    assert (recipe.height_offset, recipe.fill) == pytest.approx((40, 10))


@pytest.mark.parametrize(
    ("values", "reason"),
    [(NOISE, "a picture"), (np.stack([slope()] * 2), "several bands"), (zones([1, 5]), "classes")],
)
def test_what_has_no_heights_is_refused(values, reason):
    with pytest.raises(NoHeightsError, match=reason):
        warnings_of(values)


@pytest.mark.parametrize(
    ("values", "facts"), [(zones([1, 5], "uint16"), {}), (zones([1, 5]), {"unit": "m"})]
)
def test_zones_that_may_be_heights_get_a_warning(values, facts):
    [warning] = warnings_of(values, **facts)
    assert "only 2 different values" in warning


@pytest.mark.parametrize(
    ("values", "facts"),
    [
        (zones([7]), {}),
        (slope() * np.nan, {}),
        (slope(lowest=9000), {"unit": "cm"}),
        (slope(rise=20), {"unit": "dm"}),
        (slope(rise=20), {"scale": 0.1}),
        (slope(rise=20.5), {}),
        (slope(rise=5), {}),
        (with_patch(slope(), 8888), {}),
    ],
)
def test_possible_heights_get_no_warning_of_their_unit(values, facts):
    assert warnings_of(values, **facts) == []


@pytest.mark.parametrize(("lowest", "scale"), [(3000, "0.1"), (30000, "0.01"), (-400, "0.1")])
def test_mostly_impossible_heights_are_refused_with_a_scale_that_suits_them(lowest, scale):
    with pytest.raises(RasterError, match=f"from {lowest} to {lowest + 68} m") as error:
        warnings_of(slope(lowest=lowest))
    assert str(error.value).endswith(f"-a_scale {scale} dem.tif dem_metres.tif")


@pytest.mark.parametrize("lowest", [-110, 2140])
def test_some_impossible_heights_get_a_warning(lowest):
    [warning] = warnings_of(slope(lowest=lowest))
    assert "may mark a void" in warning


def test_depths_with_a_negative_scale_are_judged_as_heights():
    [warning] = warnings_of(slope(lowest=40), scale=-1.0)
    assert "from -108 to -40 m" in warning


def test_whole_numbers_that_rise_too_steeply_get_a_warning():
    [warning] = warnings_of(slope(rise=6))
    assert "too steeply" in warning


@pytest.mark.parametrize(
    ("values", "facts", "asked", "dtype", "no_data"),
    [
        (slope(), {}, {}, "float32", math.nan),
        (slope(), {}, {"as_text": True}, "float32", -9999),
        (slope(), {"no_data": -3e38}, {"as_text": True}, "float32", -9999),
        (slope("int16"), {}, {}, "int16", -32768),
        (slope("int64"), {}, {}, "int64", -(2**31)),
        (slope("uint8"), {}, {}, "uint8", 255),
        (slope("uint8"), {}, {"fill": 255}, "uint8", 254),
        (slope("uint8"), {}, {"as_text": True}, "int16", -9999),
        (slope("uint8"), {}, {"fill": -1}, "int32", -(2**31)),
        (slope("uint8"), {}, {"fill": 0.5}, "float32", math.nan),
        (slope("int16"), {"no_data": 0}, {"fill": -999}, "int16", -999),
        (slope("int16"), {"no_data": 0}, {"height_offset": 5}, "float32", 0),
        (slope("int16"), {"no_data": 0}, {"height_offset": -20}, "float32", math.nan),
        (slope("int16"), {"no_data": 100}, {"height_offset": 12}, "float32", math.nan),
        (slope("float64"), {}, {"height_offset": 5}, "float64", math.nan),
        (with_patch(slope(), -999), {}, {}, "float32", -999),
        (zones([1, 255, 7]), {}, {}, "uint8", 254),
        (zones([1, 255, 7]), {}, {"resampling": "bilinear"}, "int16", -32768),
    ],
)
def test_a_grid_gets_a_no_data_value_that_no_new_cell_has(values, facts, asked, dtype, no_data):
    recipe = recipe_for(content_of(values, **facts), **asked)
    np.testing.assert_equal((recipe.dtype.name, recipe.no_data), (dtype, no_data))


@pytest.mark.parametrize(("height_offset", "resampling"), [(None, "nearest"), (0.0, "bilinear")])
def test_zones_are_blended_only_as_heights(height_offset, resampling):
    assert recipe_for(content_of(zones([1, 5], "int16")), height_offset).resampling == resampling


@pytest.mark.parametrize(
    ("values", "fill", "no_data"),
    [
        (NOISE, None, 255),
        (NOISE, 255, None),
        (with_patch(NOISE, 255), None, None),
        (zones([0, 255, 254]), None, 253),
        (zones([0, 255, 254]), 253, 252),
    ],
)
def test_a_grey_picture_gets_the_whitest_no_data_value_that_is_free(values, fill, no_data):
    assert recipe_for(content_of(values, is_png_or_jpeg=True), fill=fill).no_data == no_data


def test_a_fill_that_a_picture_cannot_hold_is_refused():
    with pytest.raises(RasterError, match="from 0 to 255"):
        recipe_for(content_of(NOISE), fill=256)


def test_a_clear_colour_of_a_palette_is_a_void_if_it_is_used():
    assert content_of(zones([0, 1, 2]), palette=(RED, CLEAR, HAZY, CLEAR)).voids == (1,)


def test_the_spare_entry_of_a_palette_becomes_white():
    recipe = recipe_for(content_of(zones([0, 255]), palette=(RED,) * 256))
    assert (recipe.no_data, recipe.palette) == (254, (*[RED] * 254, WHITE, RED))


def test_a_palette_with_a_translucent_colour_is_written_as_colours():
    recipe = recipe_for(content_of(zones([0, 1]), palette=(RED, HAZY)))
    assert recipe.colours[:2] == (RED, HAZY)
    assert (recipe.written_bands, recipe.written_dtype, recipe.written_no_data) == (4, "u1", None)


def test_two_bits_of_grey_run_from_black_to_white():
    palette = recipe_for(content_of(zones([0, 1, 2, 3]), bits=2)).palette
    assert palette[:4] == tuple((grey, grey, grey, 255) for grey in (0, 85, 170, 255))


def test_a_palette_with_no_entry_known_to_be_free_is_written_as_colours():
    palette = (RED,) * 65536
    values = (65535 - np.arange(1, 1201)).reshape(30, 40).astype("uint16")
    assert recipe_for(content_of(values, palette=palette), fill=65535).colours


def test_paper_is_judged_without_its_no_data():
    values = paper("uint8")
    values[:, :30] = 0
    assert content_of(values, no_data=0).kind is Kind.PICTURE


def test_two_bands_of_bytes_are_no_photograph():
    assert content_of(np.stack([NOISE] * 2)).kind is Kind.HEIGHTS


@pytest.mark.parametrize(("lowest", "kind"), [(20, Kind.HEIGHTS), (100, Kind.PICTURE)])
def test_a_white_field_is_paper_if_what_lies_on_it_is_rough_and_bright(lowest, kind):
    values = np.full((90, 40), 255, "uint8")
    values[:30] = lowest + NOISE % 50
    assert content_of(values, cell_size=25).kind is kind
