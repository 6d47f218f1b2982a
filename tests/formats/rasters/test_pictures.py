"""Scans show in a plain viewer as they did. tests/clients/test_qgis_rasters.py looks in QGIS."""

import warnings
from pathlib import Path

import numpy as np
import pytest
import rasterio
from PIL import Image
from raster_files import HEIGHTS, SAMPLES, convert, convert_sample, save
from raster_kinds import (
    CELLS,
    COLOURS,
    INKS,
    PICTURES,
    is_inside,
    old_pixels,
    palette_of,
    save_kind,
    share_shown_rightly,
)
from support import EAST, NORTH, close

import istown


def viewed(file):
    with Image.open(file) as picture:
        return np.asarray(picture.convert("RGB"))


@pytest.mark.parametrize("name", PICTURES)
def test_a_plain_viewer_shows_the_old_colours_on_white_corners(name):
    save_kind(name)
    result = convert(name)
    shown = viewed("out.tif")

    assert share_shown_rightly(shown, PICTURES[name].shows, "out.tif") > 0.85
    assert shown[~is_inside(*old_pixels("out.tif"))].min() >= 254
    assert not result.summary.warnings


@pytest.mark.parametrize("name", PICTURES)
def test_only_the_corners_are_empty(name):
    save_kind(name)
    is_empty = np.ma.getmaskarray(convert(name).cells[0])
    assert (is_empty == ~is_inside(*old_pixels("out.tif"))).all()


@pytest.mark.parametrize("name", PICTURES)
def test_a_picture_gets_no_height_offset(name):
    save_kind(name)
    with pytest.raises(istown.InputError, match=r"is a picture.*leave out --height-from"):
        convert(name, **HEIGHTS)


def test_a_grey_sheet_gets_no_height_offset():
    with pytest.raises(istown.InputError, match="is a picture"):
        convert_sample("sheet_grey.png", height_from="nes", height_to="ellipsoid")


@pytest.mark.parametrize(
    "values",
    [
        np.random.default_rng(1).integers(0, 255, (60, 60), "uint8"),
        np.where(INKS, 3000, 65535).astype("uint16"),
    ],
    ids=["photograph", "16 bits"],
)
def test_a_grey_tiff_is_told_from_heights(values):
    save("in.tif", values)
    with pytest.raises(istown.InputError, match="is a picture"):
        convert(**HEIGHTS)


def test_the_white_of_a_16_bit_scan_is_no_void():
    save("in.tif", np.where(INKS, 3000, 65535).astype("uint16"))
    result = convert()
    assert result.values == {3000, 65535} and abs(result.cells.count() - INKS.size) < 30


@pytest.mark.parametrize("name", ["sheet_1bit.tif", "sheet_palette.png", "sheet_bw.png"])
def test_a_palette_gets_a_spare_white_entry_and_no_mask(name):
    result = convert_sample(name)
    with rasterio.open("out.tif") as file:
        assert file.count == 1 and file.mask_flag_enums == ([rasterio.enums.MaskFlags.nodata],)
        assert file.colormap(1)[file.nodata][:3] == (255, 255, 255)
        assert file.nodata not in result.values
        assert {(0, 0, 0), (255, 255, 255)} <= {file.colormap(1)[v][:3] for v in result.values}


def test_a_palette_with_a_mask_loses_the_mask_but_not_its_void():
    save("in.tif", INKS, **palette_of(COLOURS))
    with rasterio.open("in.tif", "r+") as file:
        file.write_mask(INKS != 2)
    result = convert()
    assert result.values == {0, 1, 3, 4} and result.profile["nodata"] == 255


@pytest.mark.parametrize(("opacity", "expected"), [(0, {0, 3, 4}), (128, None)])
def test_clear_colours_of_a_png_stay_clear(opacity, expected):
    palette = palette_of(COLOURS)["palette"] | {1: (0, 0, 0, opacity), 2: (9, 9, 9, opacity)}
    save("in.png", INKS, None, "PNG", palette)
    Path("in.pgw").write_text("1 0 0 -1 -7000 8000")
    result = convert("in.png")
    if expected:
        assert result.values == expected
    else:
        assert set(result.cells.data[3].ravel()) == {0, 128, 255}


@pytest.mark.parametrize("name", ["one-strip-bw.tif", "one-strip-colour.tif"])
def test_a_scan_that_is_compressed_as_one_strip_converts(name):
    result = convert_sample(name, source="isa:map")
    is_black = viewed("out.tif").max(axis=2) < 100
    is_near = np.hypot(result.centres[0] - EAST, result.centres[1] - NORTH) < 20
    close([each[is_black & is_near].mean() for each in result.centres], (EAST, NORTH), 0.25)


def test_a_picture_with_a_world_file_gets_one():
    save_kind("grey.png")
    affine = convert("grey.png").profile["transform"]
    numbers = list(map(float, Path("out.tfw").read_text().split()))
    close(numbers, [2, 0, 0, -2, affine.c + 1, affine.f - 1], 1e-9)


def test_a_world_file_goes_with_the_picture_that_it_placed():
    save_kind("grey.png"), save_kind("colour.tif")
    convert("grey.png"), convert("colour.tif")
    assert not Path("out.tfw").exists()


def test_a_picture_converts_twice_beside_itself():
    save_kind("grey.png")
    convert("grey.png", "grey.tif", "isa:map")
    assert not convert("grey.png", "grey.tif").summary.warnings


def test_a_palette_with_no_entry_to_spare_becomes_colours():
    save("in.tif", np.resize(np.arange(256, dtype="uint8"), (64, 64)), CELLS, **palette_of(COLOURS))
    assert convert().profile["count"] == 4


@pytest.mark.filterwarnings("error::rasterio.errors.NotGeoreferencedWarning")
@pytest.mark.parametrize("name", ["sheet_1bit.tif", "sheet_grey.png", "adjusted.jpg"])
def test_a_scan_converts_without_a_change_to_the_warning_filters(name, monkeypatch):
    warnings.simplefilter("ignore", istown.IstownWarning)
    with monkeypatch.context() as patch:
        patch.setattr(warnings, "catch_warnings", None)
        summary = istown.convert(SAMPLES / name, "out.tif", source="nes:en", target="isn93")
    assert summary.points == 240 * 160
