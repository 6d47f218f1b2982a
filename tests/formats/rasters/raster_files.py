"""Making rasters, converting them, and reading the results."""

import re
import warnings
from typing import NamedTuple

import numpy as np
import rasterio
from rasterio import Affine
from rasterio.errors import NotGeoreferencedWarning
from support import DATA, converted, paste

import istown

#: In isa:en.
IN_TOWN = Affine(2, 0, -7050, 0, -2, 8050)
#: Ísafjörður's offset to the ellipsoid, from the report's Table 2.
Z84 = 63.767
#: The files here lie in Neskaupstaður, in nes:en, unless a test says otherwise.
SAMPLES = DATA / "rasters"
HEIGHTS = {"height_from": "isa", "height_to": "ellipsoid"}


class Result(NamedTuple):
    #: By band, row and column, with the empty ones masked.
    cells: np.ma.MaskedArray
    profile: dict
    summary: istown.Summary

    @property
    def grid(self):
        [band] = self.cells
        return band

    @property
    def centres(self):
        return centres(self.profile["transform"], *self.cells.shape[1:])

    @property
    def middle(self):
        """The mean east and north of the cells that have a value."""
        has_value = ~np.ma.getmaskarray(self.cells[0])
        return [positions[has_value].mean() for positions in self.centres]

    @property
    def values(self):
        return set(self.cells.compressed().tolist())

    @property
    def said(self):
        return str(self.summary)


def save(name, values, affine=IN_TOWN, driver="GTiff", palette=None, facts=None, **profile):
    """`facts` are attributes of the file to set, such as its scales."""
    bands = values.reshape(-1, *values.shape[-2:])
    count, height, width = bands.shape
    size = {"count": count, "height": height, "width": width, "dtype": bands.dtype}
    with (
        warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning),
        rasterio.open(name, "w", driver, transform=affine, **size, **profile) as file,
    ):
        file.write(bands)
        if palette:
            file.write_colormap(1, palette)
        for fact, value in (facts or {}).items():
            setattr(file, fact, value)


def convert(name="in.tif", output="out.tif", source="isa:en", target="isn93", **options):
    summary = converted(name, output, source=source, target=target, **options)
    with rasterio.open(output) as file:
        return Result(file.read(masked=True), file.profile, summary)


def convert_sample(name, output="out.tif", source="nes:en", **options):
    return convert(SAMPLES / name, output, source, **options)


def hillside(dtype="float32", side=40):
    """Return heights from 20 m upwards, which are no plane."""
    rows, columns = np.mgrid[:side, :side]
    return (23 + 1.3 * rows + 0.7 * columns + 3 * np.sin(columns / 6)).astype(dtype)


def centres(affine, height, width):
    return affine * np.meshgrid(np.arange(width) + 0.5, np.arange(height) + 0.5)


def inner(cells):
    """Return which cells have values all around them. At the rim there is less to interpolate."""
    empty = np.pad(np.ma.getmaskarray(cells), 1, constant_values=True)
    return ~np.lib.stride_tricks.sliding_window_view(empty, (3, 3)).any(axis=(2, 3))


def follow_advice(message):
    """Run the GDAL commands of a message, and return the file that the last one makes."""
    *_, last_command = map(paste, re.findall(r"gdal\w+ .*", message))
    return last_command[-1]
