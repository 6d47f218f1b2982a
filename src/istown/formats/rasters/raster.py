"""An open raster, and what its cells mean."""

import re
import shutil
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import rasterio
from rasterio._err import CPLE_BaseError
from rasterio.enums import ColorInterp
from rasterio.errors import NotGeoreferencedWarning, RasterioError

from istown import side_files
from istown.errors import InputError
from istown.formats import rasters
from istown.formats.format import Options
from istown.formats.rasters import georeference, text_grids
from istown.formats.rasters.limits import check_size
from istown.formats.source import Source
from istown.systems.steps import Floats

#: By the first bytes. With the driver named, GDAL takes no file for a VRT that leads elsewhere.
_DRIVERS = {
    b"II": "GTiff",
    b"MM": "GTiff",
    b"\x89PNG": "PNG",
    b"\xff\xd8\xff": "JPEG",
    b"DSBB": "GSBG",
    b"DSRB": "GS7BG",
}
_GDAL_SETTINGS = {
    "GDAL_CACHEMAX": 160_000_000,
    "GDAL_TIFF_INTERNAL_MASK": True,
    "GDAL_ERROR_ON_LIBJPEG_WARNING": True,  # or a JPEG that is cut off turns grey
    "GDAL_PNG_WHOLE_IMAGE_OPTIM": False,
}
_PREVIEW_SIDE, _SAMPLE_SIDE = 256, 20
_MAX_CLASSES = 32


class Cells(NamedTuple):
    """Some cells that have a value, in the raster's own coordinates."""

    x: Floats
    y: Floats
    #: None for a picture.
    z: Floats | None


class Raster:
    def __init__(self, given: Source, expected: object, options: Options) -> None:
        self.given, self.name, path = given, given.name, given.path()
        given.enter_context(rasterio.Env(**_GDAL_SETTINGS))
        _check_side_files(path)
        with self.readable():
            self.dataset = given.enter_context(_open(given, path))
            check_size(self.name, self.dataset.width, self.dataset.height, self.dataset.count)
            self.affine = georeference.affine_of(self.dataset, path, self.name)
            self.crs = georeference.crs_of(self.dataset, path)
        if self.dataset.dtypes[0].startswith("complex"):
            raise InputError(f"{self.name} holds complex numbers, which istown does not resample")
        self.dtype = np.dtype(self.dataset.dtypes[0])
        self.has_palette = self.dataset.colorinterp[0] == ColorInterp.palette
        self.has_alpha = self.dataset.colorinterp[-1] == ColorInterp.alpha
        #: Whether each cell is one number, such as a height or a class, rather than a colour.
        self.is_grid = self.dataset.count == 1 and not self.has_palette

    @contextmanager
    def readable(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning):
                yield
        except (RasterioError, CPLE_BaseError) as error:
            raise InputError(f"{self.name}: GDAL stopped: {error.__cause__ or error}") from None

    @cached_property
    def outline(self) -> Floats:
        """The x and the y of its corners, as a closed ring."""
        columns = np.array([0, 1, 1, 0, 0]) * self.dataset.width
        rows = np.array([0, 0, 1, 1, 0]) * self.dataset.height
        return np.array(self.affine * (columns, rows))

    @cached_property
    def _preview(self) -> Floats:
        """Evenly spread cells of a grid, with NaN for no data. A picture's are not read."""
        shape = min(self.dataset.height, _PREVIEW_SIDE), min(self.dataset.width, _PREVIEW_SIDE)
        if not self.is_grid:
            return np.zeros(shape)
        with self.readable():
            values = self.dataset.read(1, out_shape=shape, masked=True)
        return np.where(
            np.ma.getmaskarray(values) | np.isinf(values.data), np.nan, values.data.astype(float)
        )

    @cached_property
    def holds_classes(self) -> bool:
        """A palette, or a few whole numbers that recur and do not rise evenly."""
        if not self.is_grid:
            return bool(self.has_palette)
        values = self._preview[~np.isnan(self._preview)]
        kinds = np.unique(values)
        if len(kinds) > _MAX_CLASSES or values.size < 4 * len(kinds) or (kinds % 1).any():
            return False
        return any((np.abs(np.diff(self._preview, 2, axis)) > 1).any() for axis in (0, 1))

    def sample(self) -> Cells:
        preview = self._preview
        has_value = ~np.isnan(preview)
        rows, columns = np.nonzero(has_value if has_value.any() else ~has_value)
        step = max(1, round(rows.size**0.5 / _SAMPLE_SIDE))
        on_lattice = ((rows - rows[0]) % step == 0) & ((columns - columns[0]) % step == 0)
        rows, columns = rows[on_lattice], columns[on_lattice]
        height, width = preview.shape
        x, y = self.affine * (
            (columns + 0.5) * self.dataset.width / width,
            (rows + 0.5) * self.dataset.height / height,
        )
        if not self.is_grid or self.dtype.itemsize == 1 or self.holds_classes:
            return Cells(x, y, None)
        stored = preview[rows, columns]
        return Cells(x, y, stored * self.dataset.scales[0] + self.dataset.offsets[0])


def _open(given: Source, path: Path) -> Any:
    driver = next((name for start, name in _DRIVERS.items() if given.start.startswith(start)), None)
    if driver is None and given.format.may_be_table:
        is_surfer = given.format is rasters.SURFER_GRID
        driver, copy = "GSAG" if is_surfer else "AAIGrid", given.scratch() / "grid.asc"
        text_grids.copy_plainly(path, given.name, copy, is_surfer)
        if not is_surfer and (prj := side_files.projection_file(path)):
            shutil.copyfile(prj, copy.with_suffix(".prj"))
        path = copy
    if driver is None:
        raise InputError(f"{given.name} is not a TIFF, PNG or JPEG file, whatever its name")
    settings = {"GEOREF_SOURCES": "PAM,INTERNAL"} if driver == "GTiff" else {}
    return rasterio.open(path.absolute(), driver=driver, **settings)


def _check_side_files(path: Path) -> None:
    """GDAL opens a raster's overviews and mask with any driver, and follows names in them."""
    for side in side_files.belonging_to(path):
        name = side.name.lower()
        if name.endswith((".ovr", ".msk")):
            with side.open("rb") as file:
                leads_elsewhere = not re.match(rasters.GEOTIFF.start or b"", file.read(4))
        else:
            is_auxiliary = name.endswith(".aux.xml")
            leads_elsewhere = is_auxiliary and b"OVERVIEW_FILE" in side.read_bytes().upper()
        if leads_elsewhere:
            raise InputError(f"{side} may lead to other files, which istown does not open; move it")
