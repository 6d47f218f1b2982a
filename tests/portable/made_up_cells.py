"""Rasters as arrays alone, for the rules that need no GDAL."""

import numpy as np

from istown.portable.census import Facts
from istown.portable.raster_rules import examine

PLAIN = {
    "cell_size": 2.0,
    "says_rgb": False,
    "is_png_or_jpeg": False,
    "has_alpha": False,
    "has_mask": False,
    "palette": (),
    "no_data": None,
    "scale": 1.0,
    "offset": 0.0,
    "unit": "",
}


def facts_of(values, **facts):
    bands, height, width = values.reshape(-1, *values.shape[-2:]).shape
    stated = PLAIN | {"bits": 8 * values.dtype.itemsize} | facts
    return Facts(width=width, height=height, bands=bands, dtype=values.dtype, **stated)


def content_of(values, opacity=None, **facts):
    bands = values.reshape(-1, *values.shape[-2:])

    def read(top, rows):
        strip = slice(top, top + rows)
        return bands[:, strip], None if opacity is None else opacity[strip]

    return examine(facts_of(values, has_mask=opacity is not None, **facts), read)


def slope(dtype="float32", lowest=20, rise=1.0):
    """Return 30 rows of 40 cells. They rise by `rise` at each step to the right or down."""
    rows, columns = np.mgrid[:30, :40]
    return (lowest + rise * (rows + columns)).astype(dtype)


def zones(values, dtype="uint8"):
    """Return a stripe of 6 by 30 cells for each value."""
    return np.tile(np.repeat(values, 6), (30, 1)).astype(dtype)


def with_patch(values, value):
    patched = values.copy()
    patched[10:13, 10:13] = value
    return patched
