"""A raster of each kind, in isa:en. The package's tests and the plugin's go through these."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import rasterio
from formats.rasters.raster_files import hillside, save
from rasterio import Affine
from support import published_inverse

SIDE = 60
CELLS = Affine(2, 0, -7060, 0, -2, 8060)
WORLD_FILE = "2\n0\n0\n-2\n-7059\n8059\n"
ROWS, COLUMNS = np.mgrid[:SIDE, :SIDE]
#: Four inks in broad bands on paper, which is 0.
INKS = np.where(ROWS % 20 < 6, 1 + COLUMNS // 15, 0).astype("uint8")
COLOURS = np.array([(250, 245, 225), (0, 0, 0), (200, 0, 0), (0, 90, 200), (160, 80, 0)], "uint8")
GREYS = np.array([240, 20, 60, 100, 140], "uint8")
IS_VOID = (abs(ROWS - 25) < 5) & (abs(COLUMNS - 30) < 5)
ZONES = np.maximum(0, 3 - np.hypot(ROWS - 30, COLUMNS - 30) // 9)


class Picture(NamedTuple):
    """`shows` is the red, green and blue of each pixel. The rest are arguments of `save`."""

    values: np.ndarray
    shows: np.ndarray
    options: dict


def grey(levels):
    return np.repeat(np.asarray(levels)[..., None], 3, axis=2)


def palette_of(colours):
    return {"palette": {index: tuple(colour) for index, colour in enumerate(colours.tolist())}}


_PAPER = (INKS == 0).astype("uint8")
_RGB = COLOURS[INKS].transpose(2, 0, 1)
_EVERY_ENTRY = (ROWS // 4 * 18 + COLUMNS // 3).clip(max=255).astype("uint8")
_EVERY_ENTRY.flat[:256] = range(256)
_FULL_PALETTE = np.column_stack([range(256), range(255, -1, -1), [90] * 256])
_GRAINY = GREYS[INKS] + np.random.default_rng(1).integers(0, 16, INKS.shape).astype("uint8")
_GRAINY += (COLUMNS // 2 * (INKS > 0)).astype("uint8")
_OPAQUE = np.full((1, SIDE, SIDE), 255, "uint8")
PICTURES = {
    "group4.tif": Picture(_PAPER, grey(255 * _PAPER), {"nbits": 1, "compress": "ccittfax4"}),
    "white-is-zero.tif": Picture(
        1 - _PAPER, grey(255 * _PAPER), {"nbits": 1, "photometric": "miniswhite"}
    ),
    "one-bit.png": Picture(_PAPER, grey(255 * _PAPER), {"nbits": 1}),
    "four-bits.png": Picture(GREYS[INKS] // 16, grey(GREYS[INKS] // 16 * 17), {"nbits": 4}),
    "four-bit-grey.tif": Picture(GREYS[INKS] // 16, grey(GREYS[INKS] // 16 * 17), {"nbits": 4}),
    "four-bit-palette.png": Picture(INKS, COLOURS[INKS], {"nbits": 4, **palette_of(COLOURS)}),
    "palette.tif": Picture(INKS, COLOURS[INKS], palette_of(COLOURS)),
    "full-palette.tif": Picture(
        _EVERY_ENTRY, _FULL_PALETTE[_EVERY_ENTRY], palette_of(_FULL_PALETTE)
    ),
    "black-and-white.tif": Picture(255 * _PAPER, grey(255 * _PAPER), {}),
    "grey.png": Picture(GREYS[INKS], grey(GREYS[INKS]), {}),
    "grainy.tif": Picture(_GRAINY, grey(_GRAINY), {}),
    "grey-and-alpha.png": Picture(np.vstack([[GREYS[INKS]], _OPAQUE]), grey(GREYS[INKS]), {}),
    "colour.tif": Picture(_RGB, COLOURS[INKS], {}),
    "colour-and-alpha.png": Picture(np.vstack([_RGB, _OPAQUE]), COLOURS[INKS], {}),
}


def with_void(mark, dtype="float32"):
    return np.where(IS_VOID, mark, hillside(side=SIDE)).astype(dtype)


_TWO_MARKS = with_void(-9999)
_TWO_MARKS[5:9, 5:9], _TWO_MARKS[45:49, 45:49] = np.nan, -32768
#: The values of each, and its declared no-data value.
GRIDS = {
    "heights.tif": (hillside(side=SIDE), None),
    "gentle.tif": (np.where(IS_VOID, -9999, 5 + (ROWS + COLUMNS) // 6).astype("int16"), -9999),
    "undeclared.tif": (with_void(-9999), None),
    "two-marks.tif": (_TWO_MARKS, -9999),
    "unsigned.tif": (with_void(65535, "uint16"), None),
    "byte-heights.tif": (hillside("uint8", SIDE), None),
    "zones.tif": (ZONES.astype("uint8"), None),
    "float-zones.tif": (ZONES.astype("float32"), None),
    "release.tif": (np.where(IS_VOID, 1.5, 0), None),
    "bands.tif": (np.array([with_void(-9999), hillside(side=SIDE)]), -9999),
}


def save_kind(name):
    if name in GRIDS:
        values, no_data = GRIDS[name]
        save(name, values, CELLS, nodata=no_data)
    elif name.endswith(".png"):
        save(name, PICTURES[name].values, None, "PNG", **PICTURES[name].options)
        Path(name).with_suffix(".pgw").write_text(WORLD_FILE)
    else:
        save(name, PICTURES[name].values, CELLS, **PICTURES[name].options)


def old_pixels(file):
    """Return the row and the column in the input of each cell of a result, by the report."""
    with rasterio.open(file) as result:
        rows, columns = np.indices(result.shape)
        east, north = result.transform * (columns + 0.5, rows + 0.5)
    town_north, west = published_inverse("isa", east, north)
    column, row = ~CELLS * (-west, town_north)
    return np.floor(row).astype(int), np.floor(column).astype(int)


def is_inside(row, column):
    return (row >= 0) & (row < SIDE) & (column >= 0) & (column < SIDE)


def share_shown_rightly(shown, expected, file, tolerance=20):
    """Return the share of a result's pixels that have their old colour. Edges may be blurred."""
    row, column = old_pixels(file)
    inside = is_inside(row, column)
    errors = np.abs(shown[inside][:, :3].astype(int) - expected[row[inside], column[inside], :3])
    return (errors.max(axis=1) <= tolerance).mean()
